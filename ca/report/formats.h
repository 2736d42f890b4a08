/* A report for people, programs, spreadsheets and browsers. In each, what others chose stays mere text. */
#pragma once

#include "ca/report/report.h"

/* Each fills an empty buffer, for the caller to check. */
void report_write_text(const struct report *report, struct buffer *out);
void report_write_json(const struct report *report, struct buffer *out); /* without a line end */
void report_write_csv(const struct report *report, struct buffer *out);
void report_write_html(const struct report *report, struct buffer *out);
