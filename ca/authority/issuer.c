#include "ca/authority/issuer.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tnlist/base/pem.h"
#include "tnlist/base/suggest.h"
#include "tnlist/base/timestamp.h"
#include "tnlist/codec.h"

bool issuer_check_name(const char *name, struct error *error)
{
    size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789-_");

    return (length > 0 && length < ISSUER_NAME_SIZE && name[length] == '\0' && name[0] != '-') ||
           fail(error, REASON_USAGE,
                "\"%s\" cannot name an issuer: it goes into URLs and file names, so use 1 to %d lower-case letters, "
                "digits, - and _",
                name, ISSUER_NAME_SIZE - 1);
}

static bool fail_unknown(struct authority *authority, const char *name, struct error *error)
{
    struct issuer_rows all = {0};
    struct suggestion suggestion = {.typed = name};

    if (issuers_all(authority->store, &all, error)) {
        for (size_t i = 0; i < all.count; i++)
            suggestion_offer(&suggestion, all.items[i].name);
        if (suggestion.best != NULL)
            error_set(error, REASON_NOT_FOUND, "there is no issuer \"%s\"; did you mean \"%s\"?", name,
                      suggestion.best);
        else
            error_set(error, REASON_NOT_FOUND, "there is no issuer \"%s\"; `stirca issuer list` shows them", name);
    }
    free(all.items);
    return false;
}

bool issuer_find(struct authority *authority, const char *name, int64_t default_generation, struct issuer_row *row,
                 struct error *error)
{
    struct bytes rest = bytes_of(name);
    struct bytes base = bytes_split(&rest, '.');
    char base_name[ISSUER_NAME_SIZE];
    uint64_t generation = (uint64_t)default_generation;

    *row = (struct issuer_row){0};
    snprintf(base_name, sizeof base_name, "%.*s", BYTES_FORMAT(base));
    bool is_well_formed =
        base.size < sizeof base_name &&
        (name[base.size] == '\0' || (bytes_to_unsigned(rest, INT32_MAX, &generation) && generation > 0));
    return !is_well_formed || issuers_find(authority->store, base_name, (int64_t)generation, row, error);
}

bool issuer_open(struct authority *authority, const char *name, struct issuer *issuer, struct error *error)
{
    struct issuer_row row;

    return issuer_find(authority, name, 0, &row, error) &&
           (row.id != 0 ? issuer_open_row(authority, &row, issuer, error) : fail_unknown(authority, name, error));
}

bool issuer_open_row(struct authority *authority, const struct issuer_row *row, struct issuer *issuer,
                     struct error *error)
{
    issuer->row = *row;
    issuer_label(row->name, row->generation, issuer->label);
    return records_path(authority->store, row->certificate_id, &issuer->path, issuer->certificate_ids, error);
}

bool issuer_key_is_online(const struct authority *authority, const struct issuer *issuer)
{
    char path[PATH_MAX];
    struct error ignored;

    return key_location_is_token(issuer->row.key_location) ||
           (folder_locate(authority->folder, issuer->row.key_location, path, &ignored) && file_exists(path));
}

bool issuer_unlock(const struct authority *authority, struct issuer *issuer, const char *location,
                   const struct password_source *passwords, struct error *error)
{
    char path[PATH_MAX];

    if (location == NULL) {
        if (!folder_locate(authority->folder, issuer->row.key_location, path, error))
            return false;
        if (!issuer_key_is_online(authority, issuer))
            return fail(error, REASON_KEY_ERROR,
                        "the key of issuer \"%s\" is not at %s; if it is offline, give it with --issuer-key",
                        issuer->label, path);
        location = path;
    }

    bool ok = key_load(location, passwords, &issuer->key, error) &&
              (key_matches(&issuer->key, &issuer->path.items[0].key) ||
               fail(error, REASON_KEY_ERROR, "%s is not the key of issuer \"%s\"", location, issuer->label));
    if (!ok)
        key_free(&issuer->key);
    return ok;
}

static bool fetch_list(const struct certificate *certificate, struct fetcher *fetcher, struct tn_list *list,
                       struct strings *warnings, struct error *error)
{
    char name[NAME_TEXT_SIZE];
    bool ok = tn_list_add_all(list, &certificate->tn_list, error);

    for (size_t i = 0; ok && i < certificate->tn_list_urls.count; i++) {
        struct buffer der = {0};
        ok = fetcher_get(fetcher, FETCH_TN_LIST, certificate->tn_list_urls.items[i], &der, warnings, error) &&
             tn_list_decode(buffer_bytes(&der), list, error);
        buffer_free(&der);
    }
    if (!ok)
        tn_list_free(list);
    return ok || fail_as(error, REASON_SCOPE_UNKNOWN,
                         "nothing can be delegated without the TN list of \"%s\" (RFC 9060 section 4.1)",
                         name_brief(&certificate->subject, name));
}

bool issuer_fetch_lists(struct authority *authority, struct issuer *issuer, struct fetcher *fetcher,
                        struct strings *warnings, struct error *error)
{
    struct record record = {0};
    bool ok = true;

    for (size_t i = 0; ok && i < issuer->path.count; i++) {
        const struct certificate *certificate = &issuer->path.items[i];
        tn_list_free(&issuer->fetched_lists[i]);
        ok = certificate->tn_list_urls.count == 0 ||
             (records_get(authority->store, issuer->certificate_ids[i], &record, error) &&
              (!record.imported || fetch_list(certificate, fetcher, &issuer->fetched_lists[i], warnings, error)));
    }
    record_free(&record);
    return ok;
}

bool issuer_is_limited(const struct issuer *issuer)
{
    for (size_t i = 0; i < issuer->path.count; i++)
        if (certificate_has_tn_list(&issuer->path.items[i]))
            return true;
    return false;
}

bool certificate_is_self_issued(const struct certificate *certificate)
{
    return name_equal(&certificate->issuer, &certificate->subject);
}

bool issuer_is_root(const struct issuer *issuer)
{
    return issuer->path.count == 1 && certificate_is_self_issued(&issuer->path.items[0]);
}

bool issuer_signs_crls(const struct issuer *issuer)
{
    const struct certificate *certificate = issuer->path.items;

    return issuer->path.count > 0 &&
           (!certificate->has_key_usage || (certificate->key_usage & KEY_USAGE_CRL_SIGN) != 0);
}

static bool check_link_live(const struct issuer *issuer, const struct certificate *certificate,
                            const struct record *record, int64_t now, struct error *error)
{
    const char *fault = NULL;
    int64_t time = 0;
    char name[NAME_TEXT_SIZE];
    char when[TIMESTAMP_TEXT_SIZE];

    if (record->revoked_at != 0) {
        fault = "was revoked at";
        time = record->revoked_at;
    } else if (now >= certificate->not_after) {
        fault = "expired at";
        time = certificate->not_after;
    } else if (now < certificate->not_before) {
        fault = "is not valid before";
        time = certificate->not_before;
    }
    return fault == NULL ||
           fail(error, REASON_ISSUER_UNFIT,
                "issuer \"%s\" cannot issue: \"%s\" %s %s (RFC 5280 section 6.1.3); use another issuer, or "
                "`stirca issuer rollover`",
                issuer->label, name_brief(&certificate->subject, name), fault, timestamp_format(time, when));
}

bool issuer_check_live(struct authority *authority, const struct issuer *issuer, int64_t now, struct error *error)
{
    struct record record = {0};
    bool ok = true;

    for (size_t i = 0; ok && i < issuer->path.count; i++)
        ok = records_get(authority->store, issuer->certificate_ids[i], &record, error) &&
             check_link_live(issuer, &issuer->path.items[i], &record, now, error);
    record_free(&record);
    return ok;
}

void issuer_free(struct issuer *issuer)
{
    for (size_t i = 0; i < COUNT_OF(issuer->fetched_lists); i++)
        tn_list_free(&issuer->fetched_lists[i]);
    chain_free(&issuer->path);
    key_free(&issuer->key);
}

void path_write_pem(const struct chain *path, size_t certificates_before, struct buffer *pem)
{
    for (size_t i = 0; i < path->count; i++)
        if (i + certificates_before == 0 || i + 1 < path->count || !certificate_is_self_issued(&path->items[i]))
            pem_write(pem, "CERTIFICATE", path->items[i].der);
}

bool record_write_chain(struct store *store, const struct record *record, struct buffer *pem, struct error *error)
{
    struct chain path = {0};
    int64_t ids[LIMIT_PATH_LENGTH];
    bool ok = records_path(store, record->id, &path, ids, error);

    path_write_pem(&path, 0, pem);
    chain_free(&path);
    return ok && buffer_check(pem, error);
}
