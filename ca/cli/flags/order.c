#include "ca/cli/flags/order.h"

#include <stdlib.h>

#include "ca/issue/terms.h"

const struct flag flag_csr = {"csr", "FILE", FLAG_OPTIONAL, "The holder's certificate request"};
const struct flag flag_ca = {"ca", NULL, FLAG_OPTIONAL, "Issue a subordinate CA, which may delegate further"};
const struct flag flag_dns = {"dns", "NAME", FLAG_REPEATS, "A subjectAltName, for URI callers and third parties"};
const struct flag flag_org = {"org", "NAME", FLAG_OPTIONAL,
                              "The subject's organisation (default: the request's, or the parent's)"};
const struct flag flag_country = {"country", "CC", FLAG_OPTIONAL, "Its country, as two letters (the same default)"};
const struct flag flag_holder = {"holder", "ID", FLAG_OPTIONAL,
                                 "Your own name for the customer (default: the organisation)"};
const struct flag flag_lifetime = {"lifetime", "TIME", FLAG_OPTIONAL,
                                   "Such as 30d or 12h (default: from stirca.conf); never past the issuer's end"};
const struct flag flag_path_length = {"path-length", "N", FLAG_OPTIONAL,
                                      "For a CA: how many CAs there may be below it"};
const struct flag flag_by_reference = {"by-reference", NULL, FLAG_OPTIONAL,
                                       "Serve the TN list over HTTPS, so that it can be large and can change"};
const struct flag flag_vouch = {
    "vouch", "REASON", FLAG_OPTIONAL,
    "Answer for numbers under an SPC that has no inventory; the audit log keeps the reason"};
const struct flag flag_allow_overlap = {"allow-overlap", NULL, FLAG_OPTIONAL,
                                        "Allow numbers that another holder has too"};
const struct flag flag_must_include = {"must-include", "CLAIM", FLAG_REPEATS, "Every PASSporT must have this claim"};
const struct flag flag_permit = {"permit", "CLAIM=VALUE", FLAG_REPEATS, "The claim may have only the values given"};
const struct flag flag_must_exclude = {"must-exclude", "CLAIM", FLAG_REPEATS, "No PASSporT may have this claim"};
const struct flag flag_enhanced = {"enhanced", NULL, FLAG_OPTIONAL,
                                   "Write RFC 9118's extension even when RFC 8226's would do"};
const struct flag flag_permitted_crn = {"crn", "TEXT", FLAG_REPEATS, "Permit this call reason"};
const struct flag flag_any_crn = {"any-crn", NULL, FLAG_OPTIONAL,
                                  "Permit any call reason beside --rcd, which otherwise excludes them"};
const struct flag flag_pinned_rcd = {
    "rcd", "FILE", FLAG_REPEATS,
    "A vetted brand, as the JSON of the rcd claim: every call must carry one of those given"};
const struct flag flag_rcd_digest_only = {"rcd-digest-only", NULL, FLAG_OPTIONAL,
                                          "Pin only a brand's digests, and keep its content out of the certificate"};

static bool vet_brands(const struct arguments *arguments, const struct strings *files, struct fetcher *fetcher,
                       struct order_parts *parts, struct strings *warnings, struct error *error)
{
    enum rcd_algorithm digest;

    parts->brands = calloc(files->count + 1, sizeof *parts->brands);

    bool ok = (parts->brands != NULL || fail_memory(error)) && digest_from_arguments(arguments, &digest, error);
    for (size_t i = 0; ok && i < files->count; i++)
        ok = brand_load(files->items[i], fetcher, digest, &parts->brands[parts->brand_count++], warnings, error);
    return ok;
}

bool order_constrain(const struct arguments *arguments, const struct strings *brand_files,
                     const struct strings *call_reasons, struct fetcher *fetcher, struct order_parts *parts,
                     struct issuance *issuance, struct error *error)
{
    bool ok = vet_brands(arguments, brand_files, fetcher, parts, &issuance->warnings, error);
    struct terms terms = {
        .must_include = argument_values(arguments, &flag_must_include),
        .permit = argument_values(arguments, &flag_permit),
        .must_exclude = argument_values(arguments, &flag_must_exclude),
        .call_reasons = call_reasons,
        .any_call_reason = argument_given(arguments, &flag_any_crn),
        .brands = parts->brands,
        .brand_count = parts->brand_count,
        .digest_only = argument_given(arguments, &flag_rcd_digest_only),
        .enhanced = argument_given(arguments, &flag_enhanced),
    };

    ok = ok && terms_to_constraints(&terms, &parts->constraints, &issuance->warnings, error);
    issuance->order.brands = parts->brands;
    issuance->order.brand_count = parts->brand_count;
    issuance->order.constraints = &parts->constraints;
    if (!ok && reason_is_refusal(error->reason))
        issuance->refusal = *error;
    return ok || reason_is_refusal(error->reason);
}

bool order_from_arguments(const struct arguments *arguments, struct fetcher *fetcher, struct order_parts *parts,
                          struct issuance *issuance, struct error *error)
{
    const char *request = argument_value(arguments, &flag_csr);
    struct order *order = &issuance->order;

    *order = (struct order){
        .kind = argument_given(arguments, &flag_ca) ? KIND_CA : KIND_SIGNER,
        .request = request != NULL ? &parts->request : NULL,
        .organization = argument_value(arguments, &flag_org),
        .country = argument_value(arguments, &flag_country),
        .holder = argument_value(arguments, &flag_holder),
        .scope = &parts->scope,
        .by_reference = argument_given(arguments, &flag_by_reference),
        .vouch = argument_value(arguments, &flag_vouch),
        .allow_overlap = argument_given(arguments, &flag_allow_overlap),
        .dns_names = argument_values(arguments, &flag_dns),
        .has_path_length = argument_given(arguments, &flag_path_length),
    };
    return argument_duration(arguments, &flag_lifetime, &order->lifetime, error) &&
           argument_count(arguments, &flag_path_length, 0, LIMIT_PATH_LENGTH, &order->path_length, error) &&
           (request == NULL || request_load(request, &parts->request, error)) &&
           scope_from_arguments(arguments, &parts->scope, error) &&
           order_constrain(arguments, argument_values(arguments, &flag_pinned_rcd),
                           argument_values(arguments, &flag_permitted_crn), fetcher, parts, issuance, error);
}

void order_parts_free(struct order_parts *parts)
{
    for (size_t i = 0; i < parts->brand_count; i++)
        brand_free(&parts->brands[i]);
    free(parts->brands);
    constraints_free(&parts->constraints);
    tn_list_free(&parts->scope);
    request_free(&parts->request);
    *parts = (struct order_parts){0};
}
