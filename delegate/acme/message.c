#include "delegate/acme/message.h"

#include <gnutls/crypto.h>

#include "policy/json/value.h"
#include "policy/json/write.h"
#include "tnlist/base/encoding.h"

bool message_decode_base64(struct bytes text, const char *what, struct buffer *out, struct error *error)
{
    bool is_standard = bytes_contain(text, "+") || bytes_contain(text, "/");

    for (int padding = 0; padding < 2 && text.size > 0 && text.data[text.size - 1] == '='; padding++)
        text.size--;

    bool decoded = text.size > 0 && base64_decode(out, text, is_standard ? BASE64_UNPADDED : BASE64_URL);
    return buffer_check(out, error) &&
           (decoded ||
            fail(error, REASON_INPUT_INVALID, "%s is missing, or is not base64url (RFC 7515 section 2)", what));
}

bool message_parse(struct json_object *object, struct jws *jws, struct error *error)
{
    struct json_object *header = json_member(object, "protected", json_type_string);
    struct json_object *payload = json_member(object, "payload", json_type_string);
    struct json_object *signature = json_member(object, "signature", json_type_string);

    if (header == NULL || payload == NULL || signature == NULL || json_has(object, "header") ||
        json_has(object, "signatures"))
        return fail(error, REASON_INPUT_INVALID,
                    "a message is an object with the strings \"protected\", \"payload\" and \"signature\", and with "
                    "no \"header\" or \"signatures\" (RFC 8555 section 6.2)");
    return jws_parse_parts(json_bytes(header), json_bytes(payload), json_bytes(signature), jws, error);
}

const char *message_algorithm(const struct public_key *key)
{
    if (key->type == KEY_P256)
        return "ES256";
    return key->type == KEY_RSA && public_key_is_strong(key) ? "RS256" : NULL;
}

static bool check_header(const struct jws *jws, const char *algorithm, struct error *error)
{
    const char *given = json_member_text(jws->header, "alg");

    if (algorithm == NULL)
        return fail(error, REASON_HEADER_INVALID, "the key signs neither ES256 nor RS256 (RFC 7518 section 3.1)");
    if (!bytes_is(bytes_of(given), algorithm))
        return fail(error, REASON_HEADER_INVALID, "\"alg\" is \"%.64s\", and the key needs %s (RFC 8555 section 6.2)",
                    given != NULL ? given : "", algorithm);
    return (!json_has(jws->header, "crit") && !json_has(jws->header, "b64")) ||
           fail(error, REASON_HEADER_INVALID,
                "the header has \"crit\" or \"b64\", and no extension is allowed (RFC 8555 section 6.2)");
}

static bool rs256_verify(gnutls_pubkey_t key, const struct jws *jws, struct error *error)
{
    gnutls_datum_t content = datum_of(buffer_bytes(&jws->signing_input));
    gnutls_datum_t signature = datum_of(buffer_bytes(&jws->signature));

    return crypto_check(gnutls_pubkey_verify_data2(key, GNUTLS_SIGN_RSA_SHA256, 0, &content, &signature),
                        REASON_SIGNATURE_INVALID, "the signature does not verify (RFC 7515 section 5.2)", error);
}

bool message_verify(const struct jws *jws, const struct public_key *key, struct error *error)
{
    gnutls_pubkey_t handle;

    if (!check_header(jws, message_algorithm(key), error))
        return false;
    if (!public_key_import(key, &handle, error))
        return fail_as(error, REASON_SIGNATURE_INVALID, "the signature cannot be checked");

    bool ok = key->type == KEY_RSA ? rs256_verify(handle, jws, error) : jws_verify(jws, handle, error);
    gnutls_pubkey_deinit(handle);
    return ok;
}

bool message_mac(struct bytes key, struct bytes content, uint8_t mac[SHA256_SIZE], struct error *error)
{
    return crypto_check(gnutls_hmac_fast(GNUTLS_MAC_SHA256, key.data, key.size, content.data, content.size, mac),
                        REASON_INTERNAL_ERROR, "the MAC cannot be computed", error);
}

bool message_verify_mac(const struct jws *jws, struct bytes key, struct error *error)
{
    uint8_t mac[SHA256_SIZE];

    return check_header(jws, "HS256", error) && message_mac(key, buffer_bytes(&jws->signing_input), mac, error) &&
           ((jws->signature.size == sizeof mac && gnutls_memcmp(mac, jws->signature.data, sizeof mac) == 0) ||
            fail(error, REASON_SIGNATURE_INVALID, "the MAC does not verify (RFC 7515 section 5.2)"));
}

static bool write_parts(struct bytes header, struct bytes payload, struct bytes signature, struct buffer *json,
                        struct error *error)
{
    json_write_base64(json, "protected", header, BASE64_URL);
    json_write_base64(json, "payload", payload, BASE64_URL);
    json_write_base64(json, "signature", signature, BASE64_URL);
    return buffer_check(json, error);
}

static bool sign_input(const struct private_key *key, struct bytes input, struct buffer *signature, struct error *error)
{
    if (key->public_key.type == KEY_RSA)
        return key_sign(key, input, signature, error);

    uint8_t *halves = buffer_extend(signature, ES256_SIGNATURE_SIZE);
    return halves != NULL ? es256_sign(key, input, halves, error) : fail_memory(error);
}

bool message_sign(const struct private_key *key, struct bytes header, struct bytes payload, struct buffer *json,
                  struct error *error)
{
    struct buffer input = {0};
    struct buffer signature = {0};

    jws_write_signing_input(&input, header, payload);

    bool ok = buffer_check(&input, error) && sign_input(key, buffer_bytes(&input), &signature, error) &&
              write_parts(header, payload, buffer_bytes(&signature), json, error);
    buffer_free(&signature);
    buffer_free(&input);
    return ok;
}

bool message_sign_mac(struct bytes key, struct bytes header, struct bytes payload, struct buffer *json,
                      struct error *error)
{
    struct buffer input = {0};
    uint8_t mac[SHA256_SIZE];

    jws_write_signing_input(&input, header, payload);

    bool ok = buffer_check(&input, error) && message_mac(key, buffer_bytes(&input), mac, error) &&
              write_parts(header, payload, (struct bytes){mac, sizeof mac}, json, error);
    buffer_free(&input);
    return ok;
}
