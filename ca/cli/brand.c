#include "ca/cli/brand.h"

#include "policy/json/parse.h"
#include "tnlist/base/file.h"

const struct flag flag_digest = {"digest", "NAME", FLAG_OPTIONAL,
                                 "For the rcdi claim: sha256 (the default), sha384 or sha512"};

struct download {
    struct fetcher *fetcher;
    struct strings *warnings;
};

static bool download_content(void *context, const char *url, struct buffer *body, struct error *error)
{
    const struct download *download = context;

    return fetcher_get(download->fetcher, FETCH_RCD, url, body, download->warnings, error);
}

bool digest_from_arguments(const struct arguments *arguments, enum rcd_algorithm *digest, struct error *error)
{
    size_t index = RCD_SHA256;
    bool ok = argument_choice(arguments, &flag_digest, rcd_algorithm_names, &index, error);

    *digest = (enum rcd_algorithm)index;
    return ok;
}

bool brand_load_for_signing(const char *path, const struct constraints *constraints, struct fetcher *fetcher,
                            enum rcd_algorithm digest, struct brand *brand, struct strings *warnings,
                            struct error *error)
{
    struct rcd_source source = {download_content, &(struct download){fetcher, warnings}};
    struct json_object *rcd;
    bool ok =
        json_load(path, &rcd, error) && (brand_for_signing(rcd, constraints, &source, digest, brand, warnings, error) ||
                                         fail_in(error, "%s", file_display_name(path)));

    json_object_put(rcd);
    return ok;
}

bool brand_load(const char *path, struct fetcher *fetcher, enum rcd_algorithm digest, struct brand *brand,
                struct strings *warnings, struct error *error)
{
    static const struct constraints nothing_pinned;

    return brand_load_for_signing(path, &nothing_pinned, fetcher, digest, brand, warnings, error);
}
