#include "ca/cli/batch/job.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "ca/cli/output.h"
#include "ca/issue/rerun.h"
#include "policy/json/write.h"

enum {
    MOST_LOOKED_BACK = 500
};

/* `conflict` says what the row has in common with an earlier one that claimed the name. */
static bool claim_name(struct job_source *source, const struct job *job, const char *name, const char *conflict,
                       struct error *error)
{
    const struct note *first = notes_find(&source->claims, name);

    if (first != NULL)
        return fail(error, REASON_REQUEST_INVALID, "it %s as %s %" PRId64 "; change or remove one of them", conflict,
                    source->table->unit, first->number);
    return notes_put(&source->claims, name, (int64_t)job->row->line, NULL, error);
}

static bool check_not_input(const char *resolved, const char *input, struct error *error)
{
    char resolved_input[PATH_MAX];

    return realpath(input, resolved_input) == NULL || strcmp(resolved, resolved_input) != 0 ||
           fail(error, REASON_FILE_ERROR, "%s is also read, and a rerun needs it; choose another output file", input);
}

static bool check_spares_inputs(const struct job_source *source, const struct job *job, const char *resolved,
                                struct error *error)
{
    bool ok = check_not_input(resolved, source->table->name, error);

    for (const struct flag *const *flag = FLAGS(&flag_csr, &flag_tn_file, &flag_pinned_rcd); *flag != NULL; flag++) {
        const struct strings *inputs = argument_values(&job->arguments, *flag);
        for (size_t i = 0; ok && i < inputs->count; i++)
            ok = check_not_input(resolved, inputs->items[i], error);
    }
    return ok;
}

static bool claim_output(struct job_source *source, const struct job *job, struct error *error)
{
    const char *out = argument_value(&job->arguments, &flag_chain_out);
    char resolved[PATH_MAX];

    return out == NULL || (chain_files_check(&source->files, &source->issuing->authority, out, resolved, error) &&
                           (access(resolved, F_OK) != 0 || check_spares_inputs(source, job, resolved, error)) &&
                           claim_name(source, job, resolved, "has the same output file", error));
}

static bool has_same_terms(const struct job *one, const struct job *other)
{
    for (const struct flag *const *flag = FLAGS(CONSTRAINT_FLAGS); *flag != NULL; flag++)
        if (!strings_equal(argument_values(&one->arguments, *flag), argument_values(&other->arguments, *flag)))
            return false;
    return true;
}

/* Vetting a brand downloads its content, so rows with the same terms share the work. */
static const struct job *find_vetted(const struct job *jobs, size_t index)
{
    for (size_t back = 1; back <= index && back <= MOST_LOOKED_BACK; back++) {
        const struct job *earlier = &jobs[index - back];
        if (earlier->parts.brand_count > 0 && earlier->order_key[0] != '\0' && has_same_terms(earlier, &jobs[index]))
            return earlier;
    }
    return NULL;
}

static bool make_order(const struct job_source *source, struct job *jobs, size_t index, struct error *error)
{
    struct job *job = &jobs[index];
    struct order *order = &job->issuance.order;
    const struct job *vetted = argument_given(&job->arguments, &flag_pinned_rcd) ? find_vetted(jobs, index) : NULL;

    if (vetted != NULL)
        arguments_drop(&job->arguments, FLAGS(CONSTRAINT_FLAGS));
    if (!order_from_arguments(&job->arguments, source->issuing->fetcher, &job->parts, &job->issuance, error))
        return false;
    order->delegates = true;
    if (vetted == NULL)
        return true;
    order->constraints = vetted->issuance.order.constraints;
    order->brands = vetted->issuance.order.brands;
    order->brand_count = vetted->issuance.order.brand_count;
    return strings_add_all(&job->issuance.warnings, &vetted->issuance.warnings, error);
}

static bool open_unless_filled(struct job_source *source, struct job *job, int64_t now, struct error *error)
{
    struct issuing *issuing = source->issuing;
    struct issuance *issuance = &job->issuance;

    job->is_open = issuance->refusal.reason != REASON_NONE; /* to have it logged */
    if (job->is_open)
        return true;
    if (!rerun_order_key(&issuing->issuer, &issuance->order, job->order_key, error) ||
        !claim_name(source, job, job->order_key, "asks for the same certificate", error))
        return false;
    if (!rerun_find(&issuing->authority, job->order_key, now, &issuance->record, &issuance->chain, error)) {
        job->is_open = reason_is_refusal(error->reason);
        record_free(&issuance->record);
        return false;
    }
    job->is_open = issuance->record.id == 0;
    if (job->is_open)
        issuance->refusal = issuing->issuance.refusal; /* a list above the issuer may be unavailable */
    issuance->order.order_key = job->order_key;
    issuance->complete = rerun_check_alone;
    issuance->context = &issuing->authority;
    return true;
}

bool job_prepare(struct job_source *source, struct job *jobs, size_t index, int64_t now, struct error *error)
{
    struct job *job = &jobs[index];

    if (order_table_arguments(source->table, job->row, &job->arguments, error) && claim_output(source, job, error) &&
        make_order(source, jobs, index, error) && open_unless_filled(source, job, now, error))
        return true;
    job->issuance.refusal = *error;
    return reason_is_refusal(error->reason) || error->reason == REASON_USAGE || error->reason == REASON_INPUT_INVALID ||
           error->reason == REASON_FILE_ERROR;
}

enum job_result job_result(const struct job *job)
{
    if (job->issuance.refusal.reason != REASON_NONE)
        return JOB_REFUSED;
    return job->is_open ? JOB_ISSUED : JOB_EXISTING;
}

static const char *holder_of(const struct job *job)
{
    const char *holder = job->issuance.record.holder;

    return *holder != '\0' ? holder : argument_value(&job->arguments, &flag_holder);
}

static const char *const result_names[JOB_RESULT_COUNT] = {
    [JOB_ISSUED] = "issued", [JOB_EXISTING] = "existing", [JOB_REFUSED] = "refused"};

static bool print_as_json(const struct job *job, enum issue_mode mode, const char *out, struct error *error)
{
    const struct issuance *issuance = &job->issuance;
    enum job_result result = job_result(job);
    struct buffer json = {0};

    json_begin_object(&json, NULL);
    json_write_integer(&json, "line", (int64_t)job->row->line);
    json_write_text(&json, "result", result_names[result]);
    if (result == JOB_REFUSED) {
        json_write_text(&json, "holder", holder_of(job));
        json_write_boolean(&json, "error", true);
        json_write_text(&json, "reason", reason_name(issuance->refusal.reason));
        json_write_text(&json, "message", issuance->refusal.message);
    } else {
        issuance_write_json(issuance, result == JOB_EXISTING ? ISSUE_FOR_REAL : mode, &json);
        json_write_text(&json, "out", out);
    }
    json_end_object(&json);
    return print_json(&json, error);
}

bool job_report(struct job_source *source, const struct job *job, struct error *error)
{
    const struct issuance *issuance = &job->issuance;
    const char *out = argument_value(&job->arguments, &flag_chain_out);
    const char *unit = source->table->unit;
    enum issue_mode mode = source->issuing->mode;
    enum job_result result = job_result(job);
    uint64_t line = job->row->line;

    if (result != JOB_REFUSED && mode == ISSUE_FOR_REAL && out != NULL &&
        !chain_files_write(&source->files, out, buffer_bytes(&issuance->chain), error))
        return fail(error, error->reason, "%s; %s was issued all the same, and running the batch again writes it",
                    error->message, issuance->record.serial);
    for (size_t i = 0; i < issuance->warnings.count; i++)
        print_message("warning: %s %" PRIu64 ": %s", unit, line, issuance->warnings.items[i]);
    if (source->issuing->arguments->json)
        return print_as_json(job, mode, out, error);
    if (result == JOB_REFUSED)
        print_line("%s %" PRIu64 ": refused: %s", unit, line, issuance->refusal.message);
    else if (result == JOB_ISSUED && mode == ISSUE_DRY_RUN)
        print_line("%s %" PRIu64 ": would be issued to %s", unit, line, holder_of(job));
    else
        print_line("%s %" PRIu64 ": %s %s to %s", unit, line, result == JOB_ISSUED ? "issued" : "already issued",
                   issuance->record.serial, holder_of(job));
    return true;
}

void job_free(struct job *job)
{
    issuance_free(&job->issuance);
    order_parts_free(&job->parts);
    arguments_free(&job->arguments);
}

void job_source_free(struct job_source *source)
{
    notes_free(&source->claims);
}
