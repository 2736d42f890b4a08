#include "ca/hierarchy/found.h"

#include "ca/audit/entry.h"
#include "ca/authority/site.h"
#include "ca/hierarchy/adopt.h"
#include "ca/hierarchy/anchor_file.h"
#include "ca/hierarchy/audit_key.h"
#include "ca/hierarchy/tls.h"
#include "policy/x509/oid.h"
#include "tnlist/base/timestamp.h"

#define MAIN_LIFETIME (10 * SECONDS_PER_YEAR)

struct foundation {
    const struct founding *founding;
    int64_t now;
    struct strings *warnings;
    struct authority authority;
    struct issuer root; /* stays empty for a CA under someone else's */
    struct issuer main;
};

static bool log_founding(struct authority *authority, int64_t now, struct error *error)
{
    struct audit_entry entry;

    if (!audit_begin(authority, "init", now, &entry, error))
        return false;
    json_write_text(&entry.json, "url", authority->configuration.url);
    json_write_text(&entry.json, "profile", lint_profile_names[authority->configuration.profile]);
    return audit_end(authority, &entry, true, error);
}

static bool create_issuer(struct foundation *work, bool is_root, struct error *error)
{
    const struct founding *founding = work->founding;
    struct enrolment enrolment = {.name = is_root ? ROOT_ISSUER : MAIN_ISSUER,
                                  .key_location = is_root ? founding->root_key : founding->main_key,
                                  .key_choice = founding->key_choice,
                                  .passwords = founding->passwords};
    struct issuance issuance = {.order = {.organization = founding->organization,
                                          .country = founding->country,
                                          .lifetime = is_root ? founding->root_lifetime : MAIN_LIFETIME}};
    bool ok = enrol_issuer(&work->authority, is_root ? NULL : &work->root, &enrolment, &issuance, ISSUE_FOR_REAL,
                           work->now, is_root ? &work->root : &work->main, error);

    issuance_free(&issuance);
    return ok;
}

static bool create_hierarchy(struct foundation *work, struct error *error)
{
    const struct founding *founding = work->founding;
    const struct chain *imported = founding->imported;

    if (imported == NULL)
        return create_issuer(work, true, error) && create_issuer(work, false, error);

    bool is_root = imported->count == 1 && certificate_is_self_issued(&imported->items[0]);
    if (!is_root && founding->main_key != NULL)
        return fail(error, REASON_USAGE,
                    "--main-key does not apply: the certificate is not a root, so it becomes \"main\" with its --key");

    struct enrolment enrolment = {.name = is_root ? ROOT_ISSUER : MAIN_ISSUER,
                                  .key_location = founding->imported_key,
                                  .passwords = founding->passwords};
    return adopt_issuer(&work->authority, &enrolment, imported, work->now, is_root ? &work->root : &work->main,
                        work->warnings, error) &&
           (!is_root || create_issuer(work, false, error));
}

static bool create_audit_key(struct foundation *work, struct error *error)
{
    const struct founding *founding = work->founding;
    struct buffer lent = {0};

    name_attribute(&work->main.path.items[0].subject, OID_ORGANIZATION, &lent);

    const char *organization =
        founding->organization == NULL && lent.size > 0 ? buffer_text(&lent) : founding->organization;
    struct issuance issuance = {.order = {.organization = organization, .country = founding->country}};
    bool ok = buffer_check(&lent, error) &&
              audit_key_make(&work->authority, &work->root, founding->passwords, work->now, &issuance, error);

    issuance_free(&issuance);
    buffer_free(&lent);
    return ok;
}

static bool fill_folder(struct foundation *work, const char *folder, struct error *error)
{
    struct authority *authority = &work->authority;
    int64_t tls_not_after;

    if (!authority_create(folder, work->founding->configuration, authority, error) ||
        !store_finish(authority->store,
                      store_begin(authority->store, STORE_WRITE, error) && log_founding(authority, work->now, error),
                      error) ||
        !create_hierarchy(work, error) || !create_audit_key(work, error))
        return false;

    const struct certificate *top = &work->main.path.items[work->main.path.count - 1];
    return (!certificate_is_self_issued(top) || anchor_file_add(folder, ROOT_FILE, top->der, error)) &&
           tls_self_sign(authority, work->now, &tls_not_after, error);
}

/* The password is asked for under the name of the real folder, before anything is written. */
static bool ask_password(const struct founding *founding, struct error *error)
{
    const struct password_source *passwords = founding->passwords;
    struct buffer password = {.secret = true};
    bool ok = passwords->ask(passwords->context, PASSWORD_TO_PROTECT, founding->folder, &password, error);

    buffer_free(&password);
    return ok;
}

static bool warn_of_port(const struct configuration *configuration, struct strings *warnings, struct error *error)
{
    struct site site;

    return site_parse(configuration->url, &site, error) &&
           (configuration->profile != LINT_PROFILE_SHAKEN || site.port == 443 || site.port == 8443 ||
            add_warning(
                warnings, error,
                "SHAKEN verifiers fetch only from ports 443 and 8443, not %d (ATIS-1000074 section 5.3.1); change url "
                "in " CONFIGURATION_FILE " before you issue",
                site.port));
}

bool found_authority(const struct founding *founding, int64_t now, struct strings *warnings, struct error *error)
{
    struct staged_folder folder;
    struct foundation work = {.founding = founding, .now = now, .warnings = warnings};
    bool ok = folder_begin(&folder, founding->folder, error) && migrate_check_vacant(founding->migration, error) &&
              ask_password(founding, error) && warn_of_port(founding->configuration, warnings, error) &&
              fill_folder(&work, folder.path, error);

    issuer_free(&work.main);
    issuer_free(&work.root);
    authority_close(&work.authority);
    ok = ok && migrate_commit_folder(&folder, founding->migration, error);
    folder_end(&folder);
    return ok;
}
