#include "ca/cli/issue/issuing.h"
#include "ca/issue/renewal.h"
#include "policy/x509/oid.h"

static bool check_renewable(struct authority *authority, const struct record *record, struct error *error)
{
    struct issuer_row own;

    if (!issuers_find_by_certificate(authority->store, record->id, &own, error))
        return false;
    if (own.id != 0)
        return fail(error, REASON_USAGE, "that is the certificate of issuer \"%s\"; use `stirca issuer rollover %s`",
                    own.name, own.name);
    return record->kind == KIND_SIGNER || record->kind == KIND_CA ||
           fail(error, REASON_USAGE, "that is the CA's own %s certificate, which is not renewed by hand",
                certificate_kind_names[record->kind]);
}

/* The wrong customer's request would put this holder's numbers under that customer's key. */
static bool warn_of_other_organization(struct issuance *issuance, struct error *error)
{
    const struct order *order = &issuance->order;
    struct buffer asked = {0};
    struct buffer kept = {0};

    if (order->request == NULL)
        return true;
    name_attribute(&order->request->subject, OID_ORGANIZATION, &asked);
    name_attribute(&order->renewed->subject, OID_ORGANIZATION, &kept);

    bool ok =
        buffer_check(&asked, error) && buffer_check(&kept, error) &&
        (asked.size == 0 || bytes_equal(buffer_bytes(&asked), buffer_bytes(&kept)) ||
         add_warning(&issuance->warnings, error, "the request is from \"%s\", but the renewal keeps the name \"%s\"",
                     buffer_text(&asked), buffer_text(&kept)));
    buffer_free(&kept);
    buffer_free(&asked);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct issuing issuing;
    struct renewal renewal = {0};
    bool ok = issuing_begin(arguments, &issuing, error) &&
              record_from_operand(&issuing.authority, arguments->operands.items[0], &renewal.record, error) &&
              check_renewable(&issuing.authority, &renewal.record, error) &&
              issuing_open_issuer(&issuing, renewal.record.issuer_name, error) &&
              order_from_arguments(arguments, issuing.fetcher, &issuing.parts, &issuing.issuance, error) &&
              renewal_order(&issuing.authority, &renewal, &issuing.issuance.order, error) &&
              warn_of_other_organization(&issuing.issuance, error) && issuing_issue(&issuing, error) &&
              issuing_report(&issuing, error);

    issuing_end(&issuing);
    renewal_free(&renewal);
    return ok;
}

const struct command command_renew = {
    .name = "renew",
    .topic = TOPIC_ISSUING,
    .summary = "Issue a certificate again, with new dates and a new x5u",
    .description =
        "The scope and claim constraints stay byte for byte (RFC 9118 section 8), and the scope is checked again. "
        "The key stays unless --csr brings another, and the length of the lifetime unless --lifetime does.\n"
        "The old certificate stays valid until it expires or is revoked. A TN list by reference is shared by the "
        "two, so a number that is ported out leaves both.",
    .example = "stirca renew bank.pem --dir ca --out bank.pem",
    .operands = "SERIAL|FILE",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = FLAGS(&flag_dir, &flag_csr, &flag_lifetime, &flag_vouch, &flag_allow_overlap, ISSUING_FLAGS),
    .run = run,
};
