/* From an order to a certificate's fields: what each profile writes. No I/O but random bytes. */
#pragma once

#include "ca/authority/issuer.h"
#include "ca/issue/blueprint.h"
#include "ca/issue/order.h"
#include "policy/subject.h"

#define SERIAL_SIZE 16

/* A certificate starts this long before it is issued, for verifiers whose clocks are behind. */
#define BACKDATE_SECONDS 60

/* Start from {0}. The blueprint points into the draft, the order and the issuer, so none of them may move. */
struct draft {
    struct blueprint blueprint;
    enum lint_profile profile; /* whose rules it must pass */
    struct subject subject;
    uint8_t serial[SERIAL_SIZE];
    uint8_t key_id[KEY_IDENTIFIER_SIZE];
    struct buffer name;
    struct buffer crl_issuer;
    struct buffer tn_list;
    char serial_text[SERIAL_TEXT_SIZE];
    char x5u[URL_SIZE];
    char tn_list_url[URL_SIZE];
    char crl_url[URL_SIZE];
    char ocsp_url[URL_SIZE];
};

/* Positive, and as long as its 126 random bits allow. */
MUST_CHECK bool serial_generate(uint8_t serial[SERIAL_SIZE], struct error *error);

/* The profile whose rules this order's certificate follows. Delegation is outside `shaken`, even under a SHAKEN CA. */
enum lint_profile draft_profile(const struct configuration *configuration, const struct issuer *issuer,
                                const struct order *order);

/* The caller frees the draft even on failure. */
MUST_CHECK bool draft_make(const struct configuration *configuration, const struct issuer *issuer,
                           const struct order *order, int64_t now, struct draft *draft, struct strings *warnings,
                           struct error *error);

void draft_free(struct draft *draft);
