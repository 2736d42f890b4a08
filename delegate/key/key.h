/* A private key, and signing with it. Where it is kept is storage.h's business. */
#pragma once

#include "policy/x509/signed.h"

/* Start from {0}. Threads may sign with one key at the same time. */
struct private_key {
    gnutls_privkey_t handle;
    struct buffer public_der;
    struct public_key public_key; /* points into public_der */
};

struct key_choice {
    enum key_type type;
    unsigned int rsa_bits;
};

/* Reads "p256", "p384", "rsa" (3072 bits), "rsa2048", "rsa3072" or "rsa4096", in any case, with or without a hyphen. */
MUST_CHECK bool key_choice_parse(const char *text, struct key_choice *choice, struct error *error);

/* What GnuTLS calls that choice. */
gnutls_pk_algorithm_t key_choice_algorithm(struct key_choice choice);
unsigned int key_choice_bits(struct key_choice choice);

/* In memory only. The caller frees the key even on failure. */
MUST_CHECK bool key_generate(struct key_choice choice, struct private_key *key, struct error *error);

/* Fills in the public half once `handle` has been loaded. */
MUST_CHECK bool key_derive_public(struct private_key *key, struct error *error);

bool key_matches(const struct private_key *key, const struct public_key *public_key);

/* Appends the signature as X.509 has it (DER for ECDSA). ECDSA follows RFC 6979 wherever GnuTLS can. */
MUST_CHECK bool key_sign(const struct private_key *key, struct bytes content, struct buffer *signature,
                         struct error *error);

/* Appends SEQUENCE { content, algorithm, signature }: a certificate, request or CRL. */
MUST_CHECK bool key_sign_object(const struct private_key *key, struct bytes content, struct buffer *der,
                                struct error *error);

/* The same, naming an algorithm that need not be the key's: for a throwaway copy of what another key will sign. */
MUST_CHECK bool key_sign_object_as(const struct private_key *key, gnutls_sign_algorithm_t algorithm,
                                   struct bytes content, struct buffer *der, struct error *error);

/* Appends a PKCS#10 request for the key. `subject` is a whole Name; `extensions` a SEQUENCE of them, or empty. */
MUST_CHECK bool key_write_request(const struct private_key *key, struct bytes subject, struct bytes extensions,
                                  struct buffer *der, struct error *error);

void key_free(struct private_key *key);
