#include "ca/authority/authority.h"

#include <errno.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "ca/authority/location.h"

static void name_actor(char actor[HOLDER_SIZE])
{
    struct passwd entry;
    struct passwd *found = NULL;
    char room[4096];
    const char *invoker = getenv("SUDO_USER");
    int length = getpwuid_r(geteuid(), &entry, room, sizeof room, &found) == 0 && found != NULL
                     ? snprintf(actor, HOLDER_SIZE, "%.64s", found->pw_name)
                     : snprintf(actor, HOLDER_SIZE, "uid %u", geteuid());

    if (invoker != NULL)
        snprintf(actor + length, HOLDER_SIZE - (size_t)length, " (SUDO_USER %.64s)", invoker);
}

bool authority_read_settings(const char *folder, struct authority *authority, struct error *error)
{
    struct buffer text = {0};
    char path[PATH_MAX];

    *authority = (struct authority){0};
    name_actor(authority->actor);
    if (!path_join(folder, CONFIGURATION_FILE, path, error))
        return false;
    if (access(path, F_OK) != 0 && errno != EACCES)
        return fail(error, REASON_NOT_FOUND,
                    "there is no CA in %s (no %s); check --dir, or create one with `stirca init`", folder,
                    CONFIGURATION_FILE);
    snprintf(authority->folder, sizeof authority->folder, "%s", folder);

    bool ok =
        file_read_text(path, LIMIT_SMALL_FILE_SIZE, &text, error) &&
        (configuration_parse(buffer_bytes(&text), &authority->configuration, error) || fail_in(error, "%s", path));
    buffer_free(&text);
    return ok;
}

/* A policy under a mistyped name would silently not apply. */
static bool check_policy_names(const struct authority *authority, struct error *error)
{
    const struct configuration *configuration = &authority->configuration;
    struct issuer_row row;

    for (size_t i = 0; i < configuration->policy_count; i++) {
        const char *name = configuration->policies[i].name;
        if (!issuers_find(authority->store, name, 0, &row, error))
            return false;
        if (row.id == 0)
            return fail(error, REASON_INPUT_INVALID, "%s has a section [issuer %s], but the CA has no such issuer",
                        CONFIGURATION_FILE, name);
    }
    return true;
}

/* Every CA has an audit certificate of its own from the start, both in its folder and in its store. */
static bool check_same_ca(const struct authority *authority, struct store *store, struct error *error)
{
    struct chain own = {0};
    struct record record = {0};
    char path[PATH_MAX];
    char serial[SERIAL_TEXT_SIZE];
    bool ok = path_join(authority->folder, AUDIT_FILE, path, error) && chain_load(path, &own, error) &&
              (records_find(store, serial_format(own.items[0].serial, serial), &record, error) ||
               error->reason == REASON_NOT_FOUND) &&
              (bytes_equal(buffer_bytes(&record.der), own.items[0].der) ||
               fail(error, REASON_STORE_ERROR,
                    "the store %s holds another CA than the one whose keys are in %s; correct [store] url "
                    "in " CONFIGURATION_FILE,
                    authority->configuration.store_url, authority->folder));

    record_free(&record);
    chain_free(&own);
    return ok;
}

static bool connect_to_database(const struct authority *authority, struct store **store, struct error *error)
{
    struct database database = {0};

    snprintf(database.url, sizeof database.url, "%s", authority->configuration.store_url);

    bool ok = location_read_password(authority->folder, &database, error) && store_connect(&database, store, error) &&
              check_same_ca(authority, *store, error);
    database_free(&database);
    if (!ok) {
        store_close(*store);
        *store = NULL;
    }
    return ok;
}

bool authority_connect(const struct authority *authority, struct store **store, struct error *error)
{
    char path[PATH_MAX];

    *store = NULL;
    if (authority->configuration.store_url[0] != '\0')
        return connect_to_database(authority, store, error);
    return path_join(authority->folder, STORE_FILE, path, error) && store_open(path, store, error);
}

bool authority_open(const char *folder, struct authority *authority, struct error *error)
{
    return authority_read_settings(folder, authority, error) &&
           authority_connect(authority, &authority->store, error) && check_policy_names(authority, error);
}

bool authority_create(const char *folder, const struct configuration *configuration, struct authority *authority,
                      struct error *error)
{
    struct buffer text = {0};
    char path[PATH_MAX];

    *authority = (struct authority){0};
    configuration_write(configuration, &text);

    bool ok = buffer_check(&text, error) && path_join(folder, CONFIGURATION_FILE, path, error) &&
              file_write(path, buffer_bytes(&text), FILE_PUBLIC, error) &&
              authority_read_settings(folder, authority, error) && path_join(folder, STORE_FILE, path, error) &&
              store_create(path, &authority->store, error);
    buffer_free(&text);
    return ok;
}

void authority_close(struct authority *authority)
{
    store_close(authority->store);
    authority->store = NULL;
    configuration_free(&authority->configuration);
}
