#include "ca/numbers/who.h"

#include "ca/store/holders.h"
#include "ca/store/inventory.h"

struct question {
    struct store *store;
    tn_t number;
    int64_t time;
    holding_visitor *visit;
    void *context;
    struct holding holding;
};

static bool follow_chain(void *context, const struct record *record, int64_t version, struct error *error)
{
    struct question *question = context;
    struct holding *holding = &question->holding;

    holding->record = record;
    holding->list_version = version;
    holding->above_count = 0;
    for (int64_t id = record->parent_id; id != 0 && holding->above_count < COUNT_OF(holding->above);) {
        struct record *ancestor = &holding->above[holding->above_count++];
        if (!records_get(question->store, id, ancestor, error))
            return false;
        if (question->time > ancestor->not_after ||
            (ancestor->revoked_at != 0 && ancestor->revoked_at <= question->time))
            return true;
        id = ancestor->parent_id;
    }
    return question->visit(question->context, holding, error);
}

static bool ask_about_spc(struct question *question, const char *spc, struct error *error)
{
    const struct tn_set wanted = {&(struct tn_range){question->number, question->number}, 1};
    struct spc_map map = {0};
    bool ok = inventory_read(question->store, spc, &wanted, &map, error);
    bool has_number = ok && map.count > 0 && map.entries[0].numbers.count > 0;

    spc_map_free(&map);
    question->holding.spc = spc;
    return ok &&
           (!has_number || holders_of_spc_at(question->store, spc, question->time, follow_chain, question, error));
}

bool who_held(struct store *store, tn_t number, int64_t time, holding_visitor *visit, void *context,
              struct error *error)
{
    struct question question = {.store = store, .number = number, .time = time, .visit = visit, .context = context};
    struct strings spcs = {0};
    bool ok = store_begin(store, STORE_READ, error) &&
              holders_of_number_at(store, number, time, follow_chain, &question, error) &&
              inventory_spcs(store, &spcs, error);

    for (size_t i = 0; ok && i < spcs.count; i++)
        ok = ask_about_spc(&question, spcs.items[i], error);
    for (size_t i = 0; i < COUNT_OF(question.holding.above); i++)
        record_free(&question.holding.above[i]);
    strings_free(&spcs);
    return store_finish(store, ok, error);
}
