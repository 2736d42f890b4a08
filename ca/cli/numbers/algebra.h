/* What `tnlist union`, `intersect` and `diff` share. */
#pragma once

#include "ca/cli/numbers/operand.h"

extern const struct flag flag_list_out;

#define LIST_ALGEBRA_FLAGS &flag_list_out, LIST_OPERAND_FLAGS
#define LIST_ALGEBRA_HELP                                                                                              \
    "A LIST is a certificate, a DER list or any file that --tn-file reads. The result is printed an entry a line, "    \
    "unless --out is given. A service provider code is compared as a code, not as the numbers that it stands for."

/* Combines the operands from left to right, and prints or writes the result. */
MUST_CHECK bool list_algebra_run(const struct arguments *arguments, enum tn_operation operation, struct error *error);
