#include <time.h>

#include "ca/acme/customers.h"
#include "ca/cli/flags/acme.h"
#include "ca/cli/output.h"
#include "policy/json/write.h"
#include "tnlist/base/encoding.h"
#include "tnlist/base/timestamp.h"

static const struct flag flag_lifetime = {"lifetime", "TIME", FLAG_OPTIONAL,
                                          "How long it can wait to be used (default: 14d)"};

static bool report(const struct acme_invitation *invitation, const char *url, const char *key, bool is_json,
                   struct error *error)
{
    struct buffer json = {.secret = true};
    char end[TIMESTAMP_TEXT_SIZE];

    if (!is_json) {
        print_line("This opens one account for \"%s\". Pass it on in confidence; it is not shown again.",
                   invitation->customer.holder);
        print_field("Directory", "%s", url);
        print_field("Key id", "%s", invitation->id);
        print_field("MAC key", "%s", key);
        print_field("Expires", "%s", timestamp_format(invitation->expires_at, end));
        return true;
    }
    json_begin_object(&json, NULL);
    json_write_text(&json, "directory", url);
    json_write_text(&json, "eab_kid", invitation->id);
    json_write_text(&json, "eab_key", key);
    json_write_time(&json, "expires", invitation->expires_at);
    acme_customer_write(&invitation->customer, &json);
    json_end_object(&json);
    return print_json(&json, error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct authority authority;
    struct acme_directory directory;
    struct acme_invitation invitation = {.mac_key.secret = true};
    struct buffer key = {.secret = true};
    int64_t lifetime = 14 * SECONDS_PER_DAY;
    int64_t now = time(NULL);
    char url[ACME_URL_SIZE];
    bool ok = directory_from_arguments(arguments, &authority, &directory, error) &&
              customer_from_arguments(arguments, &invitation.customer, error) &&
              argument_duration(arguments, &flag_lifetime, &lifetime, error);

    invitation.expires_at = now + lifetime;
    ok = ok && acme_invite(&authority, directory.issuer_name, &invitation, now, error);
    base64_encode(&key, buffer_bytes(&invitation.mac_key), BASE64_URL);
    ok = ok && buffer_check(&key, error) &&
         report(&invitation, acme_url(&authority.configuration, directory.issuer_name, "directory", NULL, url),
                buffer_text(&key), arguments->json, error);
    buffer_free(&key);
    buffer_free(&invitation.mac_key);
    authority_close(&authority);
    return ok;
}

const struct command command_acme_invite = {
    .name = "acme invite",
    .topic = TOPIC_ISSUING,
    .summary = "Make an external account binding for a customer",
    .description = "Prints a key id and a MAC key (RFC 8555 section 7.3.4). The one account that is opened with them "
                   "is bound to the customer from the start.",
    .example = "stirca acme invite --dir ca --issuer carrier --org \"Example Bank\" --country US",
    .flags = FLAGS(&flag_dir, &flag_issuer, CUSTOMER_FLAGS, &flag_lifetime),
    .run = run,
};
