#include "tests/support/unsigned_certificate.h"

#include "tests/support/test.h"

/* The curve's generator, which is the public key of 1. */
#define PUBLIC_KEY                                                                                                     \
    "3059 3013 06072a8648ce3d0201 06082a8648ce3d030107 0342 0004"                                                      \
    "6b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296"                                                 \
    "4fe342e2fe1a7f9b8ee7eb4a7c0f9e162bce33576b315ececbb6406837bf51f5"

static void write_extensions(struct buffer *der, const struct test_extension *extensions)
{
    size_t tagged = der_open(der, DER_CONSTRUCTED(3));
    size_t list = der_open(der, DER_SEQUENCE);

    for (; extensions->oid != NULL; extensions++) {
        struct extension_mark mark = extension_open(der, extensions->oid, extensions->critical);
        buffer_append(der, from_hex(extensions->hex));
        extension_close(der, mark);
    }
    der_close(der, list);
    der_close(der, tagged);
}

void unsigned_certificate(const char *subject, const char *issuer, const struct test_extension *extensions,
                          struct certificate *certificate)
{
    struct buffer der = {0};
    size_t whole = der_open(&der, DER_SEQUENCE);
    size_t content = der_open(&der, DER_SEQUENCE);

    buffer_append(&der, from_hex("a003 020102 0202 0080"));
    signature_algorithm_write(&der, GNUTLS_SIGN_ECDSA_SHA256);
    assert_ok(name_from_text(issuer, &der, &error));

    size_t validity = der_open(&der, DER_SEQUENCE);
    der_write_time(&der, 1700000000);
    der_write_time(&der, 2600000000);
    der_close(&der, validity);
    assert_ok(name_from_text(subject, &der, &error));
    buffer_append(&der, from_hex(PUBLIC_KEY));
    write_extensions(&der, extensions);
    der_close(&der, content);
    signature_algorithm_write(&der, GNUTLS_SIGN_ECDSA_SHA256);
    der_write_whole_bits(&der, from_hex("3006 020101 020101"));
    der_close(&der, whole);
    assert_ok(certificate_parse(buffer_bytes(&der), certificate, &error));
    buffer_free(&der);
}
