#include <time.h>

#include "ca/cli/flags/key.h"
#include "ca/cli/issue/issuing.h"
#include "ca/cli/output.h"
#include "ca/hierarchy/found.h"
#include "ca/issue/renewal.h"

static bool read_predecessor(struct authority *authority, const char *name, struct issuer *old, struct record *record,
                             struct error *error)
{
    return issuer_check_name(name, error) && issuer_open(authority, name, old, error) &&
           records_get(authority->store, old->row.certificate_id, record, error) &&
           (!record->imported || record->kind == KIND_ROOT ||
            fail(error, REASON_USAGE,
                 "another CA issued \"%s\": ask it for a certificate for a new key, and give that to `stirca issuer "
                 "import %s --rollover`",
                 name, name));
}

/* Not if it was imported part-way through its life, or was cut short to end with the CA above. */
static bool chose_its_lifetime(const struct issuer *old, const struct record *record)
{
    return !record->imported && (old->path.count == 1 || record->not_after < old->path.items[1].not_after);
}

static bool warn_if_key_comes_online(struct issuing *issuing, const struct issuer *old, const struct issuer *created,
                                     struct error *error)
{
    bool was_outside = old->row.key_location[0] == '/' || !issuer_key_is_online(&issuing->authority, old);

    return !was_outside || issuing->mode == ISSUE_DRY_RUN || argument_given(issuing->arguments, &flag_new_issuer_key) ||
           add_warning(&issuing->issuance.warnings, error,
                       "the old key is kept outside the CA's folder, but the new one is in it, as %s",
                       created->row.key_location);
}

static bool roll_over(struct issuing *issuing, const struct issuer *old, struct renewal *renewal,
                      struct issuer *created, struct error *error)
{
    const struct arguments *arguments = issuing->arguments;
    const struct public_key *old_key = &old->path.items[0].key;
    bool is_root = issuer_is_root(old);
    struct enrolment enrolment = {
        .name = old->row.name,
        .is_rollover = true,
        .key_location = argument_value(arguments, &flag_new_issuer_key),
        .key_choice = {old_key->type == KEY_P521 ? KEY_P384 : old_key->type, (unsigned int)old_key->rsa_bits},
        .passwords = &issuing->passwords.source,
    };

    if (key_location_is_token(old->row.key_location) && enrolment.key_location == NULL)
        return fail(error, REASON_USAGE,
                    "the present key is in a PKCS#11 token; say where the new one goes with --key");
    if (!key_choice_from_arguments(arguments, &enrolment.key_choice, error) ||
        (!is_root && !issuing_open_issuer(issuing, renewal->record.issuer_name, error)) ||
        !order_from_arguments(arguments, issuing->fetcher, &issuing->parts, &issuing->issuance, error) ||
        !renewal_order(&issuing->authority, renewal, &issuing->issuance.order, error))
        return false;
    if (renewal->record.imported) { /* a root from elsewhere lends its name, and nothing of the store's */
        issuing->issuance.order.renews = NULL;
        issuing->issuance.order.holder = NULL;
    }
    if (!argument_given(arguments, &flag_lifetime) && !chose_its_lifetime(old, &renewal->record))
        issuing->issuance.order.lifetime = 0;
    if (!enrol_issuer(&issuing->authority, is_root ? NULL : &issuing->issuer, &enrolment, &issuing->issuance,
                      issuing->mode, time(NULL), created, error) ||
        !warn_if_key_comes_online(issuing, old, created, error))
        return false;
    if (!is_root || issuing->mode == ISSUE_DRY_RUN)
        return true;
    print_message("%s now has both roots; give it to verifiers before you roll over the issuers below", ROOT_FILE);
    return found_publish_root(issuing->authority.folder, &created->path.items[0], error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct issuing issuing;
    struct renewal renewal = {0};
    struct issuer old = {0};
    struct issuer created = {0};
    bool ok = issuing_begin(arguments, &issuing, error) &&
              read_predecessor(&issuing.authority, arguments->operands.items[0], &old, &renewal.record, error) &&
              roll_over(&issuing, &old, &renewal, &created, error) && issuing_report(&issuing, error);

    issuer_free(&created);
    issuer_free(&old);
    issuing_end(&issuing);
    renewal_free(&renewal);
    return ok;
}

const struct command command_issuer_rollover = {
    .name = "issuer rollover",
    .topic = TOPIC_OPERATING,
    .summary = "Give an issuer a new key and certificate",
    .description =
        "The new generation has the same name and scope, and issues from now on. The old one (NAME.1) keeps "
        "signing its CRL, so its certificates stay served and revocable; `renew` moves each to the new one.\n"
        "--issuer-key is the key of the issuer above.",
    .example = "stirca issuer rollover main --dir ca --issuer-key /media/offline/root.key",
    .operands = "NAME",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = FLAGS(&flag_dir, &flag_lifetime, &flag_vouch, &flag_allow_overlap, &flag_key_type, &flag_new_issuer_key,
                   ISSUING_FLAGS),
    .run = run,
};
