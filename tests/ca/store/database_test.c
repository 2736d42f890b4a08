#include "ca/store/database.h"

#include <string.h>

#include "tests/support/test.h"

START_TEST(a_password_is_taken_out_wherever_it_was_typed)
{
    static const char *const cases[][3] = {
        {"postgresql://u@h:1/d", "postgresql://u@h:1/d", ""},
        {" POSTGRES://u:secret@h/d\n", "postgres://u@h/d", "secret"},
        {"postgresql://u:p%40%2fs%s@[::1]:1,h:2/d", "postgresql://u@[::1]:1,h:2/d", "p@/s%s"},
        {"postgresql://u:p@s:s?w#d &@h/d", "postgresql://u@h/d", "p@s:s?w#d &"},
        {"postgresql://u@server:secret@h/d", "postgresql://u%40server@h/d", "secret"},
        {"postgresql://:secret@h", "postgresql://h", "secret"},
        {"postgresql://u:secret@/d?host=/run/x", "postgresql://u@/d?host=/run/x", "secret"},
        {"postgresql://h/d?password=a=b/c@d&sslmode=require", "postgresql://h/d?sslmode=require", "a=b/c@d"},
        {"postgresql://h?user=u&password=a@b", "postgresql://h?user=u", "a@b"},
        {"postgresql://u:one@h/d?pass%77ord=two&", "postgresql://u@h/d", "two"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct database database = {0};
        assert_ok(database_parse(cases[i][0], &database, &error));
        assert_text(database.url, cases[i][1]);
        assert_text(buffer_text(&database.password), cases[i][2]);
        database_free(&database);
    }
}

START_TEST(an_ambiguous_url_is_refused_and_not_repeated)
{
    static const char *const cases[][2] = {
        {"host=h password=secret", "must be a URL"},
        {"mysql://u:secret@h/d", "must be a URL"},
        {"postgresql://u:sec/secret@h/d", "%2F"},
        {"postgresql://u:12/secret@h/d", "%2F"},
        {"postgresql://u:12/a?secret@h/d", "%2F"},
        {"postgresql://u:secret/d", "not of the form"},
        {"postgresql://u:secret%0a@h/d", "line end"},
        {"postgresql://h/d?sslpassword=secret", "service file"},
        {"postgresql://h/d?scram_client_key=secret", "service file"},
        {"postgresql://u%3Asecret@h/d", "a plain :"},
        {"postgresql://u;secret@h/d", "a plain :"},
        {"postgresql://h/d password=secret", "%20"},
        {"postgresql://h/d&password=secret", "after a ?"},
        {"postgresql://h/d?user=u;password=secret", "after a ?"},
        {"postgresql://h/d?user=u?Password=secret", "after a ?"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct database database = {0};
        assert_fails(database_parse(cases[i][0], &database, &error), REASON_INPUT_INVALID, cases[i][1]);
        assert_that(strstr(error.message, "secret") == NULL && database.url[0] == '\0');
        database_free(&database);
    }
}

TEST_SUITE("database URLs", a_password_is_taken_out_wherever_it_was_typed, an_ambiguous_url_is_refused_and_not_repeated)
