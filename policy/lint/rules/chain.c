/* A certificate beside its issuer and further ancestors. Without them these rules pass. */
#include <inttypes.h>

#include "policy/encompass.h"
#include "policy/lint/rule.h"
#include "policy/x509/oid.h"
#include "tnlist/base/timestamp.h"

static const struct certificate *issuer_of(const struct lint_subject *subject)
{
    return subject->ancestor_count > 0 ? subject->ancestors[0] : NULL;
}

static bool check_order(const struct lint_subject *subject, struct error *error)
{
    const struct certificate *issuer = issuer_of(subject);
    char name[NAME_TEXT_SIZE];

    if (!subject->is_in_chain || subject->next == issuer)
        return true;
    if (issuer != NULL)
        return fail_rule(error, "its issuer \"%s\" does not come next; a chain runs from the signer upwards",
                         name_brief(&issuer->subject, name));
    return fail_rule(error, "\"%s\" comes next, but did not issue it; a chain runs from the signer upwards",
                     name_brief(&subject->next->subject, name));
}

static bool check_issuer_name(const struct lint_subject *subject, struct error *error)
{
    const struct certificate *issuer = issuer_of(subject);
    char named[NAME_TEXT_SIZE];
    char actual[NAME_TEXT_SIZE];

    return issuer == NULL || name_equal(&subject->certificate->issuer, &issuer->subject) ||
           fail_rule(error,
                     "the name of its issuer (\"%s\") is not the subject of the certificate with that key (\"%s\")",
                     name_brief(&subject->certificate->issuer, named), name_brief(&issuer->subject, actual));
}

static bool check_key_identifier(const struct lint_subject *subject, struct error *error)
{
    const struct certificate *issuer = issuer_of(subject);
    char name[NAME_TEXT_SIZE];

    return issuer == NULL ||
           (issuer->subject_key_id.size > 0 &&
            bytes_equal(subject->certificate->authority_key_id, issuer->subject_key_id)) ||
           fail_rule(error, "its authorityKeyIdentifier is not the subjectKeyIdentifier of \"%s\"",
                     name_brief(&issuer->subject, name));
}

static bool check_signature(const struct lint_subject *subject, struct error *error)
{
    const struct certificate *issuer = issuer_of(subject);
    char name[NAME_TEXT_SIZE];

    return issuer == NULL || subject->has_throwaway_signature ||
           signed_data_verify(&subject->certificate->signed_data, &issuer->key, error) ||
           fail_in(error, "under the key of \"%s\"", name_brief(&issuer->subject, name));
}

static bool check_issuer_is_ca(const struct lint_subject *subject, struct error *error)
{
    const struct certificate *issuer = issuer_of(subject);
    char name[NAME_TEXT_SIZE];

    return issuer == NULL ||
           (issuer->is_ca && (!issuer->has_key_usage || (issuer->key_usage & KEY_USAGE_KEY_CERT_SIGN) != 0)) ||
           fail_rule(error, "its issuer \"%s\" is not a CA with keyCertSign", name_brief(&issuer->subject, name));
}

static bool counts_towards_path_length(const struct certificate *certificate)
{
    return certificate->is_ca && !name_equal(&certificate->issuer, &certificate->subject);
}

static bool check_path_length(const struct lint_subject *subject, struct error *error)
{
    uint64_t below = counts_towards_path_length(subject->certificate);
    char name[NAME_TEXT_SIZE];

    for (size_t i = 0; i < subject->ancestor_count; i++) {
        const struct certificate *ancestor = subject->ancestors[i];
        if (ancestor->has_path_length && below > ancestor->path_length)
            return fail_rule(error, "\"%s\" allows %" PRIu64 " CAs below it, and this path has %" PRIu64,
                             name_brief(&ancestor->subject, name), ancestor->path_length, below);
        below += counts_towards_path_length(ancestor);
    }
    return true;
}

static bool check_lifetime(const struct lint_subject *subject, struct error *error)
{
    const struct certificate *issuer = issuer_of(subject);
    char end[TIMESTAMP_TEXT_SIZE];

    return issuer == NULL || subject->certificate->not_after <= issuer->not_after ||
           fail_rule(error, "it outlasts its issuer, and stops working at %s",
                     timestamp_format(issuer->not_after, end));
}

static bool has_sound_list(const struct certificate *certificate)
{
    const struct extension *extension = extensions_find(&certificate->extensions, OID_TN_AUTH_LIST);

    return extension != NULL && extension->defect == NULL;
}

static bool compare_scopes(const struct certificate *child, const struct certificate *ancestor, struct error *error)
{
    char name[NAME_TEXT_SIZE];

    if (!certificate_has_tn_list(child) || !certificate_has_tn_list(ancestor))
        return true;
    name_brief(&ancestor->subject, name);
    if (ancestor->tn_list_urls.count == 0 && has_sound_list(child) && has_sound_list(ancestor) &&
        !encompass_check(&child->tn_list, &ancestor->tn_list, name, NULL, error))
        return false;
    return (child->tn_list_urls.count == 0 && ancestor->tn_list_urls.count == 0) ||
           fail(error, REASON_SCOPE_UNKNOWN,
                "a TN list by reference was not fetched, so its scope was not compared with "
                "that of \"%s\"",
                name);
}

/* Fails only where the comparison with some ancestor fails for that reason. */
static bool check_scopes(const struct lint_subject *subject, enum reason reason, struct error *error)
{
    for (size_t i = 0; i < subject->ancestor_count; i++)
        if (!compare_scopes(subject->certificate, subject->ancestors[i], error) &&
            (error->reason == reason || error->reason == REASON_OUT_OF_MEMORY))
            return false;
    return true;
}

static bool check_encompassed(const struct lint_subject *subject, struct error *error)
{
    return check_scopes(subject, REASON_NOT_ENCOMPASSED, error);
}

static bool check_scope_known(const struct lint_subject *subject, struct error *error)
{
    return check_scopes(subject, REASON_SCOPE_UNKNOWN, error);
}

/* clang-format off */
static const struct lint_rule rules[] = {
    {"chain-order", LINT_ERROR, LINT_CERTIFICATE, RFC(9060, "7"),
     "A chain begins with the signer, and each certificate is followed by its issuer", check_order, NO_ZLINT},
    {"chain-issuer-name", LINT_ERROR, LINT_ISSUED, RFC(5280, "4.1.2.6"),
     "The issuer field matches the issuer's subject", check_issuer_name, NO_ZLINT},
    {"chain-key-identifier", LINT_ERROR, LINT_ISSUED, RFC(9060, "7"),
     "The authorityKeyIdentifier is the issuer's subjectKeyIdentifier", check_key_identifier, NO_ZLINT},
    {"chain-signature", LINT_ERROR, LINT_ISSUED, RFC(5280, "6.1.3"),
     "The issuer's key verifies the signature", check_signature, NO_ZLINT},
    {"chain-issuer-not-ca", LINT_ERROR, LINT_ISSUED, RFC(9060, "4"),
     "The issuer is a CA that may sign certificates", check_issuer_is_ca, NO_ZLINT},
    {"chain-path-length", LINT_ERROR, LINT_ISSUED, RFC(5280, "4.2.1.9"),
     "No ancestor's path length is exceeded", check_path_length, NO_ZLINT},
    {"chain-lifetime", LINT_WARNING, LINT_ISSUED, RFC(5280, "6.1.3"),
     "A certificate does not outlast its issuer", check_lifetime, NO_ZLINT},
    {"not-encompassed", LINT_ERROR, LINT_ISSUED, RFC(9060, "4"),
     "The TN list lies within that of each ancestor that has one", check_encompassed, NO_ZLINT},
    {"scope-unknown", LINT_NOTICE, LINT_ISSUED, RFC(9060, "8"),
     "The certificates alone show that it does", check_scope_known, NO_ZLINT},
};
/* clang-format on */

const struct lint_section lint_chain_rules = {LINT_PROFILE_STIR, rules, COUNT_OF(rules)};
