/* What the SQL above an engine relies on. */
#include "ca/store/engine.h"

#include <stdio.h>
#include <string.h>

#include "ca/store/query.h"
#include "tests/support/stores.h"
#include "tests/support/test.h"

#define COUNT_KEYS "SELECT count(*) FROM compromised_keys"
#define ADD_KEY "INSERT INTO compromised_keys VALUES ($1, $2)"

static int64_t integer_of(struct store *store, const char *sql)
{
    int64_t result;

    assert_ok(store_select_integer(store, sql, NO_VALUES, &result, &error));
    return result;
}

static bool add_key(struct store *store, const char *key, int64_t time)
{
    return store_execute(store, ADD_KEY, VALUES(text_value(key), integer_value(time)), &error);
}

static bool commit_key(struct store *store, const char *key, int64_t time)
{
    return store_finish(store, store_begin(store, STORE_WRITE, &error) && add_key(store, key, time), &error);
}

static void add_versions(struct store *store, int64_t count)
{
    assert_ok(store_begin(store, STORE_WRITE, &error));
    for (int64_t i = 1; i <= count; i++)
        assert_ok(
            store_execute(store, "INSERT INTO list_versions VALUES (1, $1, 0)", VALUES(integer_value(i)), &error));
    assert_ok(store_finish(store, true, &error));
}

#define SELECT_VERSIONS "SELECT version FROM list_versions WHERE list_id = 1 AND version <= $1 ORDER BY version"

static void assert_counts_to(struct store *store, int64_t last)
{
    struct rows rows = rows_select(store, SELECT_VERSIONS, VALUES(integer_value(last)), &error);
    int64_t count = 0;

    while (rows_next(&rows))
        assert_that(rows_integer(&rows, 0) == ++count);
    assert_ok(rows_end(&rows));
    assert_that(count == last);
}

START_TEST(rows_come_whole_at_every_length_while_other_queries_run_between_them)
{
    struct store *store = open_test_store("rows");
    const struct value values[] = {integer_value(200), {.type = VALUE_END}};
    int64_t count = 0;

    add_versions(store, 5000);
    assert_counts_to(store, 5000);

    struct rows rows = rows_select(store, SELECT_VERSIONS, values, &error);
    while (count < 195 && rows_next(&rows)) {
        assert_counts_to(store, count);
        assert_that(rows_integer(&rows, 0) == ++count);
    }
    assert_ok(rows_end(&rows) && commit_key(store, "after stopping early", 1));
    assert_that(count == 195);
    store_close(store);
}

START_TEST(text_sorts_by_its_bytes_and_values_come_back_as_they_were)
{
    static const char *const sorted[] = {"'; --\\", "B", "_", "a", "a b", "ab", "z", "\xc3\xa9", "\xf0\x9f\x93\x9e"};
    static const int64_t times[COUNT_OF(sorted)] = {INT64_MIN, -1, 0, 1, 128, INT32_MAX, UINT32_MAX, -256, INT64_MAX};
    struct store *store = open_test_store("values");

    for (size_t i = COUNT_OF(sorted); i > 0; i--)
        assert_ok(commit_key(store, sorted[i - 1], times[i - 1]));

    struct rows rows = rows_select(store, "SELECT * FROM compromised_keys ORDER BY key_id", NO_VALUES, &error);
    for (size_t i = 0; i < COUNT_OF(sorted); i++)
        assert_that(rows_next(&rows) && bytes_is(rows_bytes(&rows, 0), sorted[i]) &&
                    rows_integer(&rows, 1) == times[i]);
    assert_ok(rows_end(&rows));

    const struct value values[] = {blob_value(from_hex("00 5c ff 00")),
                                   blob_value((struct bytes){0}),
                                   text_value(""),
                                   optional_value(0),
                                   {.type = VALUE_END}};
    rows = rows_select(store, "SELECT $1, $2, $3, $4, -2", values, &error);
    assert_ok(rows_next(&rows));
    assert_hex(rows_bytes(&rows, 0), "005cff00");
    for (int i = 0; i < 4; i++)
        assert_that(rows_value(&rows, i, values[i].type).is_null == (i >= 2));
    assert_that(rows_integer(&rows, 3) == 0 && rows_integer(&rows, 4) == -2);
    assert_ok(rows_end(&rows));
    store_close(store);
}

START_TEST(text_that_is_not_utf8_is_simply_not_found)
{
    struct store *store = open_test_store("latin");
    int64_t count;

    assert_ok(commit_key(store, "caf\xc3\xa9", 1));
    assert_ok(
        store_select_integer(store, COUNT_KEYS " WHERE key_id = $1", VALUES(text_value("caf\xe9")), &count, &error));
    assert_that(count == 0);
    if (is_on_postgresql())
        assert_fails(commit_key(store, "caf\xe9", 1), REASON_STORE_ERROR, "not UTF-8");
    store_close(store);
}

START_TEST(a_reader_sees_one_moment_and_delays_no_writer)
{
    struct store *reader = open_test_store("moment");
    struct store *writer = open_test_store("moment");

    assert_ok(store_begin(reader, STORE_READ, &error));
    assert_that(integer_of(reader, COUNT_KEYS) == 0);
    assert_ok(commit_key(writer, "a", 1) && store_begin(writer, STORE_WRITE, &error) && add_key(writer, "b", 1));
    assert_that(integer_of(reader, COUNT_KEYS) == 0 && integer_of(writer, COUNT_KEYS) == 2);
    assert_ok(store_finish(reader, true, &error));
    assert_that(integer_of(reader, COUNT_KEYS) == 1);
    store_rollback(writer);
    assert_that(integer_of(writer, COUNT_KEYS) == 1);
    store_close(reader);
    store_close(writer);
}

START_TEST(a_failed_statement_fails_its_transaction_and_no_other)
{
    struct store *store = open_test_store("failure");
    bool ok = store_begin(store, STORE_WRITE, &error) && add_key(store, "a", 1) && add_key(store, "a", 2) &&
              add_key(store, "b", 3);

    assert_fails(store_finish(store, ok, &error), REASON_STORE_ERROR, "constraint");
    assert_that(strstr(error.message, "may or may not") == NULL && integer_of(store, COUNT_KEYS) == 0);
    assert_ok(commit_key(store, "a", 1));
    store_close(store);
}

START_TEST(a_transaction_that_the_engine_gave_up_writes_nothing_more)
{
    struct store *store = open_test_store("given up");
    const char *sql = is_on_postgresql() ? ADD_KEY : "INSERT OR ROLLBACK INTO compromised_keys VALUES ($1, $2)";
    bool added;

    assert_ok(store_begin(store, STORE_WRITE, &error) && add_key(store, "a", 1));
    assert_fails(store_has_row(store, sql, VALUES(text_value("a"), integer_value(2)), &added, &error),
                 REASON_STORE_ERROR, "constraint");
    assert_fails(add_key(store, "b", 1), REASON_STORE_ERROR, "already failed");
    assert_fails(store_finish(store, true, &error), REASON_STORE_ERROR, "already failed");
    assert_that(integer_of(store, COUNT_KEYS) == 0);
    store_close(store);
}

static void commit_script(struct store *store, const char *sql)
{
    assert_ok(store_finish(store, store_begin(store, STORE_WRITE, &error) && store->engine->script(store, sql, &error),
                           &error));
}

START_TEST(a_process_writes_nothing_once_another_has_made_the_schema_newer)
{
    struct store *newer = open_test_store("upgrade");
    struct store *older = open_test_store("upgrade");

    commit_script(newer, "INSERT INTO schema_version VALUES (2)");
    assert_fails(commit_key(older, "a", 1), REASON_STORE_ERROR, "upgrade stirca");
    assert_that(integer_of(older, COUNT_KEYS) == 0);
    store_close(older);
    store_close(newer);
}

START_TEST(an_interrupted_writer_does_not_wait_for_its_turn)
{
    struct store *first = open_test_store("turn");
    struct store *second = open_test_store("turn");

    assert_ok(store_begin(first, STORE_WRITE, &error));
    store_interrupt(second);
    assert_fails(commit_key(second, "a", 1), REASON_STORE_ERROR, is_on_postgresql() ? "given up" : "locked");
    store_close(first);
    store_close(second);
}

/* The rest is about a connection, which SQLite does not have. */
static void end_backend(int64_t process)
{
    struct store *other = open_test_store("");
    int64_t ignored;

    assert_ok(store_select_integer(other, "SELECT pg_terminate_backend($1::int, 60000)::int",
                                   VALUES(integer_value(process)), &ignored, &error));
    store_close(other);
}

#define OWN_BACKEND "SELECT pg_backend_pid()"

START_TEST(a_broken_connection_is_made_again_but_never_within_a_transaction)
{
    struct store *store = open_test_store("");
    int64_t count;

    end_backend(integer_of(store, OWN_BACKEND));
    end_backend(integer_of(store, OWN_BACKEND));
    assert_ok(commit_key(store, "a", 1) && store_begin(store, STORE_WRITE, &error) && add_key(store, "b", 1));
    end_backend(integer_of(store, OWN_BACKEND));
    assert_fails(store_select_integer(store, COUNT_KEYS, NO_VALUES, &count, &error), REASON_STORE_ERROR, "the store");
    assert_that(store_is_lost(store));
    assert_fails(add_key(store, "c", 1), REASON_STORE_ERROR, "already failed");
    assert_fails(store_finish(store, true, &error), REASON_STORE_ERROR, "already failed");
    assert_that(integer_of(store, COUNT_KEYS) == 1 && !store_is_lost(store));
    store_close(store);
}

START_TEST(a_new_connection_is_used_only_if_it_finds_the_same_history_and_schema)
{
    static const char *const cases[][2] = {
        {"UPDATE audit_log SET sha256 = 'another'", "without audit entry 1"},
        {"DELETE FROM audit_log", "without audit entry 1"},
        {"INSERT INTO audit_log VALUES (1, 'ours', '{}'); UPDATE schema_version SET version = 2", "upgrade stirca"},
    };
    struct store *other = open_test_store("");
    int64_t count;

    commit_script(other, "INSERT INTO audit_log VALUES (1, 'ours', '{}')");

    struct store *store = open_test_store("");
    end_backend(integer_of(store, OWN_BACKEND));
    end_backend(integer_of(store, OWN_BACKEND));
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        commit_script(other, cases[i][0]);
        assert_fails(store_select_integer(store, COUNT_KEYS, NO_VALUES, &count, &error), REASON_STORE_ERROR,
                     cases[i][1]);
        assert_fails(store_begin(store, STORE_READ, &error), REASON_STORE_ERROR, cases[i][1]);
        assert_that(store_is_lost(store));
    }
    store_close(store);
    store_close(other);
}

START_TEST(a_schema_that_is_made_later_does_not_change_the_writers_lock)
{
    struct database database;
    struct store *store;
    char own[DATABASE_URL_SIZE];

    make_test_database(&database);

    char *path = strrchr(database.url, 'D') + 1; /* after search_path%3D */
    snprintf(own, sizeof own, "%s", path);
    snprintf(path, sizeof database.url - (size_t)(path - database.url), "later,%.100s", own);
    assert_ok(postgresql_connect(&database, &store, &error));
    commit_script(store, "CREATE SCHEMA later");
    assert_that(integer_of(store, "SELECT count(*) WHERE current_schema() = 'later'") == 0);
    commit_script(store, "DROP SCHEMA later");
    store_close(store);
}

START_TEST(rows_that_break_off_are_not_taken_for_all)
{
    struct store *store = open_test_store("");
    const struct value values[] = {integer_value(500), {.type = VALUE_END}};

    add_versions(store, 500);

    int64_t backend = integer_of(store, OWN_BACKEND);
    struct rows rows = rows_select(store, SELECT_VERSIONS, values, &error);
    end_backend(backend);
    while (rows_next(&rows))
        continue;
    assert_fails(rows_end(&rows), REASON_STORE_ERROR, "the store");
    assert_counts_to(store, 500);
    store_close(store);
}

/* The tests' cluster has it off. */
START_TEST(a_commit_waits_for_the_disk_whatever_the_servers_default)
{
    struct store *store = open_test_store("");

    assert_that(integer_of(store, "SELECT count(*) FROM pg_settings WHERE name = 'synchronous_commit'"
                                  " AND setting = 'on' AND reset_val = 'off'") == 1);
    store_close(store);
}

START_TEST(a_writer_waits_its_turn_but_not_for_ever)
{
    struct store *first = open_test_store("");
    struct store *second = open_test_store("");

    (void)integer_of(second, "SELECT length(set_config('lock_timeout', '20ms', false))");
    assert_ok(store_begin(first, STORE_WRITE, &error));
    assert_fails(commit_key(second, "a", 1), REASON_STORE_ERROR, "another process has been writing");
    store_close(first);
    assert_ok(commit_key(second, "a", 1));
    store_close(second);
}

START_TEST(a_commit_without_an_answer_is_of_unknown_outcome)
{
    struct store *store = open_test_store("");

    assert_ok(store_begin(store, STORE_WRITE, &error) && add_key(store, "a", 1));
    end_backend(integer_of(store, OWN_BACKEND));
    assert_fails(store_finish(store, true, &error), REASON_STORE_ERROR, "may or may not have been made");
    store_close(store);
}

START_TEST(nothing_is_written_without_the_lock_or_after_an_interruption)
{
    struct store *store = open_test_store("");

    assert_fails(add_key(store, "a", 1), REASON_INTERNAL_ERROR, "one writer");
    store_interrupt(store);
    assert_fails(commit_key(store, "a", 1), REASON_STORE_ERROR, "given up");
    store_close(store);
}

TEST_SUITE("store engine", rows_come_whole_at_every_length_while_other_queries_run_between_them,
           text_sorts_by_its_bytes_and_values_come_back_as_they_were, text_that_is_not_utf8_is_simply_not_found,
           a_reader_sees_one_moment_and_delays_no_writer, a_failed_statement_fails_its_transaction_and_no_other,
           a_transaction_that_the_engine_gave_up_writes_nothing_more,
           a_process_writes_nothing_once_another_has_made_the_schema_newer,
           an_interrupted_writer_does_not_wait_for_its_turn,
           /* NULL ends the list */
           is_on_postgresql() ? a_broken_connection_is_made_again_but_never_within_a_transaction : NULL,
           a_new_connection_is_used_only_if_it_finds_the_same_history_and_schema,
           a_schema_that_is_made_later_does_not_change_the_writers_lock, rows_that_break_off_are_not_taken_for_all,
           a_commit_waits_for_the_disk_whatever_the_servers_default, a_writer_waits_its_turn_but_not_for_ever,
           a_commit_without_an_answer_is_of_unknown_outcome,
           nothing_is_written_without_the_lock_or_after_an_interruption)
