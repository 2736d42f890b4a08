/* `verify --batch`: a call a line, on several threads, with the results in the order of the lines. */
#pragma once

#include "delegate/verify/verify.h"

struct batch_options {
    const char *path;
    struct verify_request request; /* for every line, but for its text */
    bool follows_clock;            /* each line is judged when it is read, and not at the request's time */
    bool json;
    size_t jobs;
};

/* Prints a line for each. If any call is invalid it fails quietly, with that call's reason. */
MUST_CHECK bool verify_batch(const struct verifier *verifier, const struct batch_options *options, struct error *error);
