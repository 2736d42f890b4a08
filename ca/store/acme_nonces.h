/* The store's ACME nonces: the key that marks them as ours, and those that have been spent. */
#pragma once

#include "ca/store/store.h"
#include "tnlist/base/buffer.h"

/* Keeps the key, unless there is one already. */
MUST_CHECK bool acme_nonces_start(struct store *store, struct bytes mac_key, struct error *error);

/* Appends the key. No nonce from `horizon` or before is good. */
MUST_CHECK bool acme_nonces_read_key(struct store *store, struct buffer *mac_key, int64_t *horizon,
                                     struct error *error);

/* `was_fresh` is false for a nonce that has been spent before, or is from before the horizon. */
MUST_CHECK bool acme_nonces_spend(struct store *store, int64_t issued_at, const char *nonce, bool *was_fresh,
                                  struct error *error);

/* Forgets those up to `until`, and any beyond the newest `most`, by moving the horizon past them. */
MUST_CHECK bool acme_nonces_sweep(struct store *store, int64_t until, int64_t most, struct error *error);
