#include "ca/hierarchy/adopt.h"

#include <stdio.h>

#include "ca/audit/entry.h"
#include "ca/audit/refusal.h"
#include "delegate/trust/path.h"
#include "policy/encompass.h"

/* Views of the given certificates, the issuer's own first. */
struct lineage {
    const struct certificate *items[LIMIT_PATH_LENGTH];
    size_t count;
};

static const struct certificate *find_parent(const struct chain *certificates, const struct certificate *child)
{
    struct error ignored;

    for (size_t i = 0; i < certificates->count; i++) {
        const struct certificate *parent = &certificates->items[i];
        if (name_equal(&parent->subject, &child->issuer) &&
            signed_data_verify(&child->signed_data, &parent->key, &ignored))
            return parent;
    }
    return NULL;
}

static bool is_in(const struct lineage *lineage, const struct certificate *certificate)
{
    for (size_t i = 0; i < lineage->count; i++)
        if (bytes_equal(lineage->items[i]->der, certificate->der))
            return true;
    return false;
}

/* A certificate that is given but not on the path may be an ancestor whose limits would otherwise be lost. */
static bool trace(const struct chain *certificates, const struct private_key *key, struct lineage *lineage,
                  struct error *error)
{
    const struct certificate *next = NULL;
    char name[NAME_TEXT_SIZE];

    for (size_t i = 0; i < certificates->count && next == NULL; i++)
        next = key_matches(key, &certificates->items[i].key) ? &certificates->items[i] : NULL;
    if (next == NULL)
        return fail(error, REASON_KEY_ERROR, "the key belongs to none of the certificates given with --chain");
    for (; next != NULL && !is_in(lineage, next); next = find_parent(certificates, next)) {
        if (lineage->count + 1 == LIMIT_PATH_LENGTH)
            return fail(error, REASON_ISSUER_UNFIT,
                        "the path leaves no room for a signer within the limit of %d certificates", LIMIT_PATH_LENGTH);
        lineage->items[lineage->count++] = next;
    }
    for (size_t i = 0; i < certificates->count; i++)
        if (!is_in(lineage, &certificates->items[i]))
            return fail(
                error, REASON_ISSUER_UNFIT,
                "\"%s\" did not sign any certificate on the key's path (RFC 5280 section 6.1.3); give the whole path "
                "and nothing else",
                name_brief(&certificates->items[i].subject, name));
    return true;
}

static bool check_fit(const struct certificate *certificate, struct error *error)
{
    if (!certificate_check_extensions(certificate, error))
        return false;
    if (!certificate->is_ca || (certificate->has_key_usage && (certificate->key_usage & KEY_USAGE_KEY_CERT_SIGN) == 0))
        return fail(error, REASON_ISSUER_UNFIT,
                    "it is not a CA that may sign certificates (RFC 9060 section 4); ask for one");
    return public_key_is_strong(&certificate->key) ||
           fail(error, REASON_ISSUER_UNFIT, "its key is too weak, or neither RSA nor a NIST curve");
}

/* Asks the verifier's own rules about a faultless signer directly below the issuer. */
static bool check_verifiable(const struct lineage *lineage, int64_t now, struct strings *warnings, struct error *error)
{
    const struct certificate signer = {.key.type = KEY_P256, .not_before = now, .not_after = now};
    struct path path = {.items = {&signer}, .length = lineage->count + 1};
    struct moment moment = moment_at(now);

    for (size_t i = 0; i < lineage->count; i++)
        path.items[i + 1] = lineage->items[i];
    return (path_check(&path, &moment, error) && path_check_signer(&path, false, warnings, error)) ||
           fail_as(error, REASON_ISSUER_UNFIT, "a verifier would refuse every call below it");
}

/* Verifiers would refuse every call below an inline list that exceeds an inline ancestor. */
static bool check_encompassed(const struct lineage *lineage, size_t index, struct error *error)
{
    char name[NAME_TEXT_SIZE];

    for (size_t i = index + 1; i < lineage->count; i++) {
        const struct certificate *ancestor = lineage->items[i];
        if (!tn_list_is_empty(&ancestor->tn_list) && ancestor->tn_list_urls.count == 0 &&
            !encompass_check(&lineage->items[index]->tn_list, &ancestor->tn_list, name_brief(&ancestor->subject, name),
                             NULL, error) &&
            error->reason != REASON_SCOPE_UNKNOWN)
            return false;
    }
    return true;
}

static bool check_lineage(const struct lineage *lineage, int64_t now, struct strings *warnings, struct error *error)
{
    char name[NAME_TEXT_SIZE];

    for (size_t i = 0; i < lineage->count; i++)
        if (!check_fit(lineage->items[i], error) || !check_encompassed(lineage, i, error))
            return fail_as(error, REASON_ISSUER_UNFIT, "\"%s\"", name_brief(&lineage->items[i]->subject, name));
    if (lineage->count == 0 || lineage->items[0]->subject_key_id.size == 0)
        return fail(error, REASON_ISSUER_UNFIT,
                    "the certificate has no subject key identifier for its children to name (RFC 9060 section 7)");
    return check_verifiable(lineage, now, warnings, error);
}

static bool warn_of_gaps(const struct authority *authority, const struct issuer *adopted, struct strings *warnings,
                         struct error *error)
{
    const struct certificate *top = &adopted->path.items[adopted->path.count - 1];
    char name[NAME_TEXT_SIZE];

    if (!certificate_is_self_issued(top) &&
        !add_warning(warnings, error,
                     "\"%s\" was not given with --chain, so its TN list and path length, and those above it, cannot "
                     "limit what is issued here, although verifiers will apply them (RFC 9060 section 4)",
                     name_brief(&top->issuer, name)))
        return false;
    return issuer_signs_crls(adopted) || authority->configuration.profile == LINT_PROFILE_SHAKEN ||
           add_warning(warnings, error,
                       "the certificate's keyUsage lacks cRLSign, so verifiers will never learn of a revocation below "
                       "it (RFC 5280 section 4.2.1.3); a SHAKEN CA needs `stirca init --profile shaken`");
}

/* `*id` comes in as the parent's. A certificate of our own keeps its record, so that revoking it still stops it. */
static bool store_certificate(struct authority *authority, const struct certificate *certificate, int64_t now,
                              int64_t *id, struct error *error)
{
    struct record own = {0};
    struct record record = {.kind = certificate_is_self_issued(certificate) ? KIND_ROOT : KIND_CA,
                            .imported = true,
                            .parent_id = *id,
                            .issued_at = now,
                            .der = certificate->storage, /* borrowed */
                            .not_before = certificate->not_before,
                            .not_after = certificate->not_after};
    struct audit_entry entry;

    bool ok = records_find(authority->store, serial_format(certificate->serial, record.serial), &own, error) ||
              error->reason == REASON_NOT_FOUND;
    *id = bytes_equal(buffer_bytes(&own.der), certificate->der) ? own.id : 0;
    record_free(&own);
    if (!ok || *id != 0)
        return ok;
    snprintf(record.terms_id, sizeof record.terms_id, "imported");
    if (!record_key_id(&certificate->key, record.key_id, error) || !records_reserve(authority->store, &record, error) ||
        !records_complete(authority->store, &record, error) || !audit_begin(authority, "import", now, &entry, error))
        return false;
    *id = record.id;
    json_write_text(&entry.json, "serial", record.serial);
    audit_write_certificate(&entry, certificate->der);
    return audit_end(authority, &entry, true, error);
}

static bool check_uncompromised(struct store *store, const struct private_key *key, struct error *error)
{
    char key_id[SHA256_TEXT_SIZE];
    bool compromised;

    return record_key_id(&key->public_key, key_id, error) &&
           records_key_is_compromised(store, key_id, &compromised, error) &&
           (!compromised || fail(error, REASON_KEY_COMPROMISED, "the key was revoked as compromised; make a new one"));
}

static bool store_lineage(struct authority *authority, const struct lineage *lineage, int64_t now,
                          struct issuer *adopted, struct strings *warnings, struct error *error)
{
    int64_t id = 0;
    bool ok = store_begin(authority->store, STORE_WRITE, error) &&
              check_uncompromised(authority->store, &adopted->key, error) &&
              enrol_check_key_unused(authority, &adopted->key, error);

    for (size_t i = lineage->count; ok && i > 0; i--)
        ok = store_certificate(authority, lineage->items[i - 1], now, &id, error);
    ok = ok && enrol_register(authority, adopted, id, now, error) &&
         issuer_check_live(authority, adopted, now, error) && warn_of_gaps(authority, adopted, warnings, error);
    return store_finish(authority->store, ok, error);
}

/* `new_file` gets the path of the copy. */
static bool keep_key(const struct authority *authority, const struct enrolment *enrolment, struct issuer *adopted,
                     char new_file[PATH_MAX], struct error *error)
{
    char path[PATH_MAX];

    if (key_location_is_token(enrolment->key_location))
        return snprintf(adopted->row.key_location, KEY_LOCATION_SIZE, "%s", enrolment->key_location) <
                   KEY_LOCATION_SIZE ||
               fail(error, REASON_KEY_ERROR, "the PKCS#11 URL is too long");
    if (!enrol_choose_key_file(authority, adopted, path, error) ||
        !key_save(&adopted->key, path, FILE_SECRET, enrolment->passwords, error))
        return false;
    snprintf(new_file, PATH_MAX, "%s", path);
    return true;
}

bool adopt_issuer(struct authority *authority, const struct enrolment *enrolment, const struct chain *certificates,
                  int64_t now, struct issuer *adopted, struct strings *warnings, struct error *error)
{
    struct lineage lineage = {0};
    char new_file[PATH_MAX] = "";
    bool ok = key_load(enrolment->key_location, enrolment->passwords, &adopted->key, error) &&
              trace(certificates, &adopted->key, &lineage, error) && check_lineage(&lineage, now, warnings, error) &&
              enrol_choose_name(authority, enrolment, adopted, error) &&
              keep_key(authority, enrolment, adopted, new_file, error) &&
              store_lineage(authority, &lineage, now, adopted, warnings, error);

    if (!ok)
        enrol_discard_key_file(new_file, error);
    return ok || refusal_log(authority, "import", now, error);
}
