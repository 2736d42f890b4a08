#include "ca/hierarchy/audit_key.h"

#include "ca/hierarchy/found.h"
#include "policy/x509/oid.h"
#include "tnlist/base/pem.h"

static bool load_certificates(const struct authority *authority, char path[PATH_MAX], struct chain *certificates,
                              struct error *error)
{
    return path_join(authority->folder, AUDIT_FILE, path, error) && chain_load(path, certificates, error);
}

bool audit_open_root(struct authority *authority, struct issuer *root, struct error *error)
{
    struct chain certificates = {0};
    char path[PATH_MAX];
    bool ok = load_certificates(authority, path, &certificates, error) &&
              (certificate_is_self_issued(&certificates.items[0]) || issuer_open(authority, ROOT_ISSUER, root, error));

    chain_free(&certificates);
    return ok;
}

/* For the same organisation as the last one. */
static bool issue_like(struct authority *authority, const struct issuer *signer, const struct certificate *last,
                       const struct public_key *key, int64_t now, struct issuance *issuance, struct error *error)
{
    struct buffer organization = {0};
    struct buffer country = {0};

    name_attribute(&last->subject, OID_ORGANIZATION, &organization);
    name_attribute(&last->subject, OID_COUNTRY, &country);
    issuance->order = (struct order){.kind = KIND_AUDIT,
                                     .key = key,
                                     .organization = organization.size > 0 ? buffer_text(&organization) : NULL,
                                     .country = country.size > 0 ? buffer_text(&country) : NULL};

    bool ok = buffer_check(&organization, error) && buffer_check(&country, error) &&
              issue_one(authority, signer, issuance, ISSUE_FOR_REAL, now, error);
    issuance->order = (struct order){0};
    buffer_free(&organization);
    buffer_free(&country);
    return ok;
}

static bool publish(const char *path, const struct chain *earlier, struct bytes der, struct error *error)
{
    struct buffer pem = {0};

    for (size_t i = 0; i < earlier->count; i++)
        pem_write(&pem, "CERTIFICATE", earlier->items[i].der);
    pem_write(&pem, "CERTIFICATE", der);

    bool ok = buffer_check(&pem, error) && file_write(path, buffer_bytes(&pem), FILE_PUBLIC, error);
    buffer_free(&pem);
    return ok;
}

bool audit_renew(struct authority *authority, const struct issuer *root, const struct password_source *passwords,
                 int64_t now, struct issuance *issuance, struct error *error)
{
    struct chain earlier = {0};
    struct issuer itself = {0};
    struct buffer password = {.secret = true};
    char path[PATH_MAX];
    char key_path[PATH_MAX];
    bool ok = load_certificates(authority, path, &earlier, error) &&
              path_join(authority->folder, AUDIT_KEY_FILE, key_path, error) &&
              passwords->ask(passwords->context, PASSWORD_TO_PROTECT, key_path, &password, error) &&
              key_generate((struct key_choice){KEY_P256, 0}, &itself.key, error) &&
              issue_like(authority, root->path.count > 0 ? root : &itself, &earlier.items[earlier.count - 1],
                         &itself.key.public_key, now, issuance, error) &&
              publish(path, &earlier, buffer_bytes(&issuance->record.der), error) &&
              key_save(&itself.key, key_path, FILE_SECRET_REPLACING, passwords, error);

    buffer_free(&password);
    issuer_free(&itself);
    chain_free(&earlier);
    return ok;
}
