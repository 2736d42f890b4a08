/* Revoking at the request of an account, or of whoever has the certificate's key (RFC 8555 section 7.6). */
#include <string.h>

#include "ca/acme/resources.h"
#include "ca/revoke/revoke.h"
#include "policy/json/value.h"

struct revocation_request {
    struct certificate certificate;
    int64_t reason;
    struct record record;
};

static bool read_request(struct exchange *exchange, struct revocation_request *request, struct error *error)
{
    struct json_object *reason = json_member(exchange->payload, "reason", json_type_int);
    struct bytes text = json_bytes(json_member(exchange->payload, "certificate", json_type_string));
    struct buffer der = {0};
    bool ok = message_decode_base64(text, "\"certificate\"", &der, error) &&
              certificate_parse(buffer_bytes(&der), &request->certificate, error);

    buffer_free(&der);
    if (!ok)
        return refuse_as(exchange, PROBLEM_MALFORMED, error);
    if (reason == NULL && json_object_object_get(exchange->payload, "reason") != NULL)
        return refuse(exchange, PROBLEM_BAD_REVOCATION_REASON, error,
                      "\"reason\" is not a code of RFC 5280 section 5.3.1");
    request->reason = json_object_get_int64(reason);
    return revocation_reason_check(request->reason, error) || refuse_as(exchange, PROBLEM_BAD_REVOCATION_REASON, error);
}

/* By the whole certificate, since anyone can make one with the serial of another. */
static bool find_record(struct exchange *exchange, struct revocation_request *request, struct error *error)
{
    struct store *store = exchange->authority.store;
    struct record *record = &request->record;
    struct issuer_row own;
    char serial[SERIAL_TEXT_SIZE];

    if (!records_find(store, serial_format(request->certificate.serial, serial), record, error) &&
        error->reason != REASON_NOT_FOUND)
        return false;
    if (!bytes_equal(buffer_bytes(&record->der), request->certificate.der) ||
        strcmp(record->issuer_name, exchange->directory.issuer_name) != 0)
        return refuse(exchange, PROBLEM_NOT_FOUND, error, "issuer \"%s\" did not issue that certificate",
                      exchange->directory.issuer_name);
    return issuers_find_by_certificate(store, record->id, &own, error) &&
           ((own.id == 0 && (record->kind == KIND_SIGNER || record->kind == KIND_CA)) ||
            refuse(exchange, PROBLEM_UNAUTHORIZED, error, "only the CA's operator revokes the CA's own certificates"));
}

static bool holds_authorization(struct exchange *exchange, const struct certificate *certificate, bool *holds,
                                struct error *error)
{
    char scope_id[SHA256_TEXT_SIZE];

    *holds = false;
    return tn_list_is_empty(&certificate->tn_list) || certificate->tn_list_urls.count > 0 ||
           (acme_scope_id(&certificate->tn_list, scope_id, error) &&
            acme_orders_authorize(exchange->authority.store, &exchange->account, scope_id, certificate->is_ca,
                                  exchange->now, holds, error));
}

/* A compromise ends every certificate of the key, and a request that was replayed proves no possession of it. */
static bool check_account(struct exchange *exchange, const struct revocation_request *request, struct error *error)
{
    const struct record *record = &request->record;
    char holder[HOLDER_SIZE];
    bool may_revoke = strcmp(record->holder, acme_account_holder(&exchange->account, holder)) == 0;
    bool is_shared = false;

    if (!may_revoke &&
        !acme_certificates_belong(exchange->authority.store, record->id, exchange->account.id, &may_revoke, error))
        return false;
    if (!may_revoke && !holds_authorization(exchange, &request->certificate, &may_revoke, error))
        return false;
    if (!may_revoke)
        return refuse(exchange, PROBLEM_UNAUTHORIZED, error,
                      "the account is neither that certificate's holder nor authorized for its TN list (RFC 8555 "
                      "section 7.6)");
    return (!revocation_reason_is_compromise(request->reason) ||
            acme_key_has_other_holder(exchange->authority.store, record->key_id, holder, &is_shared, error)) &&
           (!is_shared || refuse(exchange, PROBLEM_UNAUTHORIZED, error,
                                 "a compromise would end another holder's certificates too (RFC 8555 section 7.6); "
                                 "sign the request with the compromised key, or give another reason"));
}

static bool check_key(struct exchange *exchange, const struct revocation_request *request, struct error *error)
{
    if (!bytes_equal(exchange->embedded_key.key.bits, request->certificate.key.bits))
        return refuse(exchange, PROBLEM_UNAUTHORIZED, error,
                      "the request is not signed with that certificate's key (RFC 8555 section 7.6)");
    acme_account_actor("certificate-key", exchange->authority.actor);
    return true;
}

/* A compromise is still news of a certificate that was revoked for another reason. */
static bool revoke_certificate(struct exchange *exchange, void *context, struct error *error)
{
    struct revocation_request *request = context;
    const struct record *record = &request->record;
    struct revocation revocation = {(enum crl_reason)request->reason, exchange->now};

    if (!find_record(exchange, request, error) ||
        !(exchange->account.id[0] != '\0' ? check_account : check_key)(exchange, request, error))
        return false;
    if (record->revoked_at != 0 && (!revocation_reason_is_compromise(request->reason) ||
                                    revocation_reason_is_compromise(record->revocation_reason)))
        return refuse(exchange, PROBLEM_ALREADY_REVOKED, error,
                      "the certificate is revoked already (RFC 8555 section 7.6)");
    return revoke_record(&exchange->authority, record->id, revocation, exchange->now, NULL, error) ||
           refuse_as(exchange, PROBLEM_BAD_REVOCATION_REASON, error);
}

/* The revocation stands even if its CRL has to wait. */
static void publish(struct exchange *exchange)
{
    struct strings warnings = {0};
    struct error error;

    if (!revoke_publish(&exchange->authority, exchange->host->passwords, NULL, exchange->now, &warnings, &error))
        exchange->host->log(error.message);
    for (size_t i = 0; i < warnings.count; i++)
        exchange->host->log(warnings.items[i]);
    strings_free(&warnings);
}

bool acme_revoke(struct exchange *exchange, struct error *error)
{
    struct revocation_request request = {0};
    bool ok =
        read_request(exchange, &request, error) && exchange_transact(exchange, revoke_certificate, &request, error);

    if (ok)
        publish(exchange);
    record_free(&request.record);
    certificate_free(&request.certificate);
    return ok;
}
