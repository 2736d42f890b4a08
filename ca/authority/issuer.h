/* An issuer, ready for use: its path to the top, and its key once that is unlocked. */
#pragma once

#include "ca/authority/authority.h"
#include "delegate/fetch/fetcher.h"
#include "delegate/key/storage.h"

/* Start from {0}. One with an empty path and a key stands for "self-signed". */
struct issuer {
    struct issuer_row row;
    char label[ISSUER_LABEL_SIZE];
    struct chain path; /* its own certificate first */
    int64_t certificate_ids[LIMIT_PATH_LENGTH];
    struct tn_list
        fetched_lists[LIMIT_PATH_LENGTH]; /* the whole scope of each certificate whose list another CA serves */
    struct private_key key;
};

/* 1 to 32 lower-case letters, digits, '-' and '_': a name is part of URLs and file names. */
MUST_CHECK bool issuer_check_name(const char *name, struct error *error);

/* Looks up "main.2", or "main" in the default generation, where 0 is the newest. Without one, the row's id is 0. */
MUST_CHECK bool issuer_find(struct authority *authority, const char *name, int64_t default_generation,
                            struct issuer_row *row, struct error *error);

/* "main" is the newest generation; "main.1" the first. Fails with REASON_NOT_FOUND. The caller frees it even then. */
MUST_CHECK bool issuer_open(struct authority *authority, const char *name, struct issuer *issuer, struct error *error);
MUST_CHECK bool issuer_open_row(struct authority *authority, const struct issuer_row *row, struct issuer *issuer,
                                struct error *error);

/* False when the key's file has been taken out of the folder. */
bool issuer_key_is_online(const struct authority *authority, const struct issuer *issuer);

/* Loads the key from where the store says, or from `location` if that is not NULL, and checks that it is the issuer's.
 */
MUST_CHECK bool issuer_unlock(const struct authority *authority, struct issuer *issuer, const char *location,
                              const struct password_source *passwords, struct error *error);

/* Fetches the lists that other CAs serve for its path. Without any, it needs no fetcher. Do it outside a transaction.
 */
MUST_CHECK bool issuer_fetch_lists(struct authority *authority, struct issuer *issuer, struct fetcher *fetcher,
                                   struct strings *warnings, struct error *error);

/* Does a TN list on its path limit it? */
bool issuer_is_limited(const struct issuer *issuer);

bool issuer_is_root(const struct issuer *issuer);

/* False under the shaken profile, where the policy administrator signs the CRL. */
bool issuer_signs_crls(const struct issuer *issuer);

/* Fails with REASON_ISSUER_UNFIT if a certificate on its path is revoked or outside its dates. */
MUST_CHECK bool issuer_check_live(struct authority *authority, const struct issuer *issuer, int64_t now,
                                  struct error *error);

void issuer_free(struct issuer *issuer);

bool certificate_is_self_issued(const struct certificate *certificate);

/* Appends a path as it is published: PEM, signer first, without the root unless that is all of it. */
void path_write_pem(const struct chain *path, size_t certificates_before, struct buffer *pem);

/* The same for a stored certificate: the bytes that its x5u serves. */
MUST_CHECK bool record_write_chain(struct store *store, const struct record *record, struct buffer *pem,
                                   struct error *error);
