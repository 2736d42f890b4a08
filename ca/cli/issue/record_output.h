/* A certificate's record, as every command prints it. */
#pragma once

#include "ca/store/records.h"

/* The members of its JSON object. */
void record_write_json(const struct record *record, int64_t now, struct buffer *json);

/* That object alone, as a line. */
MUST_CHECK bool record_print_json(const struct record *record, int64_t now, struct error *error);

/* A table: the heading, then a line for each record. */
void record_print_heading(void);
void record_print_line(const struct record *record, int64_t now);
