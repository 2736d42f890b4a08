#include "ca/publish/manifest.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "tnlist/base/array.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/text.h"

/* The first line is "FORMAT SEQUENCE SHA256", and each other "PATH VERSION SIZE MODIFIED SHA256". */
#define FORMAT "stirca-manifest-1"
#define LARGEST_MANIFEST (2048 * MIB)

static int compare_entries(const void *left, const void *right)
{
    return strcmp(((const struct manifest_entry *)left)->path, ((const struct manifest_entry *)right)->path);
}

static int compare_path(const void *path, const void *entry)
{
    return strcmp(path, ((const struct manifest_entry *)entry)->path);
}

struct manifest_entry *manifest_find(const struct manifest *manifest, const char *path)
{
    if (manifest->sorted_count == 0)
        return NULL;
    return bsearch(path, manifest->entries, manifest->sorted_count, sizeof *manifest->entries, compare_path);
}

bool manifest_add(struct manifest *manifest, struct bytes path, struct manifest_entry **entry, struct error *error)
{
    struct manifest_entry *entries = array_grow(manifest->entries, manifest->count, sizeof *entries);

    if (entries == NULL)
        return fail_memory(error);
    manifest->entries = entries;
    *entry = &entries[manifest->count];
    **entry = (struct manifest_entry){.path = bytes_to_string(path)};
    if ((*entry)->path == NULL)
        return fail_memory(error);
    manifest->count++;
    return true;
}

static bool take_signed(struct bytes *line, int64_t *value)
{
    uint64_t number = 0;
    bool ok = bytes_to_unsigned(bytes_split(line, ' '), INT64_MAX, &number);

    *value = (int64_t)number;
    return ok;
}

static bool take_digest(struct bytes rest, char out[SHA256_TEXT_SIZE])
{
    if (rest.size != SHA256_TEXT_SIZE - 1 || !text_is_graphic(rest))
        return false;
    memcpy(out, rest.data, rest.size);
    out[rest.size] = '\0';
    return true;
}

static bool fail_damaged(struct error *error, const char *path)
{
    return fail(error, REASON_FILE_ERROR, "%s is damaged, or from a newer stirca; delete it and publish again", path);
}

static bool read_entry(struct bytes line, const char *source, struct manifest *manifest, struct error *error)
{
    struct bytes path = bytes_split(&line, ' ');
    struct manifest_entry *entry;

    if (!bytes_start_with(path, "/") || !text_is_graphic(path) || bytes_contain(path, "/../"))
        return fail_damaged(error, source);
    if (!manifest_add(manifest, path, &entry, error))
        return false;
    return (take_signed(&line, &entry->version) &&
            bytes_to_unsigned(bytes_split(&line, ' '), UINT64_MAX, &entry->stamp.size) &&
            bytes_to_unsigned(bytes_split(&line, ' '), UINT64_MAX, &entry->stamp.modified) &&
            take_digest(line, entry->sha256)) ||
           fail_damaged(error, source);
}

static bool parse(struct bytes text, const char *source, struct manifest *manifest, struct error *error)
{
    struct bytes line = bytes_split(&text, '\n');

    if (!bytes_is(bytes_split(&line, ' '), FORMAT) || !take_signed(&line, &manifest->head.sequence) ||
        !take_digest(line, manifest->head.sha256))
        return fail_damaged(error, source);
    while (text.size > 0)
        if (!read_entry(bytes_split(&text, '\n'), source, manifest, error))
            return false;
    if (manifest->count > 0)
        qsort(manifest->entries, manifest->count, sizeof *manifest->entries, compare_entries);
    manifest->sorted_count = manifest->count;

    /* A second entry for one path would count as a file to remove. */
    for (size_t i = 1; i < manifest->count; i++)
        if (compare_entries(&manifest->entries[i - 1], &manifest->entries[i]) == 0)
            return fail_damaged(error, source);
    return true;
}

bool manifest_read(const char *path, struct manifest *manifest, struct error *error)
{
    struct buffer text = {0};
    bool ok = !file_exists(path) ||
              (file_read(path, LARGEST_MANIFEST, &text, error) && parse(buffer_bytes(&text), path, manifest, error));

    buffer_free(&text);
    return ok;
}

bool manifest_write(const char *path, const struct manifest *manifest, struct error *error)
{
    struct buffer text = {0};

    buffer_printf(&text, FORMAT " %" PRId64 " %s\n", manifest->head.sequence, manifest->head.sha256);
    for (size_t i = 0; i < manifest->count; i++) {
        const struct manifest_entry *entry = &manifest->entries[i];
        buffer_printf(&text, "%s %" PRId64 " %" PRIu64 " %" PRIu64 " %s\n", entry->path, entry->version,
                      entry->stamp.size, entry->stamp.modified, entry->sha256);
    }

    bool ok = buffer_check(&text, error) && file_write(path, buffer_bytes(&text), FILE_PUBLIC, error);
    buffer_free(&text);
    return ok;
}

void manifest_drop_unwanted(struct manifest *manifest)
{
    size_t kept = 0;

    for (size_t i = 0; i < manifest->count; i++) {
        if (manifest->entries[i].is_wanted)
            manifest->entries[kept++] = manifest->entries[i];
        else
            free(manifest->entries[i].path);
    }
    manifest->count = kept;
    manifest->sorted_count = 0;
}

void manifest_free(struct manifest *manifest)
{
    for (size_t i = 0; i < manifest->count; i++)
        free(manifest->entries[i].path);
    free(manifest->entries);
    *manifest = (struct manifest){0};
}
