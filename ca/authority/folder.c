#include "ca/authority/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "delegate/key/storage.h"

/* In the order in which they move: the keys claim the folder, and the configuration completes it. */
static const char *const contents[] = {
    KEY_FOLDER, STORE_FILE, ROOT_FILE, AUDIT_FILE, TLS_CERTIFICATE_FILE, CONFIGURATION_FILE,
};

bool folder_locate(const char *folder, const char *location, char out[PATH_MAX], struct error *error)
{
    if (location[0] != '/' && !key_location_is_token(location))
        return path_join(folder, location, out, error);
    return snprintf(out, PATH_MAX, "%s", location) < PATH_MAX || fail(error, REASON_FILE_ERROR, "a path is too long");
}

static bool check_vacant(const char *destination, struct error *error)
{
    char path[PATH_MAX];

    for (size_t i = COUNT_OF(contents); i > 0; i--) {
        if (!path_join(destination, contents[i - 1], path, error))
            return false;
        if (file_exists(path))
            return fail(error, REASON_FILE_ERROR,
                        "%s already exists, and a CA is never overwritten; choose another --dir", path);
    }
    return true;
}

static bool parent_of(const char *path, char out[PATH_MAX], struct error *error)
{
    char copy[PATH_MAX];

    return path_join(path, "", copy, error) && path_join(dirname(copy), "", out, error);
}

static bool make_folders(const char *path, struct error *error)
{
    char parent[PATH_MAX];

    return file_exists(path) ||
           (parent_of(path, parent, error) && (strcmp(parent, path) == 0 || make_folders(parent, error)) &&
            (mkdir(path, 0777) == 0 || errno == EEXIST || fail_file(error, "create", path)));
}

/* A new folder is staged beside its place. One that exists may be a mount point, so it is staged inside. */
bool folder_begin(struct staged_folder *folder, const char *destination, struct error *error)
{
    char parent[PATH_MAX];
    char path[PATH_MAX];

    *folder = (struct staged_folder){.destination = destination, .destination_exists = file_exists(destination)};
    if (!check_vacant(destination, error) || !parent_of(destination, parent, error) || !make_folders(parent, error) ||
        !path_join(folder->destination_exists ? destination : parent, ".stirca-XXXXXX", path, error))
        return false;
    if (mkdtemp(path) == NULL)
        return fail_file(error, "create", destination);
    memcpy(folder->path, path, sizeof path);
    return path_join(folder->path, KEY_FOLDER, path, error) &&
           (mkdir(path, 0700) == 0 || fail_file(error, "create", path));
}

static bool move(const char *from, const char *to, struct error *error)
{
    return renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0 ||
           (errno == EINVAL && !file_exists(to) && rename(from, to) == 0) || fail_file(error, "create", to);
}

static bool move_contents(struct staged_folder *folder, struct error *error)
{
    char from[PATH_MAX];
    char to[PATH_MAX];

    for (size_t i = 0; i < COUNT_OF(contents); i++)
        if (!path_join(folder->path, contents[i], from, error) ||
            !path_join(folder->destination, contents[i], to, error) || (file_exists(from) && !move(from, to, error)))
            return false;
    folder->is_in_place = true;
    return folder_sync(folder->destination, error);
}

bool folder_commit(struct staged_folder *folder, struct error *error)
{
    char parent[PATH_MAX];

    if (!folder_sync(folder->path, error))
        return false;
    if (folder->destination_exists)
        return move_contents(folder, error);

    /* Others may read the certificates; the keys and the store have their own modes. */
    folder->is_in_place = (chmod(folder->path, 0755) == 0 || fail_file(error, "create", folder->destination)) &&
                          move(folder->path, folder->destination, error);
    return folder->is_in_place && parent_of(folder->destination, parent, error) && folder_sync(parent, error);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *position)
{
    (void)status;
    (void)kind;
    (void)position;
    return remove(path);
}

void folder_end(struct staged_folder *folder)
{
    if (folder->path[0] != '\0')
        nftw(folder->path, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    folder->path[0] = '\0';
}
