/* All that the store holds, table by table, for an audit. Nothing here assumes that the rows make sense. */
#pragma once

#include "ca/store/records.h"

/* Imported and pending ones too, oldest first, streamed. */
MUST_CHECK bool census_each_record(struct store *store, record_visitor *visit, void *context, struct error *error);

/* The first imported record after that id. Without one, its id is 0. */
MUST_CHECK bool census_next_import(struct store *store, int64_t after, struct record *record, struct error *error);

/* A list is named by the serial of the first certificate that has it. */
enum census_table {
    CENSUS_BARRED_KEYS,   /* name */
    CENSUS_ATTACHMENTS,   /* name */
    CENSUS_INVENTORY,     /* name, range; by name */
    CENSUS_LISTS,         /* name, text (what it is served as), version (the newest) */
    CENSUS_LIST_VERSIONS, /* name, version, number (its time) */
    CENSUS_LIST_CHANGES,  /* name, version, number (1 added, 0 removed), text (an SPC) or range; by list and version */
    CENSUS_STRAY_ENTRIES, /* name: list entries that belong to no version, or that a search by number would miss */

    /* The name is an issuer's. */
    CENSUS_ACME_ANCHORS,     /* name, text (the DER) */
    CENSUS_ACME_DIRECTORIES, /* name, text (token_authority), version (requires_binding), number (ends_with_token) */
    CENSUS_ACME_TERMS,       /* name, text (the holder) */
    CENSUS_TABLE_COUNT
};

struct census_row {
    char name[SERIAL_TEXT_SIZE];
    struct bytes text;
    int64_t version;
    int64_t number;
    struct tn_range range;
};

typedef bool census_visitor(void *context, const struct census_row *row, struct error *error);

MUST_CHECK bool census_each(struct store *store, enum census_table table, census_visitor *visit, void *context,
                            struct error *error);

/* The entries of one version of a list, as `text` or `range`. A version of 0 is the one in force at `time`. */
MUST_CHECK bool census_each_entry(struct store *store, int64_t list_id, int64_t version, int64_t time,
                                  census_visitor *visit, void *context, struct error *error);

/* Entries as they are stored. Start from {0}. */
struct census_list {
    struct tn_list list;
    uint64_t size; /* of the entries, counting each code or number as often as it came */
};

/* A visitor whose context is a `struct census_list`. */
MUST_CHECK bool census_collect(void *list, const struct census_row *row, struct error *error);

/* Normalizes the list. False if it has something twice. */
bool census_list_settle(struct census_list *list);
