#include "delegate/trust/path.h"

#include <inttypes.h>

#include "policy/x509/oid.h"
#include "tnlist/base/timestamp.h"

#define fail_invalid(error, ...) fail(error, REASON_CERTIFICATE_INVALID, __VA_ARGS__)

static bool blame(const struct certificate *certificate, struct error *error)
{
    char name[NAME_TEXT_SIZE];

    return fail_in(error, "the certificate \"%s\"", name_brief(&certificate->subject, name));
}

/* These restrict what lies below, so ignoring one would widen a CA's authority, even if it is not marked critical. */
static bool check_unprocessed(const struct certificate *certificate, struct error *error)
{
    if (extensions_find(&certificate->extensions, OID_NAME_CONSTRAINTS) != NULL)
        return fail_invalid(error, "it has name constraints, which we do not process (RFC 5280 section 4.2.1.10)");
    if (extensions_find(&certificate->extensions, OID_POLICY_CONSTRAINTS) != NULL)
        return fail_invalid(error, "it has policy constraints, which we do not process (RFC 5280 section 4.2.1.11)");
    return true;
}

static bool check_issuer(const struct path *path, size_t index, struct error *error)
{
    const struct certificate *issuer = path->items[index];
    bool is_old_root = issuer->version == 1 && index + 1 == path->length;
    uint64_t below = 0;

    for (size_t i = 1; i < index; i++)
        below += !name_equal(&path->items[i]->subject, &path->items[i]->issuer);
    if (!issuer->is_ca && !is_old_root)
        return fail(error, REASON_CHAIN_UNTRUSTED,
                    "it is not a CA, yet it signed a certificate (RFC 5280 section 4.2.1.9)");
    if (issuer->has_key_usage && (issuer->key_usage & KEY_USAGE_KEY_CERT_SIGN) == 0)
        return fail(error, REASON_CHAIN_UNTRUSTED,
                    "its keyUsage lacks keyCertSign, yet it signed a certificate (RFC 5280 section 4.2.1.3)");
    if (issuer->has_path_length && below > issuer->path_length)
        return fail(error, REASON_CHAIN_UNTRUSTED,
                    "its path length constraint is %" PRIu64 ", and the number of CAs below it is %" PRIu64
                    " (RFC 5280 section 4.2.1.9)",
                    issuer->path_length, below);
    return true;
}

static bool check_dates(const struct certificate *certificate, struct moment *moment, struct error *error)
{
    char time[TIMESTAMP_TEXT_SIZE];

    if (moment_is_before(moment, certificate->not_before))
        return fail(error, REASON_CERTIFICATE_EXPIRED, "it is not valid before %s (RFC 5280 section 4.1.2.5)",
                    timestamp_format(certificate->not_before, time));
    if (!moment_is_before(moment, certificate->not_after + 1))
        return fail(error, REASON_CERTIFICATE_EXPIRED, "it expired at %s (RFC 5280 section 4.1.2.5)",
                    timestamp_format(certificate->not_after, time));
    return true;
}

bool path_check(const struct path *path, struct moment *moment, struct error *error)
{
    for (size_t i = 0; i < path->length; i++)
        if (!check_unprocessed(path->items[i], error) || !certificate_check_extensions(path->items[i], error) ||
            (i > 0 && !check_issuer(path, i, error)))
            return blame(path->items[i], error);
    for (size_t i = 0; i < path->length; i++)
        if (!check_dates(path->items[i], moment, error))
            return blame(path->items[i], error);
    return true;
}

/* STIR has no key purpose of its own, so only "any" includes it. A signer with one of our other jobs never signs. */
static bool check_purposes(const struct certificate *certificate, bool is_signer, struct error *error)
{
    static const struct {
        const char *oid;
        const char *job;
    } others[] = {
        {OID_PURPOSE_TLS_SERVER, "TLS"},
        {OID_PURPOSE_OCSP_SIGNING, "OCSP responses"},
        {OID_PURPOSE_AUDIT, "audit logs"},
    };
    const struct strings *purposes = &certificate->purposes;
    const char *job = purposes->count == 0 || strings_contain(purposes, OID_PURPOSE_ANY) ? NULL : purposes->items[0];

    for (size_t i = 0; i < COUNT_OF(others); i++)
        if ((is_signer || job != NULL) && strings_contain(purposes, others[i].oid))
            job = others[i].job;
    return job == NULL ||
           fail_invalid(error, "its extKeyUsage is for %s, not for calls (RFC 5280 section 4.2.1.12)", job);
}

static bool check_signer(const struct certificate *signer, bool shaken, struct error *error)
{
    const struct tn_list *list = &signer->tn_list;
    char key[KEY_TEXT_SIZE];

    if (signer->is_ca)
        return fail_invalid(error, "it is a CA certificate, which signs no PASSporT; its holder must issue itself an "
                                   "end-entity certificate (RFC 9060 section 4)");
    if (signer->has_key_usage && (signer->key_usage & KEY_USAGE_DIGITAL_SIGNATURE) == 0)
        return fail_invalid(error, "its keyUsage lacks digitalSignature (RFC 5280 section 4.2.1.3)");
    if (signer->key.type != KEY_P256)
        return fail_invalid(error, "its key is %s, and ES256 needs P-256 (RFC 8225 section 4.2)",
                            public_key_describe(&signer->key, key));
    if (shaken && (list->spcs.count != 1 || list->numbers.count > 0 || signer->tn_list_urls.count > 0))
        return fail_invalid(error, "the shaken profile wants its TN list to be exactly one SPC; a delegate "
                                   "certificate is verified without that profile");
    return true;
}

bool path_check_signer(const struct path *path, bool shaken, struct strings *warnings, struct error *error)
{
    char name[NAME_TEXT_SIZE];

    if (!check_signer(path->items[0], shaken, error))
        return blame(path->items[0], error);
    for (size_t i = 0; i < path->length; i++) {
        const struct certificate *certificate = path->items[i];
        if (!check_purposes(certificate, i == 0, error))
            return blame(certificate, error);
        if (i > 0 && !constraints_are_empty(&certificate->constraints) &&
            !add_warning(warnings, error,
                         "the CA \"%s\" has claim constraints, which bind only an end entity (RFC 9118 section 3)",
                         name_brief(&certificate->subject, name)))
            return false;
    }
    return true;
}
