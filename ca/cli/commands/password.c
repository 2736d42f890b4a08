#include <time.h>

#include "ca/cli/flags/ca.h"
#include "ca/cli/output.h"
#include "ca/hierarchy/reprotect.h"
#include "policy/json/write.h"

static const struct flag flag_key = {"key", "FILE", FLAG_REPEATS,
                                     "Change only this key file: a holder's, or an offline root's"};
static const struct flag flag_new_password_file = {
    "new-password-file", "FILE", FLAG_OPTIONAL, "The new password, on the first line; without it, a terminal is asked"};

static bool report(const struct strings *changed, const struct strings *offline, bool as_json, struct error *error)
{
    struct buffer json = {0};

    for (size_t i = 0; i < offline->count; i++)
        print_message("warning: %s is offline, and keeps its password; change it with --key", offline->items[i]);
    for (size_t i = 0; !as_json && i < changed->count; i++)
        print_line("Rewrote %s.", changed->items[i]);
    if (!as_json)
        return true;
    json_begin_object(&json, NULL);
    json_write_strings(&json, "changed", changed);
    json_write_strings(&json, "offline", offline);
    json_end_object(&json);
    return print_json(&json, error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    bool is_whole_ca = !argument_given(arguments, &flag_key);
    struct authority authority = {0};
    struct passwords old;
    struct buffer new = {.secret = true};
    struct strings paths = {0};
    struct strings offline = {0};

    passwords_init(&old, arguments);

    bool ok = arguments_exclusive(arguments, &flag_new_password_file, &flag_no_password, error) &&
              (is_whole_ca ? authority_from_arguments(arguments, &authority, error) &&
                                 reprotect_find_files(&authority, &paths, &offline, error)
                           : strings_add_all(&paths, argument_values(arguments, &flag_key), error)) &&
              (argument_given(arguments, &flag_no_password) ||
               password_read(arguments, &flag_new_password_file, "New password: ", true, &new, error)) &&
              reprotect_files(&paths, &old.source, &new, error) &&
              (!is_whole_ca || reprotect_log(&authority, &paths, new.size > 0, time(NULL), error)) &&
              report(&paths, &offline, arguments->json, error);
    strings_free(&offline);
    strings_free(&paths);
    buffer_free(&new);
    passwords_free(&old);
    authority_close(&authority);
    return ok;
}

const struct command command_password = {
    .name = "password",
    .topic = TOPIC_OPERATING,
    .summary = "Change the password of the CA's keys, or of one key",
    .description = "Nothing is rewritten unless every key opens. If it is interrupted, run it again with the same two "
                   "passwords. Backups keep the old password, and a token's PIN is changed with the token's own tools.",
    .example = "stirca password --dir ca --password-file old.txt --new-password-file new.txt",
    .flags = FLAGS(&flag_dir, &flag_key, &flag_password_file, &flag_new_password_file, &flag_no_password),
    .run = run,
};
