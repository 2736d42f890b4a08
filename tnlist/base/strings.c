#include "tnlist/base/strings.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tnlist/base/array.h"
#include "tnlist/base/text.h"

bool strings_add(struct strings *strings, struct bytes text, struct error *error)
{
    char **items = array_grow(strings->items, strings->count, sizeof *items);

    if (items == NULL)
        return fail_memory(error);
    strings->items = items;
    items[strings->count] = bytes_to_string(text);
    if (items[strings->count] == NULL)
        return fail_memory(error);
    strings->count++;
    return true;
}

bool strings_add_all(struct strings *strings, const struct strings *others, struct error *error)
{
    for (size_t i = 0; i < others->count; i++)
        if (!strings_add(strings, bytes_of(others->items[i]), error))
            return false;
    return true;
}

bool add_warning(struct strings *warnings, struct error *error, const char *format, ...)
{
    char raw[2 * ERROR_MESSAGE_SIZE];
    char safe[ERROR_MESSAGE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(raw, sizeof raw, format, arguments);
    va_end(arguments);
    text_excerpt(bytes_of(raw), safe, sizeof safe);
    return strings_contain(warnings, safe) || strings_add(warnings, bytes_of(safe), error);
}

bool strings_contain(const struct strings *strings, const char *text)
{
    for (size_t i = 0; i < strings->count; i++)
        if (strcmp(strings->items[i], text) == 0)
            return true;
    return false;
}

static int compare(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

void strings_sort_unique(struct strings *strings)
{
    size_t kept = 1;

    if (strings->count == 0)
        return;
    qsort(strings->items, strings->count, sizeof *strings->items, compare);
    for (size_t i = 1; i < strings->count; i++) {
        if (strcmp(strings->items[kept - 1], strings->items[i]) == 0)
            free(strings->items[i]);
        else
            strings->items[kept++] = strings->items[i];
    }
    strings->count = kept;
}

bool strings_contain_sorted(const struct strings *strings, const char *text)
{
    return strings->count > 0 && bsearch(&text, strings->items, strings->count, sizeof text, compare) != NULL;
}

bool strings_equal(const struct strings *left, const struct strings *right)
{
    if (left->count != right->count)
        return false;
    for (size_t i = 0; i < left->count; i++)
        if (strcmp(left->items[i], right->items[i]) != 0)
            return false;
    return true;
}

void strings_free(struct strings *strings)
{
    for (size_t i = 0; i < strings->count; i++)
        free(strings->items[i]);
    free(strings->items);
    *strings = (struct strings){0};
}
