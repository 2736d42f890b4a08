#include "ca/cli/manual/markdown.h"

#include <string.h>

#include "ca/cli/command.h"

#define FLAG_TABLE "| Flag | Meaning |\n|---|---|\n"

enum {
    SHARED_BY = 5 /* a flag that this many commands have is explained once, at the end */
};

/* Backquotes mean the same here. A bar ends a table's cell even between them. */
static void write_prose(struct buffer *out, struct bytes text, bool is_cell)
{
    bool is_code = false;

    for (size_t i = 0; i < text.size; i++) {
        uint8_t byte = text.data[i];
        is_code ^= byte == '`';
        if ((is_cell && byte == '|') || (!is_code && strchr("\\*<[", byte) != NULL))
            buffer_append_byte(out, '\\');
        buffer_append_byte(out, byte);
    }
}

static bool has_flag(const struct command *command, const struct flag *flag)
{
    for (size_t i = 0; command_flag(command, i) != NULL; i++)
        if (command_flag(command, i) == flag)
            return true;
    return false;
}

/* The first command that has the flag, if many do; else NULL. */
static const struct command *first_of_many(const struct flag *flag)
{
    const struct command *first = NULL;
    size_t count = 0;

    for (const struct command *const *command = commands; *command != NULL; command++)
        if (has_flag(*command, flag) && count++ == 0)
            first = *command;
    return count >= SHARED_BY && flag->use != FLAG_REQUIRED ? first : NULL;
}

static void write_flag_row(struct buffer *out, const struct flag *flag)
{
    buffer_printf(out, "| `--%s%s", flag->name, flag->value != NULL ? " " : "");
    write_prose(out, bytes_of(flag->value), true);
    buffer_append_text(out, "` | ");
    write_prose(out, bytes_of(flag->help), true);
    buffer_printf(out, "%s%s |\n", flag->use != FLAG_OPTIONAL ? " " : "", flag_note(flag));
}

static void write_flags(struct buffer *out, const struct command *command)
{
    const struct flag *flag;
    size_t own = 0;
    size_t shared = 0;

    for (size_t i = 0; (flag = command_flag(command, i)) != NULL; i++) {
        if (first_of_many(flag) != NULL)
            continue;
        buffer_append_text(out, own++ == 0 ? "\n" FLAG_TABLE : "");
        write_flag_row(out, flag);
    }
    for (size_t i = 0; (flag = command_flag(command, i)) != NULL; i++)
        if (first_of_many(flag) != NULL)
            buffer_printf(out, "%s`--%s`", shared++ == 0 ? "\n[Shared flags](#shared-flags): " : ", ", flag->name);
    buffer_append_text(out, ".\n");
}

static void write_command(struct buffer *out, const struct command *command)
{
    buffer_printf(out, "\n### %s\n\n`stirca %s%s%s [FLAGS]`\n\n", command->name, command->name,
                  command->operands != NULL ? " " : "", command->operands != NULL ? command->operands : "");
    write_prose(out, bytes_of(command->summary), false);
    buffer_append_text(out, ".\n");
    for (struct bytes rest = bytes_of(command->description); rest.size > 0;) {
        buffer_append_byte(out, '\n');
        write_prose(out, bytes_split(&rest, '\n'), false);
        buffer_append_byte(out, '\n');
    }
    write_flags(out, command);
    buffer_printf(out, "\n```sh\n%s\n```\n", command->example);
}

static void write_link(struct buffer *out, const struct command *command)
{
    const char *second = command_second_word(command);

    buffer_printf(out, "[%s](#%.*s%s%s)", command->name, BYTES_FORMAT(command_first_word(command)),
                  second != NULL ? "-" : "", second != NULL ? second : "");
}

static void write_contents(struct buffer *out)
{
    buffer_append_text(out, "| Topic | Commands |\n|---|---|\n");
    for (enum topic topic = 0; topic < TOPIC_COUNT; topic++) {
        size_t count = 0;
        buffer_printf(out, "| %s |", topic_titles[topic]);
        for (const struct command *const *command = commands; *command != NULL; command++) {
            if ((*command)->topic != topic)
                continue;
            buffer_append_text(out, count++ == 0 ? " " : ", ");
            write_link(out, *command);
        }
        buffer_append_text(out, " |\n");
    }
}

static void write_shared_flags(struct buffer *out)
{
    const struct flag *flag;

    buffer_append_text(out, "\n## Shared flags\n\n" FLAG_TABLE);
    for (const struct command *const *command = commands; *command != NULL; command++)
        for (size_t i = 0; (flag = command_flag(*command, i)) != NULL; i++)
            if (first_of_many(flag) == *command)
                write_flag_row(out, flag);
}

void markdown_write_reference(struct buffer *out)
{
    buffer_append_text(out, "<!-- Made from the command tables in ca/cli/ by `make reference`. Edit those. -->\n\n"
                            "# Commands\n\n" PROGRAM_CONVENTIONS "\n\nExit status: " EXIT_STATUSES ".\n\n");
    write_contents(out);
    for (enum topic topic = 0; topic < TOPIC_COUNT; topic++) {
        buffer_printf(out, "\n## %s\n", topic_titles[topic]);
        for (const struct command *const *command = commands; *command != NULL; command++)
            if ((*command)->topic == topic)
                write_command(out, *command);
    }
    write_shared_flags(out);
}
