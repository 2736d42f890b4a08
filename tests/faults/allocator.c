#include "tests/faults/allocator.h"

#include <errno.h>
#include <execinfo.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef __SANITIZE_ADDRESS__
#define REAL(name) __asm__("__interceptor_" name)
#else
#define REAL(name) __asm__("__libc_" name)
#endif

void *real_malloc(size_t size) REAL("malloc");
void *real_calloc(size_t count, size_t size) REAL("calloc");
void *real_realloc(void *block, size_t size) REAL("realloc");
void real_free(void *block) REAL("free");

#define CALLER __builtin_return_address(0)

/* The dynamic linker calls these before a sanitizer is ready. */
#define UNCHECKED __attribute__((no_sanitize("address", "undefined")))
#define STAND_IN(name) __asm__(name) __attribute__((visibility("default"))) UNCHECKED

void *failing_malloc(size_t size) STAND_IN("malloc");
void *failing_calloc(size_t count, size_t size) STAND_IN("calloc");
void *failing_realloc(void *block, size_t size) STAND_IN("realloc");
void *failing_reallocarray(void *block, size_t count, size_t size) STAND_IN("reallocarray");
char *failing_strdup(const char *text) STAND_IN("strdup");
void watching_free(void *block) STAND_IN("free");

enum {
    MOST_FRAMES = 96,
    MOST_BLOCKS = 100000,
};

struct stack {
    int depth;
    void *frames[MOST_FRAMES];
};

static struct allocator_plan planned;
static bool is_watching;
static uint64_t allocations;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static size_t live_count;
static struct {
    void *block;
    struct stack *stack; /* NULL unless tracing */
} live[MOST_BLOCKS];

static void tell(const char *word, const struct stack *stack)
{
    char line[32 + MOST_FRAMES * 20];
    size_t size = (size_t)sprintf(line, "%s", word);

    for (int i = 0; stack != NULL && i < stack->depth; i++)
        size += (size_t)sprintf(line + size, " %p", stack->frames[i]);
    line[size++] = '\n';
    if (write(planned.report, line, size) < 0)
        _exit(EXIT_FAILURE);
}

/* The frames from `caller` outwards. */
static void capture(struct stack *stack, const void *caller)
{
    void *frames[MOST_FRAMES];
    int depth = backtrace(frames, MOST_FRAMES);

    stack->depth = 0;
    for (int i = 0; i < depth; i++)
        if (stack->depth > 0 || frames[i] == caller)
            stack->frames[stack->depth++] = frames[i];
}

static void tell_from(const void *caller, const char *word)
{
    struct stack stack;

    capture(&stack, caller);
    tell(word, &stack);
}

static void tell_crash(int number)
{
    tell_from(CALLER, "crashed");
    _exit(128 + number);
}

UNCHECKED static bool fails(const void *caller)
{
    if (!is_watching)
        return false;
    pthread_mutex_lock(&lock);
    uint64_t number = ++allocations;
    pthread_mutex_unlock(&lock);
    if (planned.failing == 0 && planned.traces)
        tell_from(caller, "allocated");
    if (planned.failing == 0 || number < planned.failing || (number > planned.failing && !planned.stays_empty))
        return false;
    if (number == planned.failing)
        tell_from(caller, "failed");
    errno = ENOMEM;
    return true;
}

UNCHECKED static void *remember(void *block, const void *caller)
{
    if (!is_watching || block == NULL)
        return block;

    struct stack *stack = planned.traces && planned.failing > 0 ? real_malloc(sizeof *stack) : NULL;
    if (stack != NULL)
        capture(stack, caller);
    pthread_mutex_lock(&lock);
    if (live_count == MOST_BLOCKS)
        abort();
    live[live_count].block = block;
    live[live_count++].stack = stack;
    pthread_mutex_unlock(&lock);
    return block;
}

UNCHECKED static void forget(const void *block)
{
    if (!is_watching || block == NULL)
        return;
    pthread_mutex_lock(&lock);
    for (size_t i = live_count; i-- > 0;) {
        if (live[i].block == block) {
            real_free(live[i].stack);
            live[i] = live[--live_count];
            break;
        }
    }
    pthread_mutex_unlock(&lock);
}

void *failing_malloc(size_t size)
{
    return fails(CALLER) ? NULL : remember(real_malloc(size), CALLER);
}

void *failing_calloc(size_t count, size_t size)
{
    return fails(CALLER) ? NULL : remember(real_calloc(count, size), CALLER);
}

UNCHECKED static void *resize(void *block, size_t size, const void *caller)
{
    if (size > 0 && fails(caller))
        return NULL;
    forget(block);
    return remember(real_realloc(block, size), caller);
}

void *failing_realloc(void *block, size_t size)
{
    return resize(block, size, CALLER);
}

/* AddressSanitizer's versions of these two would not come here. */
void *failing_reallocarray(void *block, size_t count, size_t size)
{
    size_t total;

    return __builtin_mul_overflow(count, size, &total) ? NULL : resize(block, total, CALLER);
}

char *failing_strdup(const char *text)
{
    size_t size = strlen(text) + 1;
    char *copy = resize(NULL, size, CALLER);

    return copy != NULL ? memcpy(copy, text, size) : NULL;
}

void watching_free(void *block)
{
    forget(block);
    real_free(block);
}

/* The first backtrace loads the unwinder, which allocates. */
__attribute__((constructor)) static void load_unwinder(void)
{
    void *frame;

    backtrace(&frame, 1);
}

void allocator_begin(struct allocator_plan plan)
{
    struct sigaction action = {.sa_handler = tell_crash};

    sigaction(SIGSEGV, &action, NULL);
    sigaction(SIGBUS, &action, NULL);
    sigaction(SIGABRT, &action, NULL);
    sigaction(SIGFPE, &action, NULL);
    sigaction(SIGALRM, &action, NULL);
    planned = plan;
    is_watching = true;
}

bool allocator_recover(void)
{
    bool has_failed = planned.failing > 0 && allocations >= planned.failing;

    if (has_failed)
        planned.stays_empty = false;
    return has_failed;
}

void allocator_end(void)
{
    is_watching = false;
    for (size_t i = 0; i < live_count; i++)
        tell("leaked", live[i].stack);
}
