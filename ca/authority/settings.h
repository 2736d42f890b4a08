/* The table of settings behind configuration.h. */
#pragma once

#include "tnlist/base/buffer.h"

/* The section whose settings an [issuer NAME] section can override. */
#define POLICY_SECTION "issuers"

enum setting_type {
    SETTING_TEXT,
    SETTING_BASE_URL,
    SETTING_CRL_URL,
    SETTING_DATABASE,
    SETTING_NAME,
    SETTING_PROFILE,
    SETTING_DURATION,
    SETTING_LIMIT, /* a duration, or "none" */
    SETTING_SWITCH,
};

struct setting {
    const char *section;
    const char *key;
    enum setting_type type;
    size_t offset; /* within struct issuer_policy for POLICY_SECTION, else within struct configuration */
    const char *meaning;
};

/* Ends with a NULL section. */
extern const struct setting settings[];

/* Fails with a suggestion. */
MUST_CHECK bool setting_find(const char *section, const char *key, const struct setting **setting, struct error *error);

/* `owner` is the struct that the offset counts in. */
MUST_CHECK bool setting_read(const struct setting *setting, const char *text, void *owner, struct error *error);
void setting_write(const struct setting *setting, const void *owner, struct buffer *text);
