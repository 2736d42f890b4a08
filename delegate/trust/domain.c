#include "delegate/trust/domain.h"

#include <string.h>

#define fail_domain(error, ...) fail(error, REASON_NUMBER_NOT_AUTHORIZED, __VA_ARGS__)

/* Empty if the URI has no host, or could be read as having two. */
static struct bytes host_of(const char *uri)
{
    const char *start = strchr(uri, ':');

    if (start == NULL)
        return (struct bytes){0};

    bool has_authority = strncmp(start, "://", 3) == 0;
    start += has_authority ? 3 : 1;

    const char *at = strchr(start, '@');
    if (at == NULL && !has_authority && !bytes_start_with_any_case(bytes_of(uri), "sip:") &&
        !bytes_start_with_any_case(bytes_of(uri), "sips:"))
        return (struct bytes){0};
    if (at != NULL && (!has_authority || at < start + strcspn(start, "/?#\\"))) {
        start = at + 1;
        if (strchr(start, '@') != NULL)
            return (struct bytes){0};
    }
    return bytes_take(bytes_of(start), *start == '[' ? strcspn(start, "]") + 1 : strcspn(start, ":;/?#"));
}

/* RFC 5922 section 7: a dNSName, or a "sip:" URI without a user. Whole names only, so no wildcard. */
static bool names_host(const struct certificate *signer, struct bytes host)
{
    for (size_t i = 0; i < signer->dns_names.count; i++)
        if (bytes_is_any_case(host, signer->dns_names.items[i]))
            return true;
    for (size_t i = 0; i < signer->uri_names.count; i++) {
        const char *name = signer->uri_names.items[i];
        if (bytes_start_with_any_case(bytes_of(name), "sip:") && bytes_is_any_case(host, name + strlen("sip:")))
            return true;
    }
    return false;
}

bool domain_check_uri(const struct path *path, const char *uri, struct error *error)
{
    struct bytes host = host_of(uri);
    char name[NAME_TEXT_SIZE];

    for (size_t i = 1; i < path->length; i++)
        if (certificate_has_tn_list(path->items[i]))
            return fail_domain(error,
                               "the CA \"%s\" has a TN list, so nothing below it signs for a URI such as %.200s "
                               "(RFC 8226 section 9)",
                               name_brief(&path->items[i]->subject, name), uri);
    if (host.size == 0)
        return fail_domain(error, "%.200s has no host that a certificate could name (RFC 8224 section 8.4)", uri);
    return names_host(path->items[0], host) ||
           fail_domain(error, "%.*s is not in the subjectAltName of \"%s\" (RFC 8224 section 8.4)",
                       BYTES_FORMAT(bytes_take(host, 255)), name_brief(&path->items[0]->subject, name));
}
