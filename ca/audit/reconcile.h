/* Holding a store against its own audit log. */
#pragma once

#include "ca/audit/reader.h"

/*
 * Reads the whole log through a new reader, and fails with REASON_LOG_BROKEN at the first fault in it, or the first
 * thing that only one of the log and the store has. Call it within a transaction. The reader's visitor sees the
 * entries.
 */
MUST_CHECK bool audit_reconcile(struct audit_reader *reader, struct store *store, struct error *error);
