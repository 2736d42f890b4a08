/* The subject that we write into a certificate or request. */
#pragma once

#include "tnlist/base/buffer.h"
#include "tnlist/base/limits.h"

#define SUBJECT_TEXT_SIZE (4 * LIMIT_NAME_LENGTH + 1)

/* An empty field is left out. */
struct subject {
    char country[3];
    char organization[SUBJECT_TEXT_SIZE];
    char common_name[SUBJECT_TEXT_SIZE];
    char serial_number[LIMIT_NAME_LENGTH + 1];
};

/* Each trims and checks its text. Fails with REASON_REQUEST_INVALID. */
MUST_CHECK bool subject_set_country(struct subject *subject, struct bytes text, struct error *error);
MUST_CHECK bool subject_set_organization(struct subject *subject, struct bytes text, struct error *error);

/* Sets the common name to "ORGANISATION role", shortening the organisation as far as the length limit needs. */
void subject_name_role(struct subject *subject, const char *role);

/* Appends the Name. */
void subject_write(const struct subject *subject, struct buffer *der);
