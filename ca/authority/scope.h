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

/* Both ask about one certificate on the issuer's path, which has a TN list. */
MUST_CHECK bool scope_ancestor_has_spc(struct authority *authority, const struct issuer *issuer, size_t index,
                                       const char *spc, bool *has_spc, struct error *error);

/*
 * Fills an empty list with what that certificate neither lists nor has in an inventory. The numbers are undecided if
 * it has an SPC without an inventory, which might cover them.
 */
MUST_CHECK bool scope_find_uncovered(struct authority *authority, const struct issuer *issuer, size_t index,
                                     const struct tn_list *scope, struct tn_list *uncovered, bool *is_undecided,
                                     struct error *error);

/* Fails with REASON_NUMBER_HELD if a number is live with another holder under any generation of the issuer. */
MUST_CHECK bool scope_check_unheld(struct authority *authority, const struct issuer *issuer,
                                   const struct tn_set *numbers, const char *holder, int64_t now, struct error *error);
