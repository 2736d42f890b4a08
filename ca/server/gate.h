/* Which connections a server takes, how often each client may ask, and how long it may dawdle. Thread-safe. */
#pragma once

#include <stdatomic.h>
#include <sys/queue.h>

#include "ca/server/clock.h"
#include "ca/server/listener.h"

/* So many connections past a limit are kept just long enough to be told so. Further ones are closed at once. */
#define GATE_MOST_EXCESS 128

/* A client is an IPv4 address or an IPv6 /64. Zero is no limit. */
struct client_limits {
    uint64_t connections;
    uint64_t requests_per_second;
};

struct gate_limits {
    uint64_t connections;
    int64_t idle_seconds;
    struct client_limits remote;
    struct client_limits loopback;
};

struct gate;

/* One connection. Start from {0}. It must not move between entering and leaving. */
struct visit {
    int descriptor;
    bool is_loopback;
    bool is_excess;

    LIST_ENTRY(visit) link;
    struct client *client;
    _Atomic int64_t deadline;
    atomic_bool is_sending;
    uint64_t bytes_delivered;
    int64_t swept_stage; /* known by its deadline */
    uint64_t sweeps_in_stage;
};

enum visit_stage {
    VISIT_RECEIVING, /* a handshake with a head, or a body: all of it is due within the idle time */
    VISIT_WORKING,   /* the server's turn */
    VISIT_SENDING,   /* the client has to keep reading at a useful rate */
};

/* Starts the thread that cuts off late connections. NULL if it cannot. */
struct gate *gate_new(struct gate_limits limits);

/* False means that the connection is to be closed, and has not entered. It leaves before its socket is closed. */
MUST_CHECK bool gate_enter(struct gate *gate, struct visit *visit, int descriptor, const struct sockaddr *peer);
void gate_leave(struct gate *gate, struct visit *visit);

void gate_begin_stage(const struct gate *gate, struct visit *visit, enum visit_stage stage);

/* Counts a request against its client's rate. A second's worth may come at once. */
bool gate_admits_request(const struct gate *gate, const struct visit *visit);

struct gate_counts {
    uint64_t open;
    uint64_t refused;
    uint64_t timed_out;
};

struct gate_counts gate_count(struct gate *gate);

/* After every visit has left. NULL is fine. */
void gate_free(struct gate *gate);
