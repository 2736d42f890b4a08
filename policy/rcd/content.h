/* The content that an "rcd" claim holds or links to: what its digests are taken over (RFC 9795 section 6.1). */
#pragma once

#include <json-c/json_object.h>

#include "policy/rcd/digest.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/strings.h"

/* Where linked content comes from. */
struct rcd_source {
    /*
     * Appends the body of an HTTPS URL, within LIMIT_RCD_CONTENT_SIZE. A verifier that was not asked to fetch it
     * fails with REASON_NOT_FOUND, which earns no warning.
     */
    bool (*get)(void *context, const char *url, struct buffer *body, struct error *error);
    void *context;
};

/* Appends the JSON pointer of each web link in a checked "rcd". Those in a linked jCard are not known yet. */
MUST_CHECK bool rcd_find_links(struct json_object *rcd, struct strings *pointers, struct error *error);

/* Fails with REASON_CLAIM_INVALID past the limit. */
MUST_CHECK bool rcd_add_link(struct strings *pointers, const char *pointer, struct error *error);

/* What follows "/jcl" in a pointer into the linked jCard; NULL for any other pointer, and for "/jcl" itself. */
const char *rcd_pointer_within_jcl(const char *pointer);

/* Appends what the digest of a value that is no link covers: a data: URI's bytes, or else its canonical JSON. */
MUST_CHECK bool rcd_inline_content(const char *pointer, struct json_object *value, struct buffer *content,
                                   struct error *error);

/* The digest that a checked "rcdi" has for the pointer. */
MUST_CHECK bool rcdi_digest(struct json_object *rcdi, const char *pointer, struct rcd_digest *digest,
                            struct error *error);

/* Is the digest that a checked "rcdi" has for the pointer that of this value, which is no link? */
MUST_CHECK bool rcdi_matches_inline(struct json_object *rcdi, const char *pointer, struct json_object *value,
                                    bool *matches, struct error *error);

/*
 * Checks each digest of a checked "rcdi" that needs no download. Fails with REASON_RCDI_MISMATCH for a wrong one,
 * and for one of something that the "rcd" lacks.
 */
MUST_CHECK bool rcdi_check_inline(struct json_object *rcdi, struct json_object *rcd, struct error *error);

/* The same, for a caller that has the keys of "rcdi" and the links of "rcd" already. */
MUST_CHECK bool rcdi_check_beside_links(struct json_object *rcdi, const struct strings *pointers,
                                        struct json_object *rcd, const struct strings *links, struct error *error);
