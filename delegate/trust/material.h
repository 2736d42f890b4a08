/* The trust files as they were at one loading. Only a reload replaces them, and then all together. */
#pragma once

#include "delegate/fetch/document.h"
#include "delegate/trust/trust.h"
#include "policy/x509/chain.h"
#include "tnlist/spc_map.h"

struct material {
    struct cached cached; /* for its count of references; it expires when it is replaced */
    struct chain anchors;
    struct chain third_party_anchors;
    struct chain intermediates;
    struct chain crl_signers;
    struct shared_crl *crls;
    size_t crl_count;
    struct spc_map spc_map;
};

/* Gives one reference, or on failure NULL. */
MUST_CHECK bool material_load(const struct trust_files *files, struct material **material, struct error *error);
