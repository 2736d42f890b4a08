#include "ca/store/tables.h"

/* clang-format off */
#define INTEGER(column, ...) {.name = column, .type = VALUE_INTEGER, .presence = __VA_ARGS__}
#define TEXT(column, ...) {.name = column, .type = VALUE_TEXT, .presence = __VA_ARGS__}
#define BLOB(column, ...) {.name = column, .type = VALUE_BLOB, .presence = __VA_ARGS__}

/* Times are Unix seconds, serials and digests lower-case hexadecimal, and numbers packed as in tnlist/number.h. */
const struct table_definition tables[TABLE_COUNT] = {
    {.name = "schema_version",
     .columns = {INTEGER("version", NOT_NULL)},
     .key = "version"},

    /* A key that signs certificates. A rollover adds the next generation of the same name. */
    {.name = "issuers",
     .columns = {INTEGER("id", NOT_NULL),
                 TEXT("name", NOT_NULL),
                 INTEGER("generation", NOT_NULL),
                 INTEGER("certificate_id", NOT_NULL, "certificates"),
                 TEXT("key_location", NOT_NULL)}, /* a path within the CA's folder, or a PKCS#11 URL */
     .key = "id",
     .unique = "name, generation",
     .indexes = {{"issuers_by_certificate", "certificate_id", NULL, true}}},

    {.name = "certificates",
     .columns = {INTEGER("id", NOT_NULL),
                 TEXT("serial", NOT_NULL),
                 TEXT("kind", NOT_NULL),
                 INTEGER("imported", NOT_NULL), /* 1 for another CA's, kept because it is above an issuer of ours */
                 INTEGER("issuer_id", NULLABLE, "issuers"),
                 INTEGER("parent_id", NULLABLE, "certificates"), /* of the key that signed it, unless that is itself */
                 TEXT("holder", NULLABLE),
                 INTEGER("issued_at", NOT_NULL),
                 BLOB("der", NULLABLE), /* NULL, like the rest, while the serial is only reserved */
                 INTEGER("not_before", NULLABLE),
                 INTEGER("not_after", NULLABLE),
                 TEXT("key_id", NULLABLE), /* SHA-256 of the subjectPublicKey */
                 TEXT("terms_id", NULLABLE), /* SHA-256 of the kind and the claim constraints */
                 INTEGER("list_id", NULLABLE, "lists"),
                 TEXT("x5u", NULLABLE), /* NULL unless it is published */
                 TEXT("vouch", NULLABLE),
                 TEXT("order_key", NULLABLE), /* by which the rerun of a batch knows it */
                 INTEGER("renews_id", NULLABLE, "certificates"),
                 INTEGER("revoked_at", NULLABLE),
                 INTEGER("revocation_reason", NULLABLE)},
     .key = "id",
     .indexes = {{"certificates_by_serial", "serial", "imported = 0", true},
                 {"certificates_by_key", "key_id, terms_id", NULL, false},
                 {"certificates_by_parent", "parent_id", NULL, false},
                 {"certificates_by_holder", "holder", NULL, false},
                 {"certificates_by_list", "list_id", "list_id IS NOT NULL", false},
                 {"certificates_by_order", "order_key", "order_key IS NOT NULL", false},
                 {"certificates_by_renewal", "renews_id", "renews_id IS NOT NULL", false},
                 {"certificates_revoked", "issuer_id, serial, revoked_at, revocation_reason, not_after",
                  "revoked_at IS NOT NULL", false}}},

    /* Keys that are never certified again. */
    {.name = "compromised_keys",
     .columns = {TEXT("key_id", NOT_NULL),
                 INTEGER("reported_at", NOT_NULL)},
     .key = "key_id",
     .is_narrow = true},

    /*
     * The scope of a certificate and its renewals. One that is inline has no name and only version 1. An entry
     * belongs to the versions from `added_in` to just before `removed_in`, so a version costs only what it changes.
     * `span` is how many hexadecimal digits a range's width has, which bounds the search for the ranges at a number.
     */
    {.name = "lists",
     .columns = {INTEGER("id", NOT_NULL),
                 TEXT("name", NULLABLE),
                 TEXT("url", NULLABLE),
                 INTEGER("version", NOT_NULL),
                 INTEGER("entries_size", NOT_NULL)}, /* the bytes that the newest version's entries take as DER */
     .key = "id",
     .unique = "name"},

    {.name = "list_versions",
     .columns = {INTEGER("list_id", NOT_NULL),
                 INTEGER("version", NOT_NULL),
                 INTEGER("created_at", NOT_NULL)},
     .key = "list_id, version",
     .is_narrow = true},

    {.name = "list_spcs",
     .columns = {INTEGER("list_id", NOT_NULL),
                 TEXT("spc", NOT_NULL),
                 INTEGER("added_in", NOT_NULL),
                 INTEGER("removed_in", NULLABLE)},
     .key = "list_id, spc, added_in",
     .is_narrow = true,
     .indexes = {{"list_spcs_by_spc", "spc", NULL, false}}},

    {.name = "list_ranges",
     .columns = {INTEGER("list_id", NOT_NULL),
                 INTEGER("last_number", NOT_NULL),
                 INTEGER("added_in", NOT_NULL),
                 INTEGER("first_number", NOT_NULL),
                 INTEGER("span", NOT_NULL),
                 INTEGER("removed_in", NULLABLE)},
     .key = "list_id, last_number, added_in",
     .is_narrow = true,
     .indexes = {{"list_ranges_by_number", "span, last_number", NULL, false}}},

    /* The numbers that each SPC holds now. */
    {.name = "inventory",
     .columns = {TEXT("spc", NOT_NULL),
                 INTEGER("last_number", NOT_NULL),
                 INTEGER("first_number", NOT_NULL)},
     .key = "spc, last_number",
     .is_narrow = true},

    /* Each issuer's newest CRL. */
    {.name = "crls",
     .columns = {INTEGER("issuer_id", NOT_NULL, "issuers"),
                 INTEGER("number", NOT_NULL),
                 INTEGER("this_update", NOT_NULL),
                 INTEGER("next_update", NOT_NULL),
                 INTEGER("outdated", NOT_NULL), /* 1 while a revocation waits for the issuer's key */
                 BLOB("der", NOT_NULL)},
     .key = "issuer_id"},

    /* An entry is a line of JSON that names the SHA-256 of the line before it, and of the attachments it rests on. */
    {.name = "audit_log",
     .columns = {INTEGER("sequence", NOT_NULL),
                 TEXT("sha256", NOT_NULL),
                 TEXT("entry", NOT_NULL)},
     .key = "sequence"},

    {.name = "attachments",
     .columns = {TEXT("sha256", NOT_NULL),
                 INTEGER("part", NOT_NULL),
                 BLOB("content", NOT_NULL)},
     .key = "sha256, part"},

    /* ACME. A directory belongs to every generation of an issuer's name, and is open while it has an anchor. */
    {.name = "acme_directories",
     .columns = {TEXT("issuer_name", NOT_NULL),
                 INTEGER("requires_binding", NOT_NULL),
                 INTEGER("ends_with_token", NOT_NULL),
                 TEXT("token_authority", NULLABLE),
                 INTEGER("refusal_day", NOT_NULL),
                 INTEGER("refusal_count", NOT_NULL)}, /* of anonymous clients, as logged */
     .key = "issuer_name"},

    {.name = "acme_anchors",
     .columns = {TEXT("issuer_name", NOT_NULL),
                 TEXT("sha256", NOT_NULL),
                 BLOB("der", NOT_NULL)},
     .key = "issuer_name, sha256"},

    /* The claim constraints of one holder's accounts or, where the holder is '', of the issuer's other accounts. */
    {.name = "acme_terms",
     .columns = {TEXT("issuer_name", NOT_NULL),
                 TEXT("holder", NOT_NULL),
                 INTEGER("revision", NOT_NULL), /* the sequence of the audit entry that set them */
                 INTEGER("enhanced", NOT_NULL),
                 BLOB("claim_constraints", NOT_NULL), /* the extension's value, or empty for none */
                 BLOB("brands", NOT_NULL)}, /* as ca/acme/terms.c encodes them */
     .key = "issuer_name, holder"},

    /* An account is known once it is bound to a holder or has passed a challenge. The others are swept. */
    {.name = "acme_accounts",
     .columns = {TEXT("id", NOT_NULL),
                 TEXT("issuer_name", NOT_NULL),
                 TEXT("status", NOT_NULL),
                 INTEGER("known", NOT_NULL),
                 INTEGER("created_at", NOT_NULL),
                 TEXT("holder", NULLABLE),
                 TEXT("organization", NULLABLE),
                 TEXT("country", NULLABLE),
                 TEXT("thumbprint", NOT_NULL),
                 BLOB("public_key", NOT_NULL),
                 TEXT("contact", NULLABLE), /* JSON */
                 TEXT("external_binding", NULLABLE)}, /* JSON */
     .key = "id",
     .unique = "thumbprint, issuer_name",
     .indexes = {{"acme_accounts_anonymous", "created_at", "known = 0", false}}},

    /* Keys for external account binding, each until it is used. */
    {.name = "acme_invitations",
     .columns = {TEXT("id", NOT_NULL),
                 TEXT("issuer_name", NOT_NULL),
                 INTEGER("expires_at", NOT_NULL),
                 TEXT("holder", NOT_NULL),
                 TEXT("organization", NOT_NULL),
                 TEXT("country", NOT_NULL),
                 BLOB("mac_key", NOT_NULL)},
     .key = "id"},

    /* An order, with its one authorization and challenge. What it gave outlasts it, in acme_certificates. */
    {.name = "acme_orders",
     .columns = {TEXT("id", NOT_NULL),
                 TEXT("account_id", NOT_NULL, "acme_accounts ON DELETE CASCADE"),
                 TEXT("status", NOT_NULL),
                 TEXT("authorization_status", NOT_NULL),
                 INTEGER("created_at", NOT_NULL),
                 INTEGER("expires_at", NOT_NULL),
                 INTEGER("not_after", NULLABLE),
                 INTEGER("validated_at", NULLABLE),
                 TEXT("token_sha256", NULLABLE),
                 INTEGER("token_expires_at", NULLABLE),
                 TEXT("anchor_sha256", NULLABLE),
                 INTEGER("for_ca", NOT_NULL),
                 TEXT("serial", NULLABLE),
                 TEXT("scope_id", NOT_NULL), /* SHA-256 of the TN list as we would encode it */
                 TEXT("problem", NULLABLE), /* JSON */
                 TEXT("identifier", NOT_NULL)},
     .key = "id",
     .indexes = {{"acme_orders_by_account", "account_id, created_at", NULL, false},
                 {"acme_orders_by_expiry", "expires_at", NULL, false}}},

    {.name = "acme_certificates",
     .columns = {INTEGER("certificate_id", NOT_NULL, "certificates"),
                 TEXT("account_id", NOT_NULL, "acme_accounts")},
     .key = "certificate_id",
     .indexes = {{"acme_certificates_by_account", "account_id", NULL, false}}},

    /* A nonce carries its time and a MAC, so only spent ones are kept, and none from `horizon` or before is good. */
    {.name = "acme_nonce_key",
     .columns = {INTEGER("id", NOT_NULL),
                 INTEGER("horizon", NOT_NULL),
                 BLOB("mac_key", NOT_NULL)},
     .key = "id"},

    {.name = "acme_spent_nonces",
     .columns = {INTEGER("issued_at", NOT_NULL),
                 TEXT("nonce", NOT_NULL)},
     .key = "issued_at, nonce",
     .is_narrow = true},
};
/* clang-format on */
