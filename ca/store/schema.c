#include "ca/store/schema.h"

#include <inttypes.h>

#include "ca/store/query.h"

enum {
    SCHEMA_VERSION = 1
};

/* Times are Unix seconds, serials and digests lower-case hexadecimal, and numbers packed as in tnlist/number.h. */
static const char *const definitions[] = {
    "CREATE TABLE schema_version (version INTEGER NOT NULL) STRICT;",

    /* A key that signs certificates. A rollover adds the next generation of the same name. */
    "CREATE TABLE issuers ("
    " id INTEGER PRIMARY KEY,"
    " name TEXT NOT NULL,"
    " generation INTEGER NOT NULL,"
    " certificate_id INTEGER NOT NULL UNIQUE REFERENCES certificates,"
    " key_location TEXT NOT NULL," /* a path within the CA's folder, or a PKCS#11 URL */
    " UNIQUE (name, generation)) STRICT;",

    "CREATE TABLE certificates ("
    " id INTEGER PRIMARY KEY,"
    " serial TEXT NOT NULL,"
    " kind TEXT NOT NULL,"
    " imported INTEGER NOT NULL," /* 1 for another CA's, kept because it is above an issuer of ours */
    " issuer_id INTEGER REFERENCES issuers,"
    " parent_id INTEGER REFERENCES certificates," /* the certificate of the key that signed it, unless that is itself */
    " holder TEXT,"
    " issued_at INTEGER NOT NULL,"
    " der BLOB," /* NULL, like the rest, while the serial is only reserved */
    " not_before INTEGER,"
    " not_after INTEGER,"
    " key_id TEXT,"   /* SHA-256 of the subjectPublicKey */
    " terms_id TEXT," /* SHA-256 of the kind and the claim constraints */
    " list_id INTEGER REFERENCES lists,"
    " x5u TEXT," /* NULL unless it is published */
    " vouch TEXT,"
    " order_key TEXT," /* by which the rerun of a batch knows it */
    " renews_id INTEGER REFERENCES certificates,"
    " revoked_at INTEGER,"
    " revocation_reason INTEGER) STRICT;"
    "CREATE UNIQUE INDEX certificates_by_serial ON certificates (serial) WHERE imported = 0;"
    "CREATE INDEX certificates_by_key ON certificates (key_id, terms_id);"
    "CREATE INDEX certificates_by_parent ON certificates (parent_id);"
    "CREATE INDEX certificates_by_holder ON certificates (holder);"
    "CREATE INDEX certificates_by_list ON certificates (list_id) WHERE list_id IS NOT NULL;"
    "CREATE INDEX certificates_by_order ON certificates (order_key) WHERE order_key IS NOT NULL;"
    "CREATE INDEX certificates_by_renewal ON certificates (renews_id) WHERE renews_id IS NOT NULL;"
    "CREATE INDEX certificates_revoked ON certificates (issuer_id, serial, revoked_at, revocation_reason, not_after)"
    " WHERE revoked_at IS NOT NULL;",

    /* Keys that are never certified again. */
    "CREATE TABLE compromised_keys (key_id TEXT PRIMARY KEY, reported_at INTEGER NOT NULL) STRICT, WITHOUT ROWID;",

    /*
     * The scope of a certificate and its renewals. One that is inline has no name and only version 1. An entry
     * belongs to the versions from `added_in` to just before `removed_in`, so a version costs only what it changes.
     * `span` is how many hexadecimal digits a range's width has, which bounds the search for the ranges at a number.
     */
    "CREATE TABLE lists (id INTEGER PRIMARY KEY, name TEXT UNIQUE, url TEXT, version INTEGER NOT NULL,"
    " entries_size INTEGER NOT NULL) STRICT;" /* the bytes that the newest version's entries take as DER */
    "CREATE TABLE list_versions ("
    " list_id INTEGER NOT NULL, version INTEGER NOT NULL, created_at INTEGER NOT NULL,"
    " PRIMARY KEY (list_id, version)) STRICT, WITHOUT ROWID;"
    "CREATE TABLE list_spcs ("
    " list_id INTEGER NOT NULL, spc TEXT NOT NULL, added_in INTEGER NOT NULL, removed_in INTEGER,"
    " PRIMARY KEY (list_id, spc, added_in)) STRICT, WITHOUT ROWID;"
    "CREATE INDEX list_spcs_by_spc ON list_spcs (spc);"
    "CREATE TABLE list_ranges ("
    " list_id INTEGER NOT NULL, last_number INTEGER NOT NULL, added_in INTEGER NOT NULL,"
    " first_number INTEGER NOT NULL, span INTEGER NOT NULL, removed_in INTEGER,"
    " PRIMARY KEY (list_id, last_number, added_in)) STRICT, WITHOUT ROWID;"
    "CREATE INDEX list_ranges_by_number ON list_ranges (span, last_number);",

    /* The numbers that each SPC holds now. */
    "CREATE TABLE inventory ("
    " spc TEXT NOT NULL, last_number INTEGER NOT NULL, first_number INTEGER NOT NULL,"
    " PRIMARY KEY (spc, last_number)) STRICT, WITHOUT ROWID;",

    /* Each issuer's newest CRL. */
    "CREATE TABLE crls ("
    " issuer_id INTEGER PRIMARY KEY REFERENCES issuers,"
    " number INTEGER NOT NULL, this_update INTEGER NOT NULL, next_update INTEGER NOT NULL,"
    " outdated INTEGER NOT NULL," /* 1 while a revocation waits for the issuer's key */
    " der BLOB NOT NULL) STRICT;",

    /* An entry is a line of JSON that names the SHA-256 of the line before it, and of the attachments it rests on. */
    "CREATE TABLE audit_log (sequence INTEGER PRIMARY KEY, sha256 TEXT NOT NULL, entry TEXT NOT NULL) STRICT;"
    "CREATE TABLE attachments ("
    " sha256 TEXT NOT NULL, part INTEGER NOT NULL, content BLOB NOT NULL, PRIMARY KEY (sha256, part)) STRICT;",

    /* ACME. A directory belongs to every generation of an issuer's name, and is open while it has an anchor. */
    "CREATE TABLE acme_directories ("
    " issuer_name TEXT PRIMARY KEY, requires_binding INTEGER NOT NULL, ends_with_token INTEGER NOT NULL,"
    " token_authority TEXT,"
    " refusal_day INTEGER NOT NULL, refusal_count INTEGER NOT NULL) STRICT;" /* of anonymous clients, as logged */
    "CREATE TABLE acme_anchors ("
    " issuer_name TEXT NOT NULL, sha256 TEXT NOT NULL, der BLOB NOT NULL, PRIMARY KEY (issuer_name, sha256)) STRICT;",

    /* The claim constraints of one holder's accounts or, where the holder is '', of the issuer's other accounts. */
    "CREATE TABLE acme_terms ("
    " issuer_name TEXT NOT NULL, holder TEXT NOT NULL,"
    " revision INTEGER NOT NULL," /* the sequence of the audit entry that set them */
    " enhanced INTEGER NOT NULL,"
    " claim_constraints BLOB NOT NULL," /* the extension's value; empty for none */
    " brands BLOB NOT NULL,"            /* as ca/acme/terms.c encodes them */
    " PRIMARY KEY (issuer_name, holder)) STRICT;",

    /* An account is known once it is bound to a holder or has passed a challenge. The others are swept. */
    "CREATE TABLE acme_accounts ("
    " id TEXT PRIMARY KEY, issuer_name TEXT NOT NULL, status TEXT NOT NULL, known INTEGER NOT NULL,"
    " created_at INTEGER NOT NULL,"
    " holder TEXT, organization TEXT, country TEXT,"
    " thumbprint TEXT NOT NULL, public_key BLOB NOT NULL,"
    " contact TEXT, external_binding TEXT," /* both JSON */
    " UNIQUE (thumbprint, issuer_name)) STRICT;"
    "CREATE INDEX acme_accounts_anonymous ON acme_accounts (created_at) WHERE known = 0;"
    "CREATE TABLE acme_invitations (" /* keys for external account binding, each until it is used */
    " id TEXT PRIMARY KEY, issuer_name TEXT NOT NULL, expires_at INTEGER NOT NULL,"
    " holder TEXT NOT NULL, organization TEXT NOT NULL, country TEXT NOT NULL, mac_key BLOB NOT NULL) STRICT;",

    /* An order, with its one authorization and challenge. What it gave outlasts it, in acme_certificates. */
    "CREATE TABLE acme_orders ("
    " id TEXT PRIMARY KEY, account_id TEXT NOT NULL REFERENCES acme_accounts ON DELETE CASCADE,"
    " status TEXT NOT NULL, authorization_status TEXT NOT NULL,"
    " created_at INTEGER NOT NULL, expires_at INTEGER NOT NULL, not_after INTEGER,"
    " validated_at INTEGER, token_sha256 TEXT, token_expires_at INTEGER, anchor_sha256 TEXT, for_ca INTEGER NOT NULL,"
    " serial TEXT,"
    " scope_id TEXT NOT NULL," /* SHA-256 of the TN list as we would encode it */
    " problem TEXT,"           /* JSON */
    " identifier TEXT NOT NULL) STRICT;"
    "CREATE INDEX acme_orders_by_account ON acme_orders (account_id, created_at);"
    "CREATE INDEX acme_orders_by_expiry ON acme_orders (expires_at);"
    "CREATE TABLE acme_certificates ("
    " certificate_id INTEGER PRIMARY KEY REFERENCES certificates,"
    " account_id TEXT NOT NULL REFERENCES acme_accounts) STRICT;"
    "CREATE INDEX acme_certificates_by_account ON acme_certificates (account_id);",

    /* A nonce carries its time and a MAC, so only spent ones are kept, and none from `horizon` or before is good. */
    "CREATE TABLE acme_nonce_key (id INTEGER PRIMARY KEY, horizon INTEGER NOT NULL, mac_key BLOB NOT NULL) STRICT;"
    "CREATE TABLE acme_spent_nonces ("
    " issued_at INTEGER NOT NULL, nonce TEXT NOT NULL, PRIMARY KEY (issued_at, nonce)) STRICT, WITHOUT ROWID;",
};

bool schema_create(struct store *store, struct error *error)
{
    bool ok = store_begin(store, STORE_WRITE, error);

    for (size_t i = 0; ok && i < COUNT_OF(definitions); i++)
        ok = store->engine->script(store, definitions[i], error);
    ok = ok &&
         store_execute(store, "INSERT INTO schema_version VALUES ($1)", VALUES(integer_value(SCHEMA_VERSION)), error);
    return store_finish(store, ok, error);
}

bool schema_check(struct store *store, struct error *error)
{
    int64_t version;

    if (!store_select_integer(store, "SELECT version FROM schema_version", NO_VALUES, &version, error))
        return false;
    return version == SCHEMA_VERSION ||
           fail(error, REASON_STORE_ERROR,
                "the store has schema version %" PRId64 ", and this stirca knows version %d; %s", version,
                SCHEMA_VERSION, version > SCHEMA_VERSION ? "upgrade stirca" : "restore a backup");
}
