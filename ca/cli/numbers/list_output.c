#include "ca/cli/numbers/list_output.h"

#include <string.h>
#include <unistd.h>

#include "ca/cli/flags/scope.h"
#include "ca/cli/output.h"
#include "policy/json/write.h"
#include "tnlist/base/file.h"
#include "tnlist/codec.h"

static bool print_entry_json(const struct tn_entry *entry, struct error *error)
{
    struct buffer json = {0};
    char number[TN_TEXT_SIZE];

    json_begin_object(&json, NULL);
    if (entry->kind == TN_ENTRY_SPC) {
        json_write_bytes(&json, "spc", entry->spc);
    } else {
        json_write_text(&json, "first", tn_format(entry->range.first, number));
        json_write_text(&json, "last", tn_format(entry->range.last, number));
        json_write_integer(&json, "count", (int64_t)(entry->range.last - entry->range.first + 1));
    }
    json_end_object(&json);
    return print_json(&json, error);
}

/* A code with a separator in it is quoted as in CSV, or it would read back as a shorter one. */
static bool print_spc(struct bytes spc, struct error *error)
{
    struct buffer cell = {0};

    for (size_t i = 0; i < spc.size; i++) {
        if (spc.data[i] == '"')
            buffer_append_byte(&cell, '"');
        buffer_append_byte(&cell, spc.data[i]);
    }

    const char *quote = strpbrk(buffer_text(&cell), ",;|\"") != NULL ? "\"" : "";
    bool ok = buffer_check(&cell, error);
    if (ok)
        print_line("%sspc:%s%s", quote, buffer_text(&cell), quote);
    buffer_free(&cell);
    return ok;
}

static bool print_entry(const struct arguments *arguments, const struct tn_entry *entry, struct error *error)
{
    char text[TN_RANGE_TEXT_SIZE];

    if (arguments->json)
        return print_entry_json(entry, error);
    if (entry->kind == TN_ENTRY_SPC)
        return print_spc(entry->spc, error);
    print_line("%s", tn_range_format(entry->range, text));
    return true;
}

bool list_print_der(const struct arguments *arguments, struct bytes der, struct error *error)
{
    struct tn_reader reader;
    struct tn_entry entry;
    bool ok = tn_reader_open(&reader, der, error);

    for (struct tn_reader check = reader; ok && check.rest.size > 0;)
        ok = tn_reader_next(&check, &entry, error);
    while (ok && reader.rest.size > 0)
        ok = tn_reader_next(&reader, &entry, error) && print_entry(arguments, &entry, error);
    return ok;
}

bool list_print(const struct arguments *arguments, const struct tn_list *list, struct error *error)
{
    struct buffer der = {0};
    bool ok = tn_list_is_empty(list) ||
              (tn_list_encode(list, &der, error) && list_print_der(arguments, buffer_bytes(&der), error));

    buffer_free(&der);
    return ok;
}

static bool report(const struct arguments *arguments, const struct tn_list *list, const char *path, size_t size,
                   struct error *error)
{
    struct buffer text = {0};

    if (arguments->json) {
        json_begin_object(&text, NULL);
        json_write_text(&text, "file", path);
        json_write_integer(&text, "spcs", (int64_t)list->spcs.count);
        json_write_integer(&text, "numbers", (int64_t)tn_set_size(&list->numbers));
        json_write_integer(&text, "entries", (int64_t)tn_list_entry_count(list));
        json_write_integer(&text, "bytes", (int64_t)size);
        json_write_integer(&text, "size", (int64_t)size);
        json_end_object(&text);
        return print_json(&text, error);
    }
    scope_summarize(list, &text);

    bool ok = buffer_check(&text, error);
    if (ok)
        print_line("Wrote %s: %s, %zu bytes.", path, buffer_text(&text), size);
    buffer_free(&text);
    return ok;
}

bool list_write(const struct arguments *arguments, const struct tn_list *list, const char *path, struct error *error)
{
    struct buffer der = {0};
    bool is_piped = strcmp(path, "-") == 0;

    if (is_piped && (arguments->json || isatty(STDOUT_FILENO)))
        return fail(error, REASON_USAGE, "DER does not go %s; give --out FILE",
                    arguments->json ? "with --json on standard output" : "to a terminal");

    bool ok = tn_list_encode(list, &der, error) && file_write(path, buffer_bytes(&der), FILE_PUBLIC, error) &&
              (is_piped || report(arguments, list, path, der.size, error));
    buffer_free(&der);
    return ok;
}
