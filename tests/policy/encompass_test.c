#include "policy/encompass.h"

#include "tests/support/test.h"

static struct spc_map map;

static void add_range(struct tn_set *set, struct bytes text)
{
    struct tn_range range;
    struct bytes first = bytes_split(&text, '-');

    assert_that(tn_parse(first, &range.first) && tn_parse(text.size > 0 ? text : first, &range.last));
    assert_ok(tn_set_add(set, range, &error));
}

/* Words such as "100-199", "250" and, for an SPC, "A". */
static struct tn_list list_of(const char *words)
{
    struct tn_list list = {0};

    for (struct bytes rest = bytes_of(words); rest.size > 0;) {
        struct bytes word = bytes_split(&rest, ' ');
        if (word.data[0] >= 'A')
            assert_ok(tn_list_add_spc(&list, word, &error));
        else
            add_range(&list.numbers, word);
    }
    tn_list_normalize(&list);
    return list;
}

static bool check(const char *child_words, const char *parent_words)
{
    struct tn_list child = list_of(child_words);
    struct tn_list parent = list_of(parent_words);
    bool ok = encompass_check(&child, &parent, "Parent", map.count > 0 ? &map : NULL, &error);

    tn_list_free(&child);
    tn_list_free(&parent);
    return ok;
}

static void assign(const char *spc, const char *range)
{
    struct tn_set *numbers;

    assert_ok(spc_map_entry(&map, bytes_of(spc), &numbers, &error));
    add_range(numbers, bytes_of(range));
    spc_map_normalize(&map);
}

START_TEST(a_scope_is_the_union_of_its_entries)
{
    assert_ok(check("100-199", "100-199"));
    assert_ok(check("150-250 300", "200-299 100-199 300"));
}
END_TEST

START_TEST(a_refusal_lists_what_falls_outside)
{
    assert_fails(check("190-210 500", "100-199"), REASON_NOT_ENCOMPASSED, "200..210, 500 are outside");
    assert_fails(check("0150", "100-199"), REASON_NOT_ENCOMPASSED, "0150 is outside the numbers of \"Parent\"");
}
END_TEST

START_TEST(an_spc_must_be_the_parents_too)
{
    assign("A", "100-199");
    assert_ok(check("A", "A B"));
    assert_fails(check("A", "B"), REASON_NOT_ENCOMPASSED, "SPC A");
    assert_fails(check("A", "100-199"), REASON_NOT_ENCOMPASSED, "SPC A");
}
END_TEST

START_TEST(numbers_under_an_spc_need_the_map)
{
    assert_fails(check("150 250", "A 200-299"), REASON_SCOPE_UNKNOWN, "covers 150 (");
    assign("A", "100-149");
    assign("B", "150-199");
    assert_ok(check("100-299", "A B C 200-299"));
    assert_fails(check("100-200", "A B"), REASON_NOT_ENCOMPASSED, "200 is outside");
    assert_fails(check("100-200", "A B C"), REASON_SCOPE_UNKNOWN, "SPC C");
}
END_TEST

TEST_SUITE("encompassing", a_scope_is_the_union_of_its_entries, a_refusal_lists_what_falls_outside,
           an_spc_must_be_the_parents_too, numbers_under_an_spc_need_the_map)
