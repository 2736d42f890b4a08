/* Importing an issuer: a CA certificate that was issued elsewhere, its key, and the certificates above it. */
#pragma once

#include "ca/hierarchy/enrol.h"

/*
 * `certificates` hold the key's certificate and those above it, in any order; the root may be left out. A key file
 * is copied into the folder; a key in a token stays there. `adopted` is as `created` of enrol_issuer. A refusal is
 * logged.
 */
MUST_CHECK bool adopt_issuer(struct authority *authority, const struct enrolment *enrolment,
                             const struct chain *certificates, int64_t now, struct issuer *adopted,
                             struct strings *warnings, struct error *error);
