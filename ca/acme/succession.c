#include "ca/acme/succession.h"

#include <string.h>

#include "ca/acme/names.h"
#include "ca/store/acme_orders.h"
#include "ca/store/holders.h"

struct survey {
    struct store *store;
    const struct acme_account *account;
    bool has_predecessor;
    bool has_rival;
};

static bool judge_holding(void *context, const struct record *record, struct error *error)
{
    struct survey *survey = context;
    const char *holder = survey->account->customer.holder;
    bool is_customers = false;

    if (strcmp(record->issuer_name, survey->account->issuer_name) != 0 || strcmp(record->holder, holder) == 0)
        return true;
    if (bytes_start_with(bytes_of(record->holder), ACME_ACTOR_PREFIX) &&
        !acme_certificates_of_customer(survey->store, record->id, holder, &is_customers, error))
        return false;
    survey->has_predecessor |= is_customers;
    survey->has_rival |= !is_customers;
    return true;
}

bool acme_succeeds_itself(struct store *store, const struct acme_account *account, const struct tn_set *numbers,
                          int64_t now, bool *succeeds, struct error *error)
{
    struct survey survey = {.store = store, .account = account};
    bool ok =
        account->customer.holder[0] == '\0' || holders_of_numbers(store, numbers, now, judge_holding, &survey, error);

    *succeeds = ok && survey.has_predecessor && !survey.has_rival;
    return ok;
}
