#include "ca/audit/refusal.h"

#include "ca/audit/entry.h"

bool refusal_log(struct authority *authority, const char *request, int64_t now, struct error *error)
{
    struct store *store = authority->store;
    struct error refusal = *error;
    struct audit_entry entry;

    if (reason_is_refusal(refusal.reason) &&
        store_finish(store,
                     store_begin(store, STORE_WRITE, error) &&
                         audit_begin_refusal(authority, request, &refusal, now, &entry, error) &&
                         audit_end(authority, &entry, true, error),
                     error))
        *error = refusal;
    return false;
}
