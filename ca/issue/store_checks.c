#include "ca/issue/store_checks.h"

#include <stdio.h>

#include "ca/authority/scope.h"
#include "ca/store/lists.h"

/* RFC 9118 section 8: the holder of one key with two certificates would pick the looser for each call. */
static bool check_same_terms(void *context, const struct record *other, struct error *error)
{
    const struct order *order = *(const struct order **)context;
    struct certificate certificate;

    if (other->kind != order->kind)
        return fail(error, REASON_KEY_UNFIT,
                    "the key already has the live %s certificate %s; use a new key for each role",
                    certificate_kind_names[other->kind], other->serial);

    bool ok =
        certificate_parse(buffer_bytes(&other->der), &certificate, error) &&
        (constraints_equivalent(&certificate.constraints, order_constraints(order)) ||
         fail(error, REASON_CONSTRAINTS_INVALID,
              "the key already has the live certificate %s, with other claim constraints (RFC 9118 section 8); use a "
              "new key, or revoke that certificate first",
              other->serial));
    certificate_free(&certificate);
    return ok;
}

static bool check_key(struct store *store, const struct order *order, struct record *record, int64_t now,
                      struct error *error)
{
    bool compromised;

    return record_key_id(order_public_key(order), record->key_id, error) &&
           record_terms_id(order->kind, order_constraints(order), record->terms_id, error) &&
           records_key_is_compromised(store, record->key_id, &compromised, error) &&
           (!compromised || fail(error, REASON_KEY_COMPROMISED,
                                 "the key was revoked as compromised, and is never certified again (RFC 5280 section "
                                 "5.3.1); make a new key")) &&
           records_each_with_other_terms(store, record, now, check_same_terms, &order, error);
}

static bool check_newest(struct store *store, const struct issuer *issuer, const struct order *order,
                         struct error *error)
{
    struct issuer_row newest;

    if (issuer->path.count == 0 || order->kind == KIND_OCSP)
        return true;
    return issuers_find(store, issuer->row.name, 0, &newest, error) &&
           (newest.id == issuer->row.id ||
            fail(error, REASON_ISSUER_UNFIT,
                 "that generation of issuer \"%s\" was rolled over, and only signs CRLs now", issuer->row.name));
}

/* Its list may have changed since the order was made. Only a rollover, to a new key of ours, outlives a revocation. */
static bool check_renewable(struct store *store, const struct order *order, struct error *error)
{
    struct record renewed = {0};
    struct tn_list list = {0};
    bool is_rollover = order->request == NULL && !bytes_equal(order->key->bits, order->renewed->key.bits);
    bool ok = records_get(store, order->renews->id, &renewed, error) &&
              (renewed.revoked_at == 0 || is_rollover ||
               fail(error, REASON_CERTIFICATE_REVOKED,
                    "certificate %s is revoked, so it is not renewed; issue a new one", renewed.serial)) &&
              (!order->by_reference ||
               (lists_read(store, renewed.list_id, NULL, &list, error) &&
                (tn_list_equal(&list, order->scope) ||
                 fail(error, REASON_REQUEST_INVALID, "the TN list changed during the renewal; try again"))));

    tn_list_free(&list);
    record_free(&renewed);
    return ok;
}

static bool check_scope(struct authority *authority, const struct issuer *issuer, const struct order *order,
                        struct record *record, int64_t now, struct strings *warnings, struct error *error)
{
    const struct tn_list *scope = order_scope(order);
    bool vouched;

    if (!scope_check_encompassed(authority, issuer, scope, order->vouch, &vouched, error))
        return false;
    if (vouched)
        snprintf(record->vouch, sizeof record->vouch, "%s", order->vouch);
    else if (order->vouch != NULL && order->renews == NULL &&
             !add_warning(warnings, error, "--vouch was not needed: the issuer's list or inventory covers the scope"))
        return false;
    return order->allow_overlap || scope->numbers.count == 0 ||
           scope_check_unheld(authority, issuer, &scope->numbers, record->holder, now, error);
}

bool store_check_order(struct authority *authority, const struct issuer *issuer, const struct order *order,
                       struct record *record, int64_t now, struct strings *warnings, struct error *error)
{
    return issuer_check_live(authority, issuer, now, error) && check_newest(authority->store, issuer, order, error) &&
           (order->renews == NULL || check_renewable(authority->store, order, error)) &&
           check_key(authority->store, order, record, now, error) &&
           check_scope(authority, issuer, order, record, now, warnings, error);
}
