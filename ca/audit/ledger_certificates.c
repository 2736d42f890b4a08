/* Certificates, their revocations, and barred keys. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "ca/audit/ledger.h"
#include "ca/store/census.h"
#include "ca/store/revocations.h"
#include "policy/x509/crl.h"
#include "tnlist/base/timestamp.h"

struct comparison {
    const char *name;
    bool agrees;
};

static bool check_columns(const struct record *record, const struct comparison *columns, size_t count,
                          struct error *error)
{
    for (size_t i = 0; i < count; i++)
        if (!columns[i].agrees)
            return fail_log(error, "the store disagrees about certificate %s: its %s was changed", record->serial,
                            columns[i].name);
    return true;
}

static bool says(const struct logged *entry, const char *key, const char *text)
{
    return strcmp(logged_text(entry, key), text) == 0;
}

/* What an issued certificate and an imported one have in common. */
static bool check_content(const struct logged *entry, const struct certificate *certificate,
                          const struct record *record, struct error *error)
{
    char key_id[SHA256_TEXT_SIZE];

    if (!record_key_id(&certificate->key, key_id, error))
        return false;

    const struct comparison columns[] = {
        {"content", bytes_equal(buffer_bytes(&record->der), certificate->der)},
        {"serial", says(entry, "serial", record->serial)},
        {"holder", says(entry, "holder", record->holder)},
        {"time of issue", record->issued_at == entry->time},
        {"validity", record->not_before == certificate->not_before && record->not_after == certificate->not_after},
        {"key", strcmp(record->key_id, key_id) == 0},
        {"x5u", says(entry, "x5u", record->x5u)},
        {"TN list URL", says(entry, "tnlist_url", record->list_url)},
        {"vouch",
         logged_boolean(entry, "vouch_unneeded") ? *record->vouch == '\0' : says(entry, "vouch", record->vouch)},
    };
    return check_columns(record, columns, COUNT_OF(columns), error);
}

static bool find_record(struct store *store, const char *serial, struct record *record, struct error *error)
{
    return records_find(store, serial, record, error) ||
           (error->reason == REASON_NOT_FOUND && fail_log(error, "the store lacks certificate %s", serial));
}

/* A root is its own issuer, and has no parent. */
static bool check_issued(struct store *store, const struct logged *entry, const struct certificate *certificate,
                         const struct record *record, const struct record *renewed, struct error *error)
{
    bool is_self_signed = says(entry, "issuer", "");
    struct issuer_row issuer;
    char label[ISSUER_LABEL_SIZE];
    char terms_id[SHA256_TEXT_SIZE];

    if (!record_terms_id(record->kind, &certificate->constraints, terms_id, error) ||
        !issuers_find_by_certificate(store, is_self_signed ? record->id : record->parent_id, &issuer, error))
        return false;

    const struct comparison columns[] = {
        {"kind", says(entry, "kind", certificate_kind_names[record->kind])},
        {"issuer", record->issuer_id == issuer.id &&
                       (is_self_signed ? record->parent_id == 0
                                       : says(entry, "issuer", issuer_label(issuer.name, issuer.generation, label)))},
        {"digest of the claim constraints", strcmp(record->terms_id, terms_id) == 0},
        {"predecessor", record->renews_id == renewed->id},
        {"TN list", renewed->id != 0 ? record->list_id == renewed->list_id
                                     : (record->list_id != 0) == json_has(entry->json, "scope")},
    };
    return check_columns(record, columns, COUNT_OF(columns), error);
}

static bool follow_issue(struct ledger *ledger, const struct logged *entry, struct error *error)
{
    struct certificate certificate;
    struct record record = {0};
    struct record renewed = {0};
    struct fact fact;

    fact_name(&fact, "certificate %s", logged_text(entry, "serial"));

    bool ok =
        logged_certificate(entry, &certificate, error) &&
        find_record(ledger->store, logged_text(entry, "serial"), &record, error) &&
        (says(entry, "renews", "") || find_record(ledger->store, logged_text(entry, "renews"), &renewed, error)) &&
        check_content(entry, &certificate, &record, error) &&
        check_issued(ledger->store, entry, &certificate, &record, &renewed, error) &&
        (record.list_id == renewed.list_id || ledger_follow_new_list(ledger, entry, record.list_id, error)) &&
        ledger_expect(ledger, entry, &fact, error);
    certificate_free(&certificate);
    record_free(&record);
    record_free(&renewed);
    return ok;
}

/* A path is imported from the top down, so only its first certificate can be without a parent. */
static bool check_imported(const struct ledger *ledger, const struct logged *entry, const struct record *record,
                           struct error *error)
{
    struct chain path = {0};
    int64_t ids[LIMIT_PATH_LENGTH];
    struct error unverified = {0};
    bool ok = records_path(ledger->store, record->id, &path, ids, error) || logged_blame("its path", error);

    if (ok) {
        const struct certificate *certificate = &path.items[0];
        const struct comparison columns[] = {
            {"kind", record->kind == (name_equal(&certificate->issuer, &certificate->subject) ? KIND_ROOT : KIND_CA)},
            {"TN list", record->list_id == 0},
            {"issuer", path.count > 1 ? signed_data_verify(&certificate->signed_data, &path.items[1].key, &unverified)
                                      : ledger->last_import_sequence != entry->head.sequence - 1},
        };
        ok = unverified.reason == REASON_OUT_OF_MEMORY ? fail_memory(error)
                                                       : check_columns(record, columns, COUNT_OF(columns), error);
    }
    chain_free(&path);
    return ok;
}

/* Other CAs' serials need not be unique, so these go by their order. */
static void name_import(struct fact *fact, int64_t id, const char *serial)
{
    fact_name(fact, "imported certificate %s (record %" PRId64 ")", serial, id);
}

static bool follow_import(struct ledger *ledger, const struct logged *entry, struct error *error)
{
    struct certificate certificate;
    struct record record = {0};
    struct fact fact;
    bool ok = logged_certificate(entry, &certificate, error) &&
              census_next_import(ledger->store, ledger->last_import_id, &record, error) &&
              (record.id != 0 || fail_log(error, "the store lacks certificate %s", logged_text(entry, "serial"))) &&
              check_content(entry, &certificate, &record, error) && check_imported(ledger, entry, &record, error);

    name_import(&fact, record.id, record.serial);
    ledger->last_import_id = record.id;
    ledger->last_import_sequence = entry->head.sequence;
    certificate_free(&certificate);
    record_free(&record);
    return ok && ledger_expect(ledger, entry, &fact, error);
}

/* `import_id` is 0 for a serial of our own. */
static void name_revocation(struct fact *fact, const char *serial, int64_t import_id)
{
    if (import_id != 0)
        fact_name(fact, "the revocation of imported certificate %s (record %" PRId64 ")", serial, import_id);
    else
        fact_name(fact, "the revocation of certificate %s", serial);
}

/* The issuer counts because nothing else ties a serial without its certificate to a CRL. */
static void describe_revocation(struct fact *fact, const char *reason, const char *time, const char *issuer)
{
    fact_describe(fact, "%s at %s%s%s", reason != NULL ? reason : "an unknown reason", time,
                  *issuer != '\0' ? " under issuer " : "", issuer);
}

static const struct note *state_logged_revocation(const struct ledger *ledger, const struct logged *entry,
                                                  int64_t import_id, struct fact *fact)
{
    name_revocation(fact, logged_text(entry, "serial"), import_id);
    describe_revocation(fact, logged_text(entry, "reason"), logged_text(entry, "revoked_at"),
                        logged_text(entry, "issuer"));
    return notes_find(&ledger->facts, fact->thing);
}

/*
 * Another CA's certificate has a record for each path that it was imported in, and each record gets an entry. So an
 * entry is about the first that is not yet revoked, or else the first for which it is news.
 */
static bool follow_revocation(struct ledger *ledger, const struct logged *entry, struct error *error)
{
    struct record_ids copies = {0};
    struct fact fact;
    int64_t chosen = 0;
    bool ok = revocations_find_imported(ledger->store, logged_text(entry, "key_id"), logged_text(entry, "serial"),
                                        &copies, error);

    for (size_t i = 0, best = 0; ok && i < copies.count && copies.items[i] <= ledger->last_import_id; i++) {
        const struct note *before = state_logged_revocation(ledger, entry, copies.items[i], &fact);
        size_t fit = before == NULL ? 3 : strcmp(before->text, fact.state) != 0 ? 2 : 1;
        if (fit > best) {
            best = fit;
            chosen = copies.items[i];
        }
    }
    free(copies.items);
    state_logged_revocation(ledger, entry, chosen, &fact);
    return ok && ledger_expect(ledger, entry, &fact, error);
}

static const struct fact *state_bar(struct fact *fact, const char *key_id)
{
    fact_name(fact, "the bar on key %s", key_id);
    return fact;
}

bool ledger_follow_certificates(struct ledger *ledger, const struct logged *entry, struct error *error)
{
    struct fact fact;

    if (logged_is(entry, "issue"))
        return follow_issue(ledger, entry, error);
    if (logged_is(entry, "import"))
        return follow_import(ledger, entry, error);
    if (logged_is(entry, "revoke"))
        return follow_revocation(ledger, entry, error);
    return !logged_is(entry, "compromise") ||
           ledger_expect(ledger, entry, state_bar(&fact, logged_text(entry, "key_id")), error);
}

static bool observe_record(void *ledger, const struct record *record, struct error *error)
{
    struct fact fact;
    char time[TIMESTAMP_TEXT_SIZE];
    char label[ISSUER_LABEL_SIZE];
    bool is_pending = record->der.size == 0 && record->list_id == 0 && record->not_after == 0;

    if (record->imported)
        name_import(&fact, record->id, record->serial);
    else
        fact_name(&fact, "certificate %s", record->serial);
    if (!is_pending && !ledger_observe(ledger, &fact, error))
        return false;
    if (record->revoked_at == 0)
        return true;
    name_revocation(&fact, record->serial, record->imported ? record->id : 0);
    describe_revocation(
        &fact, crl_reason_name((enum crl_reason)record->revocation_reason), timestamp_format(record->revoked_at, time),
        record->issuer_id != 0 ? issuer_label(record->issuer_name, record->issuer_generation, label) : "");
    return ledger_observe(ledger, &fact, error);
}

static bool observe_bar(void *ledger, const struct census_row *row, struct error *error)
{
    struct fact fact;

    return ledger_observe(ledger, state_bar(&fact, row->name), error);
}

bool ledger_compare_certificates(struct ledger *ledger, struct error *error)
{
    return census_each_record(ledger->store, observe_record, ledger, error) &&
           census_each(ledger->store, CENSUS_BARRED_KEYS, observe_bar, ledger, error);
}
