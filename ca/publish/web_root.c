#include "ca/publish/web_root.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define NANOSECONDS_PER_SECOND UINT64_C(1000000000)

enum {
    /* The web server is another user, whatever the umask that guards the CA's own files. */
    PUBLIC_FILE_MODE = 0644,
    PUBLIC_FOLDER_MODE = 0755,
    PRIVATE_FOLDER_MODE = 0700,

    MOST_SINGLE_SYNCS = 64, /* with more files, flushing the whole file system once is quicker */
};

static bool locate(const struct web_root *root, const char *path, char out[PATH_MAX], struct error *error)
{
    return path_join(root->folder, path + 1, out, error);
}

static bool locate_staged(const struct web_root *root, size_t index, char out[PATH_MAX], struct error *error)
{
    char name[sizeof "18446744073709551615"];

    snprintf(name, sizeof name, "%zu", index);
    return path_join(root->staging_folder, name, out, error);
}

/* One that exists keeps its mode. */
static bool make_folder(const char *path, mode_t mode, struct error *error)
{
    char parent[PATH_MAX];

    if (mkdir(path, mode) != 0)
        return errno == EEXIST || fail_file(error, "make the folder", path);
    (void)chmod(path, mode); /* not every file system has modes */
    return path_join(path, "..", parent, error) && folder_sync(parent, error);
}

static bool make_public_folders(const char *folder, struct error *error)
{
    char path[PATH_MAX];
    bool ok = path_join(folder, "", path, error);

    for (char *slash = path; ok && (slash = strchr(slash + 1, '/')) != NULL; *slash = '/') {
        *slash = '\0';
        ok = make_folder(path, PUBLIC_FOLDER_MODE, error);
    }
    return ok;
}

static void clear_staging(const struct web_root *root)
{
    int descriptor = open(root->staging_folder, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    DIR *listing = descriptor >= 0 ? fdopendir(descriptor) : NULL;

    if (listing == NULL) {
        if (descriptor >= 0)
            close(descriptor);
        return;
    }
    for (const struct dirent *entry; (entry = readdir(listing)) != NULL;)
        if (entry->d_name[strspn(entry->d_name, "0123456789")] == '\0')
            unlinkat(descriptor, entry->d_name, 0);
    closedir(listing);
}

bool web_root_open(const char *folder, struct web_root *root, struct error *error)
{
    root->folder = folder;
    if (!path_join(folder, WEB_ROOT_PRIVATE_FOLDER, root->private_folder, error) ||
        !path_join(root->private_folder, "staging", root->staging_folder, error) ||
        !make_public_folders(folder, error) || !make_folder(root->private_folder, PRIVATE_FOLDER_MODE, error) ||
        !make_folder(root->staging_folder, PRIVATE_FOLDER_MODE, error))
        return false;

    char path[PATH_MAX];
    if (!path_join(root->private_folder, "lock", path, error))
        return false;
    root->lock = open(path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);
    if (root->lock < 0)
        return fail_file(error, "open", path);
    root->is_open = flock(root->lock, LOCK_EX) == 0 || fail_file(error, "lock", path);
    if (root->is_open)
        clear_staging(root);
    else
        close(root->lock);
    return root->is_open;
}

static struct file_stamp stamp_of(const struct stat *status)
{
    return (struct file_stamp){
        (uint64_t)status->st_size,
        (uint64_t)status->st_mtim.tv_sec * NANOSECONDS_PER_SECOND + (uint64_t)status->st_mtim.tv_nsec,
    };
}

bool web_root_look(const struct web_root *root, const char *path, enum occupant *occupant, struct file_stamp *stamp,
                   struct error *error)
{
    char place[PATH_MAX];
    struct stat status;

    *occupant = OCCUPANT_NONE;
    *stamp = (struct file_stamp){0};
    if (!locate(root, path, place, error))
        return false;
    if (lstat(place, &status) != 0)
        return errno == ENOENT || fail_file(error, "look at", place);
    *occupant = S_ISREG(status.st_mode) ? OCCUPANT_FILE : OCCUPANT_OTHER;
    if (*occupant == OCCUPANT_FILE)
        *stamp = stamp_of(&status);
    return true;
}

bool web_root_holds(const struct web_root *root, const struct manifest_entry *entry, const struct file_stamp *stamp,
                    bool *holds, struct error *error)
{
    char place[PATH_MAX];
    char sha256[SHA256_TEXT_SIZE] = "";
    struct buffer content = {0};
    bool ok = stamp->size != entry->stamp.size ||
              (locate(root, entry->path, place, error) && file_read(place, stamp->size, &content, error) &&
               crypto_sha256_text(buffer_bytes(&content), sha256, error));

    *holds = strcmp(sha256, entry->sha256) == 0;
    buffer_free(&content);
    return ok;
}

/*
 * nginx's ETag is a file's size and the second in which it was written, and rsync looks at no more. So a file is dated
 * after the one that it replaces, or a list that changed twice in a second could pass for unchanged.
 */
static bool date_after(int descriptor, struct file_stamp *stamp)
{
    time_t earliest = (time_t)(stamp->modified / NANOSECONDS_PER_SECOND) + 1;
    const struct timespec times[] = {{.tv_nsec = UTIME_OMIT}, {.tv_sec = earliest}};
    struct stat status;

    if (fstat(descriptor, &status) != 0 ||
        (status.st_mtim.tv_sec < earliest && (futimens(descriptor, times) != 0 || fstat(descriptor, &status) != 0)))
        return false;
    *stamp = stamp_of(&status);
    return true;
}

bool web_root_stage(struct web_root *root, const char *path, struct bytes content, struct file_stamp *stamp,
                    struct error *error)
{
    struct staged_file file = {0};

    if (!locate_staged(root, root->staged.count, file.path, error))
        return false;
    file.descriptor = open(file.path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, PUBLIC_FILE_MODE);
    file.is_open = file.descriptor >= 0;
    if (!file.is_open)
        return fail_file(error, "write", file.path);
    (void)fchmod(file.descriptor, PUBLIC_FILE_MODE);

    bool syncs_later = root->staged.count >= MOST_SINGLE_SYNCS;
    bool ok = file_append(&file, content, error) &&
              ((date_after(file.descriptor, stamp) && (syncs_later || fsync(file.descriptor) == 0)) ||
               fail_file(error, "write", file.path)) &&
              strings_add(&root->staged, bytes_of(path), error);
    file_end(&file);
    return ok;
}

/* `folder` is where the last file went. It is made durable before any file goes elsewhere. */
static bool place_staged(const struct web_root *root, size_t index, char folder[PATH_MAX], struct error *error)
{
    char staged[PATH_MAX];
    char place[PATH_MAX];

    if (!locate_staged(root, index, staged, error) || !locate(root, root->staged.items[index], place, error))
        return false;

    struct bytes wanted = bytes_take(bytes_of(place), (size_t)(strrchr(place, '/') - place));
    if (!bytes_is(wanted, folder)) {
        if (index > 0 && !folder_sync(folder, error))
            return false;
        snprintf(folder, PATH_MAX, "%.*s", BYTES_FORMAT(wanted));
        if (!make_public_folders(folder, error))
            return false;
    }
    return rename(staged, place) == 0 || fail_file(error, "write", place);
}

bool web_root_commit(struct web_root *root, struct error *error)
{
    char folder[PATH_MAX] = "";
    size_t count = root->staged.count;
    bool ok = count <= MOST_SINGLE_SYNCS || syncfs(root->lock) == 0 || fail_file(error, "write", root->staging_folder);

    for (size_t i = 0; ok && i < count; i++)
        ok = place_staged(root, i, folder, error);
    return ok && (count == 0 || folder_sync(folder, error));
}

bool web_root_remove(const struct web_root *root, const char *path, struct error *error)
{
    char place[PATH_MAX];

    if (!locate(root, path, place, error))
        return false;
    if (unlink(place) != 0)
        return fail_file(error, "remove", place);
    *strrchr(place, '/') = '\0';
    return folder_sync(place, error);
}

void web_root_close(struct web_root *root)
{
    if (root->is_open) {
        clear_staging(root);
        close(root->lock);
    }
    strings_free(&root->staged);
    root->is_open = false;
}
