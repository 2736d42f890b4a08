/* The last look before a real signature: a copy, signed with a throwaway key, is read back, compared and linted. */
#pragma once

#include "ca/issue/draft.h"

/* Appends the copy of `content`, the TBSCertificate. Nothing that fails here may be signed. */
MUST_CHECK bool rehearse(struct bytes content, const struct draft *draft, const struct order *order,
                         const struct issuer *issuer, const struct private_key *throwaway, struct buffer *copy,
                         struct error *error);
