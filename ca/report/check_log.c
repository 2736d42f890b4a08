/* The audit log, and the logos and jCards that it says were vetted. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ca/audit/reconcile.h"
#include "ca/report/checks.h"
#include "tnlist/base/array.h"

static const struct report_rule rule_broken = {CHECK_LOG, LINT_ERROR, "log-broken", "RFC 3647 section 4.5.4",
                                               "The audit log is unaltered, and the store holds exactly what it says"};
static const struct report_rule rule_changed = {CHECK_RCD, LINT_ERROR, "rcd-changed", "RFC 9795 section 6.1",
                                                "Linked content is what was vetted, or verifiers will not show it"};
static const struct report_rule rule_unavailable = {CHECK_RCD, LINT_WARNING, "rcd-unavailable", "RFC 9795 section 8.2",
                                                    "Linked content can be fetched"};

struct learning {
    struct report *report;
    struct vetted_list *vetted;
};

static bool add_vetted(struct vetted_list *list, const struct report_certificate *certificate,
                       struct json_object *content, struct error *error)
{
    const char *url = json_member_text(content, "url");
    const char *sha256 = json_member_text(content, "attachment");

    if (url == NULL || sha256 == NULL)
        return true;

    struct vetted *items = array_grow(list->items, list->count, sizeof *items);
    if (items == NULL)
        return fail_memory(error);
    list->items = items;

    struct vetted *vetted = &items[list->count++];
    *vetted = (struct vetted){.certificate = certificate, .url = strdup(url)};
    snprintf(vetted->sha256, sizeof vetted->sha256, "%s", sha256);
    return vetted->url != NULL || fail_memory(error);
}

/* A renewal keeps the brands of the certificate that it renews. */
static bool learn(void *context, const struct logged *entry, struct error *error)
{
    const struct learning *learning = context;
    struct json_object *brands = json_member(entry->json, "brands", json_type_array);
    struct report_certificate *named =
        logged_is(entry, "issue")    ? report_find(learning->report, logged_text(entry, "serial"))
        : logged_is(entry, "tnlist") ? report_find(learning->report, logged_text(entry, "list"))
                                     : NULL;
    bool ok = true;

    if (named == NULL || entry->time > learning->report->at)
        return true;
    named->shares |= logged_boolean(entry, "allow_overlap");
    for (size_t i = 0; ok && named->heir != NULL && i < json_length(brands); i++) {
        struct json_object *contents = json_member(json_item(brands, i), "content", json_type_array);
        for (size_t j = 0; ok && j < json_length(contents); j++)
            ok = add_vetted(learning->vetted, named->heir, json_item(contents, j), error);
    }
    return ok;
}

/* A certificate and all its renewals have one TN list, so leave to share it that one of them got holds for each. */
static void spread_leave_to_share(const struct report *report)
{
    for (size_t i = report->certificate_count; i-- > 0;)
        if (report->certificates[i]->renews != NULL)
            report->certificates[i]->renews->shares |= report->certificates[i]->shares;
    for (size_t i = 0; i < report->certificate_count; i++)
        if (report->certificates[i]->renews != NULL)
            report->certificates[i]->shares = report->certificates[i]->renews->shares;
}

bool check_log(struct report *report, struct store *store, const struct report_options *options,
               struct vetted_list *vetted, struct error *error)
{
    struct learning learning = {report, vetted};
    struct audit_reader reader = {
        .anchors = options->anchors, .visitor = {.entry = learn, .context = &learning}, .earlier = options->earlier};
    bool ok =
        audit_reconcile(&reader, store, error) ||
        (error->reason == REASON_LOG_BROKEN && report_add(report, &rule_broken, NULL, error, "%s", error->message));

    spread_leave_to_share(report);
    report->log_head = reader.head;
    report->sealed_sequence = reader.sealed_sequence;
    report->sealed_at = reader.sealed_at;
    audit_reader_free(&reader);
    return ok;
}

/* Notes the digest of what is served, under the number 1, or else why there is none. */
static bool fetch_digest(struct notes *served, const char *url, struct fetcher *fetcher, struct error *error)
{
    struct buffer body = {0};
    struct strings ignored = {0};
    char sha256[SHA256_TEXT_SIZE];
    bool ok = fetcher_get(fetcher, FETCH_RCD, url, &body, &ignored, error)
                  ? crypto_sha256_text(buffer_bytes(&body), sha256, error) && notes_put(served, url, 1, sha256, error)
                  : reason_is_refusal(error->reason) && notes_put(served, url, 0, error->message, error);

    buffer_free(&body);
    strings_free(&ignored);
    return ok;
}

static bool judge(struct report *report, const struct vetted *vetted, const struct note *served, struct error *error)
{
    if (served->number == 0)
        return report_add(report, &rule_unavailable, vetted->certificate, error, "%s", served->text);
    return strcmp(served->text, vetted->sha256) == 0 ||
           report_add(report, &rule_changed, vetted->certificate, error,
                      "%s has changed since it was vetted: its SHA-256 was %s, and is %s", vetted->url, vetted->sha256,
                      served->text);
}

bool check_rcd(struct report *report, const struct vetted_list *vetted, struct fetcher *fetcher, struct error *error)
{
    struct notes served = {0};
    bool ok = true;

    for (size_t i = 0; ok && i < vetted->count; i++) {
        const char *url = vetted->items[i].url;
        ok = (notes_find(&served, url) != NULL || fetch_digest(&served, url, fetcher, error)) &&
             judge(report, &vetted->items[i], notes_find(&served, url), error);
    }
    notes_free(&served);
    return ok;
}

void vetted_list_free(struct vetted_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i].url);
    free(list->items);
}
