/* The DER of a TN Authorization List (RFC 8226 section 9). Both directions are linear. */
#pragma once

#include "tnlist/list.h"

/* The number of entries that tn_list_encode writes. */
size_t tn_list_entry_count(const struct tn_list *list);

/* Appends a normalized list in the fewest entries: codes, then numbers in ascending order. Refuses an empty one. */
MUST_CHECK bool tn_list_encode(const struct tn_list *list, struct buffer *der, struct error *error);

/* Appends one range's entries, for a caller that streams ranges between der_open(DER_SEQUENCE) and der_close. */
void tn_range_encode(struct tn_range range, struct buffer *der);

/* The bytes that a code's entry takes, and a range's entries. */
size_t tn_spc_encoded_size(const char *spc);
size_t tn_range_encoded_size(struct tn_range range);

/* Adds the encoded entries to `list` and normalizes it. The caller frees it even on failure. */
MUST_CHECK bool tn_list_decode(struct bytes der, struct tn_list *list, struct error *error);

struct tn_entry {
    enum {
        TN_ENTRY_SPC,
        TN_ENTRY_RANGE,
        TN_ENTRY_ONE
    } kind;
    struct bytes spc; /* a view into the DER */
    struct tn_range range;
};

/* The entries as they are written, one at a time: open, then call tn_reader_next while `rest` is not empty. */
struct tn_reader {
    struct bytes rest;
    size_t position;
};

MUST_CHECK bool tn_reader_open(struct tn_reader *reader, struct bytes der, struct error *error);
MUST_CHECK bool tn_reader_next(struct tn_reader *reader, struct tn_entry *entry, struct error *error);
