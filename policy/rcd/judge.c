#include "policy/rcd/judge.h"

#include <stdlib.h>
#include <string.h>

#include "policy/enforce.h"
#include "policy/json/pointer.h"
#include "policy/json/value.h"
#include "policy/json/write.h"
#include "policy/rcd/jcard.h"
#include "policy/uri.h"
#include "tnlist/base/array.h"

struct judge {
    struct json_object *rcd;
    struct json_object *rcdi;
    bool pins_digests_only;
    const struct rcd_source *source;
    struct strings links;
    struct json_object *linked_jcard; /* only once it is verified: no link of another is followed */
    struct rcd_report *report;
    struct strings *warnings;
};

static bool record(struct judge *judge, const char *pointer, enum rcd_status status, const char *explanation,
                   struct error *error)
{
    struct rcd_report *report = judge->report;
    struct rcd_element *elements = array_grow(report->elements, report->count, sizeof *elements);

    if (elements == NULL)
        return fail_memory(error);
    report->elements = elements;
    elements[report->count] = (struct rcd_element){strdup(pointer), status, explanation};
    return elements[report->count++].pointer != NULL || fail_memory(error);
}

static bool record_comparison(struct judge *judge, const char *pointer, bool matches, struct error *error)
{
    if (matches)
        return record(judge, pointer, RCD_VERIFIED, "the content has the signed digest", error);
    return record(judge, pointer, RCD_MISMATCH, "the content does not have the signed digest", error) &&
           add_warning(judge->warnings, error,
                       "the content of %.100s is not what was signed, and must not be shown (RFC 9795 section 8.2)",
                       pointer);
}

/* Turns the failure in `error` into a warning. */
static bool record_unavailable(struct judge *judge, const char *pointer, struct error *error)
{
    struct error cause = *error;

    if (cause.reason == REASON_OUT_OF_MEMORY)
        return false;
    if (cause.reason == REASON_NOT_FOUND)
        return record(judge, pointer, RCD_UNVERIFIED, "not fetched", error);
    return record(judge, pointer, RCD_UNVERIFIED, "the content is unavailable or unusable", error) &&
           add_warning(judge->warnings, error, "%.100s is not verified: %s", pointer, cause.message);
}

static bool get_content(const struct judge *judge, const char *url, struct buffer *body, struct error *error)
{
    if (!uri_is_https(bytes_of(url)))
        return fail(error, REASON_FETCH_REFUSED, "\"%.200s\" is not an HTTPS URL", url);
    if (judge->source == NULL)
        return fail(error, REASON_NOT_FOUND, "not fetched");
    return judge->source->get(judge->source->context, url, body, error) && buffer_check(body, error);
}

/* Section 6.1 digests the body's bytes, and the RFC's examples its canonical JSON. Either will do. */
static bool judge_linked_jcard(struct judge *judge, const struct rcd_digest *digest, struct bytes body, bool matches,
                               struct error *error)
{
    struct json_object *jcard = NULL;
    struct buffer canonical = {0};
    bool usable = jcard_parse(body, &jcard, error);

    if (usable && !matches) {
        json_write_value(&canonical, NULL, jcard);
        usable =
            buffer_check(&canonical, error) && rcd_digest_matches(digest, buffer_bytes(&canonical), &matches, error);
    }
    if (usable && matches)
        usable = jcard_find_links(jcard, "/jcl", &judge->links, error);
    if (usable && matches)
        judge->linked_jcard = json_object_get(jcard);
    buffer_free(&canonical);
    json_object_put(jcard);
    if (!usable && (matches || error->reason == REASON_OUT_OF_MEMORY))
        return record_unavailable(judge, "/jcl", error);
    return record_comparison(judge, "/jcl", matches, error);
}

static bool judge_link(struct judge *judge, const char *pointer, const char *url, struct error *error)
{
    struct buffer body = {0};
    struct rcd_digest digest;
    bool matches = false;
    bool ok;

    if (!get_content(judge, url, &body, error))
        ok = record_unavailable(judge, pointer, error);
    else
        ok = rcdi_digest(judge->rcdi, pointer, &digest, error) &&
             rcd_digest_matches(&digest, buffer_bytes(&body), &matches, error) &&
             (strcmp(pointer, "/jcl") == 0 ? judge_linked_jcard(judge, &digest, buffer_bytes(&body), matches, error)
                                           : record_comparison(judge, pointer, matches, error));
    buffer_free(&body);
    return ok;
}

static bool judge_digested(struct judge *judge, const char *pointer, struct error *error)
{
    const char *within = rcd_pointer_within_jcl(pointer);
    struct json_object *value;
    bool found;
    bool matches = false;

    if (within != NULL && judge->linked_jcard == NULL)
        return record(judge, pointer, RCD_UNVERIFIED, "it lies in a jCard that is not verified", error);
    if (!json_pointer_find(within != NULL ? judge->linked_jcard : judge->rcd, within != NULL ? within : pointer, &value,
                           &found, error))
        return false;
    if (strings_contain(&judge->links, pointer))
        return judge_link(judge, pointer, json_text(value), error);
    if (within == NULL) /* rcdi_check_beside_links has compared it */
        return record_comparison(judge, pointer, true, error);
    return (!found || rcdi_matches_inline(judge->rcdi, pointer, value, &matches, error)) &&
           record_comparison(judge, pointer, matches, error);
}

static bool judge_undigested(struct judge *judge, const char *pointer, struct error *error)
{
    bool is_link = strings_contain(&judge->links, pointer);
    bool is_covered = !is_link && json_has(judge->rcdi, ""); /* the pointer to all of "rcd" */

    if (judge->pins_digests_only && !is_covered)
        return record(judge, pointer, RCD_UNVETTED, "the certificate pins digests, and none for this", error) &&
               add_warning(judge->warnings, error,
                           "some of the rich call data is not what the certificate's issuer vetted, and must not be "
                           "shown (RFC 9795 section 6.3)");
    if (is_link)
        return record(judge, pointer, RCD_UNVERIFIED, "a link without a digest", error);
    return record(judge, pointer, RCD_VERIFIED, "signed as part of the PASSporT", error);
}

static bool judge_all_digested(struct judge *judge, struct error *error)
{
    struct strings pointers = {0};
    bool ok = json_keys(judge->rcdi, &pointers, error) &&
              rcdi_check_beside_links(judge->rcdi, &pointers, judge->rcd, &judge->links, error);

    /* In this order "/jcl" precedes what lies within it. */
    for (size_t i = 0; ok && i < pointers.count; i++)
        ok = judge_digested(judge, pointers.items[i], error);
    strings_free(&pointers);
    return ok;
}

static bool judge_all_undigested(struct judge *judge, struct error *error)
{
    struct strings keys = {0};
    struct strings pointers = {0};
    struct buffer pointer = {0};
    bool ok = json_keys(judge->rcd, &keys, error) && strings_add_all(&pointers, &judge->links, error);

    for (size_t i = 0; ok && i < keys.count; i++) {
        buffer_truncate(&pointer, 0);
        json_pointer_append(&pointer, keys.items[i]);
        ok = buffer_check(&pointer, error) && strings_add(&pointers, buffer_bytes(&pointer), error);
    }
    strings_sort_unique(&pointers);
    for (size_t i = 0; ok && i < pointers.count; i++)
        ok = json_has(judge->rcdi, pointers.items[i]) || judge_undigested(judge, pointers.items[i], error);
    buffer_free(&pointer);
    strings_free(&pointers);
    strings_free(&keys);
    return ok;
}

/* Pinning "rcd" alone pins the URL of a link, and leaves its content to whoever writes the digest. */
static bool has_digested_link(const struct judge *judge)
{
    for (size_t i = 0; i < judge->links.count; i++)
        if (json_has(judge->rcdi, judge->links.items[i]))
            return true;
    return false;
}

static int compare_elements(const void *left, const void *right)
{
    return strcmp(((const struct rcd_element *)left)->pointer, ((const struct rcd_element *)right)->pointer);
}

bool rcd_judge(struct json_object *claims, const struct constraints *constraints, const struct rcd_source *source,
               struct rcd_report *report, struct strings *warnings, struct error *error)
{
    bool pins_rcd = constraints_in_force(constraints, "rcd") != NULL;
    bool pins_rcdi = constraints_in_force(constraints, "rcdi") != NULL;
    struct judge judge = {
        .rcd = json_member(claims, "rcd", json_type_object),
        .rcdi = json_member(claims, "rcdi", json_type_object),
        .pins_digests_only = pins_rcdi && !pins_rcd,
        .source = source,
        .report = report,
        .warnings = warnings,
    };

    if (judge.rcd == NULL)
        return true;

    bool ok = rcd_find_links(judge.rcd, &judge.links, error) && judge_all_digested(&judge, error) &&
              judge_all_undigested(&judge, error);
    if (ok) {
        report->pinned = (pins_rcdi && judge.rcdi != NULL) || (pins_rcd && !has_digested_link(&judge));
        qsort(report->elements, report->count, sizeof *report->elements, compare_elements);
    } else {
        rcd_report_free(report);
    }
    json_object_put(judge.linked_jcard);
    strings_free(&judge.links);
    return ok;
}

bool rcd_is_displayable(const struct rcd_report *report, const char *pointer)
{
    size_t length = strlen(pointer);
    bool found = false;

    for (size_t i = 0; i < report->count; i++) {
        const struct rcd_element *element = &report->elements[i];
        if (strncmp(element->pointer, pointer, length) != 0 ||
            (element->pointer[length] != '\0' && element->pointer[length] != '/'))
            continue;
        if (element->status != RCD_VERIFIED)
            return false;
        found |= element->pointer[length] == '\0';
    }
    return found;
}

const char *rcd_status_name(enum rcd_status status)
{
    static const char *const names[] = {
        [RCD_UNVERIFIED] = "unverified",
        [RCD_VERIFIED] = "verified",
        [RCD_MISMATCH] = "mismatch",
        [RCD_UNVETTED] = "unvetted",
    };

    return names[status];
}

void rcd_report_free(struct rcd_report *report)
{
    for (size_t i = 0; i < report->count; i++)
        free(report->elements[i].pointer);
    free(report->elements);
    *report = (struct rcd_report){0};
}
