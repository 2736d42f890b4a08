#include "ca/numbers/inventory_load.h"

#include <time.h>

#include "ca/cli/flags/ca.h"
#include "ca/cli/flags/scope.h"
#include "ca/cli/numbers/amendment_output.h"
#include "ca/cli/output.h"
#include "ca/cli/progress.h"
#include "tnlist/base/text.h"

static const struct flag flag_of_spc = {"spc", "CODE", FLAG_REQUIRED, "The service provider code"};
static const struct flag flag_replace = {"replace", NULL, FLAG_OPTIONAL,
                                         "These numbers become its whole inventory (the default)"};
static const struct flag flag_add = {"add", NULL, FLAG_OPTIONAL, "Add these numbers, and keep the others"};
static const struct flag flag_remove = {"remove", NULL, FLAG_OPTIONAL, "Remove these numbers, and keep the others"};
static const struct flag flag_only_show = {"dry-run", NULL, FLAG_OPTIONAL, "Show what would change, but store nothing"};

static bool read_amendment(const struct arguments *arguments, struct amendment *amendment, struct error *error)
{
    amendment->is_dry_run = argument_given(arguments, &flag_only_show);
    amendment->kind = argument_given(arguments, &flag_add) ? CHANGE_ADD : CHANGE_REPLACE;
    if (argument_given(arguments, &flag_remove))
        amendment->kind = CHANGE_REMOVE;
    if (!scope_given(arguments))
        return fail(error, REASON_USAGE, "inventory load needs numbers: give --tn-file FILE or --tn NUMBER");
    return arguments_exclusive(arguments, &flag_add, &flag_remove, error) &&
           arguments_exclusive(arguments, &flag_add, &flag_replace, error) &&
           arguments_exclusive(arguments, &flag_remove, &flag_replace, error) &&
           numbers_from_arguments(arguments, &amendment->given.numbers, error);
}

static bool report(const struct arguments *arguments, const char *spc, struct amendment *amendment, struct error *error)
{
    static const char *const deeds[] = {
        [CHANGE_ADD] = "extended", [CHANGE_REMOVE] = "reduced", [CHANGE_REPLACE] = "replaced"};
    size_t count = amendment->strays.count;
    struct buffer json = {0};

    if (count > 0 && !add_warning(&amendment->warnings, error,
                                  "the inventory does not cover %zu live certificate%s; take the numbers away with "
                                  "`stirca tnlist remove` or `stirca revoke`",
                                  count, text_plural(count)))
        return false;
    print_warnings(&amendment->warnings);
    if (arguments->json) {
        json_begin_object(&json, NULL);
        json_write_text(&json, "spc", spc);
        amendment_write_json(amendment, "uncovered", &json);
        json_end_object(&json);
        return print_json(&json, error);
    }
    if (change_is_empty(&amendment->change))
        print_line("The inventory of SPC %s is unchanged.", spc);
    else
        print_line(amendment->is_dry_run ? "Dry run: the inventory of SPC %s would be %s."
                                         : "The inventory of SPC %s was %s.",
                   spc, deeds[amendment->kind]);
    return change_print(&amendment->change, error) && strays_print(&amendment->strays, "Not covered", error);
}

static bool load(struct authority *authority, const char *spc, struct amendment *amendment, struct error *error)
{
    struct progress progress;

    progress_begin(&progress, "Loading the inventory of SPC", spc);
    progress_spin(&progress);

    bool ok = inventory_load(authority, spc, amendment, time(NULL), error);
    progress_clear(&progress);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct tn_list code = {0};
    struct amendment amendment = {0};
    struct authority authority;
    bool ok = authority_from_arguments(arguments, &authority, error) &&
              tn_list_add_spc(&code, bytes_trim(bytes_of(argument_value(arguments, &flag_of_spc))), error) &&
              read_amendment(arguments, &amendment, error) && load(&authority, code.spcs.items[0], &amendment, error) &&
              report(arguments, code.spcs.items[0], &amendment, error);

    amendment_free(&amendment);
    tn_list_free(&code);
    authority_close(&authority);
    return ok;
}

const struct command command_inventory_load = {
    .name = "inventory load",
    .topic = TOPIC_NUMBERS,
    .summary = "Record which numbers an SPC holds",
    .description = "The numbers replace the SPC's whole inventory, unless --add or --remove is given. From then on, "
                   "numbers delegated under that SPC are checked against it, and --vouch no longer applies.\n"
                   "Live certificates that the inventory does not cover are named, and left as they are.",
    .example = "stirca inventory load --dir ca --spc 123A --tn-file blocks.csv",
    .flags = FLAGS(&flag_dir, &flag_of_spc, &flag_replace, &flag_add, &flag_remove, &flag_only_show, NUMBER_FLAGS),
    .run = run,
};
