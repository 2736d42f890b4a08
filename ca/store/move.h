/* The steps by which a store moves from a SQLite file into a PostgreSQL database. */
#pragma once

#include "ca/store/log.h"

/* Start from {0}, and end it in every case, which undoes what was not committed. */
struct move {
    struct store *source;
    struct store *target;
    bool is_target_taken; /* by a CA's tables */
    bool is_unsynced;     /* its server has fsync off */
};

/* Connects, and becomes the target's one writer. */
MUST_CHECK bool move_open_target(struct move *move, const struct database *database, struct error *error);

/* Becomes the source's one writer. Of a source that is retired, `retired_at` gets the last entry; else sequence 0. */
MUST_CHECK bool move_open_source(struct move *move, const char *path, struct log_head *retired_at, struct error *error);

/* Replaces whatever CA the target has with a copy of the source, compares the two, and commits the target. */
MUST_CHECK bool move_copy(struct move *move, struct error *error);

/* Commits the source with its tables under other names, so that every process that has it open fails, and says why. */
MUST_CHECK bool move_retire_source(struct move *move, struct error *error);

/* Removes the target's tables again if its log still ends with that entry, and so is the copy, unused. */
MUST_CHECK bool move_undo_copy(struct move *move, const struct log_head *head, struct error *error);

void move_end(struct move *move);
