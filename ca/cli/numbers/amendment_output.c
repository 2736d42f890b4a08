#include "ca/cli/numbers/amendment_output.h"

#include "ca/cli/flags/scope.h"
#include "ca/cli/output.h"

static void write_list(struct buffer *json, const char *key, const struct tn_list *list)
{
    struct buffer summary = {0};

    tn_list_describe(list, &summary);
    json_begin_object(json, key);
    json_write_strings(json, "spcs", &list->spcs);
    json_write_integer(json, "numbers", (int64_t)tn_set_size(&list->numbers));
    json_write_text(json, "summary", buffer_text(&summary));
    json_end_object(json);
    json->failed |= summary.failed;
    buffer_free(&summary);
}

void change_write_json(const struct change *change, struct buffer *json)
{
    write_list(json, "added", &change->added);
    write_list(json, "removed", &change->removed);
}

static bool print_list(const char *label, const struct tn_list *list, struct error *error)
{
    struct buffer text = {0};

    scope_summarize(list, &text);
    buffer_append_text(&text, ": ");
    tn_list_describe(list, &text);

    bool ok = buffer_check(&text, error);
    if (ok && !tn_list_is_empty(list))
        print_field(label, "%s", buffer_text(&text));
    buffer_free(&text);
    return ok;
}

bool change_print(const struct change *change, struct error *error)
{
    return print_list("Added", &change->added, error) && print_list("Removed", &change->removed, error);
}

static const char *fate_of(const struct stray *stray)
{
    if (stray->is_revoked)
        return "revoked";
    return stray->trimmed_version != 0 ? "trimmed" : NULL;
}

void amendment_write_json(const struct amendment *amendment, const char *strays_key, struct buffer *json)
{
    json_write_boolean(json, "dry_run", amendment->is_dry_run);
    json_write_boolean(json, "changed", !change_is_empty(&amendment->change));
    change_write_json(&amendment->change, json);
    json_begin_array(json, strays_key);
    for (size_t i = 0; i < amendment->strays.count; i++) {
        const struct stray *stray = &amendment->strays.items[i];
        json_begin_object(json, NULL);
        json_write_text(json, "serial", stray->record.serial);
        json_write_text(json, "holder", stray->record.holder);
        write_list(json, "outside", &stray->outside);
        json_write_text(json, "action", fate_of(stray));
        json_end_object(json);
    }
    json_end_array(json);
    json_write_strings(json, "warnings", &amendment->warnings);
}

bool strays_print(const struct strays *strays, const char *label, struct error *error)
{
    bool ok = true;

    for (size_t i = 0; ok && i < strays->count; i++) {
        const struct stray *stray = &strays->items[i];
        const char *fate = fate_of(stray);
        struct buffer outside = {0};
        tn_list_describe(&stray->outside, &outside);
        ok = buffer_check(&outside, error);
        if (ok)
            print_field(i == 0 ? label : "", "%s (%s) %s%s %s", stray->record.serial, stray->record.holder,
                        fate != NULL ? fate : "holds", fate != NULL ? ", for" : "", buffer_text(&outside));
        buffer_free(&outside);
    }
    return ok;
}
