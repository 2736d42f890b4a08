/* Following what a wallet's credentials reach. Lists are fetched on other threads, so no host holds up a call. */
#pragma once

#include "ca/api/wallet.h"
#include "ca/server/workers.h"

/* Start from SURVEY_NONE and fill in the first group, which outlives it. One thread calls it. */
struct survey {
    struct trust *trust;         /* judges the reach of each entry, and fetches for that */
    struct trust *offline_trust; /* judges each call, at once, since it fetches nothing and is not strict */
    struct fetcher *fetcher;     /* for rich call data */
    void (*log)(const char *message);

    struct workers *workers;
    pthread_mutex_t lock;
    pthread_cond_t finished;
};

#define SURVEY_NONE ((struct survey){.lock = PTHREAD_MUTEX_INITIALIZER, .finished = PTHREAD_COND_INITIALIZER})

/*
 * Readies a wallet for signing: waits a few seconds at most for its lists by reference, and puts the entries with the
 * fewest numbers first, and of those the longest-lived. One that cannot sign now draws a warning in the log.
 * `previous`, which may be NULL, lends what it knew of lists that are unavailable now.
 */
MUST_CHECK bool survey_rank(struct survey *survey, struct wallet *wallet, const struct wallet *previous, int64_t now,
                            struct error *error);

/* Sets about bringing the reaches up to date. The log gets a warning of a list that has become unavailable. */
void survey_refresh(struct survey *survey, struct wallet *wallet, int64_t now);

/* Waits for the threads, so abandon the fetcher first. */
void survey_stop(struct survey *survey);
