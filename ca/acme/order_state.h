/* What the resources of one order share: its state at a time, its scope, and how it fails. */
#pragma once

#include "ca/acme/exchange.h"

enum acme_status order_status(const struct acme_order *order, int64_t now);
enum acme_status order_authorization_status(const struct acme_order *order, int64_t now);

/* Fills an empty list, which the caller frees even on failure. */
MUST_CHECK bool order_read_scope(const struct acme_order *order, struct tn_list *scope, struct error *error);

/* Makes the order invalid for that cause. It is not saved. */
MUST_CHECK bool order_fail(struct acme_order *order, enum problem problem, const struct error *cause,
                           struct error *error);

/* Each writes a member of the open object, or with a NULL key an item. Without a problem, no "error" is written. */
void order_write_identifier(const struct acme_order *order, const char *key, struct buffer *json);
MUST_CHECK bool order_write_error(const struct acme_order *order, struct buffer *json, struct error *error);
