/* A certificate's subject. The order lends the organisation and country; the profile writes the rest. */
#pragma once

#include "ca/authority/issuer.h"
#include "ca/issue/order.h"
#include "policy/subject.h"

/* What neither the order nor its request gives comes, for a certificate of the CA's own, from the issuer. */
MUST_CHECK bool naming_choose(const struct issuer *issuer, const struct order *order, enum lint_profile profile,
                              const uint8_t key_id[KEY_IDENTIFIER_SIZE], struct subject *subject, struct error *error);
