#include "ca/backup/backup.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "ca/store/archive.h"

#define KEY_PREFIX KEY_FOLDER "/"

/* Only the CA's own files: its folder may also hold a password file. */
static const char *const public_files[] = {CONFIGURATION_FILE, ROOT_FILE, AUDIT_FILE, TLS_CERTIFICATE_FILE};

static bool is_key_name(const char *name)
{
    size_t length = strlen(name);

    return name[0] != '.' && strchr(name, '/') == NULL && length > strlen(".key") &&
           strcmp(name + length - strlen(".key"), ".key") == 0;
}

static bool list_files(const char *folder, struct strings *names, struct error *error)
{
    char path[PATH_MAX];
    bool ok = true;

    for (size_t i = 0; ok && i < COUNT_OF(public_files); i++)
        ok = path_join(folder, public_files[i], path, error) &&
             (!file_exists(path) || strings_add(names, bytes_of(public_files[i]), error));
    if (!ok || !path_join(folder, KEY_FOLDER, path, error))
        return false;

    DIR *keys = opendir(path);
    if (keys == NULL)
        return errno == ENOENT || fail_file(error, "read", path);
    for (const struct dirent *entry = readdir(keys); ok && entry != NULL; entry = readdir(keys))
        ok = !is_key_name(entry->d_name) ||
             (path_join(KEY_FOLDER, entry->d_name, path, error) && strings_add(names, bytes_of(path), error));
    closedir(keys);
    strings_sort_unique(names);
    return ok;
}

static bool add_files(struct store *archive, const char *folder, const struct strings *names, struct error *error)
{
    struct buffer content = {.secret = true};
    char path[PATH_MAX];
    bool ok = store_begin(archive, STORE_WRITE, error);

    for (size_t i = 0; ok && i < names->count; i++) {
        ok = path_join(folder, names->items[i], path, error) &&
             file_read(path, LIMIT_SMALL_FILE_SIZE, &content, error) &&
             archive_add_file(archive, names->items[i], buffer_bytes(&content), error);
        buffer_free(&content);
    }
    return store_finish(archive, ok, error);
}

/* The store comes first. A key is written before its issuer is committed, so the copy names none that is missing. */
bool backup_write(struct authority *authority, const char *path, struct backup_summary *summary, struct error *error)
{
    struct staged_file file;
    struct store *archive = NULL;
    bool ok = file_begin(&file, path, FILE_SECRET, error) &&
              archive_create(authority->store, file.temporary, &archive, error) &&
              log_read_head(archive, &summary->log, error) && list_files(authority->folder, &summary->files, error) &&
              add_files(archive, authority->folder, &summary->files, error);

    store_close(archive);
    ok = ok && file_commit(&file, error);
    file_end(&file);
    return ok;
}

static bool copy_file(const char *from, const char *to, struct error *error)
{
    struct staged_file copy;
    uint8_t piece[64 * KIB];
    int descriptor = open(from, O_RDONLY | O_CLOEXEC);

    if (descriptor < 0)
        return fail_file(error, "read", from);

    bool ok = file_begin(&copy, to, FILE_SECRET, error);
    for (ssize_t got = 1; ok && got > 0;) {
        got = read(descriptor, piece, sizeof piece);
        ok = got >= 0 ? file_append(&copy, (struct bytes){piece, (size_t)got}, error) : fail_file(error, "read", from);
    }
    ok = ok && file_commit(&copy, error);
    explicit_bzero(piece, sizeof piece);
    file_end(&copy);
    close(descriptor);
    return ok;
}

static bool restore_file(void *folder, const char *name, struct bytes content, struct error *error)
{
    bool is_key = bytes_start_with(bytes_of(name), KEY_PREFIX) && is_key_name(name + strlen(KEY_PREFIX));
    bool is_known = is_key;
    char path[PATH_MAX];

    for (size_t i = 0; i < COUNT_OF(public_files); i++)
        is_known |= strcmp(name, public_files[i]) == 0;
    if (!is_known)
        return fail(error, REASON_INPUT_INVALID, "it holds \"%s\", which is no file of a CA", name);
    return path_join(folder, name, path, error) && file_write(path, content, is_key ? FILE_SECRET : FILE_PUBLIC, error);
}

bool backup_unpack(const char *path, const struct staged_folder *folder, struct error *error)
{
    struct store *archive = NULL;
    char folder_path[PATH_MAX];
    char store_path[PATH_MAX];

    memcpy(folder_path, folder->path, sizeof folder_path);
    if (!path_join(folder->path, STORE_FILE, store_path, error) || !copy_file(path, store_path, error))
        return false;

    bool ok = (store_open(store_path, &archive, error) && archive_unpack(archive, restore_file, folder_path, error)) ||
              fail_in(error, "%s cannot be restored", path);
    store_close(archive);
    return ok;
}
