/* The fields of a certificate, and those that a request or a CRL shares with it. */
#include <inttypes.h>

#include "policy/lint/rule.h"
#include "policy/x509/oid.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/text.h"
#include "tnlist/base/timestamp.h"

enum {
    LONGEST_SERIAL = 20,
    EMPTY_NAME_SIZE = 2,
};

static const struct public_key *key_of(const struct lint_subject *subject)
{
    return subject->request != NULL ? &subject->request->key : &subject->certificate->key;
}

static const struct name *name_of(const struct lint_subject *subject)
{
    return subject->request != NULL ? &subject->request->subject : &subject->certificate->subject;
}

static bool check_readable(const struct lint_subject *subject, struct error *error)
{
    return fail_rule(error, "%s", subject->defect);
}

static bool check_version(const struct lint_subject *subject, struct error *error)
{
    return subject->certificate->version == 3 ||
           fail_rule(error, "it is version %" PRIu64 ", which has no extensions", subject->certificate->version);
}

static bool check_serial(const struct lint_subject *subject, struct error *error)
{
    struct bytes serial = subject->certificate->serial;

    if (serial.data[0] >= 0x80)
        return fail_rule(error, "the serial number is negative");
    if (serial.data[0] == 0 && (serial.size == 1 || serial.data[1] < 0x80))
        return fail_rule(error, "the serial number %s", serial.size == 1 ? "is zero" : "begins with a needless zero");
    return serial.size <= LONGEST_SERIAL || fail_rule(error, "the serial number has %zu bytes", serial.size);
}

static bool check_validity(const struct lint_subject *subject, struct error *error)
{
    const struct certificate *certificate = subject->certificate;
    char start[TIMESTAMP_TEXT_SIZE];
    char end[TIMESTAMP_TEXT_SIZE];

    return certificate->not_before <= certificate->not_after ||
           fail_rule(error, "it ends at %s, before it begins at %s", timestamp_format(certificate->not_after, end),
                     timestamp_format(certificate->not_before, start));
}

static bool check_names_present(const struct lint_subject *subject, struct error *error)
{
    const struct certificate *certificate = subject->certificate;
    const struct extension *alternative = lint_extension(subject, OID_SUBJECT_ALT_NAME);

    if (certificate->issuer.der.size == EMPTY_NAME_SIZE)
        return fail_rule(error, "the issuer's name is empty");
    return certificate->subject.der.size > EMPTY_NAME_SIZE ||
           (!certificate->is_ca && alternative != NULL && alternative->critical) ||
           fail_rule(error, "the subject is empty, which only an end entity with a critical subjectAltName may be");
}

static bool check_attribute_text(const struct name *name, const char *oid, const char *label, struct error *error)
{
    struct buffer value = {0};
    bool is_present = name_attribute(name, oid, &value) > 0;
    bool ok = buffer_check(&value, error);
    size_t length = text_length(buffer_bytes(&value));

    if (ok && !text_is_plain(buffer_bytes(&value)))
        ok = fail_rule(error, "the subject's %s holds a control character", label);
    if (ok && is_present && (length == 0 || length > LIMIT_NAME_LENGTH))
        ok = fail_rule(error, "the subject's %s has %zu characters", label, length);
    buffer_free(&value);
    return ok;
}

static bool check_name_text(const struct lint_subject *subject, struct error *error)
{
    return check_attribute_text(name_of(subject), OID_COMMON_NAME, "common name", error) &&
           check_attribute_text(name_of(subject), OID_ORGANIZATION, "organisation", error);
}

static bool check_key(const struct lint_subject *subject, struct error *error)
{
    const struct public_key *key = key_of(subject);
    char description[KEY_TEXT_SIZE];

    if (!public_key_is_strong(key))
        return fail_rule(error, "the key is %s", public_key_describe(key, description));
    return public_key_check(key, error);
}

static bool check_signer_key(const struct lint_subject *subject, struct error *error)
{
    const struct certificate *certificate = subject->certificate;
    char description[KEY_TEXT_SIZE];

    return certificate->key.type == KEY_P256 || !certificate_has_tn_list(certificate) ||
           fail_rule(error, "the key is %s, which cannot make an ES256 signature",
                     public_key_describe(&certificate->key, description));
}

static bool check_signature_algorithm(const struct lint_subject *subject, struct error *error)
{
    const struct signed_data *data =
        subject->crl != NULL ? &subject->crl->signed_data : &subject->certificate->signed_data;

    return signature_algorithm_is_accepted(data->algorithm) ||
           fail_rule(error, "the signature algorithm is %s", signature_algorithm_name(data->algorithm));
}

static bool check_self_signature(const struct lint_subject *subject, struct error *error)
{
    const struct certificate *certificate = subject->certificate;
    bool names_own_key = certificate->authority_key_id.size == 0 ||
                         bytes_equal(certificate->authority_key_id, certificate->subject_key_id);

    return subject->is_self_signed || !names_own_key ||
           !bytes_equal(certificate->issuer.der, certificate->subject.der) ||
           fail_rule(error, "it names itself as its issuer, but its own key does not verify its signature");
}

static bool check_request_signature(const struct lint_subject *subject, struct error *error)
{
    return signed_data_verify(&subject->request->signed_data, &subject->request->key, error);
}

static bool check_request_subject(const struct lint_subject *subject, struct error *error)
{
    if (name_attribute(name_of(subject), OID_ORGANIZATION, NULL) == 0)
        return fail_rule(error, "it names no organisation, so the CA has to supply one");
    return name_attribute(name_of(subject), OID_COUNTRY, NULL) > 0 ||
           fail_rule(error, "it names no country, so the CA has to supply one");
}

/* clang-format off */
static const struct lint_rule rules[] = {
    {"unreadable", LINT_ERROR, LINT_UNREADABLE, RFC(5280, "4.1"),
     "A certificate, request or CRL is whole, and is DER of its syntax", check_readable, NO_ZLINT},
    {"version", LINT_ERROR, LINT_CERTIFICATE, RFC(5280, "4.1.2.1"),
     "The version is 3", check_version, NO_ZLINT},
    {"serial-number", LINT_ERROR, LINT_CERTIFICATE, RFC(5280, "4.1.2.2"),
     "The serial number is positive, in its shortest form, and at most 20 bytes", check_serial, NO_ZLINT},
    {"validity", LINT_ERROR, LINT_CERTIFICATE, RFC(5280, "4.1.2.5"),
     "notAfter does not precede notBefore", check_validity, NO_ZLINT},
    {"name-empty", LINT_ERROR, LINT_CERTIFICATE, RFC(5280, "4.1.2.6"),
     "The issuer and the subject are named", check_names_present, NO_ZLINT},
    {"name-text", LINT_WARNING, LINT_CERTIFICATE | LINT_REQUEST, RFC(5280, "4.1.2.4"),
     "A common name or organisation has 1 to 64 characters, and no control character", check_name_text, NO_ZLINT},
    {"public-key", LINT_ERROR, LINT_CERTIFICATE | LINT_REQUEST, RFC(8226, "4"),
     "The key is a point on a NIST curve, or RSA of 2048 to 8192 bits", check_key, NO_ZLINT},
    {"signer-key", LINT_ERROR, LINT_END_ENTITY, RFC(8226, "4"),
     "An end entity with a TN list has a P-256 key", check_signer_key, NO_ZLINT},
    {"signature-algorithm", LINT_ERROR, LINT_CERTIFICATE | LINT_CRL, RFC(8226, "4"),
     "The signature is ECDSA or RSA PKCS#1, with SHA-256, -384 or -512", check_signature_algorithm, NO_ZLINT},
    {"self-signature", LINT_ERROR, LINT_ISSUED, RFC(5280, "3.2"),
     "A self-signed certificate verifies under its own key", check_self_signature, NO_ZLINT},
    {"request-signature", LINT_ERROR, LINT_REQUEST, RFC(2986, "3"),
     "A request verifies under its own key", check_request_signature, NO_ZLINT},
    {"request-subject", LINT_NOTICE, LINT_REQUEST, RFC(2986, "4.1"),
     "A request names an organisation and a country", check_request_subject, NO_ZLINT},
};
/* clang-format on */

const struct lint_section lint_field_rules = {LINT_PROFILE_STIR, rules, COUNT_OF(rules)};
