#include "tnlist/codec.h"

#include <inttypes.h>
#include <string.h>

#include "tnlist/base/der.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/text.h"

#define TAG_SPC DER_CONSTRUCTED(0)
#define TAG_RANGE DER_CONSTRUCTED(1)
#define TAG_ONE DER_CONSTRUCTED(2)

#define SHORT_HEADER_SIZE ((size_t)2) /* a tag, and a length below 128 */

#define fail_syntax(error, ...) fail(error, REASON_INPUT_INVALID, __VA_ARGS__)

/* RFC 8226 section 9 wants start + count < 10^D, which leaves the all-nines number out of every range. */
static bool needs_split(struct tn_range range)
{
    return range.first != range.last && range.last == tn_last_of_length(range.last);
}

size_t tn_list_entry_count(const struct tn_list *list)
{
    size_t count = list->spcs.count + list->numbers.count;

    for (size_t i = 0; i < list->numbers.count; i++)
        count += needs_split(list->numbers.ranges[i]);
    return count;
}

static void write_string_entry(struct buffer *der, uint8_t tag, const char *text)
{
    size_t entry = der_open(der, tag);

    der_write(der, DER_IA5_STRING, bytes_of(text));
    der_close(der, entry);
}

void tn_range_encode(struct tn_range range, struct buffer *der)
{
    char start[TN_TEXT_SIZE];

    if (needs_split(range)) {
        tn_range_encode((struct tn_range){range.first, range.last - 1}, der);
        range.first = range.last;
    }
    tn_format(range.first, start);
    if (range.first == range.last) {
        write_string_entry(der, TAG_ONE, start);
        return;
    }

    size_t entry = der_open(der, TAG_RANGE);
    size_t fields = der_open(der, DER_SEQUENCE);
    der_write(der, DER_IA5_STRING, bytes_of(start));
    der_write_unsigned(der, DER_INTEGER, range.last - range.first + 1);
    der_close(der, fields);
    der_close(der, entry);
}

size_t tn_spc_encoded_size(const char *spc)
{
    return 2 * SHORT_HEADER_SIZE + strlen(spc);
}

size_t tn_range_encoded_size(struct tn_range range)
{
    char start[TN_TEXT_SIZE];
    size_t single_size = 2 * SHORT_HEADER_SIZE + strlen(tn_format(range.first, start));
    size_t count_size = 1;

    if (needs_split(range))
        return tn_range_encoded_size((struct tn_range){range.first, range.last - 1}) + single_size;
    for (uint64_t count = range.last - range.first + 1; count > INT8_MAX; count >>= 8)
        count_size++;
    return range.first == range.last ? single_size : single_size + 2 * SHORT_HEADER_SIZE + count_size;
}

static bool check_size(size_t size, struct error *error)
{
    char limit[SIZE_TEXT_SIZE];

    return size <= LIMIT_TN_LIST_SIZE ||
           fail_syntax(error, "the TN list is larger than the limit of %s", size_format(LIMIT_TN_LIST_SIZE, limit));
}

bool tn_list_encode(const struct tn_list *list, struct buffer *der, struct error *error)
{
    if (tn_list_is_empty(list))
        return fail_syntax(error, "a TN list needs at least one code or number (RFC 8226 section 9)");

    size_t start = der->size;
    size_t entries = der_open(der, DER_SEQUENCE);
    for (size_t i = 0; i < list->spcs.count; i++)
        write_string_entry(der, TAG_SPC, list->spcs.items[i]);
    for (size_t i = 0; i < list->numbers.count && der->size - start <= LIMIT_TN_LIST_SIZE; i++)
        tn_range_encode(list->numbers.ranges[i], der);
    der_close(der, entries);
    return buffer_check(der, error) && check_size(der->size - start, error);
}

static bool read_number(struct bytes *input, tn_t *number, struct error *error)
{
    struct bytes text;
    char shown[4 * TN_TEXT_SIZE];

    if (!der_read(input, DER_IA5_STRING, &text))
        return fail_syntax(error, "the number is not an IA5String inside an explicit tag");
    return tn_parse(text, number) || fail_syntax(error, "\"%s\" is not 1 to 15 characters of 0-9, # and *",
                                                 text_excerpt(text, shown, sizeof shown));
}

static bool read_range(struct bytes content, struct tn_range *range, struct error *error)
{
    struct bytes fields;
    struct der_element later_field;
    char start[TN_TEXT_SIZE];
    uint64_t count;

    if (!der_unwrap(content, DER_SEQUENCE, &fields))
        return fail_syntax(error, "the range is not a SEQUENCE inside an explicit tag");
    if (!read_number(&fields, &range->first, error))
        return false;
    if (!tn_is_decimal(range->first))
        return fail_syntax(error, "a range cannot start at %s, which has # or *", tn_format(range->first, start));
    if (!der_read_unsigned(&fields, DER_INTEGER, &count) || count < 2)
        return fail_syntax(error, "the range from %s needs a count of 2 or more", tn_format(range->first, start));
    if (count - 1 > tn_last_of_length(range->first) - range->first)
        return fail_syntax(error, "%" PRIu64 " numbers from %s would grow by a digit", count,
                           tn_format(range->first, start));
    range->last = range->first + count - 1;
    while (fields.size > 0)
        if (!der_next(&fields, &later_field))
            return fail_syntax(error, "the range from %s ends in bytes that are not DER",
                               tn_format(range->first, start));
    return true;
}

static bool read_entry(struct bytes *input, struct tn_entry *entry, struct error *error)
{
    struct der_element element;

    if (!der_next(input, &element))
        return fail_syntax(error, "its length is wrong or not in DER form");
    switch (element.tag) {
    case TAG_SPC:
        entry->kind = TN_ENTRY_SPC;
        if (!der_unwrap(element.content, DER_IA5_STRING, &entry->spc))
            return fail_syntax(error, "the SPC is not an IA5String of the right length inside an explicit tag");
        return (entry->spc.size > 0 && text_is_ascii(entry->spc)) ||
               fail_syntax(error, "the SPC is empty or not ASCII");
    case TAG_RANGE:
        entry->kind = TN_ENTRY_RANGE;
        return read_range(element.content, &entry->range, error);
    case TAG_ONE:
        entry->kind = TN_ENTRY_ONE;
        if (!read_number(&element.content, &entry->range.first, error))
            return false;
        entry->range.last = entry->range.first;
        return element.content.size == 0 || fail_syntax(error, "bytes follow the number");
    default:
        return fail_syntax(error, "its tag is 0x%02x, not an explicit [0], [1] or [2]", element.tag);
    }
}

bool tn_reader_open(struct tn_reader *reader, struct bytes der, struct error *error)
{
    *reader = (struct tn_reader){0};
    if (!check_size(der.size, error))
        return false;
    if (!der_unwrap(der, DER_SEQUENCE, &reader->rest))
        return fail_syntax(error, "the TN list is not one whole DER SEQUENCE (RFC 8226 section 9)");
    return reader->rest.size > 0 || fail_syntax(error, "the TN list has no entry (RFC 8226 section 9)");
}

bool tn_reader_next(struct tn_reader *reader, struct tn_entry *entry, struct error *error)
{
    *entry = (struct tn_entry){0};
    reader->position++;
    return read_entry(&reader->rest, entry, error) ||
           fail_in(error, "entry %zu of the TN list breaks RFC 8226 section 9", reader->position);
}

bool tn_list_decode(struct bytes der, struct tn_list *list, struct error *error)
{
    struct tn_reader reader;
    struct tn_entry entry;
    bool ok = tn_reader_open(&reader, der, error);

    while (ok && reader.rest.size > 0)
        ok = tn_reader_next(&reader, &entry, error) &&
             (entry.kind == TN_ENTRY_SPC ? strings_add(&list->spcs, entry.spc, error)
                                         : tn_set_add(&list->numbers, entry.range, error));
    tn_list_normalize(list);
    return ok;
}
