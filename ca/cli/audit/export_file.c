#include "ca/cli/audit/export_file.h"

#include <inttypes.h>

#include "ca/audit/export.h"
#include "ca/cli/line_stream.h"
#include "ca/cli/progress.h"

static bool read_line(struct export_reading *reading, const struct stream_line *line, struct error *error)
{
    if (line->fault.reason == REASON_NONE)
        return export_read_line(reading, bytes_trim(buffer_bytes(&line->text)), error);
    *error = line->fault;
    return logged_blame("the line is no audit entry", error);
}

bool export_file_read(const char *path, struct audit_reader *reader, struct error *error)
{
    struct export_reading reading = {.reader = reader};
    struct line_stream stream = {0};
    struct stream_line line = {0};
    struct progress progress;
    bool ok = line_stream_open(&stream, path, LIMIT_EXPORT_LINE_SIZE, error);

    progress_begin(&progress, "Checking", stream.name);
    while (ok && (ok = line_stream_next(&stream, &line, error)) && line.exists) {
        ok = read_line(&reading, &line, error) || fail_in(error, "%s, line %" PRIu64, stream.name, line.number);
        progress_update(&progress, line.number, 0);
    }
    progress_clear(&progress);
    ok = ok && (export_read_end(&reading, error) || fail_in(error, "%s", stream.name));
    buffer_free(&line.text);
    line_stream_close(&stream);
    export_reading_free(&reading);
    return ok;
}
