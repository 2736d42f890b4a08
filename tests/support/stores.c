#include "tests/support/stores.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#include "ca/store/engine.h"
#include "ca/store/schema.h"
#include "tests/support/test.h"
#include "tnlist/base/file.h"

bool is_on_postgresql(void)
{
    return bytes_is(bytes_of(getenv("STIRCA_TEST_STORE")), "postgresql");
}

void make_test_database(struct database *database)
{
    struct store *store;
    uint64_t name;
    char sql[64];

    *database = (struct database){0};
    if (!is_on_postgresql())
        return;
    assert_that(getrandom(&name, sizeof name, 0) == sizeof name);
    snprintf(sql, sizeof sql, "CREATE SCHEMA ca_%" PRIx64, name);
    assert_ok(database_parse(getenv("STIRCA_TEST_DATABASE"), database, &error) &&
              postgresql_connect(database, &store, &error) &&
              store_finish(store, store_begin(store, STORE_WRITE, &error) && store->engine->script(store, sql, &error),
                           &error));
    store_close(store);

    size_t length = strlen(database->url);
    snprintf(database->url + length, sizeof database->url - length, "?options=-csearch_path%%3Dca_%" PRIx64, name);
}

struct store *open_test_store(const char *name)
{
    static struct database database;
    struct store *store;

    if (!is_on_postgresql()) {
        assert_ok((file_exists(scratch_path(name)) ? store_open : store_create)(scratch_path(name), &store, &error));
    } else if (database.url[0] != '\0') {
        assert_ok(store_connect(&database, &store, &error));
    } else {
        make_test_database(&database);
        assert_ok(postgresql_connect(&database, &store, &error) &&
                  store_finish(store, store_begin(store, STORE_WRITE, &error) && schema_create(store, &error), &error));
    }
    return store;
}
