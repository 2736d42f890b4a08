/* The phrases that the formats for people share. Each returns `out`. */
#pragma once

#include "ca/report/report.h"

#define PHRASE_SIZE 160

/* "1,234,567" */
const char *phrase_count(uint64_t count, char out[PHRASE_SIZE]);

/* "1 holder", "1,200 holders" */
const char *phrase_quantity(uint64_t count, const char *noun, char out[PHRASE_SIZE]);

/* "2030-01-31" */
const char *phrase_date(int64_t time, char out[PHRASE_SIZE]);

/* "No findings", "3 findings: 1 error and 2 warnings" */
const char *phrase_verdict(const struct report *report, char out[PHRASE_SIZE]);

/* "passed", "2 findings", "not checked" */
const char *phrase_outcome(const struct report *report, enum report_check check, char out[PHRASE_SIZE]);

/* "12 entries, sealed to entry 10 at ..." */
const char *phrase_log(const struct report *report, char out[PHRASE_SIZE]);

/* "500 of 10,000 numbers handed out (5.0%), to 2 holders" */
const char *phrase_allocation(const struct allocation *allocation, char out[PHRASE_SIZE]);

/* How many remarks from that one on have its rule and severity. */
size_t remarks_alike(const struct report *report, size_t first);
