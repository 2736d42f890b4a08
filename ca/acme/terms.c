#include "ca/acme/terms.h"

#include <stdlib.h>

#include "ca/audit/entry.h"
#include "ca/issue/terms.h"
#include "ca/store/acme_directories.h"
#include "ca/store/acme_orders.h"
#include "tnlist/base/array.h"

/* A brand is stored as SEQUENCE { rcd, rcdi, and for each link its URL and content }, all OCTET STRINGs. */
static void encode_brand(const struct brand *brand, struct buffer *der)
{
    size_t fields = der_open(der, DER_SEQUENCE);

    der_write(der, DER_OCTET_STRING, buffer_bytes(&brand->rcd));
    der_write(der, DER_OCTET_STRING, buffer_bytes(&brand->rcdi));
    for (size_t i = 0; i < brand->content_count; i++) {
        der_write(der, DER_OCTET_STRING, bytes_of(brand->contents[i].url));
        der_write(der, DER_OCTET_STRING, buffer_bytes(&brand->contents[i].body));
    }
    der_close(der, fields);
}

static bool read_part(struct bytes *input, uint8_t tag, struct bytes *part, struct error *error)
{
    return der_read(input, tag, part) || fail(error, REASON_STORE_ERROR, "the store has a damaged brand");
}

static bool copy_part(struct bytes *fields, struct buffer *out, struct error *error)
{
    struct bytes part;

    if (!read_part(fields, DER_OCTET_STRING, &part, error))
        return false;
    buffer_append(out, part);
    return buffer_check(out, error);
}

static bool decode_content(struct bytes *fields, struct brand *brand, struct error *error)
{
    struct brand_content *contents = array_grow(brand->contents, brand->content_count, sizeof *contents);
    struct bytes url;

    if (contents == NULL)
        return fail_memory(error);
    brand->contents = contents;
    if (!read_part(fields, DER_OCTET_STRING, &url, error))
        return false;

    struct brand_content *content = &contents[brand->content_count++];
    *content = (struct brand_content){.url = bytes_to_string(url)};
    return content->url != NULL ? copy_part(fields, &content->body, error) : fail_memory(error);
}

static bool decode_brand(struct bytes *input, struct acme_terms *terms, struct error *error)
{
    struct brand *brands = array_grow(terms->brands, terms->brand_count, sizeof *brands);
    struct bytes fields;

    if (brands == NULL)
        return fail_memory(error);
    terms->brands = brands;

    struct brand *brand = &brands[terms->brand_count++];
    *brand = (struct brand){0};
    bool ok = read_part(input, DER_SEQUENCE, &fields, error) && copy_part(&fields, &brand->rcd, error) &&
              copy_part(&fields, &brand->rcdi, error);
    while (ok && fields.size > 0)
        ok = decode_content(&fields, brand, error);
    return ok;
}

static bool save_terms(struct authority *authority, const char *issuer_name, const char *holder,
                       struct acme_terms_row *row, int64_t now, struct error *error)
{
    struct audit_entry entry;

    if (!audit_begin(authority, "acme-constrain", now, &entry, error))
        return false;
    row->revision = entry.sequence;
    json_write_text(&entry.json, "issuer", issuer_name);
    json_write_text(&entry.json, "holder", holder);
    json_write_boolean(&entry.json, "enhanced", row->enhanced);
    json_write_hex(&entry.json, "constraints", buffer_bytes(&row->constraints));
    return audit_end(authority, &entry, acme_terms_save(authority->store, issuer_name, holder, row, error), error);
}

bool acme_terms_set(struct authority *authority, const char *issuer_name, const char *holder,
                    const struct acme_terms *terms, int64_t now, struct error *error)
{
    struct acme_terms_row row = {.enhanced = terms->constraints.enhanced};
    struct store *store = authority->store;

    if (!constraints_are_empty(&terms->constraints))
        constraints_encode(&terms->constraints, &row.constraints);
    for (size_t i = 0; i < terms->brand_count; i++)
        encode_brand(&terms->brands[i], &row.brands);

    bool ok = terms_check(&terms->constraints, false, error) && buffer_check(&row.constraints, error) &&
              buffer_check(&row.brands, error) &&
              store_finish(store,
                           store_begin(store, STORE_WRITE, error) &&
                               save_terms(authority, issuer_name, holder, &row, now, error),
                           error);
    acme_terms_row_free(&row);
    return ok;
}

bool acme_terms_get(struct store *store, const char *issuer_name, const char *holder, struct acme_terms *terms,
                    struct error *error)
{
    struct acme_terms_row row = {0};
    bool ok = acme_terms_read(store, issuer_name, holder, &row, error) &&
              (row.constraints.size == 0 ||
               constraints_decode(buffer_bytes(&row.constraints), row.enhanced, &terms->constraints, error) ||
               fail_as(error, REASON_STORE_ERROR, "the store has damaged claim constraints"));

    terms->revision = row.revision;
    for (struct bytes rest = buffer_bytes(&row.brands); ok && rest.size > 0;)
        ok = decode_brand(&rest, terms, error);
    acme_terms_row_free(&row);
    return ok;
}

/* Anyone can open an account, so one that nobody has bound might be a constrained customer's. */
static bool check_may_be_unbound(struct store *store, const struct acme_account *account, struct error *error)
{
    bool binds;

    return acme_terms_bind_a_holder(store, account->issuer_name, &binds, error) &&
           (!binds || fail(error, REASON_POLICY_FORBIDS,
                           "issuer \"%s\" sets claim constraints for each customer (RFC 8226 section 8), so account %s "
                           "must be bound to one; ask the CA's operator to run `stirca acme bind`",
                           account->issuer_name, account->id));
}

static bool check_sheds_nothing(void *terms, const struct record *earlier, struct error *error)
{
    const struct constraints *constraints = &((const struct acme_terms *)terms)->constraints;
    struct certificate certificate;
    bool ok = certificate_parse(buffer_bytes(&earlier->der), &certificate, error) &&
              (constraints_are_empty(&certificate.constraints) ||
               constraints_equivalent(&certificate.constraints, constraints) ||
               fail(error, REASON_POLICY_FORBIDS,
                    "some of this scope was delegated under claim constraints, which this order would shed (RFC 9118 "
                    "section 8); ask the CA's operator to bind the account, and to run `stirca acme constrain "
                    "--holder` for it"));

    certificate_free(&certificate);
    return ok;
}

bool acme_terms_decide(struct store *store, const struct acme_account *account, const struct tn_list *scope,
                       bool for_ca, struct acme_terms *terms, struct error *error)
{
    const char *issuer_name = account->issuer_name;
    const char *holder = account->customer.holder;
    bool ok = *holder != '\0' ? acme_terms_get(store, issuer_name, holder, terms, error)
                              : check_may_be_unbound(store, account, error);

    /* Where the operator has said nothing of this holder, what it once set for these numbers still counts. */
    if (ok && terms->revision == 0)
        ok = acme_terms_get(store, issuer_name, NULL, terms, error) &&
             acme_certificates_each_other(store, issuer_name, scope, check_sheds_nothing, terms, error);
    return ok && (!for_ca || constraints_are_empty(&terms->constraints) ||
                  fail(error, REASON_POLICY_FORBIDS,
                       "this account's certificates carry claim constraints, which would bind nothing below a CA (RFC "
                       "8226 section 8); order a signer's certificate"));
}

void acme_terms_free(struct acme_terms *terms)
{
    for (size_t i = 0; i < terms->brand_count; i++)
        brand_free(&terms->brands[i]);
    free(terms->brands);
    constraints_free(&terms->constraints);
    *terms = (struct acme_terms){0};
}
