/* libstirca under misuse, threads and forks. test_library.py runs it, in a folder with the files that it names. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "delegate/library/stirca.h"
#include "tests/support/test.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"

#define TEXT(literal) literal, sizeof(literal) - 1
#define assert_failed(call, reason, words) (assert_that(!(call)), take_failure(reason, words))

enum {
    THREADS = 4,
    CALLS_EACH = 25
};

static stirca_error *failure;
static stirca_verifier *verifier;
static stirca_signer *signer;
static stirca_call *unsigned_call;

static void take_failure(const char *reason, const char *words)
{
    assert_that(failure != NULL);
    assert_text(stirca_error_reason(failure), reason);
    assert_contains(stirca_error_message(failure), words);
    stirca_error_free(failure);
    failure = NULL;
}

static struct buffer content_of(const char *path)
{
    struct buffer content = {0};

    assert_ok(file_read(path, MIB, &content, &error));
    return content;
}

static void make_anchor(const char *path)
{
    struct buffer content = content_of(path);

    assert_ok(file_write(scratch_path("anchor.pem"), buffer_bytes(&content), FILE_PUBLIC, &error));
    buffer_free(&content);
}

/* The chain comes from the test's own server, so that the caches start their threads. */
static void start(void)
{
    stirca_options *verifying = stirca_options_new();
    stirca_options *signing = stirca_options_new();
    struct buffer url = content_of("url");

    make_anchor("root.pem");
    stirca_options_set(verifying, "trust", scratch_path("anchor.pem"));
    stirca_options_set(verifying, "tls-ca", "tls.pem");
    stirca_options_set(verifying, "allow-host", "127.0.0.1");
    stirca_options_set(verifying, "fetch-timeout", "60s");
    stirca_options_set(verifying, "max-age", "1h");
    stirca_options_set(signing, "key", "bank.key");
    stirca_options_set(signing, "chain", "bank.pem");
    stirca_options_set(signing, "x5u", buffer_text(&url));
    verifier = stirca_verifier_new(verifying, &failure);
    signer = stirca_signer_new(signing, &failure);
    expect(failure == NULL, stirca_error_message(failure), __FILE__, __LINE__);
    unsigned_call = stirca_call_new();
    stirca_call_set_orig(unsigned_call, TEXT("12025550100"));
    stirca_call_add_dest(unsigned_call, TEXT("13125550199"));
    stirca_call_set_rcd(unsigned_call, TEXT("{\"nam\":\"Example Bank\"}"));
    stirca_options_free(signing);
    stirca_options_free(verifying);
    buffer_free(&url);
}

/* A copy without a NUL, so that a sanitizer sees any reading past the size. */
static char *exact_copy(const void *data, size_t size)
{
    char *copy = malloc(size > 0 ? size : 1);

    assert_that(copy != NULL);
    return memcpy(copy, data, size);
}

static stirca_verdict *judge(const char *text, size_t size)
{
    stirca_call *call = stirca_call_new();
    char *copy = exact_copy(text, size);

    stirca_call_set_text(call, copy, size);
    free(copy);

    stirca_verdict *verdict = stirca_verify(verifier, call, NULL);
    stirca_call_free(call);
    return verdict;
}

static stirca_verdict *sign_and_judge(void)
{
    stirca_identity *identity = stirca_sign(signer, unsigned_call, "rcd", NULL);

    assert_that(identity != NULL);

    stirca_verdict *verdict = judge(stirca_identity_value(identity), strlen(stirca_identity_value(identity)));
    stirca_identity_free(identity);
    return verdict;
}

static bool round_trips(void)
{
    stirca_verdict *verdict = sign_and_judge();
    bool valid = stirca_verdict_is_valid(verdict);

    stirca_verdict_free(verdict);
    return valid;
}

START_TEST(null_objects_are_harmless_and_never_valid)
{
    char number[STIRCA_TN_SIZE];
    size_t size = 1;

    stirca_options_set(NULL, "trust", "root.pem");
    stirca_call_set_text(NULL, TEXT("1"));
    stirca_call_set_orig(NULL, TEXT("1"));
    stirca_call_add_dest(NULL, TEXT("1"));
    stirca_call_set_div(NULL, TEXT("1"));
    stirca_call_set_time(NULL, 1);
    stirca_call_set_chain(NULL, TEXT("1"));
    stirca_call_set_rcd(NULL, TEXT("1"));
    stirca_call_add_claim(NULL, "a", TEXT("1"));
    stirca_call_add_json_claim(NULL, "a", TEXT("1"));
    stirca_error_free(NULL);
    stirca_options_free(NULL);
    stirca_call_free(NULL);
    stirca_verifier_free(NULL);
    stirca_verdict_free(NULL);
    stirca_signer_free(NULL);
    stirca_identity_free(NULL);
    stirca_tn_list_free(NULL);
    assert_that(!stirca_error_reason(NULL) && !stirca_error_message(NULL) && !stirca_verdict_is_valid(NULL));
    assert_that(!stirca_identity_request(NULL, &size) && size == 0 && !stirca_identity_request(NULL, NULL));
    assert_that(!stirca_tn_list_range(NULL, 0, number, number) && !stirca_tn_list_contains(NULL, TEXT("1")));
    assert_failed(stirca_verifier_new(NULL, &failure), "usage", "options is NULL");
    assert_failed(stirca_signer_new(NULL, &failure), "usage", "options is NULL");
    assert_failed(stirca_verifier_reload(NULL, &failure), "usage", "verifier is NULL");
    assert_failed(stirca_verdict_json(NULL, &failure), "usage", "verdict is NULL");
    assert_failed(stirca_tn_list_from_der(NULL, 1, &failure), "usage", "list is NULL");
    assert_failed(stirca_tn_list_from_certificate(NULL, 1, &failure), "usage", "certificate is NULL");
    assert_that(!stirca_tn_list_from_der(NULL, 0, NULL) && !stirca_tn_list_from_certificate(NULL, 0, NULL));
}

START_TEST(null_arguments_are_refused)
{
    stirca_options *nameless = stirca_options_new();
    stirca_options *valueless = stirca_options_new();

    start();
    stirca_options_set(nameless, NULL, "true");
    stirca_options_set(valueless, "strict", NULL);
    assert_failed(stirca_verifier_new(nameless, &failure), "usage", "name is NULL");
    assert_failed(stirca_verifier_new(valueless, &failure), "usage", "\"strict\" is NULL");
    assert_failed(stirca_verify(NULL, unsigned_call, &failure), "usage", "verifier is NULL");
    assert_failed(stirca_verify(verifier, NULL, &failure), "usage", "call is NULL");
    assert_failed(stirca_sign(NULL, unsigned_call, "rcd", &failure), "usage", "signer is NULL");
    assert_failed(stirca_sign(signer, NULL, "rcd", &failure), "usage", "call is NULL");
    assert_failed(stirca_sign(signer, unsigned_call, NULL, &failure), "usage", "type is NULL");

    stirca_verdict *verdict = sign_and_judge();
    assert_that(!stirca_verdict_claim(verdict, NULL) && !stirca_verdict_display(verdict, NULL));
    stirca_call_add_claim(unsigned_call, NULL, TEXT("A"));
    assert_failed(stirca_sign(signer, unsigned_call, "rcd", &failure), "usage", "name is NULL");
    stirca_verdict_free(verdict);
    stirca_options_free(valueless);
    stirca_options_free(nameless);
}

START_TEST(a_setter_that_failed_is_never_forgotten)
{
    static void (*const setters[])(stirca_call *, const char *, size_t) = {stirca_call_set_orig, stirca_call_add_dest,
                                                                           stirca_call_set_div};
    static const struct {
        const char *text;
        size_t size;
        const char *reason;
        const char *words;
    } faults[] = {{NULL, 1, "usage", "is NULL"},
                  {NULL, 0, "input-invalid", "is empty"},
                  {TEXT("12025550100\0009"), "input-invalid", "NUL byte"},
                  {"1", SIZE_MAX, "input-invalid", "limit"}};

    start();
    for (size_t i = 0; i < COUNT_OF(setters) * COUNT_OF(faults); i++) {
        size_t fault = i / COUNT_OF(setters);
        stirca_call *call = stirca_call_new();
        setters[i % COUNT_OF(setters)](call, faults[fault].text, faults[fault].size);
        setters[i % COUNT_OF(setters)](call, TEXT("12025550100"));
        assert_failed(stirca_verify(verifier, call, &failure), faults[fault].reason, faults[fault].words);
        assert_failed(stirca_sign(signer, call, "div", &failure), faults[fault].reason, faults[fault].words);
        stirca_call_free(call);
    }
}

START_TEST(a_claim_whose_size_counts_its_nul_is_not_signed)
{
    start();
    stirca_call_add_claim(unsigned_call, "origid", "call-1", sizeof "call-1");
    assert_failed(stirca_sign(signer, unsigned_call, "rcd", &failure), "input-invalid", "NUL byte");
}

START_TEST(an_anonymous_caller_gets_a_verdict_only_within_a_request)
{
    start();

    stirca_call *call = stirca_call_new();
    stirca_call_set_text(call, TEXT("INVITE sip:1@b.example SIP/2.0\r\nFrom: anonymous\r\nTo: <tel:1>\r\n\r\n"));

    stirca_verdict *verdict = stirca_verify(verifier, call, &failure);
    assert_that(verdict != NULL && !stirca_verdict_is_valid(verdict));
    stirca_call_set_orig(call, TEXT("anonymous"));
    assert_failed(stirca_verify(verifier, call, &failure), "input-invalid", "the caller");
    stirca_verdict_free(verdict);
    stirca_call_free(call);
}

START_TEST(a_verdict_outlives_all_that_made_it)
{
    start();

    stirca_verdict *verdict = sign_and_judge();
    stirca_verifier_free(verifier);
    stirca_signer_free(signer);
    stirca_call_free(unsigned_call);

    const char *json = stirca_verdict_json(verdict, NULL);
    assert_contains(json, "\"valid\":true");
    assert_that(json == stirca_verdict_json(verdict, NULL));
    assert_text(stirca_verdict_display(verdict, "nam"), "Example Bank");
    stirca_verdict_free(verdict);
}

START_TEST(no_truncated_token_is_valid)
{
    start();

    stirca_identity *identity = stirca_sign(signer, unsigned_call, "rcd", NULL);
    const char *value = stirca_identity_value(identity);
    size_t whole = strcspn(value, ";");
    for (size_t size = 0; size <= whole; size++) {
        stirca_verdict *verdict = judge(value, size);
        assert_that(stirca_verdict_is_valid(verdict) == (size == whole));
        assert_that((stirca_verdict_sip_code(verdict) == 0) == (size == whole));
        stirca_verdict_free(verdict);
    }
    stirca_identity_free(identity);
}

START_TEST(no_truncated_list_or_certificate_is_read)
{
    for (int is_list = 0; is_list < 2; is_list++) {
        struct buffer der = content_of(is_list ? "list.der" : "bank.der");
        for (size_t size = 0; size <= der.size; size++) {
            char *copy = exact_copy(der.data, size);
            stirca_tn_list *list =
                (is_list ? stirca_tn_list_from_der : stirca_tn_list_from_certificate)(copy, size, NULL);
            free(copy);
            assert_that((list != NULL) == (size == der.size));
            assert_that(stirca_tn_list_contains(list, "120255501009", 11) == (list != NULL));
            assert_that(!stirca_tn_list_contains(list, TEXT("12025550100\0")) &&
                        !stirca_tn_list_contains(list, NULL, 1));
            assert_that(!stirca_tn_list_range(list, 0, NULL, NULL));
            stirca_tn_list_free(list);
        }
        buffer_free(&der);
    }
}

START_TEST(a_reload_takes_all_or_nothing)
{
    start();
    assert_that(round_trips());
    make_anchor("url");
    assert_failed(stirca_verifier_reload(verifier, &failure), "input-invalid", "anchor.pem");
    assert_that(round_trips());
    make_anchor("tls.pem");
    assert_that(stirca_verifier_reload(verifier, NULL));

    stirca_verdict *verdict = sign_and_judge();
    assert_text(stirca_verdict_reason(verdict), "chain-untrusted");
    stirca_verdict_free(verdict);
}

static void *make_calls(void *unused)
{
    for (size_t i = 0; i < CALLS_EACH; i++)
        assert_that(round_trips() && (i % 10 != 9 || stirca_verifier_reload(verifier, NULL)));
    return unused;
}

static void make_calls_on_threads(void)
{
    pthread_t threads[THREADS];

    for (size_t i = 0; i < THREADS; i++)
        assert_that(pthread_create(&threads[i], NULL, make_calls, NULL) == 0);
    for (size_t i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
}

START_TEST(threads_share_a_verifier_a_signer_and_a_call)
{
    start();
    make_calls_on_threads();
    stirca_verifier_free(verifier);
}

static void run_worker(bool makes_calls)
{
    pid_t worker = fork();
    int status = -1;

    if (worker == 0) {
        if (makes_calls)
            make_calls_on_threads();
        stirca_verifier_free(verifier);
        stirca_signer_free(signer);
        _exit(0);
    }
    assert_that(worker > 0 && waitpid(worker, &status, 0) == worker && status == 0);
}

START_TEST(workers_are_forked_before_and_after_the_first_call)
{
    start();
    run_worker(true);
    assert_that(round_trips());
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
    /* Now there are threads, and unlike the C library a sanitizer may leave its allocator locked in the worker. */
    run_worker(true);
    run_worker(false);
#endif
    assert_that(round_trips());
    stirca_verifier_free(verifier);
}

TEST_SUITE("library", null_objects_are_harmless_and_never_valid, null_arguments_are_refused,
           a_setter_that_failed_is_never_forgotten, a_claim_whose_size_counts_its_nul_is_not_signed,
           an_anonymous_caller_gets_a_verdict_only_within_a_request, a_verdict_outlives_all_that_made_it,
           no_truncated_token_is_valid, no_truncated_list_or_certificate_is_read, a_reload_takes_all_or_nothing,
           threads_share_a_verifier_a_signer_and_a_call, workers_are_forked_before_and_after_the_first_call)
