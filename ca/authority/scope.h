/* May an issuer hand out this scope? The questions that issuing and porting both ask, within their transaction. */
#pragma once

#include "ca/authority/issuer.h"

/*
 * The scope must lie within every list on the issuer's path (RFC 9060 section 4). Numbers under an SPC are judged by
 * its inventory. Only where there is none can `vouch`, the operator's word or NULL, stand in; `vouched` says if it did.
 * The cost follows the scope, not the ancestors' lists.
 */
MUST_CHECK bool scope_check_encompassed(struct authority *authority, const struct issuer *issuer,
                                        const struct tn_list *scope, const char *vouch, bool *vouched,
                                        struct error *error);

/* Fails with REASON_NUMBER_HELD if a number is live with another holder under any generation of the issuer. */
MUST_CHECK bool scope_check_unheld(struct authority *authority, const struct issuer *issuer,
                                   const struct tn_set *numbers, const char *holder, int64_t now, struct error *error);
