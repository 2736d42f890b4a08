/* The claims that a user gives, on their way into a sign_request. Giving one twice is REASON_USAGE. */
#pragma once

#include "delegate/sign/sign.h"
#include "policy/rcd/brand.h"

/* Takes over the value, which is NULL for JSON's null. */
MUST_CHECK bool given_claim(struct json_object *claims, const char *name, struct json_object *value,
                            struct error *error);

MUST_CHECK bool given_text_claim(struct json_object *claims, const char *name, struct bytes text, struct error *error);
MUST_CHECK bool given_json_claim(struct json_object *claims, const char *name, struct bytes json, struct error *error);

/* brand_for_signing, with linked content from the fetcher. The caller frees the brand even on failure. */
MUST_CHECK bool brand_fetch(struct json_object *rcd, const struct constraints *constraints, struct fetcher *fetcher,
                            enum rcd_algorithm digest, struct brand *brand, struct strings *warnings,
                            struct error *error);

/*
 * Adds "rcd" to the request's claims, with the "rcdi" of brand_fetch unless one was given already or the
 * certificate or the compact form rules it out. The caller still releases `rcd`.
 */
MUST_CHECK bool given_brand(const struct signer *signer, struct json_object *rcd, enum rcd_algorithm digest,
                            struct sign_request *request, struct strings *warnings, struct error *error);
