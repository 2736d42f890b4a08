/* The rows of a text table: CSV, TSV and their kin, or a plain list, which is a table of one column. */
#pragma once

#include "tnlist/import/row_builder.h"

MUST_CHECK bool delimited_read(struct source *source, const struct table_options *options, struct row_builder *rows,
                               struct error *error);
