/* The lines of an export: each entry as the store has it, after the attachments that it is the first to name. */
#pragma once

#include "ca/audit/reader.h"
#include "tnlist/base/limits.h"

#define EXPORT_PART_SIZE (48 * KIB)

/* Fills an empty buffer with the line for the part of an attachment that begins at `offset`. */
void export_write_part(struct buffer *line, const char *sha256, size_t size, size_t offset, struct bytes part);

/* Start from {.reader = ...}. ca/cli/audit/export_file.h feeds it from a file. */
struct export_reading {
    struct audit_reader *reader;
    struct buffer content;   /* of an attachment whose last part has not come yet */
    struct strings attached; /* since the last entry */
    bool is_closed;
};

/* Checks the next line, and calls the reader's visitor. The last entry is visited as the store has it. */
MUST_CHECK bool export_read_line(struct export_reading *reading, struct bytes line, struct error *error);

/* Only once this passes is anything that was visited known to be true and complete. */
MUST_CHECK bool export_read_end(const struct export_reading *reading, struct error *error);

void export_reading_free(struct export_reading *reading);
