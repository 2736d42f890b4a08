/* CRLs: each entry can be found again, and the linter and a verifier take whatever was parsed. */
#include "policy/x509/crl.h"
#include "tests/fuzz/calls.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/objects.h"
#include "tests/fuzz/targets.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"

static void require_findable(const struct crl *crl)
{
    for (size_t i = 0; i < crl->entry_count; i++) {
        const struct crl_entry *entry = &crl->entries[i];
        require(entry->issuer < crl->certificate_issuer_count);
        require(crl_find(crl, &crl->certificate_issuers[entry->issuer], entry->serial) != NULL);
    }
}

bool fuzz_crl(struct bytes input)
{
    static struct buffer chain;
    struct crl crl = {0};
    bool ok = accepted(crl_parse(input, &crl, &error));

    require(chain.size > 0 || file_read("plain.pem", LIMIT_CHAIN_SIZE, &chain, &error));
    lint_content(input);
    inspect_content(input);
    if (ok) {
        require_findable(&crl);
        try_chain(buffer_bytes(&chain), scratch_file("input", input));
    }
    crl_free(&crl);
    return ok;
}
