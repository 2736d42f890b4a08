#include "ca/cli/output.h"
#include "ca/cli/password.h"
#include "ca/revoke/crl_writer.h"
#include "policy/json/write.h"
#include "tnlist/base/pem.h"
#include "tnlist/base/timestamp.h"

static const struct flag flag_signing_key = {"issuer-key", "FILE", FLAG_REQUIRED,
                                             "The issuer's key or its PKCS#11 URL"};
static const struct flag flag_signed_out = {"out", "FILE", FLAG_REQUIRED, "Where to write the CRL, as DER"};

static bool report(const struct arguments *arguments, const struct crl *crl, struct error *error)
{
    struct buffer json = {0};
    char name[NAME_TEXT_SIZE];
    char text[SERIAL_TEXT_SIZE];

    if (!arguments->json) {
        print_field("Signed as", "%s", name_brief(&crl->issuer, name));
        print_field("From", "%s", timestamp_format(crl->this_update, text));
        print_field("Until", "%s", timestamp_format(crl->next_update, text));
        print_field("Entries", "%zu", crl->entry_count);
        for (size_t i = 0; i < crl->entry_count; i++)
            print_field("Revokes", "%s (%s)", serial_format(crl->entries[i].serial, text),
                        crl_reason_name(crl->entries[i].reason));
        return true;
    }
    json_begin_object(&json, NULL);
    json_write_time(&json, "this_update", crl->this_update);
    json_write_time(&json, "next_update", crl->next_update);
    json_begin_array(&json, "serials");
    for (size_t i = 0; i < crl->entry_count; i++)
        json_write_text(&json, NULL, serial_format(crl->entries[i].serial, text));
    json_end_array(&json);
    json_end_object(&json);
    return print_json(&json, error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *input = arguments->operands.items[0];
    const char *output = argument_value(arguments, &flag_signed_out);
    struct passwords passwords;
    struct private_key key = {0};
    struct buffer file = {0};
    struct buffer content = {0};
    struct buffer der = {0};
    struct crl crl = {0};

    passwords_init(&passwords, arguments);

    bool ok = file_read(input, LIMIT_CRL_SIZE, &file, error) &&
              (pem_extract(buffer_bytes(&file), PREPARED_CRL_LABEL, &content, error) || fail_in(error, "%s", input)) &&
              key_load(argument_value(arguments, &flag_signing_key), &passwords.source, &key, error) &&
              (crl_sign_prepared(&key, buffer_bytes(&content), &der, &crl, error) || fail_in(error, "%s", input)) &&
              file_write(output, buffer_bytes(&der), FILE_PUBLIC, error) &&
              (bytes_is(bytes_of(output), "-") || report(arguments, &crl, error));
    crl_free(&crl);
    buffer_free(&der);
    buffer_free(&content);
    buffer_free(&file);
    key_free(&key);
    passwords_free(&passwords);
    return ok;
}

const struct command command_crl_sign = {
    .name = "crl sign",
    .topic = TOPIC_OPERATING,
    .summary = "Sign a prepared CRL, on the machine that has the key",
    .description = "It needs no CA folder, and signs nothing but a CRL. Read what it prints before you take the file "
                   "back to `stirca crl import`.",
    .example = "stirca crl sign root.unsigned --issuer-key root.key --out root.crl",
    .operands = "FILE",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = FLAGS(&flag_signing_key, &flag_signed_out, PASSWORD_FLAGS),
    .run = run,
};
