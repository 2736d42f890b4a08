/* SIP requests as captured or pasted, through the verifier and the signer. What is signed must verify. */
#include <stdlib.h>
#include <string.h>

#include "delegate/key/storage.h"
#include "delegate/passport/party.h"
#include "delegate/sign/sign.h"
#include "delegate/sip/capture.h"
#include "tests/fuzz/calls.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/targets.h"

static const struct signer *prepared_signer(const struct verifier *verifier)
{
    static struct private_key key;
    static struct chain chain;
    static struct signer signer;
    struct strings warnings = {0};

    if (signer.key == NULL) {
        require(key_load("plain.key", NULL, &key, &error) && chain_load("plain.pem", &chain, &error));
        signer = (struct signer){.key = &key,
                                 .chain = &chain,
                                 .x5u = "https://certs.example.com/plain.pem",
                                 .trust = verifier->trust,
                                 .fetcher = verifier->fetcher};
        require(signer_prepare(&signer, &warnings, &error));
        finish_warnings(&warnings);
    }
    signer.dialling = verifier->dialling;
    return &signer;
}

static void require_canonical(const char *party)
{
    char *again = NULL;

    if (party == NULL || party_is_number(bytes_of(party)))
        return;
    require(party_from_uri(bytes_of(party), NULL, &again, &error) && strcmp(party, again) == 0);
    free(again);
}

static bool sign(const struct verifier *verifier, struct bytes text)
{
    const struct sign_request request = {.sip = text, .compact = text.size % 3 == 0, .now = seed_time()};
    struct signed_call result = {0};
    bool ok = accepted(sign_call(prepared_signer(verifier), &request, &result, &error));

    require(!ok || try_call(verifier, buffer_bytes(&result.sip)));
    finish_warnings(&result.warnings);
    signed_call_free(&result);
    return ok;
}

bool fuzz_sip(struct bytes input)
{
    struct verifier verifier = offline_verifier();
    struct buffer text = {0};

    if (input.size % 4 == 0)
        require(dialling_choose("1", NULL, &verifier.dialling, &error));
    fold(input, &text);
    require(capture_unwrap(&text, &error));

    struct call call = {.dialling = verifier.dialling};
    bool is_unsigned = accepted(call_read(buffer_bytes(&text), &call, &error)) && call.identities.count == 0;
    require_canonical(call.from);
    require_canonical(call.to);
    call_free(&call);

    bool ok = try_call(&verifier, buffer_bytes(&text)) ||
              (is_unsigned && text.size > 0 && sign(&verifier, buffer_bytes(&text)));
    buffer_free(&text);
    return ok;
}
