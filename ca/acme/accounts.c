/* Opening, changing and closing an account (RFC 8555 section 7.3). */
#include <stdio.h>
#include <string.h>

#include "ca/acme/authenticate.h"
#include "ca/acme/limits.h"
#include "ca/acme/resources.h"
#include "policy/json/parse.h"
#include "policy/json/value.h"
#include "tnlist/base/text.h"

static bool write_stored_json(struct buffer *json, const char *key, const struct buffer *stored, struct error *error)
{
    struct json_object *value = NULL;
    bool ok = stored->size == 0 || json_parse(buffer_bytes(stored), &value, error);

    if (value != NULL)
        json_write_value(json, key, value);
    json_object_put(value);
    return ok;
}

static bool answer_with_account(struct exchange *exchange, struct error *error)
{
    const struct acme_account *account = &exchange->account;
    struct buffer *json = &exchange->answer.body;

    exchange_url(exchange, "account", account->id, exchange->answer.location);
    json_begin_object(json, NULL);
    json_write_text(json, "status", account->is_deactivated ? "deactivated" : "valid");
    exchange_write_url(exchange, "orders", "orders", account->id);

    bool ok = write_stored_json(json, "key", &account->jwk.json, error) &&
              write_stored_json(json, "contact", &account->contact, error) &&
              write_stored_json(json, "externalAccountBinding", &account->external_binding, error);
    json_end_object(json);
    return ok;
}

/* What an anonymous account does to itself is not logged: anyone could fill the log that way. */
static bool save_account(struct exchange *exchange, const char *action, struct error *error)
{
    const struct acme_account *account = &exchange->account;
    struct audit_entry entry;

    if (!acme_accounts_save(exchange->authority.store, account, error))
        return false;
    if (!account->is_known)
        return true;
    if (!exchange_begin_entry(exchange, action, &entry, error))
        return false;
    json_write_text(&entry.json, "thumbprint", account->jwk.thumbprint);
    acme_customer_write(&account->customer, &entry.json);
    return audit_end(&exchange->authority, &entry, true, error);
}

static bool check_contact(struct exchange *exchange, const char *contact, struct error *error)
{
    struct bytes url = bytes_of(contact);
    struct bytes address = bytes_skip(url, strlen("mailto:"));
    size_t at = bytes_find(address, "@");

    if (contact == NULL || url.size > ACME_LONGEST_CONTACT || !text_is_graphic(url))
        return refuse(exchange, PROBLEM_INVALID_CONTACT, error,
                      "a contact is a URL of at most %d characters (RFC 8555 section 7.3)", ACME_LONGEST_CONTACT);
    if (bytes_start_with_any_case(url, "tel:"))
        return true;
    if (!bytes_start_with_any_case(url, "mailto:"))
        return refuse(exchange, PROBLEM_UNSUPPORTED_CONTACT, error,
                      "the contact \"%s\" is neither mailto: nor tel: (RFC 8555 section 7.3)", contact);
    return (at > 0 && at + 1 < address.size && strpbrk(contact, ",?") == NULL) ||
           refuse(exchange, PROBLEM_INVALID_CONTACT, error,
                  "the contact \"%s\" is not one address without header fields (RFC 8555 section 7.3)", contact);
}

static bool take_contacts(struct exchange *exchange, struct error *error)
{
    struct json_object *contacts = json_member(exchange->payload, "contact", json_type_array);
    struct buffer *stored = &exchange->account.contact;

    if (json_object_object_get(exchange->payload, "contact") == NULL)
        return true;
    if (contacts == NULL || json_length(contacts) > ACME_MOST_CONTACTS)
        return refuse(exchange, PROBLEM_MALFORMED, error,
                      "\"contact\" is not an array of at most %d URLs (RFC 8555 section 7.3)", ACME_MOST_CONTACTS);
    for (size_t i = 0; i < json_length(contacts); i++)
        if (!check_contact(exchange, json_text(json_item(contacts, i)), error))
            return false;
    buffer_truncate(stored, 0);
    json_write_value(stored, NULL, contacts);
    return buffer_check(stored, error);
}

static bool take_key(struct exchange *exchange, const struct jwk *key, struct error *error)
{
    char key_id[SHA256_TEXT_SIZE];
    bool is_compromised;

    jwk_free(&exchange->account.jwk);
    return record_key_id(&key->key, key_id, error) &&
           records_key_is_compromised(exchange->authority.store, key_id, &is_compromised, error) &&
           (!is_compromised ||
            refuse(exchange, PROBLEM_BAD_KEY, error, "the key was revoked as compromised; make a new one")) &&
           jwk_from_der(key->key.der, &exchange->account.jwk, error);
}

static bool check_names_key(struct exchange *exchange, struct json_object *object, const struct jwk *key,
                            const char *complaint, struct error *error)
{
    struct jwk named = {0};
    bool ok =
        (jwk_parse(object, &named, error) || refuse_as(exchange, PROBLEM_MALFORMED, error)) &&
        (strcmp(named.thumbprint, key->thumbprint) == 0 || refuse(exchange, PROBLEM_MALFORMED, error, "%s", complaint));

    jwk_free(&named);
    return ok;
}

static bool accept_invitation(struct exchange *exchange, const struct jws *binding, struct error *error)
{
    struct acme_invitation invitation = {.mac_key.secret = true};
    bool ok = acme_invitations_take(exchange->authority.store, exchange->directory.issuer_name,
                                    json_member_text(binding->header, "kid"), &invitation, error) &&
              ((invitation.id[0] != '\0' && exchange->now < invitation.expires_at) ||
               refuse(exchange, PROBLEM_UNAUTHORIZED, error,
                      "the binding's \"kid\" is unknown, expired or used (RFC 8555 section 7.3.4); ask the CA's "
                      "operator for a new one")) &&
              (message_verify_mac(binding, buffer_bytes(&invitation.mac_key), error) ||
               refuse_as(exchange, PROBLEM_UNAUTHORIZED, error));

    if (ok) {
        exchange->account.customer = invitation.customer;
        exchange->account.is_known = true;
    }
    buffer_free(&invitation.mac_key);
    return ok;
}

static bool take_binding(struct exchange *exchange, struct error *error)
{
    struct json_object *object = json_object_object_get(exchange->payload, "externalAccountBinding");
    struct buffer *stored = &exchange->account.external_binding;
    struct json_object *key = NULL;
    struct jws binding = {0};

    if (object == NULL)
        return !exchange->directory.requires_binding ||
               refuse(exchange, PROBLEM_BINDING_REQUIRED, error,
                      "an account here needs an external account binding (RFC 8555 section 7.3.4); ask the CA's "
                      "operator for one");
    json_write_value(stored, NULL, object);

    bool ok = buffer_check(stored, error) &&
              (stored->size <= ACME_LONGEST_BINDING ||
               refuse(exchange, PROBLEM_MALFORMED, error, "the binding is past the limit of %zu bytes",
                      ACME_LONGEST_BINDING)) &&
              acme_read_inner(exchange, object, &binding, error) &&
              (jws_read_claims(&binding, &key, error) || refuse_as(exchange, PROBLEM_MALFORMED, error)) &&
              check_names_key(exchange, key, &exchange->embedded_key,
                              "the binding is for another key than the account's (RFC 8555 section 7.3.4)", error) &&
              accept_invitation(exchange, &binding, error);
    json_object_put(key);
    jws_free(&binding);
    return ok;
}

static bool create_account(struct exchange *exchange, struct error *error)
{
    struct acme_account *account = &exchange->account;

    snprintf(account->issuer_name, sizeof account->issuer_name, "%s", exchange->directory.issuer_name);
    account->created_at = exchange->now;
    if (!take_contacts(exchange, error) || !take_key(exchange, &exchange->embedded_key, error) ||
        !take_binding(exchange, error) ||
        !acme_accounts_sweep(exchange->authority.store, exchange->now - ACME_ANONYMOUS_ACCOUNT_LIFETIME,
                             ACME_MOST_ANONYMOUS_ACCOUNTS - 1, error) ||
        !acme_id_generate(account->id, error))
        return false;
    exchange_act_as_account(exchange);
    exchange->answer.status = MHD_HTTP_CREATED;
    return save_account(exchange, "acme-account", error);
}

static bool find_or_create(struct exchange *exchange, void *context, struct error *error)
{
    struct acme_account *account = &exchange->account;

    (void)context;
    if (!acme_accounts_find(exchange->authority.store, exchange->directory.issuer_name,
                            exchange->embedded_key.thumbprint, account, error))
        return false;
    exchange_act_as_account(exchange);
    if (account->is_deactivated)
        return refuse(exchange, PROBLEM_DEACTIVATED, error,
                      "the account of this key is deactivated (RFC 8555 section 7.3.6); use a new key");
    if (account->id[0] != '\0')
        return true;
    if (json_object_get_boolean(json_member(exchange->payload, "onlyReturnExisting", json_type_boolean)))
        return refuse(exchange, PROBLEM_NO_ACCOUNT, error, "this key has no account (RFC 8555 section 7.3.1)");
    return create_account(exchange, error);
}

bool acme_new_account(struct exchange *exchange, struct error *error)
{
    return exchange_transact(exchange, find_or_create, NULL, error) && answer_with_account(exchange, error);
}

static bool update_account(struct exchange *exchange, void *context, struct error *error)
{
    struct acme_account *account = &exchange->account;

    (void)context;
    account->is_deactivated = bytes_is(bytes_of(json_member_text(exchange->payload, "status")), "deactivated");
    if (account->is_deactivated)
        return save_account(exchange, "acme-deactivate", error);
    return take_contacts(exchange, error) && acme_accounts_save(exchange->authority.store, account, error);
}

bool acme_account(struct exchange *exchange, struct error *error)
{
    return (exchange->payload == NULL || exchange_transact(exchange, update_account, NULL, error)) &&
           answer_with_account(exchange, error);
}

static bool change_key(struct exchange *exchange, void *context, struct error *error)
{
    const struct jwk *key = context;
    struct acme_account other = {0};
    bool ok =
        acme_accounts_find(exchange->authority.store, exchange->directory.issuer_name, key->thumbprint, &other, error);

    if (ok && other.id[0] != '\0') {
        exchange_url(exchange, "account", other.id, exchange->answer.location);
        ok = refuse(exchange, PROBLEM_KEY_IN_USE, error, "the new key already has an account (RFC 8555 section 7.3.5)");
    }
    acme_account_free(&other);
    return ok && take_key(exchange, key, error) && save_account(exchange, "acme-key-change", error);
}

static bool check_key_change(struct exchange *exchange, const struct jws *inner, struct error *error)
{
    struct json_object *change = NULL;
    bool ok =
        (jws_read_claims(inner, &change, error) || refuse_as(exchange, PROBLEM_MALFORMED, error)) &&
        (bytes_is(bytes_of(json_member_text(change, "account")), json_member_text(exchange->message.header, "kid")) ||
         refuse(exchange, PROBLEM_MALFORMED, error,
                "\"account\" is not the \"kid\" of the outer message (RFC 8555 section 7.3.5)")) &&
        check_names_key(exchange, json_member(change, "oldKey", json_type_object), &exchange->account.jwk,
                        "\"oldKey\" is not the account's key (RFC 8555 section 7.3.5)", error);

    json_object_put(change);
    return ok;
}

bool acme_key_change(struct exchange *exchange, struct error *error)
{
    struct jws inner = {0};
    struct jwk key = {0};
    bool ok = acme_read_inner(exchange, exchange->payload, &inner, error) &&
              acme_verify_embedded(exchange, &inner, &key, error) && check_key_change(exchange, &inner, error) &&
              exchange_transact(exchange, change_key, &key, error) && answer_with_account(exchange, error);

    jwk_free(&key);
    jws_free(&inner);
    return ok;
}
