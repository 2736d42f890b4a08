/* One row of a batch, from its cells to its result. */
#pragma once

#include "ca/cli/batch/chain_files.h"
#include "ca/cli/batch/order_table.h"
#include "ca/cli/issue/issuing.h"
#include "tnlist/base/notes.h"

enum job_result {
    JOB_ISSUED, /* or would be */
    JOB_EXISTING,
    JOB_REFUSED,
    JOB_RESULT_COUNT
};

/* Start from {0} with its row. It must not move, and may borrow from an earlier job, so free them together. */
struct job {
    const struct order_row *row;
    struct arguments arguments;
    struct order_parts parts;
    char order_key[SHA256_TEXT_SIZE];
    struct issuance issuance;
    bool is_open; /* so its issuance is for issue_all; otherwise it has been filled before, or could not be read */
};

/* What the rows of a table share. */
struct job_source {
    struct issuing *issuing;
    const struct order_table *table;
    struct chain_files files;
    struct notes claims; /* the order keys and output files taken so far, each with its row's line */
};

/* Makes the order of `jobs[index]`. A fault of that row becomes its refusal; only a graver one fails. */
MUST_CHECK bool job_prepare(struct job_source *source, struct job *jobs, size_t index, int64_t now,
                            struct error *error);

/* Writes the chain where the row says, unless it is there already, and prints the result. */
MUST_CHECK bool job_report(struct job_source *source, const struct job *job, struct error *error);

enum job_result job_result(const struct job *job);
void job_free(struct job *job);
void job_source_free(struct job_source *source);
