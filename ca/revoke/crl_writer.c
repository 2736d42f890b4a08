#include "ca/revoke/crl_writer.h"

#include "ca/audit/entry.h"
#include "ca/store/crls.h"
#include "policy/x509/oid.h"
#include "tnlist/base/encoding.h"

enum {
    CRL_VERSION_2 = 1,
    NUMBERS_PER_SECOND = 1000,
};

struct entries {
    struct buffer der;
    int64_t count;
};

static bool write_entry(void *context, struct bytes serial, int64_t revoked_at, int64_t reason, struct error *error)
{
    struct entries *entries = context;
    struct buffer *der = &entries->der;
    size_t entry = der_open(der, DER_SEQUENCE);
    size_t integer = der_open(der, DER_INTEGER);

    /* Our serials have their highest bit clear, so their digits are the INTEGER's content. */
    if (!hex_decode(der, serial))
        return fail(error, REASON_STORE_ERROR, "the store has the malformed serial \"%.*s\"", BYTES_FORMAT(serial));
    der_close(der, integer);
    der_write_time(der, revoked_at);
    if (reason != 0) { /* section 5.3.1: "unspecified" is left out */
        size_t extensions = der_open(der, DER_SEQUENCE);
        struct extension_mark mark = extension_open(der, OID_REASON_CODE, false);
        der_write_unsigned(der, DER_ENUMERATED, (uint64_t)reason);
        extension_close(der, mark);
        der_close(der, extensions);
    }
    der_close(der, entry);
    entries->count++;
    return true;
}

static void write_content(const struct certificate *signer, const struct crl_row *row, struct bytes entries,
                          struct buffer *der)
{
    size_t fields = der_open(der, DER_SEQUENCE);

    der_write_unsigned(der, DER_INTEGER, CRL_VERSION_2);
    signature_algorithm_write(der, signature_algorithm_for(&signer->key));
    buffer_append(der, signer->subject.der);
    der_write_time(der, row->this_update);
    der_write_time(der, row->next_update);
    if (entries.size > 0)
        der_write(der, DER_SEQUENCE, entries);

    size_t tagged = der_open(der, DER_CONSTRUCTED(0));
    size_t extensions = der_open(der, DER_SEQUENCE);
    struct extension_mark mark = extension_open(der, OID_AUTHORITY_KEY_IDENTIFIER, false);
    size_t identifier = der_open(der, DER_SEQUENCE);
    der_write(der, DER_PRIMITIVE(0), signer->subject_key_id);
    der_close(der, identifier);
    extension_close(der, mark);
    mark = extension_open(der, OID_CRL_NUMBER, false);
    der_write_unsigned(der, DER_INTEGER, (uint64_t)row->number);
    extension_close(der, mark);
    der_close(der, extensions);
    der_close(der, tagged);
    der_close(der, fields);
}

/* The number follows the clock as well as the last one, so that it rises even in a store restored from a backup. */
static struct crl_row next_row(const struct authority *authority, const struct issuer *issuer,
                               const struct crl_row *last, int64_t now)
{
    const struct issuer_policy *policy = configuration_policy(&authority->configuration, issuer->row.name);

    return (struct crl_row){
        .number = last->number >= now * NUMBERS_PER_SECOND ? last->number + 1 : now * NUMBERS_PER_SECOND,
        .this_update = now,
        .next_update = now + (issuer_is_root(issuer) ? policy->root_crl_lifetime : policy->crl_lifetime),
    };
}

static bool record_crl(struct authority *authority, const struct issuer *issuer, const struct crl_row *row,
                       struct bytes der, int64_t entry_count, struct error *error)
{
    struct audit_entry entry;
    char sha256[SHA256_TEXT_SIZE];

    if (!crypto_sha256_text(der, sha256, error) || !crls_replace(authority->store, issuer->row.id, row, der, error) ||
        !audit_begin(authority, "crl", row->this_update, &entry, error))
        return false;
    json_write_text(&entry.json, "issuer", issuer->label);
    json_write_integer(&entry.json, "number", row->number);
    json_write_time(&entry.json, "next_update", row->next_update);
    json_write_integer(&entry.json, "entries", entry_count);
    json_write_text(&entry.json, "sha256", sha256);
    return audit_end(authority, &entry, true, error);
}

bool crl_sign_next(struct authority *authority, const struct issuer *issuer, int64_t now, struct error *error)
{
    struct entries entries = {0};
    struct buffer content = {0};
    struct buffer der = {0};
    struct crl_row last;

    if (!crls_read(authority->store, issuer->row.id, &last, NULL, error))
        return false;

    /* Section 3.3: an entry stays until one CRL from after the certificate's expiry has listed it. */
    struct crl_row row = next_row(authority, issuer, &last, now);
    bool ok = crls_each_revocation(authority->store, issuer->row.id, last.this_update, write_entry, &entries, error) &&
              buffer_check(&entries.der, error);
    write_content(&issuer->path.items[0], &row, buffer_bytes(&entries.der), &content);
    ok = ok && buffer_check(&content, error) && key_sign_object(&issuer->key, buffer_bytes(&content), &der, error) &&
         record_crl(authority, issuer, &row, buffer_bytes(&der), entries.count, error);
    buffer_free(&der);
    buffer_free(&content);
    buffer_free(&entries.der);
    return ok;
}
