#include "ca/hierarchy/rollover.h"

#include "ca/hierarchy/anchor_file.h"

bool rollover_begin(struct authority *authority, struct rollover *rollover, struct error *error)
{
    struct enrolment *enrolment = &rollover->enrolment;
    struct issuer *old = &rollover->old;
    struct record *record = &rollover->renewal.record;

    if (!issuer_check_name(enrolment->name, error) || !issuer_open(authority, enrolment->name, old, error) ||
        !records_get(authority->store, old->row.certificate_id, record, error))
        return false;
    if (record->imported && record->kind != KIND_ROOT)
        return fail(error, REASON_USAGE,
                    "another CA issued \"%s\": ask it for a certificate for a new key, and give that to `stirca issuer "
                    "import %s --rollover`",
                    enrolment->name, enrolment->name);
    if (key_location_is_token(old->row.key_location) && enrolment->key_location == NULL)
        return fail(error, REASON_USAGE,
                    "the present key is in a PKCS#11 token; say where the new one goes with --key");

    const struct public_key *key = &old->path.items[0].key;
    enrolment->key_choice =
        (struct key_choice){key->type == KEY_P521 ? KEY_P384 : key->type, (unsigned int)key->rsa_bits};
    enrolment->is_rollover = true;
    rollover->is_root = issuer_is_root(old);
    return true;
}

/* Not if it was imported part-way through its life, or was cut short to end with the CA above. */
static bool chose_its_lifetime(const struct issuer *old, const struct record *record)
{
    return !record->imported && (old->path.count == 1 || record->not_after < old->path.items[1].not_after);
}

static bool complete_order(struct authority *authority, struct rollover *rollover, struct order *order,
                           struct error *error)
{
    const struct record *record = &rollover->renewal.record;
    bool takes_default_lifetime = order->lifetime == 0 && !chose_its_lifetime(&rollover->old, record);

    if (!renewal_order(authority, &rollover->renewal, order, error))
        return false;
    if (takes_default_lifetime)
        order->lifetime = 0;
    if (record->imported) { /* a root from elsewhere lends its name, and nothing of the store's */
        order->renews = NULL;
        order->holder = NULL;
    }
    return true;
}

static bool warn_if_key_comes_online(const struct authority *authority, const struct rollover *rollover,
                                     struct strings *warnings, struct error *error)
{
    bool was_outside = rollover->old.row.key_location[0] == '/' || !issuer_key_is_online(authority, &rollover->old);

    return !was_outside || rollover->enrolment.key_location != NULL ||
           add_warning(warnings, error, "the old key is kept outside the CA's folder, but the new one is in it, as %s",
                       rollover->created.row.key_location);
}

bool rollover_issue(struct authority *authority, const struct issuer *parent, struct rollover *rollover,
                    struct issuance *issuance, enum issue_mode mode, int64_t now, struct error *error)
{
    if (!complete_order(authority, rollover, &issuance->order, error) ||
        !enrol_issuer(authority, rollover->is_root ? NULL : parent, &rollover->enrolment, issuance, mode, now,
                      &rollover->created, error))
        return false;
    return mode == ISSUE_DRY_RUN ||
           ((!rollover->is_root ||
             anchor_file_add(authority->folder, ROOT_FILE, buffer_bytes(&issuance->record.der), error)) &&
            warn_if_key_comes_online(authority, rollover, &issuance->warnings, error));
}

void rollover_free(struct rollover *rollover)
{
    issuer_free(&rollover->created);
    issuer_free(&rollover->old);
    renewal_free(&rollover->renewal);
}
