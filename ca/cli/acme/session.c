#include "ca/cli/acme/session.h"

#include "ca/cli/output.h"
#include "delegate/acme/message.h"
#include "policy/json/value.h"
#include "tnlist/base/limits.h"

enum {
    STATUS_CREATED = 201
};

const struct flag flag_directory = {"directory", "URL", FLAG_OPTIONAL, "The CA's ACME directory"};
const struct flag flag_account_key = {"account-key", "FILE", FLAG_REQUIRED, "The account's key, or a PKCS#11 URL"};
const struct flag flag_contact = {"contact", "URL", FLAG_REPEATS, "For a new account, such as mailto:noc@example.com"};
const struct flag flag_agree_terms = {"agree-terms", NULL, FLAG_OPTIONAL,
                                      "Agree to the terms of service, for a CA that has them"};
const struct flag flag_eab_kid = {"eab-kid", "ID", FLAG_OPTIONAL, "The key id of an external account binding"};
const struct flag flag_eab_key_file = {"eab-key-file", "FILE", FLAG_OPTIONAL, "Its MAC key, in base64url"};

static bool read_binding_key(const struct arguments *arguments, struct buffer *key, struct error *error)
{
    const char *path = argument_value(arguments, &flag_eab_key_file);
    struct buffer text = {.secret = true};

    if ((path != NULL) != argument_given(arguments, &flag_eab_kid))
        return fail(error, REASON_USAGE, "--eab-kid and --eab-key-file go together; give both");

    bool ok = path == NULL || (file_read_text(path, LIMIT_SMALL_FILE_SIZE, &text, error) &&
                               (message_decode_base64(bytes_trim(buffer_bytes(&text)), "the MAC key", key, error) ||
                                fail_in(error, "%s", file_display_name(path))));
    buffer_free(&text);
    return ok;
}

bool session_connect(struct session *session, struct error *error)
{
    const struct arguments *arguments = session->passwords.arguments;
    struct acme_client *client = &session->client;
    struct buffer binding_key = {.secret = true};
    bool ok = read_binding_key(arguments, &binding_key, error);
    struct acme_registration registration = {
        .contacts = argument_values(arguments, &flag_contact),
        .agrees_to_terms = argument_given(arguments, &flag_agree_terms),
        .binding_id = argument_value(arguments, &flag_eab_kid),
        .binding_key = buffer_bytes(&binding_key),
    };

    client->key = &session->key;
    ok = ok && fetcher_from_arguments(arguments, &client->fetcher, error) &&
         acme_client_open(client, argument_value(arguments, &flag_directory), &registration, error);
    if (ok && registration.binding_id != NULL && client->response.status != STATUS_CREATED &&
        !json_has(client->answer, "externalAccountBinding"))
        print_message("warning: this key had an account already, so the binding was not used (RFC 8555 section 7.3.1)");
    buffer_free(&binding_key);
    return ok;
}

void session_free(struct session *session)
{
    acme_client_free(&session->client);
    fetcher_free(session->client.fetcher);
    key_free(&session->key);
    passwords_free(&session->passwords);
}
