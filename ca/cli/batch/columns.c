#include "ca/cli/batch/columns.h"

#include <ctype.h>
#include <string.h>

#include "ca/cli/issue/issuing.h"
#include "tnlist/base/suggest.h"

enum {
    HEADING_SIZE = 32,
    SHORTEST_MISTYPED = 3, /* "id" is not a mistyped "tn" */
};

static const struct order_column columns[] = {
    {"csr", &flag_csr, CELL_PATH},
    {"request", &flag_csr, CELL_PATH},
    {"out", &flag_chain_out, CELL_PATH},
    {"output", &flag_chain_out, CELL_PATH},
    {"holder", &flag_holder, CELL_TEXT},
    {"org", &flag_org, CELL_TEXT},
    {"organization", &flag_org, CELL_TEXT},
    {"organisation", &flag_org, CELL_TEXT},
    {"country", &flag_country, CELL_TEXT},
    {"lifetime", &flag_lifetime, CELL_TEXT},
    {"tn", &flag_tn, CELL_NUMBERS},
    {"tns", &flag_tn, CELL_NUMBERS},
    {"number", &flag_tn, CELL_NUMBERS},
    {"numbers", &flag_tn, CELL_NUMBERS},
    {"first", &flag_tn, CELL_FIRST},
    {"last", &flag_tn, CELL_LAST},
    {"tn_file", &flag_tn_file, CELL_PATH},
    {"spc", &flag_spc, CELL_WORDS},
    {"by_reference", &flag_by_reference, CELL_SWITCH},
    {"allow_overlap", &flag_allow_overlap, CELL_SWITCH},
    {"vouch", &flag_vouch, CELL_TEXT},
    {"rcd", &flag_pinned_rcd, CELL_PATH},
    {"crn", &flag_permitted_crn, CELL_TEXT},
    {"permit", &flag_permit, CELL_TEXT},
    {"must_include", &flag_must_include, CELL_WORDS},
    {"must_exclude", &flag_must_exclude, CELL_WORDS},
    {"dns", &flag_dns, CELL_WORDS},
};

/* Empty for a heading that is too long to be ours. */
static const char *normalize(struct bytes heading, char out[HEADING_SIZE])
{
    heading = bytes_skip(heading, bytes_start_with(heading, "--") ? 2 : 0);

    size_t size = heading.size < HEADING_SIZE ? heading.size : 0;
    for (size_t i = 0; i < size; i++)
        out[i] = (char)(heading.data[i] == ' ' || heading.data[i] == '-' ? '_' : tolower(heading.data[i]));
    out[size] = '\0';
    return out;
}

const struct order_column *order_column_find(struct bytes heading)
{
    char name[HEADING_SIZE];

    normalize(heading, name);
    for (size_t i = 0; i < COUNT_OF(columns); i++)
        if (strcmp(name, columns[i].heading) == 0)
            return &columns[i];
    return NULL;
}

bool order_column_check_ignorable(const struct command *command, struct bytes heading, struct error *error)
{
    char name[HEADING_SIZE];
    char flag_name[HEADING_SIZE];
    struct suggestion suggestion = {.typed = normalize(heading, name)};

    for (const struct flag *const *flag = command->flags; *flag != NULL; flag++)
        if (strcmp(name, normalize(bytes_of((*flag)->name), flag_name)) == 0)
            return fail(error, REASON_INPUT_INVALID,
                        "\"%.*s\" cannot differ from row to row; remove the column, and give --%s",
                        BYTES_FORMAT(heading), (*flag)->name);
    for (size_t i = 0; strlen(name) >= SHORTEST_MISTYPED && i < COUNT_OF(columns); i++)
        suggestion_offer(&suggestion, columns[i].heading);
    return suggestion.best == NULL ||
           fail(error, REASON_INPUT_INVALID,
                "there is no column \"%.*s\"; did you mean \"%s\"? To have it ignored, put # before its heading",
                BYTES_FORMAT(heading), suggestion.best);
}
