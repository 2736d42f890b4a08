#include "ca/revoke/reason.h"

#include <ctype.h>
#include <inttypes.h>

#include "tnlist/base/suggest.h"

#define USABLE_REASONS                                                                                                 \
    "keyCompromise, cACompromise, affiliationChanged, superseded, cessationOfOperation, privilegeWithdrawn or "        \
    "unspecified"

/* Why the other reasons of RFC 5280 section 5.3.1 are not used. */
static const char *const objections[CRL_REASON_AA_COMPROMISE + 1] = {
    [CRL_REASON_CERTIFICATE_HOLD] = "it promises that the certificate may come back, and a revocation here is final",
    [CRL_REASON_REMOVE_FROM_CRL] = "it lifts a hold in a delta CRL, and this CA has neither",
    [CRL_REASON_AA_COMPROMISE] = "it is for attribute certificates",
};

static bool spells(const char *typed, const char *name)
{
    for (; *typed != '\0'; typed++)
        if (*typed != '-' && *typed != '_' && tolower((unsigned char)*typed) != tolower((unsigned char)*name++))
            return false;
    return *name == '\0';
}

bool revocation_reason_parse(const char *name, enum crl_reason *reason, struct error *error)
{
    struct suggestion suggestion = {.typed = name};

    for (*reason = CRL_REASON_UNSPECIFIED; *reason <= CRL_REASON_AA_COMPROMISE; ++*reason) {
        const char *known = crl_reason_name(*reason);
        if (known == NULL)
            continue;
        if (spells(name, known))
            return true;
        suggestion_offer(&suggestion, known);
    }
    if (suggestion.best != NULL)
        return fail(error, REASON_USAGE, "\"%s\" is not a reason; did you mean %s?", name, suggestion.best);
    return fail(error, REASON_USAGE, "\"%s\" is not a reason (RFC 5280 section 5.3.1); give " USABLE_REASONS, name);
}

bool revocation_reason_check(int64_t code, struct error *error)
{
    const char *name = code >= 0 && code <= CRL_REASON_AA_COMPROMISE ? crl_reason_name((enum crl_reason)code) : NULL;

    if (name == NULL)
        return fail(error, REASON_REQUEST_INVALID, "%" PRId64 " is not a reason code (RFC 5280 section 5.3.1)", code);
    return objections[code] == NULL ||
           fail(error, REASON_REQUEST_INVALID, "%s is not used: %s (RFC 5280 section 5.3.1); give " USABLE_REASONS,
                name, objections[code]);
}

bool revocation_reason_is_compromise(int64_t code)
{
    return code == CRL_REASON_KEY_COMPROMISE || code == CRL_REASON_CA_COMPROMISE;
}
