#include "tnlist/base/error.h"

#include <stdarg.h>
#include <stdio.h>

#include "tnlist/base/text.h"

void error_set(struct error *error, enum reason reason, const char *format, ...)
{
    char raw[2 * ERROR_MESSAGE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(raw, sizeof raw, format, arguments);
    va_end(arguments);
    error->reason = reason;
    text_excerpt(bytes_of(raw), error->message, sizeof error->message);
}

void error_wrap(struct error *error, enum reason reason, const char *format, ...)
{
    char context[ERROR_MESSAGE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(context, sizeof context, format, arguments);
    va_end(arguments);
    if (reason == REASON_NONE || error->reason == REASON_OUT_OF_MEMORY)
        reason = error->reason;

    /* A long context, such as a URL, must not crowd out the cause. */
    char excerpt[ERROR_MESSAGE_SIZE / 4];
    error_set(error, reason, "%s: %s", text_excerpt(bytes_of(context), excerpt, sizeof excerpt), error->message);
}
