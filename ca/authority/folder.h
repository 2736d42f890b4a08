/* The files of a CA's folder, and putting a new folder in place whole. */
#pragma once

#include "tnlist/base/file.h"

#define CONFIGURATION_FILE "stirca.conf"
#define STORE_FILE "stirca.db"
#define ROOT_FILE "root.pem"
#define AUDIT_FILE "audit.pem"
#define TLS_CERTIFICATE_FILE "tls.pem"
#define KEY_FOLDER "keys"
#define TLS_KEY_FILE KEY_FOLDER "/tls.key"
#define AUDIT_KEY_FILE KEY_FOLDER "/audit.key"
#define DATABASE_PASSWORD_FILE KEY_FOLDER "/database.password"

/* Resolves a location against the folder, unless it is an absolute path or a PKCS#11 URL. */
MUST_CHECK bool folder_locate(const char *folder, const char *location, char out[PATH_MAX], struct error *error);

/* A CA's folder being made under a temporary name, so that a failure leaves nothing behind. Start from {0}. */
struct staged_folder {
    const char *destination;
    bool destination_exists;
    bool is_in_place;    /* true also after a commit that failed only to sync */
    char path[PATH_MAX]; /* where to write; it has its folder for keys */
};

/* Refuses a destination that has any of a CA's files. */
MUST_CHECK bool folder_begin(struct staged_folder *folder, const char *destination, struct error *error);

/* The store must be closed. Never replaces anything. */
MUST_CHECK bool folder_commit(struct staged_folder *folder, struct error *error);

/* Removes what was not committed. Call it in every case. */
void folder_end(struct staged_folder *folder);
