#include <time.h>

#include "ca/cli/flags/ca.h"
#include "ca/cli/issue/record_output.h"
#include "ca/cli/output.h"
#include "ca/ocsp/signer.h"
#include "ca/revoke/crl_refresh.h"
#include "ca/store/ocsp_signers.h"
#include "policy/json/write.h"
#include "tnlist/base/text.h"
#include "tnlist/base/timestamp.h"

static const struct flag flag_of_issuer = {"issuer", "NAME", FLAG_OPTIONAL, "Renew this issuer's now, due or not"};
static const struct flag flag_signer_lifetime = {"lifetime", "TIME", FLAG_OPTIONAL,
                                                 "How long the new signer lasts (default: 90d)"};

struct renewing {
    const struct arguments *arguments;
    struct authority authority;
    struct keyring keyring;
    int64_t lifetime;
    struct record signer;
    size_t due_count;
    size_t failed_count;
};

static bool renew(struct renewing *renewing, struct issuer *issuer, struct error *error)
{
    char until[TIMESTAMP_TEXT_SIZE];

    if (!ocsp_signer_renew(&renewing->authority, issuer, &renewing->keyring, renewing->lifetime, time(NULL), error) ||
        !ocsp_signers_newest(renewing->authority.store, issuer->row.id, &renewing->signer, error))
        return false;
    print_message(
        "the OCSP key of issuer \"%s\" has no password, so that the server needs none; whoever reads " KEY_FOLDER
        "/ocsp.*.key or a backup can answer for that issuer until the signer expires",
        issuer->label);
    if (renewing->arguments->json)
        return record_print_json(&renewing->signer, time(NULL), error);
    print_line("Issuer \"%s\" has the new OCSP signer %s, until %s", issuer->label, renewing->signer.serial,
               timestamp_format(renewing->signer.not_after, until));
    return true;
}

static bool renew_named(struct renewing *renewing, const char *name, struct error *error)
{
    struct issuer issuer = {0};
    bool ok = issuer_open(&renewing->authority, name, &issuer, error) &&
              (configuration_policy(&renewing->authority.configuration, issuer.row.name)->ocsp ||
               fail(error, REASON_POLICY_FORBIDS, "issuer \"%s\" has no OCSP; set ocsp = yes under [issuer %s] in %s",
                    issuer.label, issuer.row.name, CONFIGURATION_FILE)) &&
              renew(renewing, &issuer, error);

    issuer_free(&issuer);
    return ok;
}

static bool renew_if_due(void *context, struct issuer *issuer, const struct crl_row *crl, struct error *error)
{
    struct renewing *renewing = context;
    enum ocsp_signer_state state;

    (void)crl;
    if (!ocsp_signer_state(&renewing->authority, issuer, time(NULL), &renewing->signer, &state, error))
        return false;
    renewing->due_count += state >= OCSP_SIGNER_DUE;
    if (state >= OCSP_SIGNER_DUE && !renew(renewing, issuer, error)) {
        print_message("the OCSP signer of issuer \"%s\" was not renewed: %s", issuer->label, error->message);
        renewing->failed_count++;
    }
    return true;
}

static bool renew_all(struct renewing *renewing, struct error *error)
{
    if (!crl_each_issuer(&renewing->authority, renew_if_due, renewing, error))
        return false;
    if (renewing->due_count == 0 && !renewing->arguments->json)
        print_line("No OCSP signer needed renewing.");
    return renewing->failed_count == 0 || fail(error, REASON_KEY_ERROR, "%zu OCSP signer%s could not be renewed",
                                               renewing->failed_count, text_plural(renewing->failed_count));
}

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *name = argument_value(arguments, &flag_of_issuer);
    struct passwords passwords;
    struct renewing renewing = {.arguments = arguments, .keyring.passwords = &passwords.source};

    passwords_init(&passwords, arguments);
    renewing.keyring.location = argument_value(arguments, &flag_issuer_key);

    bool ok = authority_from_arguments(arguments, &renewing.authority, error) &&
              argument_duration(arguments, &flag_signer_lifetime, &renewing.lifetime, error) &&
              (name != NULL ? renew_named(&renewing, name, error) : renew_all(&renewing, error));
    record_free(&renewing.signer);
    keyring_free(&renewing.keyring);
    authority_close(&renewing.authority);
    passwords_free(&passwords);
    return ok;
}

const struct command command_ocsp_renew = {
    .name = "ocsp renew",
    .topic = TOPIC_OPERATING,
    .summary = "Issue the certificates that sign OCSP responses",
    .description =
        "Each issuer with `ocsp = yes` gets a new signer if it has none, or one past half of its life. `stirca serve` "
        "does this itself when it can open the issuer's key; otherwise run this from a timer. A signer's key is not "
        "encrypted, so that the server needs no password.",
    .example = "stirca ocsp renew --dir ca --password-file password.txt",
    .flags = FLAGS(&flag_dir, &flag_of_issuer, &flag_signer_lifetime, ISSUER_KEY_FLAGS),
    .run = run,
};
