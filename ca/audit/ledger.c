#include "ca/audit/ledger.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

void fact_name(struct fact *fact, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(fact->thing, sizeof fact->thing, format, arguments);
    va_end(arguments);
    fact->state[0] = '\0';
}

void fact_describe(struct fact *fact, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(fact->state, sizeof fact->state, format, arguments);
    va_end(arguments);
}

bool ledger_expect(struct ledger *ledger, const struct logged *entry, const struct fact *fact, struct error *error)
{
    return notes_put(&ledger->facts, fact->thing, entry->head.sequence, fact->state, error);
}

void ledger_withdraw(struct ledger *ledger, const struct fact *fact)
{
    notes_remove(&ledger->facts, fact->thing);
}

bool ledger_observe(struct ledger *ledger, const struct fact *fact, struct error *error)
{
    struct note *expected = notes_find(&ledger->facts, fact->thing);

    if (expected == NULL || expected->is_marked)
        return fail_log(error, "the store has %s, and no entry of the log does: it was added, or its entry was dropped",
                        fact->thing);
    expected->is_marked = true;
    return strcmp(expected->text, fact->state) == 0 ||
           fail_log(error, "entry %" PRId64 ": the store disagrees about %s: the log has %s, and the store %s",
                    expected->number, fact->thing, expected->text, fact->state);
}

static bool check_observed(void *context, const struct note *expected, struct error *error)
{
    (void)context;
    return expected->is_marked ||
           fail_log(error, "entry %" PRId64 ": the store lacks %s", expected->number, expected->key);
}

bool ledger_close(const struct ledger *ledger, struct error *error)
{
    return notes_each(&ledger->facts, check_observed, NULL, error);
}

void ledger_free(struct ledger *ledger)
{
    notes_free(&ledger->facts);
    spc_map_free(&ledger->inventory);
    spc_map_free(&ledger->lately_added);
    spc_map_free(&ledger->lately_removed);
}
