#include "ca/issue/naming.h"

#include <stdio.h>

#include "policy/x509/oid.h"
#include "tnlist/base/encoding.h"

enum {
    KEY_ID_BYTES_IN_NAME = 8
};

typedef bool subject_setter(struct subject *subject, struct bytes text, struct error *error);

static const struct name *lender(const struct issuer *issuer, const struct order *order)
{
    if (order->lends_no_subject)
        return NULL;
    if (order->renewed != NULL)
        return &order->renewed->subject;
    if (order->request != NULL)
        return &order->request->subject;
    return issuer->path.count > 0 ? &issuer->path.items[0].subject : NULL;
}

static bool take_attribute(const char *given, const struct name *name, const char *oid, subject_setter *set,
                           struct subject *subject, struct error *error)
{
    struct buffer value = {0};

    if (given != NULL)
        return set(subject, bytes_of(given), error);

    size_t count = name != NULL ? name_attribute(name, oid, &value) : 0;
    bool ok =
        buffer_check(&value, error) &&
        (count <= 1 || fail(error, REASON_REQUEST_INVALID,
                            "the request names several organisations or countries; choose with --org and --country")) &&
        (count == 0 || set(subject, buffer_bytes(&value), error));
    buffer_free(&value);
    return ok;
}

/* ATIS-1000080 wants "SHAKEN" in the common name, with "ROOT" or the SPC; delegation's names must not have it. */
static void choose_role(const struct issuer *issuer, const struct order *order, enum lint_profile profile, char *role,
                        size_t size)
{
    const struct tn_list *scope = order_scope(order);
    bool is_shaken = profile == LINT_PROFILE_SHAKEN;
    bool has_one_spc = scope->spcs.count == 1 && scope->numbers.count == 0 && !order->by_reference;

    if (order->kind == KIND_ROOT)
        snprintf(role, size, "%s", is_shaken ? "SHAKEN ROOT CA" : "Root CA");
    else if (order->kind == KIND_CA && is_shaken)
        snprintf(role, size, "SHAKEN Intermediate CA");
    else if (order->kind == KIND_CA && tn_list_is_empty(scope) && order->request == NULL)
        snprintf(role, size, "Issuing CA");
    else if (order->kind == KIND_CA)
        snprintf(role, size, "Subordinate CA%s%.40s", has_one_spc ? " " : "", has_one_spc ? scope->spcs.items[0] : "");
    else if (order->kind != KIND_SIGNER)
        snprintf(role, size, "%s", order->kind == KIND_AUDIT ? "Audit Log" : "OCSP Responder");
    else if (issuer_is_limited(issuer))
        snprintf(role, size, "Delegate cert");
    else if (has_one_spc)
        snprintf(role, size, "%s %.56s", is_shaken ? "SHAKEN" : "SPC", scope->spcs.items[0]);
    else
        snprintf(role, size, "Signer");
}

bool naming_choose(const struct issuer *issuer, const struct order *order, enum lint_profile profile,
                   const uint8_t key_id[KEY_IDENTIFIER_SIZE], struct subject *subject, struct error *error)
{
    const struct name *name = lender(issuer, order);
    char role[LIMIT_NAME_LENGTH + 1];

    if (!take_attribute(order->organization, name, OID_ORGANIZATION, subject_set_organization, subject, error) ||
        !take_attribute(order->country, name, OID_COUNTRY, subject_set_country, subject, error))
        return false;
    if (subject->organization[0] == '\0' && (order->holder == NULL || profile == LINT_PROFILE_SHAKEN) &&
        order->request != NULL)
        return fail(error, REASON_REQUEST_INVALID, "the request names no organisation; give it with --org");
    choose_role(issuer, order, profile, role, sizeof role);
    if (profile == LINT_PROFILE_SHAKEN && order->kind == KIND_SIGNER)
        snprintf(subject->common_name, sizeof subject->common_name, "%s", role);
    else
        subject_name_role(subject, role);

    /* Paths and CRLs find a CA by its name, so each key gets its own. */
    if (order_is_for_ca(order))
        hex_format((struct bytes){key_id, KEY_ID_BYTES_IN_NAME}, subject->serial_number, sizeof subject->serial_number);
    return true;
}
