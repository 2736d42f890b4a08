#include "ca/hierarchy/audit_key.h"

#include "ca/hierarchy/anchor_file.h"
#include "ca/hierarchy/enrol.h"
#include "policy/x509/oid.h"

static bool load_certificates(const struct authority *authority, struct chain *certificates, struct error *error)
{
    char path[PATH_MAX];

    return path_join(authority->folder, AUDIT_FILE, path, error) && chain_load(path, certificates, error);
}

bool audit_key_open_root(struct authority *authority, struct issuer *root, struct error *error)
{
    struct chain certificates = {0};
    bool ok = load_certificates(authority, &certificates, error) &&
              (certificate_is_self_issued(&certificates.items[0]) || issuer_open(authority, ROOT_ISSUER, root, error));

    chain_free(&certificates);
    return ok;
}

/* The password is asked for first, so that no certificate is issued for a key that cannot be kept. */
bool audit_key_make(struct authority *authority, const struct issuer *root, const struct password_source *passwords,
                    int64_t now, struct issuance *issuance, struct error *error)
{
    struct issuer itself = {0};
    struct buffer password = {.secret = true};
    char path[PATH_MAX];

    issuance->order.kind = KIND_AUDIT;
    issuance->order.key = &itself.key.public_key;

    bool ok = path_join(authority->folder, AUDIT_KEY_FILE, path, error) &&
              passwords->ask(passwords->context, PASSWORD_TO_PROTECT, path, &password, error) &&
              key_generate((struct key_choice){KEY_P256, 0}, &itself.key, error) &&
              issue_one(authority, root->path.count > 0 ? root : &itself, issuance, ISSUE_FOR_REAL, now, error) &&
              anchor_file_add(authority->folder, AUDIT_FILE, buffer_bytes(&issuance->record.der), error) &&
              key_save(&itself.key, path, FILE_SECRET_REPLACING, passwords, error);

    issuance->order = (struct order){0};
    buffer_free(&password);
    issuer_free(&itself);
    return ok;
}

bool audit_key_renew(struct authority *authority, const struct issuer *root, const struct password_source *passwords,
                     int64_t now, struct issuance *issuance, struct error *error)
{
    struct chain earlier = {0};
    struct buffer organization = {0};
    struct buffer country = {0};
    bool ok = load_certificates(authority, &earlier, error);

    if (ok) {
        const struct name *last = &earlier.items[earlier.count - 1].subject;

        name_attribute(last, OID_ORGANIZATION, &organization);
        name_attribute(last, OID_COUNTRY, &country);
    }
    issuance->order.organization = organization.size > 0 ? buffer_text(&organization) : NULL;
    issuance->order.country = country.size > 0 ? buffer_text(&country) : NULL;
    ok = ok && buffer_check(&organization, error) && buffer_check(&country, error) &&
         audit_key_make(authority, root, passwords, now, issuance, error);
    buffer_free(&country);
    buffer_free(&organization);
    chain_free(&earlier);
    return ok;
}
