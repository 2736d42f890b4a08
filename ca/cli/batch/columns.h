/* The columns that a table of orders may have. */
#pragma once

#include "ca/cli/arguments.h"

enum cell_kind {
    CELL_TEXT,
    CELL_PATH,
    CELL_WORDS,   /* several, between commas, semicolons or line ends */
    CELL_NUMBERS, /* the same, unless the commas group one number's digits */
    CELL_FIRST,
    CELL_LAST,
    CELL_SWITCH,
};

struct order_column {
    const char *heading;
    const struct flag *flag;
    enum cell_kind kind;
};

/* Whatever the case, and with spaces or hyphens for underscores. NULL if there is none. */
const struct order_column *order_column_find(struct bytes heading);

/* Fails if an unknown heading looks like a column or a flag: ignoring it could issue more than was meant. */
MUST_CHECK bool order_column_check_ignorable(const struct command *command, struct bytes heading, struct error *error);
