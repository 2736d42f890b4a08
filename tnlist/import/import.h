/* Files of numbers, as carriers and regulators have them. docs/number-files.md says what is read and refused. */
#pragma once

#include "tnlist/import/dialling.h"
#include "tnlist/import/heading.h"
#include "tnlist/import/table.h"
#include "tnlist/list.h"
#include "tnlist/spc_map.h"

/* {0} finds everything out from the file, and assumes no country. */
struct import_options {
    struct table_options table;
    struct dialling dialling;
    const char *columns[ROLE_COUNT]; /* a heading, or a position from 1 */
    const struct strings *conditions;
};

/* Start from {0}, and free the warnings even on failure. All counts are 0 for a DER list. */
struct import_report {
    uint64_t rows;            /* that gave numbers or a code */
    uint64_t rows_unselected; /* by the conditions */
    uint64_t rows_skipped;    /* titles, comments and rows with no number; not the header, or blank rows */
    struct strings warnings;
};

/* Fills an empty list from a table or a DER list, normalized and never empty. The caller frees it even on failure. */
MUST_CHECK bool tn_list_import(struct source *source, const struct import_options *options, struct tn_list *list,
                               struct import_report *report, struct error *error);

/* Adds a table of `spc,first,last` to the map, and normalizes it. The caller frees it even on failure. */
MUST_CHECK bool spc_map_load(const char *path, struct spc_map *map, struct error *error);
