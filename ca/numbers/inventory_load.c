#include "ca/numbers/inventory_load.h"

#include "ca/store/inventory.h"

static bool log_change(struct authority *authority, const char *spc, const struct change *change, int64_t now,
                       struct error *error)
{
    struct audit_entry entry;

    if (!audit_begin(authority, "inventory", now, &entry, error))
        return false;
    json_write_text(&entry.json, "spc", spc);
    return audit_end(authority, &entry, amendment_write_change(authority, &entry, change, error), error);
}

static bool check_not_empty(struct store *store, const char *spc, struct error *error)
{
    bool exists;

    return inventory_exists(store, spc, &exists, error) &&
           (exists || fail(error, REASON_REQUEST_INVALID,
                           "the inventory of SPC %s cannot become empty, or --vouch could claim any number for it "
                           "(RFC 9060 section 8); if the code holds none, use `stirca revoke` on its certificates",
                           spc));
}

static bool amend(struct authority *authority, const char *spc, struct amendment *amendment, int64_t now,
                  struct error *error)
{
    struct store *store = authority->store;
    struct change *change = &amendment->change;
    bool existed;

    if (!inventory_exists(store, spc, &existed, error))
        return false;
    if (!existed && amendment->kind == CHANGE_REMOVE)
        return fail(error, REASON_NOT_FOUND, "SPC %s has no inventory to remove numbers from; load one first", spc);
    if (!inventory_compare(store, spc, amendment->kind, &amendment->given.numbers, change, error) ||
        !amendment_settle(amendment, error))
        return false;

    const struct loss loss = {.spc = spc, .removed = &change->removed, .is_first_inventory = !existed};
    return change_is_empty(change) ||
           (inventory_apply(store, spc, change, error) && check_not_empty(store, spc, error) &&
            log_change(authority, spc, change, now, error) &&
            strays_find(authority, &loss, now, &amendment->strays, &amendment->warnings, error));
}

bool inventory_load(struct authority *authority, const char *spc, struct amendment *amendment, int64_t now,
                    struct error *error)
{
    bool ok = store_begin(authority->store, STORE_WRITE, error) && amend(authority, spc, amendment, now, error);

    return amendment_finish(authority, amendment, &(struct amendment_subject){"inventory", "spc", spc}, ok, now, error);
}
