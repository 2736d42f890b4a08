/* Writing the report's page. It has no script and fetches nothing, and its size is bounded however large the CA is. */
#pragma once

#include "ca/report/wording.h"

/*
 * Appends markup. Each %s is escaped, so it stays text between tags and in a quoted attribute. The only other
 * conversions are %zu, which gets thousands separators, %.2f and %%.
 */
PRINTF_LIKE(2) void html(struct buffer *out, const char *markup, ...);

/* "Showing 50 of 1,200 holders; ..." unless all were shown. */
void html_write_remainder(struct buffer *out, size_t shown, size_t count, const char *noun);

void html_write_style(struct buffer *out);

/* The sections with pictures. */
void html_write_tree(const struct report *report, struct buffer *out);
void html_write_allocations(const struct report *report, struct buffer *out);
void html_write_timeline(const struct report *report, struct buffer *out);
