/*
 * What the rules of the SHAKEN profile share. They follow the published SHAKEN linter's account of ATIS-1000080 and
 * of the United States' certificate policy, whose dates give end entities 90 days more than CAs.
 */
#pragma once

#include "policy/lint/rule.h"

/* clang-format off */
#define ATIS_V3 {"ATIS-1000080.v003 section 6.4.1", "2020-09-04", "2020-12-03"}
#define ATIS_V3_AT_ONCE {"ATIS-1000080.v003 section 6.4.1", "2020-09-04", NULL}
#define ATIS_V4 {"ATIS-1000080.v004 section 6.4.1", "2021-10-18", "2022-01-16"}
#define ATIS_V5 {"ATIS-1000080.v005 section 6.4.1", "2022-12-12", "2023-03-12"}
#define POLICY_1_3(section) {"US SHAKEN CP v1.3 section " section, "2021-08-18", "2022-01-10"}
#define POLICY_1_4(section) {"US SHAKEN CP v1.4 section " section, "2023-06-06", "2023-09-04"}
/* clang-format on */

/* Most of that linter's codes have a twin for CAs. */
#define ZLINT_TWINS(code) code, code "_ca"

bool shaken_has_policy(const struct lint_subject *subject, const char *oid);

/* The one SPC of the certificate's list, whatever else the list holds. */
MUST_CHECK bool shaken_spc(const struct lint_subject *subject, struct bytes *spc, struct error *error);
