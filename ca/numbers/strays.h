/* Strays: live certificates that hold what a certificate above them, at any height, has just lost. */
#pragma once

#include "ca/authority/issuer.h"

struct stray {
    struct record record;
    struct tn_list outside;
    int64_t trimmed_version; /* set by a cascade that trims its list */
    bool is_revoked;         /* set by one that revokes it instead */
    int64_t crl_number;      /* its issuer's at that time */
};

/* Start from {0}. */
struct strays {
    struct stray *items;
    size_t count;
};

/* What changed: a served list, or else an SPC's inventory. */
struct loss {
    int64_t list_id;
    const char *spc;
    const struct tn_list *removed;
    bool is_first_inventory; /* so any number that was vouched for may turn out to be outside it */
};

/*
 * Appends the strays, within the transaction that has made the change. Lost numbers are looked up by index; a lost SPC
 * or a first inventory means reading every list below. Numbers that another SPC may or may not cover give a warning.
 */
MUST_CHECK bool strays_find(struct authority *authority, const struct loss *loss, int64_t now, struct strays *strays,
                            struct strings *warnings, struct error *error);

void strays_free(struct strays *strays);
