#include "ca/cli/acme/session.h"
#include "ca/cli/sheet.h"

static bool report(const struct arguments *arguments, const struct session *session, const struct jwk *jwk,
                   bool created, struct error *error)
{
    struct sheet sheet = {.is_json = arguments->json};
    char fingerprint[FINGERPRINT_TEXT_SIZE];

    sheet_begin(&sheet, "account", "Give the fingerprint to your token authority.");
    sheet_text(&sheet, "fingerprint", "Fingerprint", fingerprint_format(jwk->digest, fingerprint));
    sheet_text(&sheet, "account", "Account", session->client.account_url);
    sheet_flag(&sheet, "key_created", "New key", created);

    bool ok = sheet_end(&sheet, error);
    sheet_free(&sheet);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error)
{
    bool connects = argument_given(arguments, &flag_directory);
    struct session session = {0};
    struct jwk jwk = {0};
    bool created = false;

    if (!connects && (argument_given(arguments, &flag_eab_kid) || argument_given(arguments, &flag_contact)))
        return fail(error, REASON_USAGE, "--eab-kid and --contact are for opening the account; give --directory too");
    passwords_init(&session.passwords, arguments);

    bool ok = key_load_or_create(argument_value(arguments, &flag_account_key), (struct key_choice){KEY_P256, 0},
                                 &session.passwords.source, &session.key, &created, error) &&
              jwk_from_der(session.key.public_key.der, &jwk, error) &&
              (!connects || session_connect(&session, error)) && report(arguments, &session, &jwk, created, error);
    jwk_free(&jwk);
    session_free(&session);
    return ok;
}

const struct command command_acme_account = {
    .name = "acme account",
    .topic = TOPIC_ISSUING,
    .summary = "Make an ACME account key, and print its fingerprint",
    .description = "The key is made if it is absent. With --directory, the account is opened there if it is new, and "
                   "its URL is printed too, for the CA's operator to bind.",
    .example =
        "stirca acme account --account-key account.key --directory https://ca.example.com/acme/carrier/directory",
    .flags = FLAGS(SESSION_FLAGS),
    .run = run,
};
