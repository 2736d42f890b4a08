#include "ca/audit/refusal.h"

bool refusal_log_described(struct authority *authority, const char *request, refusal_describer *describe,
                           const void *context, int64_t now, struct error *error)
{
    const struct error refusal = *error;
    struct audit_entry entry;

    if (!reason_is_refusal(refusal.reason))
        return false;

    bool ok = store_begin(authority->store, STORE_WRITE, error) &&
              audit_begin_refusal(authority, request, &refusal, now, &entry, error);
    if (ok && describe != NULL)
        describe(context, &entry);
    if (store_finish(authority->store, ok && audit_end(authority, &entry, true, error), error))
        *error = refusal;
    return false;
}

bool refusal_log(struct authority *authority, const char *request, int64_t now, struct error *error)
{
    return refusal_log_described(authority, request, NULL, NULL, now, error);
}
