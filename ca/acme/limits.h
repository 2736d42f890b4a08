/* What bounds the ACME server's state. Past a count the oldest gives way, so a flood locks nobody out. */
#pragma once

#include "tnlist/base/limits.h"
#include "tnlist/base/timestamp.h"

#define ACME_NONCE_LIFETIME (15 * SECONDS_PER_MINUTE)
#define ACME_ORDER_LIFETIME SECONDS_PER_DAY
#define ACME_ORDER_KEPT SECONDS_PER_DAY /* once it has expired */
#define ACME_ANONYMOUS_ACCOUNT_LIFETIME (30 * SECONDS_PER_DAY)
#define ACME_SWEEP_INTERVAL SECONDS_PER_MINUTE

#define ACME_MOST_SPENT_NONCES 100000
#define ACME_MOST_ANONYMOUS_ACCOUNTS 5000
#define ACME_MOST_ANONYMOUS_ORDERS 1000
#define ACME_MOST_OPEN_ORDERS 300        /* of one account */
#define ACME_MOST_ANONYMOUS_REFUSALS 100 /* that the audit log gets, for an issuer in a day */

#define ACME_MOST_CONTACTS 8
#define ACME_LONGEST_CONTACT 254
#define ACME_LONGEST_BINDING (8 * KIB)
