#include "ca/issue/order_checks.h"

#include <string.h>

#include "ca/issue/draft.h"
#include "ca/issue/terms.h"
#include "tnlist/base/text.h"
#include "tnlist/base/timestamp.h"

enum {
    LONGEST_DNS_NAME = 253,
    LONGEST_DNS_LABEL = 63,
};

bool order_check_text(const char *what, const char *text, size_t size, struct error *error)
{
    return text == NULL ||
           (bytes_trim(bytes_of(text)).size > 0 && strlen(text) < size && text_is_plain(bytes_of(text))) ||
           fail(error, REASON_REQUEST_INVALID, "%s must be one line of 1 to %zu bytes of UTF-8, not \"%.100s\"", what,
                size - 1, text);
}

static bool check_key(const struct issuer *issuer, const struct order *order, struct error *error)
{
    const struct public_key *key = order_public_key(order);
    char type[KEY_TEXT_SIZE];

    if (order->kind == KIND_SIGNER && key->type != KEY_P256)
        return fail(
            error, REASON_KEY_UNFIT,
            "the key is %s, but PASSporTs are signed with ES256, which needs P-256 (RFC 8225 section 4.2); make one "
            "with `stirca request`",
            public_key_describe(key, type));
    if (!public_key_is_strong(key))
        return fail(error, REASON_KEY_UNFIT, "the key is %s; a CA needs P-256, P-384, P-521, or RSA of %d to %d bits",
                    public_key_describe(key, type), RSA_MINIMUM_BITS, RSA_MAXIMUM_BITS);
    if (!public_key_check(key, error))
        return fail_as(error, REASON_KEY_UNFIT, "the key cannot be certified");
    for (size_t i = 0; i < issuer->path.count; i++)
        if (bytes_equal(key->bits, issuer->path.items[i].key.bits))
            return fail(error, REASON_KEY_UNFIT, "the key is that of issuer \"%s\" or a CA above it; use a new one",
                        issuer->label);
    return order->request == NULL || request_verify(order->request, error);
}

static bool check_depth(const struct issuer *issuer, const struct order *order, struct error *error)
{
    size_t new_cas = order_is_for_ca(order);
    char name[NAME_TEXT_SIZE];

    if (issuer->path.count + new_cas + 1 > LIMIT_PATH_LENGTH)
        return fail(error, REASON_ISSUER_UNFIT,
                    "a signer's path would be past the limit of %d certificates; use an issuer nearer the root",
                    LIMIT_PATH_LENGTH);
    for (size_t i = 0; i < issuer->path.count; i++) {
        const struct certificate *ancestor = &issuer->path.items[i];
        if (ancestor->has_path_length && i + new_cas > ancestor->path_length)
            return fail(error, REASON_ISSUER_UNFIT,
                        "\"%s\" allows only %d CA%s below it (RFC 5280 section 4.2.1.9); use an issuer nearer the root",
                        name_brief(&ancestor->subject, name), (int)ancestor->path_length,
                        text_plural(ancestor->path_length));
    }
    return !order->has_path_length || new_cas > 0 ||
           fail(error, REASON_REQUEST_INVALID, "only a CA has a path length (RFC 5280 section 4.2.1.9); add --ca");
}

static bool check_policy(const struct issuer_policy *policy, const struct issuer *issuer, const struct order *order,
                         struct error *error)
{
    char asked[TIMESTAMP_TEXT_SIZE];
    char most[TIMESTAMP_TEXT_SIZE];

    if (order->kind == KIND_CA && !policy->allow_ca)
        return fail(error, REASON_POLICY_FORBIDS, "the policy of issuer \"%s\" has allow_ca = no", issuer->label);
    if (order->kind == KIND_SIGNER && policy->max_signer_lifetime > 0 && order->lifetime > policy->max_signer_lifetime)
        return fail(
            error, REASON_POLICY_FORBIDS, "a lifetime of %s is past the max_signer_lifetime of issuer \"%s\", %s",
            duration_format(order->lifetime, asked), issuer->label, duration_format(policy->max_signer_lifetime, most));
    return true;
}

static bool check_scope_is_given(const struct issuer *issuer, const struct order *order, struct strings *warnings,
                                 struct error *error)
{
    bool is_limited = issuer_is_limited(issuer);

    if (order->delegates && !is_limited)
        return fail(
            error, REASON_ISSUER_UNFIT,
            "issuer \"%s\" has no TN list to delegate from (RFC 9060 section 4); name one that has with --issuer, "
            "create one with `stirca issuer add`, or use `stirca issue`",
            issuer->label);
    if (!tn_list_is_empty(order_scope(order)))
        return true;
    if (order->by_reference || order->delegates ||
        (order->kind == KIND_SIGNER && (is_limited || order_dns_names(order)->count == 0)))
        return fail(error, REASON_REQUEST_INVALID,
                    "the certificate would hold no number (RFC 8226 section 9); give --spc, --tn or --tn-file");
    return order->kind != KIND_CA || !is_limited ||
           add_warning(warnings, error,
                       "the CA has no TN list of its own, so it may delegate all that issuer \"%s\" holds",
                       issuer->label);
}

/* The preferred name syntax of RFC 1034 section 3.5, as RFC 1123 relaxed it. */
static bool is_dns_name(const char *name)
{
    struct bytes label = {0};
    size_t length = strlen(name);

    if (length == 0 || length > LONGEST_DNS_NAME || name[length - 1] == '.' ||
        strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-.") != length)
        return false;
    for (struct bytes rest = bytes_of(name); rest.size > 0;) {
        label = bytes_split(&rest, '.');
        if (label.size == 0 || label.size > LONGEST_DNS_LABEL || label.data[0] == '-' ||
            label.data[label.size - 1] == '-')
            return false;
    }
    return strspn(name + length - label.size, "0123456789") < label.size; /* not an IPv4 address */
}

static bool check_dns_names(const struct issuer *issuer, const struct order *order, struct strings *warnings,
                            struct error *error)
{
    const struct strings *names = order_dns_names(order);

    for (size_t i = 0; i < names->count; i++)
        if (!is_dns_name(names->items[i]))
            return fail(error, REASON_REQUEST_INVALID,
                        "\"%s\" is not a host name in ASCII without a wildcard (RFC 5280 section 4.2.1.6, RFC 5922 "
                        "section 7.2)",
                        names->items[i]);
    return names->count == 0 || !issuer_is_limited(issuer) ||
           add_warning(warnings, error,
                       "below a TN list, a DNS name gives no authority over URI callers (RFC 8226 section 9)");
}

static bool check_shaken(const struct order *order, struct error *error)
{
    const struct tn_list *scope = order_scope(order);

    if (order->kind != KIND_SIGNER ||
        (scope->spcs.count == 1 && scope->numbers.count == 0 && !order->by_reference &&
         constraints_are_empty(order_constraints(order)) && order_dns_names(order)->count == 0))
        return true;
    return fail(
        error, REASON_POLICY_FORBIDS,
        "a SHAKEN certificate holds exactly one SPC, and no number, list by reference, DNS name or claim constraint "
        "(ATIS-1000080 section 6.4.1); for those, create a delegating CA with `stirca issuer add` and delegate from "
        "it");
}

bool order_check(const struct configuration *configuration, const struct issuer *issuer, const struct order *order,
                 struct strings *warnings, struct error *error)
{
    return check_key(issuer, order, error) && check_depth(issuer, order, error) &&
           check_policy(configuration_policy(configuration, issuer->row.name), issuer, order, error) &&
           check_scope_is_given(issuer, order, warnings, error) && check_dns_names(issuer, order, warnings, error) &&
           (draft_profile(configuration, issuer, order) != LINT_PROFILE_SHAKEN || check_shaken(order, error)) &&
           terms_check(order_constraints(order), order_is_for_ca(order), error) &&
           order_check_text("the holder", order->holder, HOLDER_SIZE, error) &&
           order_check_text("the reason for vouching", order->vouch, VOUCH_SIZE, error);
}
