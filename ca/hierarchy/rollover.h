/* An issuer's next generation: a new key, and a certificate with the same name and scope. */
#pragma once

#include "ca/hierarchy/enrol.h"
#include "ca/issue/renewal.h"

/* Start from {0}, with the enrolment's name, key location and passwords. Free it even on failure. */
struct rollover {
    struct enrolment enrolment;
    bool is_root;
    struct renewal renewal; /* its record names the issuer above */
    struct issuer old;
    struct issuer created;
};

/* Opens the present generation, and chooses a key like its own, which the caller may overrule. */
MUST_CHECK bool rollover_begin(struct authority *authority, struct rollover *rollover, struct error *error);

/* The order is as renewal_order takes it. A root ignores `parent`, and is added to root.pem. */
MUST_CHECK bool rollover_issue(struct authority *authority, const struct issuer *parent, struct rollover *rollover,
                               struct issuance *issuance, enum issue_mode mode, int64_t now, struct error *error);

void rollover_free(struct rollover *rollover);
