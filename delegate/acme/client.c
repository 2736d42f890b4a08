#include "delegate/acme/client.h"

#include <string.h>

#include "delegate/acme/message.h"
#include "policy/json/parse.h"
#include "policy/json/value.h"
#include "policy/json/write.h"

enum {
    MOST_NONCE_ATTEMPTS = 5,
    STATUS_TOO_MANY_REQUESTS = 429,
};

/* A server like ours names the reason, as the command line would. */
static enum reason read_reason(struct json_object *problem)
{
    struct bytes name = bytes_of(json_member_text(problem, "reason"));

    for (enum reason reason = REASON_NONE + 1; reason_is_refusal(reason); reason++)
        if (bytes_is(name, reason_name(reason)))
            return reason;
    return REASON_REQUEST_INVALID;
}

bool acme_client_fail(struct json_object *problem, struct error *error)
{
    struct bytes type = bytes_of(json_member_text(problem, "type"));
    const char *detail = json_member_text(problem, "detail");

    if (bytes_start_with(type, ACME_ERROR_PREFIX))
        type = bytes_skip(type, strlen(ACME_ERROR_PREFIX));
    return fail(error, read_reason(problem), "the CA says: %s (%.*s)", detail != NULL ? detail : "no",
                BYTES_FORMAT(type.size > 0 ? type : bytes_of("without a cause")));
}

static void forget_answer(struct acme_client *client)
{
    buffer_free(&client->response.body);
    client->response = (struct response){0};
    json_object_put(client->answer);
    client->answer = NULL;
}

/* `message` is NULL for a GET. Any status is an answer. */
static bool send_request(struct acme_client *client, const char *url, const struct buffer *message, struct error *error)
{
    struct response *response = &client->response;

    forget_answer(client);
    if (message != NULL
            ? !fetcher_post(client->fetcher, FETCH_ACME, url, ACME_MESSAGE_TYPE, buffer_bytes(message), response, error)
            : !fetcher_probe(client->fetcher, FETCH_ACME, url, response, error))
        return fail_as(error, REASON_SERVER_ERROR, "the CA was not reached");

    bool is_json =
        response_has_type(response, "application/json") || response_has_type(response, "application/problem+json");
    return !is_json || response->body.size == 0 ||
           json_parse_message(buffer_bytes(&response->body), &client->answer, error) ||
           fail_as(error, REASON_SERVER_ERROR, "the answer from %s", url);
}

static bool check_status(const struct acme_client *client, const char *url, struct error *error)
{
    long status = client->response.status;
    bool is_refusal = status / 100 == 4 && status != STATUS_TOO_MANY_REQUESTS;

    if (status / 100 == 2)
        return true;
    if (!json_has(client->answer, "type"))
        return fail(error, REASON_SERVER_ERROR, "%s answered HTTP %ld", url, status);
    return acme_client_fail(client->answer, error) ||
           fail_as(error, is_refusal ? REASON_NONE : REASON_SERVER_ERROR, "HTTP %ld", status);
}

static bool require_url(const char *url, struct error *error)
{
    return url != NULL || fail(error, REASON_SERVER_ERROR,
                               "the CA's answer lacks a URL that ACME needs (RFC 8555 section 7.1); is --directory "
                               "the URL of its directory?");
}

static bool ensure_nonce(struct acme_client *client, struct error *error)
{
    const char *url = json_member_text(client->directory, "newNonce");

    return client->response.replay_nonce[0] != '\0' ||
           (require_url(url, error) && send_request(client, url, NULL, error) && check_status(client, url, error) &&
            (client->response.replay_nonce[0] != '\0' ||
             fail(error, REASON_SERVER_ERROR, "%s gave no nonce (RFC 8555 section 7.2)", url)));
}

static bool write_key(const struct private_key *key, const char *name, struct buffer *json, struct error *error)
{
    struct json_object *object = NULL;
    struct jwk jwk = {0};
    bool ok = jwk_from_der(key->public_key.der, &jwk, error) && json_parse(buffer_bytes(&jwk.json), &object, error);

    json_write_value(json, name, object);
    json_object_put(object);
    jwk_free(&jwk);
    return ok && buffer_check(json, error);
}

static bool post_once(struct acme_client *client, const char *url, struct bytes payload, struct error *error)
{
    struct buffer header = {0};
    struct buffer message = {0};
    bool ok = ensure_nonce(client, error);

    json_begin_object(&header, NULL);
    json_write_text(&header, "alg", message_algorithm(&client->key->public_key));
    if (client->account_url[0] != '\0')
        json_write_text(&header, "kid", client->account_url);
    else
        ok = ok && write_key(client->key, "jwk", &header, error);
    json_write_text(&header, "nonce", client->response.replay_nonce);
    json_write_text(&header, "url", url);
    json_end_object(&header);

    json_begin_object(&message, NULL);
    ok = ok && buffer_check(&header, error) &&
         message_sign(client->key, buffer_bytes(&header), payload, &message, error);
    json_end_object(&message);
    ok = ok && buffer_check(&message, error) && send_request(client, url, &message, error);
    buffer_free(&message);
    buffer_free(&header);
    return ok;
}

static bool was_bad_nonce(const struct acme_client *client)
{
    return bytes_is(bytes_of(json_member_text(client->answer, "type")), ACME_ERROR_PREFIX "badNonce");
}

bool acme_client_post(struct acme_client *client, const char *url, struct bytes payload, struct error *error)
{
    struct buffer target = {0};

    buffer_append(&target, bytes_of(url));

    bool ok = require_url(url, error) && buffer_check(&target, error) &&
              post_once(client, buffer_text(&target), payload, error);
    for (int attempt = 1; ok && attempt < MOST_NONCE_ATTEMPTS && was_bad_nonce(client); attempt++)
        ok = post_once(client, buffer_text(&target), payload, error);
    ok = ok && check_status(client, buffer_text(&target), error);
    buffer_free(&target);
    return ok;
}

static bool write_binding(const struct acme_client *client, const struct acme_registration *registration,
                          const char *url, struct buffer *json, struct error *error)
{
    struct buffer header = {0};
    struct buffer key = {0};

    json_begin_object(&header, NULL);
    json_write_text(&header, "alg", "HS256");
    json_write_text(&header, "kid", registration->binding_id);
    json_write_text(&header, "url", url);
    json_end_object(&header);
    json_begin_object(json, "externalAccountBinding");

    bool ok = buffer_check(&header, error) && write_key(client->key, NULL, &key, error) &&
              message_sign_mac(registration->binding_key, buffer_bytes(&header), buffer_bytes(&key), json, error);
    json_end_object(json);
    buffer_free(&key);
    buffer_free(&header);
    return ok;
}

static bool register_key(struct acme_client *client, const struct acme_registration *registration, struct error *error)
{
    const char *url = json_member_text(client->directory, "newAccount");
    struct buffer payload = {0};

    json_begin_object(&payload, NULL);
    if (registration->contacts->count > 0)
        json_write_strings(&payload, "contact", registration->contacts);
    if (registration->agrees_to_terms)
        json_write_boolean(&payload, "termsOfServiceAgreed", true);

    bool ok = registration->binding_id == NULL || write_binding(client, registration, url, &payload, error);
    json_end_object(&payload);
    ok = ok && buffer_check(&payload, error) && acme_client_post(client, url, buffer_bytes(&payload), error);
    memcpy(client->account_url, client->response.location, sizeof client->account_url);
    buffer_free(&payload);
    return ok && require_url(client->account_url[0] != '\0' ? client->account_url : NULL, error);
}

bool acme_client_open(struct acme_client *client, const char *directory_url,
                      const struct acme_registration *registration, struct error *error)
{
    if (!send_request(client, directory_url, NULL, error))
        return false;
    if (!check_status(client, directory_url, error))
        return fail_as(error, REASON_SERVER_ERROR, "there is no ACME directory at %s", directory_url);
    client->directory = json_object_get(client->answer);
    return register_key(client, registration, error);
}

void acme_client_free(struct acme_client *client)
{
    forget_answer(client);
    json_object_put(client->directory);
    client->directory = NULL;
}
