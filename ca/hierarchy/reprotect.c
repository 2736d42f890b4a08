#include "ca/hierarchy/reprotect.h"

#include <stdlib.h>

#include "ca/audit/entry.h"

static bool add_file(const struct authority *authority, const char *location, struct strings *paths,
                     struct strings *offline, struct error *error)
{
    char path[PATH_MAX];

    return key_location_is_token(location) || (folder_locate(authority->folder, location, path, error) &&
                                               strings_add(file_exists(path) ? paths : offline, bytes_of(path), error));
}

bool reprotect_find_files(struct authority *authority, struct strings *paths, struct strings *offline,
                          struct error *error)
{
    struct issuer_rows rows = {0};
    bool ok = issuers_all(authority->store, &rows, error);

    for (size_t i = 0; ok && i < rows.count; i++)
        ok = add_file(authority, rows.items[i].key_location, paths, offline, error);
    free(rows.items);
    return ok && add_file(authority, AUDIT_KEY_FILE, paths, offline, error);
}

static bool give_password(void *password, enum password_use use, const char *what, struct buffer *answer,
                          struct error *error)
{
    (void)use;
    (void)what;
    buffer_append(answer, buffer_bytes(password));
    return buffer_check(answer, error);
}

static bool open_with_either(const char *path, const struct password_source *old, const struct password_source *new,
                             struct private_key *key, struct error *error)
{
    struct error second_error;

    if (key_location_is_token(path))
        return fail(error, REASON_USAGE,
                    "a token's PIN is changed with its own tools, such as `p11tool --initialize-pin`");
    if (key_load(path, old, key, error))
        return true;
    key_free(key);
    return key_load(path, new, key, &second_error);
}

bool reprotect_files(const struct strings *paths, const struct password_source *old, struct buffer *new_password,
                     struct error *error)
{
    const struct password_source new = {give_password, new_password};
    struct private_key *keys = calloc(paths->count + 1, sizeof *keys);
    bool ok = true;

    if (keys == NULL)
        return fail_memory(error);
    for (size_t i = 0; ok && i < paths->count; i++)
        ok = open_with_either(paths->items[i], old, &new, &keys[i], error);
    for (size_t i = 0; ok && i < paths->count; i++)
        ok = key_save(&keys[i], paths->items[i], FILE_SECRET_REPLACING, &new, error);
    for (size_t i = 0; i < paths->count; i++)
        key_free(&keys[i]);
    free(keys);
    return ok;
}

bool reprotect_log(struct authority *authority, const struct strings *paths, bool is_encrypted, int64_t now,
                   struct error *error)
{
    struct audit_entry entry;
    bool ok =
        store_begin(authority->store, STORE_WRITE, error) && audit_begin(authority, "password", now, &entry, error);

    if (ok) {
        json_write_strings(&entry.json, "keys", paths);
        json_write_boolean(&entry.json, "encrypted", is_encrypted);
        ok = audit_end(authority, &entry, true, error);
    }
    return store_finish(authority->store, ok, error);
}
