#include "ca/report/page/html.h"

#include <string.h>

#include "tnlist/base/text.h"

static void append_text(struct buffer *out, const char *text)
{
    struct buffer visible = {0};

    text_escape(&visible, bytes_of(text));
    for (const char *rest = buffer_text(&visible); *rest != '\0'; rest++) {
        if (strchr("<>&\"'", *rest) != NULL)
            buffer_printf(out, "&#%d;", *rest);
        else
            buffer_append_byte(out, (uint8_t)*rest);
    }
    out->failed |= visible.failed;
    buffer_free(&visible);
}

void html(struct buffer *out, const char *markup, ...)
{
    struct bytes rest = bytes_of(markup);
    char count[PHRASE_SIZE];
    va_list arguments;

    va_start(arguments, markup);
    for (buffer_append(out, bytes_split(&rest, '%')); rest.size > 0; buffer_append(out, bytes_split(&rest, '%'))) {
        if (bytes_start_with(rest, "s"))
            append_text(out, va_arg(arguments, const char *));
        else if (bytes_start_with(rest, "zu"))
            buffer_append_text(out, phrase_count(va_arg(arguments, size_t), count));
        else if (bytes_start_with(rest, ".2f"))
            buffer_printf(out, "%.2f", va_arg(arguments, double));
        else
            buffer_append_byte(out, '%');
        rest = bytes_skip(rest, strcspn((const char *)rest.data, "suf%") + 1);
    }
    va_end(arguments);
}

void html_write_remainder(struct buffer *out, size_t shown, size_t count, const char *noun)
{
    if (shown < count)
        html(out, "<p class=quiet>Showing %zu of %zu %s. The CSV and JSON forms of this report have them all.</p>\n",
             shown, count, noun);
}
