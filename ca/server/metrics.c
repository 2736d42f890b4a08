#include "ca/server/metrics.h"

#include <inttypes.h>
#include <math.h>

#define REQUESTS "stirca_http_requests_total"
#define DURATION "stirca_http_request_duration_seconds"

static const double bucket_seconds[METRICS_BUCKET_COUNT] = {0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025,
                                                            0.1,    0.25,  1,      2.5,   10,   INFINITY};

void metrics_count_request(struct route_metrics *metrics, unsigned int status, int64_t nanoseconds)
{
    size_t bucket = 0;

    while ((double)nanoseconds / 1e9 > bucket_seconds[bucket])
        bucket++;
    metrics->statuses[status < METRICS_STATUS_COUNT ? status : 0]++;
    metrics->buckets[bucket]++;
    metrics->nanoseconds += (uint64_t)nanoseconds;
}

void metrics_write_family(struct buffer *out, const char *name, const char *type, const char *help)
{
    buffer_printf(out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

void metrics_write_one(struct buffer *out, const char *name, const char *type, const char *help, int64_t value)
{
    metrics_write_family(out, name, type, help);
    buffer_printf(out, "%s %" PRId64 "\n", name, value);
}

static void write_statuses(struct buffer *out, const struct route_metrics *metrics)
{
    for (unsigned int status = 0; status < METRICS_STATUS_COUNT; status++) {
        uint64_t count = metrics->statuses[status];
        if (count > 0)
            buffer_printf(out, REQUESTS "{route=\"%s\",code=\"%u\"} %" PRIu64 "\n", metrics->route, status, count);
    }
}

static void write_durations(struct buffer *out, const struct route_metrics *metrics)
{
    uint64_t total = 0;

    for (size_t i = 0; i < METRICS_BUCKET_COUNT; i++) {
        total += metrics->buckets[i];
        buffer_printf(out, DURATION "_bucket{route=\"%s\",le=\"", metrics->route);
        if (isinf(bucket_seconds[i]))
            buffer_append_text(out, "+Inf");
        else
            buffer_printf(out, "%g", bucket_seconds[i]);
        buffer_printf(out, "\"} %" PRIu64 "\n", total);
    }
    buffer_printf(out, DURATION "_sum{route=\"%s\"} %.6f\n", metrics->route, (double)metrics->nanoseconds / 1e9);
    buffer_printf(out, DURATION "_count{route=\"%s\"} %" PRIu64 "\n", metrics->route, total);
}

void metrics_write_routes(struct buffer *out, const struct route_metrics *routes, size_t count)
{
    metrics_write_family(out, REQUESTS, "counter",
                         "Requests by route and status; 0 is an unfinished or malformed one.");
    for (size_t i = 0; i < count; i++)
        write_statuses(out, &routes[i]);
    metrics_write_family(out, DURATION, "histogram", "From the request line until the answer was ready.");
    for (size_t i = 0; i < count; i++)
        write_durations(out, &routes[i]);
}
