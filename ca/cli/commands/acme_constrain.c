#include <time.h>

#include "ca/acme/customers.h"
#include "ca/acme/terms.h"
#include "ca/cli/acme/directory_output.h"
#include "ca/cli/flags/acme.h"
#include "ca/cli/flags/order.h"
#include "ca/cli/output.h"

static const struct flag flag_for_holder = {
    "holder", "ID", FLAG_OPTIONAL, "The customer, as in `acme bind` (default: all who have no terms of their own)"};
static const struct flag flag_none = {"none", NULL, FLAG_OPTIONAL, "Attach no constraints from now on"};

static bool read_terms(const struct arguments *arguments, struct order_parts *parts, struct error *error)
{
    struct fetcher *fetcher = NULL;
    struct issuance issuance = {0};
    bool ok = fetcher_from_arguments(arguments, &fetcher, error) &&
              order_constrain(arguments, argument_values(arguments, &flag_pinned_rcd),
                              argument_values(arguments, &flag_permitted_crn), fetcher, parts, &issuance, error) &&
              (issuance.refusal.reason == REASON_NONE ||
               fail(error, issuance.refusal.reason, "%s", issuance.refusal.message));

    print_warnings(&issuance.warnings);
    issuance_free(&issuance);
    fetcher_free(fetcher);
    return ok && (constraints_are_empty(&parts->constraints) == argument_given(arguments, &flag_none) ||
                  fail(error, REASON_USAGE, "give constraints, such as --rcd or --must-exclude, or else --none"));
}

/* Terms under a mistyped name would bind nobody. */
static bool warn_if_unused(struct store *store, const char *issuer_name, const char *holder, struct error *error)
{
    bool is_used;

    if (!acme_accounts_have_holder(store, issuer_name, holder, &is_used, error))
        return false;
    if (!is_used)
        print_message("warning: no account or invitation has the holder \"%s\" yet; give `acme bind` or `acme invite` "
                      "exactly that --holder",
                      holder);
    return true;
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct authority authority;
    struct acme_directory directory;
    struct order_parts parts = {0};
    char name[HOLDER_SIZE];
    const char *holder = argument_given(arguments, &flag_for_holder) ? name : NULL;
    bool ok = directory_from_arguments(arguments, &authority, &directory, error) &&
              (holder == NULL || (acme_holder_read(argument_value(arguments, &flag_for_holder), name, error) &&
                                  warn_if_unused(authority.store, directory.issuer_name, holder, error))) &&
              read_terms(arguments, &parts, error);
    struct acme_terms terms = {
        .constraints = parts.constraints, .brands = parts.brands, .brand_count = parts.brand_count};

    ok = ok && acme_terms_set(&authority, directory.issuer_name, holder, &terms, time(NULL), error) &&
         terms_print(&authority, directory.issuer_name, holder, arguments->json, error);
    order_parts_free(&parts);
    authority_close(&authority);
    return ok;
}

const struct command command_acme_constrain = {
    .name = "acme constrain",
    .topic = TOPIC_ISSUING,
    .summary = "Attach claim constraints, or a vetted brand, to what ACME issues",
    .description = "The terms replace those set before. A customer's own take the place of those for all. A brand is "
                   "vetted now, and pinned as it is now in every later certificate.\n"
                   "An account with constraints gets no CA certificate. Once any customer has constraints of its own, "
                   "the issuer serves only accounts that are bound, so that a new account sheds nothing.",
    .example = "stirca acme constrain --dir ca --issuer carrier --holder \"Example Bank\" --rcd brand.json",
    .flags = FLAGS(&flag_dir, &flag_issuer, &flag_for_holder, CONSTRAINT_FLAGS, &flag_none, FETCH_FLAGS),
    .run = run,
};
