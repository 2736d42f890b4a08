#include "ca/api/wallet.h"

#include <dirent.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tnlist/base/array.h"
#include "tnlist/base/limits.h"

#define LAYOUT "a credential is NAME.pem (the chain), NAME.key and NAME.x5u (the chain's URL)"

struct entry_files {
    char chain[PATH_MAX];
    char key[PATH_MAX];
    char x5u[PATH_MAX];
};

static void destroy(struct cached *value)
{
    struct wallet *wallet = (struct wallet *)value;

    for (size_t i = 0; i < wallet->count; i++) {
        struct wallet_entry *entry = wallet->entries[i];
        reach_free(&entry->reach);
        signer_free(&entry->signer);
        free(entry->x5u);
        key_free(&entry->key);
        chain_free(&entry->chain);
        free(entry->name);
        free(entry);
    }
    free(wallet->entries);
    free(wallet);
}

static bool list_names(const char *folder, struct strings *names, struct error *error)
{
    struct dirent **found = NULL;
    int count = scandir(folder, &found, NULL, NULL);
    bool ok = count >= 0 || fail_file(error, "list the folder", folder);

    for (int i = 0; i < count; i++) {
        struct bytes file = bytes_of(found[i]->d_name);
        if (ok && fnmatch("*.@(pem|key|x5u)", found[i]->d_name, FNM_EXTMATCH | FNM_PERIOD) == 0)
            ok = strings_add(names, bytes_take(file, file.size - strlen(".pem")), error);
        free(found[i]);
    }
    free(found);
    strings_sort_unique(names);
    return ok;
}

static bool locate(const char *folder, const char *name, const char *suffix, char path[PATH_MAX], struct error *error)
{
    char file[NAME_MAX + 1];

    snprintf(file, sizeof file, "%s%s", name, suffix);
    return path_join(folder, file, path, error);
}

static bool read_x5u(const char *path, char **x5u, struct error *error)
{
    struct buffer text = {0};
    bool ok = file_read_text(path, LIMIT_SMALL_FILE_SIZE, &text, error);

    *x5u = ok ? bytes_to_string(bytes_trim(buffer_bytes(&text))) : NULL;
    buffer_free(&text);
    return ok && (*x5u != NULL || fail_memory(error));
}

static bool fill_entry(struct wallet_entry *entry, const struct entry_files *files,
                       const struct password_source *passwords, struct strings *warnings, struct error *error)
{
    if (!chain_load(files->chain, &entry->chain, error))
        return false;
    if (entry->chain.items[0].is_ca)
        return fail(error, REASON_KEY_UNFIT,
                    "%s begins with a CA's certificate, which signs no PASSporT; this service is to hold no CA key",
                    files->chain);
    if (!file_exists(files->x5u))
        return fail(error, REASON_FILE_ERROR, "%s is missing; " LAYOUT, files->x5u);
    if (!read_x5u(files->x5u, &entry->x5u, error) || !key_load(files->key, passwords, &entry->key, error))
        return false;
    entry->signer = (struct signer){.key = &entry->key, .chain = &entry->chain, .x5u = entry->x5u};
    return signer_prepare(&entry->signer, warnings, error);
}

static struct wallet_entry *add_entry(struct wallet *wallet, const char *name)
{
    struct wallet_entry **entries = array_grow(wallet->entries, wallet->count, sizeof(struct wallet_entry *));

    if (entries == NULL)
        return NULL;
    wallet->entries = entries;

    struct wallet_entry *entry = calloc(1, sizeof *entry);
    if (entry == NULL)
        return NULL;
    entries[wallet->count++] = entry;
    entry->reach = REACH_NONE;
    entry->name = strdup(name);
    return entry->name != NULL ? entry : NULL;
}

/* A file on its own is no half-written credential: it may be a root, or a key that waits for its certificate. */
static bool load_named(struct wallet *wallet, const char *folder, const char *name,
                       const struct password_source *passwords, struct strings *warnings, struct error *error)
{
    struct entry_files files;

    if (!locate(folder, name, ".pem", files.chain, error) || !locate(folder, name, ".key", files.key, error) ||
        !locate(folder, name, ".x5u", files.x5u, error))
        return false;
    if (file_exists(files.chain) + file_exists(files.key) + file_exists(files.x5u) <= 1)
        return add_warning(warnings, error, "\"%s\" in %s is left out: " LAYOUT, name, folder);

    struct wallet_entry *entry = add_entry(wallet, name);
    if (entry == NULL)
        return fail_memory(error);
    return fill_entry(entry, &files, passwords, warnings, error) ||
           fail_as(error, REASON_INPUT_INVALID, "the credential \"%s\"", name);
}

bool wallet_load(const char *folder, const struct password_source *passwords, struct wallet **wallet,
                 struct strings *warnings, struct error *error)
{
    struct strings names = {0};

    *wallet = calloc(1, sizeof **wallet);
    if (*wallet == NULL)
        return fail_memory(error);
    cached_init(&(*wallet)->cached, destroy);

    bool ok = list_names(folder, &names, error);
    for (size_t i = 0; ok && i < names.count; i++)
        ok = load_named(*wallet, folder, names.items[i], passwords, warnings, error);
    strings_free(&names);
    return ok && ((*wallet)->count > 0 || fail(error, REASON_INPUT_INVALID, "%s has no credential; " LAYOUT, folder));
}

struct credential_query wallet_entry_query(const struct wallet_entry *entry, int64_t now)
{
    return (struct credential_query){
        .role = ROLE_OWN_CHAIN, .chain = buffer_bytes(&entry->signer.chain_der), .now = now};
}

bool wallet_entry_check(struct wallet_entry *entry, const char *number, int64_t now, struct error *error)
{
    struct credential_query query = wallet_entry_query(entry, now);
    struct credential *credential;
    enum credential_step step;
    struct strings warnings = {0};
    bool ok = credential_obtain(entry->signer.trust, &query, &credential, &step, &warnings, error) &&
              reach_check_number(&entry->reach, number, error);

    strings_free(&warnings);
    credential_release(credential);
    return ok;
}
