#include "delegate/trust/revocation.h"

#include "delegate/trust/crl_status.h"

/* The most that any CRL has said about one certificate. */
struct finding {
    enum crl_status status;
    struct error why;
};

static bool record(struct finding *finding, enum crl_status status, const struct error *why, struct error *error)
{
    if (why->reason == REASON_OUT_OF_MEMORY)
        return fail_memory(error);
    if (status > finding->status)
        *finding = (struct finding){status, *why};
    return true;
}

static bool consult_given(const struct crl_question *question, const struct material *material, struct finding *finding,
                          struct error *error)
{
    bool ok = true;

    for (size_t i = 0; ok && i < material->crl_count; i++) {
        struct error why = {0};
        ok = record(finding, crl_status_of(&material->crls[i], false, question, &why), &why, error);
    }
    return ok;
}

static bool consult_url(const struct crl_question *question, const char *url, struct inquiry *inquiry,
                        struct finding *finding, struct strings *warnings, struct error *error)
{
    struct document *document;
    struct error why = {0};

    if (!inquiry_fetch(inquiry, FETCH_CRL, url, &document, error))
        return false;

    enum crl_status status =
        document_check(document, warnings, &why) ? crl_status_of(&document->crl, true, question, &why) : CRL_UNUSABLE;
    return record(finding, status == CRL_UNRELATED ? CRL_UNUSABLE : status, &why, error);
}

/* Tries one URL after another until a CRL settles the matter. */
static bool consult_named(const struct crl_question *question, struct inquiry *inquiry, struct finding *finding,
                          struct strings *warnings, struct error *error)
{
    const struct certificate *certificate = question->path->items[question->index];
    size_t tried = 0;
    bool ok = true;

    for (size_t i = 0; i < certificate->distribution_point_count; i++) {
        const struct distribution_point *point = &certificate->distribution_points[i];
        for (size_t j = 0; ok && !point->has_reasons && j < point->urls.count; j++)
            if (finding->status < CRL_GOOD && tried++ < LIMIT_URLS_PER_CERTIFICATE)
                ok = consult_url(question, point->urls.items[j], inquiry, finding, warnings, error);
    }
    if (certificate->distribution_point_count > 0 && finding->status == CRL_UNRELATED) {
        finding->status = CRL_UNUSABLE;
        error_set(&finding->why, REASON_REVOCATION_UNKNOWN, "it names no URL of a complete CRL; give one with --crl");
    }
    return ok;
}

static bool conclude(const struct certificate *certificate, const struct finding *finding, struct error *error)
{
    char name[NAME_TEXT_SIZE];
    char serial[SERIAL_TEXT_SIZE];

    if (finding->status != CRL_REVOKED && finding->status != CRL_UNUSABLE)
        return true;
    name_brief(&certificate->subject, name);
    if (finding->status == CRL_REVOKED)
        return fail(error, REASON_CERTIFICATE_REVOKED, "the certificate \"%s\" (serial %s) is revoked: %s", name,
                    serial_format(certificate->serial, serial), finding->why.message);
    return fail(error, REASON_REVOCATION_UNKNOWN, "the revocation status of \"%s\" is unknown: %s", name,
                finding->why.message);
}

/* From the top down, so that nothing is fetched on the word of a revoked CA. A revocation outranks an unknown. */
bool revocation_check(const struct path *path, struct inquiry *inquiry, enum revocation_status *status,
                      struct strings *warnings, struct error *error)
{
    struct error unknown = {0};

    *status = REVOCATION_UNCHECKED;
    for (size_t i = path->length - 1; i-- > 0;) {
        struct crl_question question = {path, i, &inquiry->material->crl_signers, &inquiry->moment};
        struct finding finding = {0};

        if (!consult_given(&question, inquiry->material, &finding, error) ||
            !consult_named(&question, inquiry, &finding, warnings, error))
            return false;
        if (finding.status != CRL_UNRELATED && *status != REVOCATION_UNKNOWN)
            *status = finding.status == CRL_UNUSABLE ? REVOCATION_UNKNOWN : REVOCATION_GOOD;
        if (conclude(path->items[i], &finding, error) ||
            (finding.status == CRL_UNUSABLE && inquiry_tolerate(inquiry, warnings, error)))
            continue;
        if (error->reason != REASON_REVOCATION_UNKNOWN)
            return false;
        unknown = *error;
    }
    *error = unknown;
    return unknown.reason == REASON_NONE;
}

bool revocation_check_named(const struct path *path, struct fetcher *fetcher, int64_t now, struct strings *warnings,
                            struct error *error)
{
    struct inquiry inquiry = {.fetcher = fetcher, .moment = moment_at(now)};
    enum revocation_status status;
    bool ok = material_load(&(struct trust_files){0}, &inquiry.material, error) &&
              revocation_check(path, &inquiry, &status, warnings, error);

    inquiry_free(&inquiry);
    return ok;
}
