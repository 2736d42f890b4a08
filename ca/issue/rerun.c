#include "ca/issue/rerun.h"

#include "ca/store/holders.h"
#include "ca/store/revocations.h"
#include "policy/json/write.h"
#include "tnlist/base/crypto.h"
#include "tnlist/codec.h"

/* Stored keys outlast releases, so these members and their order must stay. */
bool rerun_order_key(const struct issuer *issuer, const struct order *order, char key[SHA256_TEXT_SIZE],
                     struct error *error)
{
    struct buffer text = {0};

    json_begin_array(&text, NULL);
    json_write_text(&text, NULL, issuer->row.name);
    json_write_text(&text, NULL, certificate_kind_names[order->kind]);
    json_write_hex(&text, NULL, order_public_key(order)->bits);
    json_write_hex(&text, NULL, order->request != NULL ? order->request->subject.der : (struct bytes){0});
    json_write_text(&text, NULL, order->organization);
    json_write_text(&text, NULL, order->country);
    json_write_text(&text, NULL, order->holder);
    json_write_boolean(&text, NULL, order->by_reference);
    json_write_integer(&text, NULL, order->lifetime);
    json_write_integer(&text, NULL, order->has_path_length ? (int64_t)order->path_length : -1);
    json_write_strings(&text, NULL, order_dns_names(order));
    json_end_array(&text);
    if (!constraints_are_empty(order_constraints(order)))
        constraints_encode(order->constraints, &text);

    bool ok = (tn_list_is_empty(order_scope(order)) || tn_list_encode(order->scope, &text, error)) &&
              buffer_check(&text, error) && crypto_sha256_text(buffer_bytes(&text), key, error);
    buffer_free(&text);
    return ok;
}

/* Expired, or below a revoked CA: the order is open again. */
static bool has_lapsed(struct store *store, const struct record *record, int64_t now, bool *is_lapsed,
                       struct error *error)
{
    struct record revoked = {0};
    bool is_expired = now > record->not_after;
    bool ok = is_expired || revocations_find_on_path(store, record->parent_id, &revoked, error);

    *is_lapsed = is_expired || revoked.id != 0;
    record_free(&revoked);
    return ok;
}

bool rerun_find(struct authority *authority, const char *order_key, int64_t now, struct record *record,
                struct buffer *chain, struct error *error)
{
    bool is_lapsed;

    if (!holders_find_by_order(authority->store, order_key, 0, now, record, error) ||
        !has_lapsed(authority->store, record, now, &is_lapsed, error))
        return false;
    if (record->revoked_at != 0)
        return fail(error, REASON_CERTIFICATE_REVOKED,
                    "this row was issued as %s, which has been revoked; to issue it again, use a new key, or "
                    "`stirca delegate` without --batch",
                    record->serial);
    if (is_lapsed) {
        record_free(record);
        return true;
    }
    return record_write_chain(authority->store, record, chain, error);
}

bool rerun_check_alone(void *authority, const struct record *record, struct error *error)
{
    struct store *store = ((struct authority *)authority)->store;
    struct record other = {0};
    bool is_lapsed;
    bool ok = holders_find_by_order(store, record->order_key, record->id, record->issued_at, &other, error) &&
              has_lapsed(store, &other, record->issued_at, &is_lapsed, error) &&
              (is_lapsed || fail(error, REASON_STORE_ERROR,
                                 "another run of this batch has just issued %s; let it finish, then run this one again",
                                 other.serial));

    record_free(&other);
    return ok;
}
