/* Signing CRLs and renewing OCSP signers when they are due, for each issuer whose key the server can open. */
#include <stdlib.h>
#include <time.h>

#include "ca/ocsp/signer.h"
#include "ca/revoke/crl_refresh.h"
#include "ca/revoke/crl_writer.h"
#include "ca/server/service.h"
#include "tnlist/base/array.h"
#include "tnlist/base/timestamp.h"

/* A key that does not open is tried seldom: a wrong password is slow to find out, and fills the log. */
#define KEY_RETRY_SECONDS SECONDS_PER_HOUR
#define RETRY_SECONDS INT64_C(10)

enum {
    ISSUERS_PER_SECOND = 50 /* with more, the rounds are that much further apart */
};

struct pause {
    int64_t until;
    bool was_offline; /* it ends early when the key comes back */
};

struct upkeep {
    const struct service_host *host;
    struct keyring keyring;
    struct pause *pauses; /* for each issuer, in the order of a round */
    size_t pause_count;
    int64_t next_round;
    int64_t revocations; /* when the last round began; a new one may have outdated a CRL, and calls for the next */
};

struct round {
    struct upkeep *upkeep;
    struct authority *authority;
    int64_t now;
    size_t visited;
};

/* Within a write transaction, since another server may have got there first. */
static bool sign_if_still_due(struct authority *authority, const struct issuer *issuer, struct error *error)
{
    int64_t now = time(NULL);
    struct crl_row crl;

    return crl_read_row(authority->store, issuer, &crl, error) &&
           (!crl_is_due(issuer, &crl, now) || crl_sign_next(authority, issuer, now, error));
}

static bool refresh_crl(struct round *round, struct issuer *issuer, struct error *error)
{
    struct store *store = round->authority->store;

    return keyring_unlock(&round->upkeep->keyring, round->authority, issuer, error) &&
           store_finish(store,
                        store_begin(store, STORE_WRITE, error) && sign_if_still_due(round->authority, issuer, error),
                        error);
}

static bool keep_crl(struct round *round, struct issuer *issuer, const struct crl_row *crl, struct error *error)
{
    char until[TIMESTAMP_TEXT_SIZE];

    return !crl_is_due(issuer, crl, round->now) || refresh_crl(round, issuer, error) ||
           fail_in(error, "warning: the CRL of issuer \"%s\" %s %s, and needs `stirca crl`", issuer->label,
                   crl->outdated ? "lacks a revocation, lapses at" : "lapses at",
                   timestamp_format(crl->next_update, until));
}

static bool keep_signer(struct round *round, struct issuer *issuer, struct error *error)
{
    return ocsp_signer_keep(round->authority, issuer, &round->upkeep->keyring, time(NULL), error) ||
           fail_in(error, "warning: issuer \"%s\" needs `stirca ocsp renew`", issuer->label);
}

static struct pause *next_pause(struct round *round)
{
    struct upkeep *upkeep = round->upkeep;

    if (round->visited == upkeep->pause_count) {
        struct pause *pauses = array_grow(upkeep->pauses, upkeep->pause_count, sizeof *pauses);
        if (pauses == NULL)
            return NULL;
        upkeep->pauses = pauses;
        pauses[upkeep->pause_count++] = (struct pause){0};
    }
    return &upkeep->pauses[round->visited++];
}

static bool keep_issuer(void *context, struct issuer *issuer, const struct crl_row *crl, struct error *error)
{
    struct round *round = context;
    struct pause *pause = next_pause(round);
    bool is_online = issuer_key_is_online(round->authority, issuer);

    if (pause == NULL)
        return fail_memory(error);
    if (round->now < pause->until && !(pause->was_offline && is_online))
        return true;
    if (keep_crl(round, issuer, crl, error) && keep_signer(round, issuer, error)) {
        *pause = (struct pause){0};
        return true;
    }
    round->upkeep->host->log(error->message);
    *pause = (struct pause){round->now + (error->reason == REASON_STORE_ERROR ? RETRY_SECONDS : KEY_RETRY_SECONDS),
                            !is_online};
    return true;
}

static void tick(void *state, int64_t now)
{
    struct upkeep *upkeep = state;
    struct round round = {.upkeep = upkeep, .now = now};
    int64_t revocations = upkeep->host->news->revocations;
    struct error error;

    if (now < upkeep->next_round && revocations == upkeep->revocations)
        return;
    upkeep->revocations = revocations;

    bool ok = pool_borrow(upkeep->host->pool, &round.authority, &error);
    if (ok) {
        ok = crl_each_issuer(round.authority, keep_issuer, &round, &error);
        pool_give_back(upkeep->host->pool, round.authority);
    }
    if (!ok)
        upkeep->host->log(error.message);
    upkeep->next_round = now + (ok ? 1 + (int64_t)(round.visited / ISSUERS_PER_SECOND) : RETRY_SECONDS);
}

/* The first round comes before the first request. */
static bool start(const struct service_host *host, struct service_routes *routes, void **state, struct error *error)
{
    struct upkeep *upkeep = calloc(1, sizeof *upkeep);

    (void)routes;
    *state = upkeep;
    if (upkeep == NULL)
        return fail_memory(error);
    upkeep->host = host;
    upkeep->keyring.passwords = host->passwords;
    tick(upkeep, time(NULL));
    return true;
}

static void stop(void *state)
{
    struct upkeep *upkeep = state;

    if (upkeep != NULL) {
        keyring_free(&upkeep->keyring);
        free(upkeep->pauses);
    }
    free(upkeep);
}

const struct service service_upkeep = {.start = start, .tick = tick, .stop = stop};
