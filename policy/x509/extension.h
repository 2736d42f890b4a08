/* The Extensions of a certificate, request or CRL (RFC 5280 section 4.1), with their values still encoded. */
#pragma once

#include "tnlist/base/der.h"

/* The tags of a GeneralName. */
#define GENERAL_NAME_DNS DER_PRIMITIVE(2)
#define GENERAL_NAME_DIRECTORY DER_CONSTRUCTED(4)
#define GENERAL_NAME_URI DER_PRIMITIVE(6)
#define GENERAL_NAME_IP_ADDRESS DER_PRIMITIVE(7)

struct extension {
    char oid[OID_TEXT_SIZE];
    bool critical;
    struct bytes value;
    const char *name; /* set by a decoder that knows the extension */
    char *defect;     /* owned; why that decoder could not use it */
};

struct extensions {
    struct extension *items;
    size_t count;
};

/*
 * As der_read_oid, for a place where others put OIDs of their own. One that is too long for the dotted form, or has
 * an arc past 64 bits as one made from a UUID does, reads as '#' and its bytes in hexadecimal.
 */
MUST_CHECK bool foreign_oid_read(struct bytes *input, char oid[OID_TEXT_SIZE]);

/* Takes one Extension off the input. */
MUST_CHECK bool extension_read(struct bytes *input, struct extension *extension);

/* Reads a whole SEQUENCE OF Extension. The caller frees `extensions` even on failure. */
MUST_CHECK bool extensions_read(struct bytes der, struct extensions *extensions, struct error *error);

/* The first of that type, or NULL. */
const struct extension *extensions_find(const struct extensions *extensions, const char *oid);

void extensions_free(struct extensions *extensions);

/* Begins an Extension whose value is whatever is appended until extension_close. */
struct extension_mark {
    size_t extension;
    size_t value;
};

struct extension_mark extension_open(struct buffer *out, const char *oid, bool critical);
void extension_close(struct buffer *out, struct extension_mark mark);
