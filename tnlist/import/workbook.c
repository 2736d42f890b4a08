#include "tnlist/import/workbook.h"

#include <stdlib.h>
#include <string.h>

#include "tnlist/base/limits.h"
#include "tnlist/import/sheet.h"

#define WORKBOOK_PART "xl/workbook.xml"
#define RELATIONSHIPS_PART "xl/_rels/workbook.xml.rels"

enum {
    MOST_SHEETS = 1024
};

struct sheet {
    struct buffer name;
    struct buffer id;
    struct buffer part; /* empty for a chart */
    bool is_hidden;
};

struct workbook {
    struct archive archive;
    struct sheet sheets[MOST_SHEETS];
    size_t sheet_count;
    struct buffer strings_part;
    struct shared_strings strings;
};

static bool take_sheet(void *context, const char *name, const char **attributes, struct error *error)
{
    struct workbook *workbook = context;

    if (strcmp(name, "sheet") != 0)
        return true;
    if (workbook->sheet_count == MOST_SHEETS)
        return fail(error, REASON_INPUT_INVALID, "%s has more sheets than the limit of %d; save one as CSV",
                    workbook->archive.name, MOST_SHEETS);

    struct sheet *sheet = &workbook->sheets[workbook->sheet_count++];
    const char *state = xml_attribute(attributes, "state");
    buffer_append(&sheet->name, bytes_take(bytes_of(xml_attribute(attributes, "name")), KIB));
    buffer_append(&sheet->id, bytes_take(bytes_of(xml_attribute(attributes, "id")), KIB));
    sheet->is_hidden = *state != '\0' && strcmp(state, "visible") != 0;
    return buffer_check(&sheet->name, error) && buffer_check(&sheet->id, error);
}

static bool set_part(struct buffer *part, const char *target, struct error *error)
{
    buffer_truncate(part, 0);
    buffer_printf(part, "%s%.*s", *target == '/' ? "" : "xl/", (int)KIB, target + (*target == '/'));
    return buffer_check(part, error);
}

static bool take_relationship(void *context, const char *name, const char **attributes, struct error *error)
{
    struct workbook *workbook = context;
    const char *kind = strrchr(xml_attribute(attributes, "Type"), '/');
    const char *target = xml_attribute(attributes, "Target");
    const char *id = xml_attribute(attributes, "Id");

    if (strcmp(name, "Relationship") != 0 || kind == NULL)
        return true;
    if (strcmp(kind, "/sharedStrings") == 0)
        return set_part(&workbook->strings_part, target, error);
    for (size_t i = 0; i < workbook->sheet_count && strcmp(kind, "/worksheet") == 0; i++)
        if (strcmp(buffer_text(&workbook->sheets[i].id), id) == 0)
            return set_part(&workbook->sheets[i].part, target, error);
    return true;
}

static bool read_contents(struct workbook *workbook, struct error *error)
{
    struct archive *archive = &workbook->archive;

    if (!archive_has(archive, WORKBOOK_PART))
        return fail(error, REASON_INPUT_INVALID,
                    "%s is a ZIP archive, but not an .xlsx workbook; unpack it, or save it as .xlsx or CSV",
                    archive->name);
    return xml_part_read(archive, WORKBOOK_PART, &(struct xml_handlers){.start = take_sheet}, workbook, error) &&
           xml_part_read(archive, RELATIONSHIPS_PART, &(struct xml_handlers){.start = take_relationship}, workbook,
                         error) &&
           (workbook->strings_part.size == 0 ||
            shared_strings_read(archive, buffer_text(&workbook->strings_part), &workbook->strings, error));
}

static bool fail_to_choose(const struct workbook *workbook, const char *problem, struct error *error)
{
    struct buffer names = {0};

    for (size_t i = 0; i < workbook->sheet_count; i++)
        buffer_printf(&names, "%s\"%s\"", i > 0 ? ", " : "", buffer_text(&workbook->sheets[i].name));
    error_set(error, REASON_INPUT_INVALID, "%s %s; give --sheet with one of %s", workbook->archive.name, problem,
              buffer_text(&names));
    buffer_free(&names);
    return false;
}

static bool find_named(const struct workbook *workbook, const char *name, const struct sheet **sheet,
                       struct error *error)
{
    uint64_t position;

    for (size_t i = 0; i < workbook->sheet_count && *sheet == NULL; i++)
        if (table_cell_is(buffer_bytes(&workbook->sheets[i].name), bytes_of(name)))
            *sheet = &workbook->sheets[i];
    if (*sheet == NULL && bytes_to_unsigned(bytes_of(name), workbook->sheet_count, &position) && position > 0)
        *sheet = &workbook->sheets[position - 1];
    return *sheet != NULL || fail_to_choose(workbook, "has no such sheet", error);
}

static bool stop_at_row(void *context, const struct table_row *row, struct error *error)
{
    (void)row;
    (void)error;
    *(bool *)context = true;
    return false;
}

static bool find_only(struct workbook *workbook, const struct sheet **only, struct error *error)
{
    for (size_t i = 0; i < workbook->sheet_count; i++) {
        const struct sheet *sheet = &workbook->sheets[i];
        if (sheet->is_hidden || sheet->part.size == 0)
            continue;

        bool has_rows = false;
        struct row_builder probe = {{.file = workbook->archive.name, .unit = "row"}, stop_at_row, .context = &has_rows};
        bool is_empty = sheet_read(&workbook->archive, buffer_text(&sheet->part), &workbook->strings, &probe, error);
        row_builder_free(&probe);
        if (is_empty)
            continue;
        if (!has_rows)
            return false;
        if (*only != NULL)
            return fail_to_choose(workbook, "has several sheets with content", error);
        *only = sheet;
    }
    return true;
}

bool workbook_read(struct source *source, const struct table_options *options, struct row_builder *rows,
                   struct error *error)
{
    struct workbook *workbook = calloc(1, sizeof *workbook);
    const struct sheet *sheet = NULL;

    if (workbook == NULL)
        return fail_memory(error);
    workbook->archive = (struct archive){.name = source->name, .options = options};

    bool ok = source_read_all(source, LIMIT_WORKBOOK_SIZE, error) &&
              archive_open(&workbook->archive, buffer_bytes(&source->pending), error) &&
              read_contents(workbook, error) &&
              (options->sheet != NULL ? find_named(workbook, options->sheet, &sheet, error)
                                      : find_only(workbook, &sheet, error)) &&
              (sheet == NULL || sheet->part.size == 0 ||
               sheet_read(&workbook->archive, buffer_text(&sheet->part), &workbook->strings, rows, error));
    for (size_t i = 0; i < workbook->sheet_count; i++) {
        buffer_free(&workbook->sheets[i].name);
        buffer_free(&workbook->sheets[i].id);
        buffer_free(&workbook->sheets[i].part);
    }
    shared_strings_free(&workbook->strings);
    buffer_free(&workbook->strings_part);
    archive_close(&workbook->archive);
    free(workbook);
    return ok;
}
