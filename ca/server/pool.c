#include "ca/server/pool.h"

#include "ca/server/metrics.h"

#define RETRY_NANOSECONDS (250 * NANOSECONDS_PER_MILLISECOND)
#define GRACE_NANOSECONDS NANOSECONDS_PER_SECOND
#define IDLE_NANOSECONDS (30 * NANOSECONDS_PER_SECOND)

enum {
    KEPT_FOR_READERS = 4
};

struct borrower {
    TAILQ_ENTRY(borrower) link;
    size_t most_lent;
    pthread_cond_t answered;
    bool is_answered;
    struct place *place; /* NULL for a refusal */
};

struct usage {
    size_t open;
    size_t lent;
    struct place *empty;
    struct place *idle; /* the first, so that the last ones fall out of use */
};

static struct usage survey(struct pool *pool)
{
    struct usage usage = {0};

    for (size_t i = POOL_SIZE; i-- > 0;) {
        struct place *place = &pool->places[i];
        usage.lent += place->is_lent;
        usage.open += place->authority.store != NULL;
        if (place->authority.store == NULL)
            usage.empty = place;
        else if (!place->is_lent)
            usage.idle = place;
    }
    return usage;
}

static void vacate(struct place *place)
{
    store_close(place->authority.store);
    place->authority.store = NULL;
    place->is_interrupted = false;
}

/* The first who could have a place, if one were idle. */
static struct borrower *next_borrower(const struct pool *pool, size_t lent)
{
    struct borrower *borrower = TAILQ_FIRST(&pool->borrowers);

    while (borrower != NULL && lent >= borrower->most_lent)
        borrower = TAILQ_NEXT(borrower, link);
    return borrower;
}

static void answer(struct pool *pool, struct borrower *borrower, struct place *place)
{
    TAILQ_REMOVE(&pool->borrowers, borrower, link);
    if (place != NULL)
        place->is_lent = true;
    borrower->place = place;
    borrower->is_answered = true;
    pthread_cond_signal(&borrower->answered);
}

/* After every change. Only those who get an answer are woken, so a crowd costs no more for each than a few do. */
static void answer_borrowers(struct pool *pool)
{
    while (!TAILQ_EMPTY(&pool->borrowers) && (pool->is_down || pool->is_closing))
        answer(pool, TAILQ_FIRST(&pool->borrowers), NULL);
    while (!TAILQ_EMPTY(&pool->borrowers)) {
        struct usage usage = survey(pool);
        struct borrower *borrower = usage.lent < POOL_SIZE ? next_borrower(pool, usage.lent) : NULL;
        if (borrower != NULL && usage.idle == NULL)
            pthread_cond_signal(&pool->wanted);
        if (borrower == NULL || usage.idle == NULL)
            return;
        answer(pool, borrower, usage.idle);
    }
}

static void interrupt_all(struct pool *pool)
{
    for (size_t i = 0; i < POOL_SIZE; i++) {
        struct place *place = &pool->places[i];
        place->is_interrupted = place->is_lent;
        if (place->is_lent)
            store_interrupt(place->authority.store);
        else
            vacate(place);
    }
}

/* An outage has one line in the log at either end. */
static void take_stock(struct pool *pool)
{
    bool is_down = pool->is_unanswered || (pool->cannot_connect && survey(pool).open == 0);
    struct error line;

    if (is_down && !pool->is_down) {
        pool->outages++;
        error_set(&line, REASON_STORE_ERROR, "warning: the store is down, so only fresh copies are served: %s",
                  pool->trouble.message);
        pool->log(line.message);
    } else if (!is_down && pool->is_down) {
        pool->log("the store answers again");
    }
    pool->is_down = is_down;
    answer_borrowers(pool);
    pthread_cond_signal(&pool->wanted);
}

static void hear_from_watch(void *context, const struct error *trouble)
{
    struct pool *pool = context;

    pthread_mutex_lock(&pool->lock);
    pool->is_unanswered = trouble != NULL;
    if (trouble != NULL) {
        pool->trouble = *trouble;
        interrupt_all(pool);
    }
    pool->cannot_connect = true; /* until it has been done, nobody is to wait for it */
    take_stock(pool);
    pthread_mutex_unlock(&pool->lock);
}

/* Gives up the lock meanwhile. No other thread fills a place. */
static bool fill(struct pool *pool, struct place *place)
{
    struct store *store = NULL;
    struct error error;

    pthread_mutex_unlock(&pool->lock);
    bool ok = authority_connect(pool->authority, &store, &error);
    pthread_mutex_lock(&pool->lock);
    if (!ok || pool->is_unanswered) {
        store_close(store);
        store = NULL;
    }
    if (!ok)
        pool->trouble = error;
    place->authority.store = store;
    place->idle_since = server_clock();
    pool->cannot_connect = store == NULL;
    take_stock(pool);
    return ok;
}

static void close_unused(struct pool *pool, int64_t now)
{
    for (size_t i = POOL_SIZE; i-- > 0;) {
        struct place *place = &pool->places[i];
        if (!place->is_lent && now - place->idle_since > IDLE_NANOSECONDS && survey(pool).open > 1)
            vacate(place);
    }
}

static void *keep_open(void *context)
{
    struct pool *pool = context;
    int64_t next_attempt = 0;

    pthread_mutex_lock(&pool->lock);
    while (!pool->is_closing) {
        int64_t now = server_clock();
        close_unused(pool, now);

        struct usage usage = survey(pool);
        bool is_wanted = usage.open == 0 || next_borrower(pool, usage.lent) != NULL;
        if (!is_wanted || usage.empty == NULL || pool->is_unanswered)
            server_wait(&pool->wanted, &pool->lock, now + IDLE_NANOSECONDS);
        else if (now < next_attempt)
            server_wait(&pool->wanted, &pool->lock, next_attempt);
        else if (!fill(pool, usage.empty))
            next_attempt = server_clock() + RETRY_NANOSECONDS;
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

bool pool_start(struct pool *pool, struct authority *authority, void (*log)(const char *message), struct error *error)
{
    *pool = (struct pool){.authority = authority,
                          .log = log,
                          .lock = PTHREAD_MUTEX_INITIALIZER,
                          .given_back = PTHREAD_COND_INITIALIZER,
                          .wanted = PTHREAD_COND_INITIALIZER};
    TAILQ_INIT(&pool->borrowers);
    for (size_t i = 0; i < POOL_SIZE; i++) {
        pool->places[i].authority = *authority;
        pool->places[i].authority.store = NULL;
    }
    if (!watch_start(&pool->watch, authority, hear_from_watch, pool, error))
        return false;
    pool->has_opener = pthread_create(&pool->opener, NULL, keep_open, pool) == 0;
    return pool->has_opener || fail(error, REASON_SERVER_ERROR, "cannot start a thread");
}

static bool borrow(struct pool *pool, size_t most_lent, struct authority **authority, struct error *error)
{
    struct borrower borrower = {.most_lent = most_lent, .answered = PTHREAD_COND_INITIALIZER};

    pthread_mutex_lock(&pool->lock);
    TAILQ_INSERT_TAIL(&pool->borrowers, &borrower, link);
    answer_borrowers(pool);
    while (!borrower.is_answered)
        pthread_cond_wait(&borrower.answered, &pool->lock);

    const char *refusal = pool->is_closing ? "the server is stopping" : "the store is down";
    pthread_mutex_unlock(&pool->lock);
    pthread_cond_destroy(&borrower.answered);
    *authority = borrower.place != NULL ? &borrower.place->authority : NULL;
    return *authority != NULL || fail(error, REASON_STORE_ERROR, "%s", refusal);
}

bool pool_borrow(struct pool *pool, struct authority **authority, struct error *error)
{
    return borrow(pool, POOL_SIZE - KEPT_FOR_READERS, authority, error);
}

bool pool_borrow_to_read(struct pool *pool, struct authority **authority, struct error *error)
{
    return borrow(pool, POOL_SIZE, authority, error);
}

void pool_give_back(struct pool *pool, struct authority *authority)
{
    struct place *place = (struct place *)authority;

    pthread_mutex_lock(&pool->lock);
    place->is_lent = false;
    place->idle_since = server_clock();
    if (place->is_interrupted || store_is_lost(authority->store)) {
        vacate(place);
        take_stock(pool);
    }
    answer_borrowers(pool);
    pthread_cond_signal(&pool->given_back);
    pthread_mutex_unlock(&pool->lock);
}

void pool_write_metrics(struct pool *pool, struct buffer *out)
{
    pthread_mutex_lock(&pool->lock);
    metrics_write_one(out, "stirca_store_up", "gauge", "1 while the store answers.", !pool->is_down);
    metrics_write_one(out, "stirca_store_outages_total", "counter", "Times that the store went down.", pool->outages);
    metrics_write_one(out, "stirca_store_connections", "gauge", "Connections to the store that serve requests.",
                      (int64_t)survey(pool).open);
    pthread_mutex_unlock(&pool->lock);
}

void pool_abandon(struct pool *pool)
{
    int64_t deadline = server_clock() + GRACE_NANOSECONDS;

    if (!pool->has_opener)
        return;
    pthread_mutex_lock(&pool->lock);
    pool->is_closing = true;
    pthread_cond_signal(&pool->wanted);
    answer_borrowers(pool);
    while (survey(pool).lent > 0 && server_wait(&pool->given_back, &pool->lock, deadline))
        continue;
    interrupt_all(pool);
    pthread_mutex_unlock(&pool->lock);
}

void pool_stop(struct pool *pool)
{
    watch_stop(&pool->watch);
    pool_abandon(pool);
    if (pool->has_opener)
        pthread_join(pool->opener, NULL);
    for (size_t i = 0; i < POOL_SIZE; i++)
        vacate(&pool->places[i]);
}
