#include "ca/cli/flags/key.h"
#include "ca/cli/output.h"
#include "ca/cli/password.h"
#include "policy/json/write.h"
#include "policy/subject.h"
#include "tnlist/base/file.h"
#include "tnlist/base/pem.h"

static const struct flag flag_key = {"key", "FILE", FLAG_REQUIRED, "The private key, or a PKCS#11 URL; made if absent"};
static const struct flag flag_org = {"org", "NAME", FLAG_REQUIRED, "The organisation that will hold the certificate"};
static const struct flag flag_country = {"country", "CC", FLAG_REQUIRED, "Its country, as two letters"};
static const struct flag flag_out = {"out", "FILE", FLAG_REQUIRED, "Where to write the request, as PEM"};

static bool obtain_key(const struct arguments *arguments, const struct password_source *passwords,
                       struct private_key *key, bool *created, struct error *error)
{
    const char *location = argument_value(arguments, &flag_key);
    struct key_choice choice = {KEY_P256, 0};

    /* For a new file, the password could only have been meant to protect it. */
    return (file_exists(location) || key_location_is_token(location) ||
            arguments_exclusive(arguments, &flag_password_file, &flag_no_password, error)) &&
           key_choice_from_arguments(arguments, &choice, error) &&
           key_load_or_create(location, choice, passwords, key, created, error);
}

static bool write_request(const struct private_key *key, const struct subject *subject, const char *path,
                          struct error *error)
{
    struct buffer name = {0};
    struct buffer der = {0};
    struct buffer pem = {0};

    subject_write(subject, &name);
    bool ok = buffer_check(&name, error) && key_write_request(key, buffer_bytes(&name), (struct bytes){0}, &der, error);
    pem_write(&pem, "CERTIFICATE REQUEST", buffer_bytes(&der));
    ok = ok && buffer_check(&pem, error) && file_write(path, buffer_bytes(&pem), FILE_PUBLIC, error);
    buffer_free(&pem);
    buffer_free(&der);
    buffer_free(&name);
    return ok;
}

static bool report(const struct arguments *arguments, const struct private_key *key, bool created, struct error *error)
{
    struct buffer json = {0};
    char type[KEY_TEXT_SIZE];

    public_key_describe(&key->public_key, type);
    if (bytes_is(bytes_of(argument_value(arguments, &flag_out)), "-"))
        return true;
    if (!arguments->json) {
        print_line("Wrote the request %s, for the %s %s key %s.", argument_value(arguments, &flag_out),
                   created ? "new" : "existing", type, argument_value(arguments, &flag_key));
        return true;
    }
    json_begin_object(&json, NULL);
    json_write_text(&json, "request", argument_value(arguments, &flag_out));
    json_write_text(&json, "file", argument_value(arguments, &flag_out));
    json_write_text(&json, "key", argument_value(arguments, &flag_key));
    json_write_text(&json, "key_type", type);
    json_write_boolean(&json, "key_created", created);
    json_end_object(&json);
    return print_json(&json, error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *out = argument_value(arguments, &flag_out);
    struct subject subject = {0};
    struct private_key key = {0};
    struct passwords passwords;
    bool created = false;

    passwords_init(&passwords, arguments);
    bool ok = arguments_check_out(arguments, &flag_out, error) &&
              subject_set_organization(&subject, bytes_of(argument_value(arguments, &flag_org)), error) &&
              subject_set_country(&subject, bytes_of(argument_value(arguments, &flag_country)), error) &&
              file_check_writable(out, error) && obtain_key(arguments, &passwords.source, &key, &created, error) &&
              write_request(&key, &subject, out, error) && report(arguments, &key, created, error);
    key_free(&key);
    passwords_free(&passwords);
    return ok;
}

const struct command command_request = {
    .name = "request",
    .topic = TOPIC_ISSUING,
    .summary = "Make a key and a certificate request",
    .description = "Run this where the key is to stay, and send only the request to the CA. The CA takes the key, "
                   "organisation and country from it, and decides the rest.",
    .example = "stirca request --key bank.key --org \"Example Bank\" --country US --out bank.csr",
    .flags = FLAGS(&flag_key, &flag_org, &flag_country, &flag_out, &flag_key_type, PASSWORD_FLAGS),
    .run = run,
};
