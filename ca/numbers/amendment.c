#include "ca/numbers/amendment.h"

bool amendment_settle(struct amendment *amendment, struct error *error)
{
    struct tn_list absent = {0};
    struct buffer text = {0};
    bool ok = amendment->kind != CHANGE_REMOVE ||
              tn_list_combine(&amendment->given, TN_DIFFERENCE, &amendment->change.removed, &absent, error);

    tn_list_describe(&absent, &text);
    ok = ok && buffer_check(&text, error) &&
         (text.size == 0 ||
          add_warning(&amendment->warnings, error, "not listed, and so not removed: %s", buffer_text(&text)));
    buffer_free(&text);
    tn_list_free(&absent);
    tn_list_free(&amendment->given);
    return ok;
}

bool amendment_write_change(struct authority *authority, struct audit_entry *entry, const struct change *change,
                            struct error *error)
{
    return audit_write_list(authority, entry, "added", &change->added, error) &&
           audit_write_list(authority, entry, "removed", &change->removed, error);
}

static bool log_refusal(struct authority *authority, const struct change *change,
                        const struct amendment_subject *subject, const struct error *refusal, int64_t now,
                        struct error *error)
{
    struct audit_entry entry;

    if (!audit_begin_refusal(authority, subject->action, refusal, now, &entry, error))
        return false;
    json_write_text(&entry.json, subject->key, subject->value);
    audit_write_list_summary(&entry, "added", &change->added);
    audit_write_list_summary(&entry, "removed", &change->removed);
    return audit_end(authority, &entry, true, error);
}

bool amendment_finish(struct authority *authority, const struct amendment *amendment,
                      const struct amendment_subject *subject, bool ok, int64_t now, struct error *error)
{
    struct store *store = authority->store;

    if (ok && !amendment->is_dry_run)
        return store_finish(store, true, error);
    store_rollback(store);
    if (amendment->is_dry_run || !reason_is_refusal(error->reason))
        return ok;

    const struct error refusal = *error;
    if (store_finish(store,
                     store_begin(store, STORE_WRITE, error) &&
                         log_refusal(authority, &amendment->change, subject, &refusal, now, error),
                     error))
        *error = refusal;
    return false;
}

void amendment_free(struct amendment *amendment)
{
    tn_list_free(&amendment->given);
    change_free(&amendment->change);
    strays_free(&amendment->strays);
    strings_free(&amendment->warnings);
}
