/* Certificates near their end that nothing replaces. Only the CA's own are findings: a holder may simply leave. */
#include "ca/report/checks.h"
#include "tnlist/base/timestamp.h"

#define OWN_NOTICE (90 * SECONDS_PER_DAY)
#define HOLDER_NOTICE (14 * SECONDS_PER_DAY)

static const struct report_rule rule_expired = {CHECK_EXPIRY, LINT_WARNING, "ca-expired", "RFC 5280 section 6.1.3",
                                                "An issuer or audit certificate is replaced or revoked before its end"};
static const struct report_rule rule_own = {CHECK_EXPIRY, LINT_WARNING, "ca-expiring", "RFC 5280 section 6.1.3",
                                            "An issuer or audit certificate is replaced well before its end"};
static const struct report_rule rule_holder = {CHECK_EXPIRY, LINT_NOTICE, "certificate-expiring",
                                               "RFC 5280 section 4.1.2.5",
                                               "A certificate that is still needed is renewed before its end"};

/* One that is short-lived on purpose is not near its end from the start. */
static bool is_near_end(const struct report_certificate *certificate, int64_t at, int64_t notice)
{
    int64_t left = certificate->not_after - at;

    return certificate->is_live && left < notice && left < (certificate->not_after - certificate->not_before) / 4;
}

static bool judge(struct report *report, const struct report_certificate *certificate, struct error *error)
{
    const struct report_issuer *issuer = certificate->as_issuer;
    char end[TIMESTAMP_TEXT_SIZE];

    timestamp_format(certificate->not_after, end);
    if (issuer == NULL && certificate->kind != KIND_AUDIT)
        return !is_near_end(certificate, report->at, HOLDER_NOTICE) ||
               report_add(report, &rule_holder, certificate, error, "it expires at %s, and has no successor", end);

    const char *what = issuer != NULL ? "issuer " : "the audit certificate";
    const char *label = issuer != NULL ? issuer->label : "";
    if (certificate->status == STATUS_EXPIRED)
        return report_add(report, &rule_expired, certificate, error, "%s%s expired at %s", what, label, end);
    return !is_near_end(certificate, report->at, OWN_NOTICE) ||
           report_add(report, &rule_own, certificate, error, "%s%s expires at %s; replace it", what, label, end);
}

/* A later certificate for the same holder and scope replaces one, whether or not it was made as a renewal. */
static bool note_grant(struct notes *grants, const struct report_certificate *certificate, bool *is_replaced,
                       struct error *error)
{
    struct buffer key = {0};

    buffer_printf(&key, "%s\n%s\n%s", certificate_kind_names[certificate->kind], certificate->holder,
                  certificate->summary);

    const struct note *later = notes_find(grants, buffer_text(&key));
    *is_replaced = later != NULL && later->number > certificate->not_after;

    bool ok = buffer_check(&key, error) && (*is_replaced || !certificate->is_live ||
                                            notes_put(grants, buffer_text(&key), certificate->not_after, NULL, error));
    buffer_free(&key);
    return ok;
}

bool check_expiry(struct report *report, struct error *error)
{
    struct notes grants = {0};
    bool ok = true;

    for (size_t i = report->certificate_count; ok && i-- > 0;) {
        const struct report_certificate *certificate = report->certificates[i];
        const struct report_issuer *issuer = certificate->as_issuer;
        bool is_replaced = issuer != NULL && (issuer->newest != issuer || issuer->row.id == 0);
        ok = (issuer != NULL || note_grant(&grants, certificate, &is_replaced, error)) &&
             (is_replaced || certificate->kind == KIND_OCSP || judge(report, certificate, error));
    }
    notes_free(&grants);
    return ok;
}
