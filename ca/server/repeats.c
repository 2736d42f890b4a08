#include "ca/server/repeats.h"

#include <stdio.h>
#include <string.h>

#define QUIET_NANOSECONDS (10 * NANOSECONDS_PER_SECOND)

bool repeats_is_new(struct repeats *repeats, const char *message)
{
    int64_t now = server_clock();
    bool is_new = true;

    pthread_mutex_lock(&repeats->lock);
    for (size_t i = 0; is_new && i < REPEATS_REMEMBERED; i++)
        is_new = now >= repeats->recent[i].until || strcmp(repeats->recent[i].message, message) != 0;
    if (is_new) {
        snprintf(repeats->recent[repeats->next].message, ERROR_MESSAGE_SIZE, "%s", message);
        repeats->recent[repeats->next].until = now + QUIET_NANOSECONDS;
        repeats->next = (repeats->next + 1) % REPEATS_REMEMBERED;
    }
    pthread_mutex_unlock(&repeats->lock);
    return is_new;
}
