#include "policy/x509/crl.h"

#include <stdlib.h>
#include <string.h>

#include "policy/x509/oid.h"
#include "tnlist/base/array.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/pem.h"

const char *crl_reason_name(enum crl_reason reason)
{
    static const char *const names[] = {
        [CRL_REASON_UNSPECIFIED] = "unspecified",
        [CRL_REASON_KEY_COMPROMISE] = "keyCompromise",
        [CRL_REASON_CA_COMPROMISE] = "cACompromise",
        [CRL_REASON_AFFILIATION_CHANGED] = "affiliationChanged",
        [CRL_REASON_SUPERSEDED] = "superseded",
        [CRL_REASON_CESSATION_OF_OPERATION] = "cessationOfOperation",
        [CRL_REASON_CERTIFICATE_HOLD] = "certificateHold",
        [CRL_REASON_REMOVE_FROM_CRL] = "removeFromCRL",
        [CRL_REASON_PRIVILEGE_WITHDRAWN] = "privilegeWithdrawn",
        [CRL_REASON_AA_COMPROMISE] = "aACompromise",
    };

    return (size_t)reason < COUNT_OF(names) ? names[reason] : NULL;
}

static bool malformed(struct error *error, const char *part)
{
    return fail(error, REASON_INPUT_INVALID, "its %s is missing or malformed (RFC 5280 section 5)", part);
}

static bool is_type(const struct extension *extension, const char *oid)
{
    return strcmp(extension->oid, oid) == 0;
}

static void note_unknown(const struct extension *extension, struct crl *crl)
{
    if (extension->critical)
        memcpy(crl->unknown_critical, extension->oid, sizeof crl->unknown_critical);
}

/* The name applies to this entry and those after it. */
static bool add_certificate_issuer(struct bytes name, struct crl *crl, struct error *error)
{
    size_t count = crl->certificate_issuer_count;

    if (count > 0 && bytes_equal(name, crl->certificate_issuers[count - 1].der))
        return true;

    struct name *issuers = array_grow(crl->certificate_issuers, count, sizeof *issuers);
    if (issuers == NULL)
        return fail_memory(error);
    crl->certificate_issuers = issuers;
    return name_read(&name, &issuers[crl->certificate_issuer_count++], error);
}

static bool read_certificate_issuer(struct bytes value, struct crl *crl, struct error *error)
{
    struct bytes names;
    struct der_element name;

    if (der_unwrap(value, DER_SEQUENCE, &names))
        while (der_next(&names, &name))
            if (name.tag == GENERAL_NAME_DIRECTORY)
                return add_certificate_issuer(name.content, crl, error);
    return malformed(error, "certificateIssuer");
}

/* A code that the RFC does not define still revokes. */
static bool read_reason(struct bytes value, struct crl_entry *entry, struct crl *crl)
{
    uint64_t code;

    if (!der_read_unsigned(&value, DER_ENUMERATED, &code) || value.size > 0)
        return false;
    if (code <= CRL_REASON_AA_COMPROMISE && crl_reason_name((enum crl_reason)code) != NULL)
        entry->reason = (enum crl_reason)code;
    else
        crl->undefined_reason = entry->serial;
    return true;
}

static bool read_entry_extension(struct bytes *list, struct crl_entry *entry, struct crl *crl, struct error *error)
{
    struct extension extension;

    if (!extension_read(list, &extension))
        return malformed(error, "extension");
    if (is_type(&extension, OID_REASON_CODE))
        return read_reason(extension.value, entry, crl) || malformed(error, "reasonCode");
    if (is_type(&extension, OID_CERTIFICATE_ISSUER))
        return read_certificate_issuer(extension.value, crl, error);
    if (!is_type(&extension, OID_INVALIDITY_DATE))
        note_unknown(&extension, crl);
    return true;
}

static bool read_entry(struct bytes *list, struct crl *crl, struct error *error)
{
    struct crl_entry entry = {0};
    struct bytes fields;
    struct bytes extensions;

    if (!der_read(list, DER_SEQUENCE, &fields) || !der_read(&fields, DER_INTEGER, &entry.serial) ||
        entry.serial.size == 0 || !der_read_time(&fields, &entry.time) ||
        !der_read_optional(&fields, DER_SEQUENCE, &extensions) || fields.size > 0)
        return malformed(error, "serial number or date");
    while (extensions.size > 0)
        if (!read_entry_extension(&extensions, &entry, crl, error))
            return false;
    entry.issuer = (uint32_t)crl->certificate_issuer_count - 1;

    struct crl_entry *entries = array_grow(crl->entries, crl->entry_count, sizeof *entries);
    if (entries == NULL)
        return fail_memory(error);
    crl->entries = entries;
    entries[crl->entry_count++] = entry;
    return true;
}

static bool read_switch(struct bytes *fields, uint8_t tag, bool *value)
{
    return !der_next_is(*fields, tag) || der_read_boolean(fields, tag, value);
}

static bool read_scope(struct bytes value, struct crl_scope *scope)
{
    struct bytes fields;
    struct bytes name;
    struct bytes reasons;

    if (!der_unwrap(value, DER_SEQUENCE, &fields) || !der_read_optional(&fields, DER_CONSTRUCTED(0), &name))
        return false;
    scope->has_name = name.data != NULL;
    if (!der_read_optional(&name, DER_CONSTRUCTED(0), &scope->full_name) ||
        !read_switch(&fields, DER_PRIMITIVE(1), &scope->only_end_entities) ||
        !read_switch(&fields, DER_PRIMITIVE(2), &scope->only_cas) ||
        !der_read_optional(&fields, DER_PRIMITIVE(3), &reasons))
        return false;
    scope->only_some_reasons = reasons.data != NULL;
    return read_switch(&fields, DER_PRIMITIVE(4), &scope->is_indirect) &&
           read_switch(&fields, DER_PRIMITIVE(5), &scope->only_attribute_certificates) && fields.size == 0;
}

static bool decode_extension(struct extension *extension, struct crl *crl)
{
    struct bytes fields;

    if (is_type(extension, OID_CRL_NUMBER)) {
        extension->name = "cRLNumber";
        return der_unwrap(extension->value, DER_INTEGER, &crl->number);
    }
    if (is_type(extension, OID_AUTHORITY_KEY_IDENTIFIER)) {
        extension->name = "authorityKeyIdentifier";
        return der_unwrap(extension->value, DER_SEQUENCE, &fields) &&
               der_read_optional(&fields, DER_PRIMITIVE(0), &crl->authority_key_id);
    }
    if (is_type(extension, OID_ISSUING_DISTRIBUTION_POINT)) {
        extension->name = "issuingDistributionPoint";
        return read_scope(extension->value, &crl->scope);
    }
    if (is_type(extension, OID_DELTA_CRL_INDICATOR)) {
        extension->name = "deltaCRLIndicator";
        crl->is_delta = true;
        return true;
    }
    note_unknown(extension, crl);
    return true;
}

static bool read_extensions(struct bytes fields, struct crl *crl, struct error *error)
{
    struct bytes tagged;

    if (!der_read_optional(&fields, DER_CONSTRUCTED(0), &tagged) || fields.size > 0)
        return malformed(error, "list of extensions");
    if (tagged.data != NULL && !extensions_read(tagged, &crl->extensions, error))
        return false;
    for (size_t i = 0; i < crl->extensions.count; i++) {
        struct extension *extension = &crl->extensions.items[i];
        if (extensions_find(&crl->extensions, extension->oid) != extension)
            return fail(error, REASON_INPUT_INVALID, "it has the extension %s twice", extension->oid);
        if (!decode_extension(extension, crl))
            return malformed(error, extension->name);
    }
    return true;
}

static bool read_crl(struct crl *crl, struct error *error)
{
    struct bytes fields;
    struct bytes algorithm;
    struct bytes entries;

    if (!signed_data_read(buffer_bytes(&crl->storage), &crl->signed_data, &fields))
        return malformed(error, "signed frame");
    if ((der_next_is(fields, DER_INTEGER) && !der_read_unsigned(&fields, DER_INTEGER, &crl->version)) ||
        crl->version++ > 1)
        return malformed(error, "version");
    if (!der_read_encoding(&fields, DER_SEQUENCE, &algorithm) ||
        !bytes_equal(algorithm, crl->signed_data.algorithm_identifier))
        return malformed(error, "inner signature algorithm, which must repeat the outer one,");
    if (!name_read(&fields, &crl->issuer, error) || !add_certificate_issuer(crl->issuer.der, crl, error))
        return false;
    if (!der_read_time(&fields, &crl->this_update))
        return malformed(error, "thisUpdate");
    crl->has_next_update = der_next_is(fields, DER_UTC_TIME) || der_next_is(fields, DER_GENERALIZED_TIME);
    if (crl->has_next_update && !der_read_time(&fields, &crl->next_update))
        return malformed(error, "nextUpdate");
    if (!der_read_optional(&fields, DER_SEQUENCE, &entries))
        return malformed(error, "list of entries");
    while (entries.size > 0)
        if (!read_entry(&entries, crl, error))
            return fail_in(error, "entry %zu", crl->entry_count + 1);
    return read_extensions(fields, crl, error);
}

/* Some issuers pad a serial differently in the CRL than in the certificate. */
static struct bytes unpadded(struct bytes serial)
{
    while (serial.size > 1 && serial.data[0] == 0)
        serial = bytes_skip(serial, 1);
    return serial;
}

static int compare_entry(const struct crl *crl, uint32_t index, const struct name *issuer, struct bytes serial)
{
    const struct crl_entry *entry = &crl->entries[index];
    int order = bytes_compare(unpadded(entry->serial), unpadded(serial));

    return order != 0 ? order : memcmp(crl->certificate_issuers[entry->issuer].identity, issuer->identity, SHA256_SIZE);
}

static int compare_indices(const void *left, const void *right, void *context)
{
    const struct crl *crl = context;
    const struct crl_entry *other = &crl->entries[*(const uint32_t *)right];

    return compare_entry(crl, *(const uint32_t *)left, &crl->certificate_issuers[other->issuer], other->serial);
}

static bool sort_entries(struct crl *crl, struct error *error)
{
    crl->order = calloc(crl->entry_count + 1, sizeof *crl->order);
    if (crl->order == NULL)
        return fail_memory(error);
    for (uint32_t i = 0; i < crl->entry_count; i++)
        crl->order[i] = i;
    qsort_r(crl->order, crl->entry_count, sizeof *crl->order, compare_indices, crl);
    return true;
}

bool crl_parse(struct bytes content, struct crl *crl, struct error *error)
{
    struct bytes only;

    *crl = (struct crl){0};
    if (!pem_extract(content, "CRL", &crl->storage, error))
        return false;
    if (!der_unwrap(buffer_bytes(&crl->storage), DER_SEQUENCE, &only))
        return fail(error, REASON_INPUT_INVALID, "it holds several objects, where one CRL is expected");
    return (read_crl(crl, error) || fail_in(error, "not an X.509 CRL")) && sort_entries(crl, error);
}

bool crl_load(const char *path, struct crl *crl, struct error *error)
{
    struct buffer content = {0};

    *crl = (struct crl){0};
    bool ok = file_read(path, LIMIT_CRL_SIZE, &content, error) &&
              (crl_parse(buffer_bytes(&content), crl, error) || fail_in(error, "%s", file_display_name(path)));
    buffer_free(&content);
    return ok;
}

const struct crl_entry *crl_find(const struct crl *crl, const struct name *issuer, struct bytes serial)
{
    for (size_t low = 0, high = crl->entry_count; low < high;) {
        size_t middle = low + (high - low) / 2;
        int order = compare_entry(crl, crl->order[middle], issuer, serial);
        if (order == 0)
            return &crl->entries[crl->order[middle]];
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

void crl_free(struct crl *crl)
{
    free(crl->order);
    free(crl->certificate_issuers);
    free(crl->entries);
    extensions_free(&crl->extensions);
    buffer_free(&crl->storage);
    *crl = (struct crl){0};
}
