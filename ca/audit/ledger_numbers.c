/* TN lists, version by version, and inventories. A later version is compared by what it changes. */
#include <inttypes.h>
#include <string.h>

#include "ca/audit/ledger.h"
#include "ca/store/census.h"
#include "tnlist/base/timestamp.h"
#include "tnlist/codec.h"

static const struct fact *state_list(struct fact *fact, const char *list, int64_t version, struct bytes served_as)
{
    fact_name(fact, "the TN list of certificate %s", list);
    fact_describe(fact, "version %" PRId64 " %s%.*s", version, served_as.size > 0 ? "served as " : "inline",
                  BYTES_FORMAT(served_as));
    return fact;
}

static const struct fact *state_version(struct fact *fact, const char *list, int64_t version, int64_t time)
{
    char text[TIMESTAMP_TEXT_SIZE];

    fact_name(fact, "version %" PRId64 " of the TN list of certificate %s", version, list);
    fact_describe(fact, "the time %s", timestamp_format(time, text));
    return fact;
}

/* A digest, and then as many of the entries as fit. */
static bool describe_entries(struct fact *fact, const struct tn_list *entries, struct error *error)
{
    struct buffer der = {0};
    struct buffer text = {0};
    char sha256[SHA256_TEXT_SIZE];

    tn_list_describe(entries, &text);

    bool ok = buffer_check(&text, error) &&
              (tn_list_encode(entries, &der, error) || logged_blame(fact->thing, error)) &&
              crypto_sha256_text(buffer_bytes(&der), sha256, error);
    if (ok)
        fact_describe(fact, "%.200s (digest %s)", buffer_text(&text), sha256);
    buffer_free(&der);
    buffer_free(&text);
    return ok;
}

static bool state_change(struct fact *fact, const char *list, int64_t version, const char *verb,
                         const struct tn_list *entries, struct error *error)
{
    fact_name(fact, "what version %" PRId64 " %s in the TN list of certificate %s", version, verb, list);
    return describe_entries(fact, entries, error);
}

static bool expect_version(struct ledger *ledger, const struct logged *entry, const char *list, int64_t version,
                           bool is_served, struct error *error)
{
    struct fact fact;

    return ledger_expect(ledger, entry, state_list(&fact, list, version, bytes_of(is_served ? list : NULL)), error) &&
           ledger_expect(ledger, entry, state_version(&fact, list, version, entry->time), error);
}

bool ledger_follow_new_list(struct ledger *ledger, const struct logged *entry, int64_t list_id, struct error *error)
{
    const char *serial = logged_text(entry, "serial");
    struct tn_list scope = {0};
    struct census_list stored = {0};
    bool ok = logged_list(entry, "scope", ledger->store, &scope, error) &&
              census_each_entry(ledger->store, list_id, 1, 0, census_collect, &stored, error) &&
              ((census_list_settle(&stored) && tn_list_equal(&stored.list, &scope)) ||
               fail_log(error, "the store disagrees about certificate %s: its TN list was changed", serial)) &&
              expect_version(ledger, entry, serial, 1, json_has(entry->json, "tnlist_url"), error);

    tn_list_free(&scope);
    tn_list_free(&stored.list);
    return ok;
}

static bool expect_change(struct ledger *ledger, const struct logged *entry, const char *verb, struct error *error)
{
    struct tn_list entries = {0};
    struct fact fact;
    bool ok = logged_list(entry, verb, ledger->store, &entries, error) &&
              (tn_list_is_empty(&entries) || (state_change(&fact, logged_text(entry, "list"),
                                                           logged_integer(entry, "version"), verb, &entries, error) &&
                                              ledger_expect(ledger, entry, &fact, error)));

    tn_list_free(&entries);
    return ok;
}

static bool amend(struct tn_set *numbers, const struct tn_set *removed, const struct tn_set *added, struct error *error)
{
    struct tn_set kept = {0};
    bool ok = tn_set_subtract(numbers, removed, &kept, error);

    tn_set_free(numbers);
    ok = ok && tn_set_union(&kept, added, numbers, error);
    tn_set_free(&kept);
    return ok;
}

/* An SPC's numbers, and the sum of the changes that they do not have yet. */
struct backlog {
    struct tn_set *numbers;
    struct tn_set *added;
    struct tn_set *removed;
};

static bool find_backlog(struct ledger *ledger, const char *spc, struct backlog *backlog, struct error *error)
{
    return spc_map_entry(&ledger->inventory, bytes_of(spc), &backlog->numbers, error) &&
           spc_map_entry(&ledger->lately_added, bytes_of(spc), &backlog->added, error) &&
           spc_map_entry(&ledger->lately_removed, bytes_of(spc), &backlog->removed, error);
}

static bool clear_backlog(const struct backlog *backlog, struct error *error)
{
    bool ok = amend(backlog->numbers, backlog->removed, backlog->added, error);

    tn_set_free(backlog->added);
    tn_set_free(backlog->removed);
    return ok;
}

/* So that a small change to a large inventory costs the square root of its size, and not all of it. */
static bool is_due(const struct backlog *backlog)
{
    uint64_t count = backlog->added->count + backlog->removed->count;

    return count * count > backlog->numbers->count;
}

static bool follow_inventory(struct ledger *ledger, const struct logged *entry, struct error *error)
{
    struct tn_list added = {0};
    struct tn_list removed = {0};
    struct backlog backlog;
    bool ok = logged_list(entry, "added", ledger->store, &added, error) &&
              logged_list(entry, "removed", ledger->store, &removed, error) &&
              find_backlog(ledger, logged_text(entry, "spc"), &backlog, error) &&
              amend(backlog.added, &removed.numbers, &added.numbers, error) &&
              amend(backlog.removed, &(struct tn_set){0}, &removed.numbers, error) &&
              (!is_due(&backlog) || clear_backlog(&backlog, error));

    tn_list_free(&added);
    tn_list_free(&removed);
    return ok;
}

bool ledger_follow_numbers(struct ledger *ledger, const struct logged *entry, struct error *error)
{
    if (logged_is(entry, "inventory"))
        return follow_inventory(ledger, entry, error);
    return !logged_is(entry, "tnlist") ||
           (expect_version(ledger, entry, logged_text(entry, "list"), logged_integer(entry, "version"), true, error) &&
            expect_change(ledger, entry, "added", error) && expect_change(ledger, entry, "removed", error));
}

static bool observe_list(void *ledger, const struct census_row *row, struct error *error)
{
    struct fact fact;

    return ledger_observe(ledger, state_list(&fact, row->name, row->version, row->text), error);
}

static bool observe_version(void *ledger, const struct census_row *row, struct error *error)
{
    struct fact fact;

    return ledger_observe(ledger, state_version(&fact, row->name, row->version, row->number), error);
}

static bool refuse_stray(void *context, const struct census_row *row, struct error *error)
{
    (void)context;
    return fail_log(error, "the store has a malformed entry in the TN list of %s%s",
                    *row->name != '\0' ? "certificate " : "no certificate", row->name);
}

/* The rows that begin and end in one version. A range that is split or joined is among both. */
struct version_rows {
    struct ledger *ledger;
    struct census_row place;
    struct census_list begun;
    struct census_list ended;
};

static bool observe_difference(struct version_rows *change, const char *verb, const struct census_list *left,
                               const struct census_list *right, struct error *error)
{
    struct tn_list entries = {0};
    struct fact fact;
    bool ok = tn_list_combine(&left->list, TN_DIFFERENCE, &right->list, &entries, error) &&
              (tn_list_is_empty(&entries) ||
               (state_change(&fact, change->place.name, change->place.version, verb, &entries, error) &&
                ledger_observe(change->ledger, &fact, error)));

    tn_list_free(&entries);
    return ok;
}

static bool finish_change(struct version_rows *change, bool ok, struct error *error)
{
    ok = ok &&
         ((census_list_settle(&change->begun) && census_list_settle(&change->ended)) ||
          refuse_stray(NULL, &change->place, error)) &&
         observe_difference(change, "added", &change->begun, &change->ended, error) &&
         observe_difference(change, "removed", &change->ended, &change->begun, error);
    tn_list_free(&change->begun.list);
    tn_list_free(&change->ended.list);
    *change = (struct version_rows){.ledger = change->ledger};
    return ok;
}

static bool collect_change(void *context, const struct census_row *row, struct error *error)
{
    struct version_rows *change = context;

    if ((row->version != change->place.version || strcmp(row->name, change->place.name) != 0) &&
        !finish_change(change, true, error))
        return false;
    change->place = *row;
    return census_collect(row->number != 0 ? &change->begun : &change->ended, row, error);
}

static bool collect_inventory(void *map, const struct census_row *row, struct error *error)
{
    struct tn_set *numbers;

    return (row->range.first <= row->range.last ||
            fail_log(error, "the store has a malformed range in the inventory of SPC %s", row->name)) &&
           spc_map_entry(map, bytes_of(row->name), &numbers, error) && tn_set_add(numbers, row->range, error);
}

/* `name` and `other_name` say whose the maps are. */
static bool check_within(const struct spc_map *map, const char *name, const struct spc_map *other,
                         const char *other_name, struct error *error)
{
    char text[TN_SET_TEXT_SIZE];
    bool ok = true;

    for (size_t i = 0; ok && i < map->count; i++) {
        const struct spc_numbers *own = &map->entries[i];
        const struct tn_set *others = spc_map_find(other, own->spc);
        struct tn_set extra = {0};
        ok = tn_set_subtract(&own->numbers, others != NULL ? others : &(struct tn_set){0}, &extra, error) &&
             (extra.count == 0 ||
              fail_log(error, "the store disagrees about the inventory of SPC %s: the %s has %s, and the %s does not",
                       own->spc, name, tn_set_describe(&extra, text), other_name));
        tn_set_free(&extra);
    }
    return ok;
}

static bool compare_inventory(struct ledger *ledger, struct error *error)
{
    struct spc_map stored = {0};
    bool ok = census_each(ledger->store, CENSUS_INVENTORY, collect_inventory, &stored, error);

    for (size_t i = 0; ok && i < ledger->inventory.count; i++) {
        struct backlog backlog;
        ok = find_backlog(ledger, ledger->inventory.entries[i].spc, &backlog, error) && clear_backlog(&backlog, error);
    }
    spc_map_normalize(&stored);
    ok = ok && check_within(&stored, "store", &ledger->inventory, "log", error) &&
         check_within(&ledger->inventory, "log", &stored, "store", error);
    spc_map_free(&stored);
    return ok;
}

bool ledger_compare_numbers(struct ledger *ledger, struct error *error)
{
    struct store *store = ledger->store;
    struct version_rows change = {.ledger = ledger};

    return census_each(store, CENSUS_STRAY_ENTRIES, refuse_stray, NULL, error) &&
           census_each(store, CENSUS_LISTS, observe_list, ledger, error) &&
           census_each(store, CENSUS_LIST_VERSIONS, observe_version, ledger, error) &&
           finish_change(&change, census_each(store, CENSUS_LIST_CHANGES, collect_change, &change, error), error) &&
           compare_inventory(ledger, error);
}
