-- The SQLite store as the first release created it. Every later one must open it.
PRAGMA journal_mode = WAL;
CREATE TABLE schema_version (version INTEGER NOT NULL) STRICT;
CREATE TABLE issuers (id INTEGER PRIMARY KEY, name TEXT NOT NULL, generation INTEGER NOT NULL, certificate_id INTEGER
    NOT NULL UNIQUE REFERENCES certificates, key_location TEXT NOT NULL, UNIQUE (name, generation)) STRICT;
CREATE TABLE certificates (id INTEGER PRIMARY KEY, serial TEXT NOT NULL, kind TEXT NOT NULL, imported INTEGER NOT NULL,
    issuer_id INTEGER REFERENCES issuers, parent_id INTEGER REFERENCES certificates, holder TEXT, issued_at INTEGER NOT
    NULL, der BLOB, not_before INTEGER, not_after INTEGER, key_id TEXT, terms_id TEXT, list_id INTEGER REFERENCES lists,
    x5u TEXT, vouch TEXT, order_key TEXT, renews_id INTEGER REFERENCES certificates, revoked_at INTEGER,
    revocation_reason INTEGER) STRICT;
CREATE UNIQUE INDEX certificates_by_serial ON certificates (serial) WHERE imported = 0;
CREATE INDEX certificates_by_key ON certificates (key_id, terms_id);
CREATE INDEX certificates_by_parent ON certificates (parent_id);
CREATE INDEX certificates_by_holder ON certificates (holder);
CREATE INDEX certificates_by_list ON certificates (list_id) WHERE list_id IS NOT NULL;
CREATE INDEX certificates_by_order ON certificates (order_key) WHERE order_key IS NOT NULL;
CREATE INDEX certificates_by_renewal ON certificates (renews_id) WHERE renews_id IS NOT NULL;
CREATE INDEX certificates_revoked ON certificates (issuer_id, serial, revoked_at, revocation_reason, not_after) WHERE
    revoked_at IS NOT NULL;
CREATE TABLE compromised_keys (key_id TEXT PRIMARY KEY, reported_at INTEGER NOT NULL) STRICT, WITHOUT ROWID;
CREATE TABLE lists (id INTEGER PRIMARY KEY, name TEXT UNIQUE, url TEXT, version INTEGER NOT NULL, entries_size INTEGER
    NOT NULL) STRICT;
CREATE TABLE list_versions (list_id INTEGER NOT NULL, version INTEGER NOT NULL, created_at INTEGER NOT NULL, PRIMARY KEY
    (list_id, version)) STRICT, WITHOUT ROWID;
CREATE TABLE list_spcs (list_id INTEGER NOT NULL, spc TEXT NOT NULL, added_in INTEGER NOT NULL, removed_in INTEGER,
    PRIMARY KEY (list_id, spc, added_in)) STRICT, WITHOUT ROWID;
CREATE INDEX list_spcs_by_spc ON list_spcs (spc);
CREATE TABLE list_ranges (list_id INTEGER NOT NULL, last_number INTEGER NOT NULL, added_in INTEGER NOT NULL,
    first_number INTEGER NOT NULL, span INTEGER NOT NULL, removed_in INTEGER, PRIMARY KEY (list_id, last_number,
    added_in)) STRICT, WITHOUT ROWID;
CREATE INDEX list_ranges_by_number ON list_ranges (span, last_number);
CREATE TABLE inventory (spc TEXT NOT NULL, last_number INTEGER NOT NULL, first_number INTEGER NOT NULL, PRIMARY KEY
    (spc, last_number)) STRICT, WITHOUT ROWID;
CREATE TABLE crls (issuer_id INTEGER PRIMARY KEY REFERENCES issuers, number INTEGER NOT NULL, this_update INTEGER NOT
    NULL, next_update INTEGER NOT NULL, outdated INTEGER NOT NULL, der BLOB NOT NULL) STRICT;
CREATE TABLE audit_log (sequence INTEGER PRIMARY KEY, sha256 TEXT NOT NULL, entry TEXT NOT NULL) STRICT;
CREATE TABLE attachments (sha256 TEXT NOT NULL, part INTEGER NOT NULL, content BLOB NOT NULL, PRIMARY KEY (sha256,
    part)) STRICT;
CREATE TABLE acme_directories (issuer_name TEXT PRIMARY KEY, requires_binding INTEGER NOT NULL, ends_with_token INTEGER
    NOT NULL, token_authority TEXT, refusal_day INTEGER NOT NULL, refusal_count INTEGER NOT NULL) STRICT;
CREATE TABLE acme_anchors (issuer_name TEXT NOT NULL, sha256 TEXT NOT NULL, der BLOB NOT NULL, PRIMARY KEY (issuer_name,
    sha256)) STRICT;
CREATE TABLE acme_terms (issuer_name TEXT NOT NULL, holder TEXT NOT NULL, revision INTEGER NOT NULL, enhanced INTEGER
    NOT NULL, claim_constraints BLOB NOT NULL, brands BLOB NOT NULL, PRIMARY KEY (issuer_name, holder)) STRICT;
CREATE TABLE acme_accounts (id TEXT PRIMARY KEY, issuer_name TEXT NOT NULL, status TEXT NOT NULL, known INTEGER NOT
    NULL, created_at INTEGER NOT NULL, holder TEXT, organization TEXT, country TEXT, thumbprint TEXT NOT NULL,
    public_key BLOB NOT NULL, contact TEXT, external_binding TEXT, UNIQUE (thumbprint, issuer_name)) STRICT;
CREATE INDEX acme_accounts_anonymous ON acme_accounts (created_at) WHERE known = 0;
CREATE TABLE acme_invitations (id TEXT PRIMARY KEY, issuer_name TEXT NOT NULL, expires_at INTEGER NOT NULL, holder TEXT
    NOT NULL, organization TEXT NOT NULL, country TEXT NOT NULL, mac_key BLOB NOT NULL) STRICT;
CREATE TABLE acme_orders (id TEXT PRIMARY KEY, account_id TEXT NOT NULL REFERENCES acme_accounts ON DELETE CASCADE,
    status TEXT NOT NULL, authorization_status TEXT NOT NULL, created_at INTEGER NOT NULL, expires_at INTEGER NOT NULL,
    not_after INTEGER, validated_at INTEGER, token_sha256 TEXT, token_expires_at INTEGER, anchor_sha256 TEXT, for_ca
    INTEGER NOT NULL, serial TEXT, scope_id TEXT NOT NULL, problem TEXT, identifier TEXT NOT NULL) STRICT;
CREATE INDEX acme_orders_by_account ON acme_orders (account_id, created_at);
CREATE INDEX acme_orders_by_expiry ON acme_orders (expires_at);
CREATE TABLE acme_certificates (certificate_id INTEGER PRIMARY KEY REFERENCES certificates, account_id TEXT NOT NULL
    REFERENCES acme_accounts) STRICT;
CREATE INDEX acme_certificates_by_account ON acme_certificates (account_id);
CREATE TABLE acme_nonce_key (id INTEGER PRIMARY KEY, horizon INTEGER NOT NULL, mac_key BLOB NOT NULL) STRICT;
CREATE TABLE acme_spent_nonces (issued_at INTEGER NOT NULL, nonce TEXT NOT NULL, PRIMARY KEY (issued_at, nonce)) STRICT,
    WITHOUT ROWID;
