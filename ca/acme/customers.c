#include "ca/acme/customers.h"

#include <stdio.h>
#include <string.h>

#include "ca/acme/names.h"
#include "ca/audit/entry.h"
#include "ca/issue/order_checks.h"
#include "tnlist/base/encoding.h"

bool acme_holder_read(const char *text, char holder[HOLDER_SIZE], struct error *error)
{
    if (!order_check_text("the holder", text, HOLDER_SIZE, error))
        return false;
    snprintf(holder, HOLDER_SIZE, "%.*s", BYTES_FORMAT(bytes_trim(bytes_of(text))));
    return !bytes_start_with(bytes_of(holder), ACME_ACTOR_PREFIX) ||
           fail(error, REASON_REQUEST_INVALID,
                "\"%s\" names an account that is not bound; give your own name for the customer with --holder", holder);
}

bool acme_customer_make(const char *holder, const char *organization, const char *country,
                        struct acme_customer *customer, struct error *error)
{
    struct subject subject = {0};

    if (!subject_set_organization(&subject, bytes_of(organization), error) ||
        !subject_set_country(&subject, bytes_of(country), error))
        return false;
    memcpy(customer->organization, subject.organization, sizeof customer->organization);
    memcpy(customer->country, subject.country, sizeof customer->country);
    return acme_holder_read(holder != NULL ? holder : subject.organization, customer->holder, error);
}

static bool find_account(struct store *store, const char *issuer_name, const char *name, struct acme_account *account,
                         struct error *error)
{
    const char *slash = strrchr(name, '/');
    struct buffer key = {0};
    uint8_t digest[SHA256_SIZE];

    if (fingerprint_parse(name, digest, error))
        base64_encode(&key, (struct bytes){digest, sizeof digest}, BASE64_URL);
    else if (bytes_start_with(bytes_of(name), ACME_ACTOR_PREFIX))
        buffer_append_text(&key, name + strlen(ACME_ACTOR_PREFIX));
    else
        buffer_append_text(&key, slash != NULL ? slash + 1 : name);

    bool ok = buffer_check(&key, error) && acme_accounts_find(store, issuer_name, buffer_text(&key), account, error) &&
              (account->id[0] != '\0' ||
               fail(error, REASON_NOT_FOUND,
                    "issuer \"%s\" has no account \"%s\"; its holder opens one, and gets its URL, with `stirca acme "
                    "account`",
                    issuer_name, name));
    buffer_free(&key);
    return ok;
}

static bool save_account(struct authority *authority, const char *action, struct acme_account *account, int64_t now,
                         struct error *error)
{
    struct audit_entry entry;

    account->is_known = true;
    if (!audit_begin(authority, action, now, &entry, error))
        return false;
    json_write_text(&entry.json, "issuer", account->issuer_name);
    json_write_text(&entry.json, "account", account->id);
    json_write_text(&entry.json, "thumbprint", account->jwk.thumbprint);
    acme_customer_write(&account->customer, &entry.json);
    return audit_end(authority, &entry, acme_accounts_save(authority->store, account, error), error);
}

bool acme_bind(struct authority *authority, const char *issuer_name, const char *name,
               const struct acme_customer *customer, int64_t now, struct acme_account *account, struct error *error)
{
    struct store *store = authority->store;
    bool ok = store_begin(store, STORE_WRITE, error) && find_account(store, issuer_name, name, account, error);

    account->customer = *customer;
    return store_finish(store, ok && save_account(authority, "acme-bind", account, now, error), error);
}

bool acme_deactivate(struct authority *authority, const char *issuer_name, const char *name, int64_t now,
                     struct acme_account *account, struct error *error)
{
    struct store *store = authority->store;
    bool ok = store_begin(store, STORE_WRITE, error) && find_account(store, issuer_name, name, account, error);

    account->is_deactivated = true;
    return store_finish(store, ok && save_account(authority, "acme-deactivate", account, now, error), error);
}

static bool save_invitation(struct authority *authority, const char *issuer_name,
                            const struct acme_invitation *invitation, int64_t now, struct error *error)
{
    struct audit_entry entry;

    if (!audit_begin(authority, "acme-invite", now, &entry, error))
        return false;
    json_write_text(&entry.json, "issuer", issuer_name);
    json_write_text(&entry.json, "eab_kid", invitation->id);
    json_write_time(&entry.json, "expires", invitation->expires_at);
    acme_customer_write(&invitation->customer, &entry.json);
    return audit_end(authority, &entry, acme_invitations_add(authority->store, issuer_name, invitation, error), error);
}

bool acme_invite(struct authority *authority, const char *issuer_name, struct acme_invitation *invitation, int64_t now,
                 struct error *error)
{
    struct store *store = authority->store;
    uint8_t *key = buffer_extend(&invitation->mac_key, SHA256_SIZE);

    return (key != NULL || fail_memory(error)) && crypto_random(key, SHA256_SIZE, error) &&
           acme_id_generate(invitation->id, error) &&
           store_finish(store,
                        store_begin(store, STORE_WRITE, error) &&
                            save_invitation(authority, issuer_name, invitation, now, error),
                        error);
}
