#include "delegate/fetch/response.h"
#include "tests/support/test.h"

enum {
    RECEIVED = 784111777, /* Sun, 06 Nov 1994 08:49:37 GMT */
    UNSTATED = 300,
};

START_TEST(the_headers_decide_the_lifetime)
{
    static const struct {
        struct response response;
        int64_t lifetime;
    } cases[] = {
        {{.status = 200}, UNSTATED},
        {{.cache_control = "public, immutable"}, UNSTATED},
        {{.cache_control = "public, MAX-AGE=60"}, 60},
        {{.cache_control = "max-age=\"60\""}, 60},
        {{.cache_control = "s-maxage=5, max-age=60", .age = "20"}, 40},
        {{.cache_control = "max-age=60", .age = "61"}, 0},
        {{.cache_control = "max-age=60, no-cache"}, 0},
        {{.cache_control = "no-store"}, 0},
        {{.cache_control = "max-age=-1"}, 0},
        {{.cache_control = "max-age=\""}, 0},
        {{.cache_control = "max-age=60", .expires = "0"}, 60},
        {{.expires = "0"}, 0},
        {{.expires = "Sun, 06 Nov 1994 08:50:37 GMT"}, 60},
        {{.expires = "Sun, 06 Nov 1994 08:50:37 GMT", .date = "Sun, 06 Nov 1994 08:50:27 GMT"}, 10},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++)
        ck_assert_int_eq(response_lifetime(&cases[i].response, RECEIVED, UNSTATED), cases[i].lifetime);
}
END_TEST

START_TEST(a_type_may_have_parameters)
{
    struct response response = {.content_type = "Application/PKIX-CRL ; charset=binary"};

    assert_that(response_has_type(&response, "application/pkix-crl"));
    assert_that(!response_has_type(&response, "application/pkix"));
}
END_TEST

TEST_SUITE("responses", the_headers_decide_the_lifetime, a_type_may_have_parameters)
