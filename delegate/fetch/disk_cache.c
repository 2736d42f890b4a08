#include "delegate/fetch/disk_cache.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tnlist/base/array.h"
#include "tnlist/base/crypto.h"
#include "tnlist/base/limits.h"

#define SUFFIX ".stirca-cache"
#define NAME_SIZE (SHA256_TEXT_SIZE + sizeof SUFFIX - 1)
#define FORMAT_LINE "stirca cache 1\n"
#define HEAD_SIZE (sizeof FORMAT_LINE + 3 * (size_t)HEADER_TEXT_SIZE)

enum {
    WRITES_PER_PRUNING = 16,
};

struct stored_file {
    char name[NAME_SIZE];
    int64_t expires;
    size_t size;
};

static bool path_of(struct disk_key key, char path[PATH_MAX], struct error *error)
{
    struct buffer identity = {0};
    char name[NAME_SIZE];

    buffer_printf(&identity, "%s %s", fetch_rules_for(key.kind)->noun, key.url);
    bool ok = buffer_check(&identity, error) && crypto_sha256_text(buffer_bytes(&identity), name, error);
    memcpy(name + SHA256_TEXT_SIZE - 1, SUFFIX, sizeof SUFFIX);
    buffer_free(&identity);
    return ok && path_join(key.folder, name, path, error);
}

/* What precedes the body. */
static struct bytes format_head(const struct response *response, char out[HEAD_SIZE])
{
    snprintf(out, HEAD_SIZE, FORMAT_LINE "%s\n%s\n%s\n", response->etag, response->last_modified,
             response->content_type);
    return bytes_of(out);
}

static void take_line(struct bytes *rest, char out[HEADER_TEXT_SIZE])
{
    struct bytes line = bytes_take(bytes_split(rest, '\n'), HEADER_TEXT_SIZE - 1);

    snprintf(out, HEADER_TEXT_SIZE, "%.*s", BYTES_FORMAT(line));
}

/* The time is taken first: were the file replaced meanwhile, the newer content would get the earlier expiry. */
bool disk_cache_read(struct disk_key key, struct response *response, int64_t *expires, struct error *error)
{
    char path[PATH_MAX];
    struct stat status;

    if (!path_of(key, path, error))
        return false;
    if (stat(path, &status) != 0)
        return fail(error, REASON_NOT_FOUND, "%s is not there", path);
    *expires = status.st_mtime;
    if (!file_read(path, fetch_rules_for(key.kind)->size_limit + HEAD_SIZE, &response->body, error))
        return false;

    struct bytes rest = buffer_bytes(&response->body);
    if (!bytes_start_with(rest, FORMAT_LINE))
        return fail(error, REASON_NOT_FOUND, "%s is in another format", path);
    rest = bytes_skip(rest, sizeof FORMAT_LINE - 1);
    take_line(&rest, response->etag);
    take_line(&rest, response->last_modified);
    take_line(&rest, response->content_type);
    if (rest.size > 0)
        memmove(response->body.data, rest.data, rest.size);
    buffer_truncate(&response->body, rest.size);
    return true;
}

/* Should this fail, the entry is merely stale. */
static void set_expiry(int descriptor, int64_t expires)
{
    const struct timespec times[] = {{.tv_nsec = UTIME_OMIT}, {.tv_sec = expires}};

    futimens(descriptor, times);
}

static int compare_freshest_first(const void *left, const void *right)
{
    const struct stored_file *one = left;
    const struct stored_file *other = right;

    return (one->expires < other->expires) - (one->expires > other->expires);
}

static bool list_files(DIR *folder, struct stored_file **files, size_t *count, struct error *error)
{
    struct stat status;

    for (const struct dirent *found; (found = readdir(folder)) != NULL;) {
        if (!bytes_is(bytes_skip(bytes_of(found->d_name), SHA256_TEXT_SIZE - 1), SUFFIX) ||
            fstatat(dirfd(folder), found->d_name, &status, 0) != 0)
            continue;

        struct stored_file *grown = array_grow(*files, *count, sizeof *grown);
        if (grown == NULL)
            return fail_memory(error);
        *files = grown;
        grown[*count] = (struct stored_file){.expires = status.st_mtime, .size = (size_t)status.st_size};
        memcpy(grown[(*count)++].name, found->d_name, NAME_SIZE);
    }
    return true;
}

static bool prune(const char *path, struct error *error)
{
    DIR *folder = opendir(path);
    struct stored_file *files = NULL;
    size_t count = 0;
    size_t total = 0;

    if (folder == NULL)
        return errno == ENOMEM ? fail_memory(error) : fail(error, REASON_FILE_ERROR, "cannot list %s", path);

    bool ok = list_files(folder, &files, &count, error);
    if (count > 0)
        qsort(files, count, sizeof *files, compare_freshest_first);
    for (size_t i = 0; ok && i < count; i++) {
        total += files[i].size;
        if (i >= LIMIT_DISK_CACHE_FILES || total > LIMIT_DISK_CACHE_SIZE)
            unlinkat(dirfd(folder), files[i].name, 0);
    }
    free(files);
    closedir(folder);
    return ok;
}

bool disk_cache_append(struct disk_key key, struct staged_file *file, const struct response *response,
                       struct bytes piece, struct error *error)
{
    char path[PATH_MAX];
    char head[HEAD_SIZE];

    return (file->is_open || (path_of(key, path, error) && file_begin(file, path, FILE_SECRET_REPLACING, error) &&
                              file_append(file, format_head(response, head), error))) &&
           file_append(file, piece, error);
}

/* Chance picks the small writes that prune, since a count would not outlive the process. */
bool disk_cache_commit(struct disk_key key, struct staged_file *file, int64_t expires, struct error *error)
{
    bool is_small = lseek(file->descriptor, 0, SEEK_CUR) <= (off_t)MIB;
    uint8_t chance;

    set_expiry(file->descriptor, expires);
    return file_commit(file, error) && crypto_random(&chance, sizeof chance, error) &&
           ((is_small && chance % WRITES_PER_PRUNING != 0) || prune(key.folder, error));
}

void disk_cache_extend(struct disk_key key, const struct response *validators, int64_t expires)
{
    char path[PATH_MAX];
    char expected[HEAD_SIZE];
    uint8_t found[HEAD_SIZE];
    struct error ignored;
    struct bytes head = format_head(validators, expected);
    int descriptor = path_of(key, path, &ignored) ? open(path, O_RDONLY | O_CLOEXEC) : -1;

    if (descriptor < 0)
        return;
    if (read(descriptor, found, head.size) == (ssize_t)head.size && memcmp(found, head.data, head.size) == 0)
        set_expiry(descriptor, expires);
    close(descriptor);
}
