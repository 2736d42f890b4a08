#include "ca/api/survey.h"

#include <stdlib.h>
#include <string.h>

#include "ca/server/clock.h"

#define PATIENCE_NANOSECONDS (5 * NANOSECONDS_PER_SECOND)

enum {
    MOST_FETCHING = 32
};

struct errand {
    struct job job;
    struct survey *survey;
    struct wallet *wallet;
    struct wallet_entry *entry;
    int64_t now;
};

/* A certificate that is not yet valid is measured as it will be. */
static int64_t time_for(const struct wallet_entry *entry, int64_t now)
{
    return now > entry->chain.items[0].not_before ? now : entry->chain.items[0].not_before;
}

static void warn(const struct survey *survey, const struct wallet_entry *entry, const char *link, const char *text)
{
    struct error line;

    error_set(&line, REASON_NONE, "warning: the credential \"%s\"%s: %s", entry->name, link, text);
    survey->log(line.message);
}

/* After the first time, only the loss of a list is news. */
static void measure(const struct survey *survey, struct wallet_entry *entry, int64_t now)
{
    struct credential_query query = wallet_entry_query(entry, time_for(entry, now));
    bool was_known = reach_is_known(&entry->reach);
    struct strings warnings = {0};
    struct error error;
    bool ok = reach_update(&entry->reach, survey->trust, &query, &warnings, &error);

    if (!entry->was_measured || (was_known && !reach_is_known(&entry->reach))) {
        if (!ok)
            warn(survey, entry, " cannot sign", error.message);
        for (size_t i = 0; i < warnings.count; i++)
            warn(survey, entry, "", warnings.items[i]);
    }
    entry->was_measured = true;
    strings_free(&warnings);
}

static void run_errand(void *context)
{
    struct errand *errand = context;
    struct survey *survey = errand->survey;

    measure(survey, errand->entry, errand->now);
    pthread_mutex_lock(&survey->lock);
    errand->entry->is_being_measured = false;
    pthread_cond_broadcast(&survey->finished);
    pthread_mutex_unlock(&survey->lock);
    cached_release(&errand->wallet->cached);
    free(errand);
}

static bool send_errand(struct survey *survey, struct wallet *wallet, struct wallet_entry *entry, int64_t now)
{
    struct errand *errand = malloc(sizeof *errand);

    if (errand == NULL)
        return false;
    *errand = (struct errand){{.run = run_errand, .context = errand}, survey, wallet, entry, now};
    cached_retain(&wallet->cached);
    if (workers_take(survey->workers, &errand->job))
        return true;
    cached_release(&wallet->cached);
    free(errand);
    return false;
}

static bool refers_to_lists(const struct chain *chain)
{
    for (size_t i = 0; i < chain->count; i++)
        if (chain->items[i].tn_list_urls.count > 0)
            return true;
    return false;
}

/* An errand that cannot be sent is tried again the next time. */
void survey_refresh(struct survey *survey, struct wallet *wallet, int64_t now)
{
    for (size_t i = 0; i < wallet->count; i++) {
        struct wallet_entry *entry = wallet->entries[i];
        if (entry->is_being_measured || reach_still_holds(&entry->reach, time_for(entry, now)))
            continue;
        if (!refers_to_lists(&entry->chain)) {
            measure(survey, entry, now);
            continue;
        }
        entry->is_being_measured = true;
        if (!send_errand(survey, wallet, entry, now))
            entry->is_being_measured = false;
    }
}

static void await_errands(struct survey *survey, const struct wallet *wallet)
{
    int64_t deadline = server_clock() + PATIENCE_NANOSECONDS;

    for (size_t i = 0; i < wallet->count; i++) {
        const struct wallet_entry *entry = wallet->entries[i];
        bool is_late = false;
        pthread_mutex_lock(&survey->lock);
        while (entry->is_being_measured && !is_late)
            is_late = !server_wait(&survey->finished, &survey->lock, deadline);
        pthread_mutex_unlock(&survey->lock);
        if (entry->is_being_measured)
            warn(survey, entry, "", "a TN list on its path has not arrived yet, and is unavailable until it does");
    }
}

static void inherit(struct wallet_entry *entry, const struct wallet *previous)
{
    for (size_t i = 0; previous != NULL && i < previous->count; i++)
        if (bytes_equal(buffer_bytes(&entry->signer.chain_der), buffer_bytes(&previous->entries[i]->signer.chain_der)))
            reach_inherit(&entry->reach, &previous->entries[i]->reach);
}

static int compare_entries(const void *left_item, const void *right_item)
{
    const struct wallet_entry *left = *(struct wallet_entry *const *)left_item;
    const struct wallet_entry *right = *(struct wallet_entry *const *)right_item;

    if (left->number_count != right->number_count)
        return left->number_count < right->number_count ? -1 : 1;
    if (left->chain.items[0].not_after != right->chain.items[0].not_after)
        return left->chain.items[0].not_after > right->chain.items[0].not_after ? -1 : 1;
    return strcmp(left->name, right->name);
}

bool survey_rank(struct survey *survey, struct wallet *wallet, const struct wallet *previous, int64_t now,
                 struct error *error)
{
    if (survey->workers == NULL)
        survey->workers = workers_new(MOST_FETCHING);
    if (survey->workers == NULL)
        return fail_memory(error);
    for (size_t i = 0; i < wallet->count; i++) {
        struct wallet_entry *entry = wallet->entries[i];
        entry->signer.trust = survey->offline_trust;
        entry->signer.fetcher = survey->fetcher;
        if (refers_to_lists(&entry->chain))
            inherit(entry, previous);
    }
    survey_refresh(survey, wallet, now);
    await_errands(survey, wallet);
    for (size_t i = 0; i < wallet->count; i++)
        wallet->entries[i]->number_count = reach_count(&wallet->entries[i]->reach);
    qsort(wallet->entries, wallet->count, sizeof(struct wallet_entry *), compare_entries);
    return true;
}

void survey_stop(struct survey *survey)
{
    workers_free(survey->workers);
}
