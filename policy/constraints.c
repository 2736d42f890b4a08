#include "policy/constraints.h"

#include <stdlib.h>
#include <string.h>

#include "tnlist/base/array.h"
#include "tnlist/base/der.h"
#include "tnlist/base/text.h"

#define TAG_MUST_INCLUDE DER_CONSTRUCTED(0)
#define TAG_PERMITTED_VALUES DER_CONSTRUCTED(1)
#define TAG_MUST_EXCLUDE DER_CONSTRUCTED(2)

static bool add_once(struct strings *strings, const char *text, struct error *error)
{
    return strings_contain(strings, text) || strings_add(strings, bytes_of(text), error);
}

/* The index of the claim's permitted values, or their count. */
static size_t find_permitted(const struct constraints *constraints, const char *claim)
{
    size_t index = 0;

    while (index < constraints->permitted_count && strcmp(constraints->permitted[index].claim, claim) != 0)
        index++;
    return index;
}

static bool append_permitted(struct constraints *constraints, struct bytes claim, struct error *error)
{
    struct permitted_values *all = array_grow(constraints->permitted, constraints->permitted_count, sizeof *all);

    if (all == NULL)
        return fail_memory(error);
    constraints->permitted = all;
    all[constraints->permitted_count] = (struct permitted_values){.claim = bytes_to_string(claim)};
    if (all[constraints->permitted_count].claim == NULL)
        return fail_memory(error);
    constraints->permitted_count++;
    return true;
}

bool constraints_include(struct constraints *constraints, const char *claim, struct error *error)
{
    return add_once(&constraints->must_include, claim, error);
}

bool constraints_exclude(struct constraints *constraints, const char *claim, struct error *error)
{
    constraints->enhanced = true;
    return add_once(&constraints->must_exclude, claim, error);
}

bool constraints_permit(struct constraints *constraints, const char *claim, const char *value, struct error *error)
{
    size_t index = find_permitted(constraints, claim);

    return (index < constraints->permitted_count || append_permitted(constraints, bytes_of(claim), error)) &&
           add_once(&constraints->permitted[index].values, value, error);
}

bool constraints_are_empty(const struct constraints *constraints)
{
    return constraints->must_include.count == 0 && constraints->permitted_count == 0 &&
           constraints->must_exclude.count == 0;
}

const struct strings *constraints_permitted(const struct constraints *constraints, const char *claim)
{
    size_t index = find_permitted(constraints, claim);

    return index < constraints->permitted_count ? &constraints->permitted[index].values : NULL;
}

static bool all_among(const struct strings *some, const struct strings *all)
{
    for (size_t i = 0; i < some->count; i++)
        if (!strings_contain(all, some->items[i]))
            return false;
    return true;
}

/* Another issuer may give a claim several lists, and each of them binds. */
static bool has_list(const struct constraints *constraints, const struct permitted_values *wanted)
{
    for (size_t i = 0; i < constraints->permitted_count; i++) {
        const struct permitted_values *list = &constraints->permitted[i];
        if (strcmp(list->claim, wanted->claim) == 0 && all_among(&list->values, &wanted->values) &&
            all_among(&wanted->values, &list->values))
            return true;
    }
    return false;
}

static bool all_stated_by(const struct constraints *some, const struct constraints *all)
{
    for (size_t i = 0; i < some->permitted_count; i++)
        if (!has_list(all, &some->permitted[i]))
            return false;
    return all_among(&some->must_include, &all->must_include) && all_among(&some->must_exclude, &all->must_exclude);
}

bool constraints_equivalent(const struct constraints *left, const struct constraints *right)
{
    return all_stated_by(left, right) && all_stated_by(right, left);
}

static void write_strings(struct buffer *der, uint8_t tag, const struct strings *strings)
{
    size_t list = der_open(der, DER_SEQUENCE);

    for (size_t i = 0; i < strings->count; i++)
        der_write(der, tag, bytes_of(strings->items[i]));
    der_close(der, list);
}

static void write_names(struct buffer *der, uint8_t tag, const struct strings *names)
{
    if (names->count == 0)
        return;

    size_t tagged = der_open(der, tag);
    write_strings(der, DER_IA5_STRING, names);
    der_close(der, tagged);
}

static void write_permitted(struct buffer *der, const struct constraints *constraints)
{
    if (constraints->permitted_count == 0)
        return;

    size_t tagged = der_open(der, TAG_PERMITTED_VALUES);
    size_t list = der_open(der, DER_SEQUENCE);
    for (size_t i = 0; i < constraints->permitted_count; i++) {
        size_t entry = der_open(der, DER_SEQUENCE);
        der_write(der, DER_IA5_STRING, bytes_of(constraints->permitted[i].claim));
        write_strings(der, DER_UTF8_STRING, &constraints->permitted[i].values);
        der_close(der, entry);
    }
    der_close(der, list);
    der_close(der, tagged);
}

void constraints_encode(const struct constraints *constraints, struct buffer *der)
{
    size_t fields = der_open(der, DER_SEQUENCE);

    write_names(der, TAG_MUST_INCLUDE, &constraints->must_include);
    write_permitted(der, constraints);
    write_names(der, TAG_MUST_EXCLUDE, &constraints->must_exclude);
    der_close(der, fields);
}

static bool malformed(struct error *error, const char *what)
{
    return fail(error, REASON_INPUT_INVALID, "%s (RFC 8226 section 8, RFC 9118 section 3)", what);
}

static bool read_string(struct bytes *input, uint8_t tag, struct bytes *text, struct error *error)
{
    if (tag == DER_IA5_STRING)
        return (der_read(input, tag, text) && text_is_ascii(*text)) ||
               malformed(error, "a claim name is not an IA5String");
    return (der_read(input, tag, text) && text_is_utf8(*text) && memchr(text->data, '\0', text->size) == NULL) ||
           malformed(error, "a permitted value is not a UTF8String, or holds a NUL");
}

static bool open_list(struct bytes der, struct bytes *list, struct error *error)
{
    return (der_unwrap(der, DER_SEQUENCE, list) && list->size > 0) ||
           malformed(error, "a list is empty, or not a SEQUENCE where one belongs");
}

static bool read_strings(struct bytes der, uint8_t tag, struct strings *strings, struct error *error)
{
    struct bytes list;
    struct bytes text;
    bool ok = open_list(der, &list, error);

    while (ok && list.size > 0)
        ok = read_string(&list, tag, &text, error) && strings_add(strings, text, error);
    return ok;
}

static bool read_permitted(struct bytes der, struct constraints *constraints, struct error *error)
{
    struct bytes list;
    struct bytes entry;
    struct bytes claim;
    bool ok = open_list(der, &list, error);

    while (ok && list.size > 0)
        ok = (der_read(&list, DER_SEQUENCE, &entry) || malformed(error, "permittedValues holds no SEQUENCE")) &&
             read_string(&entry, DER_IA5_STRING, &claim, error) && append_permitted(constraints, claim, error) &&
             read_strings(entry, DER_UTF8_STRING, &constraints->permitted[constraints->permitted_count - 1].values,
                          error);
    return ok;
}

bool constraints_decode(struct bytes der, bool enhanced, struct constraints *constraints, struct error *error)
{
    struct bytes fields;
    struct bytes include;
    struct bytes permitted;
    struct bytes exclude = {0};

    constraints->enhanced = enhanced;
    if (!open_list(der, &fields, error))
        return false;
    if (!der_read_optional(&fields, TAG_MUST_INCLUDE, &include) ||
        !der_read_optional(&fields, TAG_PERMITTED_VALUES, &permitted) ||
        (enhanced && !der_read_optional(&fields, TAG_MUST_EXCLUDE, &exclude)) || fields.size > 0)
        return malformed(error, "a field is damaged, out of order, or not of this extension");
    return (include.data == NULL || read_strings(include, DER_IA5_STRING, &constraints->must_include, error)) &&
           (permitted.data == NULL || read_permitted(permitted, constraints, error)) &&
           (exclude.data == NULL || read_strings(exclude, DER_IA5_STRING, &constraints->must_exclude, error));
}

void constraints_free(struct constraints *constraints)
{
    for (size_t i = 0; i < constraints->permitted_count; i++) {
        free(constraints->permitted[i].claim);
        strings_free(&constraints->permitted[i].values);
    }
    free(constraints->permitted);
    strings_free(&constraints->must_include);
    strings_free(&constraints->must_exclude);
    *constraints = (struct constraints){0};
}
