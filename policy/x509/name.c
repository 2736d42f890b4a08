#include "policy/x509/name.h"

#include <stdlib.h>
#include <string.h>
#include <unicase.h>
#include <uninorm.h>

#include "policy/x509/extension.h"
#include "policy/x509/oid.h"
#include "tnlist/base/charset.h"
#include "tnlist/base/encoding.h"
#include "tnlist/base/strings.h"
#include "tnlist/base/text.h"

static const struct attribute_type {
    const char *oid;
    const char *label;
    uint8_t tag;
} types[] = {
    {OID_COUNTRY, "C", DER_PRINTABLE_STRING},
    {OID_STATE, "ST", DER_UTF8_STRING},
    {OID_LOCALITY, "L", DER_UTF8_STRING},
    {OID_STREET, "street", DER_UTF8_STRING},
    {OID_ORGANIZATION, "O", DER_UTF8_STRING},
    {OID_ORGANIZATIONAL_UNIT, "OU", DER_UTF8_STRING},
    {OID_COMMON_NAME, "CN", DER_UTF8_STRING},
    {OID_SERIAL_NUMBER, "serialNumber", DER_PRINTABLE_STRING},
    {OID_EMAIL_ADDRESS, "emailAddress", DER_IA5_STRING},
};

struct attribute {
    char oid[OID_TEXT_SIZE];
    struct der_element value;
};

struct attribute_reader {
    struct bytes names; /* the RDNs that remain */
    struct bytes set;   /* what remains of the current one */
};

static const struct attribute_type *type_of(const char *oid)
{
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (strcmp(types[i].oid, oid) == 0)
            return &types[i];
    return NULL;
}

static struct attribute_reader attributes_of(const struct name *name)
{
    struct attribute_reader reader = {0};

    return der_unwrap(name->der, DER_SEQUENCE, &reader.names) ? reader : (struct attribute_reader){0};
}

static bool next_attribute(struct attribute_reader *reader, struct attribute *attribute)
{
    struct bytes pair;

    return (reader->set.size > 0 || der_read(&reader->names, DER_SET, &reader->set)) &&
           der_read(&reader->set, DER_SEQUENCE, &pair) && foreign_oid_read(&pair, attribute->oid) &&
           der_next(&pair, &attribute->value) && pair.size == 0;
}

/* Appends a DirectoryString as UTF-8, and anything else as RFC 4514 does: '#' and its encoding. */
static void append_value(struct buffer *out, struct der_element value)
{
    const char *encoding = value.tag == DER_BMP_STRING         ? "UTF-16BE"
                           : value.tag == DER_UNIVERSAL_STRING ? "UTF-32BE"
                           : value.tag == DER_TELETEX_STRING   ? "ISO-8859-1"
                                                               : NULL;
    bool is_text = value.tag == DER_UTF8_STRING || value.tag == DER_PRINTABLE_STRING || value.tag == DER_IA5_STRING;
    size_t start = out->size;
    struct error ignored;

    if (is_text && text_is_utf8(value.content)) {
        buffer_append(out, value.content);
    } else if (encoding == NULL || !charset_convert(encoding, value.content, out, &ignored)) {
        buffer_truncate(out, start);
        buffer_append_byte(out, '#');
        hex_encode(out, value.encoding);
    }
}

/* RFC 4518: fold the case, normalise to NFKC, and let a run of spaces count as one and none at the ends. */
static void append_prepared(struct buffer *out, struct der_element value)
{
    struct buffer text = {0};
    size_t size = 0;

    append_value(&text, value);
    uint8_t *folded = text.size > 0 ? u8_casefold(text.data, text.size, NULL, UNINORM_NFKC, NULL, &size) : NULL;
    out->failed |= text.failed || (text.size > 0 && folded == NULL);
    for (struct bytes rest = {folded, folded != NULL ? size : 0}; rest.size > 0;) {
        struct bytes word = bytes_split(&rest, ' ');
        if (word.size > 0) {
            text_escape(out, word);
            buffer_append_byte(out, ' ');
        }
    }
    free(folded);
    buffer_free(&text);
}

/* Appends one RDN as a line for each attribute, in sorted order, since an RDN is a set. */
static bool append_prepared_set(struct attribute_reader *reader, struct buffer *out, struct error *error)
{
    struct strings lines = {0};
    struct buffer line = {0};
    struct attribute attribute;
    bool ok;

    do {
        ok = next_attribute(reader, &attribute) || fail(error, REASON_INPUT_INVALID, "a name is malformed");
        if (ok) {
            buffer_truncate(&line, 0);
            buffer_printf(&line, "%s=", attribute.oid);
            append_prepared(&line, attribute.value);
            ok = buffer_check(&line, error) && strings_add(&lines, buffer_bytes(&line), error);
        }
    } while (ok && reader->set.size > 0);
    strings_sort_unique(&lines);
    for (size_t i = 0; i < lines.count; i++)
        buffer_printf(out, "%s\n", lines.items[i]);
    buffer_append_byte(out, '\n');
    buffer_free(&line);
    strings_free(&lines);
    return ok;
}

bool name_read(struct bytes *input, struct name *name, struct error *error)
{
    if (!der_read_encoding(input, DER_SEQUENCE, &name->der))
        return fail(error, REASON_INPUT_INVALID, "a name is missing or malformed");

    struct attribute_reader reader = attributes_of(name);
    struct buffer prepared = {0};
    bool ok = true;
    while (ok && reader.names.size > 0)
        ok = append_prepared_set(&reader, &prepared, error);
    ok = ok && buffer_check(&prepared, error) &&
         crypto_digest(GNUTLS_DIG_SHA256, buffer_bytes(&prepared), name->identity, error);
    buffer_free(&prepared);
    return ok;
}

bool name_equal(const struct name *left, const struct name *right)
{
    return memcmp(left->identity, right->identity, sizeof left->identity) == 0;
}

size_t name_attribute(const struct name *name, const char *oid, struct buffer *value)
{
    struct attribute_reader reader = attributes_of(name);
    struct attribute attribute;
    size_t count = 0;

    while (next_attribute(&reader, &attribute))
        if (strcmp(attribute.oid, oid) == 0 && ++count == 1 && value != NULL)
            append_value(value, attribute.value);
    return count;
}

void name_format(const struct name *name, struct buffer *out)
{
    struct attribute_reader reader = attributes_of(name);
    struct attribute attribute;

    for (const char *separator = ""; next_attribute(&reader, &attribute); separator = ", ") {
        const struct attribute_type *type = type_of(attribute.oid);
        buffer_printf(out, "%s%s=", separator, type != NULL ? type->label : attribute.oid);
        append_value(out, attribute.value);
    }
}

const char *name_brief(const struct name *name, char out[NAME_TEXT_SIZE])
{
    struct buffer text = {0};

    if (name_attribute(name, OID_COMMON_NAME, &text) == 0)
        name_format(name, &text);
    text_excerpt(text.failed ? bytes_of("(out of memory)") : buffer_bytes(&text), out, NAME_TEXT_SIZE);
    buffer_free(&text);
    return out;
}

void name_write_attribute(struct buffer *out, const char *oid, const char *value)
{
    const struct attribute_type *type = type_of(oid);
    size_t set = der_open(out, DER_SET);
    size_t pair = der_open(out, DER_SEQUENCE);
    der_write_oid(out, oid);
    der_write(out, type != NULL ? type->tag : DER_UTF8_STRING, bytes_of(value));
    der_close(out, pair);
    der_close(out, set);
}

static bool write_spelled_attribute(struct bytes spelling, struct buffer *der, struct error *error)
{
    struct bytes value = spelling;
    struct bytes label = bytes_trim(bytes_split(&value, '='));

    for (size_t i = 0; i < COUNT_OF(types); i++) {
        if (!bytes_is_any_case(label, types[i].label) || bytes_trim(value).size == 0 || !text_is_plain(value))
            continue;

        char *text = bytes_to_string(bytes_trim(value));
        if (text == NULL)
            return fail_memory(error);
        name_write_attribute(der, types[i].oid, text);
        free(text);
        return true;
    }
    return fail(error, REASON_INPUT_INVALID,
                "\"%.*s\" is not part of a name; write it like \"C=US, O=Example, CN=Name\"", BYTES_FORMAT(spelling));
}

bool name_from_text(const char *text, struct buffer *der, struct error *error)
{
    struct buffer spelling = {0};
    size_t name = der_open(der, DER_SEQUENCE);
    bool ok;

    do {
        buffer_truncate(&spelling, 0);
        for (; *text != '\0' && *text != ','; text++) {
            text += text[0] == '\\' && text[1] != '\0';
            buffer_append_byte(&spelling, (uint8_t)*text);
        }
        ok = buffer_check(&spelling, error) && write_spelled_attribute(buffer_bytes(&spelling), der, error);
    } while (ok && *text++ != '\0');
    der_close(der, name);
    buffer_free(&spelling);
    return ok && buffer_check(der, error);
}
