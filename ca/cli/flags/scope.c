#include "ca/cli/flags/scope.h"

#include <string.h>

#include "ca/cli/output.h"
#include "ca/cli/progress.h"
#include "tnlist/base/text.h"
#include "tnlist/codec.h"
#include "tnlist/import/typed.h"

const struct flag flag_spc = {"spc", "CODE", FLAG_REPEATS, "A service provider code"};
const struct flag flag_tn = {"tn", "NUMBER", FLAG_REPEATS, "A number, a range FIRST..LAST or a block 1202555XXXX"};
const struct flag flag_tn_file = {"tn-file", "FILE", FLAG_REPEATS,
                                  "Numbers in a plain list, CSV, TSV, .xlsx or DER list; - is standard input"};
const struct flag flag_country_code = {"country-code", "CODE", FLAG_OPTIONAL,
                                       "The dialling code for national numbers, such as 1 or 33"};
const struct flag flag_trunk_prefix = {"trunk-prefix", "DIGITS", FLAG_OPTIONAL,
                                       "What to drop from national numbers, or none; by default the country's own"};
const struct flag flag_where = {"where", "COLUMN=VALUE", FLAG_REPEATS,
                                "Read only a file's rows with this value; != leaves them out"};
const struct flag flag_column = {"column", "COLUMN", FLAG_OPTIONAL,
                                 "The column of numbers, by its heading or its position from 1"};
const struct flag flag_first_column = {"first-column", "COLUMN", FLAG_OPTIONAL, "The column of ranges' first numbers"};
const struct flag flag_last_column = {"last-column", "COLUMN", FLAG_OPTIONAL, "The column of ranges' last numbers"};
const struct flag flag_count_column = {"count-column", "COLUMN", FLAG_OPTIONAL, "The column of ranges' sizes"};
const struct flag flag_npa_column = {"npa-column", "COLUMN", FLAG_OPTIONAL, "The column of North American area codes"};
const struct flag flag_nxx_column = {"nxx-column", "COLUMN", FLAG_OPTIONAL, "The column of central office codes"};
const struct flag flag_block_column = {"block-column", "COLUMN", FLAG_OPTIONAL, "The column of thousands blocks"};
const struct flag flag_separator = {"separator", "MARK", FLAG_OPTIONAL,
                                    "What parts a file's columns, if it is not found: a mark, tab or space"};
const struct flag flag_encoding = {"encoding", "NAME", FLAG_OPTIONAL,
                                   "A file's code page, if it is not Unicode or Windows-1252"};
const struct flag flag_sheet = {"sheet", "SHEET", FLAG_OPTIONAL, "A workbook's sheet, by its name or position from 1"};

static const struct flag *const column_flags[ROLE_COUNT] = {
    [ROLE_NUMBER] = &flag_column,      [ROLE_FIRST] = &flag_first_column, [ROLE_LAST] = &flag_last_column,
    [ROLE_SIZE] = &flag_count_column,  [ROLE_NPA] = &flag_npa_column,     [ROLE_NXX] = &flag_nxx_column,
    [ROLE_BLOCK] = &flag_block_column,
};

bool scope_given(const struct arguments *arguments)
{
    return argument_given(arguments, &flag_spc) || argument_given(arguments, &flag_tn) ||
           argument_given(arguments, &flag_tn_file);
}

static bool parse_separator(const char *text, char *separator, struct error *error)
{
    if (strcmp(text, "tab") == 0 || strcmp(text, "\\t") == 0)
        text = "\t";
    else if (strcmp(text, "space") == 0)
        text = " ";
    *separator = text[0];
    return (text[1] == '\0' && strchr("\t ,;|:~^!/", text[0]) != NULL) ||
           fail(error, REASON_USAGE, "--separator: \"%s\" is not tab, space or one of , ; | : ~ ^ ! /", text);
}

bool import_options_from_arguments(const struct arguments *arguments, struct import_options *options,
                                   struct error *error)
{
    const char *country_code = argument_value(arguments, &flag_country_code);
    const char *trunk_prefix = argument_value(arguments, &flag_trunk_prefix);
    const char *separator = argument_value(arguments, &flag_separator);

    *options = (struct import_options){
        .table.encoding = argument_value(arguments, &flag_encoding),
        .table.sheet = argument_value(arguments, &flag_sheet),
        .conditions = argument_values(arguments, &flag_where),
    };
    for (size_t role = 0; role < ROLE_COUNT; role++)
        options->columns[role] = argument_value(arguments, column_flags[role]);
    if (trunk_prefix != NULL && country_code == NULL)
        return fail(error, REASON_USAGE, "--trunk-prefix needs --country-code");
    return arguments_exclusive(arguments, &flag_column, &flag_first_column, error) &&
           (separator == NULL || parse_separator(separator, &options->table.separator, error)) &&
           (country_code == NULL || dialling_choose(country_code, trunk_prefix, &options->dialling, error));
}

void scope_summarize(const struct tn_list *list, struct buffer *out)
{
    uint64_t numbers = tn_set_size(&list->numbers);
    size_t entries = tn_list_entry_count(list);

    if (list->spcs.count > 0)
        buffer_printf(out, "%zu code%s and ", list->spcs.count, text_plural(list->spcs.count));
    buffer_printf(out, "%" PRIu64 " number%s in %zu %s", numbers, text_plural(numbers), entries,
                  entries == 1 ? "entry" : "entries");
}

static bool print_summary(const char *file, const struct tn_list *list, const struct import_report *report,
                          struct error *error)
{
    struct buffer line = {0};

    if (report->rows > 0)
        buffer_printf(&line, "%" PRIu64 " row%s, ", report->rows, text_plural(report->rows));
    scope_summarize(list, &line);
    if (report->rows_unselected > 0)
        buffer_printf(&line, "; --where left out %" PRIu64 " row%s", report->rows_unselected,
                      text_plural(report->rows_unselected));
    if (report->rows_skipped > 0)
        buffer_printf(&line, "; skipped %" PRIu64 " row%s with no number", report->rows_skipped,
                      text_plural(report->rows_skipped));

    bool ok = buffer_check(&line, error);
    print_warnings(&report->warnings);
    if (ok)
        print_message("%s: read %s", file, buffer_text(&line));
    buffer_free(&line);
    return ok;
}

static void show_progress(void *context, uint64_t done, uint64_t total)
{
    progress_update(context, done, total);
}

bool scope_read_file(const struct arguments *arguments, struct source *source, struct tn_list *list,
                     struct error *error)
{
    struct import_options options;
    struct import_report report = {0};
    struct progress progress;

    if (!import_options_from_arguments(arguments, &options, error))
        return false;
    progress_begin(&progress, "Reading", source->name);
    options.table.on_progress = show_progress;
    options.table.progress_context = &progress;

    bool ok = tn_list_import(source, &options, list, &report, error);
    progress_clear(&progress);
    ok = ok && print_summary(source->name, list, &report, error);
    strings_free(&report.warnings);
    return ok;
}

bool scope_read_typed(const struct arguments *arguments, const struct strings *texts, const char *place,
                      struct tn_list *list, struct error *error)
{
    struct import_options options;
    struct strings warnings = {0};
    struct tn_range range;
    bool ok = import_options_from_arguments(arguments, &options, error);
    struct number_reader reader = {.dialling = options.dialling};

    for (size_t i = 0; ok && i < texts->count; i++)
        ok = (tn_read_range(&reader, bytes_of(texts->items[i]), &range, error) || fail_in(error, "%s", place)) &&
             tn_set_add(&list->numbers, range, error);
    ok = ok && number_reader_warn(&reader, place, &warnings, error);
    print_warnings(&warnings);
    strings_free(&warnings);
    tn_list_normalize(list);
    return ok;
}

static bool add_file(const struct arguments *arguments, const char *path, struct tn_list *list, struct error *error)
{
    struct source source;
    struct tn_list more = {0};
    bool is_first = tn_list_is_empty(list); /* which is not copied: it may be ten million numbers */
    bool ok = source_open(&source, path, error) && scope_read_file(arguments, &source, is_first ? list : &more, error);

    source_close(&source);
    ok = ok && (is_first || tn_list_add_all(list, &more, error));
    tn_list_free(&more);
    return ok;
}

static bool read_numbers(const struct arguments *arguments, struct tn_list *list, struct error *error)
{
    const struct strings *files = argument_values(arguments, &flag_tn_file);

    for (size_t i = 0; i < files->count; i++)
        if (!add_file(arguments, files->items[i], list, error))
            return false;
    return scope_read_typed(arguments, argument_values(arguments, &flag_tn), "--tn", list, error);
}

bool scope_from_arguments(const struct arguments *arguments, struct tn_list *list, struct error *error)
{
    const struct strings *spcs = argument_values(arguments, &flag_spc);
    bool ok = read_numbers(arguments, list, error);

    for (size_t i = 0; ok && i < spcs->count; i++)
        ok = tn_list_add_spc(list, bytes_trim(bytes_of(spcs->items[i])), error) || fail_in(error, "--spc");
    strings_sort_unique(&list->spcs);
    return ok;
}

bool numbers_from_arguments(const struct arguments *arguments, struct tn_set *numbers, struct error *error)
{
    struct tn_list list = {0};
    bool ok = read_numbers(arguments, &list, error) &&
              (list.spcs.count == 0 ||
               fail(error, REASON_INPUT_INVALID, "--tn-file has spc:%s, where only numbers belong; remove that entry",
                    list.spcs.items[0]));

    *numbers = list.numbers;
    strings_free(&list.spcs);
    return ok;
}
