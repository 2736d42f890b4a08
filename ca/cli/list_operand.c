#include "ca/cli/list_operand.h"

#include "ca/cli/output.h"
#include "policy/x509/chain.h"
#include "tnlist/base/limits.h"
#include "tnlist/codec.h"

static bool add_scope(const struct arguments *arguments, const struct certificate *certificate, struct tn_list *list,
                      struct error *error)
{
    const struct strings *urls = &certificate->tn_list_urls;
    (void)arguments;

    if (!certificate_has_tn_list(certificate))
        return fail(error, REASON_INPUT_INVALID, "the certificate has no TN list (RFC 8226 section 9)");

    return (urls->count == 0 || fail(error, REASON_INPUT_INVALID, "its list is at %s", urls->items[0])) &&
           tn_list_add_all(list, &certificate->tn_list, error);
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
