/* Shared libraries that are loaded when first needed. libcurl, libpq and libzip bring thirty more with them, and
 * loading those takes longer than issuing a certificate. */
#pragma once

#include <stdatomic.h>
#include <stddef.h>

#include "tnlist/base/error.h"

struct on_demand_function {
    const char *name;
    void *pointer; /* the address of the function pointer to fill */
};

struct on_demand {
    const char *file;    /* as the dynamic linker knows it */
    const char *package; /* Debian's, for the message when it is missing */
    const struct on_demand_function *functions;
    size_t count;
    atomic_bool loaded;
};

/* Declares a pointer with the type that the library's own header gives the function. */
#define ON_DEMAND_POINTER(prefix, name) __typeof__(prefix##name) *name /* NOLINT(bugprone-macro-parentheses) */

/* Fills every pointer, once; any thread may call it, and later calls cost nothing. The library stays loaded. */
MUST_CHECK bool on_demand_load(struct on_demand *library, struct error *error);
