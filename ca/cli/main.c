/* The program: finds the command, runs it, and turns its error into a message and an exit status. */
#include <signal.h>
#include <string.h>
#include <sys/resource.h>

#include "ca/cli/arguments.h"
#include "ca/cli/help.h"
#include "ca/cli/output.h"
#include "ca/cli/password.h"
#include "policy/json/write.h"
#include "tnlist/base/suggest.h"

enum exit_status {
    EXIT_YES,
    EXIT_NO,
    EXIT_TROUBLE
};

static bool is_one_of(const char *word, const char *one, const char *other)
{
    return word != NULL && (strcmp(word, one) == 0 || strcmp(word, other) == 0);
}

static bool is_group(const char *word)
{
    for (const struct command *const *command = commands; *command != NULL; command++)
        if (command_is_in_group(*command, word))
            return true;
    return false;
}

/* Finds the command that the first words name, and steps past them. */
static const struct command *take_command(char *const **words)
{
    const char *first = (*words)[0];
    const char *second = (*words)[1];
    const struct command *found = NULL;

    for (const struct command *const *command = commands; *command != NULL; command++) {
        if (second != NULL && command_is_in_group(*command, first) &&
            strcmp(command_second_word(*command), second) == 0) {
            *words += 2;
            return *command;
        }
        if (strcmp((*command)->name, first) == 0)
            found = *command;
    }
    *words += found != NULL;
    return found;
}

static const char *closest_command(const char *typed)
{
    struct suggestion suggestion = {.typed = typed};

    for (const struct command *const *command = commands; *command != NULL; command++)
        suggestion_offer(&suggestion, (*command)->name);
    return suggestion.best;
}

/* A mistyped group, or the second word of a command on its own. */
static const char *closest_by_word(const char *typed)
{
    for (const struct command *const *command = commands; *command != NULL; command++) {
        char group[32];
        const char *second = command_second_word(*command);
        struct suggestion suggestion = {.typed = typed};
        snprintf(group, sizeof group, "%.*s", BYTES_FORMAT(command_first_word(*command)));
        suggestion_offer(&suggestion, group);
        if (suggestion.best != NULL || (second != NULL && strcmp(second, typed) == 0))
            return (*command)->name;
    }
    return NULL;
}

static bool fail_unknown_command(char *const *words, struct error *error)
{
    char pair[128];
    bool has_second = words[1] != NULL && words[1][0] != '-';

    if (words[0][0] == '-')
        return fail(error, REASON_USAGE,
                    "the command comes before its flags: stirca COMMAND %.*s; `stirca --help` lists them",
                    (int)strcspn(words[0], "="), words[0]);
    snprintf(pair, sizeof pair, "%s %s", words[0], has_second ? words[1] : "");
    const char *typed = has_second && is_group(words[0]) ? pair : words[0];
    const char *best = has_second ? closest_command(pair) : NULL;
    if (typed != pair && (best == NULL || strchr(best, ' ') == NULL))
        best = closest_command(typed);
    if (best == NULL && typed != pair)
        best = closest_by_word(typed);
    if (best != NULL)
        return fail(error, REASON_USAGE, "there is no command \"%s\"; did you mean \"%s\"?", typed, best);
    return fail(error, REASON_USAGE, "there is no command \"%s\"; `stirca --help` lists them", typed);
}

/* No command was named: the list of all of them or of a group is the answer, or else part of the complaint. */
static bool list_commands(const char *group, bool wanted, struct error *error)
{
    help_list_commands(wanted ? stdout : stderr, group);
    return wanted || fail_quietly(error, REASON_USAGE);
}

/* Anywhere else, a message would repeat such a URL, and the password in it. */
static bool check_database_urls(char *const *words, struct error *error)
{
    for (const char *previous = ""; *words != NULL; previous = *words++) {
        struct bytes value = bytes_of(*words);
        struct bytes flag = bytes_start_with(value, "--") ? bytes_split(&value, '=') : bytes_of(previous);

        if ((bytes_start_with_any_case(value, "postgresql://") || bytes_start_with_any_case(value, "postgres://")) &&
            !bytes_is(flag, "--store"))
            return fail(error, REASON_USAGE,
                        "a database's URL belongs after --store, which init, restore and store migrate take");
    }
    return true;
}

static bool run(char *const *words, struct arguments *arguments, struct error *error)
{
    bool help = is_one_of(words[0], "help", "--help") || is_one_of(words[0], "-h", "-?");

    words += help;
    if (words[0] == NULL)
        return list_commands(NULL, help, error);
    if (is_one_of(words[0], "version", "--version")) {
        print_line("stirca %s", STIRCA_VERSION);
        return true;
    }

    const struct command *command = take_command(&words);
    if (command == NULL && is_group(words[0]) && (words[1] == NULL || words[1][0] == '-'))
        return list_commands(words[0], help || is_one_of(words[1], "--help", "-h"), error);
    if (command == NULL)
        return check_database_urls(words, error) && fail_unknown_command(words, error);

    bool is_parsed = help || arguments_parse(command, words, arguments, error);
    if (!check_database_urls(words, error) || !is_parsed)
        return false;
    if (!help && !arguments->help)
        return passwords_check_kept(arguments, error) && command->run(arguments, error);
    help_show_command(command);
    return true;
}

static void report(const struct error *error, bool as_json)
{
    struct buffer json = {0};
    struct error unprinted;

    print_message("%s%s", reason_is_refusal(error->reason) ? "refused: " : "", error->message);
    if (!as_json)
        return;
    json_begin_object(&json, NULL);
    json_write_boolean(&json, "error", true);
    json_write_text(&json, "reason", reason_name(error->reason));
    json_write_text(&json, "message", error->message);
    json_end_object(&json);
    if (!print_json(&json, &unprinted))
        print_message("%s", unprinted.message);
}

int main(int count, char **words)
{
    struct arguments arguments = {0};
    struct error error = {0};
    struct error output_error;

    /* A core file would hold keys. A file size limit is to be an error that gets cleaned up, not a signal. */
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    signal(SIGXFSZ, SIG_IGN);

    bool ok = run(words + (count > 0), &arguments, &error);
    if (!ok && error.message[0] != '\0')
        report(&error, arguments.json);
    arguments_free(&arguments);
    if (!output_flush(&output_error)) {
        print_message("%s", output_error.message);
        return EXIT_TROUBLE;
    }
    if (ok)
        return EXIT_YES;
    return reason_is_refusal(error.reason) ? EXIT_NO : EXIT_TROUBLE;
}
