/* What a verifier and a signer both stand on: their options, and a fetcher and a trust for the running process. */
#pragma once

#include <stdatomic.h>

#include "delegate/library/options.h"
#include "delegate/verify/setup.h"
#include "tnlist/import/dialling.h"

/* Their locks and threads belong to the first process that uses them, and do not survive a fork. */
struct caches {
    struct fetcher *fetcher;
    struct trust *trust;
    atomic_uint process; /* 0 until then */
};

/* Start from {0}. */
struct context {
    stirca_options *options; /* a copy, which the next two point into */
    struct setup setup;
    struct dialling dialling;
    struct current *current; /* apart, since it changes while threads share the context as const */
};

/* Reads the files. The caller closes the context even on failure. */
MUST_CHECK bool context_open(struct context *context, const stirca_options *options, enum option_user user,
                             struct error *error);

/* Gives this process's caches, which last as long as the context. Any thread may call it. */
MUST_CHECK bool context_caches(const struct context *context, const struct caches **caches, struct error *error);

void context_close(struct context *context);
