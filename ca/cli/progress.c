#include "ca/cli/progress.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "tnlist/base/text.h"

#define ERASE_LINE "\r\033[K"

enum {
    QUIET_MILLISECONDS = 500,
    FRAME_MILLISECONDS = 100,
    SUBJECT_SIZE = 48, /* a line that wraps cannot be erased */
};

static int64_t milliseconds(void)
{
    struct timespec now = {0};

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

void progress_begin(struct progress *progress, const char *action, const char *subject)
{
    *progress = (struct progress){
        .action = action,
        .subject = subject,
        .is_wanted = isatty(STDERR_FILENO) && !bytes_is(bytes_of(getenv("TERM")), "dumb"),
        .next_milliseconds = milliseconds() + QUIET_MILLISECONDS,
    };
}

void progress_update(struct progress *progress, uint64_t done, uint64_t total)
{
    char subject[SUBJECT_SIZE];

    if (!progress->is_wanted || milliseconds() < progress->next_milliseconds)
        return;
    progress->next_milliseconds = milliseconds() + FRAME_MILLISECONDS;
    progress->is_shown = true;
    text_excerpt(bytes_of(progress->subject), subject, sizeof subject);
    if (total > 0)
        fprintf(stderr, ERASE_LINE "%s %s: %d%%", progress->action, subject,
                done < total ? (int)(100.0 * (double)done / (double)total) : 100);
    else
        fprintf(stderr, ERASE_LINE "%s %s %c", progress->action, subject, "|/-\\"[progress->frame++ % 4]);
}

static void *spin(void *context)
{
    struct progress *progress = context;

    for (;;) {
        int64_t end = milliseconds() + FRAME_MILLISECONDS;
        if (sem_clockwait(&progress->stop, CLOCK_MONOTONIC, &(struct timespec){end / 1000, end % 1000 * 1000000}) == 0)
            return NULL;
        progress_update(progress, 0, 0);
    }
}

void progress_spin(struct progress *progress)
{
    progress->is_spinning = progress->is_wanted && sem_init(&progress->stop, 0, 0) == 0 &&
                            pthread_create(&progress->spinner, NULL, spin, progress) == 0;
}

void progress_clear(struct progress *progress)
{
    if (progress->is_spinning) {
        sem_post(&progress->stop);
        pthread_join(progress->spinner, NULL);
        sem_destroy(&progress->stop);
        progress->is_spinning = false;
    }
    if (progress->is_shown)
        fputs(ERASE_LINE, stderr);
    progress->is_shown = false;
}
