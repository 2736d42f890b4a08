#include "ca/authority/location.h"

#include <stdlib.h>
#include <string.h>

#include "ca/authority/folder.h"
#include "tnlist/base/limits.h"

#define STORE_SECTION "[store]"
#define STORE_COMMENT                                                                                                  \
    "# The PostgreSQL database. A password is never here: see " DATABASE_PASSWORD_FILE " or PGPASSWORD."

/* One who may not look among the keys may still have a way in: a ~/.pgpass, or a role of their own name. */
bool location_read_password(const char *folder, struct database *database, struct error *error)
{
    struct buffer *password = &database->password;
    char path[PATH_MAX];

    if (password->size > 0 || bytes_of(getenv("PGPASSWORD")).size > 0)
        return true;
    if (!path_join(folder, DATABASE_PASSWORD_FILE, path, error))
        return false;
    password->secret = true;
    if (file_exists(path) && !file_read_text(path, LIMIT_SMALL_FILE_SIZE, password, error))
        return false;
    buffer_truncate(password, strcspn(buffer_text(password), "\r\n"));
    return true;
}

bool location_keep_password(const char *folder, const struct database *database, struct error *error)
{
    struct buffer line = {.secret = true};
    char path[PATH_MAX];

    if (database->password.size == 0)
        return true;
    buffer_append(&line, buffer_bytes(&database->password));
    buffer_append_byte(&line, '\n');

    bool ok = buffer_check(&line, error) && path_join(folder, DATABASE_PASSWORD_FILE, path, error) &&
              file_write(path, buffer_bytes(&line), FILE_SECRET_REPLACING, error);
    buffer_free(&line);
    return ok;
}

/* With all the line ends that follow it. */
static struct bytes first_line(struct bytes text)
{
    size_t size = 0;

    while (size < text.size && text.data[size] != '\r' && text.data[size] != '\n')
        size++;
    while (size < text.size && (text.data[size] == '\r' || text.data[size] == '\n'))
        size++;
    return bytes_take(text, size);
}

/* The operator's comments stay even within the section, since they may be about the next. */
static void append_without_store(struct bytes rest, struct buffer *out, bool *named_one)
{
    bool is_within = false;

    while (rest.size > 0) {
        struct bytes line = first_line(rest);
        struct bytes words = bytes_trim(line);
        bool is_comment = bytes_start_with(words, "#") || bytes_start_with(words, ";");
        rest = bytes_skip(rest, line.size);
        if (bytes_start_with(words, "["))
            is_within = bytes_start_with(words, STORE_SECTION);
        *named_one |= is_within;
        if (!is_within || (is_comment && !bytes_is(words, STORE_COMMENT)))
            buffer_append(out, line);
    }
}

/* The section goes first, so that a line which is added at the end still falls into the section that was last. */
bool location_write(const char *folder, const char *url, bool *named_one, struct error *error)
{
    struct buffer before = {0};
    struct buffer after = {0};
    char path[PATH_MAX];
    bool ok = path_join(folder, CONFIGURATION_FILE, path, error) &&
              file_read_text(path, LIMIT_SMALL_FILE_SIZE, &before, error);

    *named_one = false;
    if (*url != '\0')
        buffer_printf(&after, STORE_SECTION "\n" STORE_COMMENT "\nurl = %s\n\n", url);
    append_without_store(buffer_bytes(&before), &after, named_one);
    ok = ok && buffer_check(&after, error) &&
         ((*url == '\0' && !*named_one) || file_write(path, buffer_bytes(&after), FILE_PUBLIC, error));
    buffer_free(&before);
    buffer_free(&after);
    return ok;
}
