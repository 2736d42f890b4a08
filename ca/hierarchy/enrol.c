#include "ca/hierarchy/enrol.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "ca/audit/entry.h"
#include "ca/revoke/crl_writer.h"

struct registration {
    struct authority *authority;
    struct issuer *issuer;
    int64_t now;
};

bool enrol_choose_name(struct authority *authority, const struct enrolment *enrolment, struct issuer *issuer,
                       struct error *error)
{
    struct issuer_row existing;

    if (!issuer_check_name(enrolment->name, error) ||
        !issuers_find(authority->store, enrolment->name, 0, &existing, error))
        return false;
    if (existing.id != 0 && !enrolment->is_rollover)
        return fail(error, REASON_USAGE, "issuer \"%s\" already exists; choose another name, or roll it over",
                    enrolment->name);
    if (existing.id == 0 && enrolment->is_rollover)
        return fail(error, REASON_NOT_FOUND, "there is no issuer \"%s\" to roll over", enrolment->name);
    snprintf(issuer->row.name, sizeof issuer->row.name, "%s", enrolment->name);
    issuer->row.generation = existing.generation + 1;
    issuer_label(issuer->row.name, issuer->row.generation, issuer->label);
    return true;
}

bool enrol_check_key_unused(struct authority *authority, const struct private_key *key, struct error *error)
{
    struct issuer_rows rows = {0};
    struct record record = {0};
    char key_id[SHA256_TEXT_SIZE];
    char label[ISSUER_LABEL_SIZE];
    bool ok = record_key_id(&key->public_key, key_id, error) && issuers_all(authority->store, &rows, error);

    for (size_t i = 0; ok && i < rows.count; i++)
        ok = records_get(authority->store, rows.items[i].certificate_id, &record, error) &&
             (strcmp(record.key_id, key_id) != 0 ||
              fail(error, REASON_KEY_UNFIT,
                   "the key is already that of issuer \"%s\", and each issuer and generation signs its own CRL "
                   "(RFC 5280 section 5); use a new key",
                   issuer_label(rows.items[i].name, rows.items[i].generation, label)));
    record_free(&record);
    free(rows.items);
    return ok;
}

/* The plain name may be taken: by the TLS or audit key, or by what an interrupted command left. */
bool enrol_choose_key_file(const struct authority *authority, struct issuer *issuer, char path[PATH_MAX],
                           struct error *error)
{
    char *location = issuer->row.key_location;

    snprintf(location, KEY_LOCATION_SIZE, KEY_FOLDER "/%s.key", issuer->label);
    for (unsigned int attempt = 2; folder_locate(authority->folder, location, path, error); attempt++) {
        if (!file_exists(path))
            return true;
        snprintf(location, KEY_LOCATION_SIZE, KEY_FOLDER "/%s~%u.key", issuer->label, attempt);
    }
    return false;
}

bool enrol_register(struct authority *authority, struct issuer *issuer, int64_t certificate_id, int64_t now,
                    struct error *error)
{
    struct issuer_row row = issuer->row;
    struct issuer_row rival;
    struct audit_entry entry;
    char serial[SERIAL_TEXT_SIZE];

    if (!issuers_find(authority->store, row.name, row.generation, &rival, error))
        return false;
    if (rival.id != 0)
        return fail(error, REASON_USAGE, "issuer \"%s\" already exists: another command has just added it",
                    issuer->label);
    row.certificate_id = certificate_id;
    if (!issuers_add(authority->store, &row, error) || !issuer_open_row(authority, &row, issuer, error) ||
        !audit_begin(authority, "issuer", now, &entry, error))
        return false;
    json_write_text(&entry.json, "issuer", issuer->label);
    json_write_text(&entry.json, "serial", serial_format(issuer->path.items[0].serial, serial));
    json_write_text(&entry.json, "key", row.key_location);
    return audit_end(authority, &entry, true, error) &&
           (!issuer_signs_crls(issuer) || crl_sign_next(authority, issuer, now, error));
}

void enrol_discard_key_file(const char *path, const struct error *cause)
{
    if (*path != '\0' && cause->reason != REASON_STORE_ERROR)
        unlink(path);
}

static bool complete(void *context, const struct record *record, struct error *error)
{
    const struct registration *registration = context;

    return enrol_register(registration->authority, registration->issuer, record->id, registration->now, error);
}

static bool use_given_location(const struct enrolment *enrolment, struct issuer *issuer, struct error *error)
{
    const char *location = enrolment->key_location;
    char absolute[PATH_MAX];
    bool created;

    if (!key_load_or_create(location, enrolment->key_choice, enrolment->passwords, &issuer->key, &created, error))
        return false;
    if (!key_location_is_token(location))
        location = realpath(location, absolute);
    return (location != NULL &&
            snprintf(issuer->row.key_location, KEY_LOCATION_SIZE, "%s", location) < KEY_LOCATION_SIZE) ||
           fail(error, REASON_KEY_ERROR, "the key's location cannot be stored: %s", enrolment->key_location);
}

/* `new_file` gets the path of a file that was made in the folder. */
static bool make_key(const struct authority *authority, const struct enrolment *enrolment, enum issue_mode mode,
                     struct issuer *issuer, char new_file[PATH_MAX], struct error *error)
{
    char path[PATH_MAX];

    if (mode == ISSUE_DRY_RUN)
        return key_generate(enrolment->key_choice, &issuer->key, error);
    if (enrolment->key_location != NULL)
        return use_given_location(enrolment, issuer, error);
    if (!enrol_choose_key_file(authority, issuer, path, error) ||
        !key_create(path, enrolment->key_choice, enrolment->passwords, &issuer->key, error))
        return false;
    snprintf(new_file, PATH_MAX, "%s", path);
    return true;
}

bool enrol_issuer(struct authority *authority, const struct issuer *parent, const struct enrolment *enrolment,
                  struct issuance *issuance, enum issue_mode mode, int64_t now, struct issuer *created,
                  struct error *error)
{
    struct registration registration = {authority, created, now};
    char new_file[PATH_MAX] = "";

    if (!enrol_choose_name(authority, enrolment, created, error) ||
        !make_key(authority, enrolment, mode, created, new_file, error))
        return false;
    if (enrolment->key_location != NULL && !enrol_check_key_unused(authority, &created->key, error)) {
        if (!reason_is_refusal(error->reason))
            return false;
        issuance->refusal = *error;
    }

    const struct issuer itself = {.key = created->key}; /* borrowed */
    issuance->order.kind = parent != NULL ? KIND_CA : KIND_ROOT;
    issuance->order.key = &created->key.public_key;
    issuance->complete = complete;
    issuance->context = &registration;

    bool ok = issue_one(authority, parent != NULL ? parent : &itself, issuance, mode, now, error);
    issuance->context = NULL;
    if (!ok)
        enrol_discard_key_file(new_file, error);
    return ok;
}
