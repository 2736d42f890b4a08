#include "ca/server/gate.h"

#include <linux/tcp.h>
#include <netinet/in.h>
#include <poll.h>
#include <pthread.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

#define NEVER INT64_MAX
#define EXCESS_NANOSECONDS (2 * NANOSECONDS_PER_SECOND)
#define SWEEP_NANOSECONDS (250 * NANOSECONDS_PER_MILLISECOND)

enum {
    NETWORK_SIZE = 8,
    SLOWEST_BYTES_PER_SECOND = 8192,
};

struct client {
    uint8_t key[1 + NETWORK_SIZE]; /* the size of the address, and its beginning */
    LIST_ENTRY(client) link;
    uint64_t visits;
    uint64_t admitted;
    _Atomic int64_t paid_until; /* each request costs a share of a second, and may run a second into debt */
};

struct gate {
    struct gate_limits limits;
    pthread_t watchman;
    pthread_mutex_t lock; /* for all below, and for the counts of each client */
    pthread_cond_t closing;
    bool is_closing;
    LIST_HEAD(, visit) visits;
    LIST_HEAD(, client) clients;
    void *client_tree;
    uint64_t excess;
    struct gate_counts counts;
};

static int compare_clients(const void *left, const void *right)
{
    return memcmp(((const struct client *)left)->key, ((const struct client *)right)->key, 1 + NETWORK_SIZE);
}

static struct client *find_client(struct gate *gate, const struct sockaddr *peer)
{
    struct bytes network = bytes_take(socket_address_bytes(peer), NETWORK_SIZE);
    struct client *fresh = calloc(1, sizeof *fresh);

    if (fresh == NULL)
        return NULL;
    fresh->key[0] = (uint8_t)network.size;
    memcpy(fresh->key + 1, network.data, network.size);

    struct client **found = tsearch(fresh, &gate->client_tree, compare_clients);
    if (found != NULL && *found == fresh)
        LIST_INSERT_HEAD(&gate->clients, fresh, link);
    else
        free(fresh);
    return found != NULL ? *found : NULL;
}

/* A client that is gone is remembered while it is in debt, or connecting anew would lift its rate limit. */
static void forget_clients(struct gate *gate, int64_t now)
{
    struct client *next;

    for (struct client *client = LIST_FIRST(&gate->clients); client != NULL; client = next) {
        next = LIST_NEXT(client, link);
        if (client->visits == 0 && client->paid_until <= now) {
            LIST_REMOVE(client, link);
            tdelete(client, &gate->client_tree, compare_clients);
            free(client);
        }
    }
}

/* Has the client taken enough since this was last asked? */
static bool keeps_reading(const struct gate *gate, struct visit *visit)
{
    struct tcp_info info = {0};
    uint64_t before = visit->bytes_delivered;

    if (getsockopt(visit->descriptor, IPPROTO_TCP, TCP_INFO, &info, &(socklen_t){sizeof info}) != 0)
        return false;
    visit->bytes_delivered = info.tcpi_bytes_acked;
    return visit->bytes_delivered - before >= (uint64_t)gate->limits.idle_seconds * SLOWEST_BYTES_PER_SECOND;
}

/* The exchange loses to a connection that has moved on meanwhile. */
static void cut_off_if_late(struct gate *gate, struct visit *visit, int64_t now)
{
    int64_t deadline = visit->deadline;

    if (deadline > now)
        return;

    bool is_spared = visit->is_sending && keeps_reading(gate, visit);
    int64_t next = is_spared ? now + gate->limits.idle_seconds * NANOSECONDS_PER_SECOND : NEVER;
    if (atomic_compare_exchange_strong(&visit->deadline, &deadline, next) && !is_spared) {
        gate->counts.timed_out++;
        shutdown(visit->descriptor, SHUT_RDWR);
    }
}

/* libmicrohttpd's loop misses a hang-up that comes with the client's last bytes, until the socket stirs again. */
static void point_out_hang_up(struct visit *visit)
{
    struct pollfd peer = {.fd = visit->descriptor, .events = POLLRDHUP};
    int64_t stage = visit->deadline;

    visit->sweeps_in_stage = stage == visit->swept_stage ? visit->sweeps_in_stage + 1 : 0;
    visit->swept_stage = stage;
    if (visit->sweeps_in_stage == 1 && poll(&peer, 1, 0) > 0)
        shutdown(visit->descriptor, SHUT_RD);
}

static void *watch(void *context)
{
    struct gate *gate = context;

    pthread_mutex_lock(&gate->lock);
    while (!gate->is_closing) {
        int64_t now = server_clock();
        for (struct visit *visit = LIST_FIRST(&gate->visits); visit != NULL; visit = LIST_NEXT(visit, link)) {
            cut_off_if_late(gate, visit, now);
            point_out_hang_up(visit);
        }
        forget_clients(gate, now);
        server_wait(&gate->closing, &gate->lock, now + SWEEP_NANOSECONDS);
    }
    pthread_mutex_unlock(&gate->lock);
    return NULL;
}

struct gate *gate_new(struct gate_limits limits)
{
    struct gate *gate = malloc(sizeof *gate);

    if (gate == NULL)
        return NULL;
    *gate = (struct gate){.limits = limits, .lock = PTHREAD_MUTEX_INITIALIZER, .closing = PTHREAD_COND_INITIALIZER};
    if (pthread_create(&gate->watchman, NULL, watch, gate) == 0)
        return gate;
    free(gate);
    return NULL;
}

static const struct client_limits *limits_of(const struct gate *gate, const struct visit *visit)
{
    return visit->is_loopback ? &gate->limits.loopback : &gate->limits.remote;
}

static bool admit(struct gate *gate, struct visit *visit)
{
    uint64_t share = limits_of(gate, visit)->connections;

    visit->is_excess = gate->counts.open >= gate->limits.connections || (share > 0 && visit->client->admitted >= share);
    gate->counts.refused += visit->is_excess;
    if (visit->is_excess && gate->excess == GATE_MOST_EXCESS)
        return false;
    gate->excess += visit->is_excess;
    gate->counts.open += !visit->is_excess;
    visit->client->admitted += !visit->is_excess;
    visit->client->visits++;
    gate_begin_stage(gate, visit, VISIT_RECEIVING);
    LIST_INSERT_HEAD(&gate->visits, visit, link);
    return true;
}

bool gate_enter(struct gate *gate, struct visit *visit, int descriptor, const struct sockaddr *peer)
{
    visit->descriptor = descriptor;
    visit->is_loopback = socket_address_is_loopback(peer);
    pthread_mutex_lock(&gate->lock);
    visit->client = find_client(gate, peer);

    bool has_entered = visit->client != NULL && admit(gate, visit);
    pthread_mutex_unlock(&gate->lock);
    return has_entered;
}

void gate_leave(struct gate *gate, struct visit *visit)
{
    pthread_mutex_lock(&gate->lock);
    LIST_REMOVE(visit, link);
    gate->excess -= visit->is_excess;
    gate->counts.open -= !visit->is_excess;
    visit->client->admitted -= !visit->is_excess;
    visit->client->visits--;
    pthread_mutex_unlock(&gate->lock);
}

void gate_begin_stage(const struct gate *gate, struct visit *visit, enum visit_stage stage)
{
    int64_t allowed = visit->is_excess ? EXCESS_NANOSECONDS : gate->limits.idle_seconds * NANOSECONDS_PER_SECOND;

    visit->is_sending = stage == VISIT_SENDING;
    visit->deadline = stage == VISIT_WORKING ? NEVER : server_clock() + allowed;
}

bool gate_admits_request(const struct gate *gate, const struct visit *visit)
{
    int64_t rate = (int64_t)limits_of(gate, visit)->requests_per_second;

    if (rate == 0)
        return true;

    int64_t now = server_clock();
    int64_t paid_until = visit->client->paid_until;
    int64_t next;
    do {
        next = (paid_until > now ? paid_until : now) + NANOSECONDS_PER_SECOND / rate;
        if (next > now + NANOSECONDS_PER_SECOND)
            return false;
    } while (!atomic_compare_exchange_weak(&visit->client->paid_until, &paid_until, next));
    return true;
}

struct gate_counts gate_count(struct gate *gate)
{
    pthread_mutex_lock(&gate->lock);
    struct gate_counts counts = gate->counts;
    pthread_mutex_unlock(&gate->lock);
    return counts;
}

void gate_free(struct gate *gate)
{
    if (gate == NULL)
        return;
    pthread_mutex_lock(&gate->lock);
    gate->is_closing = true;
    pthread_cond_signal(&gate->closing);
    pthread_mutex_unlock(&gate->lock);
    pthread_join(gate->watchman, NULL);
    tdestroy(gate->client_tree, free);
    free(gate);
}
