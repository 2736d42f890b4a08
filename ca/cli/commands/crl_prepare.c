#include <time.h>

#include "ca/cli/flags/ca.h"
#include "ca/cli/output.h"
#include "ca/revoke/crl_writer.h"
#include "policy/json/write.h"
#include "tnlist/base/pem.h"

static const struct flag flag_of_issuer = {"issuer", "NAME", FLAG_REQUIRED, "The issuer, such as root"};
static const struct flag flag_unsigned_out = {"out", "FILE", FLAG_REQUIRED, "Where to write the unsigned CRL"};

static bool report(const struct arguments *arguments, const struct issuer *issuer, const char *path,
                   struct error *error)
{
    struct buffer json = {0};

    if (!arguments->json) {
        print_message("take %s to the key of issuer \"%s\", and run `stirca crl sign` there", path, issuer->label);
        return true;
    }
    json_begin_object(&json, NULL);
    json_write_text(&json, "issuer", issuer->label);
    json_write_text(&json, "file", path);
    json_end_object(&json);
    return print_json(&json, error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *path = argument_value(arguments, &flag_unsigned_out);
    struct authority authority;
    struct issuer issuer = {0};
    struct buffer content = {0};
    struct buffer pem = {0};
    bool ok = authority_from_arguments(arguments, &authority, error) &&
              arguments_check_out(arguments, &flag_unsigned_out, error) &&
              output_check_for_ca(&authority, path, error) &&
              issuer_open(&authority, argument_value(arguments, &flag_of_issuer), &issuer, error) &&
              store_finish(authority.store,
                           store_begin(authority.store, STORE_READ, error) &&
                               crl_prepare(&authority, &issuer, time(NULL), &content, error),
                           error);

    pem_write(&pem, PREPARED_CRL_LABEL, buffer_bytes(&content));
    ok = ok && buffer_check(&pem, error) && file_write(path, buffer_bytes(&pem), FILE_PUBLIC, error) &&
         report(arguments, &issuer, path, error);
    buffer_free(&pem);
    buffer_free(&content);
    issuer_free(&issuer);
    authority_close(&authority);
    return ok;
}

const struct command command_crl_prepare = {
    .name = "crl prepare",
    .topic = TOPIC_OPERATING,
    .summary = "Write an issuer's next CRL, to be signed on another machine",
    .description =
        "The first of three steps for a key that never comes to this machine. `stirca crl sign` follows where "
        "the key is, then `stirca crl import` here. This step changes nothing.",
    .example = "stirca crl prepare --dir ca --issuer root --out root.unsigned",
    .flags = FLAGS(&flag_dir, &flag_of_issuer, &flag_unsigned_out),
    .run = run,
};
