#include "ca/issue/renewal.h"

#include "ca/store/lists.h"

static int64_t same_lifetime(const struct authority *authority, const struct record *record)
{
    int64_t most = configuration_policy(&authority->configuration, record->issuer_name)->max_signer_lifetime;
    int64_t lifetime = record->not_after - record->issued_at;

    return record->kind == KIND_SIGNER && most > 0 && lifetime > most ? most : lifetime;
}

bool renewal_order(struct authority *authority, struct renewal *renewal, struct order *order, struct error *error)
{
    const struct record *record = &renewal->record;
    const struct certificate *certificate = &renewal->certificate;

    if (record->der.size == 0)
        return fail(error, REASON_NOT_FOUND, "the store has no certificate under serial %s to renew", record->serial);
    if (!certificate_parse(buffer_bytes(&record->der), &renewal->certificate, error))
        return false;
    order->kind = record->kind;
    order->key = &certificate->key;
    order->holder = record->holder;
    order->by_reference = record->list_url[0] != '\0';
    order->scope = order->by_reference ? &renewal->scope : &certificate->tn_list;
    order->constraints = &certificate->constraints;
    order->dns_names = &certificate->dns_names;
    order->has_path_length = certificate->has_path_length;
    order->path_length = certificate->path_length;
    order->renews = record;
    order->renewed = certificate;
    if (order->vouch == NULL && record->vouch[0] != '\0')
        order->vouch = record->vouch;
    if (order->lifetime == 0)
        order->lifetime = same_lifetime(authority, record);
    return !order->by_reference || lists_read(authority->store, record->list_id, NULL, &renewal->scope, error);
}

void renewal_free(struct renewal *renewal)
{
    tn_list_free(&renewal->scope);
    certificate_free(&renewal->certificate);
    record_free(&renewal->record);
}
