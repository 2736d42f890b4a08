/* Counting requests, and writing Prometheus's text format. Every label comes from the program, none from a client. */
#pragma once

#include <stdatomic.h>

#include "tnlist/base/buffer.h"

#define METRICS_CONTENT_TYPE "text/plain; version=0.0.4; charset=utf-8"
#define METRICS_STATUS_COUNT 600
#define METRICS_BUCKET_COUNT 12

/* Start from {0}, with the route. Threads may share one. */
struct route_metrics {
    const char *route;
    _Atomic uint64_t statuses[METRICS_STATUS_COUNT]; /* 0 is a request that the routes never answered */
    _Atomic uint64_t buckets[METRICS_BUCKET_COUNT];
    _Atomic uint64_t nanoseconds;
};

void metrics_count_request(struct route_metrics *metrics, unsigned int status, int64_t nanoseconds);
void metrics_write_routes(struct buffer *out, const struct route_metrics *routes, size_t count);

/* The two comment lines that open a family of samples. `type` is "counter", "gauge" or "histogram". */
void metrics_write_family(struct buffer *out, const char *name, const char *type, const char *help);

/* A family of one sample, without labels. */
void metrics_write_one(struct buffer *out, const char *name, const char *type, const char *help, int64_t value);
