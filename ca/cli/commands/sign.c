#include <string.h>

#include "ca/cli/flags/brand.h"
#include "ca/cli/flags/call.h"
#include "ca/cli/flags/trust.h"
#include "ca/cli/output.h"
#include "ca/cli/password.h"
#include "delegate/sign/given.h"
#include "policy/json/parse.h"
#include "policy/json/write.h"
#include "tnlist/base/file.h"
#include "tnlist/base/text.h"

static const struct flag flag_key = {"key", "FILE", FLAG_REQUIRED, "The signer's private key, or a PKCS#11 URL"};
static const struct flag flag_chain = {"chain", "FILE", FLAG_REQUIRED, "Its certificate, and the issuers above it"};
static const struct flag flag_x5u = {"x5u", "URL", FLAG_OPTIONAL, "Where verifiers find that chain"};
static const struct flag flag_x5c = {"x5c", NULL, FLAG_OPTIONAL, "Put the chain in the token"};
static const struct flag flag_orig = {"orig", "PARTY", FLAG_OPTIONAL, "The caller: a number or a URI"};
static const struct flag flag_dest = {"dest", "PARTY", FLAG_REPEATS, "Who is called"};
static const struct flag flag_sip = {"sip", "FILE", FLAG_OPTIONAL,
                                     "A SIP request to take the call from, and to print with its Identity header"};
static const struct flag flag_compact = {"compact", NULL, FLAG_OPTIONAL, "With --sip: send the signature alone"};
static const struct flag flag_ppt = {"ppt", "TYPE", FLAG_OPTIONAL,
                                     "base, shaken, rcd, div, div-o or rph; by default what the other flags imply"};
static const struct flag flag_attest = {"attest", "LEVEL", FLAG_OPTIONAL, "SHAKEN's attestation: A, B or C"};
static const struct flag flag_origid = {"origid", "UUID", FLAG_OPTIONAL, "SHAKEN's origination ID; by default random"};
static const struct flag flag_rcd = {"rcd", "FILE", FLAG_OPTIONAL, "The brand: an rcd object, as JSON"};
static const struct flag flag_no_rcdi = {"no-rcdi", NULL, FLAG_OPTIONAL, "Send the brand without its digests"};
static const struct flag flag_crn = {"crn", "TEXT", FLAG_OPTIONAL, "The reason for the call"};
static const struct flag flag_iss = {"iss", "NAME", FLAG_OPTIONAL,
                                     "Sign rich call data as a third party, under the certificate's name"};
static const struct flag flag_div = {"div", "PARTY", FLAG_OPTIONAL, "The earlier destination of a diverted call"};
static const struct flag flag_original = {"original", "FILE", FLAG_OPTIONAL, "The PASSporT of the call being diverted"};
static const struct flag flag_rph = {"rph", "VALUE", FLAG_REPEATS, "A resource priority, such as ets.0"};
static const struct flag flag_claim = {"claim", "NAME=VALUE", FLAG_REPEATS,
                                       "Another claim: text, or a JSON object or array; NAME:=VALUE is any JSON"};

/* Each of these flags gives the claim of the same name. */
static const struct flag *const text_claims[] = {&flag_attest, &flag_origid, &flag_crn, &flag_iss};

/* Without --ppt, the first of these flags that is given says the type. */
static const struct {
    const struct flag *flag;
    enum passport_type type;
    bool fits_no_other;
} implied_types[] = {
    {&flag_attest, PASSPORT_SHAKEN, true}, {&flag_origid, PASSPORT_SHAKEN, true}, {&flag_div, PASSPORT_DIV, true},
    {&flag_original, PASSPORT_DIV, true},  {&flag_rph, PASSPORT_RPH, true},       {&flag_rcd, PASSPORT_RCD, false},
    {&flag_crn, PASSPORT_RCD, false},      {&flag_iss, PASSPORT_RCD, true},
};

/* Everything that the command loads. */
struct job {
    struct passwords passwords;
    struct private_key key;
    struct chain chain;
    struct signer signer;
    struct strings orig;
    struct strings div;
    struct buffer sip;
    struct buffer original;
    struct sign_request request;
    struct signed_call result;
};

static bool check_usage(const struct arguments *arguments, struct error *error)
{
    static const struct {
        const struct flag *flag;
        const struct flag *needed;
    } needs[] = {{&flag_no_rcdi, &flag_rcd}, {&flag_digest, &flag_rcd}, {&flag_prefer_from, &flag_sip}};

    for (size_t i = 0; i < COUNT_OF(needs); i++)
        if (argument_given(arguments, needs[i].flag) && !argument_given(arguments, needs[i].needed))
            return fail(error, REASON_USAGE, "--%s needs --%s", needs[i].flag->name, needs[i].needed->name);
    return arguments_exclusive(arguments, &flag_no_rcdi, &flag_digest, error);
}

static bool choose_type(const struct arguments *arguments, enum passport_type *type, struct error *error)
{
    size_t chosen = PASSPORT_TYPE_COUNT;

    if (!argument_choice(arguments, &flag_ppt, passport_type_names, &chosen, error))
        return false;
    for (size_t i = 0; i < COUNT_OF(implied_types); i++) {
        enum passport_type implied = implied_types[i].type;
        if (!argument_given(arguments, implied_types[i].flag))
            continue;
        if (chosen == PASSPORT_TYPE_COUNT)
            chosen = implied;
        if (implied_types[i].fits_no_other && implied != (chosen == PASSPORT_DIV_O ? PASSPORT_DIV : chosen))
            return fail(error, REASON_USAGE, "--%s is for a PASSporT of type %s, and this one is %s",
                        implied_types[i].flag->name, passport_type_names[implied], passport_type_names[chosen]);
    }
    *type = chosen == PASSPORT_TYPE_COUNT ? PASSPORT_BASE : (enum passport_type)chosen;
    return true;
}

/* "[urgent] call" is text, while "[1]" and "[\"a\"" are JSON, the second with a mistake to report. */
static bool looks_like_structure(struct bytes value)
{
    struct bytes inside = bytes_trim(bytes_skip(value, 1));

    return (bytes_start_with(value, "{") || bytes_start_with(value, "[")) && inside.size > 0 &&
           strchr(value.data[0] == '{' ? "\"}" : "\"{[]-0123456789", inside.data[0]) != NULL;
}

static bool add_named_claim(struct json_object *claims, const char *text, struct error *error)
{
    struct bytes value = bytes_of(text);
    struct bytes left = bytes_split(&value, '=');
    bool is_json = left.size > 0 && left.data[left.size - 1] == ':';
    struct buffer name = {0};

    if (strchr(text, '=') == NULL || left.size == is_json)
        return fail(error, REASON_USAGE, "--claim takes NAME=VALUE, such as confidence=high, and not \"%s\"", text);
    buffer_append(&name, bytes_take(left, left.size - is_json));

    bool ok = buffer_check(&name, error) &&
              (is_json || looks_like_structure(value) ? given_json_claim : given_text_claim)(claims, buffer_text(&name),
                                                                                             value, error);
    buffer_free(&name);
    return ok;
}

static bool add_brand(const struct arguments *arguments, struct job *job, struct error *error)
{
    const char *path = argument_value(arguments, &flag_rcd);
    struct json_object *rcd = NULL;
    enum rcd_algorithm digest;

    if (argument_given(arguments, &flag_no_rcdi))
        return json_load(path, &rcd, error) && given_claim(job->request.claims, "rcd", rcd, error);

    bool ok = digest_from_arguments(arguments, &digest, error) && json_load(path, &rcd, error) &&
              (given_brand(&job->signer, rcd, digest, &job->request, &job->result.warnings, error) ||
               fail_in(error, "%s", file_display_name(path)));
    json_object_put(rcd);
    return ok;
}

static bool read_claims(const struct arguments *arguments, struct job *job, struct error *error)
{
    const struct strings *named = argument_values(arguments, &flag_claim);
    struct json_object *claims = job->request.claims = json_object_new_object();
    bool ok = (claims != NULL || fail_memory(error)) &&
              (!argument_given(arguments, &flag_rph) ||
               claims_write_rph(argument_values(arguments, &flag_rph), claims, error));

    for (size_t i = 0; ok && i < COUNT_OF(text_claims); i++) {
        const char *text = argument_value(arguments, text_claims[i]);
        ok = text == NULL || given_text_claim(claims, text_claims[i]->name, bytes_of(text), error);
    }
    for (size_t i = 0; ok && i < named->count; i++)
        ok = add_named_claim(claims, named->items[i], error);
    return ok && (!argument_given(arguments, &flag_rcd) || add_brand(arguments, job, error));
}

static bool read_file_of(const struct arguments *arguments, const struct flag *flag, struct buffer *text,
                         struct error *error)
{
    const char *path = argument_value(arguments, flag);

    return path == NULL ||
           (call_file_read(path, text, error) &&
            (text->size > 0 || fail(error, REASON_INPUT_INVALID, "%s is empty", file_display_name(path))));
}

static bool read_call(const struct arguments *arguments, struct job *job, struct error *error)
{
    struct sign_request *request = &job->request;
    bool ok = choose_type(arguments, &request->type, error) &&
              parties_from_argument(arguments, &flag_orig, &job->orig, error) &&
              parties_from_argument(arguments, &flag_dest, &request->dest, error) &&
              parties_from_argument(arguments, &flag_div, &job->div, error) &&
              read_file_of(arguments, &flag_sip, &job->sip, error) &&
              read_file_of(arguments, &flag_original, &job->original, error);

    request->orig = first_party(&job->orig);
    request->div = first_party(&job->div);
    request->sip = buffer_bytes(&job->sip);
    request->original = buffer_bytes(&job->original);
    request->compact = argument_given(arguments, &flag_compact);
    return ok;
}

static bool load_signer(const struct arguments *arguments, struct job *job, struct error *error)
{
    struct signer *signer = &job->signer;

    signer->key = &job->key;
    signer->chain = &job->chain;
    signer->x5u = argument_value(arguments, &flag_x5u);
    signer->embeds_chain = argument_given(arguments, &flag_x5c);
    signer->prefer_from = argument_given(arguments, &flag_prefer_from);
    return dialling_from_arguments(arguments, &signer->dialling, error) &&
           chain_load(argument_value(arguments, &flag_chain), &job->chain, error) &&
           key_load(argument_value(arguments, &flag_key), &job->passwords.source, &job->key, error) &&
           signer_prepare(signer, &job->result.warnings, error) &&
           trust_from_arguments(arguments, &signer->fetcher, &signer->trust, error);
}

static bool report(const struct arguments *arguments, const struct signed_call *result, struct error *error)
{
    struct bytes rest = buffer_bytes(&result->identity);
    struct buffer json = {0};

    print_warnings(&result->warnings);
    if (!arguments->json && result->sip.size > 0)
        return file_write("-", buffer_bytes(&result->sip), FILE_PUBLIC, error);
    if (!arguments->json) {
        print_line("%s", buffer_text(&result->identity));
        return true;
    }
    if (!text_is_utf8(buffer_bytes(&result->sip)))
        return fail(error, REASON_USAGE, "the request has a binary body, which JSON cannot carry; sign without --json");
    json_begin_object(&json, NULL);
    json_write_bytes(&json, "identity", buffer_bytes(&result->identity));
    json_write_bytes(&json, "token", bytes_split(&rest, ';'));
    json_write_value(&json, "claims", result->claims);
    if (result->sip.size > 0)
        json_write_bytes(&json, "sip", buffer_bytes(&result->sip));
    json_write_strings(&json, "warnings", &result->warnings);
    json_end_object(&json);
    return print_json(&json, error);
}

static void job_free(struct job *job)
{
    signed_call_free(&job->result);
    json_object_put(job->request.claims);
    strings_free(&job->request.dest);
    buffer_free(&job->original);
    buffer_free(&job->sip);
    strings_free(&job->div);
    strings_free(&job->orig);
    trust_free(job->signer.trust);
    fetcher_free(job->signer.fetcher);
    signer_free(&job->signer);
    chain_free(&job->chain);
    key_free(&job->key);
    passwords_free(&job->passwords);
}

/* The clock is read last, since a password prompt or a download may take a while. */
static bool run(const struct arguments *arguments, struct error *error)
{
    struct job job = {0};

    passwords_init(&job.passwords, arguments);

    bool ok = check_usage(arguments, error) && read_call(arguments, &job, error) &&
              load_signer(arguments, &job, error) && read_claims(arguments, &job, error) &&
              argument_now(arguments, &job.request.now, error) &&
              sign_call(&job.signer, &job.request, &job.result, error) && report(arguments, &job.result, error);
    job_free(&job);
    return ok;
}

const struct command command_sign = {
    .name = "sign",
    .topic = TOPIC_CALLS,
    .summary = "Sign a call",
    .description = "Prints the value of an Identity header, or with --sip the request with that header added.\n"
                   "The call is first checked as a verifier would check it, so a number outside the certificate or a "
                   "claim that it forbids is refused here, with the verifier's reason.",
    .example = "stirca sign --key bank.key --chain bank.pem --x5u https://certs.example.com/bank.pem "
               "--orig 12025550100 --dest 13125550199 --rcd brand.json --crn \"Fraud alert\"",
    .flags = FLAGS(&flag_key, &flag_chain, &flag_x5u, &flag_x5c, &flag_orig, &flag_dest, &flag_sip, &flag_compact,
                   &flag_ppt, &flag_attest, &flag_origid, &flag_rcd, &flag_no_rcdi, &flag_digest, &flag_crn, &flag_iss,
                   &flag_div, &flag_original, &flag_rph, &flag_claim, &flag_at, PARTY_FLAGS, FETCH_FLAGS,
                   &flag_password_file, &flag_pin_file),
    .run = run,
};
