#include "policy/bundle.h"

#include <string.h>

#include "tnlist/base/charset.h"
#include "tnlist/base/der.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/pem.h"

#define READ_SIZE (64 * KIB)

static void close_file(struct bundle *bundle)
{
    if (bundle->file != NULL && bundle->file != stdin)
        fclose(bundle->file);
    bundle->file = NULL;
}

/* At least doubles what is unread, so that looking through it again each time stays linear. */
static bool read_more(struct bundle *bundle, size_t limit, struct error *error)
{
    size_t wanted = bundle->rest.size > READ_SIZE ? bundle->rest.size : READ_SIZE;
    char limit_text[SIZE_TEXT_SIZE];

    if (bundle->rest.size > limit)
        return fail(error, REASON_INPUT_INVALID, "it holds something larger than the limit of %s",
                    size_format(limit, limit_text));
    if (wanted > limit - bundle->rest.size)
        wanted = limit - bundle->rest.size + 1;
    buffer_drop(&bundle->window, bundle->window.size - bundle->rest.size);

    uint8_t *room = buffer_extend(&bundle->window, wanted);
    if (room == NULL)
        return fail_memory(error);

    size_t got = fread(room, 1, wanted, bundle->file);
    buffer_truncate(&bundle->window, bundle->window.size - wanted + got);
    bundle->rest = buffer_bytes(&bundle->window);
    if (ferror(bundle->file))
        return fail_file(error, "read", "it");
    if (got < wanted)
        close_file(bundle);
    return true;
}

/* For what cannot be streamed: UTF-16, bare base64, or a first block that comes after much else. */
static bool read_whole(struct bundle *bundle, struct error *error)
{
    struct buffer text = {.secret = true};
    bool ok = true;

    while (ok && bundle->file != NULL)
        ok = read_more(bundle, LIMIT_CERTIFICATE_FILE_SIZE, error);
    if (ok)
        buffer_append(&text, bundle->rest);
    buffer_truncate(&bundle->window, 0);
    ok = ok && buffer_check(&text, error) && charset_normalize(&text, error);
    bundle->is_pem = bytes_contain(buffer_bytes(&text), PEM_BEGIN);
    if (bundle->is_pem)
        buffer_append(&bundle->window, buffer_bytes(&text));
    else
        ok = ok && pem_extract(buffer_bytes(&text), "CERTIFICATE", &bundle->window, error);
    bundle->rest = buffer_bytes(&bundle->window);
    buffer_free(&text);
    return ok && buffer_check(&bundle->window, error);
}

static bool choose_format(struct bundle *bundle, struct error *error)
{
    if (object_kind_of_der(bundle->rest) != OBJECT_UNKNOWN)
        return true;
    bundle->is_pem = bytes_contain(bundle->rest, PEM_BEGIN);
    return bundle->is_pem || read_whole(bundle, error);
}

static struct bundle empty_bundle(void)
{
    return (struct bundle){.window.secret = true, .der.secret = true}; /* a file may hold a key, too */
}

bool bundle_open(struct bundle *bundle, const char *path, struct error *error)
{
    *bundle = empty_bundle();
    bundle->file = strcmp(path, "-") == 0 ? stdin : fopen(path, "re");
    if (bundle->file == NULL)
        return fail_file(error, "read", "it");
    setbuf(bundle->file, NULL);
    return read_more(bundle, READ_SIZE, error) && choose_format(bundle, error);
}

bool bundle_open_bytes(struct bundle *bundle, struct bytes content, struct error *error)
{
    *bundle = empty_bundle();
    bundle->rest = content;
    return choose_format(bundle, error);
}

static bool next_der(struct bundle *bundle, struct bundle_item *item, bool *found, struct error *error)
{
    bool is_whole;

    while (!(is_whole = der_read_encoding(&bundle->rest, DER_SEQUENCE, &item->der)) && bundle->file != NULL)
        if (!read_more(bundle, LIMIT_TN_LIST_SIZE, error))
            return false;
    *found = is_whole || bytes_trim(bundle->rest).size > 0;
    if (!is_whole) {
        item->der = bundle->rest;
        item->defect = "its DER is cut short, or its length is damaged";
        bundle->rest.size = 0;
    }
    item->kind = object_kind_of_der(item->der);
    return true;
}

static bool decode_block(struct bundle *bundle, const struct pem_block *block, struct bundle_item *item,
                         struct error *error)
{
    buffer_truncate(&bundle->der, 0);
    if (!pem_decode(block, &bundle->der, error)) {
        item->der = block->whole;
        item->defect = "its PEM block is not valid base64";
        return error->reason != REASON_OUT_OF_MEMORY;
    }
    item->der = buffer_bytes(&bundle->der);
    if (item->kind == OBJECT_UNKNOWN)
        item->kind = object_kind_of_der(item->der);
    return true;
}

/* Moves to the next BEGIN line, if there is one. */
static bool seek_block(struct bundle *bundle, struct error *error)
{
    while (!bytes_contain(bundle->rest, PEM_BEGIN) && bundle->file != NULL) {
        size_t kept = bundle->rest.size < strlen(PEM_BEGIN) ? bundle->rest.size : strlen(PEM_BEGIN);
        bundle->rest = bytes_skip(bundle->rest, bundle->rest.size - kept);
        if (!read_more(bundle, LIMIT_CRL_SIZE, error))
            return false;
    }
    bundle->rest = bytes_skip(bundle->rest, bytes_find(bundle->rest, PEM_BEGIN));
    return true;
}

static bool next_pem(struct bundle *bundle, struct bundle_item *item, bool *found, struct error *error)
{
    struct pem_block block = {0};

    if (!seek_block(bundle, error))
        return false;
    while (!pem_next(&bundle->rest, &block, found, error)) {
        size_t size = 1 + bytes_find(bytes_skip(bundle->rest, 1), PEM_BEGIN);
        if (size < bundle->rest.size || bundle->file == NULL) {
            *item = (struct bundle_item){object_kind_of_label(block.label), bytes_take(bundle->rest, size),
                                         .defect = "its PEM block has no END line; was it cut short?"};
            bundle->rest = bytes_skip(bundle->rest, size);
            return true;
        }
        if (!read_more(bundle, 2 * LIMIT_CRL_SIZE, error))
            return false;
    }
    item->label = block.label;
    item->kind = object_kind_of_label(block.label);
    return !*found || item->kind == OBJECT_PRIVATE_KEY || decode_block(bundle, &block, item, error);
}

bool bundle_next(struct bundle *bundle, struct bundle_item *item, bool *found, struct error *error)
{
    *item = (struct bundle_item){0};
    if (!(bundle->is_pem ? next_pem : next_der)(bundle, item, found, error))
        return false;
    if (item->kind == OBJECT_PRIVATE_KEY)
        *item = (struct bundle_item){.kind = OBJECT_PRIVATE_KEY};
    return true;
}

void bundle_close(struct bundle *bundle)
{
    close_file(bundle);
    buffer_free(&bundle->window);
    buffer_free(&bundle->der);
}
