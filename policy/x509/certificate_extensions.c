#include "policy/x509/certificate_extensions.h"

#include <stdlib.h>
#include <string.h>

#include "policy/x509/oid.h"
#include "tnlist/base/array.h"
#include "tnlist/base/text.h"
#include "tnlist/codec.h"

static bool malformed(struct error *error)
{
    return fail(error, REASON_INPUT_INVALID, "it does not follow its syntax in RFC 5280 section 4.2");
}

static bool add_ascii(struct strings *strings, struct bytes text, struct error *error)
{
    if (!text_is_ascii(text))
        return fail(error, REASON_INPUT_INVALID, "a name or URI in it is not ASCII");
    return strings_add(strings, text, error);
}

/* Collects those GeneralNames that have the tag. */
static bool collect_names(struct bytes names, uint8_t tag, struct strings *found, struct error *error)
{
    struct der_element name;

    while (names.size > 0) {
        if (!der_next(&names, &name))
            return malformed(error);
        if (name.tag == tag && !add_ascii(found, name.content, error))
            return false;
    }
    return true;
}

static bool decode_basic_constraints(struct bytes value, struct certificate *certificate, struct error *error)
{
    struct bytes fields;

    if (!der_unwrap(value, DER_SEQUENCE, &fields) ||
        (der_next_is(fields, DER_BOOLEAN) && !der_read_boolean(&fields, DER_BOOLEAN, &certificate->is_ca)))
        return malformed(error);
    certificate->has_path_length = fields.size > 0;
    return fields.size == 0 ||
           (der_read_unsigned(&fields, DER_INTEGER, &certificate->path_length) && fields.size == 0) || malformed(error);
}

/* Production certificates count trailing zeros as used bits, which DER forbids but which changes no meaning. */
static bool decode_key_usage(struct bytes value, struct certificate *certificate, struct error *error)
{
    struct bytes bits;

    certificate->has_key_usage = true;
    if (!der_unwrap(value, DER_BIT_STRING, &bits) || bits.size < 2 || bits.size > 3 || bits.data[0] > 7)
        return malformed(error);

    unsigned int used = 0xffU << bits.data[0] & 0xffU;
    certificate->key_usage =
        (uint16_t)(bits.size == 2 ? bits.data[1] & used : bits.data[1] | (bits.data[2] & used) << 8);
    return true;
}

static bool decode_purposes(struct bytes value, struct certificate *certificate, struct error *error)
{
    struct bytes list;
    char oid[OID_TEXT_SIZE];

    if (!der_unwrap(value, DER_SEQUENCE, &list))
        return malformed(error);
    do {
        if (!foreign_oid_read(&list, oid))
            return malformed(error);
        if (!strings_add(&certificate->purposes, bytes_of(oid), error))
            return false;
    } while (list.size > 0);
    return true;
}

static bool decode_subject_key_id(struct bytes value, struct certificate *certificate, struct error *error)
{
    return der_unwrap(value, DER_OCTET_STRING, &certificate->subject_key_id) || malformed(error);
}

static bool decode_authority_key_id(struct bytes value, struct certificate *certificate, struct error *error)
{
    struct bytes fields;

    return (der_unwrap(value, DER_SEQUENCE, &fields) &&
            der_read_optional(&fields, DER_PRIMITIVE(0), &certificate->authority_key_id)) ||
           malformed(error);
}

static bool decode_policies(struct bytes value, struct certificate *certificate, struct error *error)
{
    struct bytes list;
    struct bytes policy;
    char oid[OID_TEXT_SIZE];

    if (!der_unwrap(value, DER_SEQUENCE, &list))
        return malformed(error);
    while (list.size > 0) {
        if (!der_read(&list, DER_SEQUENCE, &policy) || !foreign_oid_read(&policy, oid))
            return malformed(error);
        if (!strings_add(&certificate->policies, bytes_of(oid), error))
            return false;
    }
    return true;
}

static bool decode_alternative_names(struct bytes value, struct certificate *certificate, struct error *error)
{
    struct bytes names;

    if (!der_unwrap(value, DER_SEQUENCE, &names))
        return malformed(error);
    return collect_names(names, GENERAL_NAME_DNS, &certificate->dns_names, error) &&
           collect_names(names, GENERAL_NAME_URI, &certificate->uri_names, error);
}

static bool read_crl_issuer(struct bytes names, struct name *issuer, struct error *error)
{
    struct der_element name;

    while (names.size > 0) {
        if (!der_next(&names, &name))
            return malformed(error);
        if (name.tag == GENERAL_NAME_DIRECTORY)
            return name_read(&name.content, issuer, error);
    }
    return true;
}

static bool read_distribution_point(struct bytes *list, struct distribution_point *point, struct error *error)
{
    struct bytes fields;
    struct bytes name;
    struct bytes reasons;
    struct bytes issuer;

    if (!der_read(list, DER_SEQUENCE, &fields) || !der_read_optional(&fields, DER_CONSTRUCTED(0), &name) ||
        !der_read_optional(&name, DER_CONSTRUCTED(0), &point->full_name) ||
        !der_read_optional(&fields, DER_PRIMITIVE(1), &reasons) ||
        !der_read_optional(&fields, DER_CONSTRUCTED(2), &issuer) || fields.size > 0)
        return malformed(error);
    point->has_reasons = reasons.data != NULL;
    point->has_crl_issuer = issuer.data != NULL;
    return collect_names(point->full_name, GENERAL_NAME_URI, &point->urls, error) &&
           read_crl_issuer(issuer, &point->crl_issuer, error);
}

static bool decode_distribution_points(struct bytes value, struct certificate *certificate, struct error *error)
{
    struct bytes list;

    if (!der_unwrap(value, DER_SEQUENCE, &list))
        return malformed(error);
    while (list.size > 0) {
        struct distribution_point *points =
            array_grow(certificate->distribution_points, certificate->distribution_point_count, sizeof *points);
        if (points == NULL)
            return fail_memory(error);
        certificate->distribution_points = points;

        struct distribution_point *point = &points[certificate->distribution_point_count++];
        *point = (struct distribution_point){0};
        if (!read_distribution_point(&list, point, error))
            return false;
    }
    return true;
}

static bool decode_access(struct bytes value, struct certificate *certificate, struct error *error)
{
    struct bytes list;
    struct bytes fields;
    struct der_element location;
    char method[OID_TEXT_SIZE];
    bool ok = (der_unwrap(value, DER_SEQUENCE, &list) && list.size > 0) || malformed(error);

    while (ok && list.size > 0) {
        if (!der_read(&list, DER_SEQUENCE, &fields) || !foreign_oid_read(&fields, method) ||
            !der_next(&fields, &location) || fields.size > 0)
            return malformed(error);
        /* A list that we cannot locate must not pass for no list: in a CA, that would lift its limit. */
        if (strcmp(method, OID_ACCESS_TN_LIST) == 0)
            ok = location.tag == GENERAL_NAME_URI
                     ? add_ascii(&certificate->tn_list_urls, location.content, error)
                     : fail(error, REASON_INPUT_INVALID, "a TN list's location is not a URI (RFC 8226 section 10.1)");
        else if (strcmp(method, OID_ACCESS_OCSP) == 0 && location.tag == GENERAL_NAME_URI)
            ok = add_ascii(&certificate->ocsp_urls, location.content, error);
    }
    return ok;
}

static bool decode_tn_list(struct bytes value, struct certificate *certificate, struct error *error)
{
    return tn_list_decode(value, &certificate->tn_list, error);
}

static bool decode_constraints(struct bytes value, struct certificate *certificate, struct error *error)
{
    return constraints_decode(value, false, &certificate->constraints, error);
}

static bool decode_enhanced_constraints(struct bytes value, struct certificate *certificate, struct error *error)
{
    return constraints_decode(value, true, &certificate->constraints, error);
}

static const struct decoder {
    const char *oid;
    const char *name;
    bool (*decode)(struct bytes value, struct certificate *certificate, struct error *error);
} decoders[] = {
    {OID_BASIC_CONSTRAINTS, "basicConstraints", decode_basic_constraints},
    {OID_KEY_USAGE, "keyUsage", decode_key_usage},
    {OID_EXTENDED_KEY_USAGE, "extKeyUsage", decode_purposes},
    {OID_SUBJECT_KEY_IDENTIFIER, "subjectKeyIdentifier", decode_subject_key_id},
    {OID_AUTHORITY_KEY_IDENTIFIER, "authorityKeyIdentifier", decode_authority_key_id},
    {OID_CERTIFICATE_POLICIES, "certificatePolicies", decode_policies},
    {OID_SUBJECT_ALT_NAME, "subjectAltName", decode_alternative_names},
    {OID_CRL_DISTRIBUTION_POINTS, "cRLDistributionPoints", decode_distribution_points},
    {OID_AUTHORITY_INFO_ACCESS, "authorityInfoAccess", decode_access},
    {OID_TN_AUTH_LIST, "TNAuthList", decode_tn_list},
    {OID_CLAIM_CONSTRAINTS, "JWTClaimConstraints", decode_constraints},
    {OID_ENHANCED_CLAIM_CONSTRAINTS, "EnhancedJWTClaimConstraints", decode_enhanced_constraints},
};

static bool decode(struct extension *extension, struct certificate *certificate, struct error *error)
{
    const struct decoder *decoder = NULL;

    for (size_t i = 0; i < COUNT_OF(decoders) && decoder == NULL; i++)
        if (strcmp(decoders[i].oid, extension->oid) == 0)
            decoder = &decoders[i];
    extension->name = decoder != NULL ? decoder->name : NULL;
    if (extensions_find(&certificate->extensions, extension->oid) != extension)
        return fail(error, REASON_INPUT_INVALID, "it appears twice (RFC 5280 section 4.2)");
    return decoder == NULL || decoder->decode(extension->value, certificate, error);
}

bool certificate_decode_extensions(struct certificate *certificate, struct error *error)
{
    for (size_t i = 0; i < certificate->extensions.count; i++) {
        struct extension *extension = &certificate->extensions.items[i];
        if (decode(extension, certificate, error))
            continue;
        if (error->reason == REASON_OUT_OF_MEMORY)
            return false;
        extension->defect = strdup(error->message);
        if (extension->defect == NULL)
            return fail_memory(error);
    }
    return true;
}
