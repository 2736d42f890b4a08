/* The floor for a CA: GnuTLS builds, signs and encodes COUNT certificates, and nothing is checked or kept. */
#include <gnutls/abstract.h>
#include <gnutls/x509.h>
#include <stdio.h>
#include <string.h>

#include "tnlist/base/bytes.h"

#define TN_AUTH_LIST_OID "1.3.6.1.5.5.7.1.26"

enum {
    NOT_BEFORE = 1800000000,
    LIFETIME = 86400
};

static bool fill(gnutls_x509_crt_t certificate, gnutls_x509_privkey_t key, uint64_t number)
{
    static const uint8_t spc_list[] = {0x30, 0x08, 0xa0, 0x06, 0x16, 0x04, '1', '2', '3', 'A'};
    uint8_t serial[16] = {1};

    memcpy(serial + 1, &number, sizeof number);
    return gnutls_x509_crt_set_version(certificate, 3) == 0 &&
           gnutls_x509_crt_set_serial(certificate, serial, sizeof serial) == 0 &&
           gnutls_x509_crt_set_dn_by_oid(certificate, GNUTLS_OID_X520_COMMON_NAME, 0, "Bank", 4) == 0 &&
           gnutls_x509_crt_set_activation_time(certificate, NOT_BEFORE) == 0 &&
           gnutls_x509_crt_set_expiration_time(certificate, NOT_BEFORE + LIFETIME) == 0 &&
           gnutls_x509_crt_set_key(certificate, key) == 0 &&
           gnutls_x509_crt_set_extension_by_oid(certificate, TN_AUTH_LIST_OID, spc_list, sizeof spc_list, 0) == 0;
}

static bool issue(gnutls_x509_crt_t issuer, gnutls_x509_privkey_t key, gnutls_privkey_t signer, uint64_t number)
{
    gnutls_x509_crt_t certificate = NULL;
    gnutls_datum_t der = {0};
    bool ok = gnutls_x509_crt_init(&certificate) == 0 && fill(certificate, key, number) &&
              gnutls_x509_crt_privkey_sign(certificate, issuer, signer, GNUTLS_DIG_SHA256, 0) == 0 &&
              gnutls_x509_crt_export2(certificate, GNUTLS_X509_FMT_DER, &der) == 0;

    gnutls_free(der.data);
    gnutls_x509_crt_deinit(certificate);
    return ok;
}

int main(int count, char **words)
{
    gnutls_x509_privkey_t key = NULL;
    gnutls_privkey_t signer = NULL;
    gnutls_x509_crt_t issuer = NULL;
    uint64_t rounds = 0;
    bool ok =
        count == 2 && bytes_to_unsigned(bytes_of(words[1]), UINT32_MAX, &rounds) &&
        gnutls_x509_privkey_init(&key) == 0 &&
        gnutls_x509_privkey_generate(key, GNUTLS_PK_ECDSA, GNUTLS_CURVE_TO_BITS(GNUTLS_ECC_CURVE_SECP256R1), 0) == 0 &&
        gnutls_privkey_init(&signer) == 0 && gnutls_privkey_import_x509(signer, key, 0) == 0 &&
        gnutls_x509_crt_init(&issuer) == 0 && fill(issuer, key, 0);

    for (uint64_t i = 1; ok && i <= rounds; i++)
        ok = issue(issuer, key, signer, i);
    if (!ok)
        fprintf(stderr, "usage: issue_bare COUNT\n");
    gnutls_x509_crt_deinit(issuer);
    gnutls_privkey_deinit(signer);
    gnutls_x509_privkey_deinit(key);
    return ok ? 0 : 1;
}
