#include "ca/cli/batch/chain_files.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "ca/cli/flags/ca.h"

bool chain_files_check(struct chain_files *files, const struct authority *authority, const char *path,
                       char resolved[PATH_MAX], struct error *error)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash != NULL ? slash + 1 : path;
    char spelt[PATH_MAX];
    char folder[PATH_MAX];

    if (realpath(path, resolved) != NULL)
        return output_check_for_ca(authority, path, error);
    snprintf(spelt, sizeof spelt, "%.*s.", (int)(name - path), path);
    if (errno != ENOENT || realpath(spelt, folder) == NULL)
        return fail_file(error, "write", path);
    if (strcmp(folder, files->writable_folder) != 0 && !output_check_for_ca(authority, path, error))
        return false;
    memcpy(files->writable_folder, folder, sizeof folder);
    return path_join(folder, name, resolved, error);
}

static bool has_content(const char *path, struct bytes content)
{
    struct buffer present = {0};
    struct error unread;
    struct stat status;
    bool is_same = stat(path, &status) == 0 && (size_t)status.st_size == content.size &&
                   file_read(path, content.size, &present, &unread) && bytes_equal(buffer_bytes(&present), content);

    buffer_free(&present);
    return is_same;
}

/* Gives a staged file its name, and takes it over. */
static bool commit_unsynced(struct chain_files *files, struct staged_file *file, struct error *error)
{
    struct stat status;

    if (fstat(file->descriptor, &status) != 0 || rename(file->temporary, file->path) != 0)
        return fail_file(error, "write", file->path);
    file->temporary[0] = '\0';
    if (status.st_dev != files->device && !chain_files_sync(files, error))
        return false;
    file_end(&files->unsynced);
    files->unsynced = *file;
    files->device = status.st_dev;
    file->is_open = false;
    return true;
}

bool chain_files_write(struct chain_files *files, const char *path, struct bytes chain, struct error *error)
{
    struct staged_file file = {0};
    bool ok =
        has_content(path, chain) || (file_begin(&file, path, FILE_PUBLIC, error) && file_append(&file, chain, error) &&
                                     (file.temporary[0] == '\0' || commit_unsynced(files, &file, error)));

    file_end(&file);
    return ok;
}

bool chain_files_sync(struct chain_files *files, struct error *error)
{
    struct staged_file *file = &files->unsynced;
    bool ok = !file->is_open || syncfs(file->descriptor) == 0 || fail_file(error, "write", file->path);

    file_end(file);
    return ok;
}
