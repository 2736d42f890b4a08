#include "ca/ocsp/response.h"

#define OID_OCSP_BASIC "1.3.6.1.5.5.7.48.1.1"

enum {
    OCSP_SUCCESSFUL = 0
};

void ocsp_write_failure(enum ocsp_failure failure, struct buffer *der)
{
    size_t response = der_open(der, DER_SEQUENCE);

    der_write_unsigned(der, DER_ENUMERATED, failure);
    der_close(der, response);
}

static void write_status(const struct ocsp_answer *answer, struct buffer *der)
{
    if (answer->status != OCSP_REVOKED) {
        der_write(der, answer->status == OCSP_GOOD ? DER_PRIMITIVE(0) : DER_PRIMITIVE(2), (struct bytes){0});
        return;
    }

    size_t revoked = der_open(der, DER_CONSTRUCTED(1));
    der_write_generalized_time(der, answer->revoked_at);
    if (answer->reason != CRL_REASON_UNSPECIFIED) {
        size_t reason = der_open(der, DER_CONSTRUCTED(0));
        der_write_unsigned(der, DER_ENUMERATED, answer->reason);
        der_close(der, reason);
    }
    der_close(der, revoked);
}

static void write_single_response(const struct ocsp_response *response, size_t index, struct buffer *der)
{
    size_t single = der_open(der, DER_SEQUENCE);

    buffer_append(der, response->request->questions[index].der);
    write_status(&response->answers[index], der);
    der_write_generalized_time(der, response->this_update);

    size_t next_update = der_open(der, DER_CONSTRUCTED(0));
    der_write_generalized_time(der, response->next_update);
    der_close(der, next_update);
    der_close(der, single);
}

static void write_nonce(struct bytes nonce, struct buffer *der)
{
    size_t tagged = der_open(der, DER_CONSTRUCTED(1));
    size_t extensions = der_open(der, DER_SEQUENCE);
    struct extension_mark mark = extension_open(der, OID_OCSP_NONCE, false);

    buffer_append(der, nonce);
    extension_close(der, mark);
    der_close(der, extensions);
    der_close(der, tagged);
}

static void write_response_data(const struct ocsp_response *response, struct bytes key_hash, struct buffer *der)
{
    size_t data = der_open(der, DER_SEQUENCE);
    size_t responder = der_open(der, DER_CONSTRUCTED(2));

    der_write(der, DER_OCTET_STRING, key_hash);
    der_close(der, responder);
    der_write_generalized_time(der, response->this_update);

    size_t responses = der_open(der, DER_SEQUENCE);
    for (size_t i = 0; i < response->request->count; i++)
        write_single_response(response, i, der);
    der_close(der, responses);
    if (response->request->nonce.size > 0)
        write_nonce(response->request->nonce, der);
    der_close(der, data);
}

static void write_basic_response(struct bytes data, const struct private_key *key, struct bytes signature,
                                 struct bytes certificate, struct buffer *der)
{
    size_t basic = der_open(der, DER_SEQUENCE);

    buffer_append(der, data);
    signature_algorithm_write(der, signature_algorithm_for(&key->public_key));
    der_write_whole_bits(der, signature);

    size_t certificates = der_open(der, DER_CONSTRUCTED(0));
    der_write(der, DER_SEQUENCE, certificate);
    der_close(der, certificates);
    der_close(der, basic);
}

bool ocsp_write_response(const struct ocsp_response *response, const struct private_key *key, struct bytes certificate,
                         struct buffer *der, struct error *error)
{
    uint8_t key_hash[KEY_IDENTIFIER_SIZE];
    struct buffer data = {0};
    struct buffer signature = {0};

    if (!public_key_identifier(&key->public_key, key_hash, error))
        return false;
    write_response_data(response, (struct bytes){key_hash, sizeof key_hash}, &data);

    bool ok = buffer_check(&data, error) && key_sign(key, buffer_bytes(&data), &signature, error);
    if (ok) {
        size_t whole = der_open(der, DER_SEQUENCE);
        der_write_unsigned(der, DER_ENUMERATED, OCSP_SUCCESSFUL);
        size_t tagged = der_open(der, DER_CONSTRUCTED(0));
        size_t typed = der_open(der, DER_SEQUENCE);
        der_write_oid(der, OID_OCSP_BASIC);
        size_t octets = der_open(der, DER_OCTET_STRING);
        write_basic_response(buffer_bytes(&data), key, buffer_bytes(&signature), certificate, der);
        der_close(der, octets);
        der_close(der, typed);
        der_close(der, tagged);
        der_close(der, whole);
    }
    buffer_free(&signature);
    buffer_free(&data);
    return ok && buffer_check(der, error);
}
