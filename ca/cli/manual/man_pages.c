#include "ca/cli/manual/man_pages.h"

#include <ctype.h>
#include <string.h>

#include "tnlist/base/timestamp.h"

enum {
    SOURCE_WIDTH = 78
};

void man_write_name(const struct command *command, struct buffer *out)
{
    buffer_append_text(out, "stirca");
    for (struct bytes rest = bytes_of(command != NULL ? command->name : NULL); rest.size > 0;) {
        buffer_append_byte(out, '-');
        buffer_append(out, bytes_split(&rest, ' '));
    }
}

/* So that what is shown can be pasted into a shell: roff would make these typographic. */
static void write_literal(struct buffer *out, struct bytes text)
{
    static const char *const escapes[UINT8_MAX + 1] = {
        ['\\'] = "\\e",  ['-'] = "\\-",   ['\''] = "\\(aq", ['"'] = "\\(dq",
        ['`'] = "\\(ga", ['~'] = "\\(ti", ['^'] = "\\(ha",
    };

    if (bytes_start_with(text, "."))
        buffer_append_text(out, "\\&");
    for (size_t i = 0; i < text.size; i++) {
        if (escapes[text.data[i]] != NULL)
            buffer_append_text(out, escapes[text.data[i]]);
        else
            buffer_append_byte(out, text.data[i]);
    }
}

/* What lies between backquotes is bold, and may span words. */
static void write_word(struct buffer *out, struct bytes word, bool *is_code)
{
    while (word.size > 0) {
        size_t length = bytes_find(word, "`");
        write_literal(out, bytes_take(word, length));
        if (length < word.size) {
            *is_code = !*is_code;
            buffer_append_text(out, *is_code ? "\\fB" : "\\fR");
        }
        word = bytes_skip(word, length + 1);
    }
}

static void write_prose(struct buffer *out, struct bytes text)
{
    struct buffer word = {0};
    size_t column = 0;
    bool is_code = false;

    while (text.size > 0) {
        buffer_truncate(&word, 0);
        write_word(&word, bytes_split(&text, ' '), &is_code);
        if (column > 0) {
            bool fits = column + 1 + word.size <= SOURCE_WIDTH;
            buffer_append_byte(out, fits ? ' ' : '\n');
            column = fits ? column + 1 : 0;
        }
        buffer_append(out, buffer_bytes(&word));
        column += word.size;
    }
    buffer_append_byte(out, '\n');
    out->failed |= word.failed;
    buffer_free(&word);
}

static void write_paragraphs(struct buffer *out, const char *heading, const char *text)
{
    buffer_printf(out, ".SH %s\n", heading);
    for (struct bytes rest = bytes_of(text); rest.size > 0;) {
        write_prose(out, bytes_split(&rest, '\n'));
        if (rest.size > 0)
            buffer_append_text(out, ".PP\n");
    }
}

static void write_opening(struct buffer *out, const struct command *command, int64_t date)
{
    struct buffer name = {0};
    char day[TIMESTAMP_TEXT_SIZE];

    man_write_name(command, &name);
    buffer_append_text(out, ".TH ");
    for (size_t i = 0; i < name.size; i++)
        buffer_append_byte(out, (uint8_t)toupper(name.data[i]));
    buffer_printf(out, " 1 %.10s \"stirca " STIRCA_VERSION "\" \"stirca manual\"\n.nh\n.ad l\n.SH NAME\n%s \\-\n",
                  timestamp_format(date, day), buffer_text(&name));
    write_prose(out, bytes_of(command != NULL ? command->summary : PROGRAM_SUMMARY));
    out->failed |= name.failed;
    buffer_free(&name);
}

static void write_reference(struct buffer *out, const struct command *command, const char *after)
{
    buffer_append_text(out, ".BR ");
    man_write_name(command, out);
    buffer_printf(out, " (1)%s\n", after);
}

static void write_flag(struct buffer *out, const struct flag *flag)
{
    buffer_append_text(out, "\\fB\\-\\-");
    write_literal(out, bytes_of(flag->name));
    buffer_append_text(out, "\\fR");
    if (flag->value != NULL) {
        buffer_append_text(out, " \\fI");
        write_literal(out, bytes_of(flag->value));
        buffer_append_text(out, "\\fR");
    }
    buffer_append_byte(out, '\n');
}

static void write_synopsis(struct buffer *out, const struct command *command)
{
    buffer_printf(out, ".SH SYNOPSIS\n.B stirca %s\n", command->name);
    if (command->operands != NULL) {
        buffer_append_text(out, ".I ");
        write_prose(out, bytes_of(command->operands));
    }
    for (size_t i = 0; command_flag(command, i) != NULL; i++)
        if (command_flag(command, i)->use == FLAG_REQUIRED)
            write_flag(out, command_flag(command, i));
    buffer_append_text(out, ".RI [ FLAGS ]\n");
}

static void write_command(struct buffer *out, const struct command *command)
{
    const struct flag *flag;

    write_synopsis(out, command);
    write_paragraphs(out, "DESCRIPTION", command->description != NULL ? command->description : command->summary);
    buffer_append_text(out, ".SH OPTIONS\n");
    for (size_t i = 0; (flag = command_flag(command, i)) != NULL; i++) {
        buffer_append_text(out, ".TP\n");
        write_flag(out, flag);
        write_prose(out, bytes_of(flag->help));
        if (flag->use != FLAG_OPTIONAL)
            write_prose(out, bytes_of(flag_note(flag)));
    }
    write_paragraphs(out, "EXIT STATUS", EXIT_STATUSES ".");
    buffer_append_text(out, ".SH EXAMPLES\n.EX\n");
    for (struct bytes rest = bytes_of(command->example); rest.size > 0;) {
        write_literal(out, bytes_split(&rest, '\n'));
        buffer_append_byte(out, '\n');
    }
    buffer_append_text(out, ".EE\n.SH SEE ALSO\n");
    for (const struct command *const *other = commands; *other != NULL; other++)
        if (*other != command && bytes_equal(command_first_word(*other), command_first_word(command)))
            write_reference(out, *other, ",");
    write_reference(out, NULL, "");
}

static void write_program(struct buffer *out)
{
    buffer_append_text(out, ".SH SYNOPSIS\n.B stirca\n.I COMMAND\n.RI [ FLAGS ]\n");
    write_paragraphs(out, "DESCRIPTION",
                     "stirca issues certificates that carry telephone numbers, service provider codes and claim "
                     "constraints, and serves their chains, TN lists and CRLs. It signs and verifies calls, and says "
                     "which step failed and why (RFC 8224, 8225, 8226, 9060, 9118 and 9795).\n" PROGRAM_CONVENTIONS);
    buffer_append_text(out, ".SH COMMANDS\n");
    for (enum topic topic = 0; topic < TOPIC_COUNT; topic++) {
        buffer_printf(out, ".SS %s\n", topic_titles[topic]);
        for (const struct command *const *command = commands; *command != NULL; command++) {
            if ((*command)->topic != topic)
                continue;
            buffer_append_text(out, ".TP\n");
            write_reference(out, *command, "");
            write_prose(out, bytes_of((*command)->summary));
        }
    }
    write_paragraphs(out, "ENVIRONMENT", "`STIRCA_DIR` is the CA's folder, where `--dir` is not given.");
    write_paragraphs(out, "EXIT STATUS", EXIT_STATUSES ".");
    buffer_append_text(out, ".SH SEE ALSO\n.BR libstirca (3),\nand the guides that are installed in\n"
                            ".IR share/doc/stirca .\n");
}

void man_write_page(const struct command *command, int64_t date, struct buffer *out)
{
    write_opening(out, command, date);
    if (command != NULL)
        write_command(out, command);
    else
        write_program(out);
}
