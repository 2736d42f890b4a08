/* Creating a CA: its folder, hierarchy, audit certificate and TLS certificate, all or none. */
#pragma once

#include "ca/backup/migrate.h"
#include "ca/hierarchy/enrol.h"

struct founding {
    const char *folder;
    const struct configuration *configuration;
    struct migration *migration; /* to PostgreSQL, or NULL */
    const char *organization;    /* both may be NULL beside an imported certificate, which then lends its own */
    const char *country;
    int64_t root_lifetime; /* 0 for the default */
    struct key_choice key_choice;
    const char *root_key; /* as an enrolment's key location */
    const char *main_key;
    const struct password_source *passwords;

    /* An existing CA to begin from. If it is self-signed it becomes the root; if not, it is the main issuer. */
    const struct chain *imported;
    const char *imported_key;
};

/* A refusal is not logged, since it leaves no CA. */
MUST_CHECK bool found_authority(const struct founding *founding, int64_t now, struct strings *warnings,
                                struct error *error);
