#include "ca/issue/journal.h"

#include "ca/audit/entry.h"

static void write_if_given(struct buffer *json, const char *key, const char *text)
{
    if (text != NULL && *text != '\0')
        json_write_text(json, key, text);
}

static void write_order(struct buffer *json, const struct issuer *issuer, const struct issuance *issuance)
{
    const struct order *order = &issuance->order;

    json_write_text(json, "kind", certificate_kind_names[order->kind]);
    write_if_given(json, "issuer", issuer->label);
    write_if_given(json, "holder", issuance->record.holder);
    write_if_given(json, "vouch", order->vouch);
    write_if_given(json, "renews", order->renews != NULL ? order->renews->serial : NULL);
    if (order->allow_overlap)
        json_write_boolean(json, "allow_overlap", true);
}

static bool write_brand(struct authority *authority, struct audit_entry *entry, const struct brand *brand,
                        struct error *error)
{
    bool ok = true;

    json_begin_object(&entry->json, NULL);
    json_write_text(&entry->json, "rcd", buffer_text(&brand->rcd));
    json_write_text(&entry->json, "rcdi", buffer_text(&brand->rcdi));
    json_begin_array(&entry->json, "content");
    for (size_t i = 0; ok && i < brand->content_count; i++) {
        json_begin_object(&entry->json, NULL);
        json_write_text(&entry->json, "url", brand->contents[i].url);
        ok = audit_attach(authority, entry, buffer_bytes(&brand->contents[i].body), error);
        json_end_object(&entry->json);
    }
    json_end_array(&entry->json);
    json_end_object(&entry->json);
    return ok;
}

static bool write_brands(struct authority *authority, struct audit_entry *entry, const struct order *order,
                         struct error *error)
{
    bool ok = true;

    if (order->brand_count == 0)
        return true;
    json_begin_array(&entry->json, "brands");
    for (size_t i = 0; ok && i < order->brand_count; i++)
        ok = write_brand(authority, entry, &order->brands[i], error);
    json_end_array(&entry->json);
    return ok;
}

bool journal_issued(struct authority *authority, const struct issuer *issuer, const struct issuance *issuance,
                    struct error *error)
{
    const struct record *record = &issuance->record;
    const struct order *order = &issuance->order;
    struct audit_entry entry;

    if (!audit_begin(authority, "issue", record->issued_at, &entry, error))
        return false;
    json_write_text(&entry.json, "serial", record->serial);
    write_order(&entry.json, issuer, issuance);
    if (order->vouch != NULL && record->vouch[0] == '\0')
        json_write_boolean(&entry.json, "vouch_unneeded", true);
    json_write_time(&entry.json, "not_after", record->not_after);
    write_if_given(&entry.json, "x5u", record->x5u);
    write_if_given(&entry.json, "tnlist_url", record->list_url);
    write_if_given(&entry.json, "order_key", record->order_key);
    audit_write_certificate(&entry, buffer_bytes(&record->der));

    bool ok = (record->list_id == 0 || audit_write_list(authority, &entry, "scope", order->scope, error)) &&
              write_brands(authority, &entry, order, error);
    return audit_end(authority, &entry, ok, error);
}

bool journal_refused(struct authority *authority, const struct issuer *issuer, const struct issuance *issuance,
                     int64_t now, struct error *error)
{
    struct audit_entry entry;

    if (!audit_begin_refusal(authority, "issue", &issuance->refusal, now, &entry, error))
        return false;
    write_order(&entry.json, issuer, issuance);
    audit_write_list_summary(&entry, "scope", order_scope(&issuance->order));
    return audit_end(authority, &entry, true, error);
}
