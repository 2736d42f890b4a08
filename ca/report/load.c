/* The certificates as they stood at the report's time, and the tree that they form. */
#include <stdlib.h>
#include <string.h>

#include "ca/report/checks.h"
#include "ca/store/census.h"
#include "policy/x509/oid.h"
#include "tnlist/base/array.h"

static const struct report_rule rule_unreadable = {CHECK_LINT, LINT_ERROR, "certificate-unreadable",
                                                   "RFC 5280 section 4.1", "A stored certificate is well formed"};
static const struct report_rule rule_barred = {CHECK_CRLS, LINT_ERROR, "compromised-key-live", "RFC 5280 section 3.3",
                                               "No certificate of a compromised key is left unrevoked"};

struct loading {
    struct report *report;
    struct store *store;
};

static bool append(struct report_certificate ***items, size_t *count, struct report_certificate *item,
                   struct error *error)
{
    struct report_certificate **grown = array_grow(*items, *count, sizeof(struct report_certificate *));

    if (grown == NULL)
        return fail_memory(error);
    *items = grown;
    grown[(*count)++] = item;
    return true;
}

static int compare_id(const void *id, const void *item)
{
    int64_t left = *(const int64_t *)id;
    int64_t right = (*(struct report_certificate *const *)item)->id;

    return (left > right) - (left < right);
}

/* Only among those loaded before, so that even a damaged store yields no cycle. */
static struct report_certificate *find_by_id(const struct report *report, int64_t id)
{
    struct report_certificate **found = report->certificate_count == 0
                                            ? NULL
                                            : bsearch(&id, report->certificates, report->certificate_count,
                                                      sizeof(struct report_certificate *), compare_id);

    return found != NULL ? *found : NULL;
}

static size_t path_length(const struct report_certificate *certificate)
{
    size_t length = 0;

    for (; certificate != NULL; certificate = certificate->parent)
        length++;
    return length;
}

static struct report_certificate describe_record(const struct report *report, const struct record *record)
{
    struct record then = *record; /* borrowed */
    struct report_certificate *parent = find_by_id(report, record->parent_id);

    if (then.revoked_at > report->at)
        then.revoked_at = 0;

    struct report_certificate certificate = {
        .id = record->id,
        .kind = record->kind,
        .status = record_status(&then, report->at),
        .imported = record->imported,
        .is_revoked = record->revoked_at != 0,
        .is_scope_known = true,
        .not_before = record->not_before,
        .not_after = record->not_after,
        .parent = parent != NULL && parent->parsed != NULL && path_length(parent) < LIMIT_PATH_LENGTH ? parent : NULL,
        .renews = find_by_id(report, record->renews_id),
    };
    certificate.is_live = certificate.status == STATUS_VALID && (parent == NULL || parent->is_live);
    memcpy(certificate.serial, record->serial, sizeof certificate.serial);
    return certificate;
}

/* An inline list is taken from the certificate, which is what a verifier sees. */
static bool load_scope(const struct loading *loading, const struct record *record, const struct certificate *parsed,
                       struct report_certificate *certificate, struct error *error)
{
    struct census_list served = {0};
    struct buffer summary = {0};
    bool is_served = parsed->tn_list_urls.count > 0;
    bool ok = !is_served || census_each_entry(loading->store, record->list_id, 0, loading->report->at, census_collect,
                                              &served, error);

    certificate->scope = served.list;
    certificate->is_scope_known = !is_served || record->list_id != 0;
    tn_list_normalize(&certificate->scope);
    ok = ok && (tn_list_is_empty(&parsed->tn_list) || tn_list_add_all(&certificate->scope, &parsed->tn_list, error));
    if (!certificate->is_scope_known)
        buffer_printf(&summary, "the list at %s", parsed->tn_list_urls.items[0]);
    else if (ok)
        tn_list_describe(&certificate->scope, &summary);
    if (!certificate->is_live && !parsed->is_ca)
        tn_list_free(&certificate->scope);
    certificate->summary = summary.failed ? NULL : strdup(buffer_text(&summary));
    buffer_free(&summary);
    return ok && (certificate->summary != NULL || fail_memory(error));
}

static bool name_holder(const struct record *record, const struct certificate *parsed,
                        struct report_certificate *certificate, struct error *error)
{
    struct buffer name = {0};

    buffer_append_text(&name, record->holder);
    if (name.size == 0 && name_attribute(&parsed->subject, OID_ORGANIZATION, &name) == 0)
        name_format(&parsed->subject, &name);
    certificate->holder = name.failed ? NULL : strdup(buffer_text(&name));
    buffer_free(&name);
    return certificate->holder != NULL || fail_memory(error);
}

static bool check_unbarred(const struct loading *loading, const struct record *record,
                           const struct report_certificate *certificate, struct error *error)
{
    bool is_barred = false;

    return !certificate->is_live || certificate->is_revoked ||
           (records_key_is_compromised(loading->store, record->key_id, &is_barred, error) &&
            (!is_barred || report_add(loading->report, &rule_barred, certificate, error,
                                      "its key was reported as compromised, and it is not revoked")));
}

/* A CA's parsed certificate moves into the report. */
static bool keep_ca(struct store *store, struct report_certificate *certificate, struct certificate *parsed,
                    struct error *error)
{
    struct issuer_row row;

    certificate->parsed = malloc(sizeof *parsed);
    if (certificate->parsed == NULL)
        return fail_memory(error);
    *certificate->parsed = *parsed;
    *parsed = (struct certificate){0};
    if (!issuers_find_by_certificate(store, certificate->id, &row, error))
        return false;
    if (row.id == 0 && !certificate->imported)
        return true;

    struct report_issuer *issuer = certificate->as_issuer = malloc(sizeof *issuer);
    if (issuer == NULL)
        return fail_memory(error);
    *issuer = (struct report_issuer){.row = row, .certificate = certificate, .newest = issuer};
    if (row.id != 0)
        issuer_label(row.name, row.generation, issuer->label);
    return true;
}

static bool examine(const struct loading *loading, const struct record *record, struct report_certificate *certificate,
                    struct error *error)
{
    struct report *report = loading->report;
    struct certificate parsed = {0};
    bool is_readable = certificate_parse(buffer_bytes(&record->der), &parsed, error);
    bool ok = is_readable || (error->reason != REASON_OUT_OF_MEMORY &&
                              report_add(report, &rule_unreadable, certificate, error, "%s", error->message));

    if (!is_readable)
        certificate_free(&parsed);
    ok = ok && name_holder(record, &parsed, certificate, error) &&
         load_scope(loading, record, &parsed, certificate, error) &&
         (!is_readable || check_lint(report, certificate, &parsed, error)) &&
         check_encompassing(report, loading->store, certificate, record->vouch, error) &&
         check_unbarred(loading, record, certificate, error) &&
         (!parsed.is_ca || keep_ca(loading->store, certificate, &parsed, error));
    certificate_free(&parsed);
    return ok;
}

static bool load_record(void *context, const struct record *record, struct error *error)
{
    const struct loading *loading = context;
    struct report *report = loading->report;

    if (record->issued_at > report->at)
        return true;
    if (record->der.size == 0) {
        report->status_counts[STATUS_PENDING]++;
        return true;
    }

    struct report_certificate *certificate = malloc(sizeof *certificate);
    if (certificate == NULL)
        return fail_memory(error);
    *certificate = describe_record(report, record);
    if (!append(&report->certificates, &report->certificate_count, certificate, error)) {
        free(certificate);
        return false;
    }
    report->status_counts[certificate->status] += !record->imported;
    return (record->imported ||
            notes_put(&report->serials, record->serial, (int64_t)report->certificate_count - 1, NULL, error)) &&
           examine(loading, record, certificate, error);
}

static struct report_issuer *node_above(const struct report_certificate *certificate)
{
    const struct report_certificate *above = certificate->parent;

    while (above != NULL && above->as_issuer == NULL)
        above = above->parent;
    return above != NULL ? above->as_issuer : NULL;
}

/* The depth is bounded by that of a path. */
static bool add_subtree(struct report *report, struct report_issuer *issuer, size_t depth, struct error *error)
{
    struct report_issuer **issuers = array_grow(report->issuers, report->issuer_count, sizeof(struct report_issuer *));
    bool ok = true;

    if (issuers == NULL)
        return fail_memory(error);
    report->issuers = issuers;
    issuers[report->issuer_count++] = issuer;
    issuer->depth = depth;
    for (size_t i = 0; ok && i < issuer->issued_count; i++)
        ok =
            issuer->issued[i]->as_issuer == NULL || add_subtree(report, issuer->issued[i]->as_issuer, depth + 1, error);
    return ok;
}

static bool build_tree(struct report *report, struct error *error)
{
    bool ok = true;

    for (size_t i = 0; ok && i < report->certificate_count; i++) {
        struct report_certificate *certificate = report->certificates[i];
        struct report_issuer *above = node_above(certificate);
        if (above == NULL)
            continue;
        above->live_count += certificate->is_live;
        ok = append(&above->issued, &above->issued_count, certificate, error);
    }
    for (size_t i = 0; ok && i < report->certificate_count; i++) {
        struct report_certificate *certificate = report->certificates[i];
        ok = certificate->as_issuer == NULL || node_above(certificate) != NULL ||
             add_subtree(report, certificate->as_issuer, 0, error);
    }
    return ok;
}

/* From the newest back, so that the first of each kind to be met is the one that is wanted. */
static bool link_successors(struct report *report, struct error *error)
{
    struct notes newest = {0};
    bool ok = true;

    for (size_t i = report->certificate_count; ok && i-- > 0;) {
        struct report_certificate *certificate = report->certificates[i];
        struct report_issuer *issuer = certificate->as_issuer;
        if (certificate->heir == NULL && certificate->is_live)
            certificate->heir = certificate;
        if (certificate->renews != NULL && certificate->renews->heir == NULL)
            certificate->renews->heir = certificate->heir;
        if (issuer == NULL || issuer->row.id == 0)
            continue;

        const struct note *place = notes_find(&newest, issuer->row.name);
        if (place != NULL)
            issuer->newest = report->certificates[place->number]->as_issuer;
        else
            ok = notes_put(&newest, issuer->row.name, (int64_t)i, NULL, error);
        report->organization = certificate->holder;
    }
    notes_free(&newest);
    return ok;
}

bool report_load(struct report *report, struct store *store, struct error *error)
{
    return census_each_record(store, load_record, &(struct loading){report, store}, error) &&
           build_tree(report, error) && link_successors(report, error);
}
