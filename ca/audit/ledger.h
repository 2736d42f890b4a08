/* What a log says that its store must hold, for the files of this folder. */
#pragma once

#include "ca/audit/logged.h"
#include "tnlist/base/notes.h"
#include "tnlist/spc_map.h"

/* A thing and its state, in words: "the revocation of 4f0c" and "superseded at 2030-01-01T00:00:00Z". */
struct fact {
    char thing[512];
    char state[1280];
};

PRINTF_LIKE(2) void fact_name(struct fact *fact, const char *format, ...);
PRINTF_LIKE(2) void fact_describe(struct fact *fact, const char *format, ...);

/* Start from {0}, with the store. */
struct ledger {
    struct store *store;
    struct notes facts; /* each thing's newest state and the entry that says so; marked once the store has shown it */
    struct spc_map inventory;
    struct spc_map lately_added; /* with the next, the changes that `inventory` does not have yet */
    struct spc_map lately_removed;
    int64_t last_import_id;
    int64_t last_import_sequence;
};

MUST_CHECK bool ledger_expect(struct ledger *ledger, const struct logged *entry, const struct fact *fact,
                              struct error *error);

/* The store must no longer have it. */
void ledger_withdraw(struct ledger *ledger, const struct fact *fact);

/* Both fail with REASON_LOG_BROKEN: if the log does not say so, and if the store has not shown all that it says. */
MUST_CHECK bool ledger_observe(struct ledger *ledger, const struct fact *fact, struct error *error);
MUST_CHECK bool ledger_close(const struct ledger *ledger, struct error *error);

void ledger_free(struct ledger *ledger);

/*
 * The subjects, each in its own file. The first function of a pair takes every entry in turn, and the second then
 * goes through the store.
 */
MUST_CHECK bool ledger_follow_certificates(struct ledger *ledger, const struct logged *entry, struct error *error);
MUST_CHECK bool ledger_compare_certificates(struct ledger *ledger, struct error *error);
MUST_CHECK bool ledger_follow_issuers(struct ledger *ledger, const struct logged *entry, struct error *error);
MUST_CHECK bool ledger_compare_issuers(struct ledger *ledger, struct error *error);
MUST_CHECK bool ledger_follow_numbers(struct ledger *ledger, const struct logged *entry, struct error *error);
MUST_CHECK bool ledger_compare_numbers(struct ledger *ledger, struct error *error);
MUST_CHECK bool ledger_follow_acme(struct ledger *ledger, const struct logged *entry, struct error *error);
MUST_CHECK bool ledger_compare_acme(struct ledger *ledger, struct error *error);

/* For the entry that issued a certificate with a list of its own. */
MUST_CHECK bool ledger_follow_new_list(struct ledger *ledger, const struct logged *entry, int64_t list_id,
                                       struct error *error);
