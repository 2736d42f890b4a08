#include <time.h>

#include "ca/cli/flags/key.h"
#include "ca/cli/issue/issuing.h"
#include "ca/hierarchy/enrol.h"

static const struct flag flag_parent = {"parent", "NAME", FLAG_OPTIONAL, "The issuer above it (default: main)"};

static bool run(const struct arguments *arguments, struct error *error)
{
    struct issuing issuing;
    struct issuer created = {0};
    struct enrolment enrolment = {.name = arguments->operands.items[0],
                                  .key_location = argument_value(arguments, &flag_new_issuer_key),
                                  .key_choice = {KEY_P256, 0},
                                  .passwords = &issuing.passwords.source};
    bool ok = issuing_begin(arguments, &issuing, error) &&
              key_choice_from_arguments(arguments, &enrolment.key_choice, error) &&
              issuing_open_issuer(&issuing, issuer_name_from_argument(arguments, &flag_parent), error) &&
              order_from_arguments(arguments, issuing.fetcher, &issuing.parts, &issuing.issuance, error) &&
              enrol_issuer(&issuing.authority, &issuing.issuer, &enrolment, &issuing.issuance, issuing.mode, time(NULL),
                           &created, error) &&
              issuing_report(&issuing, error);

    issuer_free(&created);
    issuing_end(&issuing);
    return ok;
}

const struct command command_issuer_add = {
    .name = "issuer add",
    .topic = TOPIC_ISSUING,
    .summary = "Add an issuer, such as a carrier's delegating CA",
    .description = "Makes a key and a CA certificate, and keeps both in this CA. With a scope, the issuer can delegate "
                   "within it and nowhere else.",
    .example = "stirca issuer add carrier --dir ca --org \"Example Telecom\" --tn 12025550000..12025559999",
    .operands = "NAME",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags =
        FLAGS(&flag_dir, &flag_parent, SUBJECT_FLAGS, GRANT_FLAGS, &flag_key_type, &flag_new_issuer_key, ISSUING_FLAGS),
    .run = run,
};
