#include "ca/issue/draft.h"

#include <stdio.h>
#include <string.h>

#include "ca/authority/site.h"
#include "ca/issue/naming.h"
#include "policy/x509/oid.h"
#include "tnlist/base/timestamp.h"
#include "tnlist/codec.h"

#define ROOT_LIFETIME (20 * SECONDS_PER_YEAR)
#define OCSP_LIFETIME (90 * SECONDS_PER_DAY)

bool serial_generate(uint8_t serial[SERIAL_SIZE], struct error *error)
{
    if (!crypto_random(serial, SERIAL_SIZE, error))
        return false;
    serial[0] = (serial[0] & 0x3f) | 0x40;
    return true;
}

enum lint_profile draft_profile(const struct configuration *configuration, const struct issuer *issuer,
                                const struct order *order)
{
    bool is_delegation = issuer_is_limited(issuer) || (order_is_for_ca(order) && !tn_list_is_empty(order_scope(order)));

    return is_delegation || order->kind == KIND_AUDIT || order->kind == KIND_OCSP ? LINT_PROFILE_STIR
                                                                                  : configuration->profile;
}

static int64_t default_lifetime(const struct issuer_policy *policy, enum certificate_kind kind)
{
    switch (kind) {
    case KIND_CA:
        return policy->ca_lifetime;
    case KIND_SIGNER:
        return policy->max_signer_lifetime > 0 && policy->max_signer_lifetime < policy->signer_lifetime
                   ? policy->max_signer_lifetime
                   : policy->signer_lifetime;
    case KIND_OCSP:
        return OCSP_LIFETIME;
    default:
        return ROOT_LIFETIME;
    }
}

/* Within the dates of every certificate above it. */
static bool set_validity(const struct issuer_policy *policy, const struct issuer *issuer, const struct order *order,
                         int64_t now, struct blueprint *blueprint, struct strings *warnings, struct error *error)
{
    int64_t wanted = now + (order->lifetime > 0 ? order->lifetime : default_lifetime(policy, order->kind));
    char end[TIMESTAMP_TEXT_SIZE];

    blueprint->not_before = now - BACKDATE_SECONDS;
    blueprint->not_after = wanted;
    for (size_t i = 0; i < issuer->path.count; i++) {
        const struct certificate *ancestor = &issuer->path.items[i];
        if (blueprint->not_before < ancestor->not_before)
            blueprint->not_before = ancestor->not_before;
        if (blueprint->not_after > ancestor->not_after)
            blueprint->not_after = ancestor->not_after;
    }
    if (blueprint->not_after == wanted || (order->lifetime == 0 && order->kind != KIND_SIGNER))
        return true;
    return add_warning(warnings, error, "the lifetime was shortened to end with issuer \"%s\", at %s", issuer->label,
                       timestamp_format(blueprint->not_after, end));
}

static void set_usage(const struct order *order, struct draft *draft)
{
    struct blueprint *blueprint = &draft->blueprint;

    blueprint->is_ca = order_is_for_ca(order);
    blueprint->has_path_length = order->has_path_length;
    blueprint->path_length = order->path_length;
    if (!blueprint->is_ca)
        blueprint->key_usage = KEY_USAGE_DIGITAL_SIGNATURE;
    else if (draft->profile == LINT_PROFILE_SHAKEN)
        blueprint->key_usage = KEY_USAGE_KEY_CERT_SIGN;
    else
        blueprint->key_usage = KEY_USAGE_KEY_CERT_SIGN | KEY_USAGE_CRL_SIGN;
    if (order->kind == KIND_AUDIT || order->kind == KIND_OCSP)
        blueprint->purpose = order->kind == KIND_AUDIT ? OID_PURPOSE_AUDIT : OID_PURPOSE_OCSP_SIGNING;
    if (draft->profile == LINT_PROFILE_SHAKEN && order->kind != KIND_ROOT)
        blueprint->policy = OID_SHAKEN_POLICY_1_4;
}

/* A self-signed certificate has nobody to revoke it, and an OCSP responder's is not checked (RFC 6960 4.2.2.2.1). */
static bool set_revocation(const struct configuration *configuration, const struct issuer *issuer,
                           const struct order *order, struct draft *draft, struct error *error)
{
    struct blueprint *blueprint = &draft->blueprint;

    if (issuer->path.count == 0 || order->kind == KIND_OCSP)
        return true;
    if (draft->profile != LINT_PROFILE_SHAKEN && configuration_policy(configuration, issuer->row.name)->ocsp) {
        snprintf(draft->ocsp_url, URL_SIZE, "%s" ROUTE_OCSP, configuration->url);
        blueprint->ocsp_url = draft->ocsp_url;
    }
    if (draft->profile != LINT_PROFILE_SHAKEN && issuer_signs_crls(issuer)) {
        snprintf(draft->crl_url, URL_SIZE, "%s" ROUTE_CRLS "%s.crl", configuration->url, issuer->label);
        blueprint->crl_url = draft->crl_url;
    } else if (configuration->profile == LINT_PROFILE_SHAKEN && order->kind != KIND_AUDIT) {
        if (!name_from_text(configuration->shaken_crl_issuer, &draft->crl_issuer, error))
            return false;
        blueprint->crl_url = configuration->shaken_crl_url;
        blueprint->crl_issuer = buffer_bytes(&draft->crl_issuer);
    }
    return true;
}

static bool fail_too_long(const struct tn_list *scope, struct error *error)
{
    char limit[SIZE_TEXT_SIZE];

    return fail(error, REASON_REQUEST_INVALID,
                "a TN list of %zu entries is past the limit of %s inside a certificate; serve it with --by-reference "
                "(RFC 8226 section 10.1)",
                tn_list_entry_count(scope), size_format(LIMIT_INLINE_TN_LIST_SIZE, limit));
}

static bool set_scope(const struct configuration *configuration, const struct order *order, struct draft *draft,
                      struct error *error)
{
    const struct tn_list *scope = order_scope(order);

    if (order->by_reference) {
        if (order->renews != NULL)
            snprintf(draft->tn_list_url, URL_SIZE, "%s", order->renews->list_url);
        else
            snprintf(draft->tn_list_url, URL_SIZE, "%s" ROUTE_TN_LISTS "%s.der", configuration->url,
                     draft->serial_text);
        draft->blueprint.tn_list_url = draft->tn_list_url;
        return true;
    }
    if (tn_list_is_empty(scope))
        return true;
    if (scope->numbers.count > LIMIT_INLINE_TN_LIST_SIZE) /* more entries than bytes */
        return fail_too_long(scope, error);
    if (!tn_list_encode(scope, &draft->tn_list, error))
        return false;
    draft->blueprint.tn_list = buffer_bytes(&draft->tn_list);
    return draft->tn_list.size <= LIMIT_INLINE_TN_LIST_SIZE || fail_too_long(scope, error);
}

/* A CA's name tells its keys apart, so it changes with the key. */
static bool keeps_subject(const struct order *order)
{
    return order->renewed != NULL &&
           (!order_is_for_ca(order) || bytes_equal(order->renewed->key.bits, order_public_key(order)->bits));
}

static void set_identity(const struct issuer *issuer, const struct order *order, struct draft *draft)
{
    struct blueprint *blueprint = &draft->blueprint;
    const struct certificate *parent = issuer->path.count > 0 ? &issuer->path.items[0] : NULL;

    blueprint->serial = (struct bytes){draft->serial, sizeof draft->serial};
    blueprint->subject = keeps_subject(order) ? order->renewed->subject.der : buffer_bytes(&draft->name);
    blueprint->public_key = order_public_key(order)->der;
    blueprint->subject_key_id = (struct bytes){draft->key_id, sizeof draft->key_id};
    blueprint->issuer = parent != NULL ? parent->subject.der : blueprint->subject;
    blueprint->authority_key_id = parent != NULL ? parent->subject_key_id : blueprint->subject_key_id;
    blueprint->algorithm = signature_algorithm_for(parent != NULL ? &parent->key : order_public_key(order));
    blueprint->dns_names = order->dns_names;
    blueprint->constraints = order->constraints;
}

bool draft_make(const struct configuration *configuration, const struct issuer *issuer, const struct order *order,
                int64_t now, struct draft *draft, struct strings *warnings, struct error *error)
{
    const struct issuer_policy *policy = configuration_policy(configuration, issuer->row.name);

    draft->profile = draft_profile(configuration, issuer, order);
    if (!serial_generate(draft->serial, error) ||
        !public_key_identifier(order_public_key(order), draft->key_id, error) ||
        !naming_choose(issuer, order, draft->profile, draft->key_id, &draft->subject, error))
        return false;
    subject_write(&draft->subject, &draft->name);
    set_identity(issuer, order, draft);
    set_usage(order, draft);
    serial_format(draft->blueprint.serial, draft->serial_text);
    if (order->kind != KIND_AUDIT && order->kind != KIND_OCSP)
        snprintf(draft->x5u, URL_SIZE, "%s" ROUTE_CHAINS "%s.pem", configuration->url, draft->serial_text);
    return buffer_check(&draft->name, error) &&
           set_validity(policy, issuer, order, now, &draft->blueprint, warnings, error) &&
           set_revocation(configuration, issuer, order, draft, error) && set_scope(configuration, order, draft, error);
}

void draft_free(struct draft *draft)
{
    buffer_free(&draft->name);
    buffer_free(&draft->crl_issuer);
    buffer_free(&draft->tn_list);
}
