#include "ca/cli/manual/completion.h"

#include <ctype.h>
#include <string.h>

#include "ca/cli/command.h"

enum value_kind {
    VALUE_IS_ABSENT,
    VALUE_IS_TEXT,
    VALUE_IS_FILE,
    VALUE_IS_FOLDER,
    VALUE_ENDS_IN_FILE, /* URL=FILE */
    VALUE_KIND_COUNT
};

static enum value_kind kind_of(const struct flag *flag)
{
    if (flag->value == NULL)
        return VALUE_IS_ABSENT;
    if (strcmp(flag->value, "FOLDER") == 0)
        return VALUE_IS_FOLDER;
    if (strstr(flag->value, "=FILE") != NULL)
        return VALUE_ENDS_IN_FILE;
    return strstr(flag->value, "FILE") != NULL ? VALUE_IS_FILE : VALUE_IS_TEXT;
}

/* Operands in lower case are the very words to choose from: "bash|zsh". */
static bool has_choices(const struct command *command)
{
    return command->operands != NULL && islower((unsigned char)command->operands[0]);
}

static void write_choices(struct buffer *out, const struct command *command)
{
    for (const char *next = command->operands; *next != '\0'; next++)
        buffer_append_byte(out, *next == '|' ? ' ' : (uint8_t)*next);
}

/* The branches of a shell's `case` on the first two words. "crl sign" has to come before "crl". */
static void write_branches(struct buffer *out, void (*write_body)(struct buffer *, const struct command *))
{
    for (int pass = 0; pass < 2; pass++) {
        for (const struct command *const *command = commands; *command != NULL; command++) {
            bool is_pair = command_second_word(*command) != NULL;
            if (is_pair != (pass == 0))
                continue;
            buffer_printf(out, is_pair ? "    '%s')\n" : "    '%s '*)\n", (*command)->name);
            write_body(out, *command);
            buffer_append_text(out, "        ;;\n");
        }
    }
}

static void write_bash_command(struct buffer *out, const struct command *command)
{
    static const char *const variables[VALUE_KIND_COUNT] = {"switches", "texts", "files", "folders", "pairs"};
    const struct flag *flag;

    for (enum value_kind kind = 0; kind < VALUE_KIND_COUNT; kind++) {
        size_t count = 0;
        for (size_t i = 0; (flag = command_flag(command, i)) != NULL; i++) {
            if (kind_of(flag) != kind)
                continue;
            if (count++ == 0)
                buffer_printf(out, "        %s='", variables[kind]);
            buffer_printf(out, "%s--%s", count > 1 ? " " : "", flag->name);
        }
        buffer_append_text(out, count > 0 ? "'\n" : "");
    }
    if (has_choices(command)) {
        buffer_append_text(out, "        choices='");
        write_choices(out, command);
        buffer_append_text(out, "'\n");
    } else if (command->operands != NULL) {
        buffer_append_text(out, "        takes_files=yes\n");
    }
}

void completion_write_bash(struct buffer *out)
{
    buffer_append_text(out, "# bash completion for stirca, from `stirca completion bash`\n\n"
                            "_stirca() {\n"
                            "    local word=$2 flag=$3 typed=(\"${COMP_WORDS[@]:1:COMP_CWORD-1}\") name\n"
                            "    local switches='' texts='' files='' folders='' pairs='' choices='' takes_files=''\n"
                            "    local names=(\n");
    for (const struct command *const *command = commands; *command != NULL; command++)
        buffer_printf(out, "        '%s'\n", (*command)->name);
    buffer_append_text(out, "    )\n\n"
                            "    [[ ${typed[0]-} == help ]] && typed=(\"${typed[@]:1}\")\n"
                            "    [[ $flag == = ]] && flag=${COMP_WORDS[COMP_CWORD - 2]}\n"
                            "    case \"${typed[0]-} ${typed[1]-}\" in\n");
    write_branches(out, write_bash_command);
    buffer_append_text(
        out, "    ' ') switches='--help --version' ;;\n"
             "    esac\n"
             "    for name in \"${names[@]}\"; do\n"
             "        if ((${#typed[@]} == 0)); then\n"
             "            choices+=\" ${name% *}\"\n"
             "        elif [[ ${#typed[@]} == 1 && $name == \"${typed[0]} \"* ]]; then\n"
             "            choices+=\" ${name#* }\"\n"
             "        fi\n"
             "    done\n\n"
             "    COMPREPLY=()\n"
             "    if [[ \" $files \" == *\" $flag \"* ]]; then\n"
             "        compopt -o default\n"
             "    elif [[ ${COMP_LINE:0:COMP_POINT} =~ (--[a-z-]+)[\\ =]+[^\\ =-][^\\ ]*=[^\\ ]*$ &&\n"
             "        \" $pairs \" == *\" ${BASH_REMATCH[1]} \"* ]]; then\n"
             "        compopt -o default\n"
             "    elif [[ \" $folders \" == *\" $flag \"* ]]; then\n"
             "        compopt -o dirnames\n"
             "    elif [[ \" $texts $pairs \" == *\" $flag \"* ]]; then\n"
             "        return\n"
             "    elif [[ $word != -* && $takes_files ]]; then\n"
             "        compopt -o default\n"
             "    else\n"
             "        [[ $word == -* || ! $choices ]] && choices=\"$switches $texts $files $folders $pairs\"\n"
             "        mapfile -t COMPREPLY < <(compgen -W \"$choices\" -- \"$word\")\n"
             "    fi\n"
             "}\n\n"
             "complete -F _stirca stirca\n");
}

/* For between apostrophes, and with a backslash before each of `special`. */
static void write_zsh_text(struct buffer *out, const char *text, const char *special)
{
    for (; *text != '\0'; text++) {
        if (*text == '\'')
            buffer_append_text(out, "'\\''");
        else
            buffer_printf(out, "%s%c", strchr(special, *text) != NULL ? "\\" : "", *text);
    }
}

static void write_zsh_flag(struct buffer *out, const struct flag *flag)
{
    static const char *const actions[VALUE_KIND_COUNT] = {[VALUE_IS_TEXT] = " ",
                                                          [VALUE_IS_FILE] = "_files",
                                                          [VALUE_IS_FOLDER] = "_files -/",
                                                          [VALUE_ENDS_IN_FILE] = "{compset -P \"*=\" && _files}"};

    buffer_printf(out, "            '%s--%s%s[", flag->use == FLAG_REPEATS ? "*" : "", flag->name,
                  flag->value != NULL ? "=" : "");
    write_zsh_text(out, flag->help, "\\[]");
    buffer_append_byte(out, ']');
    if (flag->value != NULL) {
        buffer_append_byte(out, ':');
        write_zsh_text(out, flag->value, "\\:");
        buffer_printf(out, ":%s", actions[kind_of(flag)]);
    }
    buffer_append_text(out, "'\n");
}

static void write_zsh_command(struct buffer *out, const struct command *command)
{
    buffer_printf(out, "        length=%d specs=(\n", command_second_word(command) != NULL ? 2 : 1);
    for (size_t i = 0; command_flag(command, i) != NULL; i++)
        write_zsh_flag(out, command_flag(command, i));
    if (has_choices(command)) {
        buffer_append_text(out, "            ':choice:(");
        write_choices(out, command);
        buffer_append_text(out, ")'\n");
    } else if (command->operands != NULL) {
        buffer_append_text(out, "            '*:operand:_files'\n");
    }
    buffer_append_text(out, "        )\n");
}

/* A group that is no command by itself is offered once, by its first member. */
static bool opens_bare_group(const struct command *command)
{
    const struct command *first = NULL;

    for (const struct command *const *other = commands; *other != NULL; other++) {
        if (!bytes_equal(command_first_word(*other), command_first_word(command)))
            continue;
        if (command_second_word(*other) == NULL)
            return false;
        first = first != NULL ? first : *other;
    }
    return first == command;
}

static void write_zsh_name(struct buffer *out, const struct command *command)
{
    if (opens_bare_group(command))
        buffer_printf(out, "        '%.*s:A group of commands'\n", BYTES_FORMAT(command_first_word(command)));
    buffer_printf(out, "        '%s:", command->name);
    write_zsh_text(out, command->summary, "\\");
    buffer_append_text(out, "'\n");
}

void completion_write_zsh(struct buffer *out)
{
    buffer_append_text(out, "#compdef stirca\n# zsh completion for stirca, from `stirca completion zsh`\n\n"
                            "_stirca() {\n"
                            "    local length=0\n"
                            "    local -a specs offered names=(\n");
    for (const struct command *const *command = commands; *command != NULL; command++)
        write_zsh_name(out, *command);
    buffer_append_text(out, "    )\n\n"
                            "    if [[ $words[2] == help ]] && ((CURRENT > 2)); then\n"
                            "        shift words && ((CURRENT--))\n"
                            "    fi\n"
                            "    if ((CURRENT == 2)); then\n"
                            "        offered=(${(M)names:#[^ :]##:*})\n"
                            "    elif ((CURRENT == 3)) && [[ $PREFIX != -* ]]; then\n"
                            "        offered=(${${(M)names:#$words[2] *}#* })\n"
                            "    fi\n"
                            "    if (($#offered > 0)); then\n"
                            "        _describe command offered\n"
                            "        return\n"
                            "    fi\n"
                            "    case \"$words[2] $words[3]\" in\n");
    write_branches(out, write_zsh_command);
    buffer_append_text(out, "    *) return 1 ;;\n"
                            "    esac\n"
                            "    shift $length words && ((CURRENT -= length))\n"
                            "    _arguments -S : $specs\n"
                            "}\n\n"
                            "if [[ $funcstack[1] == _stirca ]]; then\n"
                            "    _stirca \"$@\"\n"
                            "else\n"
                            "    compdef _stirca stirca\n"
                            "fi\n");
}
