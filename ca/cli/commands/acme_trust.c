#include <stdio.h>
#include <string.h>
#include <time.h>

#include "ca/acme/anchors.h"
#include "ca/cli/acme/directory_output.h"
#include "ca/cli/flags/acme.h"
#include "policy/uri.h"

static const struct flag flag_binding = {"binding", "WORD", FLAG_OPTIONAL,
                                         "Whether a new account needs `acme invite`: optional (at first) or required"};
static const struct flag flag_end_with = {"end-with", "WORD", FLAG_OPTIONAL,
                                          "What limits a certificate's life: policy (at first), or its token as well"};
static const struct flag flag_token_authority = {"token-authority", "URL", FLAG_OPTIONAL,
                                                 "Where challenges tell clients to get a token, or none (at first)"};

static bool read_settings(const struct arguments *arguments, struct acme_directory *directory, struct error *error)
{
    const char *url = argument_value(arguments, &flag_token_authority);
    size_t requires_binding = directory->requires_binding;
    size_t ends_with_token = directory->ends_with_token;

    if (!argument_choice(arguments, &flag_binding, (const char *const[]){"optional", "required", NULL},
                         &requires_binding, error) ||
        !argument_choice(arguments, &flag_end_with, (const char *const[]){"policy", "token", NULL}, &ends_with_token,
                         error))
        return false;
    directory->requires_binding = requires_binding != 0;
    directory->ends_with_token = ends_with_token != 0;
    if (url == NULL)
        return true;

    bool is_none = strcmp(url, "none") == 0;
    snprintf(directory->token_authority, URL_SIZE, "%s", is_none ? "" : url);
    return is_none || (uri_is_https(bytes_of(url)) && strlen(url) < URL_SIZE) ||
           fail(error, REASON_USAGE, "--token-authority \"%s\" is not an HTTPS URL of at most %d characters", url,
                URL_SIZE - 1);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    const struct strings *files = &arguments->operands;
    struct authority authority;
    struct acme_directory directory;
    struct chain anchors = {0};
    bool ok = directory_from_arguments(arguments, &authority, &directory, error) &&
              (files->count > 0 || directory.is_open ||
               fail(error, REASON_USAGE, "issuer \"%s\" has no token authority yet; name a file with one's certificate",
                    directory.issuer_name)) &&
              read_settings(arguments, &directory, error);

    for (size_t i = 0; ok && i < files->count; i++)
        ok = chain_load(files->items[i], &anchors, error);
    ok = ok && acme_trust(&authority, &directory, &anchors, time(NULL), error) &&
         directory_print(&authority, directory.issuer_name, arguments->json, error);
    chain_free(&anchors);
    authority_close(&authority);
    return ok;
}

const struct command command_acme_trust = {
    .name = "acme trust",
    .topic = TOPIC_ISSUING,
    .summary = "Name an issuer's token authorities, which opens it to ACME",
    .description =
        "Each certificate in the files becomes an anchor for authority tokens, beside those there already. A running "
        "server has /acme/ISSUER/directory from its next request. Whoever can sign under an anchor can grant any "
        "number that the issuer holds, so this CA's own keys and certificates with a TN list are refused.\n"
        "A setting stays as it is unless its flag is given. Without a file, only settings change.",
    .example = "stirca acme trust anchors.pem --dir ca --issuer carrier",
    .operands = "[FILE...]",
    .most_operands = ANY_NUMBER,
    .flags = FLAGS(&flag_dir, &flag_issuer, &flag_binding, &flag_end_with, &flag_token_authority),
    .run = run,
};
