#include "delegate/acme/obtain.h"

#include <string.h>
#include <unistd.h>

#include "delegate/acme/message.h"
#include "policy/json/value.h"
#include "policy/json/write.h"
#include "policy/subject.h"
#include "policy/x509/oid.h"
#include "tnlist/base/text.h"

enum {
    MOST_SECONDS_OF_WAITING = 120
};

bool acme_wish_is_met(const struct acme_wish *wish, const struct certificate *certificate)
{
    const struct token_claims *claims = &wish->token->claims;

    return key_matches(wish->key, &certificate->key) && certificate->is_ca == claims->for_ca &&
           tn_list_equal(&certificate->tn_list, &claims->scope);
}

int64_t acme_renewal_time(const struct certificate *certificate, int64_t margin)
{
    return certificate->not_after - (margin > 0 ? margin : (certificate->not_after - certificate->not_before) / 3);
}

static bool has_status(struct json_object *resource, const char *status)
{
    return bytes_is(bytes_of(json_member_text(resource, "status")), status);
}

/* Closes the payload's object, sends it and frees it. */
static bool post_object(struct acme_client *client, const char *url, struct buffer *payload, struct error *error)
{
    json_end_object(payload);

    bool ok = buffer_check(payload, error) && acme_client_post(client, url, buffer_bytes(payload), error);
    buffer_free(payload);
    return ok;
}

/* The last answer is the resource at `url`. Reads it again for as long as it has that status. */
static bool wait_while(struct acme_client *client, const char *url, const char *status, struct error *error)
{
    for (uint64_t waited = 0; has_status(client->answer, status);) {
        uint64_t pause;
        if (!bytes_to_unsigned(bytes_of(client->response.retry_after), UINT32_MAX, &pause) || pause == 0)
            pause = 1;
        waited += pause;
        if (waited > MOST_SECONDS_OF_WAITING)
            return fail(error, REASON_SERVER_ERROR, "%s would stay %s past the limit of %d s; try again later", url,
                        status, MOST_SECONDS_OF_WAITING);
        sleep((unsigned int)pause);
        if (!acme_client_post(client, url, (struct bytes){0}, error))
            return false;
    }
    return true;
}

static bool place_order(struct acme_client *client, const struct acme_wish *wish, struct error *error)
{
    struct buffer payload = {0};

    json_begin_object(&payload, NULL);
    json_begin_array(&payload, "identifiers");
    json_begin_object(&payload, NULL);
    json_write_text(&payload, "type", TOKEN_TYPE);
    json_write_text(&payload, "value", wish->token->value);
    json_end_object(&payload);
    json_end_array(&payload);
    if (wish->not_after != 0)
        json_write_time(&payload, "notAfter", wish->not_after);
    return post_object(client, json_member_text(client->directory, "newOrder"), &payload, error);
}

static struct json_object *find_challenge(struct json_object *authorization)
{
    struct json_object *challenges = json_member(authorization, "challenges", json_type_array);

    for (size_t i = 0; i < json_length(challenges); i++)
        if (bytes_is(bytes_of(json_member_text(json_item(challenges, i), "type")), TOKEN_CHALLENGE))
            return json_item(challenges, i);
    return NULL;
}

static bool answer_challenge(struct acme_client *client, struct bytes token, struct error *error)
{
    struct json_object *challenge = find_challenge(client->answer);
    struct buffer payload = {0};

    if (challenge == NULL)
        return fail(error, REASON_SERVER_ERROR, "the CA offers no " TOKEN_CHALLENGE " challenge (RFC 9448 section 4)");
    json_begin_object(&payload, NULL);
    json_write_bytes(&payload, "tkauth", token);
    return post_object(client, json_member_text(challenge, "url"), &payload, error);
}

static bool authorize(struct acme_client *client, const char *url, struct bytes token, struct error *error)
{
    const struct bytes none = {0};

    return acme_client_post(client, url, none, error) &&
           (!has_status(client->answer, "pending") ||
            (answer_challenge(client, token, error) && acme_client_post(client, url, none, error) &&
             wait_while(client, url, "pending", error))) &&
           (has_status(client->answer, "valid") ||
            acme_client_fail(json_member(find_challenge(client->answer), "error", json_type_object), error));
}

static bool write_extensions(const struct authority_token *token, struct buffer *der, struct error *error)
{
    size_t extensions = der_open(der, DER_SEQUENCE);
    struct extension_mark mark = extension_open(der, OID_BASIC_CONSTRAINTS, true);
    size_t fields = der_open(der, DER_SEQUENCE);

    if (token->claims.for_ca)
        der_write_true(der, DER_BOOLEAN);
    der_close(der, fields);
    extension_close(der, mark);
    mark = extension_open(der, OID_TN_AUTH_LIST, false);

    bool ok = message_decode_base64(bytes_of(token->value), "\"tkvalue\"", der, error);
    extension_close(der, mark);
    der_close(der, extensions);
    return ok && buffer_check(der, error);
}

/* The subject is empty: it is the CA's to write. */
static bool finalize(struct acme_client *client, const char *url, const struct acme_wish *wish, struct error *error)
{
    struct buffer subject = {0};
    struct buffer extensions = {0};
    struct buffer request = {0};
    struct buffer payload = {0};

    subject_write(&(struct subject){0}, &subject);

    bool ok = buffer_check(&subject, error) && write_extensions(wish->token, &extensions, error) &&
              key_write_request(wish->key, buffer_bytes(&subject), buffer_bytes(&extensions), &request, error);
    if (ok) {
        json_begin_object(&payload, NULL);
        json_write_base64(&payload, "csr", buffer_bytes(&request), BASE64_URL);
        ok = post_object(client, url, &payload, error);
    }
    buffer_free(&request);
    buffer_free(&extensions);
    buffer_free(&subject);
    return ok;
}

static bool download(struct acme_client *client, const struct acme_wish *wish, struct chain *chain, struct buffer *x5u,
                     struct error *error)
{
    struct bytes published = bytes_of(json_member_text(client->answer, "x5u"));

    if (!has_status(client->answer, "valid"))
        return acme_client_fail(json_member(client->answer, "error", json_type_object), error);
    if (text_is_graphic(published))
        buffer_append(x5u, published);
    return buffer_check(x5u, error) &&
           acme_client_post(client, json_member_text(client->answer, "certificate"), (struct bytes){0}, error) &&
           (chain_parse(buffer_bytes(&client->response.body), chain, error) ||
            fail_as(error, REASON_SERVER_ERROR, "the CA's chain")) &&
           (acme_wish_is_met(wish, &chain->items[0]) ||
            fail(error, REASON_SERVER_ERROR,
                 "the CA's certificate has another key, TN list or CA flag than was ordered, and was not kept"));
}

bool acme_obtain(struct acme_client *client, const struct acme_wish *wish, struct chain *chain, struct buffer *x5u,
                 struct error *error)
{
    char url[HEADER_TEXT_SIZE];

    if (!place_order(client, wish, error))
        return false;
    memcpy(url, client->response.location, sizeof url);

    struct json_object *order = json_object_get(client->answer);
    struct json_object *authorizations = json_member(order, "authorizations", json_type_array);
    bool ok = json_length(authorizations) == 1 ||
              fail(error, REASON_SERVER_ERROR, "the CA's order has not exactly one authorization (RFC 9448 section 3)");

    ok = ok && authorize(client, json_text(json_item(authorizations, 0)), wish->token_text, error) &&
         acme_client_post(client, url, (struct bytes){0}, error) && wait_while(client, url, "pending", error) &&
         finalize(client, json_member_text(order, "finalize"), wish, error) &&
         wait_while(client, url, "processing", error) && download(client, wish, chain, x5u, error);
    json_object_put(order);
    return ok;
}
