#include "tnlist/base/text.h"

#include <stdio.h>
#include <string.h>
#include <unistr.h>

enum {
    ESCAPE_SIZE = sizeof "\\uffff"
};

bool text_is_utf8(struct bytes text)
{
    return text.size == 0 || u8_check(text.data, text.size) == NULL;
}

static bool all_between(struct bytes text, uint8_t lowest, uint8_t highest)
{
    for (size_t i = 0; i < text.size; i++)
        if (text.data[i] < lowest || text.data[i] > highest)
            return false;
    return true;
}

bool text_is_ascii(struct bytes text)
{
    return all_between(text, 0x01, 0x7f);
}

bool text_is_graphic(struct bytes text)
{
    return all_between(text, '!', '~');
}

static bool is_control(uint32_t character)
{
    return character < 0x20 || (character >= 0x7f && character < 0xa0) || character == 0x2028 || character == 0x2029;
}

static bool is_utf8_without(struct bytes text, bool (*is_barred)(uint32_t character))
{
    while (text.size > 0) {
        ucs4_t character;
        int length = u8_mbtoucr(&character, text.data, text.size);
        if (length < 0 || is_barred(character))
            return false;
        text = bytes_skip(text, (size_t)length);
    }
    return true;
}

bool text_is_plain(struct bytes text)
{
    return is_utf8_without(text, is_control);
}

size_t text_length(struct bytes text)
{
    return text.size > 0 ? u8_mbsnlen(text.data, text.size) : 0;
}

bool text_character_is_active(uint32_t character)
{
    return is_control(character) || (character >= 0x202a && character <= 0x202e) ||
           (character >= 0x2066 && character <= 0x2069);
}

bool text_is_inert(struct bytes text)
{
    return is_utf8_without(text, text_character_is_active);
}

/* Takes one character off the text and returns how to show it: itself, or an escape written into `escape`. */
static struct bytes take_shown(struct bytes *text, char escape[ESCAPE_SIZE])
{
    ucs4_t character;
    int length = u8_mbtoucr(&character, text->data, text->size);
    struct bytes taken = bytes_take(*text, length > 0 ? (size_t)length : 1);

    *text = bytes_skip(*text, taken.size);
    if (length > 0 && !text_character_is_active(character))
        return taken;
    if (taken.size == 1)
        snprintf(escape, ESCAPE_SIZE, "\\x%02x", taken.data[0]);
    else
        snprintf(escape, ESCAPE_SIZE, "\\u%04x", character & 0xffff);
    return bytes_of(escape);
}

void text_escape(struct buffer *out, struct bytes text)
{
    char escape[ESCAPE_SIZE];

    if (all_between(text, ' ', '~')) {
        buffer_append(out, text);
        return;
    }
    while (text.size > 0)
        buffer_append(out, take_shown(&text, escape));
}

const char *text_excerpt(struct bytes text, char *out, size_t size)
{
    char escape[ESCAPE_SIZE];
    size_t used = 0;

    while (text.size > 0) {
        struct bytes shown = take_shown(&text, escape);
        if (used + shown.size + sizeof "..." > size) {
            snprintf(out + used, size - used, "...");
            return out;
        }
        memcpy(out + used, shown.data, shown.size);
        used += shown.size;
    }
    out[used] = '\0';
    return out;
}

const char *text_plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}
