/* The set algebra, against a model with one flag for each number. */
#include "tnlist/set.h"

#include "tests/support/test.h"

/* Every number of one to three digits, so that the ends of each length are met. */
enum {
    UNIVERSE = 2000,
    ROUNDS = 300
};

struct sample {
    struct tn_set set;
    bool has[UNIVERSE];
};

static void make_sample(uint64_t *seed, struct sample *sample)
{
    static const tn_t lowest[] = {10, 100, 1000};

    *sample = (struct sample){0};
    for (uint64_t count = random_below(seed, 150), widest = 1 + random_below(seed, 30); count > 0; count--) {
        tn_t base = lowest[random_below(seed, 10) < 8 ? 2 : random_below(seed, 2)];
        struct tn_range range = {.first = base + random_below(seed, base)};
        range.last = range.first + random_below(seed, widest);
        if (range.last > tn_last_of_length(range.first))
            range.last = tn_last_of_length(range.first);
        assert_ok(tn_set_add(&sample->set, range, &error));
        for (tn_t number = range.first; number <= range.last; number++)
            sample->has[number] = true;
    }
    tn_set_normalize(&sample->set);
}

static void assert_normal(const struct tn_set *set)
{
    for (size_t i = 0; i < set->count; i++) {
        assert_that(set->ranges[i].first <= set->ranges[i].last);
        assert_that(set->ranges[i].last <= tn_last_of_length(set->ranges[i].first));
        assert_that(i == 0 || set->ranges[i - 1].last + 1 < set->ranges[i].first);
    }
}

static void check_pair(const struct sample *left, const struct sample *right)
{
    struct tn_set either = {0};
    struct tn_set both = {0};
    struct tn_set only = {0};
    uint64_t size = 0;

    assert_ok(tn_set_union(&left->set, &right->set, &either, &error));
    assert_ok(tn_set_intersect(&left->set, &right->set, &both, &error));
    assert_ok(tn_set_subtract(&left->set, &right->set, &only, &error));
    for (tn_t number = 0; number < UNIVERSE; number++) {
        size += left->has[number];
        assert_that(tn_set_contains(&left->set, number) == left->has[number]);
        assert_that(tn_set_contains(&either, number) == (left->has[number] || right->has[number]));
        assert_that(tn_set_contains(&both, number) == (left->has[number] && right->has[number]));
        assert_that(tn_set_contains(&only, number) == (left->has[number] && !right->has[number]));
    }
    assert_that(tn_set_size(&left->set) == size);
    assert_that(tn_set_within(&left->set, &right->set) == (only.count == 0));
    assert_that(tn_set_within(&both, &right->set) && tn_set_within(&left->set, &either));
    assert_normal(&left->set);
    assert_normal(&either);
    assert_normal(&both);
    assert_normal(&only);
    tn_set_free(&either);
    tn_set_free(&both);
    tn_set_free(&only);
}

START_TEST(algebra_agrees_with_the_model)
{
    uint64_t seed = 8226;
    struct sample left;
    struct sample right;

    for (int round = 0; round < ROUNDS; round++) {
        make_sample(&seed, &left);
        make_sample(&seed, &right);
        check_pair(&left, &right);
        tn_set_free(&left.set);
        tn_set_free(&right.set);
    }
}

START_TEST(many_scattered_numbers_are_sorted_without_loss)
{
    struct tn_set set = {0};
    uint64_t seed = 1;

    for (int i = 0; i < 50000; i++) {
        tn_t number = UINT64_C(112000000000) + random_below(&seed, 8000000000);
        assert_ok(tn_set_add(&set, (struct tn_range){number, number}, &error));
    }
    tn_set_normalize(&set);
    assert_normal(&set);
    seed = 1;
    for (int i = 0; i < 50000; i++)
        assert_that(tn_set_contains(&set, UINT64_C(112000000000) + random_below(&seed, 8000000000)));
    assert_that(tn_set_size(&set) <= 50000);
    tn_set_free(&set);
}

START_TEST(numbers_are_strings_and_only_digits_have_neighbours)
{
    static const char *const texts[] = {"99", "000", "123", "0123", "999999999999999", "*67", "*68", "###############"};
    struct tn_set set = {0};
    char text[TN_TEXT_SIZE];
    tn_t number;

    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        assert_that(tn_parse(bytes_of(texts[i]), &number));
        assert_text(tn_format(number, text), texts[i]);
        assert_ok(tn_set_add(&set, (struct tn_range){number, number}, &error));
    }
    tn_set_normalize(&set);
    assert_that(set.count == COUNT_OF(texts));
    assert_that(!tn_parse(bytes_of(""), &number) && !tn_parse(bytes_of("+1"), &number));
    assert_that(!tn_parse(bytes_of("1234567890123456"), &number));
    tn_set_free(&set);
}

START_TEST(a_description_counts_what_it_leaves_out)
{
    struct tn_set set = {0};
    char text[TN_SET_TEXT_SIZE];

    for (tn_t first = 1100; first < 1220; first += 10)
        assert_ok(tn_set_add(&set, (struct tn_range){first, first + 1}, &error));
    assert_contains(tn_set_describe(&set, text), "100..101, 110..111, ");
    assert_contains(text, "190..191 and 4 more numbers");
    tn_set_free(&set);
}

TEST_SUITE("tnlist/set", algebra_agrees_with_the_model, many_scattered_numbers_are_sorted_without_loss,
           numbers_are_strings_and_only_digits_have_neighbours, a_description_counts_what_it_leaves_out)
