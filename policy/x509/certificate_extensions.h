/* The second half of certificate_parse: what the extensions say. */
#pragma once

#include "policy/x509/certificate.h"

/* Fills the certificate's fields, and each extension's `name` and `defect`. Fails only for a lack of memory. */
MUST_CHECK bool certificate_decode_extensions(struct certificate *certificate, struct error *error);
