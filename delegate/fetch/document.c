#include "delegate/fetch/document.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "delegate/fetch/disk_cache.h"
#include "delegate/fetch/transfer.h"
#include "delegate/fetch/url.h"
#include "tnlist/base/pem.h"
#include "tnlist/base/timestamp.h"
#include "tnlist/stream.h"

/* In seconds. */
#define LONGEST_LIFETIME SECONDS_PER_DAY
#define FAILURE_LIFETIME INT64_C(5)
#define LIST_KEEP_WARM SECONDS_PER_DAY
#define FAILURE_KEEP_WARM (5 * SECONDS_PER_MINUTE)

/* One URL being loaded. */
struct source {
    const struct transport *transport;
    enum fetch_kind kind;
    const char *url;
    bool is_resource;
    bool uses_disk;
    struct disk_key disk_key;
};

/* One response on its way into a document, and perhaps to the disk. */
struct intake {
    const struct source *source;
    struct document *document;
    struct tn_stream stream;
    struct staged_file file;
    size_t saved; /* how much of the body in hand is in the file */
    bool is_saving;
};

bool shared_crl_verify(struct shared_crl *shared, const struct public_key *key, struct error *error)
{
    struct buffer *known = shared->verified_key;

    if (known != NULL && bytes_equal(buffer_bytes(known), key->der))
        return true;
    if (!signed_data_verify(&shared->crl.signed_data, key, error))
        return false;

    struct buffer *copy = calloc(1, sizeof *copy);
    if (copy == NULL)
        return fail_memory(error);
    buffer_append(copy, key->der);
    known = NULL;

    bool ok = buffer_check(copy, error);
    if (!ok || !atomic_compare_exchange_strong(&shared->verified_key, &known, copy)) {
        buffer_free(copy);
        free(copy);
    }
    return ok;
}

void shared_crl_free(struct shared_crl *shared)
{
    if (shared->verified_key != NULL)
        buffer_free(shared->verified_key);
    free(shared->verified_key);
    shared->verified_key = NULL;
    crl_free(&shared->crl);
}

static void free_content(struct document *document)
{
    strings_free(&document->warnings);
    buffer_free(&document->response.body);
    tn_list_free(&document->list);
    shared_crl_free(&document->crl);
}

static void destroy(struct cached *value)
{
    struct document *document = (struct document *)value;

    free_content(document);
    free(document->failure);
    free(document);
}

static struct document *document_new(void)
{
    struct document *document = calloc(1, sizeof *document);

    if (document != NULL)
        cached_init(&document->cached, destroy);
    return document;
}

void document_release(struct document *document)
{
    cached_release((struct cached *)document);
}

bool document_check(const struct document *document, struct strings *warnings, struct error *error)
{
    bool ok = document->failure == NULL;

    if (!ok)
        *error = *document->failure;
    for (size_t i = 0; ok && i < document->warnings.count; i++)
        ok = add_warning(warnings, error, "%s", document->warnings.items[i]);
    return ok;
}

static bool decode(const struct source *source, struct document *document, struct tn_stream *stream,
                   struct error *error)
{
    struct bytes body = buffer_bytes(&document->response.body);
    struct buffer certificates = {0};
    bool ok = true;

    if (source->kind == FETCH_CHAIN)
        ok = pem_extract(body, "CERTIFICATE", &certificates, error);
    else if (source->kind == FETCH_CRL)
        ok = crl_parse(body, &document->crl.crl, error);
    else if (source->kind == FETCH_TN_LIST && !stream->has_begun && bytes_start_with(bytes_trim(body), "<"))
        ok = fail(error, REASON_INPUT_INVALID, "it is an HTML or XML page, not a TN list in DER");
    else if (source->kind == FETCH_TN_LIST)
        ok = tn_stream_finish(stream, body, error);
    buffer_free(&certificates);
    if (!ok)
        transfer_blame(source->kind, source->url, error);
    return ok && transfer_check_type(source->kind, source->url, &document->response, &document->warnings, error);
}

/* Lets go of what was decoded, and weighs the rest. */
static void settle(const struct source *source, struct document *document)
{
    const struct crl *crl = &document->crl.crl;

    if (fetch_kind_is_list(source->kind))
        buffer_free(&document->response.body);
    document->cached.size = sizeof *document + sizeof *document->failure + document->response.body.capacity +
                            document->list.numbers.count * sizeof(struct tn_range) +
                            document->list.spcs.count * 4 * sizeof(char *) + crl->storage.size +
                            crl->entry_count * (sizeof *crl->entries + sizeof *crl->order) +
                            crl->certificate_issuer_count * sizeof *crl->certificate_issuers;
}

/* A CRL is fetched again when the next one is due, and soon if that is overdue. */
static int64_t limit_lifetime(const struct document *document, int64_t seconds)
{
    const struct crl *crl = &document->crl.crl;
    int64_t due = crl->next_update - time(NULL);
    int64_t longest = !crl->has_next_update ? LONGEST_LIFETIME : due > 0 ? due : SECONDS_PER_MINUTE;

    seconds = seconds < LONGEST_LIFETIME ? seconds : LONGEST_LIFETIME;
    return seconds < longest ? seconds : longest;
}

/*
 * The refresh comes with a quarter of the lifetime left. Anyone can name a chain, so one is refreshed only if it was
 * used in the second half of the time since it was fetched.
 */
static void keep_for(const struct source *source, struct document *document, int64_t seconds)
{
    int64_t clock = cache_clock();
    int64_t lifetime = seconds * MILLISECONDS_PER_SECOND;
    bool is_list = fetch_kind_is_list(source->kind);
    bool is_local = source->is_resource || source->transport->options.offline;
    int64_t keep_warm = document->failure != NULL ? FAILURE_KEEP_WARM : LIST_KEEP_WARM;

    document->cached.expires = clock + lifetime;
    document->cached.keep_warm = is_list ? keep_warm * MILLISECONDS_PER_SECOND : lifetime / 8 * 3;
    document->cached.refresh_at =
        seconds > 0 && !is_local && (is_list || document->failure == NULL) ? clock + lifetime / 4 * 3 : CACHE_NEVER;
}

/* Gives NULL on a miss. What the guard would refuse today is not read from the disk either. */
static bool read_from_disk(const struct source *source, struct document **stored, struct error *error)
{
    struct document *document = document_new();
    struct checked_url url = {0};
    int64_t expires;

    if (document == NULL)
        return fail_memory(error);

    struct tn_stream stream = {.list = &document->list};
    bool is_hit = url_check(source->url, source->kind, &source->transport->options, &url, error) &&
                  disk_cache_read(source->disk_key, &document->response, &expires, error) &&
                  decode(source, document, &stream, error);
    url_free(&url);
    if (!is_hit) {
        document_release(document);
        return error->reason != REASON_OUT_OF_MEMORY;
    }
    settle(source, document);
    keep_for(source, document, limit_lifetime(document, expires - time(NULL)));
    *stored = document;
    return true;
}

/* A full disk costs the copy, not the call. */
static bool stop_saving(struct intake *intake, struct error *error)
{
    intake->is_saving = false;
    return error->reason != REASON_OUT_OF_MEMORY &&
           add_warning(&intake->document->warnings, error, "%s", error->message);
}

static bool save(struct intake *intake, struct error *error)
{
    const struct response *response = &intake->document->response;
    struct bytes piece = bytes_skip(buffer_bytes(&response->body), intake->saved);

    intake->is_saving = intake->is_saving && response_may_be_stored(response);
    return !intake->is_saving || disk_cache_append(intake->source->disk_key, &intake->file, response, piece, error) ||
           stop_saving(intake, error);
}

static bool drain_list(struct buffer *body, void *context, struct error *error)
{
    struct intake *intake = context;
    bool ok = save(intake, error) && tn_stream_drain(body, &intake->stream, error);

    intake->saved = body->size;
    return ok;
}

static bool accept_new(struct intake *intake, struct error *error)
{
    const struct source *source = intake->source;
    struct document *document = intake->document;
    struct response *response = &document->response;
    int64_t now = time(NULL);

    if (!decode(source, document, &intake->stream, error) || !save(intake, error))
        return false;
    if (!response_may_be_stored(response))
        response->etag[0] = response->last_modified[0] = '\0';
    document->lifetime = response_lifetime(response, now, fetch_rules_for(source->kind)->lifetime);

    int64_t seconds = limit_lifetime(document, document->lifetime);
    keep_for(source, document, seconds);
    settle(source, document);
    return !intake->is_saving || disk_cache_commit(source->disk_key, &intake->file, now + seconds, error) ||
           stop_saving(intake, error);
}

/* The same document lives on, so that nothing made from it has to be made again. */
static struct document *accept_unchanged(const struct source *source, struct document *known,
                                         const struct response *response)
{
    int64_t now = time(NULL);

    known->lifetime = response_lifetime(response, now, known->lifetime);
    known->is_failing = false;

    int64_t seconds = limit_lifetime(known, known->lifetime);
    keep_for(source, known, seconds);
    if (source->uses_disk)
        disk_cache_extend(source->disk_key, &known->response, now + seconds);
    return (struct document *)cached_retain(&known->cached);
}

/* Content stays while it is fresh. A CRL stays even after that: it has its own dates, and what it lists is revoked. */
static struct document *accept_failure(const struct source *source, struct document *known, struct document *blank,
                                       const struct error *error)
{
    int64_t clock = cache_clock();
    int64_t retry = clock + FAILURE_LIFETIME * MILLISECONDS_PER_SECOND;

    if (known != NULL && (clock < known->cached.expires || source->kind == FETCH_CRL)) {
        if (source->kind == FETCH_CRL && (known->is_failing || known->cached.expires <= retry)) {
            known->is_failing = true;
            keep_for(source, known, FAILURE_LIFETIME);
        } else {
            known->cached.refresh_at = retry;
        }
        return (struct document *)cached_retain(&known->cached);
    }
    free_content(blank);
    blank->failure = malloc(sizeof *blank->failure);
    if (blank->failure == NULL)
        return NULL;
    *blank->failure = *error;
    blank->is_failing = true;
    settle(source, blank);
    keep_for(source, blank, FAILURE_LIFETIME);
    return (struct document *)cached_retain(&blank->cached);
}

/* `known` is content that was had before, or NULL. */
static struct document *fetch(const struct source *source, struct document *known)
{
    struct document *document = document_new();
    struct document *result = NULL;
    struct error error;

    if (document == NULL)
        return NULL;

    struct intake intake = {source, document, {.list = &document->list}, .is_saving = source->uses_disk};
    struct transfer_request request = {
        .kind = source->kind,
        .url = source->url,
        .etag = known != NULL ? known->response.etag : NULL,
        .last_modified = known != NULL ? known->response.last_modified : NULL,
        .drain = source->kind == FETCH_TN_LIST ? drain_list : NULL,
        .context = &intake,
    };
    bool ok = transfer_get(source->transport, &request, &document->response, &error);
    if (ok && known != NULL && document->response.status == STATUS_NOT_MODIFIED)
        result = accept_unchanged(source, known, &document->response);
    else if (ok && accept_new(&intake, &error))
        result = (struct document *)cached_retain(&document->cached);
    else if (error.reason != REASON_OUT_OF_MEMORY)
        result = accept_failure(source, known, document, &error);
    file_end(&intake.file);
    document_release(document);
    return result;
}

struct cached *document_load(struct cache_key key, struct cached *previous, void *transport)
{
    struct source source = {
        .transport = transport, .kind = (enum fetch_kind)key.kind, .url = (const char *)key.bytes.data};
    const struct fetch_options *options = &source.transport->options;
    struct document *known = (struct document *)previous;
    struct document *stored = NULL;
    struct error error;

    source.is_resource = transport_resource(transport, source.url) != NULL;
    source.uses_disk = options->cache_folder != NULL && !source.is_resource;
    source.disk_key = (struct disk_key){options->cache_folder, source.kind, source.url};

    /* While a failing host is retried in the background, calls go on without waiting for it. */
    if (known != NULL && known->is_failing && cache_clock() < previous->expires)
        previous->expires += (fetch_timeout(options, source.kind) + 1) * MILLISECONDS_PER_SECOND;
    if (known != NULL && known->failure == NULL)
        return (struct cached *)fetch(&source, known);
    if (source.uses_disk && !read_from_disk(&source, &stored, &error))
        return NULL;
    if (stored != NULL && cache_clock() < stored->cached.expires)
        return &stored->cached;

    struct document *document = fetch(&source, stored);
    document_release(stored);
    return (struct cached *)document;
}
