#include "delegate/fetch/transfer.h"

#include <errno.h>
#include <inttypes.h>
#include <netinet/in.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "delegate/fetch/address.h"
#include "delegate/fetch/url.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"

#define fail_fetch(error, ...) fail(error, REASON_FETCH_FAILED, __VA_ARGS__)

struct transfer {
    const struct transport *transport;
    const struct transfer_request *request;
    struct response *response;
    struct error *error;
    struct checked_url url;
    CURL *handle;
    struct curl_slist *headers;
    char detail[CURL_ERROR_SIZE];
    size_t header_size;
    size_t body_size;
    const char *refused_purpose; /* of an address that the guard turned down */
    bool has_opened;             /* the guard let an address through */
    bool has_failed;             /* a callback has set the error */
};

static pthread_once_t curl_once = PTHREAD_ONCE_INIT;
static CURLcode curl_status;

static void start_curl(void)
{
    curl_status = libcurl.global_init(CURL_GLOBAL_DEFAULT);
}

static struct bytes address_of(const struct curl_sockaddr *address)
{
    const uint8_t *start = (const uint8_t *)&address->addr;

    if (address->family == AF_INET)
        return (struct bytes){start + offsetof(struct sockaddr_in, sin_addr), sizeof(struct in_addr)};
    if (address->family == AF_INET6)
        return (struct bytes){start + offsetof(struct sockaddr_in6, sin6_addr), sizeof(struct in6_addr)};
    return (struct bytes){0};
}

/* Judging the address here, and not the name, leaves DNS no second answer to give. A proxy is the user's own choice. */
static curl_socket_t open_socket(void *context, curlsocktype use, struct curl_sockaddr *address)
{
    struct transfer *transfer = context;
    bool is_exempt = transfer->url.host_is_allowed || transfer->transport->options.proxy != NULL;
    const char *purpose = is_exempt ? NULL : address_purpose(address_of(address));

    (void)use;
    if (purpose != NULL) {
        transfer->refused_purpose = purpose;
        return CURL_SOCKET_BAD;
    }
    transfer->has_opened = true;
    return socket(address->family, address->socktype | SOCK_CLOEXEC, address->protocol);
}

static bool fail_size(const char *part, size_t limit, struct error *error)
{
    char text[SIZE_TEXT_SIZE];

    return fail_fetch(error, "the %s is larger than the limit of %s", part, size_format(limit, text));
}

static size_t count_header(const char *data, size_t size, size_t count, void *context)
{
    struct transfer *transfer = context;

    (void)data;
    transfer->header_size += size * count;
    transfer->has_failed = transfer->header_size > LIMIT_RESPONSE_HEADER_SIZE &&
                           !fail_size("response's header", LIMIT_RESPONSE_HEADER_SIZE, transfer->error);
    return transfer->has_failed ? 0 : size * count;
}

/* Repeated lines are joined as a list. What is too long to keep becomes `fallback`. */
static void read_header(CURL *handle, const char *name, const char *fallback, char out[HEADER_TEXT_SIZE])
{
    struct curl_header *header;
    size_t size = 0;

    for (size_t i = 0; libcurl.easy_header(handle, name, i, CURLH_HEADER, -1, &header) == CURLHE_OK; i++) {
        struct bytes value = bytes_trim(bytes_of(header->value));
        size += (size_t)snprintf(out + size, HEADER_TEXT_SIZE - size, "%s%.*s", i > 0 ? ", " : "", BYTES_FORMAT(value));
        if (size >= HEADER_TEXT_SIZE || strpbrk(out, "\r\n") != NULL) {
            snprintf(out, HEADER_TEXT_SIZE, "%s", fallback);
            return;
        }
    }
}

static void read_headers(CURL *handle, struct response *response)
{
    libcurl.easy_getinfo(handle, CURLINFO_RESPONSE_CODE, &response->status);
    read_header(handle, "Content-Type", "", response->content_type);
    read_header(handle, "Cache-Control", "no-store", response->cache_control);
    read_header(handle, "ETag", "", response->etag);
    read_header(handle, "Last-Modified", "", response->last_modified);
    read_header(handle, "Location", "", response->location);
    read_header(handle, "Date", "", response->date);
    read_header(handle, "Expires", "0", response->expires);
    read_header(handle, "Age", "", response->age);
    read_header(handle, "Retry-After", "", response->retry_after);
    read_header(handle, "Replay-Nonce", "", response->replay_nonce);
}

static bool add_to_body(struct transfer *transfer, struct bytes piece)
{
    const struct transfer_request *request = transfer->request;
    struct buffer *body = &transfer->response->body;
    size_t limit = fetch_rules_for(request->kind)->size_limit;

    transfer->body_size += piece.size;
    if (transfer->body_size > limit)
        return fail_size("body", limit, transfer->error);
    buffer_append(body, piece);
    return buffer_check(body, transfer->error) &&
           (request->drain == NULL || request->drain(body, request->context, transfer->error));
}

static size_t receive(const char *data, size_t size, size_t count, void *context)
{
    struct transfer *transfer = context;

    if (transfer->body_size == 0)
        read_headers(transfer->handle, transfer->response);
    if (transfer->response->status != STATUS_OK && !transfer->request->takes_any_status)
        return 0;
    transfer->has_failed = !add_to_body(transfer, (struct bytes){(const uint8_t *)data, size * count});
    return transfer->has_failed ? 0 : size * count;
}

static int is_stopping(void *context, curl_off_t to_receive, curl_off_t received, curl_off_t to_send, curl_off_t sent)
{
    const struct transfer *transfer = context;

    (void)to_receive, (void)received, (void)to_send, (void)sent;
    return transfer->transport->is_stopping;
}

static bool add_header(struct transfer *transfer, const char *name, const char *value)
{
    char line[2 * HEADER_TEXT_SIZE];

    if (value == NULL || value[0] == '\0')
        return true;
    snprintf(line, sizeof line, "%s: %s", name, value);

    struct curl_slist *headers = libcurl.slist_append(transfer->headers, line);
    if (headers != NULL)
        transfer->headers = headers;
    return headers != NULL;
}

#define SET(option, value) (libcurl.easy_setopt(transfer->handle, CURLOPT_##option, value) == CURLE_OK)

/* The empty strings turn off the proxy variables of the environment, which would lead round the guard. */
static bool set_guard(struct transfer *transfer)
{
    const struct fetch_options *options = &transfer->transport->options;
    enum fetch_kind kind = transfer->request->kind;
    int64_t timeout = fetch_timeout(options, kind);

    return SET(PROTOCOLS_STR, "http,https") && SET(PROXY, options->proxy != NULL ? options->proxy : "") &&
           SET(NOPROXY, "") && SET(OPENSOCKETFUNCTION, open_socket) && SET(OPENSOCKETDATA, transfer) &&
           SET(SSLVERSION, (long)CURL_SSLVERSION_TLSv1_2) &&
           (options->tls_ca == NULL || (SET(CAINFO, options->tls_ca) && SET(CAPATH, NULL))) &&
           SET(TIMEOUT, (long)timeout) && SET(MAXFILESIZE_LARGE, (curl_off_t)fetch_rules_for(kind)->size_limit);
}

static bool set_content(struct transfer *transfer)
{
    const struct transfer_request *request = transfer->request;

    return request->content_type == NULL ||
           (add_header(transfer, "Content-Type", request->content_type) &&
            SET(POSTFIELDSIZE_LARGE, (curl_off_t)request->content.size) && SET(POSTFIELDS, request->content.data));
}

/* QUICK_EXIT keeps a stalled name server from outlasting the time limit. */
static bool prepare(struct transfer *transfer)
{
    transfer->handle =
        pthread_once(&curl_once, start_curl) == 0 && curl_status == CURLE_OK ? libcurl.easy_init() : NULL;
    return transfer->handle != NULL && set_guard(transfer) && SET(CURLU, transfer->url.parsed) && SET(NOSIGNAL, 1L) &&
           SET(QUICK_EXIT, 1L) && SET(USERAGENT, "stirca/" STIRCA_VERSION) && SET(ERRORBUFFER, transfer->detail) &&
           add_header(transfer, "If-None-Match", transfer->request->etag) &&
           add_header(transfer, "If-Modified-Since", transfer->request->last_modified) && set_content(transfer) &&
           SET(HTTPHEADER, transfer->headers) && SET(HEADERFUNCTION, count_header) && SET(HEADERDATA, transfer) &&
           SET(WRITEFUNCTION, receive) && SET(WRITEDATA, transfer) && SET(XFERINFOFUNCTION, is_stopping) &&
           SET(XFERINFODATA, transfer) && SET(NOPROGRESS, 0L);
}

static bool check_status(const struct transfer *transfer, struct error *error)
{
    const struct response *response = transfer->response;

    if (response->status <= STATUS_OK || transfer->request->takes_any_status ||
        (response->status == STATUS_NOT_MODIFIED && transfer->headers != NULL))
        return true;
    if (response->status / 100 == 3 && response->location[0] != '\0')
        return fail_fetch(error, "the server redirects (HTTP %ld) to %s, and redirects are never followed",
                          response->status, response->location);
    return fail_fetch(error, "the server answered HTTP %ld", response->status);
}

static bool check_outcome(const struct transfer *transfer, CURLcode outcome, struct error *error)
{
    enum fetch_kind kind = transfer->request->kind;
    const char *detail = transfer->detail[0] != '\0' ? transfer->detail : libcurl.easy_strerror(outcome);

    switch (outcome) {
    case CURLE_OK:
        return transfer->response->status >= STATUS_OK || fail_fetch(error, "the server gave no final answer");
    case CURLE_OUT_OF_MEMORY:
        return fail_memory(error);
    case CURLE_FILESIZE_EXCEEDED:
        return fail_size("body", fetch_rules_for(kind)->size_limit, error);
    case CURLE_OPERATION_TIMEDOUT:
        transfer->response->fault = RESPONSE_FAULT_TIMEOUT;
        return fail_fetch(error, "it timed out, at the limit of %" PRId64 " s (--%s-timeout)",
                          fetch_timeout(&transfer->transport->options, kind),
                          fetch_kind_is_list(kind) ? "list" : "fetch");
    case CURLE_PEER_FAILED_VERIFICATION:
        transfer->response->fault = RESPONSE_FAULT_TLS;
        return fail_fetch(error,
                          "the server's TLS certificate is not trusted for %.255s; --tls-ca names the CAs to "
                          "trust",
                          transfer->url.host);
    case CURLE_SSL_CONNECT_ERROR:
        transfer->response->fault = RESPONSE_FAULT_TLS;
        return fail_fetch(error, "the TLS handshake failed: %s", detail);
    case CURLE_PARTIAL_FILE:
    case CURLE_RECV_ERROR:
        return fail_fetch(error, "the response was cut short: %s", detail);
    default:
        return fail_fetch(error, "%s", detail);
    }
}

static bool perform(struct transfer *transfer, struct error *error)
{
    if (transfer->transport->options.offline)
        return fail(error, REASON_FETCH_REFUSED, URL_OFFLINE_REFUSAL);
    if (!prepare(transfer))
        return fail(error, REASON_OUT_OF_MEMORY, "libcurl could not be set up");

    /* libcurl gives other causes for some of its failed allocations, and for those of GnuTLS. */
    errno = 0;

    CURLcode outcome = libcurl.easy_perform(transfer->handle);
    if (outcome != CURLE_OK && errno == ENOMEM)
        return fail_memory(error);
    if (transfer->refused_purpose != NULL && !transfer->has_opened) {
        url_refuse_host(&transfer->url, transfer->refused_purpose, error);
        return false;
    }
    read_headers(transfer->handle, transfer->response);
    return !transfer->has_failed && check_status(transfer, error) && check_outcome(transfer, outcome, error);
}

static bool read_resource(const char *path, enum fetch_kind kind, struct response *response, struct error *error)
{
    const struct fetch_rules *rules = fetch_rules_for(kind);

    response->status = STATUS_OK;
    if (rules->media_type != NULL)
        snprintf(response->content_type, sizeof response->content_type, "%s", rules->media_type);
    return file_read(path, rules->size_limit, &response->body, error);
}

bool transfer_get(const struct transport *transport, const struct transfer_request *request, struct response *response,
                  struct error *error)
{
    struct transfer transfer = {.transport = transport, .request = request, .response = response, .error = error};
    const char *path = transport_resource(transport, request->url);
    bool ok = path != NULL ? read_resource(path, request->kind, response, error)
                           : url_check(request->url, request->kind, &transport->options, &transfer.url, error) &&
                                 perform(&transfer, error);

    if (transfer.handle != NULL) {
        libcurl.easy_cleanup(transfer.handle);
        libcurl.slist_free_all(transfer.headers);
    }
    url_free(&transfer.url);
    if (!ok)
        transfer_blame(request->kind, request->url, error);
    return ok;
}

bool transfer_check_type(enum fetch_kind kind, const char *url, const struct response *response,
                         struct strings *warnings, struct error *error)
{
    const struct fetch_rules *rules = fetch_rules_for(kind);

    return rules->media_type == NULL || response_has_type(response, rules->media_type) ||
           add_warning(warnings, error, "the %s at %.200s has the content type \"%s\", not %s", rules->noun, url,
                       response->content_type, rules->media_type);
}

void transfer_blame(enum fetch_kind kind, const char *url, struct error *error)
{
    error_wrap(error, error->reason == REASON_FETCH_REFUSED ? REASON_NONE : REASON_FETCH_FAILED,
               "cannot get the %s at %s", fetch_rules_for(kind)->noun, url);
}
