#include "ca/issue/blueprint.h"

#include <string.h>

#include "policy/x509/oid.h"

enum {
    VERSION_3 = 2
};

/* An extension whose value is one element. */
static void write_simple(struct buffer *der, const char *oid, bool critical, uint8_t tag, struct bytes content)
{
    struct extension_mark mark = extension_open(der, oid, critical);

    der_write(der, tag, content);
    extension_close(der, mark);
}

static void write_basic_constraints(const struct blueprint *blueprint, struct buffer *der)
{
    if (blueprint->is_ca)
        der_write_true(der, DER_BOOLEAN);
    if (blueprint->has_path_length)
        der_write_unsigned(der, DER_INTEGER, blueprint->path_length);
}

static void write_purpose(const struct blueprint *blueprint, struct buffer *der)
{
    der_write_oid(der, blueprint->purpose);
}

static void write_authority_key_id(const struct blueprint *blueprint, struct buffer *der)
{
    der_write(der, DER_PRIMITIVE(0), blueprint->authority_key_id);
}

static void write_policy(const struct blueprint *blueprint, struct buffer *der)
{
    size_t information = der_open(der, DER_SEQUENCE);

    der_write_oid(der, blueprint->policy);
    der_close(der, information);
}

static void write_alternative_names(const struct blueprint *blueprint, struct buffer *der)
{
    for (size_t i = 0; blueprint->dns_names != NULL && i < blueprint->dns_names->count; i++)
        der_write(der, GENERAL_NAME_DNS, bytes_of(blueprint->dns_names->items[i]));
    if (blueprint->ip_address.size > 0)
        der_write(der, GENERAL_NAME_IP_ADDRESS, blueprint->ip_address);
}

static void write_distribution_point(const struct blueprint *blueprint, struct buffer *der)
{
    size_t point = der_open(der, DER_SEQUENCE);
    size_t name = der_open(der, DER_CONSTRUCTED(0));
    size_t full_name = der_open(der, DER_CONSTRUCTED(0));

    der_write(der, GENERAL_NAME_URI, bytes_of(blueprint->crl_url));
    der_close(der, full_name);
    der_close(der, name);
    if (blueprint->crl_issuer.size > 0) {
        size_t issuer = der_open(der, DER_CONSTRUCTED(2));
        der_write(der, GENERAL_NAME_DIRECTORY, blueprint->crl_issuer);
        der_close(der, issuer);
    }
    der_close(der, point);
}

static void write_access_description(struct buffer *der, const char *method, const char *url)
{
    if (url == NULL)
        return;

    size_t description = der_open(der, DER_SEQUENCE);
    der_write_oid(der, method);
    der_write(der, GENERAL_NAME_URI, bytes_of(url));
    der_close(der, description);
}

static void write_access(const struct blueprint *blueprint, struct buffer *der)
{
    write_access_description(der, OID_ACCESS_TN_LIST, blueprint->tn_list_url);
    write_access_description(der, OID_ACCESS_OCSP, blueprint->ocsp_url);
}

/* The extensions whose value is a SEQUENCE. */
static void write_sequences(const struct blueprint *blueprint, struct buffer *der)
{
    bool has_names =
        (blueprint->dns_names != NULL && blueprint->dns_names->count > 0) || blueprint->ip_address.size > 0;
    const struct {
        const char *oid;
        bool is_wanted;
        bool is_critical;
        void (*write)(const struct blueprint *blueprint, struct buffer *der);
    } sequences[] = {
        {OID_BASIC_CONSTRAINTS, true, true, write_basic_constraints},
        {OID_EXTENDED_KEY_USAGE, blueprint->purpose != NULL, false, write_purpose},
        {OID_AUTHORITY_KEY_IDENTIFIER, blueprint->authority_key_id.size > 0, false, write_authority_key_id},
        {OID_CERTIFICATE_POLICIES, blueprint->policy != NULL, false, write_policy},
        {OID_SUBJECT_ALT_NAME, has_names, false, write_alternative_names},
        {OID_CRL_DISTRIBUTION_POINTS, blueprint->crl_url != NULL, false, write_distribution_point},
        {OID_AUTHORITY_INFO_ACCESS, blueprint->tn_list_url != NULL || blueprint->ocsp_url != NULL, false, write_access},
    };

    for (size_t i = 0; i < COUNT_OF(sequences); i++) {
        if (!sequences[i].is_wanted)
            continue;

        struct extension_mark mark = extension_open(der, sequences[i].oid, sequences[i].is_critical);
        size_t value = der_open(der, DER_SEQUENCE);
        sequences[i].write(blueprint, der);
        der_close(der, value);
        extension_close(der, mark);
    }
}

static void write_extensions(const struct blueprint *blueprint, struct buffer *der)
{
    const struct constraints *constraints = blueprint->constraints;
    const uint8_t key_usage[] = {(uint8_t)__builtin_ctz(blueprint->key_usage), blueprint->key_usage};
    struct extension_mark mark;

    write_sequences(blueprint, der);
    write_simple(der, OID_KEY_USAGE, true, DER_BIT_STRING, (struct bytes){key_usage, sizeof key_usage});
    write_simple(der, OID_SUBJECT_KEY_IDENTIFIER, false, DER_OCTET_STRING, blueprint->subject_key_id);
    if (blueprint->purpose != NULL && strcmp(blueprint->purpose, OID_PURPOSE_OCSP_SIGNING) == 0)
        write_simple(der, OID_OCSP_NO_CHECK, false, DER_NULL, (struct bytes){0});
    if (blueprint->tn_list.size > 0) {
        mark = extension_open(der, OID_TN_AUTH_LIST, false);
        buffer_append(der, blueprint->tn_list);
        extension_close(der, mark);
    }
    if (constraints != NULL && !constraints_are_empty(constraints)) {
        mark =
            extension_open(der, constraints->enhanced ? OID_ENHANCED_CLAIM_CONSTRAINTS : OID_CLAIM_CONSTRAINTS, false);
        constraints_encode(constraints, der);
        extension_close(der, mark);
    }
}

void blueprint_write(const struct blueprint *blueprint, struct buffer *der)
{
    size_t fields = der_open(der, DER_SEQUENCE);
    size_t version = der_open(der, DER_CONSTRUCTED(0));

    der_write_unsigned(der, DER_INTEGER, VERSION_3);
    der_close(der, version);
    der_write(der, DER_INTEGER, blueprint->serial);
    signature_algorithm_write(der, blueprint->algorithm);
    buffer_append(der, blueprint->issuer);

    size_t validity = der_open(der, DER_SEQUENCE);
    der_write_time(der, blueprint->not_before);
    der_write_time(der, blueprint->not_after);
    der_close(der, validity);
    buffer_append(der, blueprint->subject);
    buffer_append(der, blueprint->public_key);

    size_t tagged = der_open(der, DER_CONSTRUCTED(3));
    size_t extensions = der_open(der, DER_SEQUENCE);
    write_extensions(blueprint, der);
    der_close(der, extensions);
    der_close(der, tagged);
    der_close(der, fields);
}
