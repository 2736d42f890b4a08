#include "policy/x509/chain.h"
#include "policy/x509/oid.h"
#include "tests/support/test.h"
#include "tests/support/unsigned_certificate.h"
#include "tnlist/base/pem.h"

#define SPC_1234 "3008 a006 1604 31323334"
#define INCLUDE_A "3007 a005 3003 160161"
#define LIST_AT(location) "300f 300d 06082b0601050507300e " location

static struct certificate certificate;

static bool check_with(const struct test_extension *extensions)
{
    certificate_free(&certificate);
    unsigned_certificate("CN=Bank", "CN=Carrier", extensions, &certificate);
    return certificate_check_extensions(&certificate, &error);
}

START_TEST(fields_and_extensions_are_read)
{
    char serial[SERIAL_TEXT_SIZE];

    assert_ok(check_with(
        EXTENSIONS({OID_BASIC_CONSTRAINTS, "3006 0101ff 020102", true}, {OID_KEY_USAGE, "0302 0106", true},
                   {OID_TN_AUTH_LIST, SPC_1234, false}, {OID_CLAIM_CONSTRAINTS, INCLUDE_A, false},
                   {OID_SUBJECT_ALT_NAME, "3009 820161 870101 860162", false},
                   {OID_CRL_DISTRIBUTION_POINTS, "3009 3007 a005 a003 860163", false}, {"1.2.3", "00", false})));
    assert_text(serial_format(certificate.serial, serial), "80");
    assert_that(certificate.version == 3 && certificate.not_before == 1700000000 &&
                certificate.not_after == 2600000000);
    assert_that(certificate.key.type == KEY_P256 && certificate.is_ca && certificate.path_length == 2);
    assert_that(certificate.key_usage == (KEY_USAGE_KEY_CERT_SIGN | KEY_USAGE_CRL_SIGN));
    assert_that(tn_list_has_spc(&certificate.tn_list, "1234") && certificate.constraints.must_include.count == 1);
    assert_text(certificate.dns_names.items[0], "a");
    assert_text(certificate.uri_names.items[0], "b");
    assert_text(certificate.distribution_points[0].urls.items[0], "c");
}
END_TEST

START_TEST(key_usage_is_read_as_production_writes_it_but_unused_bits_grant_nothing)
{
    assert_ok(check_with(EXTENSIONS({OID_KEY_USAGE, "0302 0080", true})));
    assert_that(certificate.key_usage == KEY_USAGE_DIGITAL_SIGNATURE);
    assert_ok(check_with(EXTENSIONS({OID_KEY_USAGE, "0302 0784", true})));
    assert_that(certificate.key_usage == KEY_USAGE_DIGITAL_SIGNATURE);
}
END_TEST

START_TEST(an_oid_of_any_size_may_name_a_policy)
{
    assert_ok(check_with(
        EXTENSIONS({OID_CERTIFICATE_POLICIES, "3018 3016 0614 6983f09da7ebcfdee0c7a1a7b2c0948cc8f9d776", false})));
    assert_text(certificate.policies.items[0], "#6983f09da7ebcfdee0c7a1a7b2c0948cc8f9d776");
    assert_fails(check_with(EXTENSIONS({OID_CERTIFICATE_POLICIES, "3007 3005 0603 2a8001", false})),
                 REASON_CERTIFICATE_INVALID, "certificatePolicies");
}
END_TEST

START_TEST(a_list_by_reference_counts_as_a_list)
{
    assert_ok(check_with(EXTENSIONS({OID_AUTHORITY_INFO_ACCESS, LIST_AT("860161"), false})));
    assert_that(certificate_has_tn_list(&certificate));
    assert_fails(check_with(EXTENSIONS({OID_AUTHORITY_INFO_ACCESS, LIST_AT("820161"), false})),
                 REASON_CERTIFICATE_INVALID, "not a URI");
}
END_TEST

START_TEST(an_extension_that_cannot_be_relied_on_makes_it_invalid)
{
    static const struct test_extension malformed[] = {
        {OID_TN_AUTH_LIST, "3006 1304 31323334", false},
        {OID_CLAIM_CONSTRAINTS, "3000", false},
        {OID_BASIC_CONSTRAINTS, "3003 010101", true},
        {OID_BASIC_CONSTRAINTS, "3006 0101ff 0201ff", true},
        {OID_KEY_USAGE, "0301 00", true},
        {OID_EXTENDED_KEY_USAGE, "3000", false},
        {OID_AUTHORITY_INFO_ACCESS, "3000", false},
        {OID_SUBJECT_ALT_NAME, "3005 8203 610062", false},
    };

    for (size_t i = 0; i < COUNT_OF(malformed); i++)
        assert_fails(check_with((const struct test_extension[]){malformed[i], {0}}), REASON_CERTIFICATE_INVALID,
                     "is malformed");
    assert_fails(check_with(EXTENSIONS({OID_TN_AUTH_LIST, SPC_1234, false}, {OID_TN_AUTH_LIST, SPC_1234, false})),
                 REASON_CERTIFICATE_INVALID, "appears twice");
    assert_fails(check_with(EXTENSIONS({OID_NAME_CONSTRAINTS, "3000", true})), REASON_CERTIFICATE_INVALID,
                 "critical extension 2.5.29.30");
    assert_fails(check_with(EXTENSIONS({OID_CLAIM_CONSTRAINTS, INCLUDE_A, false},
                                       {OID_ENHANCED_CLAIM_CONSTRAINTS, INCLUDE_A, false})),
                 REASON_CERTIFICATE_INVALID, "both");
}
END_TEST

START_TEST(no_part_of_a_certificate_passes_for_one)
{
    struct certificate part;

    assert_ok(check_with(EXTENSIONS({OID_TN_AUTH_LIST, SPC_1234, false})));
    for (size_t size = 0; size < certificate.der.size; size++) {
        assert_fails(certificate_parse(bytes_take(certificate.der, size), &part, &error), REASON_INPUT_INVALID,
                     "not an X.509 certificate");
        certificate_free(&part);
    }
}
END_TEST

START_TEST(a_chain_says_which_certificate_is_malformed)
{
    struct buffer pem = {0};
    struct chain chain = {0};

    assert_ok(check_with(EXTENSIONS({OID_TN_AUTH_LIST, SPC_1234, false})));
    pem_write(&pem, "CERTIFICATE", certificate.der);
    pem_write(&pem, "CERTIFICATE", certificate.der);
    assert_that(chain_parse(buffer_bytes(&pem), &chain, &error) && chain.count == 2);
    pem_write(&pem, "CERTIFICATE", from_hex("3000"));
    assert_fails(chain_parse(buffer_bytes(&pem), &chain, &error), REASON_INPUT_INVALID, "certificate 3");
    chain_free(&chain);
    buffer_free(&pem);
}
END_TEST

START_TEST(a_signature_needs_a_strong_key_and_algorithm_and_has_to_verify)
{
    struct public_key small = {.type = KEY_RSA, .rsa_bits = RSA_MINIMUM_BITS - 1};

    assert_ok(check_with(EXTENSIONS({OID_TN_AUTH_LIST, SPC_1234, false})));

    struct signed_data data = certificate.signed_data;
    assert_fails(signed_data_verify(&data, &certificate.key, &error), REASON_SIGNATURE_INVALID, "does not verify");
    assert_fails(signed_data_verify(&data, &small, &error), REASON_SIGNATURE_INVALID, "RSA-2047");
    data.algorithm = GNUTLS_SIGN_ECDSA_SHA1;
    assert_fails(signed_data_verify(&data, &certificate.key, &error), REASON_SIGNATURE_INVALID, "ECDSA-SHA1");
}
END_TEST

TEST_SUITE("certificates", fields_and_extensions_are_read, an_oid_of_any_size_may_name_a_policy,
           key_usage_is_read_as_production_writes_it_but_unused_bits_grant_nothing,
           a_list_by_reference_counts_as_a_list, an_extension_that_cannot_be_relied_on_makes_it_invalid,
           no_part_of_a_certificate_passes_for_one, a_chain_says_which_certificate_is_malformed,
           a_signature_needs_a_strong_key_and_algorithm_and_has_to_verify)
