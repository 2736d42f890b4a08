#include "tests/fuzz/targets.h"

#include <stdlib.h>

#include "tests/fuzz/harness.h"

static const struct {
    const char *name;
    bool (*run)(struct bytes input);
} targets[] = {
    {"acme", fuzz_acme},
    {"audit", fuzz_audit},
    {"configuration", fuzz_configuration},
    {"constraints", fuzz_constraints},
    {"crl", fuzz_crl},
    {"der", fuzz_der},
    {"inventory", fuzz_inventory},
    {"json", fuzz_json},
    {"ocsp", fuzz_ocsp},
    {"sip", fuzz_sip},
    {"tn_list", fuzz_tn_list},
    {"token", fuzz_token},
};

bool fuzz_chosen(struct bytes input)
{
    struct bytes name = bytes_of(getenv("FUZZ_TARGET"));

    for (size_t i = 0; i < COUNT_OF(targets); i++)
        if (bytes_is(name, targets[i].name))
            return targets[i].run(input);
    broken(__FILE__, __LINE__, "FUZZ_TARGET names a target");
}

/* libFuzzer's way in. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_chosen((struct bytes){data, size});
    return 0;
}
