/* The SHAKEN profile: a certificate's extensions. */
#include <ctype.h>
#include <string.h>

#include "policy/lint/rules/shaken.h"
#include "policy/x509/oid.h"

static const char *const allowed_extensions[] = {
    OID_BASIC_CONSTRAINTS,    OID_KEY_USAGE,    OID_SUBJECT_KEY_IDENTIFIER,  OID_AUTHORITY_KEY_IDENTIFIER,
    OID_CERTIFICATE_POLICIES, OID_TN_AUTH_LIST, OID_CRL_DISTRIBUTION_POINTS,
};

static bool has(const struct lint_subject *subject, const char *oid, const char *name, struct error *error)
{
    return lint_extension(subject, oid) != NULL || fail_rule(error, "it has no %s", name);
}

static bool has_critical(const struct lint_subject *subject, const char *oid, const char *name, struct error *error)
{
    return has(subject, oid, name, error) &&
           (lint_extension(subject, oid)->critical || fail_rule(error, "its %s is not critical", name));
}

static bool lacks(const struct lint_subject *subject, const char *oid, struct error *error)
{
    const struct extension *extension = lint_extension(subject, oid);

    return extension == NULL || fail_rule(error, "it has a %s extension", extension->name);
}

static bool is_allowed(const char *oid)
{
    for (size_t i = 0; i < COUNT_OF(allowed_extensions); i++)
        if (strcmp(oid, allowed_extensions[i]) == 0)
            return true;
    return false;
}

static bool check_no_others(const struct lint_subject *subject, struct error *error)
{
    const struct extensions *extensions = &subject->certificate->extensions;

    for (size_t i = 0; i < extensions->count; i++) {
        const struct extension *extension = &extensions->items[i];
        if (!is_allowed(extension->oid))
            return fail_rule(error, "the profile does not have the extension %s",
                             extension->name != NULL ? extension->name : extension->oid);
    }
    return true;
}

static bool check_basic_constraints(const struct lint_subject *subject, struct error *error)
{
    return has_critical(subject, OID_BASIC_CONSTRAINTS, "basicConstraints", error) &&
           lint_extension_is_sound(subject, OID_BASIC_CONSTRAINTS, error);
}

static bool check_key_usage(const struct lint_subject *subject, struct error *error)
{
    return has_critical(subject, OID_KEY_USAGE, "keyUsage", error);
}

static bool check_ca_key_usage(const struct lint_subject *subject, struct error *error)
{
    const struct certificate *certificate = subject->certificate;
    bool is_strict = shaken_has_policy(subject, OID_SHAKEN_POLICY_1_4);
    unsigned int optional = is_strict ? 0 : KEY_USAGE_DIGITAL_SIGNATURE | KEY_USAGE_CRL_SIGN;

    return !certificate->has_key_usage || (certificate->key_usage & ~optional) == KEY_USAGE_KEY_CERT_SIGN ||
           fail_rule(error, "its keyUsage is not keyCertSign %s",
                     is_strict ? "alone" : "with at most digitalSignature and cRLSign");
}

static bool check_signer_key_usage(const struct lint_subject *subject, struct error *error)
{
    return !subject->certificate->has_key_usage || subject->certificate->key_usage == KEY_USAGE_DIGITAL_SIGNATURE ||
           fail_rule(error, "its keyUsage is not digitalSignature alone");
}

static bool check_subject_key(const struct lint_subject *subject, struct error *error)
{
    return has(subject, OID_SUBJECT_KEY_IDENTIFIER, "subjectKeyIdentifier", error);
}

static bool check_subject_key_size(const struct lint_subject *subject, struct error *error)
{
    size_t size = subject->certificate->subject_key_id.size;

    return check_subject_key(subject, error) &&
           (size == KEY_IDENTIFIER_SIZE || fail_rule(error, "its subjectKeyIdentifier has %zu bytes", size));
}

static bool check_subject_key_hash(const struct lint_subject *subject, struct error *error)
{
    const struct certificate *certificate = subject->certificate;
    uint8_t hash[KEY_IDENTIFIER_SIZE];

    return certificate->subject_key_id.size != sizeof hash ||
           (public_key_identifier(&certificate->key, hash, error) &&
            (bytes_equal(certificate->subject_key_id, (struct bytes){hash, sizeof hash}) ||
             fail_rule(error, "its subjectKeyIdentifier is not the SHA-1 of its key")));
}

static bool check_authority_key(const struct lint_subject *subject, struct error *error)
{
    return has(subject, OID_AUTHORITY_KEY_IDENTIFIER, "authorityKeyIdentifier", error);
}

static bool check_root_authority_key(const struct lint_subject *subject, struct error *error)
{
    return lint_extension(subject, OID_AUTHORITY_KEY_IDENTIFIER) == NULL ||
           bytes_equal(subject->certificate->authority_key_id, subject->certificate->subject_key_id) ||
           fail_rule(error, "its authorityKeyIdentifier is not its own subjectKeyIdentifier");
}

static bool has_one_policy(const struct lint_subject *subject, struct error *error)
{
    size_t count = subject->certificate->policies.count;

    return has(subject, OID_CERTIFICATE_POLICIES, "certificatePolicies", error) &&
           (count == 1 || fail_rule(error, "it has %zu policies, not one", count));
}

static bool check_policies(const struct lint_subject *subject, struct error *error)
{
    return has_one_policy(subject, error) && lint_extension_is_not_critical(subject, OID_CERTIFICATE_POLICIES, error);
}

static bool check_policy_identifier(const struct lint_subject *subject, struct error *error)
{
    return has_one_policy(subject, error) &&
           (shaken_has_policy(subject, OID_SHAKEN_POLICY_1_3) || shaken_has_policy(subject, OID_SHAKEN_POLICY_1_4) ||
            fail_rule(error, "its policy is %s, not " OID_SHAKEN_POLICY_1_3 " or " OID_SHAKEN_POLICY_1_4,
                      subject->certificate->policies.items[0]));
}

static bool check_root_policies(const struct lint_subject *subject, struct error *error)
{
    return lacks(subject, OID_CERTIFICATE_POLICIES, error);
}

static bool check_distribution_point(const struct lint_subject *subject, struct error *error)
{
    const struct certificate *certificate = subject->certificate;
    const char *url = NULL;
    size_t count = 0;

    for (size_t i = 0; i < certificate->distribution_point_count; i++) {
        const struct strings *urls = &certificate->distribution_points[i].urls;
        count += urls->count;
        url = urls->count > 0 ? urls->items[0] : url;
    }
    return has(subject, OID_CRL_DISTRIBUTION_POINTS, "cRLDistributionPoints", error) &&
           (count == 1 || fail_rule(error, "it has %zu CRL URLs, not one", count)) &&
           (bytes_start_with(bytes_of(url), "http") ||
            fail_rule(error, "its CRL is at \"%.200s\", not at an HTTP URL", url));
}

static bool names_crl_issuer(const struct lint_subject *subject, struct error *error)
{
    const struct distribution_point *first = subject->certificate->distribution_points;

    return lint_extension(subject, OID_CRL_DISTRIBUTION_POINTS) == NULL ||
           (first != NULL && first->full_name.size > 0 && !first->has_reasons && first->has_crl_issuer) ||
           fail_rule(error, "its distribution point is not a name followed by a cRLIssuer, so by RFC 5280 the policy "
                            "administrator's CRL does not cover it");
}

static bool check_crl_issuer(const struct lint_subject *subject, struct error *error)
{
    return !shaken_has_policy(subject, OID_SHAKEN_POLICY_1_4) || names_crl_issuer(subject, error);
}

static bool check_crl_issuer_otherwise(const struct lint_subject *subject, struct error *error)
{
    return shaken_has_policy(subject, OID_SHAKEN_POLICY_1_4) || names_crl_issuer(subject, error);
}

static bool check_root_distribution_point(const struct lint_subject *subject, struct error *error)
{
    return lacks(subject, OID_CRL_DISTRIBUTION_POINTS, error);
}

static bool check_tn_list(const struct lint_subject *subject, struct error *error)
{
    struct bytes spc;

    return shaken_spc(subject, &spc, error) && lint_extension_is_not_critical(subject, OID_TN_AUTH_LIST, error);
}

static bool check_no_numbers(const struct lint_subject *subject, struct error *error)
{
    const struct tn_set *numbers = &subject->certificate->tn_list.numbers;
    char text[TN_SET_TEXT_SIZE];

    return numbers->count == 0 || fail_rule(error, "its TNAuthList holds %s", tn_set_describe(numbers, text));
}

static bool check_spc_format(const struct lint_subject *subject, struct error *error)
{
    struct bytes spc;

    if (!shaken_spc(subject, &spc, error))
        return false;
    for (size_t i = 0; i < spc.size; i++)
        if (!isdigit(spc.data[i]) && !isupper(spc.data[i]))
            return fail_rule(error, "the SPC \"%.*s\" is not digits and capital letters", BYTES_FORMAT(spc));
    return true;
}

static bool check_ca_tn_list(const struct lint_subject *subject, struct error *error)
{
    return lacks(subject, OID_TN_AUTH_LIST, error) || fail_in(error, "a delegating CA belongs to the profile \"stir\"");
}

/* clang-format off */
static const struct lint_rule rules[] = {
    {"shaken-other-extension", LINT_ERROR, LINT_CERTIFICATE, ATIS_V5,
     "There is no extension beyond the profile's seven", check_no_others, ZLINT_TWINS("e_atis_ext_not_specified")},
    {"shaken-basic-constraints", LINT_ERROR, LINT_CERTIFICATE, ATIS_V3_AT_ONCE,
     "basicConstraints is present and critical", check_basic_constraints, ZLINT("e_atis_ext_basic_constraints")},
    {"shaken-key-usage", LINT_ERROR, LINT_CERTIFICATE, ATIS_V3_AT_ONCE,
     "keyUsage is present and critical", check_key_usage, ZLINT("e_atis_ext_key_usage")},
    {"shaken-key-usage-ca", LINT_ERROR, LINT_CA, ATIS_V3,
     "A CA has keyCertSign, alone under policy 1.4, else with at most digitalSignature and cRLSign", check_ca_key_usage,
     ZLINT("e_atis_ext_key_usage_ca")},
    {"shaken-key-usage-signer", LINT_ERROR, LINT_END_ENTITY, ATIS_V3,
     "An end entity has digitalSignature alone", check_signer_key_usage, ZLINT("e_atis_ext_key_usage_ee")},
    {"shaken-subject-key", LINT_ERROR, LINT_CERTIFICATE, ATIS_V3,
     "There is a subjectKeyIdentifier", check_subject_key, ZLINT_TWINS("e_atis_subject_key_identifier")},
    {"shaken-subject-key-size", LINT_ERROR, LINT_CERTIFICATE, ATIS_V4,
     "The subjectKeyIdentifier has 20 bytes", check_subject_key_size,
     ZLINT_TWINS("e_atis_subject_key_identifier_size")},
    {"shaken-subject-key-hash", LINT_WARNING, LINT_CERTIFICATE, ATIS_V5,
     "The subjectKeyIdentifier is the SHA-1 of the key", check_subject_key_hash, NO_ZLINT},
    {"shaken-authority-key", LINT_ERROR, LINT_ISSUED, ATIS_V3,
     "All but a root have an authorityKeyIdentifier", check_authority_key,
     ZLINT_TWINS("e_atis_ext_authority_key_identifier")},
    {"shaken-authority-key-root", LINT_ERROR, LINT_ROOT, ATIS_V3,
     "A root's authorityKeyIdentifier, if any, names its own key", check_root_authority_key,
     ZLINT("e_atis_ext_authority_key_identifier_root")},
    {"shaken-policies", LINT_ERROR, LINT_ISSUED, ATIS_V3,
     "All but a root have one policy, not critical", check_policies, ZLINT_TWINS("e_atis_ext_certificate_policies")},
    {"shaken-policy-identifier", LINT_ERROR, LINT_ISSUED, POLICY_1_3("1.3"),
     "The policy is version 1.3 or 1.4 of the United States'", check_policy_identifier,
     ZLINT_TWINS("e_shaken_certificate_policies_id")},
    {"shaken-policies-root", LINT_ERROR, LINT_ROOT, ATIS_V5,
     "A root has no policies", check_root_policies, ZLINT("e_atis_ext_certificate_policies_root")},
    {"shaken-crl", LINT_ERROR, LINT_ISSUED, ATIS_V3,
     "All but a root have one HTTP URL for a CRL", check_distribution_point,
     ZLINT_TWINS("e_atis_ext_crl_distribution")},
    {"shaken-crl-issuer", LINT_ERROR, LINT_ISSUED, ATIS_V4,
     "Under policy 1.4 the distribution point has a name and a cRLIssuer", check_crl_issuer,
     ZLINT_TWINS("e_atis_ext_crl_distribution_struct")},
    {"shaken-crl-issuer-other-policy", LINT_WARNING, LINT_ISSUED, ATIS_V4,
     "Under any other policy the distribution point has them too", check_crl_issuer_otherwise, NO_ZLINT},
    {"shaken-crl-root", LINT_ERROR, LINT_ROOT, ATIS_V5,
     "A root has no distribution point", check_root_distribution_point, ZLINT("e_atis_ext_crl_distribution_root")},
    {"shaken-tn-list", LINT_ERROR, LINT_END_ENTITY, ATIS_V3,
     "An end entity has a TNAuthList with one SPC, not critical", check_tn_list, ZLINT("e_atis_tn_auth_list")},
    {"shaken-tn-list-numbers", LINT_ERROR, LINT_END_ENTITY, ATIS_V3,
     "An end entity's TNAuthList holds no numbers", check_no_numbers, NO_ZLINT},
    {"shaken-spc-format", LINT_ERROR, LINT_END_ENTITY, ATIS_V5,
     "The SPC consists of digits and capital letters", check_spc_format, ZLINT("e_atis_tn_auth_list_spc_format")},
    {"shaken-tn-list-ca", LINT_ERROR, LINT_CA, ATIS_V3,
     "A CA has no TNAuthList", check_ca_tn_list, ZLINT("e_atis_tn_auth_list_ca")},
};
/* clang-format on */

const struct lint_section lint_shaken_extension_rules = {LINT_PROFILE_SHAKEN, rules, COUNT_OF(rules)};
