#include "tests/support/test.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tnlist/base/encoding.h"

enum {
    HUNG_SECONDS = 300,
    MOST_KEPT = 4096,
};

struct error error;
static char scratch_folder[] = "/tmp/stirca-test-XXXXXX";

/* A buffer that stays reachable, so that the leak checker lets it be. */
static struct buffer *kept_buffer(void)
{
    static struct buffer kept[MOST_KEPT];
    static size_t count;

    ck_assert_uint_lt(count, MOST_KEPT);
    return &kept[count++];
}

void test_failed(const char *file, int line, const char *message)
{
    _ck_assert_failed(file, line, "failed", "%s", message);
    abort();
}

void expect_failure(bool ok, enum reason reason, const char *words, const char *file, int line)
{
    struct error report;

    if (!ok && error.reason == reason && strstr(error.message, words) != NULL)
        return;
    error_set(&report, reason, "expected %s with \"%s\", got %s: %s", reason_name(reason), words,
              ok ? "success" : reason_name(error.reason), ok ? "" : error.message);
    test_failed(file, line, report.message);
}

void expect_text(const char *actual, const char *expected, bool whole, const char *file, int line)
{
    struct error report;

    if (actual != NULL && (whole ? strcmp(actual, expected) == 0 : strstr(actual, expected) != NULL))
        return;
    error_set(&report, REASON_NONE, "expected \"%s\", got \"%s\"", expected, actual != NULL ? actual : "(NULL)");
    test_failed(file, line, report.message);
}

struct bytes from_hex(const char *hex)
{
    struct buffer *bytes = kept_buffer();

    for (struct bytes rest = bytes_of(hex); rest.size > 0;)
        ck_assert(hex_decode(bytes, bytes_split(&rest, ' ')));
    return buffer_bytes(bytes);
}

void expect_hex(struct bytes bytes, const char *hex, const char *file, int line)
{
    if (bytes_equal(bytes, from_hex(hex)))
        return;

    struct buffer *message = kept_buffer();
    buffer_printf(message, "expected %s, got ", hex);
    hex_encode(message, bytes_take(bytes, 500));
    test_failed(file, line, buffer_text(message));
}

const char *scratch_path(const char *name)
{
    struct buffer *path = kept_buffer();

    buffer_printf(path, "%s/%ld-%s", scratch_folder, (long)getpid(), name);
    return buffer_text(path);
}

/* SplitMix64 */
uint64_t random_below(uint64_t *state, uint64_t bound)
{
    uint64_t value = *state += UINT64_C(0x9e3779b97f4a7c15);

    value = (value ^ value >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    value = (value ^ value >> 27) * UINT64_C(0x94d049bb133111eb);
    return (value ^ value >> 31) % bound;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *position)
{
    (void)status;
    (void)kind;
    (void)position;
    return remove(path);
}

int run_suite(const char *name, const TTest *const *tests)
{
    if (mkdtemp(scratch_folder) == NULL)
        return EXIT_FAILURE;

    Suite *suite = suite_create(name);
    TCase *all = tcase_create(name);
    tcase_set_timeout(all, HUNG_SECONDS);
    for (; *tests != NULL; tests++)
        tcase_add_test(all, *tests);
    suite_add_tcase(suite, all);

    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    int failures = srunner_ntests_failed(runner);
    srunner_free(runner);
    nftw(scratch_folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
