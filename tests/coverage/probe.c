/* Linked into the program for `make coverage`: leaves a file in $STIRCA_REASONS for each reason that it gives. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tnlist/base/error.h"

typedef void setter(struct error *error, enum reason reason, const char *format, ...);

/* The linker's --wrap sends the program's calls here. */
setter real_set __asm__("__real_error_set");
setter real_wrap __asm__("__real_error_wrap");
PRINTF_LIKE(3) setter noted_set __asm__("__wrap_error_set");
PRINTF_LIKE(3) setter noted_wrap __asm__("__wrap_error_wrap");

static void note(enum reason reason)
{
    const char *folder = getenv("STIRCA_REASONS");
    char path[PATH_MAX];
    int saved = errno;

    if (folder == NULL)
        return;
    snprintf(path, sizeof path, "%s/%s", folder, reason_name(reason));

    int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0644);
    if (file >= 0)
        close(file);
    errno = saved;
}

VPRINTF_LIKE(4)
static void pass_on(setter *real, struct error *error, enum reason reason, const char *format, va_list arguments)
{
    char text[2 * ERROR_MESSAGE_SIZE];

    vsnprintf(text, sizeof text, format, arguments);
    real(error, reason, "%s", text);
    note(error->reason);
}

void noted_set(struct error *error, enum reason reason, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    pass_on(real_set, error, reason, format, arguments);
    va_end(arguments);
}

void noted_wrap(struct error *error, enum reason reason, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    pass_on(real_wrap, error, reason, format, arguments);
    va_end(arguments);
}

/* Some tests have strace fail each write in turn. The counts are then not written, since they would be cut short. */
static void leave_if_traced(int exit_status, void *unused)
{
    char status[4096] = "";
    int file = open("/proc/self/status", O_RDONLY | O_CLOEXEC);

    (void)unused;
    if (file >= 0 && read(file, status, sizeof status - 1) > 0 && strstr(status, "TracerPid:\t0\n") == NULL)
        _exit(exit_status);
}

__attribute__((constructor)) static void watch_exit(void)
{
    on_exit(leave_if_traced, NULL);
}
