/* Linting all that a bundle holds, in order and in constant memory. */
#pragma once

#include "policy/bundle.h"
#include "policy/lint/lint.h"

/* It lasts as long as the call that it is given to. */
struct lint_result {
    enum object_kind kind;
    size_t position; /* among those linted, from 1 */
    struct bytes der;
    const struct name *name; /* its subject, or a CRL's issuer; NULL if it has none or is unreadable */
    const struct lint_findings *findings;
};

struct lint_sink {
    bool (*take)(void *context, const struct lint_result *result, struct error *error);
    void *context;
};

/*
 * Gives the sink a result for each certificate, request, CRL and TN list, damaged or not, and passes over keys and
 * the like. Certificates that look like one path are judged as a chain, and so are any few if `is_chain`. Fails with
 * REASON_INPUT_INVALID if there is nothing to lint.
 */
MUST_CHECK bool lint_bundle(struct bundle *bundle, enum lint_profile profile, bool is_chain,
                            const struct lint_sink *sink, struct error *error);
