/* Verifying, for the targets whose input reaches a verifier. */
#pragma once

#include "delegate/verify/verify.h"

/* It trusts the seeds' CA, and has the files of the scratch folder in place of a network. */
struct verifier offline_verifier(void);

/* Verifies, reports and inspects the text as the program would. True for a valid call. */
bool try_call(const struct verifier *verifier, struct bytes text);

/* Judges a chain alone, on a trust of its own, with one more CRL if that is not NULL. */
bool try_chain(struct bytes chain, const char *crl_path);
