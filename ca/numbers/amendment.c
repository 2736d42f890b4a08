#include "ca/numbers/amendment.h"

#include "ca/audit/refusal.h"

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

struct refused {
    const struct amendment_subject *subject;
    const struct change *change;
};

static void describe_refused(const void *context, struct audit_entry *entry)
{
    const struct refused *refused = context;

    json_write_text(&entry->json, refused->subject->key, refused->subject->value);
    audit_write_list_summary(entry, "added", &refused->change->added);
    audit_write_list_summary(entry, "removed", &refused->change->removed);
}

bool amendment_finish(struct authority *authority, const struct amendment *amendment,
                      const struct amendment_subject *subject, bool ok, int64_t now, struct error *error)
{
    if (amendment->is_dry_run) {
        store_rollback(authority->store);
        return ok;
    }
    return store_finish(authority->store, ok, error) ||
           refusal_log_described(authority, subject->action, describe_refused,
                                 &(struct refused){subject, &amendment->change}, now, error);
}

void amendment_free(struct amendment *amendment)
{
    tn_list_free(&amendment->given);
    change_free(&amendment->change);
    strays_free(&amendment->strays);
    strings_free(&amendment->warnings);
}
