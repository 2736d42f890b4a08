/* A PASSporT (RFC 8225) in full form, parsed, and its header judged. claims.h judges the payload. */
#pragma once

#include "delegate/jws/jws.h"
#include "policy/x509/chain.h"

#define LEGACY_HINT "; --legacy accepts this form of an early draft"

enum passport_type {
    PASSPORT_BASE,
    PASSPORT_SHAKEN, /* RFC 8588 */
    PASSPORT_RCD,    /* RFC 9795 */
    PASSPORT_DIV,    /* RFC 8946 */
    PASSPORT_DIV_O,  /* RFC 8946 */
    PASSPORT_RPH,    /* RFC 8443 */
    PASSPORT_TYPE_COUNT
};

/* By type, and ending with NULL. Each is the "ppt" of its type, but for "base", which has none. */
extern const char *const passport_type_names[];

/* Fails with REASON_PPT_UNSUPPORTED. */
MUST_CHECK bool passport_type_parse(struct bytes ppt, enum passport_type *type, struct error *error);

bool passport_type_diverts(enum passport_type type);

/* Start from {0}. */
struct passport {
    struct jws jws;
    struct json_object *claims; /* an object */
};

/* Judges nothing but the syntax: REASON_IDENTITY_MALFORMED. The caller frees the result even on failure. */
MUST_CHECK bool passport_parse(struct bytes token, struct passport *passport, struct error *error);

/* RFC 8225 sections 4 and 8.1. `legacy` accepts the "typ" of draft-ietf-stir-passport-04. */
MUST_CHECK bool passport_check_header(const struct passport *passport, bool legacy, enum passport_type *type,
                                      struct error *error);

/* Writes a header in canonical form, into an empty buffer. `x5u` and `x5c` may each be NULL. */
void passport_write_header(struct buffer *json, enum passport_type type, const char *x5u, const struct chain *x5c);

void passport_free(struct passport *passport);
