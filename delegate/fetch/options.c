#include "delegate/fetch/options.h"

#include "tnlist/base/limits.h"
#include "tnlist/base/timestamp.h"

const struct fetch_rules *fetch_rules_for(enum fetch_kind kind)
{
    static const struct fetch_rules rules[] = {
        [FETCH_CHAIN] = {"chain", LIMIT_CHAIN_SIZE, "application/pem-certificate-chain", SECONDS_PER_HOUR},
        [FETCH_TN_LIST] = {"TN list", LIMIT_TN_LIST_SIZE, "application/tnauthlist", 5 * SECONDS_PER_MINUTE},
        [FETCH_CRL] = {"CRL", LIMIT_CRL_SIZE, "application/pkix-crl", SECONDS_PER_HOUR},
        [FETCH_RCD] = {"linked content", LIMIT_RCD_CONTENT_SIZE, NULL, 5 * SECONDS_PER_MINUTE},
        [FETCH_ACME] = {"ACME resource", LIMIT_CHAIN_SIZE, NULL, 0},
    };

    return &rules[kind];
}

bool fetch_kind_is_list(enum fetch_kind kind)
{
    return kind == FETCH_TN_LIST || kind == FETCH_CRL;
}

int64_t fetch_timeout(const struct fetch_options *options, enum fetch_kind kind)
{
    if (fetch_kind_is_list(kind))
        return options->list_timeout > 0 ? options->list_timeout : DEFAULT_LIST_TIMEOUT_SECONDS;
    if (options->chain_timeout > 0)
        return options->chain_timeout;
    return kind == FETCH_ACME ? DEFAULT_LIST_TIMEOUT_SECONDS : DEFAULT_CHAIN_TIMEOUT_SECONDS;
}
