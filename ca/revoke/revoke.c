#include "ca/revoke/revoke.h"

#include <inttypes.h>
#include <stdlib.h>

#include "ca/audit/entry.h"
#include "ca/revoke/crl_refresh.h"

/* Without its certificate, a serial is whatever the revocation says. */
static bool may_be_ca(const struct record *record)
{
    return record->kind == KIND_ROOT || record->kind == KIND_CA || record->der.size == 0;
}

static bool check_revocable(const struct record *record, enum crl_reason reason, struct error *error)
{
    if (record->der.size == 0 && record->revoked_at == 0)
        return fail(error, REASON_REQUEST_INVALID,
                    "serial %s is only reserved: no certificate left the CA under it, so there is none to revoke",
                    record->serial);
    return reason != CRL_REASON_CA_COMPROMISE || may_be_ca(record) ||
           fail(
               error, REASON_REQUEST_INVALID,
               "cACompromise is for a CA's certificate, and %s is not one (RFC 5280 section 5.3.1); give keyCompromise",
               record->serial);
}

static bool log_revocation(struct authority *authority, const struct record *record, int64_t now, struct error *error)
{
    struct audit_entry entry;
    char label[ISSUER_LABEL_SIZE];

    if (!audit_begin(authority, "revoke", now, &entry, error))
        return false;
    json_write_text(&entry.json, "serial", record->serial);
    if (record->issuer_id != 0)
        json_write_text(&entry.json, "issuer", issuer_label(record->issuer_name, record->issuer_generation, label));
    json_write_text(&entry.json, "reason", crl_reason_name((enum crl_reason)record->revocation_reason));
    json_write_time(&entry.json, "revoked_at", record->revoked_at);
    json_write_text(&entry.json, "key_id", record->key_id);
    return audit_end(authority, &entry, true, error);
}

static bool apply(struct authority *authority, struct record *record, struct revocation revocation, int64_t now,
                  struct record_ids *changed, struct error *error)
{
    bool is_first = record->revoked_at == 0;
    bool is_earlier = is_first || revocation.time < record->revoked_at;
    bool is_graver = is_first || (revocation_reason_is_compromise(revocation.reason) &&
                                  !revocation_reason_is_compromise(record->revocation_reason));

    if (!is_earlier && !is_graver)
        return true;
    if (is_earlier)
        record->revoked_at = revocation.time;
    if (is_graver)
        record->revocation_reason = revocation.reason == CRL_REASON_CA_COMPROMISE && !may_be_ca(record)
                                        ? CRL_REASON_KEY_COMPROMISE
                                        : revocation.reason;
    return revocations_store(authority->store, record, error) && log_revocation(authority, record, now, error) &&
           (changed == NULL || record_ids_add(changed, record->id, error));
}

static bool log_compromise(struct authority *authority, const char *key_id, int64_t now, struct error *error)
{
    struct audit_entry entry;

    if (!audit_begin(authority, "compromise", now, &entry, error))
        return false;
    json_write_text(&entry.json, "key_id", key_id);
    return audit_end(authority, &entry, true, error);
}

bool revoke_key(struct authority *authority, const char *key_id, struct revocation revocation, int64_t now,
                struct record_ids *changed, struct error *error)
{
    struct record_ids ids = {0};
    struct record record = {0};
    bool is_newly_barred = false;
    bool ok = revocation_reason_check(revocation.reason, error) &&
              revocations_find_by_key(authority->store, key_id, now, &ids, error);

    for (size_t i = 0; ok && i < ids.count; i++)
        ok = records_get(authority->store, ids.items[i], &record, error) &&
             apply(authority, &record, revocation, now, changed, error);
    ok = ok &&
         (!revocation_reason_is_compromise(revocation.reason) ||
          revocations_bar_key(authority->store, key_id, revocation.time, &is_newly_barred, error)) &&
         (!is_newly_barred || log_compromise(authority, key_id, now, error));
    record_free(&record);
    free(ids.items);
    return ok;
}

bool revoke_record(struct authority *authority, int64_t id, struct revocation revocation, int64_t now,
                   struct record_ids *changed, struct error *error)
{
    struct record record = {0};
    bool is_barred = false;
    bool ok = revocation_reason_check(revocation.reason, error) && records_get(authority->store, id, &record, error) &&
              check_revocable(&record, revocation.reason, error) &&
              apply(authority, &record, revocation, now, changed, error);

    /* The other certificates of a key that is barred were revoked when that was done. */
    if (ok && revocation_reason_is_compromise(revocation.reason) && record.der.size > 0)
        ok = records_key_is_compromised(authority->store, record.key_id, &is_barred, error) &&
             (is_barred || revoke_key(authority, record.key_id, revocation, now, changed, error));
    record_free(&record);
    return ok;
}

bool revoke_serial(struct authority *authority, const struct issuer *issuer, struct bytes serial,
                   struct revocation revocation, int64_t now, int64_t *id, struct record_ids *changed,
                   struct error *error)
{
    struct record record = {0};
    char text[SERIAL_TEXT_SIZE];

    serial_format(serial, text);
    if (serial.size == 0 || serial.size * 2 >= SERIAL_TEXT_SIZE || serial.data[0] >= 0x80)
        return fail(error, REASON_REQUEST_INVALID, "serial %s is negative or too long (RFC 5280 section 4.1.2.2)",
                    text);

    bool ok = revocation_reason_check(revocation.reason, error) &&
              revocations_claim_serial(authority->store, &issuer->row, text, &record, error) &&
              (record.der.size > 0 ? revoke_record(authority, record.id, revocation, now, changed, error)
                                   : apply(authority, &record, revocation, now, changed, error));
    *id = record.id;
    record_free(&record);
    return ok;
}

struct publishing {
    struct authority *authority;
    struct keyring keyring;
    int64_t now;
    struct strings *warnings;
};

static bool publish(void *context, struct issuer *issuer, const struct crl_row *crl, struct error *error)
{
    struct publishing *publishing = context;

    if (!crl->outdated || crl_refresh(publishing->authority, issuer, &publishing->keyring, publishing->now, error))
        return true;

    struct error cause = *error;
    return cause.reason != REASON_OUT_OF_MEMORY &&
           add_warning(publishing->warnings, error,
                       "verifiers do not see the latest revocations of issuer \"%s\" until `stirca crl --issuer "
                       "%s.%" PRId64 "` has signed its CRL: %s",
                       issuer->label, issuer->row.name, issuer->row.generation, cause.message);
}

bool revoke_publish(struct authority *authority, const struct password_source *passwords, const char *key_location,
                    int64_t now, struct strings *warnings, struct error *error)
{
    struct publishing publishing = {authority, {.passwords = passwords, .location = key_location}, now, warnings};
    bool ok = crl_each_issuer(authority, publish, &publishing, error);

    keyring_free(&publishing.keyring);
    return ok;
}
