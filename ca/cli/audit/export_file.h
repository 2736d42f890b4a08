/* An exported audit log in a file or a pipe, in any Unicode encoding and with any line ends. */
#pragma once

#include "ca/audit/reader.h"

/*
 * Streams the whole export through a new reader, which the caller frees even on failure:
 *     struct audit_reader reader = {.anchors = &anchors, .visitor = {.entry = replay, .context = &work}};
 * True means that it is complete, and sealed under those anchors. Messages name the file and the line.
 */
MUST_CHECK bool export_file_read(const char *path, struct audit_reader *reader, struct error *error);
