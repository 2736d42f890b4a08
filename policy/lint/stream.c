#include "policy/lint/stream.h"

#include <string.h>

#include "policy/lint/lineage.h"
#include "policy/x509/oid.h"

struct stream {
    enum lint_profile profile;
    const struct lint_sink *sink;
    size_t reported;
    struct certificate waiting[LIMIT_PATH_LENGTH]; /* for the ancestors that may follow them */
    size_t waiting_count;
    bool must_be_chain;
    bool is_bundle; /* too long for a path, or with a gap in it */
};

static bool report(struct stream *stream, const struct lint_subject *subject, struct lint_result result,
                   struct error *error)
{
    struct lint_findings findings = {0};

    result.position = ++stream->reported;
    result.findings = &findings;

    bool ok = lint_run(subject, stream->profile, &findings, error) &&
              stream->sink->take(stream->sink->context, &result, error);
    lint_findings_free(&findings);
    return ok;
}

static bool report_certificate(struct stream *stream, const struct lineage *lineage, size_t index, struct error *error)
{
    const struct certificate *certificate = &lineage->certificates[index];
    const struct certificate *ancestors[LIMIT_PATH_LENGTH];
    struct lint_subject subject;

    if (!lint_subject_of_certificate(certificate, &subject, error))
        return false;
    subject.ancestors = ancestors;
    subject.ancestor_count = lineage_ancestors(lineage, index, ancestors);
    subject.is_in_chain = lineage->is_chain;
    subject.next = index + 1 < lineage->count ? certificate + 1 : NULL;
    return report(stream, &subject,
                  (struct lint_result){OBJECT_CERTIFICATE, .der = certificate->der, .name = &certificate->subject},
                  error);
}

static void drop_waiting(struct stream *stream, size_t count)
{
    for (size_t i = 0; i < count; i++)
        certificate_free(&stream->waiting[i]);
    stream->waiting_count -= count;
    memmove(stream->waiting, stream->waiting + count, stream->waiting_count * sizeof *stream->waiting);
}

static bool report_waiting(struct stream *stream, size_t count, struct error *error)
{
    struct lineage lineage = {stream->waiting, stream->waiting_count, false};
    bool ok = true;

    lineage.is_chain = !stream->is_bundle && (stream->must_be_chain || lineage_looks_like_chain(&lineage));
    for (size_t i = 0; ok && i < count; i++)
        ok = report_certificate(stream, &lineage, i, error);
    drop_waiting(stream, count);
    return ok;
}

static bool report_other(struct stream *stream, const struct bundle_item *item, const struct lint_subject *subject,
                         const struct name *name, struct error *error)
{
    return report_waiting(stream, stream->waiting_count, error) &&
           report(stream, subject, (struct lint_result){item->kind, .der = item->der, .name = name}, error);
}

/* `error` says why the item could not be read. */
static bool report_unreadable(struct stream *stream, const struct bundle_item *item, struct error *error)
{
    struct error cause = *error;

    stream->is_bundle |= item->kind == OBJECT_CERTIFICATE;
    return cause.reason != REASON_OUT_OF_MEMORY &&
           report_other(stream, item, &(struct lint_subject){LINT_UNREADABLE, .defect = cause.message}, NULL, error);
}

static bool take_certificate(struct stream *stream, const struct bundle_item *item, struct error *error)
{
    if (stream->waiting_count == LIMIT_PATH_LENGTH) {
        stream->is_bundle = true;
        if (!report_waiting(stream, 1, error))
            return false;
    }

    struct certificate *certificate = &stream->waiting[stream->waiting_count];
    if (certificate_parse(item->der, certificate, error)) {
        stream->waiting_count++;
        return true;
    }
    certificate_free(certificate);
    return report_unreadable(stream, item, error);
}

static bool take_request(struct stream *stream, const struct bundle_item *item, struct error *error)
{
    struct request request;
    bool ok;

    if (request_parse(item->der, &request, error)) {
        const struct extension *list = extensions_find(&request.extensions, OID_TN_AUTH_LIST);
        struct lint_subject subject = {LINT_REQUEST, .request = &request};
        if (list != NULL)
            subject.tn_list = list->value;
        ok = report_other(stream, item, &subject, &request.subject, error);
    } else {
        ok = report_unreadable(stream, item, error);
    }
    request_free(&request);
    return ok;
}

static bool take_crl(struct stream *stream, const struct bundle_item *item, struct error *error)
{
    struct crl crl = {0};
    bool ok = crl_parse(item->der, &crl, error)
                  ? report_other(stream, item, &(struct lint_subject){LINT_CRL, .crl = &crl}, &crl.issuer, error)
                  : report_unreadable(stream, item, error);

    crl_free(&crl);
    return ok;
}

static bool take(struct stream *stream, const struct bundle_item *item, struct error *error)
{
    if (item->kind == OBJECT_TN_LIST)
        return report_other(stream, item, &(struct lint_subject){LINT_TN_LIST, .tn_list = item->der}, NULL, error);
    if (item->defect != NULL) {
        error_set(error, REASON_INPUT_INVALID, "%s", item->defect);
        return report_unreadable(stream, item, error);
    }
    switch (item->kind) {
    case OBJECT_CERTIFICATE:
        return take_certificate(stream, item, error);
    case OBJECT_REQUEST:
        return take_request(stream, item, error);
    case OBJECT_CRL:
        return take_crl(stream, item, error);
    case OBJECT_UNKNOWN: /* among DER, where no label says that it is something else, it is taken for damage */
        return item->label.size > 0 || take_certificate(stream, item, error);
    default:
        return true;
    }
}

bool lint_bundle(struct bundle *bundle, enum lint_profile profile, bool is_chain, const struct lint_sink *sink,
                 struct error *error)
{
    struct stream stream = {profile, sink, .must_be_chain = is_chain};
    struct bundle_item item;
    enum object_kind last = OBJECT_UNKNOWN;
    bool found;
    bool ok;

    while ((ok = bundle_next(bundle, &item, &found, error)) && found && (ok = take(&stream, &item, error)))
        last = item.kind;
    ok = ok && report_waiting(&stream, stream.waiting_count, error);
    drop_waiting(&stream, stream.waiting_count);
    return ok && (stream.reported > 0 ||
                  fail(error, REASON_INPUT_INVALID, "it holds %s, not a certificate, request, CRL or TN list",
                       object_kind_phrase(last)));
}
