#include "ca/authority/scope.h"

#include "ca/store/inventory.h"
#include "ca/store/lists.h"
#include "policy/encompass.h"

/* Points `*list` at an ancestor's scope. Of a list that we serve, `part` gets only what bears on `wanted`. */
static bool ancestor_scope(struct authority *authority, const struct issuer *issuer, size_t index,
                           const struct tn_set *wanted, struct tn_list *part, const struct tn_list **list,
                           struct error *error)
{
    const struct certificate *certificate = &issuer->path.items[index];
    struct record record = {0};

    *list = certificate->tn_list_urls.count == 0 ? &certificate->tn_list : &issuer->fetched_lists[index];
    if (!tn_list_is_empty(*list))
        return true;
    *list = part;

    bool ok = records_get(authority->store, issuer->certificate_ids[index], &record, error) &&
              (!record.imported || fail(error, REASON_SCOPE_UNKNOWN, "the TN list at %s has not been fetched",
                                        certificate->tn_list_urls.items[0])) &&
              lists_read(authority->store, record.list_id, wanted, part, error);
    record_free(&record);
    return ok;
}

static bool read_inventories(struct store *store, const struct strings *spcs, const struct tn_set *wanted,
                             struct spc_map *inventories, struct error *error)
{
    bool ok = true;

    for (size_t i = 0; ok && wanted->count > 0 && i < spcs->count; i++)
        ok = inventory_read(store, spcs->items[i], wanted, inventories, error);
    return ok;
}

/* Numbers that only an SPC without an inventory could cover pass as `undecided`, and `error` then lists them. */
static bool check_ancestor(struct authority *authority, const struct issuer *issuer, size_t index,
                           const struct tn_list *scope, bool *undecided, struct error *error)
{
    struct tn_list part = {0};
    struct spc_map inventory = {0};
    const struct tn_list *list;
    char name[NAME_TEXT_SIZE];
    bool ok = ancestor_scope(authority, issuer, index, &scope->numbers, &part, &list, error) &&
              read_inventories(authority->store, &list->spcs, &scope->numbers, &inventory, error);

    *undecided = false;
    if (ok && !encompass_check(scope, list, name_brief(&issuer->path.items[index].subject, name), &inventory, error)) {
        *undecided = error->reason == REASON_SCOPE_UNKNOWN;
        ok = *undecided;
    }
    if (!ok && error->reason == REASON_NOT_ENCOMPASSED)
        error_set(error, error->reason, "%s; ask only for what the issuer holds", error->message);
    spc_map_free(&inventory);
    tn_list_free(&part);
    return ok;
}

static bool accept_vouch(const struct authority *authority, const struct issuer *issuer, const char *vouch,
                         struct error *error)
{
    bool is_allowed = configuration_policy(&authority->configuration, issuer->row.name)->allow_vouch;

    if (vouch != NULL && !is_allowed)
        return fail(error, REASON_POLICY_FORBIDS,
                    "the policy of issuer \"%s\" has allow_vouch = no; record the numbers with `stirca inventory load`",
                    issuer->label);
    return vouch != NULL || fail(error, error->reason, "%s; record its numbers with `stirca inventory load`%s",
                                 error->message, is_allowed ? ", or answer for them with --vouch REASON" : "");
}

bool scope_check_encompassed(struct authority *authority, const struct issuer *issuer, const struct tn_list *scope,
                             const char *vouch, bool *vouched, struct error *error)
{
    bool is_nearest = true;

    *vouched = false;
    for (size_t i = 0; i < issuer->path.count; i++) {
        if (!certificate_has_tn_list(&issuer->path.items[i]))
            continue;

        bool undecided;
        if (!check_ancestor(authority, issuer, i, scope, &undecided, error))
            return false;

        /* Above the nearest list, someone answered for the step from SPC to numbers when that list was granted. */
        if (undecided && is_nearest && !accept_vouch(authority, issuer, vouch, error))
            return false;
        *vouched |= undecided && is_nearest;
        is_nearest = false;
    }
    return true;
}

bool scope_ancestor_has_spc(struct authority *authority, const struct issuer *issuer, size_t index, const char *spc,
                            bool *has_spc, struct error *error)
{
    struct tn_list part = {0};
    const struct tn_list *list = &part;
    bool ok = ancestor_scope(authority, issuer, index, &(struct tn_set){0}, &part, &list, error);

    *has_spc = tn_list_has_spc(list, spc);
    tn_list_free(&part);
    return ok;
}

bool scope_find_uncovered(struct authority *authority, const struct issuer *issuer, size_t index,
                          const struct tn_list *scope, struct tn_list *uncovered, bool *is_undecided,
                          struct error *error)
{
    struct tn_list part = {0};
    struct spc_map inventory = {0};
    const struct tn_list *list;
    bool ok = ancestor_scope(authority, issuer, index, &scope->numbers, &part, &list, error) &&
              tn_list_combine(scope, TN_DIFFERENCE, list, uncovered, error) &&
              read_inventories(authority->store, &list->spcs, &uncovered->numbers, &inventory, error);

    for (size_t i = 0; ok && i < inventory.count; i++) {
        struct tn_set rest = {0};
        ok = tn_set_subtract(&uncovered->numbers, &inventory.entries[i].numbers, &rest, error);
        tn_set_free(&uncovered->numbers);
        uncovered->numbers = rest;
    }
    *is_undecided = ok && uncovered->numbers.count > 0 && inventory.count < list->spcs.count;
    spc_map_free(&inventory);
    tn_list_free(&part);
    return ok;
}

bool scope_check_unheld(struct authority *authority, const struct issuer *issuer, const struct tn_set *numbers,
                        const char *holder, int64_t now, struct error *error)
{
    struct overlap_query query = {.issuer_name = issuer->row.name, .holder = holder, .now = now};
    struct tn_set held = {0};
    struct record other = {0};
    int64_t id;
    char text[TN_SET_TEXT_SIZE];
    bool ok = lists_find_overlap(authority->store, &query, numbers, &held, &id, error) &&
              (id == 0 || records_get(authority->store, id, &other, error));

    if (ok && id != 0)
        ok = fail(
            error, REASON_NUMBER_HELD,
            "another holder under issuer \"%s\" already has %s (\"%s\", certificate %s); take the numbers away from "
            "it first, or share them with --allow-overlap",
            issuer->row.name, tn_set_describe(&held, text), other.holder, other.serial);
    record_free(&other);
    tn_set_free(&held);
    return ok;
}
