/* Finding the store's certificates by what they hold. All of it goes by index. "Live" is a certificate's own status. */
#pragma once

#include "ca/store/records.h"

/* The live certificates that have the list, which are one and its renewals; and those with a list that one signed. */
MUST_CHECK bool holders_of_list(struct store *store, int64_t list_id, int64_t now, record_visitor *visit, void *context,
                                struct error *error);
MUST_CHECK bool holders_below(struct store *store, int64_t parent_id, int64_t now, record_visitor *visit, void *context,
                              struct error *error);

/* The live certificates whose lists have any of the numbers, each once. */
MUST_CHECK bool holders_of_numbers(struct store *store, const struct tn_set *numbers, int64_t now,
                                   record_visitor *visit, void *context, struct error *error);

/* `version` is the one that the certificate's list had then. */
typedef bool past_holder_visitor(void *context, const struct record *record, int64_t version, struct error *error);

/* The certificates that had been issued, were live, and listed the number or the SPC at that time. */
MUST_CHECK bool holders_of_number_at(struct store *store, tn_t number, int64_t time, past_holder_visitor *visit,
                                     void *context, struct error *error);
MUST_CHECK bool holders_of_spc_at(struct store *store, const char *spc, int64_t time, past_holder_visitor *visit,
                                  void *context, struct error *error);

/*
 * Of the certificates, other than `except_id`, that have the order key, and their renewals: the newest that is live,
 * or else the newest. Without any, the record's id is 0.
 */
MUST_CHECK bool holders_find_by_order(struct store *store, const char *order_key, int64_t except_id, int64_t now,
                                      struct record *record, struct error *error);
