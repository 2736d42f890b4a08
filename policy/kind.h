/* What some DER or a PEM block is meant to be, judged by its outline alone, so that a damaged one is known too. */
#pragma once

#include "tnlist/base/bytes.h"

enum object_kind {
    OBJECT_UNKNOWN,
    OBJECT_CERTIFICATE,
    OBJECT_REQUEST,
    OBJECT_CRL,
    OBJECT_TN_LIST,
    OBJECT_CONSTRAINTS,
    OBJECT_PUBLIC_KEY,
    OBJECT_PRIVATE_KEY,
    OBJECT_CURVE, /* the EC PARAMETERS block that precedes some private keys */
};

enum object_kind object_kind_of_der(struct bytes der);
enum object_kind object_kind_of_label(struct bytes label);

/* For JSON: "certificate", "tn_list". */
const char *object_kind_name(enum object_kind kind);

/* For people: "a certificate", "a TN list". */
const char *object_kind_phrase(enum object_kind kind);
