#include "ca/cli/revoke/crl_output.h"

#include <inttypes.h>
#include <stdio.h>

#include "ca/authority/site.h"
#include "ca/cli/output.h"
#include "ca/store/crls.h"
#include "policy/json/write.h"
#include "tnlist/base/timestamp.h"

static bool print_crl(const struct arguments *arguments, const struct authority *authority, const struct issuer *issuer,
                      const struct crl_row *crl, struct error *error)
{
    struct buffer json = {0};
    char url[URL_SIZE];
    char until[TIMESTAMP_TEXT_SIZE];

    snprintf(url, sizeof url, "%s" ROUTE_CRLS "%s.crl", authority->configuration.url, issuer->label);
    if (!arguments->json) {
        print_line("Issuer \"%s\" has CRL %" PRId64 ", good until %s, at %s", issuer->label, crl->number,
                   timestamp_format(crl->next_update, until), url);
        return true;
    }
    json_begin_object(&json, NULL);
    json_write_text(&json, "issuer", issuer->label);
    json_write_integer(&json, "number", crl->number);
    json_write_time(&json, "this_update", crl->this_update);
    json_write_time(&json, "next_update", crl->next_update);
    json_write_boolean(&json, "outdated", crl->outdated);
    json_write_text(&json, "url", url);
    json_end_object(&json);
    return print_json(&json, error);
}

bool crl_report(const struct arguments *arguments, struct authority *authority, const struct issuer *issuer,
                const char *path, struct error *error)
{
    struct buffer der = {0};
    struct crl_row crl;
    bool ok =
        crls_read(authority->store, issuer->row.id, &crl, path != NULL ? &der : NULL, error) &&
        buffer_check(&der, error) &&
        (crl.number != 0 || fail(error, REASON_NOT_FOUND,
                                 "issuer \"%s\" has no CRL yet; `stirca crl` signs one with its key", issuer->label)) &&
        (path == NULL || file_write(path, buffer_bytes(&der), FILE_PUBLIC, error)) &&
        (bytes_is(bytes_of(path), "-") || print_crl(arguments, authority, issuer, &crl, error));

    if (ok && crl.outdated)
        print_message("warning: that CRL lacks a revocation that was recorded after it was signed");
    buffer_free(&der);
    return ok;
}
