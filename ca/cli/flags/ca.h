/* The flags that name a CA, one of its issuers, or one of its certificates. */
#pragma once

#include "ca/authority/issuer.h"
#include "ca/cli/password.h"

extern const struct flag flag_dir;
extern const struct flag flag_issuer;
extern const struct flag flag_issuer_key;

/* For a command that signs with an issuer's key. */
#define ISSUER_KEY_FLAGS &flag_issuer_key, PASSWORD_FLAGS

/* --dir, or else STIRCA_DIR. */
MUST_CHECK bool folder_from_arguments(const struct arguments *arguments, const char **folder, struct error *error);

/* The caller closes the authority even on failure. */
MUST_CHECK bool authority_from_arguments(const struct arguments *arguments, struct authority *authority,
                                         struct error *error);

/* The flag's value, or else "main". */
const char *issuer_name_from_argument(const struct arguments *arguments, const struct flag *flag);

/* Honours --issuer-key. The passwords outlive the issuer. */
MUST_CHECK bool issuer_unlock_from_arguments(const struct passwords *passwords, const struct authority *authority,
                                             struct issuer *issuer, struct error *error);

/*
 * Finds a certificate of this CA by its serial, as any tool prints one (any case, with colons or 0x), or by a file
 * that begins with it. Fails with REASON_NOT_FOUND.
 */
MUST_CHECK bool record_from_operand(struct authority *authority, const char *operand, struct record *record,
                                    struct error *error);

/* Like file_check_writable, and refuses the CA's own files. A NULL path passes. */
MUST_CHECK bool output_check_for_ca(const struct authority *authority, const char *path, struct error *error);
