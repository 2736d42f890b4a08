#include "delegate/trust/crl_status.h"

#include "tnlist/base/timestamp.h"

/* A CRL is signed and fetched within a second, by clocks that differ. */
#define CLOCK_SKEW (5 * SECONDS_PER_MINUTE)

#define fail_unknown(why, ...) fail(why, REASON_REVOCATION_UNKNOWN, __VA_ARGS__)

/* How the CRL stands to the certificate. */
struct relation {
    bool is_direct;        /* it bears the name of the certificate's issuer */
    bool is_named;         /* a distribution point has its issuer as cRLIssuer */
    bool may_be_unnamed;   /* the certificate leaves out cRLIssuer */
    bool is_from_point;    /* it was fetched from a distribution point, or says that it is published at one */
    bool has_given_signer; /* the user gave a signer of its name */
    const struct crl_entry *entry;
};

static bool share_a_name(struct bytes names, struct bytes others)
{
    struct der_element name;
    struct der_element other;

    while (der_next(&names, &name))
        for (struct bytes rest = others; der_next(&rest, &other);)
            if (bytes_equal(name.encoding, other.encoding))
                return true;
    return false;
}

static bool is_published_at_a_point(const struct crl *crl, const struct certificate *certificate)
{
    for (size_t i = 0; i < certificate->distribution_point_count; i++)
        if (share_a_name(crl->scope.full_name, certificate->distribution_points[i].full_name))
            return true;
    return false;
}

static struct relation relate(const struct crl *crl, bool is_fetched, const struct crl_question *question)
{
    const struct certificate *certificate = question->path->items[question->index];
    struct relation relation = {
        .is_direct = name_equal(&crl->issuer, &certificate->issuer),
        .may_be_unnamed = certificate->distribution_point_count == 0,
        .is_from_point = is_fetched || is_published_at_a_point(crl, certificate),
        .entry = crl_find(crl, &certificate->issuer, certificate->serial),
    };

    for (size_t i = 0; i < certificate->distribution_point_count; i++) {
        const struct distribution_point *point = &certificate->distribution_points[i];
        relation.is_named |= point->crl_issuer.der.size > 0 && name_equal(&point->crl_issuer, &crl->issuer);
        relation.may_be_unnamed |= !point->has_crl_issuer;
    }
    for (size_t i = 0; i < question->signers->count; i++)
        relation.has_given_signer |= name_equal(&question->signers->items[i].subject, &crl->issuer);
    if (relation.entry != NULL && relation.entry->reason == CRL_REASON_REMOVE_FROM_CRL)
        relation.entry = NULL;
    return relation;
}

/* Another's CRL that lists the certificate is related even without its signer, so that the user hears of it. */
static bool is_related(const struct crl *crl, const struct relation *relation, const struct certificate *certificate)
{
    bool could_be_meant = relation->has_given_signer && crl->scope.is_indirect && !crl->scope.has_name &&
                          certificate->distribution_point_count > 0;

    return relation->is_direct || relation->is_named ||
           (relation->may_be_unnamed && (relation->entry != NULL || relation->is_from_point || could_be_meant));
}

static bool is_signed_by(struct shared_crl *shared, const struct certificate *signer, struct error *why)
{
    if (why->reason == REASON_OUT_OF_MEMORY || !name_equal(&signer->subject, &shared->crl.issuer))
        return false;
    if (signer->has_key_usage && (signer->key_usage & KEY_USAGE_CRL_SIGN) == 0)
        return fail_unknown(why, "its signer's keyUsage lacks cRLSign (RFC 5280 section 6.3.3)");
    return shared_crl_verify(shared, &signer->key, why);
}

/* The signer is one that the user gave, or a CA above the certificate that has the name the certificate expects. */
static bool find_signer(struct shared_crl *shared, const struct relation *relation, const struct crl_question *question,
                        const struct certificate **signer, struct error *why)
{
    const struct path *path = question->path;

    error_set(why, REASON_REVOCATION_UNKNOWN, "its signer is not known; give that certificate with --crl-signer");
    for (size_t i = question->index + 1; (relation->is_direct || relation->is_named) && i < path->length; i++) {
        *signer = path->items[i];
        if (is_signed_by(shared, *signer, why))
            return true;
    }
    for (size_t i = 0; i < question->signers->count; i++) {
        *signer = &question->signers->items[i];
        if (is_signed_by(shared, *signer, why))
            return true;
    }
    return false;
}

static bool check_understood(const struct crl *crl, struct error *why)
{
    return crl->unknown_critical[0] == '\0' ||
           fail_unknown(why, "it has the critical extension %s, which we do not process (RFC 5280 section 5.2)",
                        crl->unknown_critical);
}

/* Would the certificate be on this CRL, if it were revoked? */
static bool check_covers(const struct crl *crl, const struct certificate *certificate, struct error *why)
{
    const struct crl_scope *scope = &crl->scope;

    if (scope->only_attribute_certificates || (certificate->is_ca ? scope->only_end_entities : scope->only_cas))
        return fail_unknown(why, "it is for another kind of certificate (RFC 5280 section 5.2.5)");
    if (scope->has_name && !is_published_at_a_point(crl, certificate))
        return fail_unknown(why, "it is for another distribution point (RFC 5280 section 5.2.5)");
    return true;
}

static bool check_complete(const struct crl *crl, const struct relation *relation, struct error *why)
{
    if (crl->is_delta || crl->scope.only_some_reasons)
        return fail_unknown(why, "it is a delta CRL, or for some reasons only, and we need a complete one");
    if (!relation->is_direct && !crl->scope.is_indirect)
        return fail_unknown(why, "it is not the issuer's, and not marked as indirect (RFC 5280 section 6.3.3)");
    return true;
}

static bool check_current(const struct crl *crl, const struct certificate *signer, struct moment *moment,
                          struct error *why)
{
    char time[TIMESTAMP_TEXT_SIZE];

    if (!crl->has_next_update)
        return fail_unknown(why, "it has no nextUpdate (RFC 5280 section 5.1.2.5)");
    if (!moment_is_before(moment, crl->next_update + 1))
        return fail_unknown(why, "it is out of date since %s (RFC 5280 section 6.3.3)",
                            timestamp_format(crl->next_update, time));
    if (moment_is_before(moment, crl->this_update - CLOCK_SKEW))
        return fail_unknown(why, "it was not issued until %s", timestamp_format(crl->this_update, time));
    if (!moment_is_before(moment, signer->not_after + 1))
        return fail_unknown(why, "its signer's certificate expired at %s", timestamp_format(signer->not_after, time));
    return true;
}

static enum crl_status judge(struct shared_crl *shared, const struct relation *relation,
                             const struct crl_question *question, struct error *why)
{
    const struct certificate *certificate = question->path->items[question->index];
    const struct certificate *signer = NULL;
    const struct crl *crl = &shared->crl;
    char time[TIMESTAMP_TEXT_SIZE];

    if (!is_related(crl, relation, certificate)) {
        error_set(why, REASON_REVOCATION_UNKNOWN,
                  "the certificate expects another CRL issuer (RFC 5280 section 6.3.3)");
        return CRL_UNRELATED;
    }
    if (relation->entry == NULL && !check_covers(crl, certificate, why))
        return CRL_UNRELATED;
    if (!find_signer(shared, relation, question, &signer, why) || !check_understood(crl, why))
        return CRL_UNUSABLE;
    if (relation->entry != NULL) {
        error_set(why, REASON_CERTIFICATE_REVOKED, "it lists the serial since %s, with the reason %s",
                  timestamp_format(relation->entry->time, time), crl_reason_name(relation->entry->reason));
        return CRL_REVOKED;
    }
    if (!check_complete(crl, relation, why) || !check_current(crl, signer, question->moment, why))
        return CRL_UNUSABLE;
    return relation->is_direct || relation->is_named || relation->is_from_point ? CRL_GOOD : CRL_PRESUMED_GOOD;
}

enum crl_status crl_status_of(struct shared_crl *shared, bool is_fetched, const struct crl_question *question,
                              struct error *why)
{
    struct relation relation = relate(&shared->crl, is_fetched, question);
    enum crl_status status = judge(shared, &relation, question, why);
    char name[NAME_TEXT_SIZE];

    if (status != CRL_GOOD && status != CRL_PRESUMED_GOOD)
        error_wrap(why, REASON_NONE, "the CRL of \"%s\"", name_brief(&shared->crl.issuer, name));
    return status;
}
