/* One XML part of a workbook's archive, streamed to handlers. It is never unpacked whole. */
#pragma once

#include <zip.h>

#include "tnlist/import/table.h"

struct archive {
    zip_t *zip;
    const char *name;
    uint64_t allowance; /* how many more bytes may be unpacked */
    const struct table_options *options;
};

/* Names come without their namespace prefix. A handler may be NULL; one that returns false ends the reading. */
struct xml_handlers {
    bool (*start)(void *context, const char *name, const char **attributes, struct error *error);
    bool (*text)(void *context, struct bytes text, struct error *error);
    bool (*end)(void *context, const char *name, struct error *error);
};

/* The archive points into `content`. The caller closes it even on failure. */
MUST_CHECK bool archive_open(struct archive *archive, struct bytes content, struct error *error);
bool archive_has(const struct archive *archive, const char *part);
void archive_close(struct archive *archive);

/* Counts bytes against the allowance, as reading a part does. */
MUST_CHECK bool archive_spend(struct archive *archive, uint64_t size, struct error *error);

MUST_CHECK bool xml_part_read(struct archive *archive, const char *part, const struct xml_handlers *handlers,
                              void *context, struct error *error);

/* "" when it is absent. */
const char *xml_attribute(const char **attributes, const char *name);

#define fail_damaged(error, archive, what)                                                                             \
    fail(error, REASON_INPUT_INVALID, "%s is a damaged workbook (%s); save it again, or as CSV", (archive)->name, what)
