#include "ca/cli/flags/call.h"
#include "ca/cli/flags/trust.h"
#include "ca/cli/output.h"
#include "ca/cli/verify/batch.h"
#include "ca/cli/verify/verdict_output.h"
#include "delegate/verify/report.h"
#include "policy/json/write.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/pem.h"

enum {
    MOST_JOBS = 256
};

static const struct flag flag_chain = {"chain", "FILE", FLAG_OPTIONAL,
                                       "The signer's chain, in place of x5c and x5u; without a call, judge it alone"};
static const struct flag flag_orig = {"orig", "PARTY", FLAG_OPTIONAL,
                                      "The caller, as a number or a URI, in place of the SIP request's"};
static const struct flag flag_dest = {"dest", "PARTY", FLAG_OPTIONAL, "Who is called, likewise"};
static const struct flag flag_max_age = {"max-age", "TIME", FLAG_OPTIONAL,
                                         "How far iat may be from now, either way; by default 60s"};
static const struct flag flag_legacy = {"legacy", NULL, FLAG_OPTIONAL,
                                        "Accept the forms of draft-ietf-stir-passport-04"};
static const struct flag flag_fetch_rcd = {"fetch-rcd", NULL, FLAG_OPTIONAL,
                                           "Fetch linked logos and jCards, and compare their digests"};
static const struct flag flag_public_key = {"public-key", "FILE", FLAG_OPTIONAL,
                                            "Check the token alone, against this key and no certificate"};
static const struct flag flag_batch = {"batch", NULL, FLAG_OPTIONAL,
                                       "The file has an Identity value a line; print a result for each, in order"};
static const struct flag flag_jobs = {"jobs", "N", FLAG_OPTIONAL, "With --batch: the number of threads; by default 1"};

/* Everything that the command loads. */
struct job {
    struct verifier verifier;
    struct buffer chain;
    struct strings caller;
    struct strings callee;
    struct verify_request request;
};

/* No certificate is read with --public-key, so these would only seem to be checked. */
static bool check_bare_key(const struct arguments *arguments, struct error *error)
{
    static const struct flag *const unused[] = {
        &flag_trust_anchors,       &flag_chain,
        &flag_trust_intermediates, &flag_trust_crl,
        &flag_trust_crl_signer,    &flag_trust_third_party,
        &flag_trust_spc_map,       &flag_trust_profile,
    };

    for (size_t i = 0; i < COUNT_OF(unused); i++)
        if (!arguments_exclusive(arguments, &flag_public_key, unused[i], error))
            return false;
    return true;
}

static bool check_usage(const struct arguments *arguments, struct error *error)
{
    bool has_call = arguments->operands.count > 0 || argument_given(arguments, &flag_batch);

    if (!has_call && !argument_given(arguments, &flag_chain))
        return fail(error, REASON_USAGE, "verify what? Name a file, or - for standard input, or give --chain alone");
    if (!argument_given(arguments, &flag_trust_anchors) && !argument_given(arguments, &flag_public_key))
        return fail(error, REASON_USAGE, "whom do you trust? Give the root certificates with --trust");
    if (argument_given(arguments, &flag_jobs) && !argument_given(arguments, &flag_batch))
        return fail(error, REASON_USAGE, "--jobs needs --batch");
    if (!has_call && argument_given(arguments, &flag_dest))
        return fail(error, REASON_USAGE, "--dest needs a call; a chain alone says nothing of who may be called");
    return check_bare_key(arguments, error);
}

/* Only the file's form is judged here. A malformed certificate in it is for the verdict. */
static bool load_chain(const char *path, struct job *job, struct error *error)
{
    struct buffer content = {.secret = true}; /* the file may hold a key, too */
    bool ok = file_read(path, LIMIT_CERTIFICATE_FILE_SIZE, &content, error) &&
              (pem_extract(buffer_bytes(&content), "CERTIFICATE", &job->chain, error) ||
               fail_in(error, "%s", file_display_name(path)));

    job->verifier.chain = buffer_bytes(&job->chain);
    buffer_free(&content);
    return ok;
}

static bool load_public_key(const char *path, gnutls_pubkey_t *handle, struct error *error)
{
    struct buffer der = {0};
    struct public_key key;
    gnutls_pubkey_t imported;
    bool ok = public_key_load(path, &der, &key, error) && public_key_import(&key, &imported, error);

    if (ok)
        *handle = imported;
    buffer_free(&der);
    return ok;
}

static bool load(const struct arguments *arguments, struct job *job, struct error *error)
{
    struct verifier *verifier = &job->verifier;
    const char *chain = argument_value(arguments, &flag_chain);
    const char *public_key = argument_value(arguments, &flag_public_key);

    verifier->freshness = DEFAULT_FRESHNESS_SECONDS;
    verifier->legacy = argument_given(arguments, &flag_legacy);
    verifier->fetch_rcd = argument_given(arguments, &flag_fetch_rcd);
    verifier->prefer_from = argument_given(arguments, &flag_prefer_from);

    bool ok = argument_duration(arguments, &flag_max_age, &verifier->freshness, error) &&
              dialling_from_arguments(arguments, &verifier->dialling, error) &&
              parties_from_argument(arguments, &flag_orig, &job->caller, error) &&
              parties_from_argument(arguments, &flag_dest, &job->callee, error) &&
              argument_now(arguments, &job->request.now, error) && (chain == NULL || load_chain(chain, job, error)) &&
              (public_key == NULL || load_public_key(public_key, &verifier->public_key, error)) &&
              trust_from_arguments(arguments, &verifier->fetcher, &verifier->trust, error);
    job->request.caller = first_party(&job->caller);
    job->request.callee = first_party(&job->callee);
    return ok;
}

static bool report(const struct arguments *arguments, const struct job *job, const struct verdict *verdict,
                   struct error *error)
{
    struct buffer json = {0};

    if (!arguments->json)
        return print_verdict(&job->verifier, verdict, error);
    json_begin_object(&json, NULL);

    bool ok = verdict_write_json(verdict, &json, error);
    json_end_object(&json);
    ok = ok && print_json(&json, error);
    buffer_free(&json);
    return ok;
}

/* The clock is read again after the file, which may be a pipe or a terminal. */
static bool judge_file(const struct arguments *arguments, struct job *job, struct buffer *text, struct verdict *verdict,
                       struct error *error)
{
    if (!call_file_read(arguments->operands.items[0], text, error))
        return verdict_of_unreadable(verdict, error);
    job->request.text = buffer_bytes(text);
    return argument_now(arguments, &job->request.now, error) &&
           verify_call(&job->verifier, &job->request, verdict, error);
}

static bool run_one(const struct arguments *arguments, struct job *job, struct error *error)
{
    struct buffer text = {0};
    struct verdict verdict = {0};
    bool ok = (arguments->operands.count > 0 ? judge_file(arguments, job, &text, &verdict, error)
                                             : verify_chain(&job->verifier, &job->request, &verdict, error)) &&
              report(arguments, job, &verdict, error) && (verdict.valid || fail_quietly(error, verdict.failure.reason));

    verdict_free(&verdict);
    buffer_free(&text);
    return ok;
}

static bool run_batch(const struct arguments *arguments, const struct job *job, struct error *error)
{
    uint64_t jobs = 1;

    if (!argument_count(arguments, &flag_jobs, 1, MOST_JOBS, &jobs, error))
        return false;

    struct batch_options options = {
        .path = arguments->operands.count > 0 ? arguments->operands.items[0] : "-",
        .request = job->request,
        .follows_clock = !argument_given(arguments, &flag_at),
        .json = arguments->json,
        .jobs = (size_t)jobs,
    };
    return verify_batch(&job->verifier, &options, error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct job job = {0};
    bool ok =
        check_usage(arguments, error) && load(arguments, &job, error) &&
        (argument_given(arguments, &flag_batch) ? run_batch(arguments, &job, error) : run_one(arguments, &job, error));

    trust_free(job.verifier.trust);
    fetcher_free(job.verifier.fetcher);
    if (job.verifier.public_key != NULL)
        gnutls_pubkey_deinit(job.verifier.public_key);
    strings_free(&job.callee);
    strings_free(&job.caller);
    buffer_free(&job.chain);
    return ok;
}

const struct command command_verify = {
    .name = "verify",
    .topic = TOPIC_CALLS,
    .summary = "Verify a call, and say why if it fails",
    .description = "FILE holds a token, an Identity value or header, or a whole SIP request; - is standard input. Each "
                   "step is shown: the chain and its path, revocation, freshness, the signature, scope, claim "
                   "constraints and rich call data.\n"
                   "The exit status is 0 for a valid call and 1 for an invalid one.",
    .example = "stirca verify --trust root.pem call.txt",
    .operands = "[FILE]",
    .most_operands = 1,
    .flags = FLAGS(TRUST_FLAGS, &flag_chain, &flag_orig, &flag_dest, &flag_at, &flag_max_age, &flag_legacy,
                   &flag_fetch_rcd, &flag_public_key, &flag_batch, &flag_jobs, PARTY_FLAGS, VERIFIER_FETCH_FLAGS),
    .run = run,
};
