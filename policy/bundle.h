/*
 * The objects in a file, one at a time: PEM with anything around its blocks, DER back to back, or bare base64. PEM in
 * 8-bit text and DER are streamed, so memory follows the largest object, and a damaged PEM block hides no other.
 */
#pragma once

#include <stdio.h>

#include "policy/kind.h"
#include "tnlist/base/buffer.h"

/* It lasts until the next is read. */
struct bundle_item {
    enum object_kind kind;
    struct bytes der;   /* empty for a private key; the text itself for a PEM block that does not decode */
    struct bytes label; /* of its PEM block */
    const char *defect; /* why it is not even a whole DER element, or NULL */
};

struct bundle {
    FILE *file; /* NULL once all is read */
    struct buffer window;
    struct bytes rest;
    bool is_pem;
    struct buffer der;
};

/* Both fail, with the cause, unless the content is PEM or DER. The caller closes the bundle even on failure. */
MUST_CHECK bool bundle_open(struct bundle *bundle, const char *path, struct error *error);
MUST_CHECK bool bundle_open_bytes(struct bundle *bundle, struct bytes content, struct error *error); /* not copied */

/* `found` is false at the end. */
MUST_CHECK bool bundle_next(struct bundle *bundle, struct bundle_item *item, bool *found, struct error *error);

void bundle_close(struct bundle *bundle);
