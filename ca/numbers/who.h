/* Who held a number at a time, and through which chain. */
#pragma once

#include "ca/store/records.h"

/* It lasts until the visitor returns. */
struct holding {
    const struct record *record;
    int64_t list_version;
    const char *spc; /* NULL if the number itself is listed; else the code whose inventory has it today */
    struct record above[LIMIT_PATH_LENGTH]; /* its issuer's certificate first */
    size_t above_count;
};

typedef bool holding_visitor(void *context, const struct holding *holding, struct error *error);

/* Leaves out a certificate below one that was revoked or expired by then. It sees one moment of the store. */
MUST_CHECK bool who_held(struct store *store, tn_t number, int64_t time, holding_visitor *visit, void *context,
                         struct error *error);
