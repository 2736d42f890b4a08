#include "ca/numbers/grantors.h"

#include <stdlib.h>

#include "ca/authority/scope.h"
#include "ca/store/holders.h"
#include "tnlist/base/array.h"

struct inquiry {
    struct authority *authority;
    struct grantors *grantors;
    struct grant *grant;
    int64_t now;
    size_t checked_count;
    struct error unfit;
};

/* `*issuer` lasts until the next call. */
static bool find_grantor(const struct inquiry *inquiry, const struct record *record, struct issuer **issuer,
                         struct error *error)
{
    struct grantors *grantors = inquiry->grantors;
    struct issuer_row row;

    for (size_t i = 0; i < grantors->count; i++) {
        *issuer = &grantors->issuers[i];
        if ((*issuer)->row.certificate_id == record->parent_id)
            return true;
    }

    struct issuer *issuers = array_grow(grantors->issuers, grantors->count, sizeof *issuers);
    if (issuers == NULL)
        return fail_memory(error);
    grantors->issuers = issuers;
    *issuer = &issuers[grantors->count++];
    **issuer = (struct issuer){0};
    return issuers_find_by_certificate(inquiry->authority->store, record->parent_id, &row, error) &&
           issuer_open_row(inquiry->authority, &row, *issuer, error);
}

static bool open_grantor(void *inquiry, const struct record *record, struct error *error)
{
    struct issuer *issuer;

    return find_grantor(inquiry, record, &issuer, error);
}

bool grantors_fetch(struct authority *authority, int64_t list_id, struct fetcher *fetcher, int64_t now,
                    struct grantors *grantors, struct strings *warnings, struct error *error)
{
    struct inquiry inquiry = {.authority = authority, .grantors = grantors};

    if (!holders_of_list(authority->store, list_id, now, open_grantor, &inquiry, error))
        return false;
    for (size_t i = 0; i < grantors->count; i++) {
        if (issuer_fetch_lists(authority, &grantors->issuers[i], fetcher, warnings, error))
            continue;
        if (!reason_is_refusal(error->reason))
            return false;
        grantors->unfetched = *error;
    }
    return true;
}

/* A certificate below a dead one grants nothing, so it neither allows the change nor forbids it. */
static bool check_holder(void *context, const struct record *record, struct error *error)
{
    struct inquiry *inquiry = context;
    struct authority *authority = inquiry->authority;
    struct grant *grant = inquiry->grant;
    struct issuer *issuer;
    bool is_vouched;

    if (!find_grantor(inquiry, record, &issuer, error))
        return false;
    if (!issuer_check_live(authority, issuer, inquiry->now, error)) {
        inquiry->unfit = *error;
        return error->reason == REASON_ISSUER_UNFIT;
    }
    inquiry->checked_count++;
    if (!scope_check_encompassed(authority, issuer, grant->added, grant->vouch, &is_vouched, error))
        return false;
    grant->is_vouched |= is_vouched;
    return grant->allow_overlap ||
           scope_check_unheld(authority, issuer, &grant->added->numbers, record->holder, inquiry->now, error);
}

bool grantors_check(struct authority *authority, struct grantors *grantors, struct grant *grant, int64_t now,
                    struct error *error)
{
    struct inquiry inquiry = {.authority = authority, .grantors = grantors, .grant = grant, .now = now};

    if (grantors->unfetched.reason != REASON_NONE) {
        *error = grantors->unfetched;
        return false;
    }
    return holders_of_list(authority->store, grant->list_id, now, check_holder, &inquiry, error) &&
           (inquiry.checked_count > 0 ||
            fail(error, REASON_ISSUER_UNFIT, "nothing can be added to the list: %s", inquiry.unfit.message));
}

void grantors_free(struct grantors *grantors)
{
    for (size_t i = 0; i < grantors->count; i++)
        issuer_free(&grantors->issuers[i]);
    free(grantors->issuers);
}
