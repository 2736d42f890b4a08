#include "ca/issue/issue.h"

#include <stdio.h>
#include <stdlib.h>

#include "ca/issue/journal.h"
#include "ca/issue/order_checks.h"
#include "ca/issue/rehearsal.h"
#include "ca/issue/store_checks.h"
#include "ca/store/lists.h"
#include "tnlist/base/pem.h"

/* What the orders of one call share. */
struct batch {
    struct authority *authority;
    const struct issuer *issuer;
    struct issuance *issuances;
    struct draft *drafts;
    size_t count;
    enum issue_mode mode;
    int64_t now;
    struct private_key throwaway;
};

static bool is_refused(const struct issuance *issuance)
{
    return issuance->refusal.reason != REASON_NONE;
}

/* A refusal ends one order. Any other failure ends them all. */
static bool keep_refusal(struct issuance *issuance, const struct error *error)
{
    if (reason_is_refusal(error->reason))
        issuance->refusal = *error;
    return is_refused(issuance);
}

static void begin_record(const struct batch *batch, const struct order *order, const struct draft *draft,
                         struct record *record)
{
    const struct issuer *issuer = batch->issuer;

    *record = (struct record){
        .kind = order->kind,
        .issuer_id = issuer->row.id,
        .issuer_generation = issuer->row.generation,
        .parent_id = issuer->row.certificate_id,
        .issued_at = batch->now,
        .not_before = draft->blueprint.not_before,
        .not_after = draft->blueprint.not_after,
        .renews_id = order->renews != NULL ? order->renews->id : 0,
    };
    snprintf(record->serial, sizeof record->serial, "%s", draft->serial_text);
    snprintf(record->issuer_name, sizeof record->issuer_name, "%s", issuer->row.name);
    snprintf(record->holder, sizeof record->holder, "%.*s",
             BYTES_FORMAT(bytes_trim(bytes_of(order->holder != NULL ? order->holder : draft->subject.organization))));
    snprintf(record->x5u, sizeof record->x5u, "%s", draft->x5u);
    snprintf(record->list_url, sizeof record->list_url, "%s", draft->tn_list_url);
    snprintf(record->order_key, sizeof record->order_key, "%s", order->order_key != NULL ? order->order_key : "");
}

/* Step 1, without the store. The draft comes first, so that a refusal's entry can name the holder. */
static bool prepare_all(struct batch *batch, struct error *error)
{
    const struct configuration *configuration = &batch->authority->configuration;

    for (size_t i = 0; i < batch->count; i++) {
        struct issuance *issuance = &batch->issuances[i];
        const struct order *order = &issuance->order;
        bool ok =
            is_refused(issuance) || (draft_make(configuration, batch->issuer, order, batch->now, &batch->drafts[i],
                                                &issuance->warnings, error) &&
                                     order_check(configuration, batch->issuer, order, &issuance->warnings, error));
        begin_record(batch, order, &batch->drafts[i], &issuance->record);
        if (!ok && !keep_refusal(issuance, error))
            return false;
    }
    return true;
}

/* Step 2. Once this is committed, a serial cannot be used twice, whatever happens to the process. */
static bool reserve_all(struct batch *batch, struct error *error)
{
    for (size_t i = 0; i < batch->count; i++)
        if (!is_refused(&batch->issuances[i]) &&
            !records_reserve(batch->authority->store, &batch->issuances[i].record, error))
            return false;
    return true;
}

static bool check_chain_size(const struct issuer *issuer, struct bytes content, struct error *error)
{
    char limit[SIZE_TEXT_SIZE];
    size_t size = content.size;

    for (size_t i = 0; i < issuer->path.count; i++)
        size += issuer->path.items[i].der.size;
    return size <= LIMIT_CHAIN_SIZE * 2 / 3 || /* as PEM it grows by less than half */
           fail(error, REASON_REQUEST_INVALID,
                "the chain would be too large for a verifier's limit of %s; permit fewer values, or use "
                "--rcd-digest-only",
                size_format(LIMIT_CHAIN_SIZE, limit));
}

/* Checking our own signature catches a wrong or faulty key before anything is published. */
static bool sign(const struct issuer *issuer, struct bytes content, struct buffer *der, struct error *error)
{
    const struct public_key *key = issuer->path.count > 0 ? &issuer->path.items[0].key : &issuer->key.public_key;
    struct signed_data data;
    struct bytes fields;

    buffer_truncate(der, 0);
    return key_sign_object(&issuer->key, content, der, error) &&
           (signed_data_read(buffer_bytes(der), &data, &fields) ||
            fail(error, REASON_INTERNAL_ERROR, "the signature is malformed")) &&
           (signed_data_verify(&data, key, error) || fail_as(error, REASON_KEY_ERROR, "the issuer's key is faulty"));
}

static bool store_scope(const struct batch *batch, const struct order *order, struct record *record,
                        struct error *error)
{
    if (order->renews != NULL)
        record->list_id = order->renews->list_id;
    return order->renews != NULL || tn_list_is_empty(order_scope(order)) ||
           lists_add(batch->authority->store, order->scope, order->by_reference ? record->serial : NULL,
                     record->list_url, batch->now, &record->list_id, error);
}

static bool accept(const struct batch *batch, struct issuance *issuance, struct bytes content, struct error *error)
{
    struct record *record = &issuance->record;

    if (!store_scope(batch, &issuance->order, record, error))
        return false;
    if (batch->mode == ISSUE_DRY_RUN)
        return records_complete(batch->authority->store, record, error); /* for later orders to be judged against */
    if (!sign(batch->issuer, content, &record->der, error))
        return false;
    pem_write(&issuance->chain, "CERTIFICATE", buffer_bytes(&record->der));
    path_write_pem(&batch->issuer->path, 1, &issuance->chain);
    return buffer_check(&issuance->chain, error) && records_complete(batch->authority->store, record, error) &&
           journal_issued(batch->authority, batch->issuer, issuance, error) &&
           (issuance->complete == NULL || issuance->complete(issuance->context, record, error));
}

static bool refuse(const struct batch *batch, struct issuance *issuance, struct error *error)
{
    return records_release(batch->authority->store, &issuance->record, error) &&
           journal_refused(batch->authority, batch->issuer, issuance, batch->now, error);
}

/* Step 3, as the store's only writer: what is checked here still holds at the commit. */
static bool decide(struct batch *batch, struct issuance *issuance, const struct draft *draft, struct error *error)
{
    const struct order *order = &issuance->order;
    struct buffer content = {0};

    if (is_refused(issuance))
        return refuse(batch, issuance, error);
    blueprint_write(&draft->blueprint, &content);

    bool ok =
        buffer_check(&content, error) && check_chain_size(batch->issuer, buffer_bytes(&content), error) &&
        store_check_order(batch->authority, batch->issuer, order, &issuance->record, batch->now, &issuance->warnings,
                          error) &&
        rehearse(buffer_bytes(&content), draft, order, batch->issuer, &batch->throwaway, &issuance->record.der, error);
    if (ok)
        ok = accept(batch, issuance, buffer_bytes(&content), error);
    else
        ok = keep_refusal(issuance, error) && refuse(batch, issuance, error);
    buffer_free(&content);
    return ok;
}

static bool decide_all(struct batch *batch, struct error *error)
{
    for (size_t i = 0; i < batch->count; i++)
        if (!decide(batch, &batch->issuances[i], &batch->drafts[i], error))
            return false;
    return true;
}

static bool run(struct batch *batch, struct error *error)
{
    struct store *store = batch->authority->store;

    if (batch->mode == ISSUE_DRY_RUN) {
        bool ok = store_begin(store, STORE_WRITE, error) && reserve_all(batch, error) && decide_all(batch, error);
        store_rollback(store);
        return ok;
    }
    return store_finish(store, store_begin(store, STORE_WRITE, error) && reserve_all(batch, error), error) &&
           store_finish(store, store_begin(store, STORE_WRITE, error) && decide_all(batch, error), error);
}

bool issue_all(struct authority *authority, const struct issuer *issuer, struct issuance *issuances, size_t count,
               enum issue_mode mode, int64_t now, struct error *error)
{
    struct batch batch = {authority, issuer, issuances, calloc(count + 1, sizeof *batch.drafts), count, mode, now, {0}};

    if (batch.drafts == NULL)
        return fail_memory(error);

    bool ok = key_generate((struct key_choice){KEY_P256, 0}, &batch.throwaway, error) && prepare_all(&batch, error) &&
              run(&batch, error);
    for (size_t i = 0; i < count; i++) {
        draft_free(&batch.drafts[i]);
        if (!ok || mode == ISSUE_DRY_RUN || is_refused(&issuances[i])) {
            buffer_free(&issuances[i].record.der);
            buffer_free(&issuances[i].chain);
        }
    }
    key_free(&batch.throwaway);
    free(batch.drafts);
    return ok;
}

bool issue_one(struct authority *authority, const struct issuer *issuer, struct issuance *issuance,
               enum issue_mode mode, int64_t now, struct error *error)
{
    if (!issue_all(authority, issuer, issuance, 1, mode, now, error))
        return false;
    if (is_refused(issuance))
        *error = issuance->refusal;
    return !is_refused(issuance);
}

void issuance_free(struct issuance *issuance)
{
    record_free(&issuance->record);
    buffer_free(&issuance->chain);
    strings_free(&issuance->warnings);
}
