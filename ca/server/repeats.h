/* Keeps a fault that fails many requests from filling the log. Thread-safe. */
#pragma once

#include "ca/server/clock.h"
#include "tnlist/base/error.h"

#define REPEATS_REMEMBERED 16

/* Start from {0} and PTHREAD_MUTEX_INITIALIZER. */
struct repeats {
    pthread_mutex_t lock;
    struct {
        char message[ERROR_MESSAGE_SIZE];
        int64_t until;
    } recent[REPEATS_REMEMBERED];
    unsigned int next;
};

/* True at most once in ten seconds for each of the latest messages. */
bool repeats_is_new(struct repeats *repeats, const char *message);
