#include "ca/numbers/strays.h"

#include <stdlib.h>

#include "ca/authority/scope.h"
#include "ca/store/holders.h"
#include "ca/store/inventory.h"
#include "ca/store/lists.h"
#include "tnlist/base/array.h"
#include "tnlist/base/text.h"

struct search {
    struct authority *authority;
    const struct loss *loss;
    int64_t now;
    struct strays *strays;
    struct strings *warnings;
    const struct tn_set *suspects; /* NULL for every number */
    size_t undecided_count;

    /* The issuer at hand, and which certificates on its path suffered the loss: none, if it is no longer live. */
    struct issuer issuer;
    bool has_lost[LIMIT_PATH_LENGTH];
    bool is_affected;
};

static bool judge_ancestor(struct search *search, size_t index, const struct record *ancestor, struct error *error)
{
    const struct loss *loss = search->loss;
    const struct certificate *certificate = &search->issuer.path.items[index];
    char name[NAME_TEXT_SIZE];

    search->has_lost[index] = loss->spc == NULL && ancestor->list_id == loss->list_id;
    if (loss->spc == NULL || !certificate_has_tn_list(certificate))
        return true;
    if (ancestor->imported && certificate->tn_list_urls.count > 0)
        return add_warning(search->warnings, error,
                           "another CA serves the TN list of \"%s\", so what is below it was not checked against it",
                           name_brief(&certificate->subject, name));
    return scope_ancestor_has_spc(search->authority, &search->issuer, index, loss->spc, &search->has_lost[index],
                                  error);
}

static bool turn_to_issuer(struct search *search, const struct issuer_row *row, struct error *error)
{
    struct record ancestor = {0};
    bool is_live = true;

    issuer_free(&search->issuer);
    search->issuer = (struct issuer){0};
    search->is_affected = false;

    bool ok = issuer_open_row(search->authority, row, &search->issuer, error);
    for (size_t i = 0; ok && is_live && i < search->issuer.path.count; i++) {
        ok = records_get(search->authority->store, search->issuer.certificate_ids[i], &ancestor, error);
        is_live = ok && record_status(&ancestor, search->now) == STATUS_VALID;
        ok = ok && (!is_live || judge_ancestor(search, i, &ancestor, error));
        search->is_affected = is_live && (search->is_affected || search->has_lost[i]);
    }
    record_free(&ancestor);
    return ok;
}

/* Where an SPC without an inventory remains, only the numbers that are known to have gone are outside. */
static bool keep_certain(struct search *search, struct tn_set *uncovered, struct error *error)
{
    const struct tn_list *removed = search->loss->removed;
    struct spc_map inventories = {0};
    struct tn_set certain = {0};
    bool ok = tn_set_intersect(uncovered, &removed->numbers, &certain, error);

    for (size_t i = 0; ok && i < removed->spcs.count; i++)
        ok = inventory_read(search->authority->store, removed->spcs.items[i], uncovered, &inventories, error);
    for (size_t i = 0; ok && i < inventories.count; i++)
        ok = tn_set_intersect(uncovered, &inventories.entries[i].numbers, &certain, error);
    tn_set_normalize(&certain);
    search->undecided_count += !tn_set_equal(&certain, uncovered);
    tn_set_free(uncovered);
    *uncovered = certain;
    spc_map_free(&inventories);
    return ok;
}

static bool read_suspects(const struct search *search, int64_t list_id, struct tn_list *held, struct error *error)
{
    struct tn_list whole_ranges = {0};

    if (search->suspects == NULL)
        return lists_read(search->authority->store, list_id, NULL, held, error);

    bool ok = lists_read(search->authority->store, list_id, search->suspects, &whole_ranges, error) &&
              tn_set_intersect(&whole_ranges.numbers, search->suspects, &held->numbers, error);
    tn_list_free(&whole_ranges);
    return ok;
}

static bool find_outside(struct search *search, int64_t list_id, struct tn_list *outside, struct error *error)
{
    struct tn_list held = {0};
    bool ok = read_suspects(search, list_id, &held, error);

    for (size_t i = 0; ok && i < search->issuer.path.count; i++) {
        struct tn_list uncovered = {0};
        bool is_undecided;
        ok = !search->has_lost[i] ||
             (scope_find_uncovered(search->authority, &search->issuer, i, &held, &uncovered, &is_undecided, error) &&
              (!is_undecided || keep_certain(search, &uncovered.numbers, error)) &&
              tn_list_add_all(outside, &uncovered, error));
        tn_list_free(&uncovered);
    }
    tn_list_free(&held);
    return ok;
}

/* Takes over `outside`, and leaves it empty. */
static bool add_stray(struct search *search, int64_t id, struct tn_list *outside, struct error *error)
{
    struct strays *strays = search->strays;
    struct stray *items = array_grow(strays->items, strays->count, sizeof *items);

    if (items == NULL)
        return fail_memory(error);
    strays->items = items;
    items[strays->count] = (struct stray){.outside = *outside};
    *outside = (struct tn_list){0};
    return records_get(search->authority->store, id, &items[strays->count++].record, error);
}

static bool examine(void *context, const struct record *record, struct error *error)
{
    struct search *search = context;
    struct tn_list outside = {0};
    struct issuer_row row;

    if (record->parent_id == 0 || record->list_id == search->loss->list_id)
        return true;
    if (record->parent_id != search->issuer.row.certificate_id &&
        !(issuers_find_by_certificate(search->authority->store, record->parent_id, &row, error) &&
          turn_to_issuer(search, &row, error)))
        return false;

    bool ok = !search->is_affected || (find_outside(search, record->list_id, &outside, error) &&
                                       (tn_list_is_empty(&outside) || add_stray(search, record->id, &outside, error)));
    tn_list_free(&outside);
    return ok;
}

static bool examine_all(struct search *search, struct error *error)
{
    struct store *store = search->authority->store;
    struct issuer_rows all = {0};
    bool is_any_affected = false;
    bool ok = issuers_all(store, &all, error);

    for (size_t i = 0; ok && i < all.count; i++) {
        ok = turn_to_issuer(search, &all.items[i], error) &&
             (!search->is_affected ||
              holders_below(store, all.items[i].certificate_id, search->now, examine, search, error));
        is_any_affected |= search->is_affected;
    }
    free(all.items);
    return ok && (is_any_affected || !search->loss->is_first_inventory ||
                  add_warning(search->warnings, error,
                              "no live issuer is known to hold SPC %s; a code must match exactly, in case too",
                              search->loss->spc));
}

bool strays_find(struct authority *authority, const struct loss *loss, int64_t now, struct strays *strays,
                 struct strings *warnings, struct error *error)
{
    bool reads_all = loss->is_first_inventory || loss->removed->spcs.count > 0;
    struct search search = {
        .authority = authority,
        .loss = loss,
        .now = now,
        .strays = strays,
        .warnings = warnings,
        .suspects = reads_all ? NULL : &loss->removed->numbers,
    };
    bool ok = reads_all ? examine_all(&search, error)
                        : holders_of_numbers(authority->store, search.suspects, now, examine, &search, error);

    issuer_free(&search.issuer);
    return ok && (search.undecided_count == 0 ||
                  add_warning(warnings, error,
                              "%zu certificate%s below may rest on another SPC, which has no inventory to say so; "
                              "`stirca inventory load` would settle it",
                              search.undecided_count, text_plural(search.undecided_count)));
}

void strays_free(struct strays *strays)
{
    for (size_t i = 0; i < strays->count; i++) {
        record_free(&strays->items[i].record);
        tn_list_free(&strays->items[i].outside);
    }
    free(strays->items);
    *strays = (struct strays){0};
}
