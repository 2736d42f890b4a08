#include "ca/cli/verify/batch.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "ca/cli/command.h"
#include "ca/cli/line_stream.h"
#include "ca/cli/output.h"
#include "ca/cli/verify/verdict_output.h"
#include "delegate/verify/report.h"
#include "policy/json/write.h"
#include "tnlist/base/limits.h"

enum {
    WINDOW = 256,           /* how far the threads may get ahead of a slow line */
    USUAL_JSON_SIZE = 2000, /* room for this is taken at once, and not in six steps */
};

struct answer {
    bool is_ready;
    bool flushes;
    enum reason reason;
    struct buffer text;
};

struct batch {
    const struct verifier *verifier;
    const struct batch_options *options;

    pthread_mutex_t input_lock;
    struct line_stream stream;
    uint64_t taken;

    pthread_mutex_t output_lock;
    pthread_cond_t has_room;
    struct answer answers[WINDOW];
    uint64_t printed;
    uint64_t invalid_count;
    enum reason last_refusal;
    struct error failure; /* of the job itself, which stops every thread */
};

static void stop(struct batch *batch, const struct error *error)
{
    pthread_mutex_lock(&batch->output_lock);
    if (batch->failure.reason == REASON_NONE)
        batch->failure = *error;
    pthread_cond_broadcast(&batch->has_room);
    pthread_mutex_unlock(&batch->output_lock);
}

static bool take(struct batch *batch, struct stream_line *line, uint64_t *position, struct error *error)
{
    pthread_mutex_lock(&batch->input_lock);

    bool ok = line_stream_next(&batch->stream, line, error);
    *position = batch->taken;
    batch->taken += ok && line->exists;
    pthread_mutex_unlock(&batch->input_lock);
    return ok;
}

static bool judge(const struct batch *batch, const struct stream_line *line, struct verdict *verdict,
                  struct error *error)
{
    struct verify_request request = batch->options->request;

    if (line->fault.reason != REASON_NONE) {
        *error = line->fault;
        return verdict_of_unreadable(verdict, error);
    }
    request.text = buffer_bytes(&line->text);
    if (batch->options->follows_clock)
        request.now = time(NULL);
    return verify_call(batch->verifier, &request, verdict, error);
}

static bool write_answer(const struct batch *batch, const struct stream_line *line, struct answer *answer,
                         struct error *error)
{
    struct verdict verdict = {0};
    struct buffer *text = &answer->text;
    bool ok = judge(batch, line, &verdict, error);

    if (ok && batch->options->json) {
        buffer_extend(text, USUAL_JSON_SIZE);
        buffer_truncate(text, 0);
        json_begin_object(text, NULL);
        json_write_integer(text, "line", (int64_t)line->number);
        ok = verdict_write_json(&verdict, text, error);
        json_end_object(text);
    } else if (ok) {
        buffer_printf(text, "line %" PRIu64 ": ", line->number);
        verdict_summarize(&verdict, text);
        for (size_t i = 0; i < verdict.warnings.count; i++)
            buffer_printf(text, "; warning: %s", verdict.warnings.items[i]);
    }
    answer->is_ready = true;
    answer->flushes = line->is_last_ready;
    answer->reason = verdict.failure.reason;
    verdict_free(&verdict);
    return ok && buffer_check(text, error);
}

static bool print_answer(struct batch *batch, struct answer *answer, struct error *error)
{
    bool ok = true;

    if (batch->options->json)
        ok = print_json(&answer->text, error);
    else
        print_line("%s", buffer_text(&answer->text));
    buffer_free(&answer->text);
    answer->is_ready = false;
    if (answer->reason != REASON_NONE) {
        batch->invalid_count++;
        batch->last_refusal = answer->reason;
    }
    return ok && (!answer->flushes || output_flush(error));
}

/* Leaves the answer in its place, and prints those whose turn has come. False once the job has failed. */
static bool deliver(struct batch *batch, uint64_t position, struct answer *answer, struct error *error)
{
    pthread_mutex_lock(&batch->output_lock);
    while (position - batch->printed >= WINDOW && batch->failure.reason == REASON_NONE)
        pthread_cond_wait(&batch->has_room, &batch->output_lock);

    bool ok = batch->failure.reason == REASON_NONE;
    if (ok) {
        batch->answers[position % WINDOW] = *answer;
        *answer = (struct answer){0};
    }
    for (; ok && batch->answers[batch->printed % WINDOW].is_ready; batch->printed++)
        ok = print_answer(batch, &batch->answers[batch->printed % WINDOW], error);
    pthread_cond_broadcast(&batch->has_room);
    pthread_mutex_unlock(&batch->output_lock);
    return ok;
}

static void *work(void *context)
{
    struct batch *batch = context;
    struct stream_line line = {.exists = true};
    struct answer answer = {0};
    struct error error = {0};
    uint64_t position;
    bool ok = true;

    while (ok && line.exists)
        ok = take(batch, &line, &position, &error) && (!line.exists || (write_answer(batch, &line, &answer, &error) &&
                                                                        deliver(batch, position, &answer, &error)));
    if (!ok)
        stop(batch, &error);
    buffer_free(&answer.text);
    buffer_free(&line.text);
    return NULL;
}

/* This thread is one of them. If the system allows fewer than were asked for, those do the whole job. */
static bool run_threads(struct batch *batch, struct error *error)
{
    pthread_t *threads = calloc(batch->options->jobs, sizeof *threads);
    size_t started = 0;

    if (threads == NULL)
        return fail_memory(error);
    while (started + 1 < batch->options->jobs && pthread_create(&threads[started], NULL, work, batch) == 0)
        started++;
    work(batch);
    for (size_t i = 0; i < started; i++)
        pthread_join(threads[i], NULL);
    free(threads);
    *error = batch->failure;
    return batch->failure.reason == REASON_NONE;
}

bool verify_batch(const struct verifier *verifier, const struct batch_options *options, struct error *error)
{
    static char output[64 * KIB]; /* fewer writes, and none later: the output is flushed when the input pauses */
    struct batch batch = {
        .verifier = verifier,
        .options = options,
        .input_lock = PTHREAD_MUTEX_INITIALIZER,
        .output_lock = PTHREAD_MUTEX_INITIALIZER,
        .has_room = PTHREAD_COND_INITIALIZER,
    };

    setvbuf(stdout, output, _IOFBF, sizeof output);

    bool ok = line_stream_open(&batch.stream, options->path, LIMIT_SIP_MESSAGE_SIZE, error) &&
              run_threads(&batch, error) && output_flush(error);

    for (size_t i = 0; i < WINDOW; i++)
        buffer_free(&batch.answers[i].text);
    line_stream_close(&batch.stream);
    if (ok && !options->json)
        print_message("%" PRIu64 " valid, %" PRIu64 " invalid", batch.printed - batch.invalid_count,
                      batch.invalid_count);
    return ok && (batch.invalid_count == 0 || fail_quietly(error, batch.last_refusal));
}
