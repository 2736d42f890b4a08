#include <inttypes.h>
#include <string.h>

#include "ca/cli/flags/ca.h"
#include "ca/cli/output.h"
#include "ca/store/inventory.h"
#include "policy/json/write.h"
#include "tnlist/base/text.h"

#define PIECE_SIZE (64 * KIB)

static const struct flag flag_of_spc = {"spc", "CODE", FLAG_REPEATS, "Only this service provider code's"};
static const struct flag flag_map_out = {"out", "FILE", FLAG_OPTIONAL,
                                         "Where to write the table (default: standard output)"};

struct export
{
    struct staged_file file; /* not open when the rows are printed as JSON */
    struct buffer piece;
    const char *spc;
    uint64_t rows;
};

/* A code that CSV would cut up, or that a spreadsheet would compute, is quoted and marked as text. */
static void write_spc(struct buffer *out, const char *spc)
{
    if (strchr("=+-@#'", spc[0]) == NULL && strpbrk(spc, "\";|:") == NULL) {
        buffer_append_text(out, spc);
        return;
    }
    buffer_append_text(out, "\"'");
    for (; *spc != '\0'; spc++)
        buffer_printf(out, *spc == '"' ? "\"%c" : "%c", *spc);
    buffer_append_byte(out, '"');
}

static bool write_piece(struct export *export, struct error *error)
{
    bool ok = buffer_check(&export->piece, error) && file_append(&export->file, buffer_bytes(&export->piece), error);

    buffer_truncate(&export->piece, 0);
    return ok;
}

static bool export_range(void *context, struct tn_range range, struct error *error)
{
    struct export *export = context;
    struct buffer json = {0};
    char first[TN_TEXT_SIZE];
    char last[TN_TEXT_SIZE];

    export->rows++;
    tn_format(range.first, first);
    tn_format(range.last, last);
    if (export->file.is_open) {
        write_spc(&export->piece, export->spc);
        buffer_printf(&export->piece, ",%s,%s\n", first, last);
        return export->piece.size < PIECE_SIZE || write_piece(export, error);
    }
    json_begin_object(&json, NULL);
    json_write_text(&json, "spc", export->spc);
    json_write_text(&json, "first", first);
    json_write_text(&json, "last", last);
    json_end_object(&json);
    return print_json(&json, error);
}

static bool choose_spcs(struct store *store, const struct strings *wanted, struct strings *spcs, struct error *error)
{
    bool ok = wanted->count > 0 ? strings_add_all(spcs, wanted, error) : inventory_spcs(store, spcs, error);
    bool exists;

    strings_sort_unique(spcs);
    for (size_t i = 0; ok && i < spcs->count; i++)
        ok = inventory_exists(store, spcs->items[i], &exists, error) &&
             (exists || fail(error, REASON_NOT_FOUND, "SPC %s has no inventory; `stirca inventory load` records one",
                             spcs->items[i]));
    return ok && (spcs->count > 0 ||
                  fail(error, REASON_NOT_FOUND, "no SPC has an inventory; `stirca inventory load` records one"));
}

static bool export_all(const struct arguments *arguments, struct store *store, const char *path, struct export *export,
                       struct error *error)
{
    struct strings spcs = {0};
    bool ok = choose_spcs(store, argument_values(arguments, &flag_of_spc), &spcs, error) &&
              (path == NULL || file_begin(&export->file, path, FILE_PUBLIC, error));

    buffer_append_text(&export->piece, "spc,first,last\n");
    for (size_t i = 0; ok && i < spcs.count; i++) {
        export->spc = spcs.items[i];
        ok = inventory_each(store, export->spc, export_range, export, error);
    }
    strings_free(&spcs);
    return ok && (path == NULL || (write_piece(export, error) && file_commit(&export->file, error)));
}

static bool report(const struct arguments *arguments, const char *path, uint64_t rows, struct error *error)
{
    struct buffer json = {0};

    if (!arguments->json) {
        print_line("Wrote %s: %" PRIu64 " row%s, for --spc-map.", path, rows, text_plural(rows));
        return true;
    }
    json_begin_object(&json, NULL);
    json_write_text(&json, "file", path);
    json_write_integer(&json, "rows", (int64_t)rows);
    json_end_object(&json);
    return print_json(&json, error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *path = argument_value(arguments, &flag_map_out);
    bool is_printed = path == NULL || strcmp(path, "-") == 0;
    struct export export = {0};
    struct authority authority;

    if (is_printed)
        path = arguments->json ? NULL : "-";

    bool ok = authority_from_arguments(arguments, &authority, error) && output_check_for_ca(&authority, path, error) &&
              store_finish(authority.store,
                           store_begin(authority.store, STORE_READ, error) &&
                               export_all(arguments, authority.store, path, &export, error),
                           error) &&
              (is_printed || report(arguments, path, export.rows, error));
    file_end(&export.file);
    buffer_free(&export.piece);
    authority_close(&authority);
    return ok;
}

const struct command command_inventory_export = {
    .name = "inventory export",
    .topic = TOPIC_NUMBERS,
    .summary = "Write the inventories as a verifier's --spc-map",
    .description = "A CSV table of spc, first and last, with a row for each range.",
    .example = "stirca inventory export --dir ca --out spc-map.csv",
    .flags = FLAGS(&flag_dir, &flag_of_spc, &flag_map_out),
    .run = run,
};
