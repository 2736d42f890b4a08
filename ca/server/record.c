/* What remains of a request: its share of the metrics, and its line in the log. */
#include <time.h>

#include "ca/server/connection.h"
#include "tnlist/base/encoding.h"
#include "tnlist/base/timestamp.h"

/* Nothing in the text can end its field or its line. */
static void append_field(struct buffer *line, const char *name, const char *text)
{
    if (*text == '\0')
        return;
    buffer_append_text(line, name);
    buffer_append_text(line, "=\"");
    for (const uint8_t *byte = (const uint8_t *)text; *byte != '\0'; byte++) {
        if (*byte >= ' ' && *byte <= '~' && *byte != '"' && *byte != '\\') {
            buffer_append_byte(line, *byte);
        } else {
            buffer_append_byte(line, '%');
            hex_encode(line, (struct bytes){byte, 1});
        }
    }
    buffer_append_byte(line, '"');
}

static void write_log_line(const struct connection *connection, int64_t nanoseconds)
{
    const struct exchange *exchange = &connection->exchange;
    struct buffer line = {0};
    char now[TIMESTAMP_TEXT_SIZE];

    buffer_printf(&line, "time=%s client=%s", timestamp_format(time(NULL), now), connection->peer);
    append_field(&line, " method", exchange->logged_method);
    append_field(&line, " path", exchange->logged_path);
    buffer_printf(&line, " status=%u ms=%.1f", exchange->request.status,
                  (double)nanoseconds / NANOSECONDS_PER_MILLISECOND);
    append_field(&line, " id", exchange->request.id);
    append_field(&line, " note", exchange->request.note);
    connection->server->options->log(line.failed ? "a log line was lost for lack of memory" : buffer_text(&line));
    buffer_free(&line);
}

void exchange_record(struct connection *connection)
{
    struct exchange *exchange = &connection->exchange;
    const struct http_options *options = connection->server->options;

    if (exchange->is_recorded)
        return;
    exchange->is_recorded = true;

    size_t index = exchange->route != NULL ? (size_t)(exchange->route - options->routes) : options->route_count;
    int64_t nanoseconds = gate_clock() - exchange->started;
    metrics_count_request(&connection->server->metrics[index], exchange->request.status, nanoseconds);
    if (options->logs_requests)
        write_log_line(connection, nanoseconds);
}
