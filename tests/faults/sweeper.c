/*
 * The program, to be run many times with the same words. Each line of standard input asks for one thing:
 *
 *     warm                        runs it in this process, so that libraries make what they keep for good
 *     run FAILING STAYS TRACES    runs it in a child, under that allocator_plan
 *     name ADDRESS                tells the file, the offset in it, and the exported function, if any
 *
 * A run prints to the files "out" and "err", and its answer ends with "exit STATUS". tests/support/sweep.py asks.
 */
#include <dlfcn.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "delegate/verify/verify.h"
#include "tests/faults/allocator.h"

enum {
    HUNG_SECONDS = 300
};

/* The linker's --wrap puts ours in place of the program's. */
int program_main(int count, char **words) __asm__("__real_main");
int sweeper_main(int count, char **words) __asm__("__wrap_main");
__typeof__(verify_call) verify_once __asm__("__real_verify_call");
__typeof__(verify_call) verify_twice __asm__("__wrap_verify_call");

static int answers;

static void tell_verdict(const char *word, bool ok, const struct verdict *verdict, const struct error *error)
{
    char line[128];
    int size = snprintf(line, sizeof line, "%s %s with %zu warnings\n", word,
                        reason_name(ok ? verdict->failure.reason : error->reason), verdict->warnings.count);

    if (write(answers, line, (size_t)size) < 0)
        _exit(EXIT_FAILURE);
}

/* A failure must leave nothing in a cache: with memory back, the same verifier judges the call again. */
bool verify_twice(const struct verifier *verifier, const struct verify_request *request, struct verdict *verdict,
                  struct error *error)
{
    bool ok = verify_once(verifier, request, verdict, error);
    struct verdict second = {0};
    struct error second_error;

    tell_verdict("verdict", ok, verdict, error);
    if (allocator_recover())
        tell_verdict("again", verify_once(verifier, request, &second, &second_error), &second, &second_error);
    verdict_free(&second);
    return ok;
}

static void print_to(const char *path, int descriptor)
{
    int file = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);

    if (file < 0 || dup2(file, descriptor) < 0)
        exit(EXIT_FAILURE);
    close(file);
}

static int run_here(int count, char **words)
{
    print_to("out", STDOUT_FILENO);
    print_to("err", STDERR_FILENO);
    return program_main(count, words);
}

static int run_in_child(int count, char **words, char *numbers)
{
    struct allocator_plan plan = {.report = answers};
    int status;

    plan.failing = strtoull(numbers, &numbers, 10);
    plan.stays_empty = strtol(numbers, &numbers, 10) != 0;
    plan.traces = strtol(numbers, &numbers, 10) != 0;

    pid_t child = fork();
    if (child == 0) {
        alarm(HUNG_SECONDS);
        allocator_begin(plan);
        status = run_here(count, words);
        allocator_end();
        _exit(status);
    }
    if (child < 0 || waitpid(child, &status, 0) < 0)
        exit(EXIT_FAILURE);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

/* A return address may lie just past its function. */
static void tell_name(const char *text)
{
    void *address;
    Dl_info place;

    if (sscanf(text, "%p", &address) == 1 && dladdr((char *)address - 1, &place) != 0)
        dprintf(answers, "%s %#tx %s\n", place.dli_fname, (char *)address - 1 - (char *)place.dli_fbase,
                place.dli_sname != NULL ? place.dli_sname : "?");
    else
        dprintf(answers, "? 0 ?\n");
}

int sweeper_main(int count, char **words)
{
    char line[128];

    answers = dup(STDOUT_FILENO);
    while (fgets(line, sizeof line, stdin) != NULL) {
        if (strncmp(line, "name ", 5) == 0)
            tell_name(line + 5);
        else if (strncmp(line, "run ", 4) == 0)
            dprintf(answers, "exit %d\n", run_in_child(count, words, line + 4));
        else
            dprintf(answers, "exit %d\n", run_here(count, words));
    }
    return EXIT_SUCCESS;
}
