/* TN Authorization Lists: alone, in a certificate or request, or by reference. */
#include "policy/lint/rule.h"
#include "policy/uri.h"
#include "policy/x509/oid.h"
#include "tnlist/base/text.h"
#include "tnlist/codec.h"

#define HOLDS_LIST (LINT_CERTIFICATE | LINT_REQUEST | LINT_TN_LIST)

/* Checks the entries up to the first that is malformed, which only the rule on syntax reports. */
static bool check_entries(const struct lint_subject *subject, bool (*check)(const struct tn_entry *, struct error *),
                          struct error *error)
{
    struct tn_reader reader;
    struct tn_entry entry;

    if (subject->tn_list.data == NULL || !tn_reader_open(&reader, subject->tn_list, error))
        return true;
    while (reader.rest.size > 0 && tn_reader_next(&reader, &entry, error))
        if (!check(&entry, error))
            return fail_in(error, "entry %zu", reader.position);
    return true;
}

static bool check_syntax(const struct lint_subject *subject, struct error *error)
{
    struct tn_reader reader = {0};
    struct tn_entry entry;
    bool ok = subject->tn_list.data == NULL || tn_reader_open(&reader, subject->tn_list, error);

    while (ok && reader.rest.size > 0)
        ok = tn_reader_next(&reader, &entry, error);
    return ok;
}

static bool check_range_end(const struct tn_entry *entry, struct error *error)
{
    char range[TN_RANGE_TEXT_SIZE];

    return entry->kind != TN_ENTRY_RANGE || entry->range.last != tn_last_of_length(entry->range.first) ||
           fail_rule(error, "start + count of %s reaches the next power of ten; give the last number its own entry",
                     tn_range_format(entry->range, range));
}

static bool check_range_ends(const struct lint_subject *subject, struct error *error)
{
    return check_entries(subject, check_range_end, error);
}

static bool check_spc(const struct tn_entry *entry, struct error *error)
{
    return entry->kind != TN_ENTRY_SPC || text_is_graphic(entry->spc) ||
           fail_rule(error, "the SPC \"%.*s\" holds a space or control character", BYTES_FORMAT(entry->spc));
}

static bool check_spcs(const struct lint_subject *subject, struct error *error)
{
    return check_entries(subject, check_spc, error);
}

static bool check_merged(const struct lint_subject *subject, struct error *error)
{
    struct tn_list list = {0};
    struct bytes entries;
    struct der_element entry;
    size_t written = 0;

    if (!der_unwrap(subject->tn_list, DER_SEQUENCE, &entries))
        return true;
    while (der_next(&entries, &entry))
        written++;
    if (written < 2)
        return true;

    bool is_sound = tn_list_decode(subject->tn_list, &list, error);
    size_t needed = tn_list_entry_count(&list);
    tn_list_free(&list);
    if (!is_sound)
        return error->reason != REASON_OUT_OF_MEMORY;
    return written <= needed ||
           fail_rule(error, "entries repeat, overlap or touch: %zu would say what these %zu do", needed, written);
}

static bool check_not_critical(const struct lint_subject *subject, struct error *error)
{
    return lint_extension_is_not_critical(subject, OID_TN_AUTH_LIST, error);
}

static bool check_location(const struct lint_subject *subject, struct error *error)
{
    const struct strings *urls = &subject->certificate->tn_list_urls;

    for (size_t i = 0; i < urls->count; i++)
        if (!uri_is_https(bytes_of(urls->items[i])))
            return fail_rule(error, "the TN list is at \"%.200s\", which is not an HTTPS URL without a user name",
                             urls->items[i]);
    return true;
}

static bool check_scope(const struct lint_subject *subject, struct error *error)
{
    const struct certificate *certificate = subject->certificate;

    return subject->tn_list.data != NULL || certificate->tn_list_urls.count > 0 || certificate->dns_names.count > 0 ||
           certificate->uri_names.count > 0 || certificate->purposes.count > 0 ||
           fail_rule(error, "it has neither a TN list nor a subjectAltName, so it can sign only as a third party");
}

/* clang-format off */
static const struct lint_rule rules[] = {
    {"tn-list-syntax", LINT_ERROR, HOLDS_LIST, RFC(8226, "9"),
     "A TN list has entries, explicit tags, well-formed numbers, and ranges of 2 or more of one length", check_syntax,
     NO_ZLINT},
    {"tn-list-range-end", LINT_WARNING, HOLDS_LIST, RFC(8226, "9"),
     "A range ends before the last number of its length", check_range_ends, NO_ZLINT},
    {"tn-list-spc", LINT_WARNING, HOLDS_LIST, RFC(8226, "9"),
     "An SPC consists of visible characters", check_spcs, NO_ZLINT},
    {"tn-list-unmerged", LINT_NOTICE, HOLDS_LIST, RFC(8226, "9"),
     "No entries repeat, overlap or touch", check_merged, NO_ZLINT},
    {"tn-list-critical", LINT_ERROR, LINT_CERTIFICATE, RFC(8226, "9"),
     "TNAuthList is not critical", check_not_critical, NO_ZLINT},
    {"tn-list-location", LINT_ERROR, LINT_CERTIFICATE, RFC(8226, "10.1"),
     "A TN list by reference is at an HTTPS URL", check_location, NO_ZLINT},
    {"no-scope", LINT_NOTICE, LINT_END_ENTITY, RFC(8226, "3"),
     "An end entity has a TN list, a subjectAltName or another purpose", check_scope, NO_ZLINT},
};
/* clang-format on */

const struct lint_section lint_tn_list_rules = {LINT_PROFILE_STIR, rules, COUNT_OF(rules)};
