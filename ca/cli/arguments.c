#include "ca/cli/arguments.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "tnlist/base/buffer.h"
#include "tnlist/base/suggest.h"
#include "tnlist/base/timestamp.h"

const struct flag flag_at = {"at", "TIME", FLAG_OPTIONAL, "Use this time in place of now: RFC 3339 or Unix seconds"};

static size_t flag_count(const struct command *command)
{
    size_t count = 0;

    while (command->flags != NULL && command->flags[count] != NULL)
        count++;
    return count;
}

/* The index of the flag with that name, or the count. */
static size_t find_flag(const struct command *command, struct bytes name)
{
    size_t count = flag_count(command);
    size_t index = 0;

    while (index < count && !bytes_is(name, command->flags[index]->name))
        index++;
    return index;
}

/* Only the name is repeated: what follows "=" may be a secret that was never meant for a command line. */
static bool fail_unknown_flag(const struct command *command, const char *word, struct error *error)
{
    struct bytes rest = bytes_of(word);
    struct bytes typed = bytes_split(&rest, '=');
    char *name = bytes_to_string(bytes_skip(typed, strspn(word, "-")));
    struct suggestion suggestion = {.typed = name};

    if (name == NULL)
        return fail_memory(error);
    for (size_t i = 0; i < flag_count(command); i++)
        suggestion_offer(&suggestion, command->flags[i]->name);
    suggestion_offer(&suggestion, "json");
    suggestion_offer(&suggestion, "help");
    free(name);
    if (suggestion.best != NULL)
        return fail(error, REASON_USAGE, "%s has no flag %.*s; did you mean --%s?", command->name, BYTES_FORMAT(typed),
                    suggestion.best);
    return fail(error, REASON_USAGE, "%s has no flag %.*s; see `stirca %s --help`", command->name, BYTES_FORMAT(typed),
                command->name);
}

/* Takes "--name", "--name VALUE" or "--name=VALUE", and leaves `words` at the last word that it used. */
static bool take_flag(struct arguments *arguments, char *const **words, struct error *error)
{
    const struct command *command = arguments->command;
    const char *word = **words;
    const char *value = strchr(word, '=');
    struct bytes rest = bytes_skip(bytes_of(word), 2);
    size_t index = find_flag(command, bytes_split(&rest, '='));

    if (word[1] != '-' || index == flag_count(command))
        return fail_unknown_flag(command, word, error);

    const struct flag *flag = command->flags[index];
    const char *next = (*words)[1];
    if (flag->value == NULL && value != NULL)
        return fail(error, REASON_USAGE, "--%s takes no value", flag->name);
    if (value != NULL)
        value++;
    else if (flag->value != NULL && next != NULL && !bytes_start_with(bytes_of(next), "--"))
        value = *++*words;
    if (flag->value != NULL && (value == NULL || *value == '\0'))
        return fail(error, REASON_USAGE, "--%s needs a value: --%s %s", flag->name, flag->name, flag->value);
    if (flag->value != NULL && flag->use != FLAG_REPEATS && arguments->values[index].count > 0)
        return fail(error, REASON_USAGE, "--%s was given twice, and takes one value", flag->name);
    return strings_add(&arguments->values[index], bytes_of(value), error);
}

static bool check_complete(const struct arguments *arguments, struct error *error)
{
    const struct command *command = arguments->command;

    if (arguments->operands.count > command->most_operands)
        return fail(error, REASON_USAGE, "%s did not expect \"%s\"; see `stirca %s --help`", command->name,
                    arguments->operands.items[command->most_operands], command->name);
    if (arguments->operands.count < command->fewest_operands)
        return fail(error, REASON_USAGE, "%s needs %s; see `stirca %s --help`", command->name, command->operands,
                    command->name);
    for (size_t i = 0; i < flag_count(command); i++)
        if (command->flags[i]->use == FLAG_REQUIRED && arguments->values[i].count == 0)
            return fail(error, REASON_USAGE, "%s needs --%s %s; see `stirca %s --help`", command->name,
                        command->flags[i]->name, command->flags[i]->value, command->name);
    return true;
}

/* Found first, so that they hold even for a command line that is otherwise wrong. */
static bool take_universal(struct arguments *arguments, const char *word)
{
    bool is_json = strcmp(word, "--json") == 0;
    bool is_help = strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;

    arguments->json |= is_json;
    arguments->help |= is_help;
    return is_json || is_help;
}

bool arguments_parse(const struct command *command, char *const *words, struct arguments *arguments,
                     struct error *error)
{
    bool flags_ended = false;

    *arguments = (struct arguments){.command = command};
    for (size_t i = 0; words[i] != NULL && strcmp(words[i], "--") != 0; i++)
        take_universal(arguments, words[i]);
    if (arguments->help)
        return true;
    arguments->values = calloc(flag_count(command) + 1, sizeof *arguments->values);

    bool ok = arguments->values != NULL || fail_memory(error);
    for (; ok && *words != NULL; words++) {
        if (flags_ended || (*words)[0] != '-' || (*words)[1] == '\0')
            ok = strings_add(&arguments->operands, bytes_of(*words), error);
        else if (strcmp(*words, "--") == 0)
            flags_ended = true;
        else
            ok = take_universal(arguments, *words) || take_flag(arguments, &words, error);
    }
    return ok && check_complete(arguments, error);
}

void arguments_free(struct arguments *arguments)
{
    for (size_t i = 0; arguments->values != NULL && i < flag_count(arguments->command); i++)
        strings_free(&arguments->values[i]);
    free(arguments->values);
    strings_free(&arguments->operands);
}

/* For a flag that the command does not have, the count. */
static size_t index_of(const struct command *command, const struct flag *flag)
{
    size_t index = 0;

    while (command->flags != NULL && command->flags[index] != NULL && command->flags[index] != flag)
        index++;
    return index;
}

const struct strings *argument_values(const struct arguments *arguments, const struct flag *flag)
{
    static const struct strings none;

    return arguments->values != NULL ? &arguments->values[index_of(arguments->command, flag)] : &none;
}

bool argument_given(const struct arguments *arguments, const struct flag *flag)
{
    return argument_values(arguments, flag)->count > 0;
}

const char *argument_value(const struct arguments *arguments, const struct flag *flag)
{
    const struct strings *values = argument_values(arguments, flag);

    return values->count > 0 ? values->items[0] : NULL;
}

bool argument_count(const struct arguments *arguments, const struct flag *flag, uint64_t lowest, uint64_t highest,
                    uint64_t *count, struct error *error)
{
    const char *value = argument_value(arguments, flag);

    return value == NULL || (bytes_to_unsigned(bytes_of(value), highest, count) && *count >= lowest) ||
           fail(error, REASON_USAGE, "--%s: \"%s\" is not a whole number from %" PRIu64 " to %" PRIu64, flag->name,
                value, lowest, highest);
}

bool argument_duration(const struct arguments *arguments, const struct flag *flag, int64_t *seconds,
                       struct error *error)
{
    const char *value = argument_value(arguments, flag);

    return value == NULL || duration_parse(value, seconds, error) || fail_as(error, REASON_USAGE, "--%s", flag->name);
}

bool argument_time(const struct arguments *arguments, const struct flag *flag, int64_t *time, struct error *error)
{
    const char *value = argument_value(arguments, flag);

    return value == NULL || timestamp_parse(value, time, error) || fail_as(error, REASON_USAGE, "--%s", flag->name);
}

bool argument_choice(const struct arguments *arguments, const struct flag *flag, const char *const *choices,
                     size_t *index, struct error *error)
{
    const char *value = argument_value(arguments, flag);
    struct buffer list = {0};

    if (value == NULL)
        return true;
    for (size_t i = 0; choices[i] != NULL; i++) {
        if (bytes_is_any_case(bytes_of(value), choices[i])) {
            *index = i;
            return true;
        }
    }
    for (size_t i = 0; choices[i] != NULL; i++)
        buffer_printf(&list, "%s%s", i > 0 ? ", " : "", choices[i]);
    error_set(error, REASON_USAGE, "--%s: \"%s\" is not one of %s", flag->name, value, buffer_text(&list));
    buffer_free(&list);
    return false;
}

bool arguments_exclusive(const struct arguments *arguments, const struct flag *one, const struct flag *other,
                         struct error *error)
{
    return !argument_given(arguments, one) || !argument_given(arguments, other) ||
           fail(error, REASON_USAGE, "--%s and --%s do not go together; choose one", one->name, other->name);
}

bool arguments_check_out(const struct arguments *arguments, const struct flag *out, struct error *error)
{
    return !arguments->json || !bytes_is(bytes_of(argument_value(arguments, out)), "-") ||
           fail(error, REASON_USAGE, "--%s - and --json both want standard output; name a file", out->name);
}

bool argument_now(const struct arguments *arguments, int64_t *now, struct error *error)
{
    *now = time(NULL);
    return argument_time(arguments, &flag_at, now, error);
}

bool arguments_copy_flags(const struct arguments *arguments, struct arguments *copy, struct error *error)
{
    size_t count = flag_count(arguments->command);

    *copy = (struct arguments){.command = arguments->command, .values = calloc(count + 1, sizeof *copy->values)};

    bool ok = copy->values != NULL || fail_memory(error);
    for (size_t i = 0; ok && i < count; i++)
        ok = strings_add_all(&copy->values[i], &arguments->values[i], error);
    return ok;
}

struct strings *argument_values_to_edit(struct arguments *arguments, const struct flag *flag)
{
    return &arguments->values[index_of(arguments->command, flag)];
}

void arguments_drop(struct arguments *arguments, const struct flag *const *flags)
{
    for (; *flags != NULL; flags++)
        strings_free(argument_values_to_edit(arguments, *flags));
}
