/* The SHAKEN profile: a certificate's fields. */
#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "policy/lint/rules/shaken.h"
#include "policy/x509/oid.h"

enum {
    SERIAL_BITS = 64,
    SERIAL_BITS_BY_CHANCE = 57, /* what is left of 64 random bits, 255 times in 256 */
};

static const int64_t policy_1_4_began = 1686009600; /* 2023-06-06 */

static bool check_version(const struct lint_subject *subject, struct error *error)
{
    return subject->certificate->version == 3 ||
           fail_rule(error, "it is version %" PRIu64, subject->certificate->version);
}

/* Of the magnitude, give or take one for a negative power of two. */
static size_t serial_bits(const struct lint_subject *subject)
{
    struct bytes serial = subject->certificate->serial;
    unsigned int sign = serial.data[0] >> 7;
    size_t bits = 8 * serial.size;

    for (size_t bit = 0; bits > 0 && ((unsigned int)serial.data[bit / 8] >> (7 - bit % 8) & 1U) == sign; bit++)
        bits--;
    return bits;
}

static bool check_serial_positive(const struct lint_subject *subject, struct error *error)
{
    return (subject->certificate->serial.data[0] < 0x80 && serial_bits(subject) > 0) ||
           fail_rule(error, "the serial number is zero or negative");
}

static bool check_serial_size(const struct lint_subject *subject, struct error *error)
{
    size_t bits = serial_bits(subject);

    return bits >= SERIAL_BITS_BY_CHANCE || fail_rule(error, "the serial number has %zu bits", bits);
}

static bool check_serial_margin(const struct lint_subject *subject, struct error *error)
{
    size_t bits = serial_bits(subject);

    return bits < SERIAL_BITS_BY_CHANCE || bits >= SERIAL_BITS ||
           fail_rule(error, "the serial number has %zu bits, which is enough only if 64 random ones began with zeros",
                     bits);
}

static bool check_signature_algorithm(const struct lint_subject *subject, struct error *error)
{
    gnutls_sign_algorithm_t algorithm = subject->certificate->signed_data.algorithm;
    bool allows_sha384 = subject->target == LINT_ROOT || shaken_has_policy(subject, OID_SHAKEN_POLICY_1_4);

    return algorithm == GNUTLS_SIGN_ECDSA_SHA256 || (algorithm == GNUTLS_SIGN_ECDSA_SHA384 && allows_sha384) ||
           fail_rule(error, "the signature algorithm is %s", signature_algorithm_name(algorithm));
}

static bool is_p384_under_policy(const struct lint_subject *subject)
{
    return subject->certificate->is_ca && subject->certificate->key.type == KEY_P384 &&
           shaken_has_policy(subject, OID_SHAKEN_POLICY_1_4);
}

/* A root names no policy, so its date has to tell which one it came under. */
static bool is_p384_in_late_root(const struct lint_subject *subject)
{
    return subject->target == LINT_ROOT && subject->certificate->key.type == KEY_P384 &&
           subject->certificate->not_before >= policy_1_4_began && !is_p384_under_policy(subject);
}

static bool check_key(const struct lint_subject *subject, struct error *error)
{
    char description[KEY_TEXT_SIZE];

    return subject->certificate->key.type == KEY_P256 || is_p384_under_policy(subject) ||
           is_p384_in_late_root(subject) ||
           fail_rule(error, "the key is %s", public_key_describe(&subject->certificate->key, description));
}

static bool fail_p384(struct error *error)
{
    return fail_rule(error, "the key is P-384, which policy 1.4 allows a CA and ATIS-1000080 does not");
}

static bool check_key_p384(const struct lint_subject *subject, struct error *error)
{
    return !is_p384_under_policy(subject) || fail_p384(error);
}

static bool check_root_key_p384(const struct lint_subject *subject, struct error *error)
{
    return !is_p384_in_late_root(subject) || fail_p384(error);
}

static bool check_root_issuer(const struct lint_subject *subject, struct error *error)
{
    const struct certificate *certificate = subject->certificate;
    bool names_own_key =
        certificate->subject_key_id.size > 0 && bytes_equal(certificate->authority_key_id, certificate->subject_key_id);

    return !(names_own_key || subject->is_self_signed) ||
           bytes_equal(certificate->issuer.der, certificate->subject.der) ||
           fail_rule(error, "it is issued by its own key, but its issuer is not its subject");
}

static bool has_one(const struct lint_subject *subject, const char *oid, const char *label, struct error *error)
{
    size_t count = name_attribute(&subject->certificate->subject, oid, NULL);

    return count == 1 || fail_rule(error, "the subject has %zu %s attributes, not one", count, label);
}

static bool check_subject(const struct lint_subject *subject, struct error *error)
{
    return has_one(subject, OID_COUNTRY, "C", error) && has_one(subject, OID_COMMON_NAME, "CN", error);
}

static bool check_organization(const struct lint_subject *subject, struct error *error)
{
    return has_one(subject, OID_ORGANIZATION, "O", error);
}

static bool is_country_code(struct bytes text)
{
    return text.size == 2 && isupper(text.data[0]) && isupper(text.data[1]);
}

static bool is_united_states(struct bytes text)
{
    return bytes_is(text, "US");
}

static bool check_country(const struct lint_subject *subject, bool (*is_allowed)(struct bytes), struct error *error)
{
    struct buffer country = {0};

    name_attribute(&subject->certificate->subject, OID_COUNTRY, &country);
    bool ok =
        buffer_check(&country, error) && has_one(subject, OID_COUNTRY, "C", error) &&
        (is_allowed(buffer_bytes(&country)) || fail_rule(error, "the country is \"%.64s\"", buffer_text(&country)));
    buffer_free(&country);
    return ok;
}

static bool check_country_code(const struct lint_subject *subject, struct error *error)
{
    return check_country(subject, is_country_code, error);
}

static bool check_country_us(const struct lint_subject *subject, struct error *error)
{
    return !shaken_has_policy(subject, OID_SHAKEN_POLICY_1_4) || check_country(subject, is_united_states, error);
}

static bool is_word_character(struct bytes text, size_t index)
{
    return index < text.size && text.data[index] < 0x80 && (isalnum(text.data[index]) || text.data[index] == '_');
}

static bool is_word_boundary(struct bytes text, size_t index)
{
    return (index > 0 && is_word_character(text, index - 1)) != is_word_character(text, index);
}

typedef bool prefix_test(struct bytes text, const char *prefix);

static bool has_words(struct bytes text, const char *words, prefix_test *starts_with)
{
    for (size_t start = 0; start < text.size; start++)
        if (is_word_boundary(text, start) && starts_with(bytes_skip(text, start), words) &&
            is_word_boundary(text, start + strlen(words)))
            return true;
    return false;
}

static bool check_common_name_has(const struct lint_subject *subject, const char *words, prefix_test *starts_with,
                                  struct error *error)
{
    struct buffer name = {0};

    name_attribute(&subject->certificate->subject, OID_COMMON_NAME, &name);
    bool ok = buffer_check(&name, error) &&
              (has_words(buffer_bytes(&name), words, starts_with) ||
               fail_rule(error, "the common name \"%.200s\" lacks \"%.100s\"", buffer_text(&name), words));
    buffer_free(&name);
    return ok;
}

static bool check_common_name(const struct lint_subject *subject, struct error *error)
{
    return check_common_name_has(subject, "SHAKEN", bytes_start_with, error);
}

static bool check_common_name_root(const struct lint_subject *subject, struct error *error)
{
    return check_common_name_has(subject, "ROOT", bytes_start_with_any_case, error);
}

static bool check_common_name_spc(const struct lint_subject *subject, struct error *error)
{
    struct buffer words = {0};
    struct bytes spc;

    if (subject->is_self_signed)
        return true;
    if (!shaken_spc(subject, &spc, error))
        return fail_in(error, "there is no SPC for the common name to hold");
    buffer_printf(&words, "SHAKEN %.*s", BYTES_FORMAT(spc));

    bool ok =
        buffer_check(&words, error) && check_common_name_has(subject, buffer_text(&words), bytes_start_with, error);
    buffer_free(&words);
    return ok;
}

static bool check_serial_attribute(const struct lint_subject *subject, struct error *error)
{
    return !shaken_has_policy(subject, OID_SHAKEN_POLICY_1_3) || subject->tn_list.data == NULL ||
           name_attribute(&subject->certificate->subject, OID_SERIAL_NUMBER, NULL) > 0 ||
           fail_rule(error, "the subject has no serialNumber attribute, which the policy that it claims requires");
}

/* clang-format off */
static const struct lint_rule rules[] = {
    {"shaken-version", LINT_ERROR, LINT_CERTIFICATE, ATIS_V3,
     "The version is 3", check_version, ZLINT_TWINS("e_atis_version")},
    {"shaken-serial-positive", LINT_ERROR, LINT_CERTIFICATE, ATIS_V3,
     "The serial number is positive", check_serial_positive, ZLINT_TWINS("e_atis_serial_number")},
    {"shaken-serial-size", LINT_ERROR, LINT_CERTIFICATE, ATIS_V5,
     "The serial number has room for 64 random bits", check_serial_size, ZLINT_TWINS("e_atis_serial_number_size")},
    {"shaken-serial-size-doubtful", LINT_WARNING, LINT_CERTIFICATE, ATIS_V5,
     "The serial number has 64 significant bits", check_serial_margin, ZLINT_TWINS("e_atis_serial_number_size")},
    {"shaken-signature-algorithm", LINT_ERROR, LINT_CERTIFICATE, ATIS_V3,
     "The signature is ECDSA with SHA-256, or with SHA-384 on a root or under policy 1.4", check_signature_algorithm,
     ZLINT_TWINS("e_atis_signature_algorithm")},
    {"shaken-key", LINT_ERROR, LINT_CERTIFICATE, ATIS_V3,
     "The key is P-256, or P-384 in a CA under policy 1.4", check_key, ZLINT_TWINS("e_atis_subject_public_key")},
    {"shaken-key-p384", LINT_WARNING, LINT_CA, ATIS_V3,
     "A CA's key is P-256 even under policy 1.4", check_key_p384, NO_ZLINT},
    {"shaken-key-p384-root", LINT_WARNING, LINT_ROOT, ATIS_V3,
     "A root's key is P-256 even since policy 1.4 began", check_root_key_p384, ZLINT("e_atis_subject_public_key_ca")},
    {"shaken-root-issuer", LINT_ERROR, LINT_CA, ATIS_V3,
     "A root's issuer is its subject", check_root_issuer, ZLINT("e_issuer_root")},
    {"shaken-subject", LINT_ERROR, LINT_CERTIFICATE, ATIS_V3,
     "The subject has one C and one CN", check_subject, ZLINT_TWINS("e_atis_subject_dn")},
    {"shaken-organization", LINT_ERROR, LINT_CERTIFICATE, ATIS_V4,
     "The subject has one O", check_organization, ZLINT_TWINS("e_atis_subject_o_required")},
    {"shaken-country-code", LINT_ERROR, LINT_CERTIFICATE, ATIS_V5,
     "The country is two capital letters", check_country_code, ZLINT_TWINS("e_atis_subject_c_iso")},
    {"shaken-country-us", LINT_ERROR, LINT_CERTIFICATE, POLICY_1_4("3.1"),
     "Under policy 1.4 the country is US", check_country_us, ZLINT_TWINS("e_atis_subject_c_us")},
    {"shaken-common-name", LINT_ERROR, LINT_CERTIFICATE, ATIS_V3,
     "The common name has the word SHAKEN", check_common_name, ZLINT_TWINS("e_atis_subject_cn")},
    {"shaken-common-name-root", LINT_ERROR, LINT_ROOT, ATIS_V5,
     "A root's common name has the word ROOT, in any case", check_common_name_root, ZLINT("e_atis_subject_cn_root")},
    {"shaken-common-name-spc", LINT_ERROR, LINT_END_ENTITY, ATIS_V4,
     "An end entity's common name has SHAKEN, a space and its SPC", check_common_name_spc,
     ZLINT("e_atis_subject_cn_spc")},
    {"shaken-subject-serial-number", LINT_ERROR, LINT_CERTIFICATE, POLICY_1_3("3.1"),
     "Under policy 1.3 the holder of a TN list has a serialNumber attribute", check_serial_attribute,
     ZLINT_TWINS("e_us_cp_subject_sn_shall")},
    {"shaken-subject-serial-number-optional", LINT_NOTICE, LINT_CERTIFICATE, POLICY_1_4("3.1"),
     "Under policy 1.4 that attribute is optional, so this is never a finding", NULL,
     ZLINT_TWINS("e_us_cp_subject_sn_may")},
};
/* clang-format on */

const struct lint_section lint_shaken_field_rules = {LINT_PROFILE_SHAKEN, rules, COUNT_OF(rules)};
