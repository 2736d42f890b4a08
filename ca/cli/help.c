#include "ca/cli/help.h"

enum {
    WIDTH = 100,
    COMMAND_COLUMN = 22,
    FLAG_COLUMN = 29,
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

void help_list_commands(FILE *out, const char *group)
{
    if (group == NULL)
        fputs("stirca: " PROGRAM_SUMMARY "\n\n", out);
    fputs("Usage: stirca COMMAND [FLAGS]\n", out);
    for (enum topic topic = 0; topic < TOPIC_COUNT; topic++) {
        bool has_heading = false;
        for (const struct command *const *command = commands; *command != NULL; command++) {
            if ((*command)->topic != topic || (group != NULL && !command_is_in_group(*command, group)))
                continue;
            if (!has_heading)
                fprintf(out, "\n%s:\n", topic_titles[topic]);
            has_heading = true;
            print_explanation(out, fprintf(out, "  %s", (*command)->name), COMMAND_COLUMN, (*command)->summary, "");
        }
    }
    fputs("\n`stirca COMMAND --help` shows its flags and an example.\n"
          "Exit status: " EXIT_STATUSES ".\n",
          out);
}

static void print_flag(const struct flag *flag)
{
    int column = printf("  --%s", flag->name);

    if (flag->value != NULL)
        column += printf(" %s", flag->value);
    print_explanation(stdout, column, FLAG_COLUMN, flag->help, flag_note(flag));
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
    for (size_t i = 0; command_flag(command, i) != NULL; i++)
        print_flag(command_flag(command, i));
    puts("\nExample:");
    for (struct bytes rest = bytes_of(command->example); rest.size > 0;) {
        struct bytes line = bytes_split(&rest, '\n');
        printf("  %.*s\n", BYTES_FORMAT(line));
    }
}
