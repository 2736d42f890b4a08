#include "tests/fuzz/harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "policy/json/parse.h"
#include "tnlist/base/crypto.h"
#include "tnlist/base/encoding.h"
#include "tnlist/base/file.h"
#include "tnlist/base/text.h"
#include "tnlist/base/timestamp.h"

#define PART_SEPARATOR "\n====\n"
#define DEEPEST_FOLD 6

struct error error;
struct error last_refusal;

void broken(const char *file, int line, const char *what)
{
    fprintf(stderr, "%s:%d: this does not hold: %s\nlast error: %s\n", file, line, what, error.message);
    abort();
}

void require_refusal(const struct error *refusal)
{
    error = last_refusal = *refusal;
    require(error.reason > REASON_NONE && error.reason < REASON_COUNT);
    require(error.reason != REASON_OUT_OF_MEMORY && error.reason != REASON_INTERNAL_ERROR);
    require(error.message[0] != '\0' && text_is_inert(bytes_of(error.message)));
}

bool accepted(bool ok)
{
    if (!ok)
        require_refusal(&error);
    error.reason = REASON_NONE;
    return ok;
}

void finish_warnings(struct strings *warnings)
{
    for (size_t i = 0; i < warnings->count; i++)
        require(warnings->items[i][0] != '\0' && text_is_inert(bytes_of(warnings->items[i])));
    strings_free(warnings);
}

/* What is written around a value that came in at the limit on depth may pass that limit. */
void require_json(const struct buffer *text)
{
    struct json_object *value = NULL;

    require(buffer_check(text, &error));
    require(json_parse(buffer_bytes(text), &value, &error) || strstr(error.message, "nest") != NULL);
    json_object_put(value);
}

struct bytes exact_copy(struct bytes bytes)
{
    if (bytes.size == 0)
        return (struct bytes){0};

    uint8_t *copy = malloc(bytes.size);
    require(copy != NULL);
    return (struct bytes){memcpy(copy, bytes.data, bytes.size), bytes.size};
}

void exact_free(struct bytes copy)
{
    free(bytes_for_api(copy));
}

struct bytes take_part(struct bytes *rest)
{
    struct bytes part = bytes_take(*rest, bytes_find(*rest, PART_SEPARATOR));

    *rest = bytes_skip(*rest, part.size + strlen(PART_SEPARATOR));
    return part;
}

static void fold_until(struct bytes *rest, uint8_t closing, size_t depth, struct buffer *out)
{
    while (rest->size > 0) {
        uint8_t first = rest->data[0];
        uint8_t second = rest->size > 1 ? rest->data[1] : 0;
        bool opens = first == '<' && (second == '%' || second == '#') && depth < DEEPEST_FOLD;
        bool closes = depth > 0 && first == closing && second == '>';
        struct buffer inner = {0};

        *rest = bytes_skip(*rest, opens || closes ? 2 : 1);
        if (closes)
            return;
        if (!opens) {
            buffer_append_byte(out, first);
            continue;
        }
        fold_until(rest, second, depth + 1, &inner);
        base64_encode(out, buffer_bytes(&inner), second == '%' ? BASE64_URL : BASE64_PADDED);
        buffer_free(&inner);
    }
}

void fold(struct bytes text, struct buffer *out)
{
    fold_until(&text, 0, 0, out);
    require(buffer_check(out, &error));
}

void substitute(struct buffer *text, const char *name, const char *value)
{
    struct buffer result = {0};
    struct bytes rest = buffer_bytes(text);

    for (size_t offset; (offset = bytes_find(rest, name)) < rest.size; rest = bytes_skip(rest, offset + strlen(name))) {
        buffer_append(&result, bytes_take(rest, offset));
        buffer_append_text(&result, value);
    }
    buffer_append(&result, rest);
    buffer_free(text);
    *text = result;
}

const char *scratch_file(const char *name, struct bytes content)
{
    FILE *file = fopen(name, "wb");

    require(file != NULL);
    require(content.size == 0 || fwrite(content.data, content.size, 1, file) == 1);
    require(fclose(file) == 0);
    return name;
}

int64_t seed_time(void)
{
    static int64_t time;
    struct buffer text = {0};

    require(time != 0 || (file_read("time", TIMESTAMP_TEXT_SIZE, &text, &error) &&
                          timestamp_parse(buffer_text(&text), &time, &error)));
    buffer_free(&text);
    return time;
}

/* The linker puts this in GnuTLS's place. Every signature holds unless it says otherwise, so what follows is reached.
 */
int stand_in_verify(gnutls_pubkey_t key, gnutls_sign_algorithm_t algorithm, unsigned int flags,
                    const gnutls_datum_t *content,
                    const gnutls_datum_t *signature) __asm__("__wrap_gnutls_pubkey_verify_data2");

int stand_in_verify(gnutls_pubkey_t key, gnutls_sign_algorithm_t algorithm, unsigned int flags,
                    const gnutls_datum_t *content, const gnutls_datum_t *signature)
{
    (void)key, (void)algorithm, (void)flags, (void)content;
    return bytes_find(datum_bytes(*signature), "forged") < signature->size ? GNUTLS_E_PK_SIG_VERIFY_FAILED : 0;
}
