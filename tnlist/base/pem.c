#include "tnlist/base/pem.h"

#include "tnlist/base/charset.h"
#include "tnlist/base/der.h"
#include "tnlist/base/encoding.h"

#define END "-----END "
#define DASHES "-----"

enum {
    BYTES_PER_LINE = 48,
    LONGEST_LABEL = 64,
};

static bool is_der(struct bytes content)
{
    struct bytes sequence;

    while (der_read(&content, DER_SEQUENCE, &sequence))
        if (bytes_trim(content).size == 0)
            return true;
    return false;
}

bool pem_is_present(struct bytes content)
{
    return !is_der(content) && bytes_contain(content, PEM_BEGIN);
}

bool pem_next(struct bytes *text, struct pem_block *block, bool *found, struct error *error)
{
    struct bytes start = bytes_skip(*text, bytes_find(*text, PEM_BEGIN));
    struct bytes rest = bytes_skip(start, sizeof PEM_BEGIN - 1);

    *found = start.size > 0;
    if (!*found)
        return true;
    block->label = bytes_take(rest, bytes_find(bytes_take(rest, LONGEST_LABEL), DASHES));
    rest = bytes_skip(rest, block->label.size + sizeof DASHES - 1);
    block->body = bytes_take(rest, bytes_find(rest, DASHES));
    rest = bytes_skip(rest, block->body.size);

    struct bytes end_label = bytes_take(bytes_skip(rest, sizeof END - 1), block->label.size);
    if (!bytes_start_with(rest, END) || !bytes_equal(end_label, block->label))
        return fail(error, REASON_INPUT_INVALID, "the PEM block \"%.*s\" has no END line; was it cut short?",
                    BYTES_FORMAT(block->label));
    *text = bytes_skip(rest, sizeof END - 1 + block->label.size + sizeof DASHES - 1);
    block->whole = bytes_take(start, start.size - text->size);
    return true;
}

/* Base64 in lines. Web pages indent it with no-break spaces, replies quote it with ">", and JSON escapes it. */
static bool decode_lines(struct bytes lines, struct buffer *der)
{
    struct buffer packed = {.secret = der->secret};
    uint8_t *room = buffer_extend(&packed, lines.size);
    size_t size = 0;

    for (size_t i = 0; room != NULL && i < lines.size; i++) {
        uint8_t byte = lines.data[i];
        uint8_t next = i + 1 < lines.size ? lines.data[i + 1] : 0;
        if ((byte == 0xc2 && next == 0xa0) || (byte == '\\' && (next == 'n' || next == 'r')))
            i++;
        else if (byte != ' ' && byte != '>' && (byte != '\\' || next != '/') && (byte < '\t' || byte > '\r'))
            room[size++] = byte;
    }

    bool ok = base64_decode(der, (struct bytes){room, size}, BASE64_PADDED);
    der->failed |= packed.failed;
    buffer_free(&packed);
    return ok;
}

bool pem_decode(const struct pem_block *block, struct buffer *der, struct error *error)
{
    if (!decode_lines(block->body, der))
        return fail(error, REASON_INPUT_INVALID, "the PEM block \"%.*s\" is not valid base64",
                    BYTES_FORMAT(block->label));
    return buffer_check(der, error);
}

/* An object that is not one SEQUENCE would blur into the next. */
static bool decode_object(const struct pem_block *block, struct buffer *der, struct error *error)
{
    size_t start = der->size;
    struct bytes content;

    return pem_decode(block, der, error) &&
           (der_unwrap(bytes_skip(buffer_bytes(der), start), DER_SEQUENCE, &content) ||
            fail(error, REASON_INPUT_INVALID, "the PEM block \"%.*s\" does not hold DER; is a line missing?",
                 BYTES_FORMAT(block->label)));
}

static bool extract_blocks(struct bytes text, const char *label, struct buffer *der, struct error *error)
{
    size_t start = der->size;
    struct pem_block block;
    struct bytes other = {0};

    for (;;) {
        bool found;
        if (!pem_next(&text, &block, &found, error))
            return false;
        if (!found)
            break;
        if (!bytes_end_with(block.label, label))
            other = block.label;
        else if (!decode_object(&block, der, error))
            return false;
    }
    return der->size > start ||
           fail(error, REASON_INPUT_INVALID, "it holds a PEM \"%.*s\", not a \"%s\"", BYTES_FORMAT(other), label);
}

static bool extract_text(struct bytes text, const char *label, struct buffer *der, struct error *error)
{
    size_t start = der->size;

    if (bytes_trim(text).size == 0)
        return fail(error, REASON_INPUT_INVALID, "it is empty");
    if (pem_is_present(text))
        return extract_blocks(text, label, der, error);

    bool is_base64 = decode_lines(text, der);
    if (!buffer_check(der, error))
        return false;
    if (is_base64 && is_der(bytes_skip(buffer_bytes(der), start)))
        return true;
    if (bytes_start_with(bytes_trim(text), "<"))
        return fail(error, REASON_INPUT_INVALID, "it is an HTML or XML page, not a \"%s\" in PEM or DER", label);
    if (der_next_is(text, DER_SEQUENCE) && text.size > 1 && text.data[1] > 0x80)
        return fail(error, REASON_INPUT_INVALID, "it begins as DER, but is cut short or damaged");
    return fail(error, REASON_INPUT_INVALID, "it is neither PEM (no \"" PEM_BEGIN "%s" DASHES "\" line) nor DER",
                label);
}

bool pem_extract(struct bytes content, const char *label, struct buffer *der, struct error *error)
{
    struct buffer text = {.secret = der->secret};
    struct bytes object;

    if (is_der(content)) {
        while (der_read_encoding(&content, DER_SEQUENCE, &object))
            buffer_append(der, object);
        return buffer_check(der, error);
    }
    buffer_append(&text, content);

    bool ok = buffer_check(&text, error) && charset_normalize(&text, error) &&
              extract_text(buffer_bytes(&text), label, der, error);
    buffer_free(&text);
    return ok;
}

void pem_write(struct buffer *out, const char *label, struct bytes der)
{
    buffer_printf(out, PEM_BEGIN "%s" DASHES "\n", label);
    for (; der.size > 0; der = bytes_skip(der, BYTES_PER_LINE)) {
        base64_encode(out, bytes_take(der, BYTES_PER_LINE), BASE64_PADDED);
        buffer_append_byte(out, '\n');
    }
    buffer_printf(out, END "%s" DASHES "\n", label);
}
