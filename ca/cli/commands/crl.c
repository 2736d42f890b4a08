#include <time.h>

#include "ca/cli/output.h"
#include "ca/cli/revoke/crl_output.h"
#include "ca/revoke/crl_refresh.h"
#include "ca/revoke/crl_writer.h"
#include "tnlist/base/text.h"
#include "tnlist/base/timestamp.h"

static const struct flag flag_of_issuer = {"issuer", "NAME", FLAG_OPTIONAL,
                                           "Sign this issuer's now, due or not; main.1 names an older generation"};
static const struct flag flag_crl_out = {"out", "FILE", FLAG_OPTIONAL,
                                         "Also write the CRL here, as DER (the default issuer is then main)"};
static const struct flag flag_current = {"current", NULL, FLAG_OPTIONAL,
                                         "Sign nothing: give the CRL that is being served, which needs no key"};

struct refreshing {
    const struct arguments *arguments;
    struct authority authority;
    struct keyring keyring;
    size_t signed_count;
    size_t failed_count;
    bool given_key_fits;
};

static bool refresh_one(struct refreshing *refreshing, struct error *error)
{
    const struct arguments *arguments = refreshing->arguments;
    const char *name = issuer_name_from_argument(arguments, &flag_of_issuer);
    const char *path = argument_value(arguments, &flag_crl_out);
    struct authority *authority = &refreshing->authority;
    struct issuer issuer = {0};
    bool ok = output_check_for_ca(authority, path, error) && issuer_open(authority, name, &issuer, error) &&
              crl_check_signer(&issuer, error) &&
              (argument_given(arguments, &flag_current) ||
               (issuer_unlock(authority, &issuer, refreshing->keyring.location, refreshing->keyring.passwords, error) &&
                crl_refresh(authority, &issuer, &refreshing->keyring, time(NULL), error))) &&
              crl_report(arguments, authority, &issuer, path, error);

    issuer_free(&issuer);
    return ok;
}

/* One issuer's trouble does not hold up the others. A key that is offline is no trouble until its CRL is overdue. */
static bool refresh_if_due(void *context, struct issuer *issuer, const struct crl_row *crl, struct error *error)
{
    struct refreshing *refreshing = context;
    struct authority *authority = &refreshing->authority;
    bool is_given = keyring_fits(&refreshing->keyring, issuer);
    int64_t now = time(NULL);
    char until[TIMESTAMP_TEXT_SIZE];

    refreshing->given_key_fits |= is_given;
    if (!is_given && !crl_is_due(issuer, crl, now))
        return true;
    if (!is_given && !issuer_key_is_online(authority, issuer) && crl_state_at(crl, now) == CRL_STATE_DUE) {
        print_message("the key of issuer \"%s\" is offline; sign its next CRL with --issuer-key before %s",
                      issuer->label, timestamp_format(crl->next_update, until));
        return true;
    }
    if (!crl_refresh(authority, issuer, &refreshing->keyring, now, error)) {
        print_message("the CRL of issuer \"%s\" was not signed: %s", issuer->label, error->message);
        refreshing->failed_count++;
        return true;
    }
    refreshing->signed_count++;
    return crl_report(refreshing->arguments, authority, issuer, NULL, error);
}

static bool refresh_all(struct refreshing *refreshing, struct error *error)
{
    const struct keyring *keyring = &refreshing->keyring;

    if (!crl_each_issuer(&refreshing->authority, refresh_if_due, refreshing, error))
        return false;
    if (keyring->failure.reason != REASON_NONE)
        return fail(error, keyring->failure.reason, "%s", keyring->failure.message);
    if (keyring->location != NULL && !refreshing->given_key_fits)
        return fail(error, REASON_KEY_ERROR, "%s is not the key of any issuer", keyring->location);
    if (refreshing->failed_count > 0)
        return fail(error, REASON_KEY_ERROR, "%zu CRL%s could not be signed", refreshing->failed_count,
                    text_plural(refreshing->failed_count));
    if (refreshing->signed_count == 0 && !refreshing->arguments->json)
        print_line("No CRL needed signing.");
    return true;
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct passwords passwords;
    struct refreshing refreshing = {
        .arguments = arguments,
        .keyring = {.passwords = &passwords.source, .location = argument_value(arguments, &flag_issuer_key)},
    };
    bool is_for_one = argument_given(arguments, &flag_of_issuer) || argument_given(arguments, &flag_crl_out) ||
                      argument_given(arguments, &flag_current);

    passwords_init(&passwords, arguments);

    bool ok = authority_from_arguments(arguments, &refreshing.authority, error) &&
              arguments_exclusive(arguments, &flag_current, &flag_issuer_key, error) &&
              (is_for_one ? refresh_one(&refreshing, error) : refresh_all(&refreshing, error));
    keyring_free(&refreshing.keyring);
    authority_close(&refreshing.authority);
    passwords_free(&passwords);
    return ok;
}

const struct command command_crl = {
    .name = "crl",
    .topic = TOPIC_OPERATING,
    .summary = "Sign an issuer's next CRL, or all that are due",
    .description =
        "Without --issuer or --out it signs each CRL that lacks a revocation or is past half of its life, and that of "
        "the key given with --issuer-key. Run it from a timer when `stirca serve` has no keys.\n"
        "For a key that never comes to this machine, see `stirca crl prepare`.",
    .example = "stirca crl --dir ca --issuer carrier --out carrier.crl",
    .flags = FLAGS(&flag_dir, &flag_of_issuer, &flag_crl_out, &flag_current, ISSUER_KEY_FLAGS),
    .run = run,
};
