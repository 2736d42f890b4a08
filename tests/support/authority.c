#include "tests/support/authority.h"

#include "tests/support/stores.h"
#include "tests/support/test.h"

static bool no_password(void *context, enum password_use use, const char *what, struct buffer *password,
                        struct error *failure)
{
    (void)context;
    (void)password;
    return use == PASSWORD_TO_PROTECT || fail(failure, REASON_KEY_ERROR, "%s is encrypted", what);
}

const struct password_source no_passwords = {no_password, NULL};

void open_test_authority(int64_t now, struct authority *authority)
{
    struct configuration configuration;
    struct strings warnings = {0};
    struct migration migration = {0};
    struct founding founding = {.folder = scratch_path("ca"),
                                .configuration = &configuration,
                                .migration = &migration,
                                .organization = "Example CA",
                                .country = "US",
                                .key_choice = {KEY_P256, 0},
                                .passwords = &no_passwords};

    make_test_database(&migration.database);
    configuration_init(&configuration);
    assert_ok(configuration_set(&configuration, "ca", "url", "https://ca.example.com", &error));
    assert_ok(found_authority(&founding, now, &warnings, &error));
    ck_assert_uint_eq(warnings.count, 0);
    migration_free(&migration);
    assert_ok(authority_open(founding.folder, authority, &error));
}
