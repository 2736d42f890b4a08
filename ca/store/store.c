#include "ca/store/store.h"

#include <inttypes.h>

#include "ca/store/engine.h"
#include "ca/store/schema.h"

static bool finish_opening(bool ok, struct store **store)
{
    if (ok) {
        (*store)->has_schema = true;
    } else {
        store_close(*store);
        *store = NULL;
    }
    return ok;
}

bool store_create(const char *path, struct store **store, struct error *error)
{
    bool ok = sqlite_connect(path, true, store, error) &&
              store_finish(*store, store_begin(*store, STORE_WRITE, error) && schema_create(*store, error), error);

    return finish_opening(ok, store);
}

bool store_open(const char *path, struct store **store, struct error *error)
{
    return finish_opening(sqlite_connect(path, false, store, error) && schema_check(*store, error), store);
}

/* The same URL can come to lead elsewhere: to another CA, or to a copy that lacks what this process has seen. */
static bool recognize(struct store *store, struct error *error)
{
    bool has_landmark;

    return schema_check(store, error) && log_has_entry(store, &store->landmark, &has_landmark, error) &&
           (has_landmark || store->landmark.sequence == 0 ||
            fail(error, REASON_STORE_ERROR,
                 "the store came back without audit entry %" PRId64 ", so it now holds another CA, or an older copy",
                 store->landmark.sequence));
}

bool store_connect(const struct database *database, struct store **store, struct error *error)
{
    bool has_tables;

    if (!postgresql_connect(database, store, error))
        return finish_opening(false, store);

    bool ok = store_begin(*store, STORE_READ, error) && schema_exists(*store, &has_tables, error) &&
              (has_tables || fail(error, REASON_STORE_ERROR, "the store %s holds no CA", database->url)) &&
              schema_check(*store, error) && log_read_head(*store, &(*store)->landmark, error);
    (*store)->recognize = recognize;
    return finish_opening(store_finish(*store, ok, error), store);
}

bool store_is_lost(const struct store *store)
{
    return store->engine->is_lost != NULL && store->engine->is_lost(store);
}

void store_interrupt(struct store *store)
{
    store->engine->interrupt(store);
}

bool store_expect_batch(struct store *store, struct error *error)
{
    return store->engine->expect_batch == NULL || store->engine->expect_batch(store, error);
}

void store_close(struct store *store)
{
    if (store != NULL)
        store->engine->close(store);
}

/* A later release may have changed the schema since this process opened the store. */
bool store_begin(struct store *store, enum store_access access, struct error *error)
{
    if (!store->engine->begin(store, access, error))
        return false;
    if (access == STORE_READ || !store->has_schema || schema_check(store, error))
        return true;
    store_rollback(store);
    return false;
}

bool store_finish(struct store *store, bool ok, struct error *error)
{
    if (ok && store->engine->commit(store, error))
        return true;
    store_rollback(store);
    return false;
}

void store_rollback(struct store *store)
{
    store->engine->rollback(store);
}
