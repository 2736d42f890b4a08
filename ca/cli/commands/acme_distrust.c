#include <ctype.h>
#include <time.h>

#include "ca/acme/anchors.h"
#include "ca/cli/acme/directory_output.h"
#include "ca/cli/flags/acme.h"

static const struct flag flag_all = {"all", NULL, FLAG_OPTIONAL, "Withdraw every one, which closes the directory"};

/* In either case, and with or without colons. */
static bool read_digest(const char *text, char digest[SHA256_TEXT_SIZE])
{
    size_t length = 0;

    for (; *text != '\0'; text++) {
        if (*text == ':')
            continue;
        if (!isxdigit((unsigned char)*text) || length + 1 == SHA256_TEXT_SIZE)
            return false;
        digest[length++] = (char)tolower((unsigned char)*text);
    }
    digest[length] = '\0';
    return length + 1 == SHA256_TEXT_SIZE;
}

static bool read_digests(const struct arguments *arguments, struct store *store, const char *issuer_name,
                         struct strings *digests, struct error *error)
{
    const struct strings *operands = &arguments->operands;
    bool wants_all = argument_given(arguments, &flag_all);
    struct chain anchors = {0};
    char digest[SHA256_TEXT_SIZE];

    if (wants_all == (operands->count > 0))
        return fail(error, REASON_USAGE, "name the authorities by file or SHA-256, or else give --all");

    bool ok = !wants_all || acme_anchors_read(store, issuer_name, &anchors, error);
    for (size_t i = 0; ok && i < operands->count; i++)
        ok = read_digest(operands->items[i], digest) ? strings_add(digests, bytes_of(digest), error)
                                                     : chain_load(operands->items[i], &anchors, error);
    for (size_t i = 0; ok && i < anchors.count; i++)
        ok = crypto_sha256_text(anchors.items[i].der, digest, error) && strings_add(digests, bytes_of(digest), error);
    strings_sort_unique(digests);
    chain_free(&anchors);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct authority authority;
    struct acme_directory directory;
    struct strings digests = {0};
    bool ok = directory_from_arguments(arguments, &authority, &directory, error) &&
              read_digests(arguments, authority.store, directory.issuer_name, &digests, error) &&
              (digests.count == 0 || acme_distrust(&authority, directory.issuer_name, &digests, time(NULL), error)) &&
              directory_print(&authority, directory.issuer_name, arguments->json, error);

    strings_free(&digests);
    authority_close(&authority);
    return ok;
}

const struct command command_acme_distrust = {
    .name = "acme distrust",
    .topic = TOPIC_ISSUING,
    .summary = "Withdraw token authorities from an issuer",
    .description = "Their tokens stop counting at once, also for orders that are ready. Certificates stay valid. "
                   "Without any authority the directory is closed; its accounts and terms are kept.",
    .example = "stirca acme distrust anchors.pem --dir ca --issuer carrier",
    .operands = "[FILE|SHA256...]",
    .most_operands = ANY_NUMBER,
    .flags = FLAGS(&flag_dir, &flag_issuer, &flag_all),
    .run = run,
};
