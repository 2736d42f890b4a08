#include "ca/authority/settings.h"

#include <stdio.h>
#include <string.h>

#include "ca/authority/configuration.h"
#include "ca/authority/folder.h"
#include "ca/authority/site.h"
#include "tnlist/base/suggest.h"
#include "tnlist/base/text.h"
#include "tnlist/base/timestamp.h"

#define GENERAL(field) offsetof(struct configuration, field)
#define POLICY(field) offsetof(struct issuer_policy, field)

static const char *const profile_names[] = {[LINT_PROFILE_STIR] = "stir", [LINT_PROFILE_SHAKEN] = "shaken", NULL};

const struct setting settings[] = {
    {"ca", "url", SETTING_BASE_URL, GENERAL(url),
     "Where verifiers reach `stirca serve`. Certificates keep the URL that they were issued with."},
    {"ca", "profile", SETTING_PROFILE, GENERAL(profile), "stir or shaken, as the CA was created."},
    {"store", "url", SETTING_DATABASE, GENERAL(store_url), "The PostgreSQL database."},
    {"shaken", "crl_url", SETTING_CRL_URL, GENERAL(shaken_crl_url),
     "The policy administrator's CRL, which the shaken profile names in certificates."},
    {"shaken", "crl_issuer", SETTING_NAME, GENERAL(shaken_crl_issuer), "The name that signs it."},
    {"server", "listen", SETTING_TEXT, GENERAL(listen), "ADDRESS:PORT. Left empty: loopback, on the URL's port."},
    {"server", "tls_certificate", SETTING_TEXT, GENERAL(tls_certificate),
     "The server's certificate chain. A relative path starts at this folder."},
    {"server", "tls_key", SETTING_TEXT, GENERAL(tls_key), "Its key."},
    {"server", "list_max_age", SETTING_DURATION, GENERAL(list_max_age),
     "How long a verifier may cache a TN list or CRL, and so how long a change takes to reach it."},
    {POLICY_SECTION, "signer_lifetime", SETTING_DURATION, POLICY(signer_lifetime),
     "Of a certificate that signs calls, without --lifetime."},
    {POLICY_SECTION, "max_signer_lifetime", SETTING_LIMIT, POLICY(max_signer_lifetime),
     "The longest that --lifetime may ask for it, or none."},
    {POLICY_SECTION, "ca_lifetime", SETTING_DURATION, POLICY(ca_lifetime), "Of a CA certificate, without --lifetime."},
    {POLICY_SECTION, "crl_lifetime", SETTING_DURATION, POLICY(crl_lifetime), "Of a CRL."},
    {POLICY_SECTION, "root_crl_lifetime", SETTING_DURATION, POLICY(root_crl_lifetime),
     "Of a root's CRL, whose key is usually offline."},
    {POLICY_SECTION, "allow_ca", SETTING_SWITCH, POLICY(allow_ca), "May it issue CA certificates?"},
    {POLICY_SECTION, "allow_vouch", SETTING_SWITCH, POLICY(allow_vouch), "May --vouch stand in for an inventory?"},
    {POLICY_SECTION, "ocsp", SETTING_SWITCH, POLICY(ocsp), "Do its certificates name an OCSP responder?"},
    {0},
};

bool setting_find(const char *section, const char *key, const struct setting **setting, struct error *error)
{
    struct suggestion suggestion = {.typed = key};
    const char *elsewhere = NULL;

    for (*setting = settings; (*setting)->section != NULL; ++*setting) {
        bool same_key = strcmp((*setting)->key, key) == 0;
        if (strcmp((*setting)->section, section) != 0)
            elsewhere = same_key && elsewhere == NULL ? (*setting)->section : elsewhere;
        else if (same_key)
            return true;
        else
            suggestion_offer(&suggestion, (*setting)->key);
    }
    if (elsewhere != NULL)
        return fail(error, REASON_INPUT_INVALID, "the key \"%s\" belongs under [%s]", key, elsewhere);
    if (suggestion.best != NULL)
        return fail(error, REASON_INPUT_INVALID, "unknown key \"%s\"; did you mean \"%s\"?", key, suggestion.best);
    return fail(error, REASON_INPUT_INVALID, "unknown key \"%s\"", key);
}

static bool read_text(enum setting_type type, const char *text, char field[SETTING_SIZE], struct error *error)
{
    struct bytes value = bytes_of(text);
    struct buffer name = {0};
    struct site site;

    if (value.size >= SETTING_SIZE || !text_is_plain(value))
        return fail(error, REASON_INPUT_INVALID, "the value is not one line of at most %d bytes", SETTING_SIZE - 1);
    while (type == SETTING_BASE_URL && value.size > 0 && value.data[value.size - 1] == '/')
        value.size--;
    snprintf(field, SETTING_SIZE, "%.*s", BYTES_FORMAT(value));
    if (type == SETTING_CRL_URL)
        return (text_is_graphic(value) &&
                (bytes_start_with(value, "https://") || bytes_start_with(value, "http://"))) ||
               fail(error, REASON_INPUT_INVALID, "\"%s\" is not an http:// or https:// URL", text);
    if (type == SETTING_BASE_URL)
        return site_parse(field, &site, error);

    bool ok = type != SETTING_NAME || name_from_text(text, &name, error);
    buffer_free(&name);
    return ok;
}

static bool read_database(const char *text, char field[DATABASE_URL_SIZE], struct error *error)
{
    struct database database = {0};
    bool ok = database_parse(text, &database, error) &&
              (database.password.size == 0 ||
               fail(error, REASON_INPUT_INVALID,
                    "the settings are public and go into backups, so take the password out of this URL, and put it "
                    "into " DATABASE_PASSWORD_FILE ", PGPASSWORD or ~/.pgpass"));

    memcpy(field, database.url, sizeof database.url);
    database_free(&database);
    return ok;
}

static bool read_switch(const char *text, bool *field, struct error *error)
{
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on"};

    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (bytes_is_any_case(bytes_of(text), words[i])) {
            *field = i % 2 == 1;
            return true;
        }
    }
    return fail(error, REASON_INPUT_INVALID, "\"%s\" is neither yes nor no", text);
}

static bool read_profile(const char *text, enum lint_profile *field, struct error *error)
{
    for (*field = 0; profile_names[*field] != NULL; ++*field)
        if (bytes_is_any_case(bytes_of(text), profile_names[*field]))
            return true;
    return fail(error, REASON_INPUT_INVALID, "\"%s\" is neither stir nor shaken", text);
}

bool setting_read(const struct setting *setting, const char *text, void *owner, struct error *error)
{
    void *field = (char *)owner + setting->offset;

    switch (setting->type) {
    case SETTING_PROFILE:
        return read_profile(text, field, error);
    case SETTING_LIMIT:
        *(int64_t *)field = 0;
        return bytes_is_any_case(bytes_of(text), "none") || duration_parse(text, field, error);
    case SETTING_DURATION:
        return duration_parse(text, field, error);
    case SETTING_DATABASE:
        return read_database(text, field, error);
    case SETTING_SWITCH:
        return read_switch(text, field, error);
    default:
        return read_text(setting->type, text, field, error);
    }
}

void setting_write(const struct setting *setting, const void *owner, struct buffer *text)
{
    const void *field = (const char *)owner + setting->offset;
    const char *value = field;
    char duration[TIMESTAMP_TEXT_SIZE];

    if (setting->type == SETTING_PROFILE)
        value = profile_names[*(const enum lint_profile *)field];
    else if (setting->type == SETTING_DURATION || setting->type == SETTING_LIMIT)
        value = *(const int64_t *)field > 0 ? duration_format(*(const int64_t *)field, duration) : "none";
    else if (setting->type == SETTING_SWITCH)
        value = *(const bool *)field ? "yes" : "no";
    buffer_printf(text, "# %s\n%s =%s%s\n", setting->meaning, setting->key, *value != '\0' ? " " : "", value);
}
