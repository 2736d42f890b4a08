/* A certificate with any extensions and a signature that is none, for tests of what comes before verifying. */
#pragma once

#include "policy/x509/certificate.h"

struct test_extension {
    const char *oid;
    const char *hex;
    bool critical;
};

#define EXTENSIONS(...) ((const struct test_extension[]){__VA_ARGS__, {0}})

/* Names are spelled "CN=Name". The key is P-256. The extensions end with one that is {0}. */
void unsigned_certificate(const char *subject, const char *issuer, const struct test_extension *extensions,
                          struct certificate *certificate);
