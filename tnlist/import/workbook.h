/* The rows of an .xlsx workbook: of the sheet that was asked for, or else of the only visible one that has any. */
#pragma once

#include "tnlist/import/row_builder.h"

MUST_CHECK bool workbook_read(struct source *source, const struct table_options *options, struct row_builder *rows,
                              struct error *error);
