/* The value of an Identity header (RFC 8224 section 4): a PASSporT and its parameters. */
#pragma once

#include "delegate/passport/passport.h"

/* Start from {0}. The views point into the value that was parsed; an absent parameter's `data` is NULL. */
struct identity {
    struct buffer token; /* without the white space that folding or pasting put into it */
    struct bytes info;
    struct bytes alg;
    struct bytes ppt;
};

/* Also reads a bare token. Fails with REASON_IDENTITY_MALFORMED. The caller frees the result even on failure. */
MUST_CHECK bool identity_parse(struct bytes value, struct identity *identity, struct error *error);

/* Is it "..SIGNATURE" (RFC 8225 section 7)? Otherwise passport_parse reads the token. */
bool identity_is_compact(const struct identity *identity);

/* Fails with REASON_HEADER_INVALID if a parameter says something else than the PASSporT's header (section 4.1). */
MUST_CHECK bool identity_check_agrees(const struct identity *identity, const struct passport *passport,
                                      struct error *error);

/* Appends the parameters that follow a token. */
void identity_write_parameters(struct buffer *out, const char *info, enum passport_type type);

void identity_free(struct identity *identity);
