#include "ca/monitor/health.h"

#include "ca/ocsp/signer.h"
#include "ca/revoke/crl_refresh.h"
#include "ca/store/revocations.h"

struct finding {
    const char *state;
    const char *advice; /* NULL if all is well */
};

static const struct finding crl_findings[] = {
    [CRL_STATE_FRESH] = {"ok", NULL},
    [CRL_STATE_DUE] = {"due", NULL},
    [CRL_STATE_OVERDUE] = {"expiring", "it was not refreshed in time; run `stirca crl`"},
    [CRL_STATE_EARLY] = {"early", "it is dated in the future; check the clock, and run `stirca crl`"},
    [CRL_STATE_LAPSED] = {"stale", "verifiers cannot tell what is revoked; run `stirca crl`"},
    [CRL_STATE_OUTDATED] = {"outdated", "it lacks a revocation, which verifiers do not see; run `stirca crl`"},
};

static const struct finding signer_findings[] = {
    [OCSP_SIGNER_FRESH] = {"ok", NULL},
    [OCSP_SIGNER_DUE] = {"due", NULL},
    [OCSP_SIGNER_OVERDUE] = {"expiring", "the signer was not renewed in time; run `stirca ocsp renew`"},
    [OCSP_SIGNER_MISSING] = {"missing", "no signer is usable, so nothing is answered; run `stirca ocsp renew`"},
};

struct visit {
    struct authority *authority;
    const struct health_survey *survey;
};

static bool report(const struct health_survey *survey, const char *kind, const char *subject, struct finding finding,
                   int64_t until, struct error *error)
{
    struct health_check check = {kind, subject, finding.state, finding.advice != NULL, until, finding.advice};

    return survey->report(survey->context, &check, error);
}

/* A chain is good while all of its certificates are. */
static struct finding judge_dates(const struct chain *chain, int64_t now, int64_t notice, const char *advice,
                                  int64_t *until)
{
    bool is_early = false;

    *until = INT64_MAX;
    for (size_t i = 0; i < chain->count; i++) {
        is_early |= now < chain->items[i].not_before;
        if (chain->items[i].not_after < *until)
            *until = chain->items[i].not_after;
    }
    if (now > *until)
        return (struct finding){"expired", advice};
    if (is_early)
        return (struct finding){"early", "it is not valid yet; check the clock"};
    return *until - now <= notice ? (struct finding){"expiring", advice} : (struct finding){"ok", NULL};
}

/* An issuer that was rolled over or revoked is meant to run out, but a root needs a successor. */
static bool judge_issuer(const struct visit *visit, const struct issuer *issuer, struct finding *finding,
                         int64_t *until, bool *is_revoked, struct error *error)
{
    struct store *store = visit->authority->store;
    struct record fallen = {0};
    struct issuer_row newest;
    bool ok = revocations_find_on_path(store, issuer->row.certificate_id, &fallen, error) &&
              issuers_find(store, issuer->row.name, 0, &newest, error);

    *finding = judge_dates(&issuer->path, visit->survey->now, visit->survey->issuer_notice,
                           "replace it with `stirca issuer rollover`, or revoke it if it is no longer used", until);
    *is_revoked = fallen.id != 0;
    if (ok && (*is_revoked || newest.id != issuer->row.id))
        *finding = (struct finding){*is_revoked ? "revoked" : "retired", NULL};
    if (ok && *is_revoked && newest.id == issuer->row.id && issuer_is_root(issuer))
        *finding = (struct finding){"revoked", "nothing below it can issue; replace it with `stirca issuer rollover`"};
    record_free(&fallen);
    return ok;
}

static bool check_signer(const struct visit *visit, const struct issuer *issuer, struct error *error)
{
    struct record signer = {0};
    enum ocsp_signer_state state;
    bool ok = ocsp_signer_state(visit->authority, issuer, visit->survey->now, &signer, &state, error) &&
              (state == OCSP_SIGNER_UNWANTED ||
               report(visit->survey, "ocsp", issuer->label, signer_findings[state], signer.not_after, error));

    record_free(&signer);
    return ok;
}

static bool check_issuer(void *context, struct issuer *issuer, const struct crl_row *crl, struct error *error)
{
    const struct visit *visit = context;
    const struct health_survey *survey = visit->survey;
    struct finding finding;
    int64_t until;
    bool is_revoked;

    if (!judge_issuer(visit, issuer, &finding, &until, &is_revoked, error))
        return false;

    /* Once an issuer is revoked, the CRL above it speaks for all that it signed. A root has none above it. */
    bool crl_matters = issuer_signs_crls(issuer) &&
                       (is_revoked ? crl->outdated && issuer_is_root(issuer) : crl->outdated || survey->now <= until);
    return report(survey, "issuer", issuer->label, finding, until, error) &&
           (!crl_matters || report(survey, "crl", issuer->label, crl_findings[crl_state_at(crl, survey->now)],
                                   crl->next_update, error)) &&
           check_signer(visit, issuer, error);
}

static bool check_tls(const struct authority *authority, const struct health_survey *survey, struct error *error)
{
    char configured[PATH_MAX];
    const char *path = survey->tls_certificate != NULL ? survey->tls_certificate : configured;
    struct chain chain = {0};
    struct error cause;
    struct finding finding = {"unreadable", cause.message};
    int64_t until = 0;

    if (!folder_locate(authority->folder, authority->configuration.tls_certificate, configured, error))
        return false;
    if (chain_load(path, &chain, &cause))
        finding = judge_dates(&chain, survey->now, survey->tls_notice, "replace it, and restart the server", &until);
    chain_free(&chain);
    return report(survey, "tls", path, finding, until, error);
}

bool health_run(struct authority *authority, const struct health_survey *survey, struct error *error)
{
    return crl_each_issuer(authority, check_issuer, &(struct visit){authority, survey}, error) &&
           check_tls(authority, survey, error);
}
