#include "ca/authority/site.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

#include "policy/uri.h"
#include "tnlist/base/text.h"

#define SCHEME "https://"

enum {
    HTTPS_PORT = 443
};

static bool copy_part(struct bytes part, char out[SITE_PART_SIZE])
{
    return snprintf(out, SITE_PART_SIZE, "%.*s", BYTES_FORMAT(part)) < SITE_PART_SIZE;
}

/* Leaves in `authority` what follows the host. */
static bool take_host(struct bytes *authority, struct site *site)
{
    bool is_ipv6 = bytes_start_with(*authority, "[");
    size_t end = bytes_find(*authority, is_ipv6 ? "]" : ":");

    if (!copy_part(bytes_skip(bytes_take(*authority, end), is_ipv6), site->host) || (is_ipv6 && end == authority->size))
        return false;
    *authority = bytes_skip(*authority, end + is_ipv6);
    if (is_ipv6)
        return inet_pton(AF_INET6, site->host, &(struct in6_addr){0}) == 1;
    return site->host[0] != '\0' && strpbrk(site->host, "!$&'()*+,=[]") == NULL;
}

static bool read_port(struct bytes text, struct site *site)
{
    uint64_t port = HTTPS_PORT;
    bool ok = text.size == 0 ||
              (text.data[0] == ':' && (text.size == 1 || bytes_to_unsigned(bytes_skip(text, 1), UINT16_MAX, &port)));

    site->port = (uint16_t)port;
    return ok && port != 0;
}

/* Clients remove "." and ".." before they ask (RFC 3986 section 5.2.4), so a route behind one could not be reached. */
static bool read_path(struct bytes path, struct site *site)
{
    for (struct bytes rest = path; rest.size > 0;) {
        struct bytes segment = bytes_split(&rest, '/');
        if (bytes_is(segment, ".") || bytes_is(segment, ".."))
            return false;
    }
    return copy_part(bytes_is(path, "/") ? (struct bytes){0} : path, site->path);
}

/* The form is narrow enough to read here, which spares every command the loading of libcurl. */
bool site_parse(const char *url, struct site *site, struct error *error)
{
    struct bytes text = bytes_of(url);

    if (!bytes_start_with(text, SCHEME))
        return fail(error, REASON_INPUT_INVALID,
                    "\"%s\" does not start with https://, which a TN list needs (RFC 8226 section 10.1)", url);

    struct bytes authority = uri_authority(text);
    struct bytes path = bytes_skip(text, strlen(SCHEME) + authority.size);
    if (text_is_graphic(text) && strpbrk(url, "@?#%\"<>\\^`{|};") == NULL && take_host(&authority, site) &&
        read_port(authority, site) && read_path(path, site))
        return true;
    return fail(error, REASON_INPUT_INVALID,
                "\"%s\" is not of the form https://HOST[:PORT][/PATH], in ASCII and without a user name, query, "
                "fragment, dot segment or %%-escape",
                url);
}
