/* The gate before signing, and the linter's footing on damaged input. The rules are tried end to end. */
#include "policy/lint/stream.h"
#include "policy/x509/oid.h"
#include "tests/support/test.h"
#include "tests/support/unsigned_certificate.h"

/* clang-format off */
#define AS_CA {OID_BASIC_CONSTRAINTS, "3003 0101ff", true}, {OID_KEY_USAGE, "0302 0106", true}
#define ISSUER_ID {OID_AUTHORITY_KEY_IDENTIFIER, "3003 8001ca", false}
#define KEY_IDS(own) {OID_SUBJECT_KEY_IDENTIFIER, "0401" own, false}, ISSUER_ID
#define NUMBER(digit) {OID_TN_AUTH_LIST, "3005 a203 1601 3" digit, false}
/* clang-format on */

static struct certificate issuer;
static struct certificate certificate;

static bool gate(const struct test_extension *extensions, enum lint_profile profile)
{
    certificate_free(&issuer);
    certificate_free(&certificate);
    unsigned_certificate("CN=Carrier", "CN=Carrier", EXTENSIONS(AS_CA, KEY_IDS("ca"), NUMBER("1")), &issuer);
    unsigned_certificate("CN=Bank", "CN=Carrier", extensions, &certificate);
    return lint_before_issuing(&certificate, &issuer, profile, &error);
}

START_TEST(what_the_ca_makes_passes_whatever_its_signature)
{
    assert_ok(gate(EXTENSIONS(KEY_IDS("01"), NUMBER("1")), LINT_PROFILE_STIR));
    assert_ok(gate(EXTENSIONS(KEY_IDS("01"), AS_CA), LINT_PROFILE_STIR));
    assert_ok(gate(EXTENSIONS(KEY_IDS("01"), {OID_SUBJECT_ALT_NAME, "3003 820161", false}), LINT_PROFILE_STIR));
    assert_ok(gate(EXTENSIONS(KEY_IDS("01"), {OID_EXTENDED_KEY_USAGE, "300a 06082b06010505070309", false}),
                   LINT_PROFILE_STIR));
    assert_ok(gate(EXTENSIONS(KEY_IDS("01")), LINT_PROFILE_STIR));
    assert_ok(lint_before_issuing(&issuer, NULL, LINT_PROFILE_STIR, &error));
}
END_TEST

START_TEST(an_error_stops_issuance_with_its_rule_and_citation)
{
    assert_fails(gate(EXTENSIONS(KEY_IDS("01"), NUMBER("2")), LINT_PROFILE_STIR), REASON_LINT_FAILED,
                 "not-encompassed (RFC 9060 section 4): 2 is outside");
    assert_fails(gate(EXTENSIONS(KEY_IDS("01"), NUMBER("1")), LINT_PROFILE_SHAKEN), REASON_LINT_FAILED,
                 "shaken-serial-size (ATIS-1000080.v005 section 6.4.1)");
}
END_TEST

static bool count_result(void *context, const struct lint_result *result, struct error *unused)
{
    (void)unused;
    *(size_t *)context += result->findings->count > 0;
    return true;
}

START_TEST(a_certificate_damaged_anywhere_gets_findings_or_a_cause)
{
    uint64_t seed = 1;

    assert_ok(gate(
        EXTENSIONS(KEY_IDS("01"), NUMBER("1"), {OID_KEY_USAGE, "0302 0780", true},
                   {OID_CERTIFICATE_POLICIES, "300e 300c 060a6086480186ff09010104", false},
                   {OID_CRL_DISTRIBUTION_POINTS, "3009 3007 a005 a003 860163", false},
                   {OID_CLAIM_CONSTRAINTS, "301a a118 3016 3014 1603726364 300d 0c0b 7b226e616d223a2241227d", false}),
        LINT_PROFILE_STIR));
    for (int round = 0; round < 3000; round++) {
        struct buffer der = {0};
        struct bundle bundle;
        size_t faulty = 0;

        buffer_append(&der, certificate.der);
        der.data[random_below(&seed, der.size)] = (uint8_t)random_below(&seed, 256);

        bool ok = bundle_open_bytes(&bundle, buffer_bytes(&der), &error) &&
                  lint_bundle(&bundle, LINT_PROFILE_SHAKEN, false, &(struct lint_sink){count_result, &faulty}, &error);
        assert_that(ok ? faulty > 0 : error.reason == REASON_INPUT_INVALID);
        bundle_close(&bundle);
        buffer_free(&der);
    }
}
END_TEST

TEST_SUITE("lint", what_the_ca_makes_passes_whatever_its_signature, an_error_stops_issuance_with_its_rule_and_citation,
           a_certificate_damaged_anywhere_gets_findings_or_a_cause)
