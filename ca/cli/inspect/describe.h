/* What inspect shows of each kind of thing. Each function parses it first, and describes nothing if that fails. */
#pragma once

#include "ca/cli/sheet.h"
#include "policy/constraints.h"

MUST_CHECK bool describe_certificate(struct sheet *sheet, struct bytes der, struct error *error);
MUST_CHECK bool describe_request(struct sheet *sheet, struct bytes der, struct error *error);
MUST_CHECK bool describe_crl(struct sheet *sheet, struct bytes der, struct error *error);
MUST_CHECK bool describe_public_key(struct sheet *sheet, struct bytes der, struct error *error);
MUST_CHECK bool describe_tn_list(struct sheet *sheet, struct bytes der, struct error *error);
MUST_CHECK bool describe_constraints(struct sheet *sheet, struct bytes der, struct error *error);

/* A token, an Identity value or header, or a SIP request and each PASSporT in it. */
MUST_CHECK bool describe_call(struct sheet *sheet, struct bytes text, struct error *error);

/* Parts of a certificate or request. A list's entries are shown as written, up to the first that is malformed. */
void show_tn_list(struct sheet *sheet, struct bytes der);
void show_constraints(struct sheet *sheet, const struct constraints *constraints);
