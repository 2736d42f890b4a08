#include "ca/cli/batch/batch.h"

#include <stdlib.h>
#include <time.h>

#include "ca/cli/batch/job.h"
#include "ca/cli/output.h"
#include "ca/cli/progress.h"
#include "tnlist/base/text.h"

/* A chunk is one commit: long enough to spread its cost, and short enough for other writers to get their turn. */
enum {
    CHUNK_ROWS = 250,
    CHUNK_RANGES = 1000000,
};

struct batch {
    struct job_source source;
    struct progress progress;
    size_t done;
    size_t totals[JOB_RESULT_COUNT];
};

static bool is_dry_run(const struct batch *batch)
{
    return batch->source.issuing->mode == ISSUE_DRY_RUN;
}

/* `*count` is the room for jobs, and then how many there are. */
static bool prepare_chunk(struct batch *batch, struct job *jobs, size_t *count, struct error *error)
{
    const struct order_table *table = batch->source.table;
    size_t room = *count;
    size_t ranges = 0;
    int64_t now = time(NULL);
    bool ok = true;

    for (*count = 0; ok && *count < room && (is_dry_run(batch) || ranges < CHUNK_RANGES); ++*count) {
        jobs[*count].row = &table->rows[batch->done + *count];
        progress_update(&batch->progress, batch->done + *count, table->count);
        ok = job_prepare(&batch->source, jobs, *count, now, error);
        ranges += jobs[*count].parts.scope.numbers.count;
    }
    return ok;
}

/* issue_all wants the open issuances side by side. */
static bool issue_chunk(const struct batch *batch, struct job *jobs, size_t count, struct error *error)
{
    struct issuing *issuing = batch->source.issuing;
    struct issuance *issuances = calloc(count + 1, sizeof *issuances);
    size_t open_count = 0;

    if (issuances == NULL)
        return fail_memory(error);
    for (size_t i = 0; i < count; i++)
        if (jobs[i].is_open)
            issuances[open_count++] = jobs[i].issuance;

    bool ok = open_count == 0 ||
              issue_all(&issuing->authority, &issuing->issuer, issuances, open_count, issuing->mode, time(NULL), error);
    for (size_t i = 0, j = 0; i < count; i++)
        if (jobs[i].is_open)
            jobs[i].issuance = issuances[j++];
    free(issuances);
    return ok;
}

/* A dry run is one chunk, since it is rolled back and its rows have to meet each other. */
static bool run_chunk(struct batch *batch, struct error *error)
{
    size_t left = batch->source.table->count - batch->done;
    size_t count = is_dry_run(batch) || left < CHUNK_ROWS ? left : CHUNK_ROWS;
    struct job *jobs = calloc(count, sizeof *jobs);

    if (jobs == NULL)
        return fail_memory(error);

    bool ok = prepare_chunk(batch, jobs, &count, error);
    if (is_dry_run(batch))
        progress_spin(&batch->progress);
    ok = ok && issue_chunk(batch, jobs, count, error);
    progress_clear(&batch->progress);
    for (size_t i = 0; ok && i < count; i++) {
        ok = job_report(&batch->source, &jobs[i], error);
        batch->totals[job_result(&jobs[i])]++;
    }
    for (size_t i = 0; i < count; i++)
        job_free(&jobs[i]);
    free(jobs);
    batch->done += count;
    return ok && output_flush(error);
}

static bool run_table(struct issuing *issuing, const struct order_table *table, struct error *error)
{
    struct batch batch = {.source = {.issuing = issuing, .table = table}};
    const size_t *totals = batch.totals;
    bool ok = true;

    print_warnings(&table->warnings);
    print_warnings(&issuing->issuance.warnings);
    progress_begin(&batch.progress, is_dry_run(&batch) ? "Checking" : "Issuing", table->name);
    while (ok && batch.done < table->count)
        ok = run_chunk(&batch, error);
    job_source_free(&batch.source);
    if (!chain_files_sync(&batch.source.files, error) || !ok)
        return false;
    print_message("%s: %zu row%s: %zu %sissued, %zu already issued, %zu refused", table->name, table->count,
                  text_plural(table->count), totals[JOB_ISSUED], is_dry_run(&batch) ? "would be " : "",
                  totals[JOB_EXISTING], totals[JOB_REFUSED]);
    return totals[JOB_REFUSED] == 0 || fail_quietly(error, REASON_REQUEST_INVALID);
}

static bool check_flags(const struct arguments *arguments, struct error *error)
{
    int64_t lifetime;

    if (argument_given(arguments, &flag_chain_out))
        return fail(error, REASON_USAGE, "--out names one file; give the table a column \"out\" instead");
    if (strings_contain(argument_values(arguments, &flag_tn_file), "-") ||
        strings_contain(argument_values(arguments, &flag_csr), "-"))
        return fail(error, REASON_USAGE, "standard input cannot be read again for each row; name a file");
    return argument_duration(arguments, &flag_lifetime, &lifetime, error);
}

bool delegate_batch(const struct arguments *arguments, const char *path, struct error *error)
{
    struct order_table table = {0};
    struct issuing issuing;

    if (!check_flags(arguments, error))
        return false;

    bool ok = issuing_begin(arguments, &issuing, error) && order_table_read(arguments, path, &table, error) &&
              issuing_open_issuer(&issuing, issuer_name_from_argument(arguments, &flag_issuer), error) &&
              store_expect_batch(issuing.authority.store, error) && run_table(&issuing, &table, error);
    order_table_free(&table);
    issuing_end(&issuing);
    return ok;
}
