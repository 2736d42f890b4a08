#include "policy/x509/extension.h"

#include <stdlib.h>
#include <string.h>

#include "tnlist/base/array.h"
#include "tnlist/base/encoding.h"
#include "tnlist/base/limits.h"

static bool has_whole_arcs(struct bytes content)
{
    bool is_arc_start = true;

    for (size_t i = 0; i < content.size; i++) {
        if (is_arc_start && content.data[i] == 0x80)
            return false;
        is_arc_start = content.data[i] < 0x80;
    }
    return content.size > 0 && is_arc_start;
}

bool foreign_oid_read(struct bytes *input, char oid[OID_TEXT_SIZE])
{
    struct bytes again = *input;
    struct bytes content;

    if (!der_read(input, DER_OID, &content) || !has_whole_arcs(content) || content.size >= OID_TEXT_SIZE / 2)
        return false;
    if (!der_read_oid(&again, oid)) {
        oid[0] = '#';
        hex_format(content, oid + 1, OID_TEXT_SIZE - 1);
    }
    return true;
}

bool extension_read(struct bytes *input, struct extension *extension)
{
    struct bytes fields;

    *extension = (struct extension){0};
    return der_read(input, DER_SEQUENCE, &fields) && foreign_oid_read(&fields, extension->oid) &&
           (!der_next_is(fields, DER_BOOLEAN) || der_read_boolean(&fields, DER_BOOLEAN, &extension->critical)) &&
           der_unwrap(fields, DER_OCTET_STRING, &extension->value);
}

bool extensions_read(struct bytes der, struct extensions *extensions, struct error *error)
{
    struct bytes list;

    if (!der_unwrap(der, DER_SEQUENCE, &list))
        return fail(error, REASON_INPUT_INVALID, "the extensions are not a SEQUENCE");
    while (list.size > 0) {
        if (extensions->count == LIMIT_EXTENSIONS)
            return fail(error, REASON_INPUT_INVALID, "there are more extensions than the limit of %d",
                        LIMIT_EXTENSIONS);

        struct extension *items = array_grow(extensions->items, extensions->count, sizeof *items);
        if (items == NULL)
            return fail_memory(error);
        extensions->items = items;
        if (!extension_read(&list, &items[extensions->count]))
            return fail(error, REASON_INPUT_INVALID, "extension %zu is malformed", extensions->count + 1);
        extensions->count++;
    }
    return true;
}

const struct extension *extensions_find(const struct extensions *extensions, const char *oid)
{
    for (size_t i = 0; i < extensions->count; i++)
        if (strcmp(extensions->items[i].oid, oid) == 0)
            return &extensions->items[i];
    return NULL;
}

void extensions_free(struct extensions *extensions)
{
    for (size_t i = 0; i < extensions->count; i++)
        free(extensions->items[i].defect);
    free(extensions->items);
    *extensions = (struct extensions){0};
}

struct extension_mark extension_open(struct buffer *out, const char *oid, bool critical)
{
    struct extension_mark mark = {.extension = der_open(out, DER_SEQUENCE)};

    der_write_oid(out, oid);
    if (critical)
        der_write_true(out, DER_BOOLEAN);
    mark.value = der_open(out, DER_OCTET_STRING);
    return mark;
}

void extension_close(struct buffer *out, struct extension_mark mark)
{
    der_close(out, mark.value);
    der_close(out, mark.extension);
}
