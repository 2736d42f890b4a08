/* From a ready order to its one certificate (RFC 8555 section 7.4). */
#include <stdio.h>
#include <string.h>

#include "ca/acme/csr.h"
#include "ca/acme/order_state.h"
#include "ca/acme/resources.h"
#include "ca/acme/succession.h"
#include "ca/acme/terms.h"
#include "ca/issue/draft.h"
#include "ca/issue/issue.h"
#include "policy/json/value.h"

struct finalization {
    struct exchange *exchange;
    struct request request;
    struct tn_list scope;
    struct acme_customer customer;
    struct acme_terms terms;
    char holder[HOLDER_SIZE];
    char vouch[VOUCH_SIZE];
    struct issuer issuer;
    struct issuance issuance;

    /* Why the order fails for good; PROBLEM_NONE lets the client try it again. */
    enum problem fatal_problem;
    struct error fatal_cause;
};

static bool check_status(struct exchange *exchange, enum acme_status wanted, struct error *error)
{
    enum acme_status status = order_status(&exchange->order, exchange->now);
    bool is_trusted;

    if (status != wanted)
        return refuse(exchange, PROBLEM_ORDER_NOT_READY, error, "the order is %s, not ready (RFC 8555 section 7.4)",
                      acme_status_names[status]);
    return acme_anchors_hold(exchange->authority.store, exchange->directory.issuer_name, exchange->order.anchor_sha256,
                             &is_trusted, error) &&
           (is_trusted || refuse(exchange, PROBLEM_UNAUTHORIZED, error,
                                 "the token's authority is no longer trusted (RFC 9448 section 6); place a new order"));
}

/* Only one of several racing requests gets past this. */
static bool claim_order(struct exchange *exchange, void *context, struct error *error)
{
    (void)context;
    if (!check_status(exchange, ACME_READY, error))
        return false;
    exchange->order.status = ACME_PROCESSING;
    return acme_orders_save(exchange->authority.store, &exchange->order, error);
}

static bool release_order(struct exchange *exchange, void *context, struct error *error)
{
    const struct finalization *finalization = context;
    struct acme_order *order = &exchange->order;

    if (order->status != ACME_PROCESSING)
        return true;
    order->status = ACME_READY;
    if (finalization->fatal_cause.reason == REASON_CLAIM_INVALID) { /* the token has failed its last step */
        order->authorization = ACME_INVALID;
        order->validated_at = 0;
    }
    return (finalization->fatal_problem == PROBLEM_NONE ||
            order_fail(order, finalization->fatal_problem, &finalization->fatal_cause, error)) &&
           acme_orders_save(exchange->authority.store, order, error);
}

static bool refuse_for_good(struct finalization *finalization, enum problem problem, const struct error *error)
{
    finalization->exchange->problem = problem;
    finalization->fatal_problem = problem;
    finalization->fatal_cause = *error;
    return false;
}

static bool read_request(struct finalization *finalization, struct error *error)
{
    struct exchange *exchange = finalization->exchange;
    struct request *request = &finalization->request;

    if (!order_read_scope(&exchange->order, &finalization->scope, error))
        return false;
    if (csr_read(json_bytes(json_member(exchange->payload, "csr", json_type_string)), request, error) &&
        csr_check_scope(request, &finalization->scope, error) &&
        csr_check_key(exchange->authority.store, request, error) &&
        csr_check_ca(request, exchange->order.for_ca, error))
        return true;
    return error->reason == REASON_CLAIM_INVALID ? refuse_for_good(finalization, PROBLEM_BAD_CSR, error)
                                                 : refuse_as(exchange, PROBLEM_BAD_CSR, error);
}

static bool decide_terms(const struct finalization *finalization, struct acme_terms *terms, struct error *error)
{
    struct exchange *exchange = finalization->exchange;

    return acme_terms_decide(exchange->authority.store, &exchange->account, &finalization->scope,
                             exchange->order.for_ca, terms, error) ||
           refuse_as(exchange, PROBLEM_UNAUTHORIZED, error);
}

static bool decide_overlap(const struct finalization *finalization, bool *is_allowed, struct error *error)
{
    struct exchange *exchange = finalization->exchange;

    return acme_succeeds_itself(exchange->authority.store, &exchange->account, &finalization->scope.numbers,
                                exchange->now, is_allowed, error);
}

/* The issuance has not looked for other holders if it was told to allow an overlap. */
static bool check_overlap(const struct finalization *finalization, struct error *error)
{
    bool is_allowed;

    return !finalization->issuance.order.allow_overlap ||
           (decide_overlap(finalization, &is_allowed, error) &&
            (is_allowed ||
             fail(error, REASON_SERVER_ERROR, "the holders of an order's numbers changed while it was finalized")));
}

static bool check_unchanged(const struct finalization *finalization, struct error *error)
{
    struct exchange *exchange = finalization->exchange;
    struct acme_terms terms = {0};
    bool ok = exchange_refresh(exchange, error) && check_status(exchange, ACME_PROCESSING, error) &&
              decide_terms(finalization, &terms, error) &&
              ((terms.revision == finalization->terms.revision &&
                memcmp(&exchange->account.customer, &finalization->customer, sizeof finalization->customer) == 0) ||
               fail(error, REASON_SERVER_ERROR, "an account's binding or terms changed while its order was finalized"));

    acme_terms_free(&terms);
    return ok;
}

/* In the certificate's own transaction, so what is checked here holds when it is issued. */
static bool complete(void *context, const struct record *record, struct error *error)
{
    const struct finalization *finalization = context;
    struct exchange *exchange = finalization->exchange;
    struct acme_order *order = &exchange->order;
    struct audit_entry entry;

    if (!acme_certificates_add(exchange->authority.store, record->id, exchange->account.id, error) ||
        !check_unchanged(finalization, error) || !check_overlap(finalization, error) ||
        !exchange_begin_entry(exchange, "acme-finalize", &entry, error))
        return false;
    order->status = ACME_VALID;
    memcpy(order->serial, record->serial, sizeof order->serial);
    json_write_text(&entry.json, "serial", record->serial);
    json_write_text(&entry.json, "token_sha256", order->token_sha256);
    return audit_end(&exchange->authority, &entry, acme_orders_save(exchange->authority.store, order, error), error);
}

/* 0 leaves it to the issuer's policy. */
static int64_t choose_lifetime(const struct exchange *exchange, const struct issuer_policy *policy)
{
    const struct acme_order *order = &exchange->order;
    int64_t asked = order->not_after != 0 ? order->not_after - exchange->now : 0;
    int64_t usual = order->for_ca ? policy->ca_lifetime : policy->signer_lifetime;
    int64_t of_token = order->token_expires_at - exchange->now;

    if (!order->for_ca && policy->max_signer_lifetime > 0 && usual > policy->max_signer_lifetime)
        usual = policy->max_signer_lifetime;
    return exchange->directory.ends_with_token && of_token < (asked != 0 ? asked : usual) ? of_token : asked;
}

/* A token answers for numbers under an SPC without an inventory. allow_vouch is about the operator's word, not this. */
static const char *vouch_by_token(struct finalization *finalization)
{
    struct exchange *exchange = finalization->exchange;
    struct configuration *view = &exchange->authority.configuration;

    if (finalization->scope.numbers.count == 0 || !issuer_is_limited(&finalization->issuer))
        return NULL;
    view->policy = *configuration_policy(view, exchange->directory.issuer_name);
    view->policy.allow_vouch = true;
    view->policy_count = 0;
    snprintf(finalization->vouch, sizeof finalization->vouch, "authority token %s", exchange->order.token_sha256);
    return finalization->vouch;
}

static bool make_order(struct finalization *finalization, struct error *error)
{
    struct exchange *exchange = finalization->exchange;
    const struct configuration *configuration = &exchange->authority.configuration;
    const struct acme_customer *customer = &finalization->customer;
    bool is_bound = exchange->account.customer.holder[0] != '\0';
    struct order *order = &finalization->issuance.order;

    finalization->customer = exchange->account.customer;
    *order = (struct order){
        .kind = exchange->order.for_ca ? KIND_CA : KIND_SIGNER,
        .request = &finalization->request,
        .lends_no_subject = true,
        .organization = is_bound ? customer->organization : NULL,
        .country = is_bound ? customer->country : NULL,
        .holder = acme_account_holder(&exchange->account, finalization->holder),
        .scope = &finalization->scope,
        .constraints = &finalization->terms.constraints,
        .brands = finalization->terms.brands,
        .brand_count = finalization->terms.brand_count,
        .lifetime = choose_lifetime(exchange, configuration_policy(configuration, exchange->directory.issuer_name)),
    };
    order->vouch = vouch_by_token(finalization);
    finalization->issuance.complete = complete;
    finalization->issuance.context = finalization;
    return is_bound || draft_profile(configuration, &finalization->issuer, order) != LINT_PROFILE_SHAKEN ||
           refuse(exchange, PROBLEM_UNAUTHORIZED, error,
                  "a SHAKEN certificate names its holder's organisation (ATIS-1000080 section 6.4.1), so account %s "
                  "must be bound to a customer; ask the CA's operator to run `stirca acme bind`",
                  exchange->account.id);
}

/* The issuance has logged it. What the issuer itself lacks is no fault of the client's. */
static bool pass_on_refusal(struct finalization *finalization, struct error *error)
{
    struct exchange *exchange = finalization->exchange;

    *error = finalization->issuance.refusal;
    exchange->is_refusal_logged = true;
    switch (error->reason) {
    case REASON_ISSUER_UNFIT:
    case REASON_LINT_FAILED:
        return false;
    case REASON_KEY_UNFIT:
    case REASON_KEY_COMPROMISED:
    case REASON_CONSTRAINTS_INVALID:
        return refuse_as(exchange, PROBLEM_BAD_CSR, error);
    case REASON_NUMBER_HELD: /* whose message names another customer */
        error_set(error, REASON_NUMBER_HELD,
                  "another holder has some of these numbers; if that is you, revoke the earlier certificate, or ask "
                  "the CA's operator to bind account %s to its holder with `stirca acme bind`",
                  exchange->account.id);
        return refuse_for_good(finalization, PROBLEM_REJECTED_IDENTIFIER, error);
    default:
        return refuse_for_good(finalization, PROBLEM_REJECTED_IDENTIFIER, error);
    }
}

static bool issue(struct finalization *finalization, struct error *error)
{
    struct exchange *exchange = finalization->exchange;
    struct authority *authority = &exchange->authority;
    struct issuer *issuer = &finalization->issuer;
    struct issuance *issuance = &finalization->issuance;

    return read_request(finalization, error) && decide_terms(finalization, &finalization->terms, error) &&
           issuer_open(authority, exchange->directory.issuer_name, issuer, error) && make_order(finalization, error) &&
           decide_overlap(finalization, &issuance->order.allow_overlap, error) &&
           issuer_fetch_lists(authority, issuer, exchange->host->fetcher, &issuance->warnings, error) &&
           issuer_unlock(authority, issuer, NULL, exchange->host->passwords, error) &&
           issue_all(authority, issuer, issuance, 1, ISSUE_FOR_REAL, exchange->now, error) &&
           (issuance->refusal.reason == REASON_NONE || pass_on_refusal(finalization, error));
}

bool acme_finalize(struct exchange *exchange, struct error *error)
{
    struct finalization finalization = {.exchange = exchange};
    struct error unreleased;

    if (!exchange_transact(exchange, claim_order, NULL, error))
        return false;

    bool ok = issue(&finalization, error);
    if (!ok && !exchange_transact(exchange, release_order, &finalization, &unreleased))
        exchange->host->log(unreleased.message);
    issuance_free(&finalization.issuance);
    issuer_free(&finalization.issuer);
    acme_terms_free(&finalization.terms);
    tn_list_free(&finalization.scope);
    request_free(&finalization.request);
    return ok && acme_order(exchange, error);
}
