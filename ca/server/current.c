#include "ca/server/current.h"

struct cached *current_get(struct current *current)
{
    pthread_mutex_lock(&current->lock);
    struct cached *value = current->value != NULL ? cached_retain(current->value) : NULL;
    pthread_mutex_unlock(&current->lock);
    return value;
}

void current_replace(struct current *current, struct cached *value)
{
    pthread_mutex_lock(&current->lock);
    struct cached *old = current->value;
    current->value = value != NULL ? cached_retain(value) : NULL;
    pthread_mutex_unlock(&current->lock);
    cached_release(old);
}
