#include <time.h>

#include "ca/cli/output.h"
#include "ca/cli/password.h"
#include "ca/hierarchy/self_signed.h"
#include "policy/json/write.h"
#include "tnlist/base/pem.h"
#include "tnlist/base/timestamp.h"

static const struct flag flag_key = {"key", "FILE", FLAG_REQUIRED,
                                     "The key for tokens alone, or a PKCS#11 URL; made if absent"};
static const struct flag flag_org = {"org", "NAME", FLAG_REQUIRED, "The organisation that grants the tokens"};
static const struct flag flag_country = {"country", "CC", FLAG_REQUIRED, "Its country, as two letters"};
static const struct flag flag_lifetime = {"lifetime", "TIME", FLAG_OPTIONAL, "Such as 90d (default: 5y)"};
static const struct flag flag_out = {"out", "FILE", FLAG_REQUIRED, "Where to write the certificate, as PEM"};

static bool deliver(const struct arguments *arguments, struct bytes der, int64_t not_after, struct error *error)
{
    const char *out = argument_value(arguments, &flag_out);
    struct buffer text = {0};
    char sha256[SHA256_TEXT_SIZE];

    pem_write(&text, "CERTIFICATE", der);

    bool ok = buffer_check(&text, error) && crypto_sha256_text(der, sha256, error) &&
              file_write(out, buffer_bytes(&text), FILE_PUBLIC, error);
    buffer_free(&text);
    if (!ok || bytes_is(bytes_of(out), "-"))
        return ok;
    if (!arguments->json) {
        print_line("Wrote %s. A CA takes its tokens after `stirca acme trust`.", out);
        print_field("SHA-256", "%s", sha256);
        return true;
    }
    json_begin_object(&text, NULL);
    json_write_text(&text, "sha256", sha256);
    json_write_time(&text, "not_after", not_after);
    json_end_object(&text);
    return print_json(&text, error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct subject subject = {0};
    struct private_key key = {0};
    struct buffer der = {0};
    struct passwords passwords;
    int64_t lifetime = 5 * SECONDS_PER_YEAR;
    int64_t now = time(NULL);
    bool created;

    passwords_init(&passwords, arguments);

    bool ok = argument_duration(arguments, &flag_lifetime, &lifetime, error) &&
              subject_set_country(&subject, bytes_of(argument_value(arguments, &flag_country)), error) &&
              subject_set_organization(&subject, bytes_of(argument_value(arguments, &flag_org)), error) &&
              file_check_writable(argument_value(arguments, &flag_out), error);
    subject_name_role(&subject, "Token Authority");
    ok = ok &&
         key_load_or_create(argument_value(arguments, &flag_key), (struct key_choice){KEY_P256, 0}, &passwords.source,
                            &key, &created, error) &&
         (key.public_key.type == KEY_P256 ||
          fail(error, REASON_KEY_UNFIT, "tokens are signed with ES256, so the key must be P-256")) &&
         self_signed_write(&key, &subject, (struct blueprint){.not_after = now + lifetime}, now, &der, error) &&
         deliver(arguments, buffer_bytes(&der), now + lifetime, error);
    buffer_free(&der);
    key_free(&key);
    passwords_free(&passwords);
    return ok;
}

const struct command command_acme_authority = {
    .name = "acme authority",
    .topic = TOPIC_ISSUING,
    .summary = "Make the key and certificate of a token authority",
    .description = "The certificate is self-signed and has no TN list. Give it to `acme trust`, and keep the key for "
                   "`acme token` alone: whoever has it can grant any number of the issuers that trust it.",
    .example = "stirca acme authority --key tokens.key --org \"Example Telecom\" --country US --out tokens.pem",
    .flags = FLAGS(&flag_key, &flag_org, &flag_country, &flag_lifetime, &flag_out, PASSWORD_FLAGS),
    .run = run,
};
