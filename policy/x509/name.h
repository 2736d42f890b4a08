/* Distinguished names (RFC 5280 section 4.1.2.4). */
#pragma once

#include "tnlist/base/crypto.h"
#include "tnlist/base/der.h"

struct name {
    struct bytes der;
    uint8_t identity[SHA256_SIZE]; /* the same for names that match by RFC 5280 section 7.1 */
};

/* Takes a Name off the input. `name->der` is a view into it. */
MUST_CHECK bool name_read(struct bytes *input, struct name *name, struct error *error);

/* Whatever their string types, case and spacing. */
bool name_equal(const struct name *left, const struct name *right);

/* Counts the attributes of a type, and appends the first one's value as UTF-8 unless `value` is NULL. */
size_t name_attribute(const struct name *name, const char *oid, struct buffer *value);

/* Appends "C=US, O=Example, CN=Example". The values are not yet safe to print. */
void name_format(const struct name *name, struct buffer *out);

#define NAME_TEXT_SIZE 160

/* For a message: the common name, or else the whole name, safe to print. Returns `out`. */
const char *name_brief(const struct name *name, char out[NAME_TEXT_SIZE]);

/* Appends one attribute as its own RDN, in the string type that RFC 5280 gives it. */
void name_write_attribute(struct buffer *out, const char *oid, const char *value);

/* Appends the Name that "C=US, O=Example, CN=Example" spells, in that order. A backslash escapes a comma. */
MUST_CHECK bool name_from_text(const char *text, struct buffer *der, struct error *error);
