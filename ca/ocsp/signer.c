#include "ca/ocsp/signer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "ca/hierarchy/enrol.h"
#include "ca/store/ocsp_signers.h"

static bool leave_clear(void *context, enum password_use use, const char *what, struct buffer *password,
                        struct error *error)
{
    (void)context;
    (void)password;
    return use == PASSWORD_TO_PROTECT ||
           fail(error, REASON_KEY_ERROR, "the OCSP key %s is encrypted; replace it with `stirca ocsp renew`", what);
}

static const struct password_source clear = {leave_clear, NULL};

/* Each key has a file of its own, so the certificate's commit is what puts it into use. */
static bool locate_key(const struct authority *authority, const char *key_id, char path[PATH_MAX], struct error *error)
{
    char name[sizeof KEY_FOLDER + SHA256_TEXT_SIZE];

    snprintf(name, sizeof name, KEY_FOLDER "/ocsp.%.32s.key", key_id);
    return path_join(authority->folder, name, path, error);
}

static enum ocsp_signer_state judge_age(const struct issuer *issuer, const struct record *signer, int64_t now)
{
    int64_t life = signer->not_after - signer->issued_at;
    int64_t left = signer->not_after - now;

    for (size_t i = 0; i < issuer->path.count; i++)
        if (signer->not_after >= issuer->path.items[i].not_after)
            return OCSP_SIGNER_FRESH;
    if (left < life / 4)
        return OCSP_SIGNER_OVERDUE;
    return left <= life / 2 ? OCSP_SIGNER_DUE : OCSP_SIGNER_FRESH;
}

static bool has_key(const struct authority *authority, const struct record *signer)
{
    char path[PATH_MAX];
    struct error too_long;

    return locate_key(authority, signer->key_id, path, &too_long) && file_exists(path);
}

struct search {
    const struct authority *authority;
    int64_t found;
};

static bool consider(void *context, const struct record *signer, struct error *error)
{
    struct search *search = context;

    (void)error;
    if (has_key(search->authority, signer))
        search->found = signer->id;
    return true;
}

bool ocsp_signer_find(const struct authority *authority, int64_t issuer_id, int64_t now, struct record *record,
                      struct error *error)
{
    struct search search = {.authority = authority};

    if (!ocsp_signers_newest(authority->store, issuer_id, record, error))
        return false;
    return record->id == 0 || has_key(authority, record) ||
           (ocsp_signers_each_unexpired(authority->store, issuer_id, now, consider, &search, error) &&
            (search.found == 0 || records_get(authority->store, search.found, record, error)));
}

bool ocsp_signer_is_usable(const struct authority *authority, const struct record *signer, int64_t now)
{
    return record_status(signer, now) == STATUS_VALID && has_key(authority, signer);
}

bool ocsp_signer_state(struct authority *authority, const struct issuer *issuer, int64_t now, struct record *record,
                       enum ocsp_signer_state *state, struct error *error)
{
    *state = OCSP_SIGNER_UNWANTED;
    if (!configuration_policy(&authority->configuration, issuer->row.name)->ocsp)
        return true;
    if (!issuer_check_live(authority, issuer, now, error))
        return error->reason == REASON_ISSUER_UNFIT;
    if (!ocsp_signer_find(authority, issuer->row.id, now, record, error))
        return false;
    *state = ocsp_signer_is_usable(authority, record, now) ? judge_age(issuer, record, now) : OCSP_SIGNER_MISSING;
    return true;
}

bool ocsp_signer_renew(struct authority *authority, struct issuer *issuer, struct keyring *keyring, int64_t lifetime,
                       int64_t now, struct error *error)
{
    struct private_key key = {0};
    struct record previous = {0};
    struct issuance issuance = {
        .order = {.kind = KIND_OCSP, .key = &key.public_key, .holder = OCSP_SIGNER_HOLDER, .lifetime = lifetime}};
    char key_id[SHA256_TEXT_SIZE];
    char path[PATH_MAX];
    char previous_path[PATH_MAX];
    bool ok = keyring_unlock(keyring, authority, issuer, error) &&
              ocsp_signer_find(authority, issuer->row.id, now, &previous, error) &&
              locate_key(authority, previous.key_id, previous_path, error) &&
              key_generate((struct key_choice){KEY_P256, 0}, &key, error) &&
              record_key_id(&key.public_key, key_id, error) && locate_key(authority, key_id, path, error) &&
              key_save(&key, path, FILE_SECRET, &clear, error);

    if (ok && !issue_one(authority, issuer, &issuance, ISSUE_FOR_REAL, now, error)) {
        enrol_discard_key_file(path, error);
        ok = false;
    }
    if (ok && previous.id != 0)
        unlink(previous_path);
    issuance_free(&issuance);
    record_free(&previous);
    key_free(&key);
    return ok;
}

static bool is_due(struct authority *authority, const struct issuer *issuer, int64_t now, bool *result,
                   struct error *error)
{
    struct record signer = {0};
    enum ocsp_signer_state state;
    bool ok = ocsp_signer_state(authority, issuer, now, &signer, &state, error);

    *result = ok && state >= OCSP_SIGNER_DUE;
    record_free(&signer);
    return ok;
}

/* Where the folder cannot be locked, the worst that happens is one signer too many. */
bool ocsp_signer_keep(struct authority *authority, struct issuer *issuer, struct keyring *keyring, int64_t now,
                      struct error *error)
{
    bool due;

    if (!is_due(authority, issuer, now, &due, error))
        return false;
    if (!due)
        return true;

    int folder = open(authority->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    bool is_taken = folder >= 0 && flock(folder, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    bool ok = is_taken || (is_due(authority, issuer, now, &due, error) &&
                           (!due || ocsp_signer_renew(authority, issuer, keyring, 0, now, error)));
    if (folder >= 0)
        close(folder);
    return ok;
}

bool ocsp_signer_load_key(const struct authority *authority, const struct record *signer, struct private_key *key,
                          struct error *error)
{
    char path[PATH_MAX];
    char key_id[SHA256_TEXT_SIZE];

    return locate_key(authority, signer->key_id, path, error) && key_load(path, &clear, key, error) &&
           record_key_id(&key->public_key, key_id, error) &&
           (strcmp(key_id, signer->key_id) == 0 ||
            fail(error, REASON_KEY_ERROR, "%s is not the key of OCSP signer %s", path, signer->serial));
}
