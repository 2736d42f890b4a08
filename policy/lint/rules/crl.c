/* Certificate revocation lists. */
#include "policy/lint/rule.h"
#include "policy/x509/oid.h"

enum {
    LONGEST_NUMBER = 20
};

static bool check_version(const struct lint_subject *subject, struct error *error)
{
    return subject->crl->version == 2 || fail_rule(error, "it is version 1, which has no extensions");
}

static bool check_next_update(const struct lint_subject *subject, struct error *error)
{
    const struct crl *crl = subject->crl;

    if (!crl->has_next_update)
        return fail_rule(error, "it has no nextUpdate, so nobody can tell when it is out of date");
    return crl->next_update > crl->this_update || fail_rule(error, "its nextUpdate is not after its thisUpdate");
}

static bool check_authority_key(const struct lint_subject *subject, struct error *error)
{
    return subject->crl->authority_key_id.size > 0 || fail_rule(error, "no keyIdentifier names the key of its signer");
}

static bool check_number(const struct lint_subject *subject, struct error *error)
{
    const struct crl *crl = subject->crl;
    const struct extension *extension = extensions_find(&crl->extensions, OID_CRL_NUMBER);

    if (extension == NULL || crl->number.size == 0)
        return fail_rule(error, "it has no cRLNumber");
    if (extension->critical)
        return fail_rule(error, "its cRLNumber is marked critical");
    return (crl->number.data[0] < 0x80 && crl->number.size <= LONGEST_NUMBER) ||
           fail_rule(error, "its cRLNumber is negative or too long");
}

static bool check_critical_known(const struct lint_subject *subject, struct error *error)
{
    return subject->crl->unknown_critical[0] == '\0' ||
           fail_rule(error, "the extension %s is critical, and a verifier that does not know it cannot use the CRL",
                     subject->crl->unknown_critical);
}

static bool check_scope(const struct lint_subject *subject, struct error *error)
{
    const struct crl_scope *scope = &subject->crl->scope;
    const struct extension *extension = extensions_find(&subject->crl->extensions, OID_ISSUING_DISTRIBUTION_POINT);

    if (extension != NULL && !extension->critical)
        return fail_rule(error, "its issuingDistributionPoint is not critical");
    return scope->only_end_entities + scope->only_cas + scope->only_attribute_certificates <= 1 ||
           fail_rule(error, "its issuingDistributionPoint limits it to two kinds of certificate at once");
}

static bool check_indirect(const struct lint_subject *subject, struct error *error)
{
    return subject->crl->certificate_issuer_count <= 1 || subject->crl->scope.is_indirect ||
           fail_rule(error, "an entry has a certificateIssuer, but the CRL is not marked indirect");
}

static bool fail_entry(struct bytes serial, const char *problem, struct error *error)
{
    char text[SERIAL_TEXT_SIZE];

    return fail_rule(error, "the entry for serial %s %s", serial_format(serial, text), problem);
}

static bool check_reasons(const struct lint_subject *subject, struct error *error)
{
    const struct crl *crl = subject->crl;

    if (crl->undefined_reason.size > 0)
        return fail_entry(crl->undefined_reason, "has a reason code that is not defined", error);
    for (size_t i = 0; i < crl->entry_count; i++)
        if (crl->entries[i].reason == CRL_REASON_REMOVE_FROM_CRL && !crl->is_delta)
            return fail_entry(crl->entries[i].serial, "says removeFromCRL, which only a delta CRL may", error);
    return true;
}

static bool check_dates(const struct lint_subject *subject, struct error *error)
{
    const struct crl *crl = subject->crl;

    for (size_t i = 0; i < crl->entry_count; i++)
        if (crl->entries[i].time > crl->this_update)
            return fail_entry(crl->entries[i].serial, "is dated after the CRL itself", error);
    return true;
}

static bool check_listed_once(const struct lint_subject *subject, struct error *error)
{
    const struct crl *crl = subject->crl;

    for (size_t i = 0; i < crl->entry_count; i++) {
        const struct crl_entry *entry = &crl->entries[i];
        if (crl_find(crl, &crl->certificate_issuers[entry->issuer], entry->serial) != entry)
            return fail_entry(entry->serial, "appears twice", error);
    }
    return true;
}

/* clang-format off */
static const struct lint_rule rules[] = {
    {"crl-version", LINT_ERROR, LINT_CRL, RFC(5280, "5.1.2.1"),
     "A CRL is version 2", check_version, NO_ZLINT},
    {"crl-next-update", LINT_ERROR, LINT_CRL, RFC(5280, "5.1.2.5"),
     "A CRL has a nextUpdate, after its thisUpdate", check_next_update, NO_ZLINT},
    {"crl-authority-key-identifier", LINT_ERROR, LINT_CRL, RFC(5280, "5.2.1"),
     "A CRL names its signer's key", check_authority_key, NO_ZLINT},
    {"crl-number", LINT_ERROR, LINT_CRL, RFC(5280, "5.2.3"),
     "A CRL has a cRLNumber of at most 20 bytes, not critical", check_number, NO_ZLINT},
    {"crl-extension-critical", LINT_ERROR, LINT_CRL, RFC(5280, "5.2"),
     "No critical extension of a CRL or an entry is unknown", check_critical_known, NO_ZLINT},
    {"crl-distribution-point", LINT_ERROR, LINT_CRL, RFC(5280, "5.2.5"),
     "An issuingDistributionPoint is critical, and names at most one kind of certificate", check_scope, NO_ZLINT},
    {"crl-indirect", LINT_ERROR, LINT_CRL, RFC(5280, "5.3.3"),
     "A CRL that names other issuers is marked indirect", check_indirect, NO_ZLINT},
    {"crl-entry-reason", LINT_ERROR, LINT_CRL, RFC(5280, "5.3.1"),
     "Each reason code is defined for this kind of CRL", check_reasons, NO_ZLINT},
    {"crl-entry-date", LINT_WARNING, LINT_CRL, RFC(5280, "5.1.2.6"),
     "No revocation is dated after thisUpdate", check_dates, NO_ZLINT},
    {"crl-entry-repeated", LINT_WARNING, LINT_CRL, RFC(5280, "5.1.2.6"),
     "No certificate is listed twice", check_listed_once, NO_ZLINT},
};
/* clang-format on */

const struct lint_section lint_crl_rules = {LINT_PROFILE_STIR, rules, COUNT_OF(rules)};
