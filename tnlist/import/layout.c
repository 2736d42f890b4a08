#include "tnlist/import/layout.h"

/* The best column for a role, and another that is as good. */
struct candidate {
    size_t column;
    size_t rival;
    bool is_vague;
};

struct survey {
    const struct sample *sample;
    const struct header *header;
};

bool layout_refuse_pair(const struct header *header, size_t one, size_t other, struct error *error)
{
    char one_text[COLUMN_TEXT_SIZE];
    char other_text[COLUMN_TEXT_SIZE];

    return fail(error, REASON_INPUT_INVALID,
                "%s and %s are equally likely to hold the numbers; pick one with --column, or give --first-column and "
                "--last-column if they are the ends of a range",
                header_describe(header, one < other ? one : other, one_text),
                header_describe(header, one < other ? other : one, other_text));
}

bool layout_uses(const struct layout *layout, size_t column)
{
    for (size_t role = 0; role < ROLE_COUNT; role++)
        if (layout->columns[role] == column)
            return true;
    return false;
}

static bool is_filled(struct bytes cell)
{
    return cell.size > 0;
}

static bool is_line(struct bytes cell)
{
    uint64_t line;

    return cell_read_whole(cell, LAST_LINE, &line);
}

static bool is_one_digit(struct bytes cell)
{
    uint64_t digit;

    return cell_read_whole(cell, 9, &digit);
}

static bool is_four_digits(struct bytes cell)
{
    return cell.size == 4 && is_line(cell);
}

static size_t count_cells(const struct survey *survey, size_t column, cell_test *test)
{
    return sample_count(survey->sample, survey->header->first_data_row, column, test);
}

static struct heading heading_of(const struct survey *survey, size_t column)
{
    const struct table_row *row = survey->header->row;

    return heading_read(row != NULL ? table_cell(row, column) : (struct bytes){0});
}

/* A heading counts only if a cell bears it out, since "Start" may head dates. A NULL test believes the heading. */
static struct candidate find_candidate(const struct survey *survey, enum column_role role, cell_test *test)
{
    const struct table_row *row = survey->header->row;
    struct candidate best = {NO_COLUMN, NO_COLUMN, true};

    for (size_t column = 0; row != NULL && column < row->count; column++) {
        struct heading heading = heading_read(row->cells[column]);
        if (heading.role != role || (test != NULL && count_cells(survey, column, test) == 0))
            continue;
        if (best.column == NO_COLUMN || (best.is_vague && !heading.is_vague))
            best = (struct candidate){column, NO_COLUMN, heading.is_vague};
        else if (best.is_vague == heading.is_vague)
            best.rival = column;
    }
    return best;
}

static bool settle(const struct survey *survey, struct candidate candidate, size_t *column, struct error *error)
{
    *column = candidate.column;
    return candidate.rival == NO_COLUMN || layout_refuse_pair(survey->header, candidate.column, candidate.rival, error);
}

/* The last column may be blank throughout the sample. */
static struct candidate find_blank_last(const struct survey *survey)
{
    struct candidate last = find_candidate(survey, ROLE_LAST, NULL);

    return count_cells(survey, last.column, is_filled) == 0 ? last : (struct candidate){NO_COLUMN, NO_COLUMN, false};
}

static bool find_range_end(const struct survey *survey, cell_test *test, struct layout *layout, struct error *error)
{
    struct candidate last = find_candidate(survey, ROLE_LAST, test);

    if (last.column == NO_COLUMN)
        last = find_candidate(survey, ROLE_LAST, cell_is_digits);
    if (last.column == NO_COLUMN) {
        last = find_candidate(survey, ROLE_LAST, NULL);
        if (layout->columns[ROLE_FIRST] + 1 != last.column)
            last = find_blank_last(survey);
    }
    return settle(survey, last, &layout->columns[ROLE_LAST], error) &&
           settle(survey, find_candidate(survey, ROLE_SIZE, NULL), &layout->columns[ROLE_SIZE], error);
}

/* The unused column with the most such cells. Any other that has one is a rival: a last column may be sparse. */
static struct candidate find_by_cells(const struct survey *survey, const struct layout *layout, cell_test *test)
{
    struct candidate best = {NO_COLUMN, NO_COLUMN, true};
    size_t most = 0;
    size_t second = 0;

    for (size_t column = 0; column < survey->sample->width; column++) {
        size_t count = layout_uses(layout, column) ? 0 : count_cells(survey, column, test);
        if (count > most) {
            best = (struct candidate){column, best.column, true};
            second = most;
            most = count;
        } else if (count > second) {
            best.rival = column;
            second = count;
        }
    }
    return best;
}

/* Single digits anywhere, or four under an unknown heading just after the NXX. */
static size_t find_possible_part(const struct survey *survey, const struct layout *layout)
{
    size_t next = layout->columns[layout->columns[ROLE_NXX] != NO_COLUMN ? ROLE_NXX : ROLE_NPA] + 1;

    if (!layout_uses(layout, next) && heading_of(survey, next).role == ROLE_NONE &&
        count_cells(survey, next, is_four_digits) > 0)
        return next;
    return find_by_cells(survey, layout, is_one_digit).column;
}

/* Ignoring a column of blocks or lines would turn each row into 10,000 numbers. */
static bool find_part_of_code(const struct survey *survey, struct layout *layout, struct error *error)
{
    struct candidate line = find_candidate(survey, ROLE_FIRST, is_line);
    struct candidate block = find_candidate(survey, ROLE_BLOCK, NULL);

    if (line.column == NO_COLUMN && block.is_vague)
        line = find_candidate(survey, ROLE_NUMBER, is_line);
    if (line.column != NO_COLUMN)
        return settle(survey, line, &layout->columns[ROLE_FIRST], error) &&
               find_range_end(survey, is_line, layout, error);
    if (block.is_vague)
        block = find_candidate(survey, ROLE_BLOCK, is_one_digit);
    if (block.column == NO_COLUMN)
        layout->unused = find_possible_part(survey, layout);
    return settle(survey, block, &layout->columns[ROLE_BLOCK], error);
}

static bool find_american(const struct survey *survey, struct layout *layout, struct error *error)
{
    size_t *columns = layout->columns;

    return (columns[ROLE_NPA] != NO_COLUMN ||
            settle(survey, find_candidate(survey, ROLE_NPA, NULL), &columns[ROLE_NPA], error)) &&
           (columns[ROLE_NXX] != NO_COLUMN ||
            settle(survey, find_candidate(survey, ROLE_NXX, cell_is_digits), &columns[ROLE_NXX], error)) &&
           (columns[ROLE_BLOCK] != NO_COLUMN || columns[ROLE_FIRST] != NO_COLUMN ||
            find_part_of_code(survey, layout, error));
}

static void note_possible_count(const struct survey *survey, size_t column, struct layout *layout)
{
    if (!layout_uses(layout, column) && count_cells(survey, column, cell_is_digits) > 0)
        layout->unused = column;
}

static bool find_without_headings(const struct survey *survey, struct layout *layout, struct error *error)
{
    struct candidate best = find_by_cells(survey, layout, cell_is_number);

    /* Short codes, or nothing but mistakes: a heading or the lack of any other column still says where they are. */
    if (best.column == NO_COLUMN)
        best = find_candidate(survey, ROLE_FIRST, NULL);
    if (best.column != NO_COLUMN && count_cells(survey, best.column, cell_is_number) == 0)
        return settle(survey, best, &layout->columns[ROLE_FIRST], error) &&
               find_range_end(survey, cell_is_digits, layout, error);
    if (best.column == NO_COLUMN)
        best = find_candidate(survey, ROLE_NUMBER, NULL);
    if (best.column == NO_COLUMN)
        best = find_by_cells(survey, layout, cell_resembles_number);
    if (best.column == NO_COLUMN) {
        best = find_by_cells(survey, layout, is_filled);
        if (best.rival != NO_COLUMN)
            return fail(error, REASON_INPUT_INVALID,
                        "no column looks like telephone numbers; pick one with --column, or give --npa-column and "
                        "--nxx-column");
    }
    if (best.column != NO_COLUMN && survey->header->row == NULL)
        note_possible_count(survey, best.column + 1, layout);
    layout->is_by_cells = true;
    return settle(survey, best, &layout->columns[ROLE_FIRST], error);
}

static bool find_range(const struct survey *survey, struct candidate first, struct layout *layout, struct error *error)
{
    size_t *columns = layout->columns;

    if (!settle(survey, first, &columns[ROLE_FIRST], error) || !find_range_end(survey, cell_is_number, layout, error))
        return false;
    if (columns[ROLE_LAST] != NO_COLUMN || columns[ROLE_SIZE] != NO_COLUMN)
        return true;

    size_t other = find_by_cells(survey, layout, cell_is_number).column;
    layout->unused = find_by_cells(survey, layout, cell_is_digits).column;
    note_possible_count(survey, first.column + 1, layout);
    layout->is_by_cells = true;
    return other == NO_COLUMN || layout_refuse_pair(survey->header, first.column, other, error);
}

static bool find_single(const struct survey *survey, struct candidate number, struct layout *layout,
                        struct error *error)
{
    struct candidate last = find_candidate(survey, ROLE_LAST, cell_is_number);

    /* Beside a "First" of names or dates, a blank "Last" is one of those too. */
    if (last.column == NO_COLUMN && find_candidate(survey, ROLE_FIRST, NULL).column == NO_COLUMN)
        last = find_blank_last(survey);
    layout->unused = find_candidate(survey, ROLE_SIZE, cell_is_digits).column;
    return settle(survey, number, &layout->columns[ROLE_FIRST], error) &&
           settle(survey, last, &layout->columns[ROLE_LAST], error);
}

static bool find_unaided(const struct survey *survey, struct layout *layout, struct error *error)
{
    struct candidate number = find_candidate(survey, ROLE_NUMBER, cell_resembles_number);
    struct candidate first = find_candidate(survey, ROLE_FIRST, cell_resembles_number);
    struct candidate plain = find_candidate(survey, ROLE_NUMBER, NULL);
    bool has_npa = find_candidate(survey, ROLE_NPA, NULL).column != NO_COLUMN;

    layout->columns[ROLE_COUNTRY_CODE] = find_candidate(survey, ROLE_COUNTRY_CODE, NULL).column;
    if (first.column != NO_COLUMN && number.column != NO_COLUMN && !heading_of(survey, number.column).is_qualified)
        return layout_refuse_pair(survey->header, number.column, first.column, error);
    if (first.column != NO_COLUMN)
        return find_range(survey, first, layout, error);
    if (has_npa && number.is_vague) {
        /* Beside whole numbers, an NPA and NXX may only be there to sort by. */
        size_t whole = find_by_cells(survey, layout, cell_is_number).column;
        return find_american(survey, layout, error) &&
               (whole == NO_COLUMN || layout_uses(layout, whole) ||
                fail(error, REASON_INPUT_INVALID,
                     "both the NPA and column %zu could give the numbers; pick one with --npa-column or --column",
                     whole + 1));
    }
    if (number.is_vague && !plain.is_vague)
        number = plain; /* a "TN" column that is empty or wrong is not replaced by another */
    return number.column == NO_COLUMN ? find_without_headings(survey, layout, error)
                                      : find_single(survey, number, layout, error);
}

static bool locate_chosen(const struct survey *survey, const char *const chosen[ROLE_COUNT], struct layout *layout,
                          struct error *error)
{
    for (size_t role = 0; role < ROLE_COUNT; role++) {
        size_t column;
        if (chosen[role] == NULL)
            continue;
        if (!header_locate(survey->header, bytes_of(chosen[role]), &column, error))
            return false;
        if (column >= survey->sample->width && role != ROLE_LAST && role != ROLE_SIZE)
            return fail(error, REASON_INPUT_INVALID, "there is no column %zu; the table has %zu", column + 1,
                        survey->sample->width);
        if (layout_uses(layout, column))
            return fail(error, REASON_USAGE, "column %zu was picked for two things; pick another", column + 1);
        layout->columns[role == ROLE_NUMBER ? ROLE_FIRST : role] = column;
        layout->was_chosen = true;
    }
    return true;
}

static void layout_clear(struct layout *layout)
{
    *layout = (struct layout){.unused = NO_COLUMN};
    for (size_t role = 0; role < ROLE_COUNT; role++)
        layout->columns[role] = NO_COLUMN;
}

bool layout_find(const struct sample *sample, const struct header *header, const char *const chosen[ROLE_COUNT],
                 struct layout *layout, struct error *error)
{
    const struct survey survey = {sample, header};
    size_t *columns = layout->columns;

    layout_clear(layout);
    if (!locate_chosen(&survey, chosen, layout, error))
        return false;
    if (!layout->was_chosen)
        return find_unaided(&survey, layout, error);
    if (chosen[ROLE_NPA] != NULL || chosen[ROLE_NXX] != NULL || chosen[ROLE_BLOCK] != NULL)
        return find_american(&survey, layout, error) &&
               (columns[ROLE_NPA] != NO_COLUMN ||
                fail(error, REASON_INPUT_INVALID, "no column is headed NPA; pick it with --npa-column"));
    if (columns[ROLE_FIRST] != NO_COLUMN)
        return chosen[ROLE_FIRST] == NULL || chosen[ROLE_LAST] != NULL || chosen[ROLE_SIZE] != NULL ||
               find_range_end(&survey, cell_is_number, layout, error);
    return settle(&survey, find_by_cells(&survey, layout, cell_is_number), &columns[ROLE_FIRST], error) &&
           (columns[ROLE_FIRST] != NO_COLUMN ||
            fail(error, REASON_INPUT_INVALID, "no column looks like a first number; pick it with --first-column"));
}

bool layout_find_with_spc(const struct sample *sample, const struct header *header, struct layout *layout,
                          struct error *error)
{
    const struct survey survey = {sample, header};
    size_t spc = find_candidate(&survey, ROLE_SPC, NULL).column;

    layout_clear(layout);
    if (header->row == NULL) {
        layout->columns[ROLE_SPC] = 0;
        layout->columns[ROLE_FIRST] = 1;
        layout->columns[ROLE_LAST] = 2;
        layout->is_by_cells = true;
        return true;
    }
    layout->columns[ROLE_SPC] = spc;
    return (spc != NO_COLUMN || fail(error, REASON_INPUT_INVALID, "the header has no spc; write spc,first,last")) &&
           find_unaided(&survey, layout, error);
}
