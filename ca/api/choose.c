#include "ca/api/choose.h"

#include "policy/json/parse.h"
#include "policy/json/value.h"
#include "policy/rcd/brand.h"
#include "tnlist/base/text.h"

struct search {
    const struct sign_request *request;
    int64_t now;
    struct signed_call *result;
    bool takes_unknown_reach;
    struct buffer obstacles;
};

/* Spares most of a large wallet the look at its path, and keeps strangers to the number out of the refusal. */
static bool is_plainly_outside(const struct wallet_entry *entry, const char *caller)
{
    const struct certificate *certificate = &entry->chain.items[0];
    tn_t number;

    return certificate->tn_list_urls.count == 0 && certificate->tn_list.spcs.count == 0 &&
           !(tn_parse(bytes_of(caller), &number) && tn_set_contains(&certificate->tn_list.numbers, number));
}

static bool check_fit(const struct search *search, struct wallet_entry *entry, struct error *error)
{
    return wallet_entry_check(entry, search->request->orig, search->now, error) &&
           (search->takes_unknown_reach || reach_is_known(&entry->reach) ||
            fail(error, REASON_SCOPE_UNKNOWN, "a TN list on its path is unavailable"));
}

static bool download(void *fetcher, const char *url, struct buffer *body, struct error *error)
{
    struct strings warnings = {0};
    bool ok = fetcher_get(fetcher, FETCH_RCD, url, body, &warnings, error);

    strings_free(&warnings);
    return ok;
}

static bool add_rcdi(const struct wallet_entry *entry, struct json_object *claims, struct strings *warnings,
                     struct error *error)
{
    struct rcd_source source = {download, entry->signer.fetcher};
    struct brand brand = {0};
    struct json_object *rcdi;
    bool ok = brand_for_signing(json_object_object_get(claims, "rcd"), &entry->chain.items[0].constraints, &source,
                                RCD_SHA256, &brand, warnings, error) &&
              json_parse(buffer_bytes(&brand.rcdi), &rcdi, error) && json_put(claims, "rcdi", rcdi, error);

    brand_free(&brand);
    return ok;
}

/* Each certificate may pin another "rcdi", so the claims are left as they came. */
static bool sign_with(const struct search *search, const struct wallet_entry *entry, struct error *error)
{
    struct json_object *claims = search->request->claims;
    bool lacks_rcdi = json_has(claims, "rcd") && !json_has(claims, "rcdi") &&
                      !strings_contain(&entry->chain.items[0].constraints.must_exclude, "rcdi");

    signed_call_free(search->result);

    bool ok = (!lacks_rcdi || add_rcdi(entry, claims, &search->result->warnings, error)) &&
              sign_call(&entry->signer, search->request, search->result, error);
    if (lacks_rcdi)
        json_object_object_del(claims, "rcdi");
    return ok;
}

/* Might another credential do better, or is the request itself at fault? */
static bool is_fault_of_credential(enum reason reason)
{
    return reason_sip_code(reason) == reason_sip_code(REASON_CERTIFICATE_INVALID) ||
           reason == REASON_CONSTRAINT_VIOLATED;
}

static bool try_each(const struct wallet *wallet, struct search *search, const struct wallet_entry **chosen,
                     struct error *error)
{
    buffer_truncate(&search->obstacles, 0);
    for (size_t i = 0; i < wallet->count && *chosen == NULL; i++) {
        struct wallet_entry *entry = wallet->entries[i];
        if (is_plainly_outside(entry, search->request->orig))
            continue;
        if (check_fit(search, entry, error) && sign_with(search, entry, error))
            *chosen = entry;
        else if (!is_fault_of_credential(error->reason))
            return false;
        else if (error->reason != REASON_NUMBER_NOT_AUTHORIZED)
            buffer_printf(&search->obstacles, "; \"%s\": %s", entry->name, error->message);
    }
    return buffer_check(&search->obstacles, error);
}

static bool fail_without_choice(const struct wallet *wallet, const struct search *search, struct error *error)
{
    if (search->obstacles.size > 0)
        return fail(error, REASON_NUMBER_NOT_AUTHORIZED, "no credential may sign this call from %.64s%s",
                    search->request->orig, buffer_text(&search->obstacles));
    return fail(
        error, REASON_NUMBER_NOT_AUTHORIZED,
        "%.64s is outside the scope of the %zu credential%s here (RFC 9060 section 8.2); add one that covers it",
        search->request->orig, wallet->count, text_plural(wallet->count));
}

bool choose_and_sign(const struct wallet *wallet, const struct sign_request *request, int64_t now,
                     struct signed_call *result, const struct wallet_entry **chosen, struct error *error)
{
    struct search search = {.request = request, .now = now, .result = result};

    *chosen = NULL;

    bool ok = try_each(wallet, &search, chosen, error);
    search.takes_unknown_reach = true;
    ok = ok && (*chosen != NULL || try_each(wallet, &search, chosen, error)) &&
         (*chosen != NULL || fail_without_choice(wallet, &search, error));
    buffer_free(&search.obstacles);
    return ok;
}
