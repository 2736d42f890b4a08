#include "ca/ocsp/responder.h"

#include <gnutls/crypto.h>
#include <stdlib.h>

#include "ca/ocsp/signer.h"
#include "ca/ocsp/signer_keys.h"
#include "ca/revoke/revoke.h"
#include "tnlist/base/array.h"

enum {
    LONGEST_DIGEST = 64
};

static const gnutls_digest_algorithm_t digests[] = {GNUTLS_DIG_SHA1, GNUTLS_DIG_SHA256, GNUTLS_DIG_SHA384,
                                                    GNUTLS_DIG_SHA512};

struct known_issuer {
    struct issuer_row row;
    uint8_t name_hashes[COUNT_OF(digests)][LONGEST_DIGEST];
    uint8_t key_hashes[COUNT_OF(digests)][LONGEST_DIGEST];
};

static bool is_about(const struct certificate_id *question, const struct known_issuer *issuer)
{
    for (size_t i = 0; i < COUNT_OF(digests); i++) {
        size_t size = gnutls_hash_get_len(digests[i]);
        if (question->digest == digests[i])
            return bytes_equal(question->issuer_key_hash, (struct bytes){issuer->key_hashes[i], size}) &&
                   bytes_equal(question->issuer_name_hash, (struct bytes){issuer->name_hashes[i], size});
    }
    return false;
}

static bool learn_issuer(struct responder *responder, struct authority *authority, const struct issuer_row *row,
                         struct error *error)
{
    struct known_issuer *issuers = array_grow(responder->issuers, responder->count, sizeof *issuers);
    struct issuer issuer = {0};

    if (issuers == NULL)
        return fail_memory(error);
    responder->issuers = issuers;

    struct known_issuer *known = &issuers[responder->count];
    bool ok = issuer_open_row(authority, row, &issuer, error);
    known->row = *row;
    for (size_t i = 0; ok && i < COUNT_OF(digests); i++)
        ok = crypto_digest(digests[i], issuer.path.items[0].subject.der, known->name_hashes[i], error) &&
             crypto_digest(digests[i], issuer.path.items[0].key.bits, known->key_hashes[i], error);
    responder->count += ok;
    issuer_free(&issuer);
    return ok;
}

/* Issuers are only ever added. Anyone can ask about an unknown one, so they are listed without the lock. */
static bool learn_new_issuers(struct responder *responder, struct authority *authority, struct error *error)
{
    struct issuer_rows all = {0};
    bool ok = issuers_all(authority->store, &all, error);

    pthread_mutex_lock(&responder->lock);
    while (ok && responder->count < all.count)
        ok = learn_issuer(responder, authority, &all.items[responder->count], error);
    pthread_mutex_unlock(&responder->lock);
    free(all.items);
    return ok;
}

static bool search(struct responder *responder, const struct configuration *configuration,
                   const struct ocsp_request *request, struct known_issuer *issuer)
{
    bool found = false;

    pthread_mutex_lock(&responder->lock);
    for (size_t i = 0; !found && i < request->count; i++) {
        for (size_t j = 0; !found && j < responder->count; j++) {
            const struct known_issuer *known = &responder->issuers[j];
            found =
                is_about(&request->questions[i], known) && configuration_policy(configuration, known->row.name)->ocsp;
            if (found)
                *issuer = *known;
        }
    }
    pthread_mutex_unlock(&responder->lock);
    return found;
}

static bool choose_issuer(struct responder *responder, struct authority *authority, const struct ocsp_request *request,
                          struct known_issuer *issuer, bool *found, struct error *error)
{
    *found = search(responder, &authority->configuration, request, issuer);
    if (*found)
        return true;
    if (!learn_new_issuers(responder, authority, error))
        return false;
    *found = search(responder, &authority->configuration, request, issuer);
    return true;
}

/* A certificate is revoked with any CA above it (RFC 6960 section 2.7). */
static struct ocsp_answer revoked_answer(const struct record *record, const struct record *fallen_ca)
{
    if (record->revoked_at != 0)
        return (struct ocsp_answer){OCSP_REVOKED, record->revoked_at, (enum crl_reason)record->revocation_reason};
    return (struct ocsp_answer){OCSP_REVOKED, fallen_ca->revoked_at,
                                revocation_reason_is_compromise(fallen_ca->revocation_reason) ? CRL_REASON_CA_COMPROMISE
                                                                                              : CRL_REASON_UNSPECIFIED};
}

/* RFC 5280 section 4.1. Parsing the rest would be a fifth of the cost of a response. */
static bool read_serial(const struct record *record, struct bytes *serial, struct error *error)
{
    struct bytes certificate;
    struct bytes content;
    struct bytes version;

    return (der_unwrap(buffer_bytes(&record->der), DER_SEQUENCE, &certificate) &&
            der_read(&certificate, DER_SEQUENCE, &content) &&
            der_read_optional(&content, DER_CONSTRUCTED(0), &version) && der_read(&content, DER_INTEGER, serial)) ||
           fail(error, REASON_STORE_ERROR, "the store's certificate %s is damaged", record->serial);
}

/* Comparing with the certificate's own bytes keeps another spelling of its serial from passing for it. */
static bool judge(struct store *store, const struct certificate_id *question, const struct known_issuer *issuer,
                  const struct record *fallen_ca, struct ocsp_answer *answer, struct error *error)
{
    struct record record = {0};
    struct bytes own_serial;
    char serial[SERIAL_TEXT_SIZE];

    *answer = (struct ocsp_answer){.status = OCSP_UNKNOWN};
    if (!is_about(question, issuer))
        return true;

    bool ok = records_find(store, serial_format(question->serial, serial), &record, error) ||
              error->reason == REASON_NOT_FOUND;
    if (ok && record.issuer_id == issuer->row.id && record.der.size > 0) {
        ok = read_serial(&record, &own_serial, error);
        if (ok && bytes_equal(own_serial, question->serial))
            *answer = record.revoked_at != 0 || fallen_ca->id != 0 ? revoked_answer(&record, fallen_ca)
                                                                   : (struct ocsp_answer){.status = OCSP_GOOD};
    } else if (ok && record.issuer_id == issuer->row.id && record.revoked_at != 0) {
        *answer = revoked_answer(&record, fallen_ca);
    }
    record_free(&record);
    return ok;
}

static bool judge_all(struct store *store, const struct known_issuer *issuer, struct ocsp_response *response,
                      struct error *error)
{
    struct record fallen_ca = {0};
    bool ok = revocations_find_on_path(store, issuer->row.certificate_id, &fallen_ca, error);

    for (size_t i = 0; ok && i < response->request->count; i++)
        ok = judge(store, &response->request->questions[i], issuer, &fallen_ca, &response->answers[i], error);
    record_free(&fallen_ca);
    return ok;
}

/* A second is lost to the clock's rounding. */
static int64_t lifetime_of(const struct ocsp_response *response)
{
    for (size_t i = 0; i < response->request->count; i++)
        if (response->answers[i].status == OCSP_UNKNOWN)
            return 0;
    return response->next_update > response->this_update ? response->next_update - response->this_update - 1 : 0;
}

static bool sign_response(struct responder *responder, const struct authority *authority, const struct record *signer,
                          const struct ocsp_response *response, struct buffer *der, struct error *error)
{
    struct signer_key *key;
    bool ok = signer_keys_get(responder->keys, authority, signer, &key, error) &&
              ocsp_write_response(response, &key->key, buffer_bytes(&signer->der), der, error);

    cached_release((struct cached *)key);
    return ok;
}

static bool answer_for(struct responder *responder, struct authority *authority, const struct known_issuer *issuer,
                       struct ocsp_response *response, struct buffer *der, int64_t *lifetime, struct error *error)
{
    struct store *store = authority->store;
    int64_t now = response->this_update;
    struct record signer = {0};
    bool ok = store_finish(store,
                           store_begin(store, STORE_READ, error) && judge_all(store, issuer, response, error) &&
                               ocsp_signer_find(authority, issuer->row.id, now, &signer, error),
                           error);

    if (response->next_update > signer.not_after)
        response->next_update = signer.not_after;
    if (ok && ocsp_signer_is_usable(authority, &signer, now)) {
        ok = sign_response(responder, authority, &signer, response, der, error);
        *lifetime = lifetime_of(response);
    } else if (ok) {
        ocsp_write_failure(OCSP_TRY_LATER, der);
    }
    record_free(&signer);
    return ok;
}

bool responder_answer(struct responder *responder, struct authority *authority, const struct ocsp_request *request,
                      int64_t now, struct buffer *der, int64_t *lifetime, struct error *error)
{
    struct ocsp_response response = {
        .request = request, .this_update = now, .next_update = now + authority->configuration.list_max_age};
    struct known_issuer issuer;
    bool found;

    *lifetime = 0;
    if (!choose_issuer(responder, authority, request, &issuer, &found, error))
        return false;
    if (!found)
        ocsp_write_failure(OCSP_UNAUTHORIZED, der);
    return (!found || answer_for(responder, authority, &issuer, &response, der, lifetime, error)) &&
           buffer_check(der, error);
}

bool responder_init(struct responder *responder, struct error *error)
{
    *responder = (struct responder){.lock = PTHREAD_MUTEX_INITIALIZER, .keys = signer_keys_new()};
    return responder->keys != NULL || fail_memory(error);
}

void responder_free(struct responder *responder)
{
    cache_free(responder->keys);
    free(responder->issuers);
}
