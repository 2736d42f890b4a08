/* GnuTLS in this project's terms: its errors, its byte views, digests and random bytes. */
#pragma once

#include <errno.h>
#include <gnutls/gnutls.h>

#include "tnlist/base/bytes.h"
#include "tnlist/base/error.h"

#define SHA256_SIZE 32
#define SHA256_TEXT_SIZE (2 * SHA256_SIZE + 1)

/*
 * Makes a GnuTLS call and gives its status. When an allocation fails inside libtasn1, GnuTLS blames the input, and a
 * good signature would count as a bad one; only errno tells, so this turns such a status into GNUTLS_E_MEMORY_ERROR.
 */
#define crypto_status(call) (errno = 0, crypto_amend_status(call))
int crypto_amend_status(int status);

/* The same, judged. A failure reads "what: GnuTLS's words". */
#define crypto_check(call, reason, what, error) crypto_check_status(crypto_status(call), reason, what, error)
MUST_CHECK bool crypto_check_status(int status, enum reason reason, const char *what, struct error *error);

/* Views of the same memory. The size must fit an unsigned int, as every limit on input ensures. */
gnutls_datum_t datum_of(struct bytes bytes);
struct bytes datum_bytes(gnutls_datum_t datum);

/* `out` has room for gnutls_hash_get_len(algorithm) bytes. */
MUST_CHECK bool crypto_digest(gnutls_digest_algorithm_t algorithm, struct bytes input, uint8_t *out,
                              struct error *error);

/* SHA-256 in lower-case hexadecimal. */
MUST_CHECK bool crypto_sha256_text(struct bytes input, char out[SHA256_TEXT_SIZE], struct error *error);

MUST_CHECK bool crypto_random(uint8_t *out, size_t size, struct error *error);
