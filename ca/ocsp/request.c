#include "ca/ocsp/request.h"

#include <string.h>

#include "policy/x509/extension.h"

static bool read_digest(struct bytes *input, gnutls_digest_algorithm_t *digest)
{
    struct bytes fields;
    struct bytes parameters;
    char oid[OID_TEXT_SIZE];

    if (!der_read(input, DER_SEQUENCE, &fields) || !der_read_oid(&fields, oid) ||
        !der_read_optional(&fields, DER_NULL, &parameters))
        return false;
    *digest = gnutls_oid_to_digest(oid);
    if (*digest != GNUTLS_DIG_SHA1 && *digest != GNUTLS_DIG_SHA256 && *digest != GNUTLS_DIG_SHA384 &&
        *digest != GNUTLS_DIG_SHA512)
        *digest = GNUTLS_DIG_UNKNOWN;
    return fields.size == 0 && parameters.size == 0;
}

/* A response repeats the CertID under our signature, so it may hold no more of the client's choosing than it needs. */
static bool read_certificate_id(struct bytes *input, struct certificate_id *id)
{
    enum {
        LONGEST_FIELD = 64
    };
    struct bytes fields;

    return der_read_encoding(input, DER_SEQUENCE, &id->der) && der_unwrap(id->der, DER_SEQUENCE, &fields) &&
           read_digest(&fields, &id->digest) && der_read(&fields, DER_OCTET_STRING, &id->issuer_name_hash) &&
           der_read(&fields, DER_OCTET_STRING, &id->issuer_key_hash) && der_read(&fields, DER_INTEGER, &id->serial) &&
           fields.size == 0 && id->serial.size > 0 && id->serial.size <= LONGEST_FIELD &&
           id->issuer_name_hash.size <= LONGEST_FIELD && id->issuer_key_hash.size <= LONGEST_FIELD;
}

/* Some clients leave out the inner OCTET STRING. */
static bool is_nonce(struct bytes value)
{
    struct bytes nonce;

    if (!der_unwrap(value, DER_OCTET_STRING, &nonce))
        nonce = value;
    return nonce.size > 0 && nonce.size <= OCSP_LONGEST_NONCE;
}

/* They end their SEQUENCE, if they are there at all. `nonce` is NULL where none belongs. */
static bool read_extensions(struct bytes rest, uint8_t tag, struct bytes *nonce)
{
    struct bytes tagged;
    struct bytes list;
    struct extension extension;

    if (rest.size == 0)
        return true;
    if (!der_unwrap(rest, tag, &tagged) || !der_unwrap(tagged, DER_SEQUENCE, &list))
        return false;
    while (list.size > 0) {
        if (!extension_read(&list, &extension))
            return false;
        if (nonce != NULL && strcmp(extension.oid, OID_OCSP_NONCE) == 0) {
            if (nonce->size > 0 || !is_nonce(extension.value))
                return false;
            *nonce = extension.value;
        } else if (extension.critical) {
            return false;
        }
    }
    return true;
}

static bool read_questions(struct bytes list, struct ocsp_request *request)
{
    struct bytes fields;

    while (list.size > 0)
        if (request->count == OCSP_MOST_QUESTIONS || !der_read(&list, DER_SEQUENCE, &fields) ||
            !read_certificate_id(&fields, &request->questions[request->count++]) ||
            !read_extensions(fields, DER_CONSTRUCTED(0), NULL))
            return false;
    return request->count > 0;
}

static bool read_version(struct bytes *input)
{
    struct bytes tagged;
    uint64_t version = 0;

    return der_read_optional(input, DER_CONSTRUCTED(0), &tagged) &&
           (tagged.data == NULL || der_read_unsigned(&tagged, DER_INTEGER, &version)) && version == 0;
}

bool ocsp_request_read(struct bytes der, struct ocsp_request *request)
{
    struct bytes outer;
    struct bytes fields;
    struct bytes ignored;
    struct bytes list;

    *request = (struct ocsp_request){0};
    return der_unwrap(der, DER_SEQUENCE, &outer) && der_read(&outer, DER_SEQUENCE, &fields) &&
           der_read_optional(&outer, DER_CONSTRUCTED(0), &ignored) && outer.size == 0 && read_version(&fields) &&
           der_read_optional(&fields, DER_CONSTRUCTED(1), &ignored) && der_read(&fields, DER_SEQUENCE, &list) &&
           read_questions(list, request) && read_extensions(fields, DER_CONSTRUCTED(2), &request->nonce);
}
