#include "ca/publish/nginx.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

#include "ca/acme/names.h"
#include "ca/publish/catalogue.h"
#include "delegate/fetch/address.h"
#include "tnlist/base/limits.h"

/* Where nginx expands variables it has no escape for a dollar sign, so one is made a variable's value. */
#define DOLLAR_VARIABLE "stirca_dollar"

enum dollars {
    DOLLARS_ARE_TEXT,
    DOLLARS_EXPAND,
};

struct writer {
    const struct configuration *configuration;
    const struct nginx_options *options;
    struct site site;
    struct buffer *text;
};

/* For between quotation marks. */
static void write_escaped(struct buffer *text, const char *value, enum dollars dollars)
{
    for (; *value != '\0'; value++) {
        if (*value == '"' || *value == '\\')
            buffer_printf(text, "\\%c", *value);
        else if (*value == '\n' || *value == '\r')
            buffer_append_text(text, *value == '\n' ? "\\n" : "\\r");
        else if (*value == '$' && dollars == DOLLARS_EXPAND)
            buffer_append_text(text, "${" DOLLAR_VARIABLE "}");
        else
            buffer_append_byte(text, (uint8_t)*value);
    }
}

static void write_directive(struct buffer *text, const char *name, const char *value, enum dollars dollars)
{
    buffer_printf(text, "    %s \"", name);
    write_escaped(text, value, dollars);
    buffer_append_text(text, "\";\n");
}

/* The host has no brackets. False for anything but an IP address. */
static bool read_host(const char *host, int family, bool *is_loopback)
{
    uint8_t address[sizeof(struct in6_addr)];

    if (inet_pton(family, host, address) != 1)
        return false;
    *is_loopback =
        family == AF_INET ? address[0] == IN_LOOPBACKNET : memcmp(address, &in6addr_loopback, sizeof address) == 0;
    return true;
}

static bool check_address(const char *address, bool *is_loopback, struct error *error)
{
    const char *colon = strrchr(address, ':');
    char host[INET6_ADDRSTRLEN];
    uint64_t port = 0;

    if (colon != NULL && bytes_to_unsigned(bytes_of(colon + 1), UINT16_MAX, &port) && port > 0) {
        int brackets = address[0] == '[' && colon[-1] == ']';
        int length = snprintf(host, sizeof host, "%.*s", (int)(colon - address) - 2 * brackets, address + brackets);
        if (length < (int)sizeof host && read_host(host, brackets ? AF_INET6 : AF_INET, is_loopback))
            return true;
    }
    return fail(error, REASON_USAGE, "\"%s\" is not an IP address and a port, such as 127.0.0.1:8443 or [::]:443",
                address);
}

/* With a variable in its path, a certificate would be read by a worker, who may not read the key. */
static bool check_tls_path(const char *path, struct error *error)
{
    return strchr(path, '$') == NULL ||
           fail(error, REASON_USAGE, "nginx cannot load a certificate or key from a path with a dollar sign: %s", path);
}

static bool check_host_is_name(const struct site *site, struct error *error)
{
    bool is_loopback;

    return (!read_host(site->host, AF_INET, &is_loopback) && !read_host(site->host, AF_INET6, &is_loopback)) ||
           fail(error, REASON_USAGE,
                "nginx checks a server only by a DNS name, and the CA's URL has %s; leave out --serve-ca, and run "
                "`stirca serve` on loopback",
                site->host);
}

static bool check_options(const struct nginx_options *options, const struct site *site, struct error *error)
{
    bool is_loopback = false;

    for (size_t i = 0; i < options->listen->count; i++)
        if (!check_address(options->listen->items[i], &is_loopback, error))
            return false;
    if (!check_tls_path(options->tls_certificate, error) || !check_tls_path(options->tls_key, error))
        return false;
    if (options->serve == NULL)
        return options->serve_ca == NULL || fail(error, REASON_USAGE, "--serve-ca needs --serve");
    return check_address(options->serve, &is_loopback, error) &&
           (options->serve_ca == NULL || check_host_is_name(site, error)) &&
           (is_loopback || options->serve_ca != NULL ||
            fail(error, REASON_USAGE, "%s is beyond loopback, so nginx has to check who answers; give --serve-ca",
                 options->serve));
}

static void write_listen(const struct writer *writer)
{
    const struct strings *addresses = writer->options->listen;
    const struct site *site = &writer->site;
    bool is_six = strchr(site->host, ':') != NULL;
    bool is_loopback = false;

    for (size_t i = 0; i < addresses->count; i++)
        buffer_printf(writer->text, "    listen %s ssl;\n", addresses->items[i]);
    if (addresses->count > 0)
        return;
    if (read_host(site->host, is_six ? AF_INET6 : AF_INET, &is_loopback) && (is_loopback || is_six))
        buffer_printf(writer->text, "    listen %s%s%s:%u ssl;\n", is_six ? "[" : "", site->host, is_six ? "]" : "",
                      site->port);
    else
        buffer_printf(writer->text, "    listen %s%u ssl;\n", host_is_localhost(site->host) ? "127.0.0.1:" : "",
                      site->port);
}

static void write_server(const struct writer *writer)
{
    struct buffer *text = writer->text;

    write_listen(writer);
    write_directive(text, "server_name", writer->site.host, DOLLARS_ARE_TEXT);
    write_directive(text, "ssl_certificate", writer->options->tls_certificate, DOLLARS_ARE_TEXT);
    write_directive(text, "ssl_certificate_key", writer->options->tls_key, DOLLARS_ARE_TEXT);
    buffer_append_text(text, "    ssl_protocols TLSv1.2 TLSv1.3;\n"
                             "    ssl_ciphers ECDHE+AESGCM:ECDHE+CHACHA20;\n"
                             "    server_tokens off;\n\n"
                             "    root \"");
    write_escaped(text, writer->options->root, DOLLARS_EXPAND);
    write_escaped(text, writer->site.path, DOLLARS_EXPAND);
    buffer_append_text(text, "\";\n\n"
                             "    # Whatever the http block says, a file goes out as it is now.\n"
                             "    types { }\n"
                             "    gzip off;\n"
                             "    expires off;\n"
                             "    open_file_cache off;\n");
}

/* Like `serve`, it answers both under the URL's path and without it. That path can hold no backslash or quote. */
static void begin_location(const struct writer *writer)
{
    buffer_append_text(writer->text, "\n    location ~ \"^");
    if (writer->site.path[0] != '\0')
        buffer_printf(writer->text, "(?:\\Q%s\\E)?", writer->site.path);
}

static void write_publication(const struct writer *writer, const struct publication *publication)
{
    char value[CACHE_CONTROL_SIZE];

    begin_location(writer);
    buffer_printf(writer->text,
                  "(%s[0-9a-z_.-]+\\%s)\\z\" {\n"
                  "        try_files $1 %s;\n"
                  "        default_type %s;\n"
                  "        add_header Cache-Control \"%s\";\n"
                  "        add_header X-Content-Type-Options nosniff;\n"
                  "    }\n",
                  publication->route, publication->suffix, writer->options->serve != NULL ? "@serve" : "@missing",
                  publication->content_type, publication_cache_control(publication, writer->configuration, value));
}

static void write_passing(const struct writer *writer)
{
    const struct nginx_options *options = writer->options;
    struct buffer *text = writer->text;

    buffer_printf(text,
                  "\n    # OCSP, ACME and what has not been published yet come from `stirca serve`.\n"
                  "    client_max_body_size %zu;\n"
                  "    proxy_http_version 1.1;\n"
                  "    proxy_set_header X-Forwarded-For $remote_addr;\n"
                  "    proxy_ssl_protocols TLSv1.2 TLSv1.3;\n",
                  (size_t)LIMIT_REQUEST_BODY_SIZE);
    if (options->serve_ca != NULL) {
        buffer_printf(text, "    proxy_ssl_verify on;\n    proxy_ssl_verify_depth %d;\n", (int)LIMIT_PATH_LENGTH);
        write_directive(text, "proxy_ssl_trusted_certificate", options->serve_ca, DOLLARS_ARE_TEXT);
        write_directive(text, "proxy_ssl_name", writer->site.host, DOLLARS_EXPAND);
    }
    begin_location(writer);
    buffer_printf(text,
                  "(?:" ROUTE_OCSP "(?:/|\\z)|" ROUTE_ACME ")\" {\n"
                  "        proxy_pass https://%s;\n"
                  "    }\n\n"
                  "    location @serve {\n"
                  "        proxy_pass https://%s;\n"
                  "    }\n",
                  options->serve, options->serve);
}

/* A cache that kept a 404 would hide a new certificate. */
static void write_missing(const struct writer *writer, const char *location)
{
    buffer_printf(writer->text,
                  "\n    location %s {\n"
                  "        add_header Cache-Control no-store always;\n"
                  "        return 404;\n"
                  "    }\n",
                  location);
}

bool nginx_write(const struct configuration *configuration, const struct nginx_options *options, struct buffer *text,
                 struct error *error)
{
    struct writer writer = {.configuration = configuration, .options = options, .text = text};

    if (!catalogue_site(configuration, &writer.site, error) || !check_options(options, &writer.site, error))
        return false;
    buffer_append_text(text, "# From `stirca publish nginx`, for the http block. Write it again when stirca.conf "
                             "changes.\n\n");
    if (strchr(options->root, '$') != NULL || strchr(configuration->url, '$') != NULL)
        buffer_append_text(text, "geo $" DOLLAR_VARIABLE " {\n    default \"$\";\n}\n\n");
    buffer_append_text(text, "server {\n");
    write_server(&writer);
    for (size_t i = 0; i < PUBLICATION_COUNT; i++)
        write_publication(&writer, &publications[i]);
    if (options->serve != NULL)
        write_passing(&writer);
    else
        write_missing(&writer, "@missing");
    write_missing(&writer, "/");
    buffer_append_text(text, "}\n");
    return buffer_check(text, error);
}
