#include "ca/audit/reconcile.h"

#include <inttypes.h>

#include "ca/audit/ledger.h"
#include "ca/store/census.h"

struct reconciliation {
    struct ledger ledger;
    struct audit_visitor outer;
    struct error disagreement; /* held back: if the log itself is broken, that is the cause to name */
};

static bool follow(void *context, const struct logged *entry, struct error *error)
{
    struct reconciliation *work = context;
    struct ledger *ledger = &work->ledger;

    if (work->disagreement.reason == REASON_NONE &&
        !(ledger_follow_certificates(ledger, entry, error) && ledger_follow_issuers(ledger, entry, error) &&
          ledger_follow_numbers(ledger, entry, error) && ledger_follow_acme(ledger, entry, error))) {
        if (error->reason != REASON_LOG_BROKEN)
            return false;
        error_set(&work->disagreement, error->reason, "entry %" PRId64 ": %s", entry->head.sequence, error->message);
    }
    return work->outer.entry == NULL || work->outer.entry(work->outer.context, entry, error);
}

static bool check_named(void *context, const struct census_row *row, struct error *error)
{
    const struct audit_reader *reader = context;

    return notes_find(&reader->attachments, row->name) != NULL ||
           fail_log(error, "the store has attachment %s, and no entry of the log names it", row->name);
}

bool audit_reconcile(struct audit_reader *reader, struct store *store, struct error *error)
{
    struct reconciliation work = {.ledger = {.store = store}, .outer = reader->visitor};

    reader->visitor = (struct audit_visitor){.entry = follow, .context = &work};

    bool ok = audit_read_store(reader, store, error);
    reader->visitor = work.outer;
    if (ok && work.disagreement.reason != REASON_NONE) {
        *error = work.disagreement;
        ok = false;
    }
    ok = ok && ledger_compare_certificates(&work.ledger, error) && ledger_compare_issuers(&work.ledger, error) &&
         ledger_compare_numbers(&work.ledger, error) && ledger_compare_acme(&work.ledger, error) &&
         ledger_close(&work.ledger, error) && census_each(store, CENSUS_ATTACHMENTS, check_named, reader, error);
    ledger_free(&work.ledger);
    return ok;
}
