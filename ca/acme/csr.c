#include "ca/acme/csr.h"

#include "ca/store/acme_accounts.h"
#include "delegate/acme/message.h"
#include "policy/x509/oid.h"
#include "tnlist/codec.h"

#define fail_csr(error, ...) fail(error, REASON_REQUEST_INVALID, __VA_ARGS__)

static bool check_unrepeated(const struct extensions *extensions, struct error *error)
{
    for (size_t i = 0; i < extensions->count; i++)
        if (extensions_find(extensions, extensions->items[i].oid) != &extensions->items[i])
            return fail_csr(error, "the request has the extension %s twice (RFC 5280 section 4.2)",
                            extensions->items[i].oid);
    return true;
}

bool csr_read(struct bytes text, struct request *request, struct error *error)
{
    struct buffer der = {0};
    bool ok = message_decode_base64(text, "\"csr\"", &der, error) &&
              request_parse(buffer_bytes(&der), request, error) && check_unrepeated(&request->extensions, error) &&
              request_verify(request, error);

    buffer_free(&der);
    return ok;
}

bool csr_check_scope(const struct request *request, const struct tn_list *ordered, struct error *error)
{
    const struct extension *extension = extensions_find(&request->extensions, OID_TN_AUTH_LIST);
    struct tn_list requested = {0};

    if (extensions_find(&request->extensions, OID_SUBJECT_ALT_NAME) != NULL)
        return fail_csr(error, "the request asks for a subjectAltName, which the order does not cover (RFC 8555 "
                               "section 7.4); leave it out");

    bool ok = extension == NULL ||
              ((tn_list_decode(extension->value, &requested, error) || fail_in(error, "the request's TNAuthList")) &&
               (tn_list_equal(&requested, ordered) ||
                fail_csr(error, "the request's TNAuthList is not the order's identifier (RFC 8555 section 7.4)")));
    tn_list_free(&requested);
    return ok;
}

bool csr_check_key(struct store *store, const struct request *request, struct error *error)
{
    struct jwk jwk = {0};
    bool is_an_accounts = false;
    bool ok = message_algorithm(&request->key) == NULL ||
              (jwk_from_der(request->key.der, &jwk, error) &&
               acme_accounts_have_key(store, jwk.thumbprint, &is_an_accounts, error));

    jwk_free(&jwk);
    return ok && (!is_an_accounts || fail(error, REASON_KEY_UNFIT,
                                          "the request has the key of an account (RFC 8555 section 11.1); give the "
                                          "certificate a key of its own"));
}

bool csr_check_ca(const struct request *request, bool token_is_for_ca, struct error *error)
{
    const struct extension *extension = extensions_find(&request->extensions, OID_BASIC_CONSTRAINTS);
    struct bytes fields;
    bool is_for_ca = false;

    if (extension != NULL &&
        (!der_unwrap(extension->value, DER_SEQUENCE, &fields) ||
         (der_next_is(fields, DER_BOOLEAN) && !der_read_boolean(&fields, DER_BOOLEAN, &is_for_ca))))
        return fail_csr(error, "the request's basicConstraints is malformed (RFC 5280 section 4.2.1.9)");
    return is_for_ca == token_is_for_ca ||
           fail(error, REASON_CLAIM_INVALID,
                "the token's \"ca\" is %s, and the request is for %s (RFC 9448 section 6, step 9); place a new order",
                token_is_for_ca ? "true" : "false", is_for_ca ? "a CA" : "an end entity");
}
