/* Copying a whole store from one engine to another, for the files of this folder. */
#pragma once

#include "ca/store/store.h"

/* Makes the tables in `target`, fills them, and reads both sides again to compare. Each is within a transaction. */
MUST_CHECK bool copy_store(struct store *source, struct store *target, struct error *error);
