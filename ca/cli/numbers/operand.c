#include "ca/cli/numbers/operand.h"

#include "ca/cli/output.h"
#include "policy/x509/chain.h"
#include "tnlist/base/limits.h"
#include "tnlist/codec.h"

static bool add_fetched(struct fetcher *fetcher, const char *url, struct tn_list *list, struct error *error)
{
    struct buffer body = {0};
    struct strings warnings = {0};
    bool ok = fetcher_get(fetcher, FETCH_TN_LIST, url, &body, &warnings, error) &&
              (tn_list_decode(buffer_bytes(&body), list, error) || fail_in(error, "%s", url));

    print_warnings(&warnings);
    strings_free(&warnings);
    buffer_free(&body);
    return ok;
}

static bool add_scope(const struct arguments *arguments, const struct certificate *certificate, struct tn_list *list,
                      struct error *error)
{
    const struct strings *urls = &certificate->tn_list_urls;
    struct fetcher *fetcher = NULL;

    if (!certificate_has_tn_list(certificate))
        return fail(error, REASON_INPUT_INVALID, "the certificate has no TN list (RFC 8226 section 9)");

    bool ok = tn_list_add_all(list, &certificate->tn_list, error) &&
              (urls->count == 0 || fetcher_from_arguments(arguments, &fetcher, error));
    for (size_t i = 0; ok && i < urls->count; i++)
        ok = add_fetched(fetcher, urls->items[i], list, error);
    fetcher_free(fetcher);
    return ok;
}

/* No failure here may be a refusal: exit status 1 from `tnlist contains` means that a number is not in the list. */
static bool read_certificate(const struct arguments *arguments, struct source *source, struct tn_list *list,
                             struct error *error)
{
    struct chain chain = {0};

    if (!source_read_all(source, LIMIT_CERTIFICATE_FILE_SIZE, error))
        return false;

    bool ok = chain_parse(buffer_bytes(&source->pending), &chain, error) &&
              certificate_check_extensions(&chain.items[0], error) &&
              add_scope(arguments, &chain.items[0], list, error);
    chain_free(&chain);
    return ok ||
           fail_as(error, reason_is_refusal(error->reason) ? REASON_INPUT_INVALID : REASON_NONE, "%s", source->name);
}

bool list_operand_read(const struct arguments *arguments, struct source *source, struct tn_list *list,
                       struct error *error)
{
    return source_format(source) == SOURCE_CERTIFICATE ? read_certificate(arguments, source, list, error)
                                                       : scope_read_file(arguments, source, list, error);
}

bool list_operand_load(const struct arguments *arguments, const char *path, struct tn_list *list, struct error *error)
{
    struct source source;
    bool ok = source_open(&source, path, error) && list_operand_read(arguments, &source, list, error);

    source_close(&source);
    return ok;
}
