/* Signing with the first credential of a wallet that may sign the call. */
#pragma once

#include "ca/api/wallet.h"

/*
 * The caller is a number. Certificates are judged at `now` as well as at the request's time. "rcdi" is added to an
 * "rcd" without one. A credential with an unavailable TN list is the last resort, for the numbers last seen in it.
 *
 * When none fits, it fails with REASON_NUMBER_NOT_AUTHORIZED and says what barred those that came close. The caller
 * frees the result even on failure; `*chosen` lasts as long as the wallet.
 */
MUST_CHECK bool choose_and_sign(const struct wallet *wallet, const struct sign_request *request, int64_t now,
                                struct signed_call *result, const struct wallet_entry **chosen, struct error *error);
