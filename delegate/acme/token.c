#include "delegate/acme/token.h"

#include <string.h>

#include "delegate/acme/message.h"
#include "policy/json/value.h"
#include "policy/json/write.h"
#include "tnlist/base/encoding.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/timestamp.h"
#include "tnlist/codec.h"

#define fail_claim(error, ...) fail(error, REASON_CLAIM_INVALID, __VA_ARGS__)

enum {
    TOKEN_ID_SIZE = 16
};

static bool check_size(const char *what, size_t size, size_t limit, struct error *error)
{
    char text[SIZE_TEXT_SIZE];

    return size <= limit || fail(error, REASON_INPUT_INVALID,
                                 "%s is past the limit of %s; split the numbers between several certificates (RFC "
                                 "9448 section 8.1)",
                                 what, size_format(limit, text));
}

bool token_decode_scope(struct bytes value, const char *what, struct tn_list *scope, struct error *error)
{
    struct buffer der = {0};
    bool ok = message_decode_base64(value, what, &der, error) &&
              check_size(what, der.size, LIMIT_INLINE_TN_LIST_SIZE, error) &&
              (tn_list_decode(buffer_bytes(&der), scope, error) || fail_as(error, REASON_INPUT_INVALID, "%s", what));

    for (size_t i = 0; ok && i < scope->spcs.count; i++)
        ok = spc_check(bytes_of(scope->spcs.items[i]), error) || fail_as(error, REASON_INPUT_INVALID, "%s", what);
    buffer_free(&der);
    return ok;
}

static bool read_atc(struct authority_token *token, struct error *error)
{
    struct json_object *atc = json_member(token->payload, "atc", json_type_object);
    struct json_object *for_ca = json_member(atc, "ca", json_type_boolean);
    const char *type = json_member_text(atc, "tktype");
    const char *fingerprint = json_member_text(atc, "fingerprint");

    token->value = json_member_text(atc, "tkvalue");
    if (type == NULL || token->value == NULL || fingerprint == NULL)
        return fail_claim(error, "\"atc\" is not an object with the strings \"tktype\", \"tkvalue\" and "
                                 "\"fingerprint\" (RFC 9448 section 5.4)");
    if (for_ca == NULL && json_has(atc, "ca"))
        return fail_claim(error, "\"ca\" is neither true nor false (RFC 9448 section 5.4)");
    if (strcmp(type, TOKEN_TYPE) != 0)
        return fail_claim(error, "\"tktype\" is \"%.64s\", not " TOKEN_TYPE " (RFC 9448 section 6, step 5)", type);
    token->claims.for_ca = for_ca != NULL && json_object_get_boolean(for_ca);
    return token_decode_scope(bytes_of(token->value), "\"tkvalue\"", &token->claims.scope, error) &&
           fingerprint_parse(fingerprint, token->claims.fingerprint, error);
}

/* Raises `*time` to the claim's, if there is one. */
static bool read_time(struct json_object *payload, const char *name, int64_t *time, struct error *error)
{
    struct json_object *whole = json_member(payload, name, json_type_int);
    struct json_object *number = whole != NULL ? whole : json_member(payload, name, json_type_double);
    double seconds = number != NULL ? json_object_get_double(number) : -1;

    if (!json_has(payload, name))
        return true;
    if (!(seconds >= 0 && seconds <= (double)TIMESTAMP_LAST))
        return fail_claim(error, "\"%s\" is not a number of seconds since 1970 (RFC 7519 section 2)", name);
    if (*time < (int64_t)seconds)
        *time = (int64_t)seconds;
    return true;
}

static bool read_registered_claims(struct authority_token *token, struct error *error)
{
    token->id = json_member_text(token->payload, "jti");
    if (token->id == NULL || *token->id == '\0')
        return fail_claim(error, "there is no \"jti\" string (RFC 9448 section 5.3)");
    if (!json_has(token->payload, "exp"))
        return fail_claim(error, "there is no \"exp\" (RFC 9448 section 5.2)");
    if (json_has(token->payload, "iss") && json_member_text(token->payload, "iss") == NULL)
        return fail_claim(error, "\"iss\" is not a string (RFC 7519 section 4.1.1)");
    return read_time(token->payload, "exp", &token->claims.expires, error) &&
           read_time(token->payload, "nbf", &token->claims.not_before, error) &&
           read_time(token->payload, "iat", &token->claims.not_before, error);
}

bool token_parse(struct bytes text, struct authority_token *token, struct error *error)
{
    return check_size("the token", text.size, LIMIT_TOKEN_SIZE, error) && jws_parse(text, &token->jws, error) &&
           jws_read_claims(&token->jws, &token->payload, error) && read_atc(token, error) &&
           read_registered_claims(token, error);
}

static bool check_scope(const struct tn_list *granted, const struct tn_list *ordered, struct error *error)
{
    struct buffer lists = {0};

    if (tn_list_equal(granted, ordered))
        return true;
    tn_list_describe(granted, &lists);
    buffer_append_text(&lists, ", and the order for ");
    tn_list_describe(ordered, &lists);
    if (buffer_check(&lists, error))
        error_set(error, REASON_NUMBER_NOT_AUTHORIZED,
                  "\"tkvalue\" must equal the order's identifier (RFC 9448 section 6, step 6), but the token is for %s",
                  buffer_text(&lists));
    buffer_free(&lists);
    return false;
}

static bool check_dates(const struct token_claims *claims, int64_t now, struct error *error)
{
    char time[TIMESTAMP_TEXT_SIZE];

    if (now >= claims->expires)
        return fail(error, REASON_STALE, "the token expired at %s (RFC 9448 section 6, step 7); get a new one",
                    timestamp_format(claims->expires, time));
    return now + TOKEN_SKEW_SECONDS >= claims->not_before ||
           fail(error, REASON_STALE, "the token is not valid before %s (RFC 9448 section 6, step 7)",
                timestamp_format(claims->not_before, time));
}

static bool check_fingerprint(const struct token_claims *claims, const struct jwk *account, struct error *error)
{
    uint8_t of_der[SHA256_SIZE];
    char text[FINGERPRINT_TEXT_SIZE];

    return crypto_digest(GNUTLS_DIG_SHA256, account->key.der, of_der, error) &&
           (memcmp(claims->fingerprint, account->digest, SHA256_SIZE) == 0 ||
            memcmp(claims->fingerprint, of_der, SHA256_SIZE) == 0 ||
            fail_claim(error,
                       "the token's fingerprint is not this account's (RFC 9448 section 6, step 8); get a token for %s",
                       fingerprint_format(account->digest, text)));
}

bool token_check_claims(const struct token_claims *claims, const struct tn_list *ordered, const struct jwk *account,
                        int64_t now, struct error *error)
{
    return check_scope(&claims->scope, ordered, error) && check_dates(claims, now, error) &&
           check_fingerprint(claims, account, error);
}

static void write_x5c(const struct chain *chain, struct buffer *header)
{
    json_begin_array(header, "x5c");
    for (size_t i = 0; i < chain->count; i++) {
        struct buffer text = {0};
        base64_encode(&text, chain->items[i].der, BASE64_PADDED);
        json_write_text(header, NULL, buffer_text(&text));
        header->failed |= text.failed;
        buffer_free(&text);
    }
    json_end_array(header);
}

static bool write_payload(const struct token_claims *claims, struct buffer *payload, struct error *error)
{
    struct buffer list = {0};
    uint8_t id[TOKEN_ID_SIZE] = {0};
    char fingerprint[FINGERPRINT_TEXT_SIZE];
    bool ok = tn_list_encode(&claims->scope, &list, error) &&
              check_size("the TN list", list.size, LIMIT_INLINE_TN_LIST_SIZE, error) &&
              crypto_random(id, sizeof id, error);

    json_begin_object(payload, NULL);
    json_begin_object(payload, "atc");
    json_write_boolean(payload, "ca", claims->for_ca);
    json_write_text(payload, "fingerprint", fingerprint_format(claims->fingerprint, fingerprint));
    json_write_text(payload, "tktype", TOKEN_TYPE);
    json_write_base64(payload, "tkvalue", buffer_bytes(&list), BASE64_URL);
    json_end_object(payload);
    json_write_integer(payload, "exp", claims->expires);
    json_write_integer(payload, "iat", claims->not_before);
    json_write_hex(payload, "jti", (struct bytes){id, sizeof id});
    json_end_object(payload);
    buffer_free(&list);
    return ok && buffer_check(payload, error);
}

bool token_write(const struct token_claims *claims, const struct private_key *key, const struct chain *chain,
                 const char *x5u, struct buffer *out, struct error *error)
{
    struct buffer header = {0};
    struct buffer payload = {0};

    json_begin_object(&header, NULL);
    json_write_text(&header, "alg", "ES256");
    json_write_text(&header, "typ", "JWT");
    if (x5u != NULL)
        json_write_text(&header, "x5u", x5u);
    else
        write_x5c(chain, &header);
    json_end_object(&header);

    bool ok = buffer_check(&header, error) && write_payload(claims, &payload, error) &&
              jws_sign(key, buffer_bytes(&header), buffer_bytes(&payload), out, error) &&
              check_size("the token", out->size, LIMIT_TOKEN_SIZE, error);
    buffer_free(&payload);
    buffer_free(&header);
    return ok;
}

void token_free(struct authority_token *token)
{
    jws_free(&token->jws);
    json_object_put(token->payload);
    tn_list_free(&token->claims.scope);
    *token = (struct authority_token){0};
}
