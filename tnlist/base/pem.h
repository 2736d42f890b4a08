/* PEM (RFC 7468) as people paste it: any line ends, indentation, and text around the blocks. */
#pragma once

#include "tnlist/base/buffer.h"

#define PEM_BEGIN "-----BEGIN "

struct pem_block {
    struct bytes label; /* "CERTIFICATE" */
    struct bytes body;  /* between the BEGIN and END lines */
    struct bytes whole;
};

/* Is there a BEGIN line, and is the content not itself DER that merely contains one? */
bool pem_is_present(struct bytes content);

/* Takes the next block off the text. `found` is false at the end; a block without its END line is an error. */
MUST_CHECK bool pem_next(struct bytes *text, struct pem_block *block, bool *found, struct error *error);

/* Appends the block's bytes. */
MUST_CHECK bool pem_decode(const struct pem_block *block, struct buffer *der, struct error *error);

/*
 * Appends, back to back, the DER of the objects in a file's content: its PEM blocks whose label ends in `label`,
 * or the content itself if that is DER, bare or in base64. Fails with what the content holds instead.
 */
MUST_CHECK bool pem_extract(struct bytes content, const char *label, struct buffer *der, struct error *error);

void pem_write(struct buffer *out, const char *label, struct bytes der);
