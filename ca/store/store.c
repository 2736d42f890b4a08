#include "ca/store/store.h"

#include "ca/store/engine.h"
#include "ca/store/schema.h"

static bool close_unless(bool ok, struct store **store)
{
    if (!ok) {
        store_close(*store);
        *store = NULL;
    }
    return ok;
}

bool store_create(const char *path, struct store **store, struct error *error)
{
    bool ok = sqlite_connect(path, true, store, error) &&
              store_finish(*store, store_begin(*store, STORE_WRITE, error) && schema_create(*store, error), error);

    return close_unless(ok, store);
}

bool store_open(const char *path, struct store **store, struct error *error)
{
    return close_unless(sqlite_connect(path, false, store, error) && schema_check(*store, error), store);
}

bool store_connect(const struct database *database, struct store **store, struct error *error)
{
    bool has_tables;
    bool ok = postgresql_connect(database, store, error) && schema_exists(*store, &has_tables, error) &&
              (has_tables || fail(error, REASON_STORE_ERROR, "the store %s holds no CA", database->url)) &&
              schema_check(*store, error);

    return close_unless(ok, store);
}

bool store_is_lost(const struct store *store)
{
    return store->engine->is_lost != NULL && store->engine->is_lost(store);
}

void store_interrupt(struct store *store)
{
    if (store->engine->interrupt != NULL)
        store->engine->interrupt(store);
}

void store_close(struct store *store)
{
    if (store != NULL)
        store->engine->close(store);
}

bool store_begin(struct store *store, enum store_access access, struct error *error)
{
    return store->engine->begin(store, access, error);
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
