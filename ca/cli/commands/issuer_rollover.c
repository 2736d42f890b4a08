#include <time.h>

#include "ca/cli/flags/key.h"
#include "ca/cli/issue/issuing.h"
#include "ca/cli/output.h"
#include "ca/hierarchy/rollover.h"

static bool run(const struct arguments *arguments, struct error *error)
{
    struct issuing issuing;
    struct rollover rollover = {.enrolment = {.name = arguments->operands.items[0],
                                              .key_location = argument_value(arguments, &flag_new_issuer_key),
                                              .passwords = &issuing.passwords.source}};
    bool ok = issuing_begin(arguments, &issuing, error) && rollover_begin(&issuing.authority, &rollover, error) &&
              key_choice_from_arguments(arguments, &rollover.enrolment.key_choice, error) &&
              (rollover.is_root || issuing_open_issuer(&issuing, rollover.renewal.record.issuer_name, error)) &&
              order_from_arguments(arguments, issuing.fetcher, &issuing.parts, &issuing.issuance, error) &&
              rollover_issue(&issuing.authority, &issuing.issuer, &rollover, &issuing.issuance, issuing.mode,
                             time(NULL), error);

    if (ok && rollover.is_root && issuing.mode == ISSUE_FOR_REAL)
        print_message("%s now has both roots; give it to verifiers before you roll over the issuers below", ROOT_FILE);
    ok = ok && issuing_report(&issuing, error);
    issuing_end(&issuing);
    rollover_free(&rollover);
    return ok;
}

const struct command command_issuer_rollover = {
    .name = "issuer rollover",
    .topic = TOPIC_OPERATING,
    .summary = "Give an issuer a new key and certificate",
    .description =
        "The new generation has the same name and scope, and issues from now on. The old one (NAME.1) keeps "
        "signing its CRL, so its certificates stay served and revocable; `renew` moves each to the new one.\n"
        "--issuer-key is the key of the issuer above.",
    .example = "stirca issuer rollover main --dir ca --issuer-key /media/offline/root.key",
    .operands = "NAME",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = FLAGS(&flag_dir, &flag_lifetime, &flag_vouch, &flag_allow_overlap, &flag_key_type, &flag_new_issuer_key,
                   ISSUING_FLAGS),
    .run = run,
};
