#include "policy/kind.h"

#include "tnlist/base/der.h"

static const struct {
    const char *name;
    const char *phrase;
    const char *label_end;
} kinds[] = {
    [OBJECT_UNKNOWN] = {"unknown", "something unknown", NULL},
    [OBJECT_CERTIFICATE] = {"certificate", "a certificate", "CERTIFICATE"},
    [OBJECT_REQUEST] = {"request", "a certificate request", "CERTIFICATE REQUEST"},
    [OBJECT_CRL] = {"crl", "a CRL", "CRL"},
    [OBJECT_TN_LIST] = {"tn_list", "a TN list", NULL},
    [OBJECT_CONSTRAINTS] = {"constraints", "claim constraints", NULL},
    [OBJECT_PUBLIC_KEY] = {"public_key", "a public key", "PUBLIC KEY"},
    [OBJECT_PRIVATE_KEY] = {"private_key", "a private key", "PRIVATE KEY"},
    [OBJECT_CURVE] = {"curve", "the name of a curve", "EC PARAMETERS"},
};

static struct bytes after(struct bytes der)
{
    struct der_element first;

    return der_next(&der, &first) ? der : (struct bytes){0};
}

static bool next_is_time(struct bytes der)
{
    return der_next_is(der, DER_UTC_TIME) || der_next_is(der, DER_GENERALIZED_TIME);
}

/* By the fields of what is signed. A version 1 certificate or CRL leaves its version out. */
static enum object_kind kind_of_signed(struct bytes fields)
{
    if (der_next_is(fields, DER_CONSTRUCTED(0)))
        return OBJECT_CERTIFICATE;
    if (der_next_is(fields, DER_SEQUENCE))
        return next_is_time(after(after(fields))) ? OBJECT_CRL : OBJECT_UNKNOWN;
    if (!der_next_is(fields, DER_INTEGER))
        return OBJECT_UNKNOWN;
    if (!der_next_is(der_skip_header(after(fields)), DER_OID))
        return OBJECT_REQUEST;
    return next_is_time(after(after(after(fields)))) ? OBJECT_CRL : OBJECT_CERTIFICATE;
}

/* Both begin with [0], [1] or [2]. A TN list has a string there or a range; constraints have a list. */
static enum object_kind kind_of_tagged(struct bytes fields)
{
    struct bytes value = der_skip_header(fields);
    bool is_range = der_next_is(fields, DER_CONSTRUCTED(1)) && !der_next_is(der_skip_header(value), DER_SEQUENCE);

    return der_next_is(value, DER_SEQUENCE) && !is_range ? OBJECT_CONSTRAINTS : OBJECT_TN_LIST;
}

enum object_kind object_kind_of_der(struct bytes der)
{
    struct bytes fields = der_skip_header(der);
    struct bytes entries;

    if (!der_next_is(der, DER_SEQUENCE))
        return OBJECT_UNKNOWN;
    if (der_next_is(fields, DER_INTEGER)) /* PKCS#8, SEC 1, PKCS#1 and PKCS#12 begin with a small version */
        return fields.size > 2 && fields.data[1] == 1 && fields.data[2] <= 3 ? OBJECT_PRIVATE_KEY : OBJECT_UNKNOWN;
    if (der_next_is(fields, DER_SEQUENCE) && der_next_is(der_skip_header(fields), DER_OID)) {
        if (der_next_is(after(fields), DER_OCTET_STRING))
            return OBJECT_PRIVATE_KEY;
        return der_next_is(after(fields), DER_BIT_STRING) ? OBJECT_PUBLIC_KEY : OBJECT_UNKNOWN;
    }
    if (der_next_is(fields, DER_SEQUENCE))
        return kind_of_signed(der_skip_header(fields));
    if (fields.size > 0 && fields.data[0] >= DER_CONSTRUCTED(0) && fields.data[0] <= DER_CONSTRUCTED(2))
        return kind_of_tagged(fields);

    /* The lists that people get wrong: without an entry, with implicit tags, or with none. */
    if (der_unwrap(der, DER_SEQUENCE, &entries) &&
        (entries.size == 0 || der_next_is(entries, DER_PRIMITIVE(0)) || der_next_is(entries, DER_PRIMITIVE(2)) ||
         der_next_is(entries, DER_IA5_STRING) || der_next_is(entries, DER_PRINTABLE_STRING)))
        return OBJECT_TN_LIST;
    return OBJECT_UNKNOWN;
}

enum object_kind object_kind_of_label(struct bytes label)
{
    for (size_t kind = 0; kind < COUNT_OF(kinds); kind++)
        if (kinds[kind].label_end != NULL && bytes_end_with(label, kinds[kind].label_end))
            return (enum object_kind)kind;
    return OBJECT_UNKNOWN;
}

const char *object_kind_name(enum object_kind kind)
{
    return kinds[kind].name;
}

const char *object_kind_phrase(enum object_kind kind)
{
    return kinds[kind].phrase;
}
