/* Nonces against replay (RFC 8555 section 6.5). Giving one out stores nothing; spending it does. */
#pragma once

#include "ca/store/store.h"
#include "tnlist/base/buffer.h"

/* Within a write transaction, before a directory opens. */
MUST_CHECK bool nonce_prepare(struct store *store, struct error *error);

/* Appends a new one, as base64url. */
MUST_CHECK bool nonce_issue(struct store *store, int64_t now, struct buffer *nonce, struct error *error);

/* In a transaction of its own. `was_good` is false for one that is not ours, has expired or has been spent. */
MUST_CHECK bool nonce_spend(struct store *store, const char *nonce, int64_t now, bool *was_good, struct error *error);
