#include "delegate/sign/given.h"

#include "policy/json/parse.h"
#include "policy/json/value.h"
#include "tnlist/base/text.h"

bool given_claim(struct json_object *claims, const char *name, struct json_object *value, struct error *error)
{
    bool ok = !json_has(claims, name) || fail(error, REASON_USAGE, "the claim \"%s\" is given twice", name);

    if (ok && json_object_object_add(claims, name, value) == 0)
        return true;
    json_object_put(value);
    return ok && fail_memory(error);
}

bool given_text_claim(struct json_object *claims, const char *name, struct bytes text, struct error *error)
{
    if (!text_is_utf8(text))
        return fail(error, REASON_USAGE,
                    "the text for \"%s\" is not UTF-8; check the encoding of the terminal or program", name);

    struct json_object *value = json_new_string(text);
    return value != NULL ? given_claim(claims, name, value, error) : fail_memory(error);
}

bool given_json_claim(struct json_object *claims, const char *name, struct bytes json, struct error *error)
{
    struct json_object *value;

    if (!json_parse(json, &value, error))
        return fail_as(error, REASON_USAGE, "the value of the claim \"%s\"", name);
    return given_claim(claims, name, value, error);
}

struct download {
    struct fetcher *fetcher;
    struct strings *warnings;
};

static bool download(void *context, const char *url, struct buffer *body, struct error *error)
{
    const struct download *from = context;

    return fetcher_get(from->fetcher, FETCH_RCD, url, body, from->warnings, error);
}

bool brand_fetch(struct json_object *rcd, const struct constraints *constraints, struct fetcher *fetcher,
                 enum rcd_algorithm digest, struct brand *brand, struct strings *warnings, struct error *error)
{
    struct rcd_source source = {download, &(struct download){fetcher, warnings}};

    return brand_for_signing(rcd, constraints, &source, digest, brand, warnings, error);
}

bool given_brand(const struct signer *signer, struct json_object *rcd, enum rcd_algorithm digest,
                 struct sign_request *request, struct strings *warnings, struct error *error)
{
    const struct constraints *constraints = &signer->chain->items[0].constraints;
    struct brand brand = {0};
    bool ok =
        given_claim(request->claims, "rcd", json_object_get(rcd), error) &&
        (request->compact || json_has(request->claims, "rcdi") || strings_contain(&constraints->must_exclude, "rcdi") ||
         (brand_fetch(rcd, constraints, signer->fetcher, digest, &brand, warnings, error) &&
          given_json_claim(request->claims, "rcdi", buffer_bytes(&brand.rcdi), error)));

    brand_free(&brand);
    return ok;
}
