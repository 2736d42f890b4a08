/* What every Check suite uses. A file named *_test.c is one program, and ends with TEST_SUITE. */
#pragma once

#include "tnlist/base/buffer.h"

/* Check has a deprecated macro by the name of ours. */
#pragma push_macro("fail")
#undef fail
#include <check.h>
#undef fail
#pragma pop_macro("fail")

/* Pass `&error` to the code under test; the assertions below read it. Each test runs in its own process. */
extern struct error error;

/* Unlike Check's own assertions, these cost nothing when they hold, so a property test can make millions. */
#define assert_that(condition) expect(condition, #condition, __FILE__, __LINE__)
#define assert_ok(call) expect(call, error.message, __FILE__, __LINE__)
#define assert_text(actual, expected) expect_text(actual, expected, true, __FILE__, __LINE__)
#define assert_contains(actual, part) expect_text(actual, part, false, __FILE__, __LINE__)

/* The call must fail for that reason, with those words in its message. */
#define assert_fails(call, reason, words) expect_failure(call, reason, words, __FILE__, __LINE__)

#define assert_hex(bytes, hex) expect_hex(bytes, hex, __FILE__, __LINE__)

#define TEST_SUITE(name, ...)                                                                                          \
    int main(void)                                                                                                     \
    {                                                                                                                  \
        return run_suite(name, (const TTest *const[]){__VA_ARGS__, NULL});                                             \
    }

/* The bytes that hexadecimal spells, spaces aside. They last until the test ends. */
struct bytes from_hex(const char *hex);

/* A path in a folder that is removed when the suite ends. It lasts until the test ends. */
const char *scratch_path(const char *name);

/* A seeded generator: the same seed gives the same values on every machine. */
uint64_t random_below(uint64_t *state, uint64_t bound);

_Noreturn void test_failed(const char *file, int line, const char *message);
void expect_failure(bool ok, enum reason reason, const char *words, const char *file, int line);
void expect_text(const char *actual, const char *expected, bool whole, const char *file, int line);
void expect_hex(struct bytes bytes, const char *hex, const char *file, int line);
int run_suite(const char *name, const TTest *const *tests);

/* Inline, so that the static analyser sees a test end at a failure. */
static inline void expect(bool ok, const char *message, const char *file, int line)
{
    if (!ok)
        test_failed(file, line, message);
}
