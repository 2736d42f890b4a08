/* What remains of a request: its share of the metrics, and its line in the log. */
#include <string.h>
#include <time.h>

#include "ca/server/connection.h"
#include "tnlist/base/encoding.h"
#include "tnlist/base/timestamp.h"

static bool is_plain(uint8_t byte)
{
    return byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\';
}

/* Nothing in the text can end its field or its line. */
static void append_field(struct buffer *line, const char *name, const char *text)
{
    struct bytes rest = bytes_of(text);

    if (rest.size == 0)
        return;
    buffer_append_text(line, name);
    buffer_append_text(line, "=\"");
    while (rest.size > 0) {
        size_t plain = 0;
        while (plain < rest.size && is_plain(rest.data[plain]))
            plain++;
        buffer_append(line, bytes_take(rest, plain));
        if (plain < rest.size) {
            buffer_append_byte(line, '%');
            hex_encode(line, (struct bytes){rest.data + plain, 1});
        }
        rest = bytes_skip(rest, plain + 1);
    }
    buffer_append_byte(line, '"');
}

/* printf would be a tenth of the cost of serving a chain. */
static void append_number(struct buffer *line, const char *before, uint64_t number)
{
    uint8_t digits[sizeof "18446744073709551615"];
    size_t start = sizeof digits;

    do
        digits[--start] = (uint8_t)('0' + number % 10);
    while ((number /= 10) > 0);
    buffer_append_text(line, before);
    buffer_append(line, (struct bytes){digits + start, sizeof digits - start});
}

static const char *current_time(void)
{
    static _Thread_local int64_t second;
    static _Thread_local char text[TIMESTAMP_TEXT_SIZE];
    int64_t now = time(NULL);

    if (now != second)
        timestamp_format(now, text);
    second = now;
    return text;
}

static void write_log_line(const struct connection *connection, int64_t nanoseconds)
{
    const struct http_exchange *exchange = &connection->exchange;
    uint64_t tenths = (uint64_t)((nanoseconds * 10 + NANOSECONDS_PER_MILLISECOND / 2) / NANOSECONDS_PER_MILLISECOND);
    struct buffer line = {0};

    buffer_append_text(&line, "time=");
    buffer_append_text(&line, current_time());
    buffer_append_text(&line, " client=");
    buffer_append_text(&line, connection->peer);
    append_field(&line, " method", exchange->logged_method);
    append_field(&line, " path", exchange->logged_path);
    append_number(&line, " status=", exchange->request.status);
    append_number(&line, " ms=", tenths / 10);
    append_number(&line, ".", tenths % 10);
    append_field(&line, " id", exchange->request.id);
    append_field(&line, " note", exchange->request.note);
    connection->server->options->log(line.failed ? "a log line was lost for lack of memory" : buffer_text(&line));
    buffer_free(&line);
}

void http_exchange_record(struct connection *connection)
{
    struct http_exchange *exchange = &connection->exchange;
    const struct http_options *options = connection->server->options;

    if (exchange->is_recorded)
        return;
    exchange->is_recorded = true;

    size_t index = exchange->route != NULL ? (size_t)(exchange->route - options->routes) : options->route_count;
    int64_t nanoseconds = server_clock() - exchange->request.started;
    metrics_count_request(&connection->server->metrics[index], exchange->request.status, nanoseconds);
    if (options->logs_requests)
        write_log_line(connection, nanoseconds);
}
