/* The options that stirca.h lists, as they were given. */
#pragma once

#include "delegate/library/boundary.h"
#include "tnlist/base/buffer.h"

enum option {
    OPTION_TRUST,
    OPTION_INTERMEDIATES,
    OPTION_CRL,
    OPTION_CRL_SIGNER,
    OPTION_THIRD_PARTY_TRUST,
    OPTION_SPC_MAP,
    OPTION_PROFILE,
    OPTION_STRICT,
    OPTION_MAX_AGE,
    OPTION_LEGACY,
    OPTION_FETCH_RCD,
    OPTION_ALLOW_HTTP,
    OPTION_CACHE_DIR,
    OPTION_KEY,
    OPTION_PASSWORD,
    OPTION_CHAIN,
    OPTION_X5U,
    OPTION_X5C,
    OPTION_COMPACT,
    OPTION_OFFLINE,
    OPTION_RESOURCE,
    OPTION_TLS_CA,
    OPTION_ALLOW_HOST,
    OPTION_PROXY,
    OPTION_FETCH_TIMEOUT,
    OPTION_LIST_TIMEOUT,
    OPTION_PREFER_FROM,
    OPTION_COUNTRY_CODE,
    OPTION_TRUNK_PREFIX,
    OPTION_COUNT
};

enum option_user {
    FOR_VERIFIER = 1,
    FOR_SIGNER = 2,
};

struct stirca_options {
    struct strings values[OPTION_COUNT];
    stirca_error *failure;
};

/* Refuses options that are not all for that user, or lack one that it needs. Free the copy even on failure. */
MUST_CHECK bool options_copy(const stirca_options *options, enum option_user user, stirca_options **copy,
                             struct error *error);

/* NULL if it was not set. */
const char *option_value(const stirca_options *options, enum option option);

bool option_is_on(const stirca_options *options, enum option option);

/* Leaves `*seconds` alone if it was not set. */
MUST_CHECK bool option_duration(const stirca_options *options, enum option option, int64_t *seconds,
                                struct error *error);
