#include "ca/publish/publish.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ca/publish/catalogue.h"
#include "ca/publish/web_root.h"
#include "ca/revoke/crl_refresh.h"
#include "tnlist/base/timestamp.h"

struct publishing {
    struct authority *authority;
    int64_t now;
    struct publish_result *result;
    struct site site;
    struct web_root root;
    char manifest_path[PATH_MAX];
    struct manifest manifest;
    bool versions_hold;
    bool manifest_changed;
};

/* One file that is to be there, and what is there now. */
struct item {
    const struct publication *publication;
    const char *name;
    char path[SITE_PART_SIZE + URL_SIZE];
    struct manifest_entry *entry; /* NULL if we never wrote it */
    enum occupant occupant;
    struct file_stamp stamp;
};

/* Both as realpath gives them. */
static bool is_within(const char *inner, const char *outer)
{
    size_t size = strlen(outer);

    return strncmp(inner, outer, size) == 0 && (size == 1 || inner[size] == '/' || inner[size] == '\0');
}

/* Whatever is in the folder is going to be served. The keys' folder may be a link to elsewhere. */
static bool check_apart(const struct authority *authority, const char *folder, struct error *error)
{
    static const char *const private_folders[] = {".", KEY_FOLDER};
    char outer[PATH_MAX];
    char inner[PATH_MAX];
    char path[PATH_MAX];

    if (realpath(folder, outer) == NULL)
        return true;
    for (size_t i = 0; i < COUNT_OF(private_folders); i++) {
        if (!path_join(authority->folder, private_folders[i], path, error))
            return false;
        if (realpath(path, inner) != NULL && is_within(inner, outer))
            return fail(error, REASON_USAGE,
                        "%s holds the CA's own files, and its keys must never be served; choose another folder",
                        folder);
    }
    return true;
}

/* Several CAs may share a web root. Each is known by its first issuer's key, which no restore or new URL changes. */
static bool locate_manifest(struct publishing *publishing, struct error *error)
{
    struct store *store = publishing->authority->store;
    struct issuer_rows all = {0};
    struct record first = {0};
    bool ok = issuers_all(store, &all, error) &&
              (all.count > 0 || fail(error, REASON_STORE_ERROR, "the store has no issuer")) &&
              records_get(store, all.items[0].certificate_id, &first, error) &&
              path_join(publishing->root.private_folder, first.key_id, publishing->manifest_path, error);

    record_free(&first);
    free(all.items);
    return ok;
}

/* A CA that was restored from a backup has another history, in which a list's version may stand for other numbers. */
static bool check_history(struct publishing *publishing, struct error *error)
{
    struct store *store = publishing->authority->store;
    struct log_head *head = &publishing->manifest.head;

    return log_has_entry(store, head, &publishing->versions_hold, error) && log_read_head(store, head, error);
}

static bool stamps_equal(const struct file_stamp *one, const struct file_stamp *other)
{
    return one->size == other->size && one->modified == other->modified;
}

/* Reads neither the file nor its content in the store. */
static bool is_current(struct publishing *publishing, const struct item *item, bool *current, struct error *error)
{
    int64_t version;

    *current = publishing->versions_hold && item->entry != NULL && item->occupant == OCCUPANT_FILE &&
               stamps_equal(&item->stamp, &item->entry->stamp);
    if (!*current || item->publication->is_immutable)
        return true;
    if (!item->publication->read(publishing->authority, item->name, &version, NULL, error))
        return false;
    *current = version == item->entry->version;
    return true;
}

/* A file that already has the right content is left as it is, and counts as ours from now on. */
static bool renew(struct publishing *publishing, struct item *item, struct buffer *content, struct error *error)
{
    struct publish_result *result = publishing->result;
    bool is_ours = item->entry != NULL && item->occupant == OCCUPANT_FILE;
    bool holds = false;

    if (item->entry == NULL && !manifest_add(&publishing->manifest, bytes_of(item->path), &item->entry, error))
        return false;

    struct manifest_entry *entry = item->entry;
    if (!item->publication->read(publishing->authority, item->name, &entry->version, content, error) ||
        !buffer_check(content, error) || !crypto_sha256_text(buffer_bytes(content), entry->sha256, error))
        return false;
    entry->stamp.size = content->size;
    if (item->occupant == OCCUPANT_FILE && !web_root_holds(&publishing->root, entry, &item->stamp, &holds, error))
        return false;
    entry->stamp = item->stamp;
    publishing->manifest_changed = true;
    if (holds) {
        result->unchanged++;
        return true;
    }
    if (item->occupant != OCCUPANT_NONE && !is_ours)
        return fail(error, REASON_FILE_ERROR,
                    "%s%s is in the way, and this CA did not write it; move it away, or choose another folder",
                    publishing->root.folder, item->path);
    result->added += !is_ours;
    return web_root_stage(&publishing->root, item->path, buffer_bytes(content), &entry->stamp, error) &&
           (!is_ours || strings_add(&result->replaced, bytes_of(item->path), error));
}

static bool stage_item(void *context, const struct publication *publication, const char *name, struct error *error)
{
    struct publishing *publishing = context;
    struct item item = {.publication = publication, .name = name};
    struct buffer content = {0};
    bool current;

    snprintf(item.path, sizeof item.path, "%s%s%s%s", publishing->site.path, publication->route, name,
             publication->suffix);
    if (strchr(name, '/') != NULL)
        return fail(error, REASON_STORE_ERROR, "the store has a name that no file can have: %s", name);
    item.entry = manifest_find(&publishing->manifest, item.path);

    bool ok = web_root_look(&publishing->root, item.path, &item.occupant, &item.stamp, error) &&
              is_current(publishing, &item, &current, error) && (current || renew(publishing, &item, &content, error));
    if (ok) {
        item.entry->is_wanted = true;
        publishing->result->unchanged += current;
    }
    buffer_free(&content);
    return ok;
}

static bool warn_of_crl(void *context, struct issuer *issuer, const struct crl_row *crl, struct error *error)
{
    struct publishing *publishing = context;
    char until[TIMESTAMP_TEXT_SIZE];

    return !crl_is_due(issuer, crl, publishing->now) || crl_state_at(crl, publishing->now) == CRL_STATE_DUE ||
           add_warning(&publishing->result->warnings, error,
                       "the CRL of issuer \"%s\" %s %s; run `stirca crl`, and publish again", issuer->label,
                       crl->outdated ? "lacks a revocation, and lapses at" : "is good only until",
                       timestamp_format(crl->next_update, until));
}

static bool stage_all(struct publishing *publishing, struct error *error)
{
    struct authority *authority = publishing->authority;

    return store_finish(authority->store,
                        store_begin(authority->store, STORE_READ, error) && locate_manifest(publishing, error) &&
                            manifest_read(publishing->manifest_path, &publishing->manifest, error) &&
                            check_history(publishing, error) &&
                            catalogue_each(authority, stage_item, publishing, error) &&
                            crl_each_issuer(authority, warn_of_crl, publishing, error),
                        error);
}

static bool remove_if_ours(struct publishing *publishing, const struct manifest_entry *entry, struct error *error)
{
    const struct web_root *root = &publishing->root;
    enum occupant occupant;
    struct file_stamp stamp;
    bool holds = false;

    if (!web_root_look(root, entry->path, &occupant, &stamp, error) ||
        (occupant == OCCUPANT_FILE && !web_root_holds(root, entry, &stamp, &holds, error)))
        return false;
    if (holds)
        return web_root_remove(root, entry->path, error) &&
               strings_add(&publishing->result->removed, bytes_of(entry->path), error);
    return occupant == OCCUPANT_NONE ||
           add_warning(&publishing->result->warnings, error,
                       "%s%s is no longer published, but stays because someone has changed it", root->folder,
                       entry->path);
}

/* In the order of their paths, which takes chains away before CRLs and lists. */
static bool remove_unwanted(struct publishing *publishing, struct error *error)
{
    struct manifest *manifest = &publishing->manifest;
    size_t count = manifest->count;

    for (size_t i = 0; i < count; i++)
        if (!manifest->entries[i].is_wanted && !remove_if_ours(publishing, &manifest->entries[i], error))
            return false;
    manifest_drop_unwanted(manifest);
    return manifest->count == count || manifest_write(publishing->manifest_path, manifest, error);
}

/*
 * The manifest names a file before it appears and until it has gone, so that a run that dies leaves none that the next
 * would take for another's. The lock comes before the transaction, so that no run puts back an earlier moment.
 */
bool publish(struct authority *authority, const char *folder, int64_t now, struct publish_result *result,
             struct error *error)
{
    struct publishing publishing = {.authority = authority, .now = now, .result = result};
    bool ok = catalogue_site(&authority->configuration, &publishing.site, error) &&
              check_apart(authority, folder, error) && web_root_open(folder, &publishing.root, error) &&
              stage_all(&publishing, error) &&
              (!publishing.manifest_changed || manifest_write(publishing.manifest_path, &publishing.manifest, error)) &&
              web_root_commit(&publishing.root, error) && remove_unwanted(&publishing, error);

    web_root_close(&publishing.root);
    manifest_free(&publishing.manifest);
    return ok;
}

void publish_result_free(struct publish_result *result)
{
    strings_free(&result->replaced);
    strings_free(&result->removed);
    strings_free(&result->warnings);
}
