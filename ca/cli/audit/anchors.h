/* The flags that say what a log is checked against. */
#pragma once

#include "ca/audit/reader.h"
#include "ca/cli/flags/ca.h"

extern const struct flag flag_audit_trust;
extern const struct flag flag_earlier;

/* --trust, or else those of the authority, which may be NULL. The caller frees them even on failure. */
MUST_CHECK bool anchors_from_arguments(const struct arguments *arguments, const struct authority *authority,
                                       struct chain *anchors, struct error *error);

/* Checks the export that --earlier names, if any, and gives its last entry. */
MUST_CHECK bool earlier_from_arguments(const struct arguments *arguments, const struct chain *anchors,
                                       struct log_head *earlier, struct error *error);
