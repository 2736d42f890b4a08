/* Which columns of a table hold its numbers: as the user says, as the headings say, or the only one that can. */
#pragma once

#include "tnlist/import/header.h"
#include "tnlist/import/heading.h"

#define LAST_LINE 9999 /* of an NPA and NXX */

/*
 * NO_COLUMN for a role that no column has. ROLE_NUMBER is never set, since a number is a first without a last.
 * Beside an NPA, the first and last columns hold only the four digits of the line.
 */
struct layout {
    size_t columns[ROLE_COUNT];
    bool was_chosen;  /* by the user */
    bool is_by_cells; /* the headings leave room, so a number in any other column puts it in doubt */
    size_t unused;    /* a column that may hold counts, or beside an NPA blocks or lines, and is not read */
};

/* `chosen` has a heading, a position or NULL for each role. Refuses to pick between equally likely columns. */
MUST_CHECK bool layout_find(const struct sample *sample, const struct header *header,
                            const char *const chosen[ROLE_COUNT], struct layout *layout, struct error *error);

/* The same for a table of `spc,first,last`, which are its columns if it has no header. */
MUST_CHECK bool layout_find_with_spc(const struct sample *sample, const struct header *header, struct layout *layout,
                                     struct error *error);

bool layout_uses(const struct layout *layout, size_t column);

/* Refuses two columns that could each be the numbers. Returns false. */
bool layout_refuse_pair(const struct header *header, size_t one, size_t other, struct error *error);
