/* What decides who gets a certificate by ACME, and on what terms: token authorities, settings, claim constraints. */
#include <inttypes.h>
#include <stdio.h>

#include "ca/audit/ledger.h"
#include "ca/store/acme_directories.h"
#include "ca/store/census.h"
#include "tnlist/base/encoding.h"

static const struct fact *state_anchor(struct fact *fact, const char *issuer, struct bytes sha256)
{
    fact_name(fact, "token authority %.*s of issuer %s", BYTES_FORMAT(sha256), issuer);
    return fact;
}

static const struct fact *state_directory(struct fact *fact, const char *issuer, bool requires_binding,
                                          bool ends_with_token, struct bytes token_authority)
{
    fact_name(fact, "the ACME settings of issuer %s", issuer);
    fact_describe(fact, "requires_binding %d, ends_with_token %d, token_authority \"%.*s\"", requires_binding,
                  ends_with_token, BYTES_FORMAT(token_authority));
    return fact;
}

/* `constraints` is the extension's value in hexadecimal. */
static bool state_terms(struct fact *fact, const char *issuer, const char *holder, int64_t revision, bool enhanced,
                        struct bytes constraints, struct error *error)
{
    char sha256[SHA256_TEXT_SIZE];

    if (!crypto_sha256_text(constraints, sha256, error))
        return false;
    fact_name(fact, "the ACME claim constraints of issuer %s for holder \"%s\"", issuer, holder);
    fact_describe(fact, "those of entry %" PRId64 " (%sdigest %s)", revision, enhanced ? "enhanced, " : "", sha256);
    return true;
}

static bool follow_trust(struct ledger *ledger, const struct logged *entry, struct error *error)
{
    const char *issuer = logged_text(entry, "issuer");
    struct json_object *anchors = json_member(entry->json, "anchors", json_type_array);
    struct fact fact;
    bool ok = ledger_expect(ledger, entry,
                            state_directory(&fact, issuer, logged_boolean(entry, "requires_binding"),
                                            logged_boolean(entry, "ends_with_token"),
                                            bytes_of(logged_text(entry, "token_authority"))),
                            error);

    for (size_t i = 0; ok && i < json_length(anchors); i++)
        ok = ledger_expect(ledger, entry,
                           state_anchor(&fact, issuer, bytes_of(json_member_text(json_item(anchors, i), "sha256"))),
                           error);
    return ok;
}

static void follow_distrust(struct ledger *ledger, const struct logged *entry)
{
    struct json_object *withdrawn = json_member(entry->json, "withdrawn", json_type_array);
    struct fact fact;

    for (size_t i = 0; i < json_length(withdrawn); i++)
        ledger_withdraw(ledger, state_anchor(&fact, logged_text(entry, "issuer"), json_bytes(json_item(withdrawn, i))));
}

bool ledger_follow_acme(struct ledger *ledger, const struct logged *entry, struct error *error)
{
    struct fact fact;

    if (logged_is(entry, "acme-trust"))
        return follow_trust(ledger, entry, error);
    if (logged_is(entry, "acme-distrust"))
        follow_distrust(ledger, entry);
    return !logged_is(entry, "acme-constrain") ||
           (state_terms(&fact, logged_text(entry, "issuer"), logged_text(entry, "holder"), entry->head.sequence,
                        logged_boolean(entry, "enhanced"), bytes_of(logged_text(entry, "constraints")), error) &&
            ledger_expect(ledger, entry, &fact, error));
}

static bool observe_anchor(void *ledger, const struct census_row *row, struct error *error)
{
    struct fact fact;
    char sha256[SHA256_TEXT_SIZE];

    return crypto_sha256_text(row->text, sha256, error) &&
           ledger_observe(ledger, state_anchor(&fact, row->name, bytes_of(sha256)), error);
}

static bool observe_directory(void *ledger, const struct census_row *row, struct error *error)
{
    struct fact fact;

    return ledger_observe(ledger, state_directory(&fact, row->name, row->version != 0, row->number != 0, row->text),
                          error);
}

static bool observe_terms(void *context, const struct census_row *row, struct error *error)
{
    struct ledger *ledger = context;
    struct acme_terms_row terms = {0};
    struct buffer hex = {0};
    struct fact fact;
    char holder[HOLDER_SIZE];

    snprintf(holder, sizeof holder, "%.*s", BYTES_FORMAT(row->text));

    bool ok = acme_terms_read(ledger->store, row->name, holder, &terms, error);
    hex_encode(&hex, buffer_bytes(&terms.constraints));
    ok = ok && buffer_check(&hex, error) &&
         state_terms(&fact, row->name, holder, terms.revision, terms.enhanced, buffer_bytes(&hex), error) &&
         ledger_observe(ledger, &fact, error);
    buffer_free(&hex);
    acme_terms_row_free(&terms);
    return ok;
}

bool ledger_compare_acme(struct ledger *ledger, struct error *error)
{
    return census_each(ledger->store, CENSUS_ACME_ANCHORS, observe_anchor, ledger, error) &&
           census_each(ledger->store, CENSUS_ACME_DIRECTORIES, observe_directory, ledger, error) &&
           census_each(ledger->store, CENSUS_ACME_TERMS, observe_terms, ledger, error);
}
