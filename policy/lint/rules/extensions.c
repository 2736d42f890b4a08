/* The extensions of RFC 5280. */
#include <string.h>

#include "policy/lint/rule.h"
#include "policy/x509/oid.h"

/* A defect in one of these is reported by the rules of its own RFC. */
static bool has_own_rule(const char *oid)
{
    return strcmp(oid, OID_TN_AUTH_LIST) == 0 || strcmp(oid, OID_CLAIM_CONSTRAINTS) == 0 ||
           strcmp(oid, OID_ENHANCED_CLAIM_CONSTRAINTS) == 0 || strcmp(oid, OID_AUTHORITY_INFO_ACCESS) == 0;
}

static const struct extensions *extensions_of(const struct lint_subject *subject)
{
    return subject->request != NULL ? &subject->request->extensions : &subject->certificate->extensions;
}

static bool check_once(const struct lint_subject *subject, struct error *error)
{
    const struct extensions *extensions = extensions_of(subject);

    for (size_t i = 0; i < extensions->count; i++) {
        const struct extension *extension = &extensions->items[i];
        if (extensions_find(extensions, extension->oid) != extension)
            return fail_rule(error, "the %s extension appears twice",
                             extension->name != NULL ? extension->name : extension->oid);
    }
    return true;
}

static bool check_syntax(const struct lint_subject *subject, struct error *error)
{
    const struct extensions *extensions = extensions_of(subject);

    for (size_t i = 0; i < extensions->count; i++)
        if (!has_own_rule(extensions->items[i].oid) &&
            !lint_extension_is_sound(subject, extensions->items[i].oid, error))
            return false;
    return true;
}

static bool check_critical_known(const struct lint_subject *subject, struct error *error)
{
    const struct extensions *extensions = extensions_of(subject);

    for (size_t i = 0; i < extensions->count; i++)
        if (extensions->items[i].critical && extensions->items[i].name == NULL)
            return fail_rule(error, "the extension %s is critical, and a verifier that does not know it must refuse",
                             extensions->items[i].oid);
    return true;
}

static bool check_basic_constraints(const struct lint_subject *subject, struct error *error)
{
    const struct certificate *certificate = subject->certificate;

    if (certificate->is_ca)
        return lint_extension(subject, OID_BASIC_CONSTRAINTS)->critical ||
               fail_rule(error, "it is a CA, but basicConstraints is not critical");
    return !certificate->has_path_length || fail_rule(error, "it has a path length, but is not a CA");
}

static bool check_key_usage(const struct lint_subject *subject, struct error *error)
{
    const struct certificate *certificate = subject->certificate;
    bool signs_certificates = (certificate->key_usage & KEY_USAGE_KEY_CERT_SIGN) != 0;

    if (certificate->is_ca)
        return signs_certificates || fail_rule(error, "it is a CA, but its keyUsage is absent or lacks keyCertSign");
    if (signs_certificates)
        return fail_rule(error, "it has keyCertSign, but is not a CA");
    return !certificate->has_key_usage || !certificate_has_tn_list(certificate) ||
           (certificate->key_usage & KEY_USAGE_DIGITAL_SIGNATURE) != 0 ||
           fail_rule(error, "its keyUsage lacks digitalSignature, so it can sign no PASSporT");
}

static unsigned int trailing_zero_bits(struct bytes bits)
{
    for (unsigned int count = 0; count < 8 * bits.size; count++)
        if ((bits.data[bits.size - 1 - count / 8] >> count % 8 & 1) != 0)
            return count;
    return 0;
}

static bool check_key_usage_encoding(const struct lint_subject *subject, struct error *error)
{
    const struct extension *extension = lint_extension(subject, OID_KEY_USAGE);
    struct bytes bits;

    if (extension == NULL)
        return true;
    if (!der_unwrap(extension->value, DER_BIT_STRING, &bits) || bits.size < 2)
        return fail_rule(error, "keyUsage is not a BIT STRING with a bit in it");

    unsigned int unused = trailing_zero_bits(bytes_skip(bits, 1));
    return bits.data[0] == unused ||
           fail_rule(error, "keyUsage declares %u unused bits, where DER wants %u", bits.data[0], unused);
}

static bool check_authority_key_present(const struct lint_subject *subject, struct error *error)
{
    return subject->is_self_signed || lint_extension(subject, OID_AUTHORITY_KEY_IDENTIFIER) != NULL ||
           fail_rule(error, "it has no authorityKeyIdentifier");
}

static bool has_authority_key_id(const struct lint_subject *subject, struct error *error)
{
    return subject->certificate->authority_key_id.size > 0 ||
           fail_rule(error, "no keyIdentifier names the key of its issuer");
}

static bool check_authority_key_id(const struct lint_subject *subject, struct error *error)
{
    return subject->is_self_signed || has_authority_key_id(subject, error);
}

static bool check_own_authority_key_id(const struct lint_subject *subject, struct error *error)
{
    return !subject->is_self_signed || has_authority_key_id(subject, error);
}

static bool check_subject_key_present(const struct lint_subject *subject, struct error *error)
{
    return lint_extension(subject, OID_SUBJECT_KEY_IDENTIFIER) != NULL ||
           fail_rule(error, "it has no subjectKeyIdentifier");
}

static bool check_key_ids_not_critical(const struct lint_subject *subject, struct error *error)
{
    return lint_extension_is_not_critical(subject, OID_AUTHORITY_KEY_IDENTIFIER, error) &&
           lint_extension_is_not_critical(subject, OID_SUBJECT_KEY_IDENTIFIER, error);
}

static bool check_access(const struct lint_subject *subject, struct error *error)
{
    return lint_extension_is_sound(subject, OID_AUTHORITY_INFO_ACCESS, error) &&
           lint_extension_is_not_critical(subject, OID_AUTHORITY_INFO_ACCESS, error);
}

/* clang-format off */
static const struct lint_rule rules[] = {
    {"extension-repeated", LINT_ERROR, LINT_CERTIFICATE | LINT_REQUEST, RFC(5280, "4.2"),
     "No extension appears twice", check_once, NO_ZLINT},
    {"extension-syntax", LINT_ERROR, LINT_CERTIFICATE, RFC(5280, "4.2"),
     "Each standard extension follows its syntax", check_syntax, NO_ZLINT},
    {"extension-critical", LINT_ERROR, LINT_CERTIFICATE, RFC(5280, "4.2"),
     "No critical extension is foreign to STIR", check_critical_known, NO_ZLINT},
    {"basic-constraints", LINT_ERROR, LINT_CERTIFICATE, RFC(5280, "4.2.1.9"),
     "A CA's basicConstraints is critical, and only a CA has a path length", check_basic_constraints, NO_ZLINT},
    {"key-usage", LINT_ERROR, LINT_CERTIFICATE, RFC(5280, "4.2.1.3"),
     "CAs and only CAs have keyCertSign, and a signer has digitalSignature", check_key_usage, NO_ZLINT},
    {"key-usage-encoding", LINT_ERROR, LINT_CERTIFICATE, RFC(5280, "4.2.1.3"),
     "keyUsage declares its trailing zeros as unused", check_key_usage_encoding, ZLINT("e_incorrect_ku_encoding")},
    {"authority-key-missing", LINT_ERROR, LINT_ISSUED, RFC(5280, "4.2.1.1"),
     "There is an authorityKeyIdentifier, unless the certificate is self-signed", check_authority_key_present,
     ZLINT("e_ext_authority_key_identifier_missing")},
    {"authority-key-identifier", LINT_ERROR, LINT_ISSUED, RFC(5280, "4.2.1.1"),
     "The authorityKeyIdentifier has a keyIdentifier, unless the certificate is self-signed", check_authority_key_id,
     ZLINT("e_ext_authority_key_identifier_no_key_identifier")},
    {"authority-key-identifier-self-signed", LINT_NOTICE, LINT_END_ENTITY, RFC(5280, "4.2.1.1"),
     "A self-signed end entity has a keyIdentifier too", check_own_authority_key_id,
     ZLINT("e_ext_authority_key_identifier_no_key_identifier")},
    {"subject-key-missing-ca", LINT_ERROR, LINT_CA, RFC(5280, "4.2.1.2"),
     "A CA has a subjectKeyIdentifier", check_subject_key_present, NO_ZLINT},
    {"subject-key-missing", LINT_WARNING, LINT_END_ENTITY, RFC(5280, "4.2.1.2"),
     "An end entity has a subjectKeyIdentifier", check_subject_key_present,
     ZLINT("w_ext_subject_key_identifier_missing_sub_cert")},
    {"key-identifier-critical", LINT_ERROR, LINT_CERTIFICATE, RFC(5280, "4.2.1.1"),
     "Neither key identifier is critical", check_key_ids_not_critical, NO_ZLINT},
    {"access-form", LINT_ERROR, LINT_CERTIFICATE, RFC(5280, "4.2.2.1"),
     "authorityInfoAccess follows its syntax, gives a TN list by URI, and is not critical", check_access, NO_ZLINT},
};
/* clang-format on */

const struct lint_section lint_extension_rules = {LINT_PROFILE_STIR, rules, COUNT_OF(rules)};
