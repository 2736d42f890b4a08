/* The clock of a server's time-outs. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

#define NANOSECONDS_PER_SECOND INT64_C(1000000000)
#define NANOSECONDS_PER_MILLISECOND INT64_C(1000000)

/* Nanoseconds that never go back. */
int64_t server_clock(void);

/* pthread_cond_wait, or false at the deadline. */
bool server_wait(pthread_cond_t *condition, pthread_mutex_t *lock, int64_t deadline);
