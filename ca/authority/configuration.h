/* stirca.conf, in the CA's folder: its URL, its lifetimes and each issuer's policy. */
#pragma once

#include "ca/store/records.h"
#include "policy/lint/lint.h"

#define SETTING_SIZE 200

struct issuer_policy {
    int64_t signer_lifetime;
    int64_t ca_lifetime;
    int64_t max_signer_lifetime; /* 0 for no limit but the issuer's own */
    int64_t crl_lifetime;
    int64_t root_crl_lifetime;
    bool allow_ca;
    bool allow_vouch;
    bool ocsp;
};

struct named_policy {
    char name[ISSUER_NAME_SIZE];
    struct issuer_policy policy;
};

struct configuration {
    char url[SETTING_SIZE]; /* without a slash at the end */
    enum lint_profile profile;
    char store_url[DATABASE_URL_SIZE]; /* empty for the store in the folder */
    char shaken_crl_url[SETTING_SIZE];
    char shaken_crl_issuer[SETTING_SIZE];
    char listen[SETTING_SIZE];
    char tls_certificate[SETTING_SIZE];
    char tls_key[SETTING_SIZE];
    int64_t list_max_age;
    struct issuer_policy policy; /* for every issuer without a section of its own */
    struct named_policy *policies;
    size_t policy_count;
};

void configuration_init(struct configuration *configuration);

/* Sets one value as the file would, with the same checks. */
MUST_CHECK bool configuration_set(struct configuration *configuration, const char *section, const char *key,
                                  const char *value, struct error *error);

/* Reads the file's text over the defaults. An unknown or repeated key is an error that names its line. */
MUST_CHECK bool configuration_parse(struct bytes text, struct configuration *configuration, struct error *error);

/* Appends a file with every setting and what it means. Sections for single issuers are the operator's to add,
 * and [store] is written by location.h. */
void configuration_write(const struct configuration *configuration, struct buffer *text);

const struct issuer_policy *configuration_policy(const struct configuration *configuration, const char *issuer_name);

void configuration_free(struct configuration *configuration);
