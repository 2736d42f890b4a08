#include "ca/hierarchy/tls.h"

#include <arpa/inet.h>

#include "ca/authority/site.h"
#include "ca/hierarchy/self_signed.h"
#include "policy/x509/oid.h"
#include "tnlist/base/pem.h"
#include "tnlist/base/timestamp.h"

#define TLS_LIFETIME (825 * SECONDS_PER_DAY) /* the longest that some clients accept */

static bool no_password(void *context, enum password_use use, const char *what, struct buffer *password,
                        struct error *error)
{
    (void)context;
    (void)password;
    return use == PASSWORD_TO_PROTECT ||
           fail(error, REASON_KEY_ERROR, "%s is encrypted, so it is not the key that init made", what);
}

/* The number of bytes in the host's address, or 0 if it is a name. */
static size_t read_address(const char *host, uint8_t address[sizeof(struct in6_addr)])
{
    if (inet_pton(AF_INET, host, address) == 1)
        return sizeof(struct in_addr);
    return inet_pton(AF_INET6, host, address) == 1 ? sizeof(struct in6_addr) : 0;
}

static bool sign_certificate(const struct private_key *key, struct site *site, int64_t now, int64_t not_after,
                             struct buffer *der, struct error *error)
{
    uint8_t address[sizeof(struct in6_addr)];
    size_t address_size = read_address(site->host, address);
    const struct strings names = {(char *[]){site->host}, address_size == 0};
    const struct blueprint blueprint = {.not_after = not_after,
                                        .purpose = OID_PURPOSE_TLS_SERVER,
                                        .dns_names = &names,
                                        .ip_address = {address, address_size}};

    return self_signed_write(key, &(struct subject){.common_name = "stirca server"}, blueprint, now, der, error);
}

bool tls_self_sign(const struct authority *authority, int64_t now, int64_t *not_after, struct error *error)
{
    static const struct password_source clear = {no_password, NULL};
    struct private_key key = {0};
    struct buffer der = {0};
    struct buffer pem = {0};
    struct site site;
    char path[PATH_MAX];
    bool created;

    *not_after = now + TLS_LIFETIME - BACKDATE_SECONDS;

    bool ok = site_parse(authority->configuration.url, &site, error) &&
              path_join(authority->folder, TLS_KEY_FILE, path, error) &&
              key_load_or_create(path, (struct key_choice){KEY_P256, 0}, &clear, &key, &created, error) &&
              sign_certificate(&key, &site, now, *not_after, &der, error);

    pem_write(&pem, "CERTIFICATE", buffer_bytes(&der));
    ok = ok && buffer_check(&pem, error) && path_join(authority->folder, TLS_CERTIFICATE_FILE, path, error) &&
         file_write(path, buffer_bytes(&pem), FILE_PUBLIC, error);
    buffer_free(&pem);
    buffer_free(&der);
    key_free(&key);
    return ok;
}
