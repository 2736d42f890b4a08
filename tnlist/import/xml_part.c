#include "tnlist/import/xml_part.h"

#include <expat.h>
#include <string.h>

#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"
#include "tnlist/import/libzip.h"

#define PIECE_SIZE (64 * KIB)

enum {
    DEEPEST = 64
};

struct reading {
    XML_Parser parser;
    struct archive *archive;
    const struct xml_handlers *handlers;
    void *context;
    struct error *error;
    bool ok;
    size_t depth;
    size_t unparsed; /* bytes since the last tag or text, which expat has to hold */
};

bool archive_open(struct archive *archive, struct bytes content, struct error *error)
{
    if (!libzip_load(error))
        return false;

    zip_source_t *source = libzip.source_buffer_create(content.data, content.size, 0, NULL);
    if (source == NULL)
        return fail_memory(error);
    archive->allowance = LIMIT_WORKBOOK_FREE_SIZE + (uint64_t)content.size * LIMIT_WORKBOOK_GROWTH;
    if (archive->allowance > LIMIT_INVENTORY_SIZE)
        archive->allowance = LIMIT_INVENTORY_SIZE;
    archive->zip = libzip.open_from_source(source, ZIP_RDONLY, NULL);
    if (archive->zip != NULL)
        return true;
    libzip.source_free(source);
    return fail_damaged(error, archive, "its archive is cut short");
}

bool archive_has(const struct archive *archive, const char *part)
{
    return libzip.name_locate(archive->zip, part, ZIP_FL_NOCASE) >= 0;
}

void archive_close(struct archive *archive)
{
    if (archive->zip != NULL)
        libzip.discard(archive->zip);
    archive->zip = NULL;
}

static const char *local_name(const char *name)
{
    const char *colon = strchr(name, ':');

    return colon != NULL ? colon + 1 : name;
}

const char *xml_attribute(const char **attributes, const char *name)
{
    for (; attributes[0] != NULL; attributes += 2)
        if (strcmp(local_name(attributes[0]), name) == 0 && strncmp(attributes[0], "xmlns", strlen("xmlns")) != 0)
            return attributes[1];
    return "";
}

static void go_on_if(struct reading *reading, bool ok)
{
    reading->unparsed = 0;
    reading->ok = ok;
    if (!ok)
        XML_StopParser(reading->parser, XML_FALSE);
}

static void on_start(void *context, const char *name, const char **attributes)
{
    struct reading *reading = context;

    go_on_if(reading, reading->ok &&
                          (++reading->depth <= DEEPEST ||
                           fail_damaged(reading->error, reading->archive, "its XML is nested too deeply")) &&
                          reading->handlers->start(reading->context, local_name(name), attributes, reading->error));
}

static void on_text(void *context, const char *text, int size)
{
    struct reading *reading = context;
    struct bytes piece = {(const uint8_t *)text, (size_t)size};

    go_on_if(reading, reading->ok && (reading->handlers->text == NULL ||
                                      reading->handlers->text(reading->context, piece, reading->error)));
}

static void on_end(void *context, const char *name)
{
    struct reading *reading = context;

    reading->depth--;
    go_on_if(reading, reading->ok && (reading->handlers->end == NULL ||
                                      reading->handlers->end(reading->context, local_name(name), reading->error)));
}

/* Workbooks have none, and without one there are no entities to expand. */
static void on_doctype(void *context, const char *name, const char *system, const char *public, int has_subset)
{
    struct reading *reading = context;

    (void)name;
    (void)system;
    (void)public;
    (void)has_subset;
    go_on_if(reading, fail_damaged(reading->error, reading->archive, "its XML declares a document type"));
}

static bool check_allowance(const struct archive *archive, uint64_t size, struct error *error)
{
    char limit[SIZE_TEXT_SIZE];

    return size <= archive->allowance ||
           fail(error, REASON_INPUT_INVALID,
                "%s unpacks to more than the limit of %d times its size, or %s; save it as CSV", archive->name,
                LIMIT_WORKBOOK_GROWTH, size_format(LIMIT_INVENTORY_SIZE, limit));
}

bool archive_spend(struct archive *archive, uint64_t size, struct error *error)
{
    if (!check_allowance(archive, size, error))
        return false;
    archive->allowance -= size;
    return true;
}

/* The size that the archive states is only a claim, so the bytes are counted too. */
static bool parse(struct reading *reading, zip_file_t *file, uint64_t stated_size, struct error *error)
{
    struct archive *archive = reading->archive;

    for (uint64_t done = 0;;) {
        void *room = XML_GetBuffer(reading->parser, PIECE_SIZE);
        if (room == NULL)
            return fail_memory(error);

        zip_int64_t got = libzip.fread(file, room, PIECE_SIZE);
        if (got < 0)
            return fail_damaged(error, archive, libzip.file_strerror(file));
        if (!archive_spend(archive, (uint64_t)got, error))
            return false;
        reading->unparsed += (size_t)got;
        if (reading->unparsed > LIMIT_SMALL_FILE_SIZE)
            return fail_damaged(error, archive, "a tag of its XML does not end");
        if (XML_ParseBuffer(reading->parser, (int)got, got == 0) != XML_STATUS_OK)
            return reading->ok && fail_damaged(error, archive, XML_ErrorString(XML_GetErrorCode(reading->parser)));
        if (got == 0)
            return true;
        done += (uint64_t)got;
        if (archive->options->on_progress != NULL)
            archive->options->on_progress(archive->options->progress_context, done, stated_size);
    }
}

bool xml_part_read(struct archive *archive, const char *part, const struct xml_handlers *handlers, void *context,
                   struct error *error)
{
    zip_stat_t status;

    if (libzip.stat(archive->zip, part, ZIP_FL_NOCASE, &status) != 0)
        return fail_damaged(error, archive, "a part is missing");
    if (!check_allowance(archive, status.size, error))
        return false;

    zip_file_t *file = libzip.fopen_index(archive->zip, status.index, 0);
    if (file == NULL)
        return fail_damaged(error, archive, libzip.strerror(archive->zip));

    struct reading reading = {XML_ParserCreate(NULL), archive, handlers, context, error, .ok = true};
    bool ok = reading.parser != NULL || fail_memory(error);
    if (ok) {
        XML_SetUserData(reading.parser, &reading);
        XML_SetElementHandler(reading.parser, on_start, on_end);
        XML_SetCharacterDataHandler(reading.parser, on_text);
        XML_SetStartDoctypeDeclHandler(reading.parser, on_doctype);
        ok = parse(&reading, file, status.size, error);
        XML_ParserFree(reading.parser);
    }
    libzip.fclose(file);
    return ok;
}
