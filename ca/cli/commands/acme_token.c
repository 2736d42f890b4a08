#include <time.h>

#include "ca/cli/flags/scope.h"
#include "ca/cli/output.h"
#include "ca/cli/password.h"
#include "delegate/acme/token_signer.h"
#include "policy/json/write.h"
#include "policy/uri.h"
#include "tnlist/base/timestamp.h"

static const struct flag flag_key = {"key", "FILE", FLAG_REQUIRED, "The token authority's key, or a PKCS#11 URL"};
static const struct flag flag_chain = {"chain", "FILE", FLAG_REQUIRED, "Its certificate, and any above it"};
static const struct flag flag_x5u = {"x5u", "URL", FLAG_OPTIONAL,
                                     "Where that chain is published (default: the token carries it)"};
static const struct flag flag_fingerprint = {"fingerprint", "TEXT", FLAG_REQUIRED,
                                             "Of the customer's account key, as `acme account` prints it"};
static const struct flag flag_for_ca = {"ca", NULL, FLAG_OPTIONAL,
                                        "Grant a CA certificate, which may delegate further"};
static const struct flag flag_lifetime = {"lifetime", "TIME", FLAG_OPTIONAL,
                                          "For how long it obtains and renews certificates (default: 1d)"};
static const struct flag flag_out = {"out", "FILE", FLAG_OPTIONAL, "Where to write it (default: standard output)"};

static bool read_claims(const struct arguments *arguments, struct token_claims *claims, struct error *error)
{
    const char *x5u = argument_value(arguments, &flag_x5u);
    int64_t lifetime = SECONDS_PER_DAY;

    if (x5u != NULL && !uri_is_https(bytes_of(x5u)))
        return fail(error, REASON_USAGE, "--x5u \"%s\" is not an HTTPS URL (RFC 9448 section 6, step 2)", x5u);
    if (!argument_duration(arguments, &flag_lifetime, &lifetime, error))
        return false;
    claims->for_ca = argument_given(arguments, &flag_for_ca);
    claims->not_before = time(NULL);
    claims->expires = claims->not_before + lifetime;
    return fingerprint_parse(argument_value(arguments, &flag_fingerprint), claims->fingerprint, error) &&
           scope_from_arguments(arguments, &claims->scope, error) &&
           (!tn_list_is_empty(&claims->scope) ||
            fail(error, REASON_USAGE, "the token would grant nothing; give --spc, --tn or --tn-file"));
}

static bool check_signer(const struct chain *chain, const struct private_key *key, const struct token_claims *claims,
                         struct error *error)
{
    const struct certificate *signer = &chain->items[0];
    char end[TIMESTAMP_TEXT_SIZE];

    timestamp_format(signer->not_after, end);
    if (!token_check_chain(chain, error))
        return false;
    if (!key_matches(key, &signer->key))
        return fail(error, REASON_KEY_ERROR, "--key is not the key of the first certificate in --chain");
    if (claims->not_before > signer->not_after)
        return fail(error, REASON_CERTIFICATE_EXPIRED,
                    "the authority's certificate expired at %s (RFC 5280 section 4.1.2.5); make a new one", end);
    if (claims->expires > signer->not_after)
        print_message("warning: the token stops working at %s, when the authority's certificate ends", end);
    return true;
}

static bool deliver(const struct arguments *arguments, struct buffer *token, int64_t expires, struct error *error)
{
    const char *out = argument_value(arguments, &flag_out);
    bool is_to_file = out != NULL && !bytes_is(bytes_of(out), "-");
    struct buffer json = {0};
    char end[TIMESTAMP_TEXT_SIZE];

    if (is_to_file) {
        buffer_append_byte(token, '\n');
        if (!buffer_check(token, error) || !file_write(out, buffer_bytes(token), FILE_PUBLIC, error))
            return false;
    }
    if (arguments->json) {
        json_begin_object(&json, NULL);
        json_write_bytes(&json, "token", bytes_trim(buffer_bytes(token)));
        json_write_time(&json, "expires", expires);
        json_end_object(&json);
        return print_json(&json, error);
    }
    if (is_to_file)
        print_line("Wrote the token %s, which is good until %s.", out, timestamp_format(expires, end));
    else
        print_line("%s", buffer_text(token));
    return true;
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct token_claims claims = {0};
    struct chain chain = {0};
    struct private_key key = {0};
    struct buffer token = {0};
    struct passwords passwords;

    passwords_init(&passwords, arguments);

    bool ok = read_claims(arguments, &claims, error) &&
              chain_load(argument_value(arguments, &flag_chain), &chain, error) &&
              key_load(argument_value(arguments, &flag_key), &passwords.source, &key, error) &&
              check_signer(&chain, &key, &claims, error) &&
              token_write(&claims, &key, &chain, argument_value(arguments, &flag_x5u), &token, error) &&
              deliver(arguments, &token, claims.expires, error);
    buffer_free(&token);
    key_free(&key);
    chain_free(&chain);
    tn_list_free(&claims.scope);
    passwords_free(&passwords);
    return ok;
}

const struct command command_acme_token = {
    .name = "acme token",
    .topic = TOPIC_ISSUING,
    .summary = "Grant numbers to a customer's ACME account, as token authority",
    .description = "Signs an authority token (RFC 9448) for exactly this scope and this account key. It needs no CA "
                   "folder; the issuer checks that it holds the numbers when the certificate is ordered. One token "
                   "serves for any number of renewals until it expires, and cannot be revoked.",
    .example = "stirca acme token --key tokens.key --chain tokens.pem --fingerprint \"SHA256 55:AB:...\" "
               "--tn 12025550100..12025550149 --out bank.token",
    .flags = FLAGS(&flag_key, &flag_chain, &flag_x5u, &flag_fingerprint, &flag_for_ca, &flag_lifetime, &flag_out,
                   SCOPE_FLAGS, PASSWORD_FLAGS),
    .run = run,
};
