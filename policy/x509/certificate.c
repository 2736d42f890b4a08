#include "policy/x509/certificate.h"

#include <stdlib.h>

#include "policy/x509/certificate_extensions.h"
#include "policy/x509/oid.h"
#include "tnlist/base/encoding.h"

static bool malformed(struct error *error, const char *part)
{
    return fail(error, REASON_INPUT_INVALID, "its %s is missing or malformed (RFC 5280 section 4.1)", part);
}

static bool read_version(struct bytes *fields, uint64_t *version)
{
    struct bytes tagged;

    *version = 0;
    if (!der_read_optional(fields, DER_CONSTRUCTED(0), &tagged) ||
        (tagged.data != NULL && (!der_read_unsigned(&tagged, DER_INTEGER, version) || tagged.size > 0)))
        return false;
    return (*version)++ < 3;
}

static bool read_validity(struct bytes *fields, struct certificate *certificate)
{
    struct bytes validity;

    return der_read(fields, DER_SEQUENCE, &validity) && der_read_time(&validity, &certificate->not_before) &&
           der_read_time(&validity, &certificate->not_after) && validity.size == 0;
}

static bool read_extensions(struct bytes fields, struct certificate *certificate, struct error *error)
{
    struct bytes unique_id;
    struct bytes tagged;

    if (!der_read_optional(&fields, DER_PRIMITIVE(1), &unique_id) ||
        !der_read_optional(&fields, DER_PRIMITIVE(2), &unique_id) ||
        !der_read_optional(&fields, DER_CONSTRUCTED(3), &tagged) || fields.size > 0)
        return malformed(error, "list of extensions");
    return tagged.data == NULL || (extensions_read(tagged, &certificate->extensions, error) &&
                                   certificate_decode_extensions(certificate, error));
}

static bool read_certificate(struct certificate *certificate, struct error *error)
{
    struct bytes fields;
    struct bytes algorithm;

    if (!signed_data_read(certificate->der, &certificate->signed_data, &fields))
        return malformed(error, "signed frame");
    if (!read_version(&fields, &certificate->version))
        return malformed(error, "version");
    if (!der_read(&fields, DER_INTEGER, &certificate->serial) || certificate->serial.size == 0)
        return malformed(error, "serial number");
    if (!der_read_encoding(&fields, DER_SEQUENCE, &algorithm) ||
        !bytes_equal(algorithm, certificate->signed_data.algorithm_identifier))
        return malformed(error, "inner signature algorithm, which must repeat the outer one,");
    if (!name_read(&fields, &certificate->issuer, error))
        return false;
    if (!read_validity(&fields, certificate))
        return malformed(error, "validity");
    if (!name_read(&fields, &certificate->subject, error))
        return false;
    if (!public_key_read(&fields, &certificate->key))
        return malformed(error, "public key");
    return read_extensions(fields, certificate, error);
}

bool certificate_parse(struct bytes der, struct certificate *certificate, struct error *error)
{
    *certificate = (struct certificate){0};
    buffer_append(&certificate->storage, der);
    certificate->der = buffer_bytes(&certificate->storage);
    return buffer_check(&certificate->storage, error) &&
           (read_certificate(certificate, error) || fail_in(error, "not an X.509 certificate"));
}

bool certificate_check_extensions(const struct certificate *certificate, struct error *error)
{
    const struct extensions *extensions = &certificate->extensions;

    if (extensions->count > 0 && certificate->version != 3)
        return fail(error, REASON_CERTIFICATE_INVALID,
                    "it has extensions but is not version 3 (RFC 5280 section 4.1.2.9)");
    for (size_t i = 0; i < extensions->count; i++) {
        const struct extension *extension = &extensions->items[i];
        if (extension->defect != NULL)
            return fail(error, REASON_CERTIFICATE_INVALID, "its %s extension is malformed: %s",
                        extension->name != NULL ? extension->name : extension->oid, extension->defect);
        if (extension->critical && extension->name == NULL)
            return fail(error, REASON_CERTIFICATE_INVALID,
                        "it has the critical extension %s, which we do not process (RFC 5280 section 4.2)",
                        extension->oid);
    }
    if (extensions_find(extensions, OID_CLAIM_CONSTRAINTS) != NULL &&
        extensions_find(extensions, OID_ENHANCED_CLAIM_CONSTRAINTS) != NULL)
        return fail(error, REASON_CERTIFICATE_INVALID, "it has both claim constraint extensions (RFC 9118 section 6)");
    return true;
}

bool certificate_has_tn_list(const struct certificate *certificate)
{
    return !tn_list_is_empty(&certificate->tn_list) || certificate->tn_list_urls.count > 0;
}

const char *serial_format(struct bytes serial, char out[SERIAL_TEXT_SIZE])
{
    bool has_sign_byte = serial.size > 1 && serial.data[0] == 0;

    return hex_format(bytes_skip(serial, has_sign_byte), out, SERIAL_TEXT_SIZE);
}

void certificate_free(struct certificate *certificate)
{
    for (size_t i = 0; i < certificate->distribution_point_count; i++)
        strings_free(&certificate->distribution_points[i].urls);
    free(certificate->distribution_points);
    strings_free(&certificate->purposes);
    strings_free(&certificate->policies);
    strings_free(&certificate->dns_names);
    strings_free(&certificate->uri_names);
    strings_free(&certificate->ocsp_urls);
    strings_free(&certificate->tn_list_urls);
    tn_list_free(&certificate->tn_list);
    constraints_free(&certificate->constraints);
    extensions_free(&certificate->extensions);
    buffer_free(&certificate->storage);
    *certificate = (struct certificate){0};
}
