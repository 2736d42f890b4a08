#include "delegate/fetch/transport.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "policy/x509/chain.h"
#include "tnlist/base/file.h"
#include "tnlist/base/pem.h"

/* Points `*text` at a copy that the transport owns. */
static bool keep(struct transport *transport, const char **text, struct error *error)
{
    if (*text == NULL)
        return true;
    if (!strings_add(&transport->texts, bytes_of(*text), error))
        return false;
    *text = transport->texts.items[transport->texts.count - 1];
    return true;
}

/* libcurl's GnuTLS back end takes CAs only from a file of clean PEM, so it is given one that lives in memory. */
static bool hold_tls_ca(struct transport *transport, struct bytes pem, struct error *error)
{
    char path[sizeof "/proc/self/fd/2147483647"];

    transport->tls_ca_descriptor = memfd_create("tls-ca", MFD_CLOEXEC);
    transport->has_tls_ca = transport->tls_ca_descriptor >= 0;
    if (!transport->has_tls_ca || write(transport->tls_ca_descriptor, pem.data, pem.size) != (ssize_t)pem.size)
        return fail_file(error, "keep a copy of", transport->options.tls_ca);
    snprintf(path, sizeof path, "/proc/self/fd/%d", transport->tls_ca_descriptor);

    /* Without /proc, the file must do as it is. */
    if (access(path, R_OK) == 0)
        transport->options.tls_ca = path;
    return keep(transport, &transport->options.tls_ca, error);
}

static bool load_tls_ca(struct transport *transport, struct error *error)
{
    struct chain authorities = {0};
    struct buffer pem = {0};
    bool ok = chain_load(transport->options.tls_ca, &authorities, error);

    for (size_t i = 0; i < authorities.count; i++)
        pem_write(&pem, "CERTIFICATE", authorities.items[i].der);
    ok = ok && buffer_check(&pem, error) && hold_tls_ca(transport, buffer_bytes(&pem), error);
    buffer_free(&pem);
    chain_free(&authorities);
    return ok;
}

/* What is in the folder is believed, so a new one is private. */
static bool prepare_folder(const char *path, struct error *error)
{
    struct stat status;

    if ((mkdir(path, S_IRWXU) != 0 && errno != EEXIST) || stat(path, &status) != 0)
        return fail_file(error, "make the cache folder", path);
    return S_ISDIR(status.st_mode) || fail(error, REASON_FILE_ERROR, "the cache folder %s is not a folder", path);
}

bool transport_open(struct transport *transport, const struct fetch_options *options, struct error *error)
{
    transport->options = *options;
    transport->options.allowed_hosts = (struct strings){0};

    /* An empty proxy is none to libcurl, so it must not lift the guard as a real one does. */
    if (options->proxy != NULL && options->proxy[0] == '\0')
        transport->options.proxy = NULL;
    return strings_add_all(&transport->options.allowed_hosts, &options->allowed_hosts, error) &&
           keep(transport, &transport->options.proxy, error) &&
           keep(transport, &transport->options.cache_folder, error) &&
           (options->tls_ca == NULL || load_tls_ca(transport, error)) &&
           (options->cache_folder == NULL || prepare_folder(options->cache_folder, error));
}

static const char *find_resource(const struct transport *transport, struct bytes url)
{
    for (size_t i = 0; i < transport->resource_paths.count; i++)
        if (bytes_is(url, transport->resource_urls.items[i]))
            return transport->resource_paths.items[i];
    return NULL;
}

bool transport_add_resource(struct transport *transport, struct bytes url, const char *path, struct error *error)
{
    const char *earlier = find_resource(transport, url);
    struct stat status;

    if (earlier != NULL && strcmp(earlier, path) != 0)
        return fail(error, REASON_USAGE, "both %s and %s are given as the content of %.*s", earlier, path,
                    BYTES_FORMAT(url));
    if (stat(path, &status) != 0 || access(path, R_OK) != 0)
        return fail_file(error, "read", path);
    if (S_ISDIR(status.st_mode))
        return fail(error, REASON_FILE_ERROR, "cannot read %s: it is a folder", path);
    return strings_add(&transport->resource_urls, url, error) &&
           strings_add(&transport->resource_paths, bytes_of(path), error);
}

const char *transport_resource(const struct transport *transport, const char *url)
{
    return find_resource(transport, bytes_of(url));
}

void transport_close(struct transport *transport)
{
    if (transport->has_tls_ca)
        close(transport->tls_ca_descriptor);
    strings_free(&transport->resource_paths);
    strings_free(&transport->resource_urls);
    strings_free(&transport->texts);
    strings_free(&transport->options.allowed_hosts);
}
