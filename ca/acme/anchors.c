#include "ca/acme/anchors.h"

#include "ca/acme/nonce.h"
#include "ca/audit/refusal.h"
#include "delegate/acme/token_signer.h"
#include "tnlist/base/timestamp.h"

bool acme_check_foreign(struct store *store, const struct chain *chain, struct error *error)
{
    char key_id[SHA256_TEXT_SIZE];
    char name[NAME_TEXT_SIZE];
    bool has_role;

    for (size_t i = 0; i < chain->count; i++) {
        if (!record_key_id(&chain->items[i].key, key_id, error) ||
            !acme_key_has_other_role(store, key_id, &has_role, error))
            return false;
        if (has_role)
            return fail(error, REASON_CERTIFICATE_INVALID,
                        "the key of \"%s\" is part of this CA's own hierarchy, so it cannot vouch for tokens, or any "
                        "delegate could grant itself numbers (RFC 9060 section 4); make a key for tokens alone with "
                        "`stirca acme authority`",
                        name_brief(&chain->items[i].subject, name));
    }
    return true;
}

static bool check_anchors(struct store *store, const struct chain *anchors, int64_t now, struct error *error)
{
    char name[NAME_TEXT_SIZE];
    char time[TIMESTAMP_TEXT_SIZE];
    bool ok = acme_check_foreign(store, anchors, error);

    for (size_t i = 0; ok && i < anchors->count; i++) {
        const struct certificate *anchor = &anchors->items[i];
        ok = token_check_listless(anchor, error) &&
             (now <= anchor->not_after ||
              fail(error, REASON_CERTIFICATE_EXPIRED,
                   "\"%s\" expired at %s, so no token could pass under it (RFC 5280 section 4.1.2.5); leave it out",
                   name_brief(&anchor->subject, name), timestamp_format(anchor->not_after, time)));
    }
    return ok;
}

bool acme_trust_write(const struct acme_directory *directory, const struct chain *anchors, struct buffer *json,
                      struct error *error)
{
    char sha256[SHA256_TEXT_SIZE];
    char name[NAME_TEXT_SIZE];

    json_write_boolean(json, "requires_binding", directory->requires_binding);
    json_write_boolean(json, "ends_with_token", directory->ends_with_token);
    json_write_text(json, "token_authority", directory->token_authority[0] != '\0' ? directory->token_authority : NULL);
    json_begin_array(json, "anchors");
    for (size_t i = 0; i < anchors->count; i++) {
        if (!crypto_sha256_text(anchors->items[i].der, sha256, error))
            return false;
        json_begin_object(json, NULL);
        json_write_text(json, "sha256", sha256);
        json_write_text(json, "name", name_brief(&anchors->items[i].subject, name));
        json_write_time(json, "not_after", anchors->items[i].not_after);
        json_end_object(json);
    }
    json_end_array(json);
    return true;
}

static bool add_anchors(struct authority *authority, const struct acme_directory *directory,
                        const struct chain *anchors, int64_t now, struct error *error)
{
    struct audit_entry entry;
    char sha256[SHA256_TEXT_SIZE];

    if (!nonce_prepare(authority->store, error) || !acme_directories_save(authority->store, directory, error) ||
        !audit_begin(authority, "acme-trust", now, &entry, error))
        return false;
    json_write_text(&entry.json, "issuer", directory->issuer_name);

    bool ok = acme_trust_write(directory, anchors, &entry.json, error);
    json_begin_array(&entry.json, "certificates");
    for (size_t i = 0; ok && i < anchors->count; i++) {
        struct bytes der = anchors->items[i].der;
        json_begin_object(&entry.json, NULL);
        audit_write_certificate(&entry, der);
        json_end_object(&entry.json);
        ok = crypto_sha256_text(der, sha256, error) &&
             acme_anchors_add(authority->store, directory->issuer_name, sha256, der, error);
    }
    json_end_array(&entry.json);
    return audit_end(authority, &entry, ok, error);
}

static void describe_request(const void *issuer_name, struct audit_entry *entry)
{
    json_write_text(&entry->json, "issuer", issuer_name);
}

bool acme_trust(struct authority *authority, const struct acme_directory *directory, const struct chain *anchors,
                int64_t now, struct error *error)
{
    struct store *store = authority->store;
    bool ok = store_begin(store, STORE_WRITE, error) && check_anchors(store, anchors, now, error) &&
              add_anchors(authority, directory, anchors, now, error);

    return store_finish(store, ok, error) ||
           refusal_log_described(authority, "acme-trust", describe_request, directory->issuer_name, now, error);
}

static bool remove_anchors(struct authority *authority, const char *issuer_name, const struct strings *digests,
                           int64_t now, struct error *error)
{
    struct audit_entry entry;
    bool ok = true;
    bool is_held;

    for (size_t i = 0; ok && i < digests->count; i++)
        ok = acme_anchors_hold(authority->store, issuer_name, digests->items[i], &is_held, error) &&
             (is_held || fail(error, REASON_NOT_FOUND,
                              "issuer \"%s\" has no token authority with the SHA-256 %s; `stirca acme list` shows them",
                              issuer_name, digests->items[i])) &&
             acme_anchors_remove(authority->store, issuer_name, digests->items[i], error);
    if (!ok || !audit_begin(authority, "acme-distrust", now, &entry, error))
        return false;
    json_write_text(&entry.json, "issuer", issuer_name);
    json_write_strings(&entry.json, "withdrawn", digests);
    return audit_end(authority, &entry, true, error);
}

bool acme_distrust(struct authority *authority, const char *issuer_name, const struct strings *digests, int64_t now,
                   struct error *error)
{
    return store_finish(authority->store,
                        store_begin(authority->store, STORE_WRITE, error) &&
                            remove_anchors(authority, issuer_name, digests, now, error),
                        error);
}
