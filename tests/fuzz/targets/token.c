/* PASSporTs and Identity values, through the whole verifier. */
#include "tests/fuzz/calls.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/targets.h"

bool fuzz_token(struct bytes input)
{
    struct verifier verifier = offline_verifier();
    struct buffer text = {0};

    verifier.legacy = input.size % 4 == 0;
    fold(input, &text);

    bool valid = try_call(&verifier, buffer_bytes(&text));
    buffer_free(&text);
    return valid;
}
