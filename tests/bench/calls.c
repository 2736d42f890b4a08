/*
 * usage: calls CONTENDER THREADS LINES [NAME VALUE]...
 * Times one contender on each line of a file: an Identity value to verify, or a number to sign a call to. It prints
 * the seconds of processor time and on the clock, then what was signed. Any refusal ends it with status 1.
 */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "delegate/key/key.h"
#include "delegate/library/stirca.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/on_demand.h"
#include "tnlist/base/strings.h"

enum {
    MAX_AGE_SECONDS = 3600,
    MOST_THREADS = 64
};

static char caller[] = "12025550100";
static char **settings; /* names and values, ending with NULL */
static struct strings lines;
static struct buffer *outputs; /* one for each line */
static struct error error = {.message = "usage: calls CONTENDER THREADS LINES [NAME VALUE]..."};

static void require(bool ok, const char *message)
{
    if (!ok) {
        fprintf(stderr, "calls: %s\n", message);
        _Exit(1);
    }
}

static char *setting(const char *name)
{
    char **pair = settings;

    while (pair[0] != NULL && strcmp(pair[0], name) != 0)
        pair += 2;
    require(pair[0] != NULL, name);
    return pair[1];
}

/* libstirca, whose options are the settings. */

static stirca_verifier *verifier;
static stirca_signer *signer;

static void prepare_stirca(bool signs)
{
    stirca_options *options = stirca_options_new();
    stirca_error *failure = NULL;

    for (char **pair = settings; pair[0] != NULL; pair += 2)
        stirca_options_set(options, pair[0], pair[1]);
    if (signs)
        signer = stirca_signer_new(options, &failure);
    else
        verifier = stirca_verifier_new(options, &failure);
    require(failure == NULL, stirca_error_message(failure));
    stirca_options_free(options);
}

static void verify_by_stirca(size_t index)
{
    stirca_call *call = stirca_call_new();

    stirca_call_set_text(call, lines.items[index], strlen(lines.items[index]));
    stirca_call_set_orig(call, caller, strlen(caller));

    stirca_verdict *verdict = stirca_verify(verifier, call, NULL);
    require(stirca_verdict_is_valid(verdict), verdict != NULL ? stirca_verdict_message(verdict) : "no verdict");
    stirca_verdict_free(verdict);
    stirca_call_free(call);
}

static void sign_by_stirca(size_t index)
{
    stirca_call *call = stirca_call_new();
    stirca_error *failure = NULL;

    stirca_call_set_orig(call, caller, strlen(caller));
    stirca_call_add_dest(call, lines.items[index], strlen(lines.items[index]));
    stirca_call_add_claim(call, "attest", "A", 1);

    stirca_identity *identity = stirca_sign(signer, call, "shaken", &failure);
    require(identity != NULL, stirca_error_message(failure));
    buffer_append_text(&outputs[index], stirca_identity_value(identity));
    stirca_identity_free(identity);
    stirca_call_free(call);
}

/* libsecsipid, with its chain or key already in memory. It is loaded here so that Go's runtime burdens no other. */

static struct {
    int (*set_text)(const char *name, const char *value);
    int (*set_number)(const char *name, int value);
    int (*check)(const char *identity, int size, int max_age, const char *chain, int chain_size);
    int (*sign)(const char *orig, const char *dest, const char *attest, const char *origid, const char *x5u,
                const char *key, char **identity);
    struct buffer pem;
    const char *x5u;
} peer;

static void prepare_secsipid(bool signs)
{
    static const struct on_demand_function functions[] = {
        {"SecSIPIDOptSetS", &peer.set_text},
        {"SecSIPIDOptSetN", &peer.set_number},
        {"SecSIPIDCheckFullPubKey", &peer.check},
        {"SecSIPIDGetIdentityPrvKey", &peer.sign},
    };
    static struct on_demand library = {"libsecsipid.so.1", "libsecsipid1", functions, COUNT_OF(functions), false};

    require(on_demand_load(&library, &error) &&
                file_read(setting(signs ? "key" : "chain"), LIMIT_CHAIN_SIZE, &peer.pem, &error),
            error.message);
    if (signs)
        peer.x5u = setting("x5u");
    else
        require(peer.set_text("CertCAFile", setting("CertCAFile")) == 0 &&
                    peer.set_number("CertVerify", (int)strtol(setting("CertVerify"), NULL, 10)) == 0,
                "libsecsipid refused an option");
}

static void verify_by_secsipid(size_t index)
{
    require(peer.check(lines.items[index], 0, MAX_AGE_SECONDS, buffer_text(&peer.pem), 0) == 0,
            "libsecsipid refused a call");
}

static void sign_by_secsipid(size_t index)
{
    char *identity = NULL;

    require(peer.sign(caller, lines.items[index], "A", "", peer.x5u, buffer_text(&peer.pem), &identity) > 0,
            "libsecsipid did not sign");
    buffer_append_text(&outputs[index], identity);
    free(identity);
}

/* GnuTLS alone, which is our floor: one P-256 operation on each line, and nothing else. */

static struct private_key key;
static gnutls_pubkey_t public_key;

static void sign_by_gnutls(size_t index)
{
    struct error failure;

    buffer_truncate(&outputs[index], 0);
    require(key_sign(&key, bytes_of(lines.items[index]), &outputs[index], &failure), failure.message);
}

static void prepare_gnutls(bool signs)
{
    require(key_generate((struct key_choice){KEY_P256, 0}, &key, &error) &&
                public_key_import(&key.public_key, &public_key, &error),
            error.message);
    for (size_t i = 0; !signs && i < lines.count; i++)
        sign_by_gnutls(i);
}

static void verify_by_gnutls(size_t index)
{
    gnutls_datum_t content = datum_of(bytes_of(lines.items[index]));
    gnutls_datum_t signature = datum_of(buffer_bytes(&outputs[index]));

    require(gnutls_pubkey_verify_data2(public_key, GNUTLS_SIGN_ECDSA_SHA256, 0, &content, &signature) >= 0,
            "GnuTLS refused a signature");
}

static const struct contender {
    const char *name;
    void (*prepare)(bool signs);
    void (*take)(size_t index);
    bool signs;
    bool prints;
} contenders[] = {
    {"stirca-verify", prepare_stirca, verify_by_stirca, false, false},
    {"stirca-sign", prepare_stirca, sign_by_stirca, true, true},
    {"secsipid-verify", prepare_secsipid, verify_by_secsipid, false, false},
    {"secsipid-sign", prepare_secsipid, sign_by_secsipid, true, true},
    {"gnutls-verify", prepare_gnutls, verify_by_gnutls, false, false},
    {"gnutls-sign", prepare_gnutls, sign_by_gnutls, true, false},
};

static const struct contender *contender;
static atomic_size_t next_line;

static void *work(void *unused)
{
    for (size_t index = next_line++; index < lines.count; index = next_line++)
        contender->take(index);
    return unused;
}

static double seconds(clockid_t clock)
{
    struct timespec time;

    clock_gettime(clock, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static void read_lines(const char *path)
{
    struct buffer content = {0};

    require(file_read(path, GIB, &content, &error), error.message);
    for (struct bytes rest = buffer_bytes(&content); rest.size > 0;)
        require(strings_add(&lines, bytes_split(&rest, '\n'), &error), error.message);
    buffer_free(&content);
    outputs = calloc(lines.count + 1, sizeof *outputs);
    require(outputs != NULL, "out of memory");
}

int main(int count, char **words)
{
    pthread_t threads[MOST_THREADS];
    uint64_t thread_count = 0;

    require(count >= 4 && count % 2 == 0 && bytes_to_unsigned(bytes_of(words[2]), MOST_THREADS, &thread_count),
            error.message);
    for (size_t i = 0; i < COUNT_OF(contenders); i++)
        if (strcmp(words[1], contenders[i].name) == 0)
            contender = &contenders[i];
    require(contender != NULL, error.message);
    settings = words + 4;
    read_lines(words[3]);
    contender->prepare(contender->signs);

    double processor = seconds(CLOCK_PROCESS_CPUTIME_ID);
    double wall = seconds(CLOCK_MONOTONIC);
    for (size_t i = 1; i < thread_count; i++)
        require(pthread_create(&threads[i], NULL, work, NULL) == 0, "no thread");
    work(NULL);
    for (size_t i = 1; i < thread_count; i++)
        pthread_join(threads[i], NULL);
    printf("%f %f\n", seconds(CLOCK_PROCESS_CPUTIME_ID) - processor, seconds(CLOCK_MONOTONIC) - wall);
    for (size_t i = 0; contender->prints && i < lines.count; i++)
        puts(buffer_text(&outputs[i]));
    return 0;
}
