#include "policy/x509/request.h"

#include <string.h>

#include "policy/x509/oid.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/pem.h"

static bool malformed(struct error *error)
{
    return fail(error, REASON_INPUT_INVALID, "it is not one PKCS#10 certificate request (RFC 2986 section 4)");
}

static bool read_attributes(struct bytes attributes, struct request *request, struct error *error)
{
    struct bytes attribute;
    struct bytes values;
    char type[OID_TEXT_SIZE];

    while (attributes.size > 0) {
        if (!der_read(&attributes, DER_SEQUENCE, &attribute) || !der_read_oid(&attribute, type) ||
            !der_unwrap(attribute, DER_SET, &values))
            return malformed(error);
        if (strcmp(type, OID_EXTENSION_REQUEST) == 0 && !extensions_read(values, &request->extensions, error))
            return false;
    }
    return true;
}

bool request_parse(struct bytes content, struct request *request, struct error *error)
{
    struct bytes fields;
    struct bytes attributes;
    uint64_t version;

    *request = (struct request){0};
    if (!pem_extract(content, "CERTIFICATE REQUEST", &request->storage, error))
        return false;
    if (!signed_data_read(buffer_bytes(&request->storage), &request->signed_data, &fields) ||
        !der_read_unsigned(&fields, DER_INTEGER, &version) || version != 0)
        return malformed(error);
    if (!name_read(&fields, &request->subject, error))
        return false;
    if (!public_key_read(&fields, &request->key) || !der_read_optional(&fields, DER_CONSTRUCTED(0), &attributes) ||
        fields.size > 0)
        return malformed(error);
    return read_attributes(attributes, request, error);
}

bool request_load(const char *path, struct request *request, struct error *error)
{
    struct buffer content = {.secret = true}; /* the file may hold a key, too */

    *request = (struct request){0};
    bool ok = file_read(path, LIMIT_SMALL_FILE_SIZE, &content, error) &&
              (request_parse(buffer_bytes(&content), request, error) || fail_in(error, "%s", file_display_name(path)));
    buffer_free(&content);
    return ok;
}

bool request_verify(const struct request *request, struct error *error)
{
    return signed_data_verify(&request->signed_data, &request->key, error) ||
           fail_as(error, REASON_REQUEST_INVALID,
                   "the request does not prove that its maker holds the key (RFC 2986 section 3); ask for a new one");
}

void request_free(struct request *request)
{
    extensions_free(&request->extensions);
    buffer_free(&request->storage);
    *request = (struct request){0};
}
