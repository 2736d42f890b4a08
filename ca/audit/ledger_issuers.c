/* Issuers, and their newest CRLs. */
#include <inttypes.h>
#include <stdlib.h>

#include "ca/audit/ledger.h"
#include "ca/store/crls.h"
#include "ca/store/records.h"
#include "policy/x509/crl.h"
#include "tnlist/base/timestamp.h"

static const struct fact *state_issuer(struct fact *fact, const char *label, const char *serial, const char *key)
{
    fact_name(fact, "issuer %s", label);
    fact_describe(fact, "certificate %s with its key at %s", serial, key);
    return fact;
}

static const struct fact *state_crl(struct fact *fact, const char *label, int64_t number, const char *next_update,
                                    const char *sha256)
{
    fact_name(fact, "the CRL of issuer %s", label);
    fact_describe(fact, "number %" PRId64 " until %s with digest %s", number, next_update, sha256);
    return fact;
}

bool ledger_follow_issuers(struct ledger *ledger, const struct logged *entry, struct error *error)
{
    const char *label = logged_text(entry, "issuer");
    struct fact fact;

    if (logged_is(entry, "issuer"))
        state_issuer(&fact, label, logged_text(entry, "serial"), logged_text(entry, "key"));
    else if (logged_is(entry, "crl"))
        state_crl(&fact, label, logged_integer(entry, "number"), logged_text(entry, "next_update"),
                  logged_text(entry, "sha256"));
    else
        return true;
    return ledger_expect(ledger, entry, &fact, error);
}

/* The entry's time does not give it: a CRL that was signed offline is logged later. */
static bool check_crl_time(const struct crl_row *row, struct bytes der, const char *label, struct error *error)
{
    struct crl crl = {0};
    bool ok = (crl_parse(der, &crl, error) || logged_blame(label, error)) &&
              (crl.this_update == row->this_update ||
               fail_log(error, "the store disagrees about the CRL of issuer %s: its time was changed", label));

    crl_free(&crl);
    return ok;
}

static bool observe_crl(struct ledger *ledger, int64_t issuer_id, const char *label, struct error *error)
{
    struct crl_row row;
    struct buffer der = {0};
    struct fact fact;
    char sha256[SHA256_TEXT_SIZE];
    char time[TIMESTAMP_TEXT_SIZE];
    bool ok = crls_read(ledger->store, issuer_id, &row, &der, error) && buffer_check(&der, error);

    if (ok && (row.number != 0 || der.size > 0))
        ok = crypto_sha256_text(buffer_bytes(&der), sha256, error) &&
             ledger_observe(
                 ledger, state_crl(&fact, label, row.number, timestamp_format(row.next_update, time), sha256), error) &&
             check_crl_time(&row, buffer_bytes(&der), label, error);
    buffer_free(&der);
    return ok;
}

static bool observe_issuer(struct ledger *ledger, const struct issuer_row *row, struct error *error)
{
    struct record record = {0};
    struct fact fact;
    char label[ISSUER_LABEL_SIZE];

    issuer_label(row->name, row->generation, label);

    bool ok = (records_get(ledger->store, row->certificate_id, &record, error) || logged_blame(label, error)) &&
              ledger_observe(ledger, state_issuer(&fact, label, record.serial, row->key_location), error) &&
              observe_crl(ledger, row->id, label, error);
    record_free(&record);
    return ok;
}

bool ledger_compare_issuers(struct ledger *ledger, struct error *error)
{
    struct issuer_rows all = {0};
    bool ok = issuers_all(ledger->store, &all, error);

    for (size_t i = 0; ok && i < all.count; i++)
        ok = observe_issuer(ledger, &all.items[i], error);
    free(all.items);
    return ok;
}
