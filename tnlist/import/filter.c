#include "tnlist/import/filter.h"

#include <stdlib.h>

#include "tnlist/base/text.h"
#include "tnlist/import/spelling.h"

static bool parse_condition(const char *text, struct condition *condition, struct error *error)
{
    struct bytes value = bytes_of(text);
    bool has_sign = bytes_contain(value, "=");
    struct bytes name = bytes_split(&value, '=');
    bool is_negated = bytes_end_with(name, "!");

    name = spelling_trim(bytes_take(name, name.size - is_negated));
    *condition = (struct condition){text, name, spelling_unquote(value), is_negated, .column = NO_COLUMN};
    condition->is_numeric = cell_read_whole(value, UINT64_MAX, &condition->number);
    return (has_sign && name.size > 0) ||
           fail(error, REASON_USAGE, "\"%s\" is not a condition; write COLUMN=VALUE or COLUMN!=VALUE", text);
}

bool filter_parse(struct filter *filter, const struct strings *texts, struct strings *names, struct error *error)
{
    if (texts == NULL || texts->count == 0)
        return true;
    filter->conditions = calloc(texts->count, sizeof *filter->conditions);
    if (filter->conditions == NULL)
        return fail_memory(error);
    filter->count = texts->count;
    for (size_t i = 0; i < filter->count; i++)
        if (!parse_condition(texts->items[i], &filter->conditions[i], error) ||
            !strings_add(names, filter->conditions[i].name, error))
            return false;
    return true;
}

bool filter_bind(struct filter *filter, const struct header *header, struct error *error)
{
    for (size_t i = 0; i < filter->count; i++)
        if (!header_locate(header, filter->conditions[i].name, &filter->conditions[i].column, error))
            return false;
    return true;
}

static bool has_value(const struct condition *condition, const struct table_row *row)
{
    return table_cell_is(spelling_unquote(table_cell(row, condition->column)), condition->value);
}

static bool has_wanted_value(const struct filter *filter, size_t column, const struct table_row *row)
{
    for (size_t i = 0; i < filter->count; i++) {
        const struct condition *condition = &filter->conditions[i];
        if (condition->column == column && !condition->is_negated && has_value(condition, row))
            return true;
    }
    return false;
}

/* Spreadsheets drop leading zeros and add ".0". A spelling that another condition names was thought of. */
static void note_lookalike(const struct filter *filter, struct condition *condition, const struct table_row *row)
{
    struct bytes cell = table_cell(row, condition->column);
    uint64_t number;

    if (!condition->is_numeric || condition->lookalike[0] != '\0' || !cell_read_whole(cell, UINT64_MAX, &number) ||
        number != condition->number)
        return;
    for (size_t i = 0; i < filter->count; i++)
        if (filter->conditions[i].column == condition->column && has_value(&filter->conditions[i], row))
            return;
    text_excerpt(spelling_unquote(cell), condition->lookalike, sizeof condition->lookalike);
}

bool filter_selects(struct filter *filter, const struct table_row *row)
{
    bool selected = true;

    for (size_t i = 0; i < filter->count; i++) {
        struct condition *condition = &filter->conditions[i];
        bool matches = has_value(condition, row);
        condition->value_was_seen |= matches;
        if (!matches)
            note_lookalike(filter, condition, row);
        selected = selected &&
                   (condition->is_negated ? !matches : matches || has_wanted_value(filter, condition->column, row));
    }
    return selected;
}

const struct condition *filter_unseen(const struct filter *filter)
{
    for (size_t i = 0; i < filter->count; i++)
        if (!filter->conditions[i].value_was_seen)
            return &filter->conditions[i];
    return NULL;
}

const struct condition *filter_misspelt(const struct filter *filter)
{
    for (size_t i = 0; i < filter->count; i++)
        if (filter->conditions[i].lookalike[0] != '\0')
            return &filter->conditions[i];
    return NULL;
}

void filter_free(struct filter *filter)
{
    free(filter->conditions);
    *filter = (struct filter){0};
}
