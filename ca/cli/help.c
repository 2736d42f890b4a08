#include "ca/cli/help.h"

#include <string.h>

#include "tnlist/base/bytes.h"

enum {
    WIDTH = 100,
    COMMAND_COLUMN = 22,
    FLAG_COLUMN = 29,
};

static const char *const topics[TOPIC_COUNT] = {
    [TOPIC_ISSUING] = "Issuing",
    [TOPIC_NUMBERS] = "Numbers",
    [TOPIC_CALLS] = "Calls",
    [TOPIC_OPERATING] = "Running a CA",
    [TOPIC_AUDITING] = "Looking and auditing",
};

static const struct flag universal_flags[] = {
    {"json", NULL, FLAG_OPTIONAL, "Print one JSON object a line"},
    {"help", NULL, FLAG_OPTIONAL, "Show this help"},
};

/* Goes on from `column`, and starts each further line at `indent`. Returns the new column. */
static int print_words(FILE *out, struct bytes text, int column, int indent)
{
    while (text.size > 0) {
        struct bytes word = bytes_split(&text, ' ');
        if (column > indent && column + 1 + (int)word.size > WIDTH)
            column = fprintf(out, "\n%*s", indent, "") - 1;
        column += fprintf(out, "%s%.*s", column > indent ? " " : "", BYTES_FORMAT(word));
    }
    return column;
}

/* The second column of a row whose first ends at `column`. */
static void print_explanation(FILE *out, int column, int indent, const char *text, const char *note)
{
    if (column + 2 > indent) {
        fputc('\n', out);
        column = 0;
    }
    fprintf(out, "%*s", indent - column, "");
    print_words(out, bytes_of(note), print_words(out, bytes_of(text), indent, indent), indent);
    fputc('\n', out);
}

bool command_is_in_group(const struct command *command, const char *word)
{
    size_t length = strlen(word);

    return strncmp(command->name, word, length) == 0 && command->name[length] == ' ';
}

void help_list_commands(FILE *out, const char *group)
{
    if (group == NULL)
        fputs("stirca: a certificate authority, delegation tool and verifier for STIR\n\n", out);
    fputs("Usage: stirca COMMAND [FLAGS]\n", out);
    for (enum topic topic = 0; topic < TOPIC_COUNT; topic++) {
        bool has_heading = false;
        for (const struct command *const *command = commands; *command != NULL; command++) {
            if ((*command)->topic != topic || (group != NULL && !command_is_in_group(*command, group)))
                continue;
            if (!has_heading)
                fprintf(out, "\n%s:\n", topics[topic]);
            has_heading = true;
            print_explanation(out, fprintf(out, "  %s", (*command)->name), COMMAND_COLUMN, (*command)->summary, "");
        }
    }
    fputs("\n`stirca COMMAND --help` shows its flags and an example.\n"
          "Exit status: 0 yes, 1 no (refused, invalid, a finding), 2 the job could not be done.\n",
          out);
}

static void print_flag(const struct flag *flag)
{
    static const char *const notes[] = {
        [FLAG_OPTIONAL] = "", [FLAG_REQUIRED] = "(required)", [FLAG_REPEATS] = "(repeats)"};
    int column = printf("  --%s", flag->name);

    if (flag->value != NULL)
        column += printf(" %s", flag->value);
    print_explanation(stdout, column, FLAG_COLUMN, flag->help, notes[flag->use]);
}

void help_show_command(const struct command *command)
{
    printf("Usage: stirca %s", command->name);
    if (command->operands != NULL)
        printf(" %s", command->operands);
    printf(" [FLAGS]\n\n%s.\n", command->summary);
    for (struct bytes rest = bytes_of(command->description); rest.size > 0;) {
        putchar('\n');
        print_words(stdout, bytes_split(&rest, '\n'), 0, 0);
        putchar('\n');
    }
    puts("\nFlags:");
    for (size_t i = 0; command->flags != NULL && command->flags[i] != NULL; i++)
        print_flag(command->flags[i]);
    for (size_t i = 0; i < COUNT_OF(universal_flags); i++)
        print_flag(&universal_flags[i]);
    puts("\nExample:");
    for (struct bytes rest = bytes_of(command->example); rest.size > 0;) {
        struct bytes line = bytes_split(&rest, '\n');
        printf("  %.*s\n", BYTES_FORMAT(line));
    }
}
