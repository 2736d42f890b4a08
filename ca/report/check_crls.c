/* Each live issuer's newest CRL, against the clock and the store's revocations. */
#include "ca/report/checks.h"
#include "tnlist/base/encoding.h"
#include "tnlist/base/timestamp.h"

static const struct report_rule rule_invalid = {CHECK_CRLS, LINT_ERROR, "crl-invalid", "RFC 5280 section 6.3.3",
                                                "Each issuer has a CRL, signed with its key"};
static const struct report_rule rule_stale = {CHECK_CRLS, LINT_ERROR, "crl-stale", "RFC 5280 section 5.1.2.5",
                                              "The next CRL is issued before the last one lapses"};
static const struct report_rule rule_omits = {CHECK_CRLS, LINT_ERROR, "crl-incomplete", "RFC 5280 section 3.3",
                                              "A revoked certificate is on its issuer's CRL until it expires"};
static const struct report_rule rule_undone = {CHECK_CRLS, LINT_ERROR, "revocation-undone", "RFC 5280 section 3.3",
                                               "A certificate that is on a CRL is revoked in the store"};

struct examination {
    struct report *report;
    const struct report_issuer *issuer;
    struct crl crl;
};

static bool check_listed(void *context, struct bytes serial, int64_t revoked_at, int64_t reason, struct error *error)
{
    const struct examination *work = context;
    struct buffer integer = {0};
    char text[SERIAL_TEXT_SIZE];
    char time[TIMESTAMP_TEXT_SIZE];
    bool is_listed = hex_decode(&integer, serial) && crl_find(&work->crl, &work->crl.issuer, buffer_bytes(&integer));
    const struct report_certificate *certificate =
        report_find(work->report, serial_format(buffer_bytes(&integer), text));
    bool ok = buffer_check(&integer, error);

    (void)reason;
    buffer_free(&integer);
    return ok && (is_listed || revoked_at > work->report->at || certificate == work->issuer->certificate ||
                  report_add(work->report, &rule_omits, certificate, error,
                             "%s was revoked at %s, and is not on the CRL; run `stirca crl --issuer %s`", text,
                             timestamp_format(revoked_at, time), work->issuer->label));
}

static bool check_entries(struct examination *work, struct store *store, struct error *error)
{
    const struct crl *crl = &work->crl;
    int64_t since = crl->this_update > work->report->at ? crl->this_update : work->report->at;
    char serial[SERIAL_TEXT_SIZE];
    bool ok = crls_each_revocation(store, work->issuer->row.id, since, check_listed, work, error);

    for (size_t i = 0; ok && i < crl->entry_count; i++) {
        const struct report_certificate *listed =
            report_find(work->report, serial_format(crl->entries[i].serial, serial));
        ok =
            listed == NULL || listed->is_revoked ||
            report_add(work->report, &rule_undone, listed, error,
                       "it is on the CRL of issuer %s, and the store does not have it as revoked", work->issuer->label);
    }
    return ok;
}

static bool check_content(struct examination *work, struct store *store, struct bytes der, struct error *error)
{
    struct report *report = work->report;
    const struct report_certificate *certificate = work->issuer->certificate;
    const char *label = work->issuer->label;
    char time[TIMESTAMP_TEXT_SIZE];

    if (der.size == 0)
        return report_add(report, &rule_invalid, certificate, error, "issuer %s has no CRL", label);
    if (!crl_parse(der, &work->crl, error) ||
        !signed_data_verify(&work->crl.signed_data, &certificate->parsed->key, error))
        return error->reason != REASON_OUT_OF_MEMORY &&
               report_add(report, &rule_invalid, certificate, error, "the CRL of issuer %s: %s", label, error->message);
    return (work->crl.next_update >= report->at ||
            report_add(report, &rule_stale, certificate, error,
                       "the CRL of issuer %s lapsed at %s; run `stirca crl --issuer %s`", label,
                       timestamp_format(work->crl.next_update, time), label)) &&
           report_add_lint(report, CHECK_CRLS, &(struct lint_subject){.target = LINT_CRL, .crl = &work->crl},
                           LINT_PROFILE_STIR, certificate, error) &&
           check_entries(work, store, error);
}

static bool check_issuer(struct report *report, struct store *store, struct report_issuer *issuer, struct error *error)
{
    const struct issuer signer = {.path = {issuer->certificate->parsed, 1}}; /* borrowed */
    struct examination work = {.report = report, .issuer = issuer};
    struct buffer der = {0};

    if (issuer->row.id == 0 || !issuer->certificate->is_live || !issuer_signs_crls(&signer))
        return true;

    bool ok = crls_read(store, issuer->row.id, &issuer->crl, &der, error) && buffer_check(&der, error) &&
              check_content(&work, store, buffer_bytes(&der), error);
    crl_free(&work.crl);
    buffer_free(&der);
    return ok;
}

bool check_crls(struct report *report, struct store *store, struct error *error)
{
    bool ok = true;

    for (size_t i = 0; ok && i < report->issuer_count; i++)
        ok = check_issuer(report, store, report->issuers[i], error);
    return ok;
}
