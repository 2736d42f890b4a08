/* The numbers that one row of a table stands for. */
#pragma once

#include "tnlist/import/layout.h"
#include "tnlist/import/typed.h"

/* Are all the cells that would give numbers blank? */
bool row_lacks_numbers(const struct layout *layout, const struct table_row *row);

MUST_CHECK bool row_read_numbers(const struct layout *layout, const struct table_row *row, struct number_reader *reader,
                                 struct tn_range *range, struct error *error);
