/* Certificates, chains, requests and public keys, as DER or PEM, with the linter and path validation behind them. */
#include "policy/x509/chain.h"
#include "policy/x509/request.h"
#include "tests/fuzz/calls.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/objects.h"
#include "tests/fuzz/targets.h"
#include "tnlist/base/pem.h"

static void require_same_from_pem(const struct certificate *certificate)
{
    struct buffer pem = {0};
    struct chain again = {0};

    pem_write(&pem, "CERTIFICATE", certificate->der);
    require(chain_parse(buffer_bytes(&pem), &again, &error));
    require(again.count == 1 && bytes_equal(again.items[0].der, certificate->der));
    chain_free(&again);
    buffer_free(&pem);
}

static bool read_chain(struct bytes content)
{
    struct chain chain = {0};
    bool ok = accepted(chain_parse(content, &chain, &error));

    if (ok) {
        require(chain.count > 0);
        require_same_from_pem(&chain.items[0]);
        accepted(certificate_check_extensions(&chain.items[0], &error));
        try_chain(content, NULL);
    }
    chain_free(&chain);
    return ok;
}

static bool read_request(struct bytes content)
{
    struct request request = {0};
    bool ok = accepted(request_parse(content, &request, &error) && request_verify(&request, &error));

    request_free(&request);
    return ok;
}

bool fuzz_der(struct bytes input)
{
    struct buffer text = {0};

    if (bytes_start_with(input, "0"))
        buffer_append(&text, input);
    else
        fold(input, &text);

    struct bytes content = exact_copy(buffer_bytes(&text));
    lint_content(content);
    inspect_content(content);

    bool ok = read_request(content) || read_chain(content);
    exact_free(content);
    buffer_free(&text);
    return ok;
}
