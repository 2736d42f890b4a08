#include "ca/cli/arguments.h"
#include "ca/cli/manual/man_pages.h"
#include "ca/cli/manual/markdown.h"
#include "ca/cli/output.h"
#include "policy/json/write.h"
#include "tnlist/base/file.h"

static const struct flag flag_man = {"man", "FOLDER", FLAG_OPTIONAL,
                                     "Write manual pages into this folder: stirca.1, and one for each command"};

static bool write_page(const struct command *command, const char *folder, int64_t date, struct error *error)
{
    struct buffer name = {0};
    struct buffer page = {0};
    char path[PATH_MAX];

    man_write_name(command, &name);
    buffer_append_text(&name, ".1");
    man_write_page(command, date, &page);

    bool ok = buffer_check(&name, error) && buffer_check(&page, error) &&
              path_join(folder, buffer_text(&name), path, error) &&
              file_write(path, buffer_bytes(&page), FILE_PUBLIC, error);
    buffer_free(&page);
    buffer_free(&name);
    return ok;
}

static bool write_pages(const struct arguments *arguments, const char *folder, struct error *error)
{
    int64_t date;
    bool ok = argument_now(arguments, &date, error) && write_page(NULL, folder, date, error);

    for (const struct command *const *command = commands; ok && *command != NULL; command++)
        ok = write_page(*command, folder, date, error);
    if (ok && !arguments->json)
        print_line("Wrote the manual pages into %s.", folder);
    return ok;
}

static bool print_markdown(struct error *error)
{
    struct buffer text = {0};

    markdown_write_reference(&text);

    bool ok = buffer_check(&text, error) && file_write("-", buffer_bytes(&text), FILE_PUBLIC, error);
    buffer_free(&text);
    return ok;
}

static bool print_as_json(const struct command *command, struct error *error)
{
    struct buffer json = {0};
    const struct flag *flag;

    json_begin_object(&json, NULL);
    json_write_text(&json, "command", command->name);
    json_write_text(&json, "summary", command->summary);
    json_write_text(&json, "operands", command->operands);
    json_begin_array(&json, "flags");
    for (size_t i = 0; (flag = command_flag(command, i)) != NULL; i++) {
        json_begin_object(&json, NULL);
        json_write_text(&json, "name", flag->name);
        json_write_text(&json, "value", flag->value);
        json_write_boolean(&json, "required", flag->use == FLAG_REQUIRED);
        json_write_boolean(&json, "repeats", flag->use == FLAG_REPEATS);
        json_write_text(&json, "help", flag->help);
        json_end_object(&json);
    }
    json_end_array(&json);
    json_end_object(&json);
    return print_json(&json, error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *folder = argument_value(arguments, &flag_man);

    if (folder != NULL && !write_pages(arguments, folder, error))
        return false;
    if (!arguments->json)
        return folder != NULL || print_markdown(error);
    for (const struct command *const *command = commands; *command != NULL; command++)
        if (!print_as_json(*command, error))
            return false;
    return true;
}

const struct command command_manual = {
    .name = "manual",
    .topic = TOPIC_PROGRAM,
    .summary = "Print the reference of all commands, or write it as manual pages",
    .description = "It prints Markdown, or with --json a line for each command and its flags. --at dates the pages.",
    .example = "mkdir -p ~/.local/share/man/man1\nstirca manual --man ~/.local/share/man/man1",
    .flags = FLAGS(&flag_man, &flag_at),
    .run = run,
};
