#include "ca/revoke/crl_writer.h"

#include <inttypes.h>

#include "ca/audit/entry.h"
#include "ca/store/crls.h"
#include "policy/x509/oid.h"
#include "tnlist/base/encoding.h"
#include "tnlist/base/timestamp.h"

enum {
    CRL_VERSION_2 = 1,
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

    if (serial.size > 0 && serial.data[0] >= '8') /* an imported root's may need the byte that keeps it positive */
        buffer_append_byte(der, 0);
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
        .number = last->number >= now * CRL_NUMBERS_PER_SECOND ? last->number + 1 : now * CRL_NUMBERS_PER_SECOND,
        .this_update = now,
        .next_update = now + (issuer_is_root(issuer) ? policy->root_crl_lifetime : policy->crl_lifetime),
    };
}

static bool record_crl(struct authority *authority, const struct issuer *issuer, const struct crl_row *row,
                       struct bytes der, int64_t entry_count, int64_t now, struct error *error)
{
    struct audit_entry entry;
    char sha256[SHA256_TEXT_SIZE];

    if (!crypto_sha256_text(der, sha256, error) || !crls_replace(authority->store, issuer->row.id, row, der, error) ||
        !audit_begin(authority, "crl", now, &entry, error))
        return false;
    json_write_text(&entry.json, "issuer", issuer->label);
    json_write_integer(&entry.json, "number", row->number);
    json_write_time(&entry.json, "next_update", row->next_update);
    json_write_integer(&entry.json, "entries", entry_count);
    json_write_text(&entry.json, "sha256", sha256);
    return audit_end(authority, &entry, true, error);
}

/*
 * Section 3.3: an entry stays until one CRL from after the certificate's expiry has listed it. The last one's date
 * counts only if it has come: a clock that ran ahead must not make live certificates look expired.
 */
static bool compose(struct authority *authority, const struct issuer *issuer, const struct crl_row *last,
                    const struct crl_row *row, struct buffer *content, int64_t *entry_count, struct error *error)
{
    int64_t since = last->this_update < row->this_update ? last->this_update : row->this_update;
    struct entries entries = {0};
    bool ok = crls_each_revocation(authority->store, issuer->row.id, since, write_entry, &entries, error) &&
              buffer_check(&entries.der, error);

    write_content(&issuer->path.items[0], row, buffer_bytes(&entries.der), content);
    *entry_count = entries.count;
    buffer_free(&entries.der);
    return ok && buffer_check(content, error);
}

static bool compose_next(struct authority *authority, const struct issuer *issuer, int64_t above, int64_t now,
                         struct crl_row *row, struct buffer *content, int64_t *entry_count, struct error *error)
{
    struct crl_row last;

    if (!crls_read(authority->store, issuer->row.id, &last, NULL, error))
        return false;
    if (last.number < above)
        last.number = above;
    *row = next_row(authority, issuer, &last, now);
    return compose(authority, issuer, &last, row, content, entry_count, error);
}

/* A faulty key must not replace a good CRL with one that verifiers ignore. */
static bool check_own_signature(const struct issuer *issuer, struct bytes der, struct error *error)
{
    struct signed_data data;
    struct bytes fields;

    if (!signed_data_read(der, &data, &fields))
        return fail(error, REASON_INTERNAL_ERROR, "the CRL's signature is malformed");
    return signed_data_verify(&data, &issuer->path.items[0].key, error) ||
           fail_as(error, REASON_KEY_ERROR, "the key of issuer \"%s\" is faulty", issuer->label);
}

bool crl_sign_above(struct authority *authority, const struct issuer *issuer, int64_t number, int64_t now,
                    struct error *error)
{
    struct buffer content = {0};
    struct buffer der = {0};
    struct crl_row row;
    int64_t entry_count;
    bool ok = compose_next(authority, issuer, number, now, &row, &content, &entry_count, error) &&
              key_sign_object(&issuer->key, buffer_bytes(&content), &der, error) &&
              check_own_signature(issuer, buffer_bytes(&der), error) &&
              record_crl(authority, issuer, &row, buffer_bytes(&der), entry_count, now, error);

    buffer_free(&der);
    buffer_free(&content);
    return ok;
}

bool crl_sign_next(struct authority *authority, const struct issuer *issuer, int64_t now, struct error *error)
{
    return crl_sign_above(authority, issuer, 0, now, error);
}

int64_t crl_number_of(const struct crl *crl)
{
    int64_t number = 0;

    for (size_t i = 0; i < crl->number.size; i++) {
        if (number > INT64_MAX / 256)
            return INT64_MAX;
        number = number * 256 + crl->number.data[i];
    }
    return number;
}

bool crl_check_signer(const struct issuer *issuer, struct error *error)
{
    return issuer_signs_crls(issuer) ||
           fail(
               error, REASON_ISSUER_UNFIT,
               "issuer \"%s\" signs no CRL: its certificate lacks cRLSign (RFC 5280 section 4.2.1.3). Under SHAKEN the "
               "policy administrator signs it, and `stirca revoke --out` exports what to report",
               issuer->label);
}

bool crl_prepare(struct authority *authority, const struct issuer *issuer, int64_t now, struct buffer *content,
                 struct error *error)
{
    struct crl_row row;
    int64_t entry_count;

    return crl_check_signer(issuer, error) &&
           compose_next(authority, issuer, 0, now, &row, content, &entry_count, error);
}

/* Parsing it keeps a root's key from being tricked into signing a certificate. */
bool crl_sign_prepared(const struct private_key *key, struct bytes content, struct buffer *der, struct crl *crl,
                       struct error *error)
{
    *crl = (struct crl){0};
    return key_sign_object(key, content, der, error) &&
           (crl_parse(buffer_bytes(der), crl, error) ||
            fail_as(error, REASON_INPUT_INVALID, "it is not what `stirca crl prepare` writes"));
}

static bool read_row(const struct crl *crl, const struct crl_row *last, int64_t now, struct crl_row *row,
                     struct error *error)
{
    char when[TIMESTAMP_TEXT_SIZE];

    *row = (struct crl_row){crl_number_of(crl), crl->this_update, crl->next_update, false};
    if (row->number <= last->number)
        return fail(error, REASON_REQUEST_INVALID,
                    "its number is not above the current CRL's, %" PRId64 " (RFC 5280 section 5.2.3)", last->number);
    if (row->this_update > now + CRL_CLOCK_TOLERANCE)
        return fail(error, REASON_REQUEST_INVALID, "it is dated %s, which has not come yet; check the clock",
                    timestamp_format(row->this_update, when));
    return row->next_update > now ||
           fail(error, REASON_REQUEST_INVALID, "it lapsed at %s", timestamp_format(row->next_update, when));
}

/* It must be, byte for byte, what would be signed now with its number and dates. */
bool crl_import(struct authority *authority, const struct issuer *issuer, const struct crl *crl, int64_t now,
                struct error *error)
{
    struct buffer content = {0};
    struct buffer der = {0};
    struct crl_row last;
    struct crl_row row;
    int64_t entry_count;
    size_t object = der_open(&der, DER_SEQUENCE);

    buffer_append(&der, crl->signed_data.content);
    signature_algorithm_write(&der, signature_algorithm_for(&issuer->path.items[0].key));
    der_write_whole_bits(&der, crl->signed_data.signature);
    der_close(&der, object);

    bool ok =
        buffer_check(&der, error) && crl_check_signer(issuer, error) &&
        (check_own_signature(issuer, buffer_bytes(&der), error) ||
         (error->reason != REASON_OUT_OF_MEMORY &&
          fail(error, REASON_SIGNATURE_INVALID, "the key of issuer \"%s\" did not sign it", issuer->label))) &&
        crls_read(authority->store, issuer->row.id, &last, NULL, error) && read_row(crl, &last, now, &row, error) &&
        compose(authority, issuer, &last, &row, &content, &entry_count, error) &&
        (bytes_equal(buffer_bytes(&content), crl->signed_data.content) ||
         fail(error, REASON_REQUEST_INVALID,
              "it does not list the revocations that the store has now; begin again with `stirca crl prepare`")) &&
        record_crl(authority, issuer, &row, buffer_bytes(&der), entry_count, now, error);
    buffer_free(&der);
    buffer_free(&content);
    return ok;
}
