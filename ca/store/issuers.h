/* The store's issuers: the certificates whose keys this CA signs with. */
#pragma once

#include "ca/store/store.h"
#include "tnlist/base/bytes.h"

#define ISSUER_NAME_SIZE 33
#define ISSUER_LABEL_SIZE (ISSUER_NAME_SIZE + 21)
#define KEY_LOCATION_SIZE 1024

struct issuer_row {
    int64_t id;
    char name[ISSUER_NAME_SIZE];
    int64_t generation; /* from 1 */
    int64_t certificate_id;
    char key_location[KEY_LOCATION_SIZE];
};

/* Start from {0}; free `items`. */
struct issuer_rows {
    struct issuer_row *items;
    size_t count;
};

/* "main" for the first generation, then "main.2": how URLs and key files are named. Returns `out`. */
const char *issuer_label(const char *name, int64_t generation, char out[ISSUER_LABEL_SIZE]);

/* Sets the row's id. A root becomes its own certificate's issuer. */
MUST_CHECK bool issuers_add(struct store *store, struct issuer_row *row, struct error *error);

/* Generation 0 is the newest. Without such an issuer, the row's id is 0. */
MUST_CHECK bool issuers_find(struct store *store, const char *name, int64_t generation, struct issuer_row *row,
                             struct error *error);

/* The issuer whose own certificate that is. Without one, the row's id is 0. */
MUST_CHECK bool issuers_find_by_certificate(struct store *store, int64_t certificate_id, struct issuer_row *row,
                                            struct error *error);

/* Every generation of every issuer, oldest first. */
MUST_CHECK bool issuers_all(struct store *store, struct issuer_rows *all, struct error *error);
