/* Giving this CA a new issuer: a key, a certificate, a name and a first CRL, all or none. */
#pragma once

#include "ca/issue/issue.h"

/* The issuers that a new CA has. */
#define ROOT_ISSUER "root"
#define MAIN_ISSUER "main"

struct enrolment {
    const char *name;
    bool is_rollover;         /* the name exists, and gets its next generation */
    const char *key_location; /* a path or PKCS#11 URL, used if a key is there; NULL for a new file in the folder */
    struct key_choice key_choice;
    const struct password_source *passwords;
};

/*
 * Issues the order, whose kind and key it sets, under an unlocked parent, or self-signed if that is NULL. `created`
 * starts from {0} and ends up open and unlocked; the caller frees it even on failure. A dry run makes no key.
 */
MUST_CHECK bool enrol_issuer(struct authority *authority, const struct issuer *parent,
                             const struct enrolment *enrolment, struct issuance *issuance, enum issue_mode mode,
                             int64_t now, struct issuer *created, struct error *error);

/* The steps that importing shares. The first fills in the row's name and generation, and the issuer's label. */
MUST_CHECK bool enrol_choose_name(struct authority *authority, const struct enrolment *enrolment, struct issuer *issuer,
                                  struct error *error);

/* Two issuers with one key would each sign a CRL that leaves out the other's revocations. Fails with REASON_KEY_UNFIT.
 */
MUST_CHECK bool enrol_check_key_unused(struct authority *authority, const struct private_key *key, struct error *error);

/* Sets the row's key location to a file that does not exist yet, and `path` to where that is. */
MUST_CHECK bool enrol_choose_key_file(const struct authority *authority, struct issuer *issuer, char path[PATH_MAX],
                                      struct error *error);

/* Within a transaction: stores and logs the issuer, opens it, and signs its first CRL. */
MUST_CHECK bool enrol_register(struct authority *authority, struct issuer *issuer, int64_t certificate_id, int64_t now,
                               struct error *error);

/* Removes a key file that was made for an issuer that did not come about, unless the store may have taken it. */
void enrol_discard_key_file(const char *path, const struct error *cause);
