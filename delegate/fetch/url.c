#include "delegate/fetch/url.h"

#include <string.h>

#include "delegate/fetch/address.h"
#include "tnlist/base/text.h"

#define refuse(error, ...) fail(error, REASON_FETCH_REFUSED, __VA_ARGS__)

static bool check_status(CURLUcode status, struct error *error)
{
    if (status == CURLUE_OUT_OF_MEMORY)
        return fail_memory(error);
    return status == CURLUE_OK || refuse(error, "it is not a valid URL (%s)", libcurl.url_strerror(status));
}

static bool check_text(struct bytes text, enum fetch_kind kind, const struct fetch_options *options,
                       struct error *error)
{
    bool may_be_http = kind == FETCH_CRL || (kind == FETCH_CHAIN && options->allow_http_x5u);

    if (text.size > LIMIT_URL_SIZE)
        return refuse(error, "the URL is longer than the limit of %d bytes", LIMIT_URL_SIZE);
    if (!text_is_graphic(text))
        return refuse(error, "it is not a valid URL (it has a space, or a character that is not visible ASCII)");
    if (bytes_start_with_any_case(text, "https://") || (may_be_http && bytes_start_with_any_case(text, "http://")))
        return true;
    if (kind == FETCH_CHAIN && bytes_start_with_any_case(text, "http://"))
        return refuse(error, "it is plain HTTP, not HTTPS (RFC 7515 section 4.1.5); --allow-http permits that");
    return refuse(error, "only %s URLs are fetched", may_be_http ? "HTTP and HTTPS" : "HTTPS");
}

static bool check_no_user(const struct checked_url *url, struct error *error)
{
    char *user = NULL;
    CURLUcode status = libcurl.url_get(url->parsed, CURLUPART_USER, &user, 0);

    libcurl.free(user);
    return status == CURLUE_NO_USER ||
           (check_status(status, error) && refuse(error, "the URL has a user name (RFC 9110 section 4.2.4)"));
}

/* A CRL may come over HTTP, and then from that scheme's own port. */
static bool check_shaken(const char *text, const struct checked_url *url, struct error *error)
{
    char *port = NULL;
    bool is_http = bytes_start_with_any_case(bytes_of(text), "http:");
    bool ok = check_status(libcurl.url_get(url->parsed, CURLUPART_PORT, &port, CURLU_DEFAULT_PORT), error);

    if (ok && strcmp(port, "443") != 0 && strcmp(port, "8443") != 0 && !(is_http && strcmp(port, "80") == 0))
        ok = refuse(error, "its port is %s, and the shaken profile allows only 443 and 8443", port);
    libcurl.free(port);
    return ok && (strpbrk(text, "?#") == NULL ||
                  refuse(error, "it has a query or a fragment, which the shaken profile does not allow"));
}

static struct bytes without_brackets(const char *host)
{
    struct bytes text = bytes_of(host);

    return host[0] == '[' ? bytes_take(bytes_skip(text, 1), text.size - 2) : text;
}

static bool is_allowed(const char *host, const struct strings *allowed)
{
    for (size_t i = 0; i < allowed->count; i++)
        if (bytes_is_any_case(bytes_of(host), allowed->items[i]) ||
            bytes_is_any_case(without_brackets(host), allowed->items[i]))
            return true;
    return false;
}

void url_refuse_host(const struct checked_url *url, const char *purpose, struct error *error)
{
    error_set(error, REASON_FETCH_REFUSED,
              "%.255s is at a special-purpose address (%s, RFC 6890); if the host is yours, add --allow-host %.255s",
              url->host, purpose, url->host);
}

bool url_check(const char *text, enum fetch_kind kind, const struct fetch_options *options, struct checked_url *url,
               struct error *error)
{
    if (!check_text(bytes_of(text), kind, options, error) || !libcurl_load(error))
        return false;
    url->parsed = libcurl.url();
    if (url->parsed == NULL)
        return fail_memory(error);
    if (!check_status(libcurl.url_set(url->parsed, CURLUPART_URL, text, 0), error) ||
        !check_status(libcurl.url_get(url->parsed, CURLUPART_HOST, &url->host, 0), error) ||
        !check_no_user(url, error) || (options->shaken && kind != FETCH_RCD && !check_shaken(text, url, error)))
        return false;
    url->host_is_allowed = is_allowed(url->host, &options->allowed_hosts);
    if (url->host_is_allowed)
        return true;

    /* A name is judged by its address, once that is known. Only the proxy ever knows it. */
    const char *purpose = options->proxy != NULL && host_is_localhost(url->host) ? "loopback" : host_purpose(url->host);
    if (purpose != NULL && options->offline)
        return refuse(error, URL_OFFLINE_REFUSAL " (%.255s is also at a special-purpose address: %s, RFC 6890)",
                      url->host, purpose);
    if (purpose != NULL)
        url_refuse_host(url, purpose, error);
    return purpose == NULL;
}

void url_free(struct checked_url *url)
{
    if (url->parsed != NULL) {
        libcurl.free(url->host);
        libcurl.url_cleanup(url->parsed);
    }
    *url = (struct checked_url){0};
}
