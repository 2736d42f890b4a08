#include "tnlist/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tnlist/base/charset.h"
#include "tnlist/base/crypto.h"
#include "tnlist/base/der.h"
#include "tnlist/base/encoding.h"
#include "tnlist/base/limits.h"

#define READ_SIZE (64 * KIB)

void file_error_set(struct error *error, const char *action, const char *name)
{
    char words[128];

    error_set(error, REASON_FILE_ERROR, "cannot %s %s: %s", action, name, strerror_r(errno, words, sizeof words));
}

const char *size_format(size_t size, char out[SIZE_TEXT_SIZE])
{
    static const char *const units[] = {"bytes", "KiB", "MiB", "GiB"};
    size_t unit = 0;

    for (; size > 0 && size % KIB == 0 && unit + 1 < COUNT_OF(units); unit++)
        size /= KIB;
    snprintf(out, SIZE_TEXT_SIZE, "%zu %s", size, units[unit]);
    return out;
}

const char *file_display_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

static bool read_all(int descriptor, const char *name, size_t limit, struct buffer *content, struct error *error)
{
    struct stat status;
    char limit_text[SIZE_TEXT_SIZE];
    size_t known = fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;

    for (size_t total = 0; known <= limit && total <= limit;) {
        size_t wanted = known > 0 && total <= known ? known - total + 1 : READ_SIZE;
        uint8_t *room = buffer_extend(content, wanted);
        if (room == NULL)
            return fail_memory(error);

        ssize_t got = read(descriptor, room, wanted);
        size_t kept = got > 0 ? (size_t)got : 0;
        buffer_truncate(content, content->size - wanted + kept);
        total += kept;
        if (got == 0)
            return true;
        if (got < 0 && errno != EINTR)
            return fail_file(error, "read", name);
    }
    return fail(error, REASON_INPUT_INVALID, "%s is larger than the limit of %s", name, size_format(limit, limit_text));
}

bool file_read(const char *path, size_t limit, struct buffer *content, struct error *error)
{
    if (strcmp(path, "-") == 0)
        return read_all(STDIN_FILENO, file_display_name(path), limit, content, error);

    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return fail_file(error, "read", path);

    bool ok = read_all(descriptor, path, limit, content, error);
    close(descriptor);
    return ok;
}

bool file_read_text(const char *path, size_t limit, struct buffer *content, struct error *error)
{
    return file_read(path, limit, content, error) &&
           (charset_normalize(content, error) || fail_in(error, "%s", file_display_name(path)));
}

bool file_exists(const char *path)
{
    struct stat status;

    return lstat(path, &status) == 0;
}

bool file_is_same(const char *one, const char *other)
{
    struct stat left;
    struct stat right;

    return stat(one, &left) == 0 && stat(other, &right) == 0 && S_ISREG(left.st_mode) && left.st_dev == right.st_dev &&
           left.st_ino == right.st_ino;
}

bool path_join(const char *folder, const char *name, char out[PATH_MAX], struct error *error)
{
    const char *slash = *folder != '\0' && folder[strlen(folder) - 1] == '/' ? "" : "/";

    return snprintf(out, PATH_MAX, "%s%s%s", folder, slash, name) < PATH_MAX ||
           fail(error, REASON_FILE_ERROR, "this path is too long: %s", folder);
}

bool folder_sync(const char *path, struct error *error)
{
    int descriptor = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    if (descriptor < 0)
        return errno == EACCES || fail_file(error, "open", path); /* a drop folder cannot be listed */

    bool ok = fsync(descriptor) == 0 || errno == EINVAL || fail_file(error, "write", path);
    close(descriptor);
    return ok;
}

/* PKCS#8, SEC1 and PKCS#1 keys open with a version number; encrypted PKCS#8 is an algorithm and an OCTET STRING. */
static bool is_private_key(struct bytes content)
{
    struct bytes fields;
    struct bytes field;
    static const char in_utf16[] = "P\0R\0I\0V\0A\0T\0E\0 \0K\0E\0Y\0-";

    if (bytes_contain(content, "PRIVATE KEY-----") ||
        memmem(content.data, content.size, in_utf16, sizeof in_utf16 - 1) != NULL)
        return true;
    return der_read(&content, DER_SEQUENCE, &fields) &&
           (der_next_is(fields, DER_INTEGER) ||
            (der_read(&fields, DER_SEQUENCE, &field) && der_next_is(fields, DER_OCTET_STRING)));
}

/* One mistyped --out must not destroy what cannot be made again. A key may follow a whole chain in its file. */
static bool check_replaceable(const char *path, size_t size, struct error *error)
{
    struct buffer head = {.secret = true};
    size_t wanted = size < LIMIT_SMALL_FILE_SIZE ? size : LIMIT_SMALL_FILE_SIZE;
    uint8_t *room = buffer_extend(&head, wanted + 1);

    if (room == NULL)
        return fail_memory(error);

    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t got = descriptor >= 0 ? read(descriptor, room, wanted) : -1;
    bool ok = got >= 0 || fail_file(error, "replace", path);
    struct bytes start = {room, ok ? (size_t)got : 0};
    bool is_key = is_private_key(start);
    bool is_database = bytes_start_with(start, "SQLite format 3");

    buffer_free(&head);
    if (descriptor >= 0)
        close(descriptor);
    return ok && ((!is_key && !is_database) ||
                  fail(error, REASON_FILE_ERROR, "%s holds %s, which is never overwritten; choose another file", path,
                       is_key ? "a private key" : "a database"));
}

static bool open_temporary(struct staged_file *file, struct error *error)
{
    uint8_t random[6];
    char suffix[2 * sizeof random + 1];
    char folder[PATH_MAX];
    char name[sizeof ".stirca-.tmp" + sizeof suffix];

    if (!crypto_random(random, sizeof random, error))
        return false;
    memcpy(folder, file->path, sizeof folder);
    snprintf(name, sizeof name, ".stirca-%s.tmp",
             hex_format((struct bytes){random, sizeof random}, suffix, sizeof suffix));
    if (!path_join(dirname(folder), name, file->temporary, error))
        return false;
    file->descriptor =
        open(file->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, file->kind == FILE_PUBLIC ? 0666 : 0600);
    file->is_open = file->descriptor >= 0;
    return file->is_open || fail_file(error, "write", file->path);
}

static bool open_directly(struct staged_file *file, struct error *error)
{
    if (file->kind != FILE_PUBLIC)
        return fail(error, REASON_FILE_ERROR, "a secret goes into a file of its own, not into %s", file->path);
    file->descriptor = strcmp(file->path, "-") == 0 ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                                                    : open(file->path, O_WRONLY | O_CLOEXEC);
    file->is_open = file->descriptor >= 0;
    return file->is_open || fail_file(error, "write", file->path);
}

bool file_begin(struct staged_file *file, const char *path, enum file_kind kind, struct error *error)
{
    struct stat status;
    bool exists = stat(path, &status) == 0;
    bool is_usable = exists || (errno == ENOENT && *path != '\0' && path[strlen(path) - 1] != '/');

    *file = (struct staged_file){.kind = kind};
    if (!is_usable || snprintf(file->path, sizeof file->path, "%s", path) >= PATH_MAX)
        return fail_file(error, "write", path);
    if (kind == FILE_SECRET && file_exists(path))
        return fail(error, REASON_FILE_ERROR, "%s already exists, and is never overwritten", path);
    if (strcmp(path, "-") == 0 || (exists && !S_ISREG(status.st_mode)))
        return open_directly(file, error);
    if (exists && realpath(path, file->path) == NULL) /* write through a link, not over it */
        return fail_file(error, "write", path);
    if (!exists || kind != FILE_PUBLIC)
        return open_temporary(file, error);
    if (!check_replaceable(path, (size_t)status.st_size, error) || !open_temporary(file, error))
        return false;
    (void)fchmod(file->descriptor, status.st_mode & ACCESSPERMS); /* not every file system has modes */
    return true;
}

bool file_append(struct staged_file *file, struct bytes content, struct error *error)
{
    while (content.size > 0) {
        ssize_t written = write(file->descriptor, content.data, content.size);
        if (written < 0 && errno != EINTR)
            return fail_file(error, "write", file->path);
        content = bytes_skip(content, written > 0 ? (size_t)written : 0);
    }
    return true;
}

bool file_commit(struct staged_file *file, struct error *error)
{
    char folder[PATH_MAX];

    if (file->temporary[0] == '\0')
        return true;
    if (fsync(file->descriptor) != 0)
        return fail_file(error, "write", file->path);

    /* Some file systems cannot refuse to replace on a rename, but can on a link. */
    unsigned int flags = file->kind == FILE_SECRET ? RENAME_NOREPLACE : 0;
    if (renameat2(AT_FDCWD, file->temporary, AT_FDCWD, file->path, flags) != 0 &&
        (errno != EINVAL || link(file->temporary, file->path) != 0))
        return fail_file(error, "write", file->path);
    memcpy(folder, file->path, sizeof folder);
    return folder_sync(dirname(folder), error);
}

void file_end(struct staged_file *file)
{
    if (!file->is_open)
        return;
    close(file->descriptor);
    if (file->temporary[0] != '\0')
        unlink(file->temporary);
    file->is_open = false;
}

bool file_check_writable(const char *path, struct error *error)
{
    struct staged_file file;
    struct stat status;

    if (stat(path, &status) == 0 && S_ISFIFO(status.st_mode))
        return true; /* opening and closing a pipe would end its reader */

    bool ok = file_begin(&file, path, FILE_PUBLIC, error);
    file_end(&file);
    return ok;
}

bool file_write(const char *path, struct bytes content, enum file_kind kind, struct error *error)
{
    struct staged_file file;
    bool ok = file_begin(&file, path, kind, error) && file_append(&file, content, error) && file_commit(&file, error);

    file_end(&file);
    return ok;
}
