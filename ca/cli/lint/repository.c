#include "ca/cli/lint/repository.h"

static enum repository_failure classify(const struct response *response, const struct error *failure)
{
    static const enum repository_failure kinds[] = {
        [RESPONSE_FAULT_OTHER] = REPOSITORY_UNREACHABLE,
        [RESPONSE_FAULT_TLS] = REPOSITORY_BAD_TLS,
        [RESPONSE_FAULT_TIMEOUT] = REPOSITORY_TIMED_OUT,
    };

    return failure->reason == REASON_FETCH_REFUSED ? REPOSITORY_NOT_ASKED : kinds[response->fault];
}

/* A body that is no certificate at all is a finding, like a damaged one. */
static bool lint_body(struct bytes body, enum lint_profile profile, struct lint_report *report, struct error *error)
{
    struct lint_sink sink = {lint_report_result, report};
    struct lint_findings findings = {0};
    struct bundle bundle;
    bool ok = bundle_open_bytes(&bundle, body, error) && lint_bundle(&bundle, profile, true, &sink, error);

    bundle_close(&bundle);
    if (ok || error->reason != REASON_INPUT_INVALID)
        return ok;

    struct error cause = *error;
    ok = lint_run(&(struct lint_subject){LINT_UNREADABLE, .defect = cause.message}, profile, &findings, error) &&
         lint_report_result(report, &(struct lint_result){OBJECT_UNKNOWN, 1, body, NULL, &findings}, error);
    lint_findings_free(&findings);
    return ok;
}

bool lint_url(const char *url, struct fetcher *fetcher, enum lint_profile profile, int64_t now,
              struct lint_report *report, struct error *error)
{
    /* Only a CRL may be fetched without TLS. Asking as for one lets a chain that is served so be judged too. */
    enum fetch_kind kind = bytes_start_with_any_case(bytes_of(url), "http:") ? FETCH_CRL : FETCH_CHAIN;
    struct response response = {0};
    struct lint_findings findings = {0};
    struct error failure = {0};
    bool is_answered = fetcher_probe(fetcher, kind, url, &response, &failure);
    struct lint_repository repository = {
        .url = url,
        .failure = is_answered ? NULL : failure.message,
        .failure_kind = classify(&response, &failure),
        .status = response.status,
        .location = response.location,
        .content_type = response.content_type,
        .body = buffer_bytes(&response.body),
    };

    response.age[0] = '\0'; /* time spent in a cache on the way is no fault of the server's */
    repository.lifetime = response_lifetime(&response, now, 0);

    bool ok = (is_answered || failure.reason != REASON_OUT_OF_MEMORY || fail_memory(error)) &&
              lint_run(&(struct lint_subject){LINT_REPOSITORY, .repository = &repository}, profile, &findings, error) &&
              lint_report_repository(report, repository.body, &findings, error) &&
              (!is_answered || response.status != STATUS_OK || lint_body(repository.body, profile, report, error));
    lint_findings_free(&findings);
    buffer_free(&response.body);
    return ok;
}
