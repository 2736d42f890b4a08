/* An issuer's current CRL, as the commands report it. */
#pragma once

#include "ca/cli/flags/ca.h"

/* Writes the CRL to `path` unless that is NULL, and prints its number and dates unless the path is "-". */
MUST_CHECK bool crl_report(const struct arguments *arguments, struct authority *authority, const struct issuer *issuer,
                           const char *path, struct error *error);
