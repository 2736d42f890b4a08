#include "ca/store/database.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tnlist/base/text.h"

#define URL_FORM "postgresql://USER@HOST:PORT/DATABASE"

/* A % that begins no escape was meant as itself. */
static void append_decoded(struct buffer *out, struct bytes text)
{
    for (size_t i = 0; i < text.size; i++) {
        uint8_t byte = text.data[i];
        if (byte == '%' && i + 2 < text.size && isxdigit(text.data[i + 1]) && isxdigit(text.data[i + 2])) {
            const char digits[] = {(char)text.data[i + 1], (char)text.data[i + 2], '\0'};
            byte = (uint8_t)strtoul(digits, NULL, 16);
            i += 2;
        }
        buffer_append_byte(out, byte);
    }
}

static void take_password(struct database *database, struct bytes text)
{
    buffer_free(&database->password);
    database->password.secret = true;
    append_decoded(&database->password, text);
}

/* USER[:PASSWORD] ends at the last @ before the path, so that a password may have one. */
static struct bytes take_user(struct bytes rest, struct buffer *url, struct database *database)
{
    size_t end = bytes_find(rest, "/");
    size_t as_parameter = bytes_find(rest, "password=");

    if (bytes_find(rest, "?") < as_parameter && as_parameter < end)
        end = as_parameter;

    const uint8_t *at = memrchr(rest.data, '@', end);
    if (at == NULL)
        return rest;

    size_t size = (size_t)(at - rest.data);
    struct bytes password = bytes_take(rest, size);
    struct bytes user = bytes_split(&password, ':');
    for (size_t i = 0; i < user.size; i++)
        buffer_printf(url, user.data[i] == '@' ? "%%%02x" : "%c", user.data[i]);
    if (user.size > 0)
        buffer_append_byte(url, '@');
    take_password(database, password);
    return bytes_skip(rest, size + 1);
}

/* Each HOST[:PORT] of a list. What else follows a colon is most likely a password whose @HOST is missing. */
static bool has_numeric_ports(struct bytes hosts)
{
    uint64_t number;

    while (hosts.size > 0) {
        struct bytes port = bytes_split(&hosts, ',');
        if (bytes_start_with(port, "["))
            bytes_split(&port, ']');
        bytes_split(&port, ':');
        if (port.size > 0 && !bytes_to_unsigned(port, UINT16_MAX, &number))
            return false;
    }
    return true;
}

/* libpq's other parameters that are as good as a password. */
static bool is_secret(struct bytes name)
{
    static const char *const names[] = {"sslpassword", "oauth_client_secret", "scram_client_key", "scram_server_key"};

    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (bytes_is_any_case(name, names[i]))
            return true;
    return false;
}

static bool take_parameters(struct bytes query, struct buffer *url, struct database *database, struct error *error)
{
    struct buffer name = {0};
    uint8_t separator = '?';
    bool ok = true;

    while (ok && query.size > 0) {
        struct bytes parameter = bytes_split(&query, '&');
        struct bytes value = parameter;
        buffer_truncate(&name, 0);
        append_decoded(&name, bytes_split(&value, '='));
        if (bytes_is_any_case(buffer_bytes(&name), "password")) {
            take_password(database, value);
        } else if (is_secret(buffer_bytes(&name))) {
            ok = fail(error, REASON_INPUT_INVALID,
                      "the store's URL is kept in the settings, so it cannot have %s; put that in a "
                      "connection service file, and name it with ?service=",
                      buffer_text(&name));
        } else if (parameter.size > 0) {
            buffer_append_byte(url, separator);
            buffer_append(url, parameter);
            separator = '&';
        }
    }
    ok = ok && buffer_check(&name, error);
    buffer_free(&name);
    return ok;
}

static bool check_parts(struct bytes place, struct bytes after_user, const struct database *database,
                        struct error *error)
{
    if (bytes_contain(after_user, "@") || !has_numeric_ports(bytes_split(&place, '/')))
        return fail(error, REASON_INPUT_INVALID,
                    "the store's URL is not of the form " URL_FORM "; within a password or a parameter, write / as "
                    "%%2F and @ as %%40 (RFC 3986 section 2.1)");
    return strcspn(buffer_text(&database->password), "\r\n") == database->password.size ||
           fail(error, REASON_INPUT_INVALID, "the password in the store's URL has a line end or a NUL");
}

/* No role is named so, and what follows the mark would be kept and shown. */
static bool check_user(const struct buffer *url, struct error *error)
{
    return (strchr(buffer_text(url), ';') == NULL && strcasestr(buffer_text(url), "%3a") == NULL) ||
           fail(error, REASON_INPUT_INVALID,
                "the user's name in the store's URL seems to have a password in it; put a plain : between them");
}

static bool check_whole(const struct buffer *url, struct error *error)
{
    if (!text_is_graphic(buffer_bytes(url)) || url->size >= DATABASE_URL_SIZE)
        return fail(error, REASON_INPUT_INVALID,
                    "the store's URL must be at most %d ASCII characters; write a space as %%20 (RFC 3986 section 2.1)",
                    DATABASE_URL_SIZE - 1);
    return strcasestr(buffer_text(url), "password=") == NULL ||
           fail(error, REASON_INPUT_INVALID,
                "the store's URL has a password out of place; parameters come after a ?, with & between them");
}

bool database_parse(const char *text, struct database *database, struct error *error)
{
    struct bytes rest = bytes_trim(bytes_of(text));
    struct buffer url = {.secret = true};

    if (!bytes_start_with_any_case(rest, "postgresql://") && !bytes_start_with_any_case(rest, "postgres://"))
        return fail(error, REASON_INPUT_INVALID, "the store must be a URL of the form " URL_FORM);

    size_t scheme_size = bytes_find(rest, "://");
    buffer_printf(&url, "%.*s://", (int)scheme_size, "postgresql");
    rest = take_user(bytes_skip(rest, scheme_size + strlen("://")), &url, database);

    bool ok = check_user(&url, error);
    size_t user_end = url.size;
    struct bytes place = bytes_split(&rest, '?');
    buffer_append(&url, place);

    ok = ok && take_parameters(rest, &url, database, error) && buffer_check(&url, error) &&
         buffer_check(&database->password, error) &&
         check_parts(place, bytes_skip(buffer_bytes(&url), user_end), database, error) && check_whole(&url, error);
    snprintf(database->url, sizeof database->url, "%s", ok ? buffer_text(&url) : "");
    buffer_free(&url);
    return ok;
}

bool database_copy(const struct database *database, struct database *copy, struct error *error)
{
    *copy = (struct database){.password.secret = true};
    memcpy(copy->url, database->url, sizeof copy->url);
    buffer_append(&copy->password, buffer_bytes(&database->password));
    return buffer_check(&copy->password, error);
}

void database_free(struct database *database)
{
    buffer_free(&database->password);
}
