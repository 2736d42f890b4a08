/* Making a folder of static files say what `serve` would. */
#pragma once

#include "ca/authority/authority.h"
#include "tnlist/base/strings.h"

/* Start from {0}. */
struct publish_result {
    size_t added;
    size_t unchanged;
    struct strings replaced; /* the paths of their URLs, which a cache may still have */
    struct strings removed;
    struct strings warnings;
};

/*
 * Brings the folder to one moment of the store, after any other run there has finished. It replaces and removes only
 * what this CA wrote, and fails before any change if another's file is in the way. It needs no key.
 */
MUST_CHECK bool publish(struct authority *authority, const char *folder, int64_t now, struct publish_result *result,
                        struct error *error);

void publish_result_free(struct publish_result *result);
