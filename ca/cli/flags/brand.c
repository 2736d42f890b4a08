#include "ca/cli/flags/brand.h"

#include "delegate/sign/given.h"
#include "policy/json/parse.h"
#include "tnlist/base/file.h"

const struct flag flag_digest = {"digest", "NAME", FLAG_OPTIONAL,
                                 "For the rcdi claim: sha256 (the default), sha384 or sha512"};

bool digest_from_arguments(const struct arguments *arguments, enum rcd_algorithm *digest, struct error *error)
{
    size_t index = RCD_SHA256;
    bool ok = argument_choice(arguments, &flag_digest, rcd_algorithm_names, &index, error);

    *digest = (enum rcd_algorithm)index;
    return ok;
}

bool brand_load(const char *path, struct fetcher *fetcher, enum rcd_algorithm digest, struct brand *brand,
                struct strings *warnings, struct error *error)
{
    static const struct constraints nothing_pinned;
    struct json_object *rcd;
    bool ok =
        json_load(path, &rcd, error) && (brand_fetch(rcd, &nothing_pinned, fetcher, digest, brand, warnings, error) ||
                                         fail_in(error, "%s", file_display_name(path)));

    json_object_put(rcd);
    return ok;
}
