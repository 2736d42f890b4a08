/* The cells of one worksheet (ECMA-376 part 1, section 18.3), as the text that they stand for. */
#pragma once

#include "tnlist/import/row_builder.h"
#include "tnlist/import/xml_part.h"

/* The texts that cells refer to by index. Start from {0}. */
struct shared_strings {
    struct buffer text;
    struct buffer ends; /* a uint32_t for each */
};

MUST_CHECK bool shared_strings_read(struct archive *archive, const char *part, struct shared_strings *strings,
                                    struct error *error);
void shared_strings_free(struct shared_strings *strings);

MUST_CHECK bool sheet_read(struct archive *archive, const char *part, const struct shared_strings *strings,
                           struct row_builder *rows, struct error *error);
