/* What is known of a call from whatever an operator has: a token, an Identity value or header, or a SIP request. */
#pragma once

#include "delegate/sip/message.h"
#include "tnlist/base/strings.h"
#include "tnlist/import/dialling.h"

enum call_form {
    CALL_UNKNOWN,
    CALL_TOKEN,
    CALL_IDENTITY_VALUE,   /* a token with parameters */
    CALL_IDENTITY_HEADERS, /* header fields without a request line */
    CALL_SIP_REQUEST,
};

/* Start from {0}. Parties are canonical (party.h). What only SIP can tell is empty without it. */
struct call {
    struct dialling dialling; /* set before reading, where the signalling has national numbers */
    enum call_form form;
    struct strings identities; /* the value of each Identity header, for identity_parse */

    struct sip_message message; /* points into the text that was read */
    char *from;
    char *asserted;      /* P-Asserted-Identity: its first number, or else its first URI */
    char *also_asserted; /* its other value */
    char *to;
    char *target;                  /* the Request-URI */
    struct buffer display_name;    /* of From */
    struct strings asserted_names; /* the display names in P-Asserted-Identity */
    struct buffer call_reason;     /* of Call-Info (RFC 9796 section 6) */
    struct strings fingerprints;   /* "ALGORITHM HEX" for each in the SDP, sorted as "mky" is */
    struct strings priorities;     /* the r-values of Resource-Priority */
};

/* Tells by the look of UTF-8 text, without parsing it. A certificate, JSON or prose is CALL_UNKNOWN. */
enum call_form call_recognize(struct bytes text);

/*
 * `text` is UTF-8 but for a SIP body, and outlives the call. Fails with REASON_IDENTITY_MALFORMED; having no Identity
 * header is no failure. The caller frees the result even on failure.
 */
MUST_CHECK bool call_read(struct bytes text, struct call *call, struct error *error);

/* P-Asserted-Identity where there is one, else From, or the other way round; NULL if there is neither. */
const char *call_caller(const struct call *call, bool prefer_from);

void call_free(struct call *call);
