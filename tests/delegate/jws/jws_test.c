#include "delegate/jws/jws.h"

#include <string.h>

#include "policy/json/value.h"
#include "tests/support/test.h"
#include "tnlist/base/encoding.h"

#define HEADER "{\"alg\":\"ES256\"}"

static gnutls_pubkey_t make_key(enum key_type type, struct private_key *key)
{
    gnutls_pubkey_t handle;

    assert_ok(key_generate((struct key_choice){type, 0}, key, &error));
    assert_ok(public_key_import(&key->public_key, &handle, &error));
    return handle;
}

START_TEST(the_example_of_rfc_7515_appendix_a3_verifies)
{
    struct buffer x = {0};
    struct buffer y = {0};
    struct jws jws = {0};
    struct json_object *claims = NULL;
    gnutls_pubkey_t key;

    assert_that(base64_decode(&x, bytes_of("f83OJ3D2xF1Bg8vub9tLe1gHMzV76e8Tus9uPHvRVEU"), BASE64_URL));
    assert_that(base64_decode(&y, bytes_of("x_FEzRu9m36HLN_tue659LNpXW6pCyStikYjKIWI5a0"), BASE64_URL));

    gnutls_datum_t point[] = {datum_of(buffer_bytes(&x)), datum_of(buffer_bytes(&y))};
    assert_that(gnutls_pubkey_init(&key) == 0);
    assert_that(gnutls_pubkey_import_ecc_raw(key, GNUTLS_ECC_CURVE_SECP256R1, &point[0], &point[1]) == 0);
    assert_ok(jws_parse(bytes_of("eyJhbGciOiJFUzI1NiJ9.eyJpc3MiOiJqb2UiLA0KICJleHAiOjEzMDA4MTkzODAsDQogImh0dHA6Ly9leGFt"
                                 "cGxlLmNvbS9pc19yb290Ijp0cnVlfQ.DtEhU3ljbEg8L38VWAfUAqOyKAM6-Xx-F4GawxaepmXFCgfTjDxw5d"
                                 "jxLa8ISlSApmWQxfKTUJqPP3-Kg6NU1Q"),
                        &jws, &error));
    assert_ok(jws_verify(&jws, key, &error));
    assert_ok(jws_read_claims(&jws, &claims, &error));
    assert_text(json_member_text(claims, "iss"), "joe");
    jws.signing_input.data[30] ^= 1;
    assert_fails(jws_verify(&jws, key, &error), REASON_SIGNATURE_INVALID, "does not verify");
    json_object_put(claims);
    jws_free(&jws);
    gnutls_pubkey_deinit(key);
    buffer_free(&y);
    buffer_free(&x);
}
END_TEST

/* One half in 256 begins with a zero byte, which DER leaves out and JWS does not. */
START_TEST(short_halves_of_a_signature_are_padded)
{
    struct private_key key = {0};
    gnutls_pubkey_t handle = make_key(KEY_P256, &key);
    uint8_t signature[ES256_SIGNATURE_SIZE];
    bool seen[2] = {false, false};

    for (uint32_t counter = 0; !seen[0] || !seen[1]; counter++) {
        struct bytes content = {(const uint8_t *)&counter, sizeof counter};
        assert_ok(es256_sign(&key, content, signature, &error));
        seen[0] |= signature[0] == 0;
        seen[1] |= signature[32] == 0;
        if (counter < 16 || signature[0] == 0 || signature[32] == 0)
            assert_ok(es256_verify(handle, content, (struct bytes){signature, sizeof signature}, &error));
    }
    gnutls_pubkey_deinit(handle);
    key_free(&key);
}
END_TEST

START_TEST(a_payload_may_be_empty_and_the_output_may_have_a_prefix)
{
    struct private_key key = {0};
    gnutls_pubkey_t handle = make_key(KEY_P256, &key);
    struct buffer text = {0};
    struct jws jws = {0};

    buffer_append_text(&text, "prefix");
    assert_ok(jws_sign(&key, bytes_of(HEADER), bytes_of(""), &text, &error));
    assert_ok(jws_parse(bytes_skip(buffer_bytes(&text), strlen("prefix")), &jws, &error));
    assert_ok(jws_verify(&jws, handle, &error));
    assert_that(jws.payload.size == 0);
    jws_free(&jws);
    buffer_free(&text);
    gnutls_pubkey_deinit(handle);
    key_free(&key);
}
END_TEST

START_TEST(only_p256_keys_sign_and_verify)
{
    struct private_key key = {0};
    gnutls_pubkey_t handle = make_key(KEY_P384, &key);
    uint8_t signature[ES256_SIGNATURE_SIZE] = {0};

    assert_fails(es256_sign(&key, bytes_of("a"), signature, &error), REASON_KEY_UNFIT, "P-384");
    assert_fails(es256_verify(handle, bytes_of("a"), (struct bytes){signature, sizeof signature}, &error),
                 REASON_SIGNATURE_INVALID, "not P-256");
    gnutls_pubkey_deinit(handle);
    key_free(&key);
}
END_TEST

TEST_SUITE("jws", the_example_of_rfc_7515_appendix_a3_verifies, short_halves_of_a_signature_are_padded,
           a_payload_may_be_empty_and_the_output_may_have_a_prefix, only_p256_keys_sign_and_verify)
