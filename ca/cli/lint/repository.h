/* Linting a URL: the server's answer, and then what it holds. */
#pragma once

#include "ca/cli/lint/lint_output.h"
#include "delegate/fetch/fetcher.h"

/* A URL that may not or cannot be fetched is a finding, not a failure. */
MUST_CHECK bool lint_url(const char *url, struct fetcher *fetcher, enum lint_profile profile, int64_t now,
                         struct lint_report *report, struct error *error);
