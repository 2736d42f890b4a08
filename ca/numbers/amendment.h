/* What porting and loading an inventory share: a change that is asked for, tried in one transaction, and logged. */
#pragma once

#include "ca/audit/entry.h"
#include "ca/numbers/strays.h"
#include "ca/store/change.h"

/* Start from {0}, and fill in the first part. */
struct amendment {
    enum change_kind kind;
    struct tn_list given; /* freed as soon as the change is known, since both may be ten million numbers */
    bool is_dry_run;

    struct change change;
    struct strays strays; /* also after a refusal */
    struct strings warnings;
};

/* What the audit log calls the request, and the member that says what it is about. */
struct amendment_subject {
    const char *action;
    const char *key;
    const char *value;
};

/* Frees what was given, with a warning if some of what was to be removed was not there. */
MUST_CHECK bool amendment_settle(struct amendment *amendment, struct error *error);

/* Writes "added" and "removed". */
MUST_CHECK bool amendment_write_change(struct authority *authority, struct audit_entry *entry,
                                       const struct change *change, struct error *error);

/* Ends the transaction. A dry run is rolled back; so is a refusal, which is then logged and stays the error. */
MUST_CHECK bool amendment_finish(struct authority *authority, const struct amendment *amendment,
                                 const struct amendment_subject *subject, bool ok, int64_t now, struct error *error);

void amendment_free(struct amendment *amendment);
