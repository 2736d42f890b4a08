/* The store's ACME directories: each issuer's settings, token authorities and claim constraints. */
#pragma once

#include "ca/store/records.h"

struct acme_directory {
    char issuer_name[ISSUER_NAME_SIZE];
    bool is_open; /* it has an anchor; never stored */
    bool requires_binding;
    bool ends_with_token;
    char token_authority[URL_SIZE];
};

/* An issuer without one gets a directory that is closed. */
MUST_CHECK bool acme_directories_read(struct store *store, const char *issuer_name, struct acme_directory *directory,
                                      struct error *error);
MUST_CHECK bool acme_directories_save(struct store *store, const struct acme_directory *directory, struct error *error);

/* Has any directory ever been opened? */
MUST_CHECK bool acme_directories_exist(struct store *store, bool *exist, struct error *error);

/* Counts a refusal, unless `most` have been counted on that day. */
MUST_CHECK bool acme_directories_count_refusal(struct store *store, const char *issuer_name, int64_t day, int64_t most,
                                               bool *counted, struct error *error);

/* Anchors are named by the SHA-256 of their DER. Adding one again changes nothing. */
MUST_CHECK bool acme_anchors_add(struct store *store, const char *issuer_name, const char *sha256, struct bytes der,
                                 struct error *error);
MUST_CHECK bool acme_anchors_remove(struct store *store, const char *issuer_name, const char *sha256,
                                    struct error *error);
MUST_CHECK bool acme_anchors_hold(struct store *store, const char *issuer_name, const char *sha256, bool *held,
                                  struct error *error);
MUST_CHECK bool acme_anchors_read(struct store *store, const char *issuer_name, struct chain *anchors,
                                  struct error *error);

/* Has the key a certificate here that is a CA's, has a TN list, or does one of the CA's own jobs? */
MUST_CHECK bool acme_key_has_other_role(struct store *store, const char *key_id, bool *has_role, struct error *error);

/* Start from {0}. Without such terms the revision is 0. A NULL or empty holder stands for all other accounts. */
struct acme_terms_row {
    int64_t revision;
    bool enhanced;
    struct buffer constraints;
    struct buffer brands;
};

MUST_CHECK bool acme_terms_read(struct store *store, const char *issuer_name, const char *holder,
                                struct acme_terms_row *row, struct error *error);
MUST_CHECK bool acme_terms_save(struct store *store, const char *issuer_name, const char *holder,
                                const struct acme_terms_row *row, struct error *error);
void acme_terms_row_free(struct acme_terms_row *row);

/* The holders that have terms, in order; "" comes first if the other accounts have. */
MUST_CHECK bool acme_terms_holders(struct store *store, const char *issuer_name, struct strings *holders,
                                   struct error *error);

/* Has some holder constraints of its own, that are not empty? */
MUST_CHECK bool acme_terms_bind_a_holder(struct store *store, const char *issuer_name, bool *binds,
                                         struct error *error);

/* Has the key a certificate here of any holder but this one? */
MUST_CHECK bool acme_key_has_other_holder(struct store *store, const char *key_id, const char *holder, bool *has_holder,
                                          struct error *error);
