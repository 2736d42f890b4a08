#include "ca/issue/rehearsal.h"

#include <gnutls/x509.h>
#include <string.h>

#include "policy/x509/oid.h"

static bool has_only(const struct strings *strings, const char *text)
{
    return text == NULL ? strings->count == 0 : strings->count == 1 && strcmp(strings->items[0], text) == 0;
}

static bool same_extension(const struct certificate *one, const struct certificate *other, const char *oid)
{
    const struct extension *left = extensions_find(&one->extensions, oid);
    const struct extension *right = extensions_find(&other->extensions, oid);

    return left == NULL || right == NULL ? left == right : bytes_equal(left->value, right->value);
}

/* RFC 9118 section 8 */
static bool renews_exactly(const struct certificate *copy, const struct certificate *renewed)
{
    return same_extension(copy, renewed, OID_TN_AUTH_LIST) && same_extension(copy, renewed, OID_CLAIM_CONSTRAINTS) &&
           same_extension(copy, renewed, OID_ENHANCED_CLAIM_CONSTRAINTS) &&
           strings_equal(&copy->tn_list_urls, &renewed->tn_list_urls);
}

/* What was asked comes from the order wherever the order says it, so that a fault in the draft shows too. */
static bool compare(const struct certificate *copy, const struct draft *draft, const struct order *order,
                    struct error *error)
{
    const struct blueprint *blueprint = &draft->blueprint;
    const struct constraints *constraints = order_constraints(order);
    const struct {
        const char *part;
        bool matches;
    } parts[] = {
        {"serial", bytes_equal(copy->serial, blueprint->serial)},
        {"key", bytes_equal(copy->key.der, order_public_key(order)->der)},
        {"subject", bytes_equal(copy->subject.der, blueprint->subject)},
        {"issuer", bytes_equal(copy->issuer.der, blueprint->issuer) &&
                       bytes_equal(copy->authority_key_id, blueprint->authority_key_id)},
        {"validity", copy->not_before == blueprint->not_before && copy->not_after == blueprint->not_after},
        {"CA flag", copy->is_ca == order_is_for_ca(order) && copy->key_usage == blueprint->key_usage},
        {"path length", copy->has_path_length == order->has_path_length && copy->path_length == order->path_length},
        {"purpose", has_only(&copy->purposes, blueprint->purpose)},
        {"TN list",
         order->by_reference ? tn_list_is_empty(&copy->tn_list) : tn_list_equal(&copy->tn_list, order_scope(order))},
        {"TN list URL", has_only(&copy->tn_list_urls, order->by_reference ? draft->tn_list_url : NULL)},
        {"claim constraints", constraints_equivalent(&copy->constraints, constraints)},
        {"DNS names", strings_equal(&copy->dns_names, order_dns_names(order))},
        {"renewed terms", order->renewed == NULL || renews_exactly(copy, order->renewed)},
    };

    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (!parts[i].matches)
            return fail(error, REASON_INTERNAL_ERROR,
                        "the encoded certificate differs from the order in its %s, and was not signed", parts[i].part);
    return true;
}

static int load_in_gnutls(gnutls_datum_t der)
{
    gnutls_x509_crt_t certificate;
    int status = gnutls_x509_crt_init(&certificate);

    if (status < 0)
        return status;
    status = gnutls_x509_crt_import(certificate, &der, GNUTLS_X509_FMT_DER);
    gnutls_x509_crt_deinit(certificate);
    return status;
}

/* A reader that shares no code with our writer. */
static bool check_gnutls_loads(struct bytes der, struct error *error)
{
    return crypto_check(load_in_gnutls(datum_of(der)), REASON_INTERNAL_ERROR,
                        "the encoded certificate does not load, and was not signed", error);
}

bool rehearse(struct bytes content, const struct draft *draft, const struct order *order, const struct issuer *issuer,
              const struct private_key *throwaway, struct buffer *copy, struct error *error)
{
    struct certificate parsed = {0};
    bool ok =
        key_sign_object_as(throwaway, draft->blueprint.algorithm, content, copy, error) &&
        certificate_parse(buffer_bytes(copy), &parsed, error) && certificate_check_extensions(&parsed, error) &&
        compare(&parsed, draft, order, error) && check_gnutls_loads(buffer_bytes(copy), error) &&
        lint_before_issuing(&parsed, issuer->path.count > 0 ? &issuer->path.items[0] : NULL, draft->profile, error);

    certificate_free(&parsed);
    return ok;
}
