#include "ca/report/report.h"

#include <stdlib.h>
#include <string.h>

#include "ca/report/checks.h"
#include "tnlist/base/array.h"

const struct check_description report_checks[CHECK_COUNT] = {
    [CHECK_LOG] = {"log", "Audit log", "Is the record unaltered, and does the store agree with it?"},
    [CHECK_LINT] = {"lint", "Certificate rules", "Does each certificate follow the RFCs and its profile?"},
    [CHECK_ENCOMPASSING] = {"encompassing", "Encompassing", "Does each scope lie within every scope above it?"},
    [CHECK_OVERLAPS] = {"overlaps", "Overlaps", "Has each number only one holder under its issuer?"},
    [CHECK_EXPIRY] = {"expiry", "Expiry", "Are the CA's own certificates far from their end?"},
    [CHECK_CRLS] = {"crls", "CRLs", "Is each CRL current, well signed and complete?"},
    [CHECK_RCD] = {"rcd", "Logos and jCards", "Is what is served today what was vetted?"},
};

bool report_add(struct report *report, const struct report_rule *rule, const struct report_certificate *certificate,
                struct error *error, const char *format, ...)
{
    struct remark *remarks = array_grow(report->remarks, report->remark_count, sizeof *remarks);
    struct buffer text = {0};
    va_list arguments;

    if (remarks == NULL)
        return fail_memory(error);
    report->remarks = remarks;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);

    char *message = text.failed ? NULL : strdup(buffer_text(&text));
    buffer_free(&text);
    remarks[report->remark_count++] = (struct remark){*rule, certificate, message};
    report->tally[rule->check][rule->severity]++;
    return message != NULL || fail_memory(error);
}

struct report_certificate *report_find(const struct report *report, const char *serial)
{
    const struct note *place = notes_find(&report->serials, serial);

    return place != NULL ? report->certificates[place->number] : NULL;
}

static int compare_remarks(const void *one, const void *other)
{
    const struct remark *left = one;
    const struct remark *right = other;
    int64_t left_id = left->certificate != NULL ? left->certificate->id : 0;
    int64_t right_id = right->certificate != NULL ? right->certificate->id : 0;

    if (left->rule.severity != right->rule.severity)
        return left->rule.severity < right->rule.severity ? -1 : 1;
    if (left->rule.check != right->rule.check)
        return left->rule.check < right->rule.check ? -1 : 1;
    if (strcmp(left->rule.name, right->rule.name) != 0)
        return strcmp(left->rule.name, right->rule.name);
    if (left_id != right_id)
        return left_id < right_id ? -1 : 1;
    return strcmp(left->message, right->message);
}

bool report_make(struct authority *authority, const struct report_options *options, struct report *report,
                 struct error *error)
{
    struct store *store = authority->store;
    struct vetted_list vetted = {0};

    report->at = options->at;
    report->profile = authority->configuration.profile;
    report->organization = "";
    report->is_skipped[CHECK_RCD] = options->fetcher == NULL;
    memcpy(report->url, authority->configuration.url, sizeof report->url);

    bool ok = store_begin(store, STORE_READ, error) && report_load(report, store, error) &&
              check_log(report, store, options, &vetted, error) && check_overlaps(report, store, error) &&
              check_expiry(report, error) && check_crls(report, store, error);
    ok = store_finish(store, ok, error) &&
         (options->fetcher == NULL || check_rcd(report, &vetted, options->fetcher, error));
    if (ok && report->remark_count > 0)
        qsort(report->remarks, report->remark_count, sizeof *report->remarks, compare_remarks);
    vetted_list_free(&vetted);
    return ok;
}

size_t report_count(const struct report *report, enum lint_severity severity)
{
    size_t count = 0;

    for (size_t check = 0; check < CHECK_COUNT; check++)
        count += report->tally[check][severity];
    return count;
}

size_t report_finding_count(const struct report *report)
{
    return report_count(report, LINT_ERROR) + report_count(report, LINT_WARNING);
}

const char *report_issuer_of(const struct report_certificate *certificate)
{
    const struct report_certificate *signer = certificate->parent != NULL ? certificate->parent : certificate;

    return signer->as_issuer != NULL && !certificate->imported ? signer->as_issuer->label : "";
}

static void free_certificate(struct report_certificate *certificate)
{
    if (certificate->as_issuer != NULL) {
        free(certificate->as_issuer->issued);
        free(certificate->as_issuer->allocation);
    }
    if (certificate->parsed != NULL)
        certificate_free(certificate->parsed);
    tn_list_free(&certificate->scope);
    free(certificate->as_issuer);
    free(certificate->parsed);
    free(certificate->holder);
    free(certificate->summary);
    free(certificate);
}

void report_free(struct report *report)
{
    for (size_t i = 0; i < report->certificate_count; i++)
        free_certificate(report->certificates[i]);
    for (size_t i = 0; i < report->remark_count; i++)
        free(report->remarks[i].message);
    free(report->certificates);
    free(report->issuers);
    free(report->remarks);
    notes_free(&report->serials);
}
