/* The signatures of a checkpoint. Each is the last member of its line, and covers the line as it is without it. */
#pragma once

#include "delegate/key/key.h"
#include "policy/x509/chain.h"

#define CHECKPOINT_ACTION "checkpoint"
#define SEAL_OF_ENTRY "signature"

/* Only an export's last line has it, and the store never does. So no part of an export passes for a whole one. */
#define SEAL_OF_EXPORT "export_signature"

/* Adds the member to a whole JSON object. */
MUST_CHECK bool seal_add(struct buffer *line, const char *member, const struct private_key *key, struct error *error);

/* Start from {0}. */
struct seal {
    struct buffer content; /* the line without the member; empty if the line does not end in it */
    struct buffer signature;
};

MUST_CHECK bool seal_split(struct bytes line, const char *member, struct seal *seal, struct error *error);

/* Both fail with REASON_LOG_BROKEN. */
MUST_CHECK bool seal_verify(const struct seal *seal, const struct certificate *sealer, struct error *error);

/* Is it an audit certificate that is one of the anchors, or was signed directly by one? */
MUST_CHECK bool seal_check_sealer(const struct certificate *sealer, const struct chain *anchors, struct error *error);

void seal_free(struct seal *seal);
