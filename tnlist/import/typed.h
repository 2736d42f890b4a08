/* One number or range as people type it: "+1 (202) 555-0100", "1202555XXXX", "12025550100..12025550149". */
#pragma once

#include "tnlist/base/strings.h"
#include "tnlist/import/dialling.h"
#include "tnlist/number.h"

enum doubt {
    DOUBT_COUNTRY,  /* it was kept without a country code, and seems to lack one */
    DOUBT_LENGTH,   /* it has more or fewer digits than its country's numbers */
    DOUBT_OVERSEAS, /* it was given the code of a country, and seems to be in one of its territories */
    DOUBT_NONE
};

/* How to read numbers, and what was doubtful about those read so far. Start from {0}, which assumes no country. */
struct number_reader {
    struct dialling dialling;
    struct {
        uint64_t count;
        tn_t first;
    } doubts[DOUBT_NONE];
};

/* A number, a block or FIRST..LAST; a hyphen makes no range. Failures are REASON_INPUT_INVALID, and quote the text. */
MUST_CHECK bool tn_read_range(struct number_reader *reader, struct bytes text, struct tn_range *range,
                              struct error *error);

/* A range whose ends are written apart. Either may be a block. */
MUST_CHECK bool tn_read_ends(struct number_reader *reader, struct bytes first, struct bytes last,
                             struct tn_range *range, struct error *error);

/* Adds a warning, which begins with `place`, for each kind of doubt that came up. */
MUST_CHECK bool number_reader_warn(const struct number_reader *reader, const char *place, struct strings *warnings,
                                   struct error *error);

/* Puts the quoted text before the message, as the subject of its sentence. Returns false. */
bool fail_about(struct error *error, struct bytes text);
