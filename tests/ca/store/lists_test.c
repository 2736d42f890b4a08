#include "ca/store/lists.h"

#include "ca/store/inventory.h"
#include "ca/store/issuers.h"
#include "ca/store/list_history.h"
#include "ca/store/range_batch.h"
#include "ca/store/range_scan.h"
#include "tests/support/stores.h"
#include "tests/support/test.h"
#include "tnlist/base/limits.h"
#include "tnlist/codec.h"

#define BASE UINT64_C(112025550000)

enum {
    ROUNDS = 150,
    UNIVERSE = 600,
};

static struct store *begin_store(const char *name)
{
    struct store *store = open_test_store(name);

    assert_ok(store_begin(store, STORE_WRITE, &error));
    return store;
}

static struct tn_list random_list(uint64_t *seed)
{
    struct tn_list list = {0};

    for (uint64_t count = 1 + random_below(seed, 30); count > 0; count--) {
        tn_t first = BASE + random_below(seed, UNIVERSE);
        uint64_t width = random_below(seed, random_below(seed, 10) == 0 ? 300 : 3);
        assert_ok(tn_set_add(&list.numbers, (struct tn_range){first, first + width}, &error));
    }
    if (random_below(seed, 3) == 0)
        assert_ok(tn_list_add_spc(&list, bytes_of(random_below(seed, 2) == 0 ? "123A" : "456B"), &error));
    tn_list_normalize(&list);
    return list;
}

static struct tn_list changed(const struct tn_list *list, enum change_kind kind, const struct tn_list *given)
{
    struct tn_list result = {0};

    assert_ok(tn_list_combine(kind == CHANGE_REPLACE ? given : list, kind == CHANGE_REMOVE ? TN_DIFFERENCE : TN_UNION,
                              given, &result, &error));
    return result;
}

static void assert_served_as(struct store *store, int64_t id, const struct tn_list *list)
{
    struct buffer served = {0};
    struct buffer expected = {0};
    struct tn_reader reader;
    int64_t size;

    assert_ok(lists_encode(store, id, &served, &error) && tn_list_encode(list, &expected, &error));
    assert_that(bytes_equal(buffer_bytes(&served), buffer_bytes(&expected)));
    assert_ok(tn_reader_open(&reader, buffer_bytes(&served), &error) &&
              store_select_integer(store, "SELECT entries_size FROM lists", NO_VALUES, &size, &error));
    assert_that((size_t)size == reader.rest.size);
    buffer_free(&served);
    buffer_free(&expected);
}

static bool check_history(void *versions, int64_t version, int64_t created_at, const struct change *change,
                          struct error *unused)
{
    const struct tn_list *list = (const struct tn_list *)versions + version;
    struct change expected = {changed(list, CHANGE_REMOVE, list - 1), changed(list - 1, CHANGE_REMOVE, list)};

    (void)unused;
    assert_that(created_at == 1000); /* though the clock went back */
    assert_that(tn_list_equal(&change->added, &expected.added) && tn_list_equal(&change->removed, &expected.removed));
    change_free(&expected);
    return true;
}

START_TEST(every_version_of_a_list_matches_set_algebra)
{
    static struct tn_list versions[ROUNDS + 2];
    struct store *store = begin_store("lists.db");
    uint64_t seed = 1;
    int64_t newest = 1;
    int64_t id;

    versions[1] = random_list(&seed);
    assert_ok(lists_add(store, &versions[1], "name", "url", 1000, &id, &error));
    for (int round = 0; round < ROUNDS; round++) {
        enum change_kind kind = (enum change_kind)random_below(&seed, 3);
        struct tn_list given =
            round % 25 == 0 ? changed(&versions[newest], CHANGE_ADD, &versions[0]) : random_list(&seed);
        struct tn_list next = changed(&versions[newest], kind, &given);
        struct change change = {0};
        bool would_empty;
        assert_ok(lists_compare(store, id, kind, &given, &change, &error) &&
                  lists_would_empty(store, id, &change, &would_empty, &error));
        assert_that(would_empty == tn_list_is_empty(&next));
        assert_that(change_is_empty(&change) == tn_list_equal(&next, &versions[newest]));
        if (!would_empty) {
            assert_ok(lists_apply(store, id, &change, 999, &newest, &error));
            assert_served_as(store, id, &next);
            versions[newest] = next;
        }
        change_free(&change);
        tn_list_free(&given);
    }
    assert_ok(list_versions_each(store, id, check_history, versions, &error));
    for (int64_t version = 1; version <= newest + 1 && version < ROUNDS + 2; version++) {
        struct tn_list read = {0};
        assert_ok(list_version_read(store, id, version, &read, &error));
        assert_that(tn_list_equal(&read, &versions[version]));
        tn_list_free(&read);
        tn_list_free(&versions[version]);
    }
    store_close(store);
}
END_TEST

START_TEST(a_list_grows_up_to_its_limit_and_no_further)
{
    struct store *store = begin_store("limit.db");
    struct tn_range ranges[] = {{UINT64_C(199999999000), UINT64_C(199999999999)}, {BASE, BASE}, {BASE + 2, BASE + 2}};
    const struct tn_list all_nines = {.numbers = {&ranges[0], 1}};
    int64_t version;
    int64_t id;

    assert_ok(lists_add(store, &all_nines, "name", "url", 1, &id, &error));
    assert_served_as(store, id, &all_nines);
    assert_ok(store_execute(store, "UPDATE lists SET entries_size = $1",
                            VALUES(integer_value(LIMIT_TN_LIST_SIZE - 6 - 15)), &error));
    assert_ok(lists_apply(store, id, &(struct change){.added.numbers = {&ranges[1], 1}}, 1, &version, &error));
    assert_fails(lists_apply(store, id, &(struct change){.added.numbers = {&ranges[2], 1}}, 1, &version, &error),
                 REASON_REQUEST_INVALID, "limit of 256 MiB");
    store_close(store);
}
END_TEST

static bool check_next_range(void *rest, struct tn_range range, struct error *unused)
{
    struct tn_set *expected = rest;

    (void)unused;
    assert_that(expected->count > 0 && expected->ranges->first == range.first && expected->ranges->last == range.last);
    *expected = (struct tn_set){expected->ranges + 1, expected->count - 1};
    return true;
}

START_TEST(an_inventory_stays_in_normal_form)
{
    struct store *store = begin_store("inventory.db");
    struct tn_list model = {0};
    uint64_t seed = 2;

    for (int round = 0; round < ROUNDS; round++) {
        enum change_kind kind = (enum change_kind)random_below(&seed, 3);
        struct tn_list given = random_list(&seed);
        struct tn_list next = changed(&model, kind, &given);
        struct tn_set rest = next.numbers;
        struct change change = {0};
        assert_ok(inventory_compare(store, "123A", kind, &given.numbers, &change, &error) &&
                  inventory_apply(store, "123A", &change, &error) &&
                  inventory_each(store, "123A", check_next_range, &rest, &error));
        assert_that(rest.count == 0);
        change_free(&change);
        tn_list_free(&given);
        tn_list_free(&model);
        model = next;
    }
    tn_list_free(&model);
    store_close(store);
}
END_TEST

static bool count_visit(void *count, struct tn_range range, struct rows *rows, struct error *unused)
{
    (void)range;
    (void)rows;
    (void)unused;
    ++*(size_t *)count;
    return true;
}

START_TEST(the_index_finds_each_range_that_meets_the_numbers_once)
{
    struct store *store = begin_store("index.db");
    struct tn_list lists[40];
    uint64_t seed = 3;
    int64_t id;

    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        lists[i] = random_list(&seed);
        assert_ok(lists_add(store, &lists[i], NULL, NULL, 1, &id, &error));
    }
    for (int round = 0; round < ROUNDS; round++) {
        struct tn_list wanted = random_list(&seed);
        size_t expected = 0;
        size_t visited = 0;
        for (size_t i = 0; i < COUNT_OF(lists); i++) {
            for (size_t j = 0; j < lists[i].numbers.count; j++) {
                struct tn_set common = {0};
                assert_ok(tn_set_intersect(&(struct tn_set){&lists[i].numbers.ranges[j], 1}, &wanted.numbers, &common,
                                           &error));
                expected += common.count > 0;
                tn_set_free(&common);
            }
        }
        assert_ok(range_scan_all_lists(store, &wanted.numbers, count_visit, &visited, &error));
        assert_that(visited == expected);
        tn_list_free(&wanted);
    }
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        tn_list_free(&lists[i]);
    store_close(store);
}
END_TEST

#define ADD_CERTIFICATE                                                                                                \
    "INSERT INTO certificates (id, serial, kind, imported, issuer_id, holder, issued_at, not_after, list_id)"          \
    " VALUES ($1 + 1, CAST($1 AS TEXT), 'signer', 0, $2, $3, 0, 9, nullif($1, 0))"

/* Every third list is the asker's own. The ranges of all of them alternate, and those of the last run on alone. */
START_TEST(what_others_hold_is_found_among_more_lists_and_ranges_than_a_batch_takes)
{
    const tn_t first = 1000000;
    const tn_t lists = 2 * BATCH_LISTS + 3;
    struct store *store = open_test_store("overlap");
    struct issuer_row issuer = {.name = "main", .generation = 1, .certificate_id = 1, .key_location = "key"};
    struct tn_set expected = {0};
    struct tn_set held = {0};
    int64_t id;

    assert_ok(
        store_begin(store, STORE_WRITE, &error) &&
        store_execute(store, ADD_CERTIFICATE, VALUES(integer_value(0), optional_value(0), text_value("")), &error) &&
        issuers_add(store, &issuer, &error));
    for (tn_t i = 0; i < lists; i++) {
        struct tn_list list = {0};
        for (tn_t turn = 0; turn < (i + 1 < lists ? 3 : BATCH_RANGES + 9); turn++) {
            struct tn_range range = {first + 2 * (turn * lists + i), first + 2 * (turn * lists + i)};
            assert_ok(tn_set_add(&list.numbers, range, &error) && (i % 3 == 0 || tn_set_add(&expected, range, &error)));
        }
        assert_ok(
            lists_add(store, &list, NULL, NULL, 0, &id, &error) &&
            store_execute(store, ADD_CERTIFICATE,
                          VALUES(integer_value(id), integer_value(issuer.id), text_value(i % 3 == 0 ? "own" : "other")),
                          &error));
        tn_list_free(&list);
    }
    tn_set_normalize(&expected);
    assert_ok(lists_find_overlap(store, &(struct overlap_query){"main", "own", 1},
                                 &(struct tn_set){&(struct tn_range){first, 2 * first}, 1}, &held, &id, &error));
    assert_that(id == (int64_t)lists + 1 && tn_set_within(&held, &expected) && tn_set_within(&expected, &held));
    tn_set_free(&expected);
    tn_set_free(&held);
    store_close(store);
}

TEST_SUITE("stored lists", every_version_of_a_list_matches_set_algebra, a_list_grows_up_to_its_limit_and_no_further,
           an_inventory_stays_in_normal_form, the_index_finds_each_range_that_meets_the_numbers_once,
           what_others_hold_is_found_among_more_lists_and_ranges_than_a_batch_takes)
