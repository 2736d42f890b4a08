#include "tnlist/base/on_demand.h"

#include <math.h>

#include "tests/support/test.h"

static struct {
    ON_DEMAND_POINTER(f, abs);
} maths;

START_TEST(a_loaded_function_can_be_called)
{
    const struct on_demand_function functions[] = {{"fabs", &maths.abs}};
    struct on_demand library = {"libm.so.6", "libc6", functions, COUNT_OF(functions), false};

    assert_ok(on_demand_load(&library, &error));
    assert_ok(on_demand_load(&library, &error));
    assert_that(maths.abs(-2.0) > 1.0);
}

START_TEST(a_missing_library_or_function_is_named)
{
    const struct on_demand_function functions[] = {{"no_such_function", &maths.abs}};
    struct on_demand absent = {"libabsent.so.1", "libabsent1", NULL, 0, false};
    struct on_demand too_old = {"libm.so.6", "libc6", functions, COUNT_OF(functions), false};

    assert_fails(on_demand_load(&absent, &error), REASON_INTERNAL_ERROR, "Debian package libabsent1");
    assert_fails(on_demand_load(&too_old, &error), REASON_INTERNAL_ERROR, "no_such_function");
    assert_fails(on_demand_load(&too_old, &error), REASON_INTERNAL_ERROR, "no_such_function");
}

TEST_SUITE("on demand", a_loaded_function_can_be_called, a_missing_library_or_function_is_named)
