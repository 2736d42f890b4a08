#include "tests/fuzz/calls.h"

#include "ca/cli/inspect/describe.h"
#include "delegate/verify/report.h"
#include "policy/json/write.h"
#include "tests/fuzz/harness.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"

/* The file "resources" has a line of URL and file for each. */
static struct fetcher *offline_fetcher(void)
{
    static struct fetcher *fetcher;
    struct buffer list = {0};

    if (fetcher != NULL)
        return fetcher;
    require(fetcher_new(&(struct fetch_options){.offline = true}, &fetcher, &error));
    require(file_read("resources", LIMIT_SMALL_FILE_SIZE, &list, &error));
    for (struct bytes rest = buffer_bytes(&list); rest.size > 0;) {
        struct bytes line = bytes_split(&rest, '\n');
        struct bytes url = bytes_split(&line, ' ');
        struct buffer path = {0};

        buffer_append(&path, line);
        require(fetcher_add_resource(fetcher, url, buffer_text(&path), &error));
        buffer_free(&path);
    }
    buffer_free(&list);
    return fetcher;
}

static bool new_trust(const char *crl_path, struct trust **trust)
{
    struct trust_files files = {0};

    require(strings_add(&files.anchors, bytes_of("root.pem"), &error));
    require(strings_add(&files.third_party_anchors, bytes_of("root.pem"), &error));
    require(crl_path == NULL || strings_add(&files.crls, bytes_of(crl_path), &error));

    bool ok = accepted(trust_new((struct trust_options){0}, &files, offline_fetcher(), trust, &error));
    strings_free(&files.anchors);
    strings_free(&files.third_party_anchors);
    strings_free(&files.crls);
    return ok;
}

struct verifier offline_verifier(void)
{
    static struct trust *trust;

    require(trust != NULL || new_trust(NULL, &trust));
    return (struct verifier){
        .trust = trust, .fetcher = offline_fetcher(), .freshness = DEFAULT_FRESHNESS_SECONDS, .fetch_rcd = true};
}

static bool finish_verdict(struct verdict *verdict)
{
    struct buffer out = {0};
    bool valid = verdict->valid;

    if (valid) {
        require(verdict->deciding != NULL && result_is_valid(verdict->deciding));
    } else {
        require_refusal(&verdict->failure);
        require(reason_sip_code(verdict->failure.reason) != 0);
    }
    json_begin_object(&out, NULL);
    require(verdict_write_json(verdict, &out, &error));
    json_end_object(&out);
    require_json(&out);
    verdict_describe(verdict, &out);
    buffer_free(&out);
    finish_warnings(&verdict->warnings);
    verdict_free(verdict);
    return valid;
}

bool try_call(const struct verifier *verifier, struct bytes text)
{
    const struct verify_request request = {.text = exact_copy(text), .now = seed_time()};
    struct sheet sheet = {.is_json = text.size % 2 == 0};
    struct verdict verdict = {0};

    if (call_recognize(request.text) != CALL_UNKNOWN)
        accepted(describe_call(&sheet, request.text, &error));
    sheet_free(&sheet);
    require(verify_call(verifier, &request, &verdict, &error));

    bool valid = finish_verdict(&verdict);
    exact_free(request.text);
    return valid;
}

bool try_chain(struct bytes chain, const char *crl_path)
{
    struct verifier verifier = {.fetcher = offline_fetcher(), .chain = chain};
    struct verdict verdict = {0};
    bool valid = new_trust(crl_path, &verifier.trust);

    if (valid) {
        require(verify_chain(&verifier, &(struct verify_request){.now = seed_time()}, &verdict, &error));
        valid = finish_verdict(&verdict);
    }
    trust_free(verifier.trust);
    return valid;
}
