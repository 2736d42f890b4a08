/* The one way in which this CA revokes a certificate, and makes that known. */
#pragma once

#include "ca/authority/issuer.h"
#include "ca/revoke/reason.h"
#include "ca/store/revocations.h"

struct revocation {
    enum crl_reason reason;
    int64_t time; /* from when it counts: now, unless an earlier revocation is being restored */
};

/*
 * Within a write transaction: revokes the record with that id, logs it, and marks its issuer's CRL as outdated. A
 * compromise also bars the key and revokes its other certificates. One that is revoked already keeps the earlier
 * time, and its reason unless the new one is a compromise. A refusal (the reason, or a pending serial) comes before
 * any change. `changed`, unless NULL, gets the id of each record that changed.
 */
MUST_CHECK bool revoke_record(struct authority *authority, int64_t id, struct revocation revocation, int64_t now,
                              struct record_ids *changed, struct error *error);

/* The same for every unexpired certificate of a key. A compromise bars the key even if it has none. */
MUST_CHECK bool revoke_key(struct authority *authority, const char *key_id, struct revocation revocation, int64_t now,
                           struct record_ids *changed, struct error *error);

/* The same for a serial that the issuer signed, whether or not the store has its certificate. `id` gets its record's.
 */
MUST_CHECK bool revoke_serial(struct authority *authority, const struct issuer *issuer, struct bytes serial,
                              struct revocation revocation, int64_t now, int64_t *id, struct record_ids *changed,
                              struct error *error);

/*
 * After the commit, outside any transaction: signs every outdated CRL whose key can be opened. `key_location` is NULL,
 * or a key kept outside the folder, for whichever issuer it fits. Each CRL that stays outdated adds a warning, which
 * the caller must show: verifiers do not see those revocations yet.
 */
MUST_CHECK bool revoke_publish(struct authority *authority, const struct password_source *passwords,
                               const char *key_location, int64_t now, struct strings *warnings, struct error *error);
