/* One ACME request on its way to an answer, and how it is refused (RFC 8555 section 6.7). */
#pragma once

#include "ca/acme/names.h"
#include "ca/audit/entry.h"
#include "ca/server/service.h"
#include "ca/store/acme_directories.h"
#include "ca/store/acme_orders.h"
#include "delegate/acme/message.h"

enum problem {
    PROBLEM_NONE, /* a failure with this is the server's own */
    PROBLEM_MALFORMED,
    PROBLEM_NOT_FOUND,
    PROBLEM_WRONG_METHOD,
    PROBLEM_WRONG_MEDIA_TYPE,
    PROBLEM_BAD_NONCE,
    PROBLEM_BAD_ALGORITHM,
    PROBLEM_BAD_KEY,
    PROBLEM_KEY_IN_USE,
    PROBLEM_UNAUTHORIZED,
    PROBLEM_DEACTIVATED,
    PROBLEM_NO_ACCOUNT,
    PROBLEM_BINDING_REQUIRED,
    PROBLEM_INVALID_CONTACT,
    PROBLEM_UNSUPPORTED_CONTACT,
    PROBLEM_UNSUPPORTED_IDENTIFIER,
    PROBLEM_REJECTED_IDENTIFIER,
    PROBLEM_ORDER_NOT_READY,
    PROBLEM_BAD_CSR,
    PROBLEM_ALREADY_REVOKED,
    PROBLEM_BAD_REVOCATION_REASON,
    PROBLEM_COUNT
};

struct acme_answer {
    unsigned int status;
    const char *content_type;
    struct buffer body;
    char location[ACME_URL_SIZE];
    char parent[ACME_URL_SIZE]; /* the link "up" */
    const char *allowed;        /* methods, with status 405 */
};

/* Start from {0} with the first three fields. */
struct exchange {
    const struct service_host *host;
    const struct http_request *request;
    int64_t now;

    struct authority *borrowed;
    struct authority authority; /* a view of that one, whose actor and policy are this request's to change */
    struct acme_directory directory;
    const char *id; /* what follows the resource's name in the path */

    /* Once the message is authentic. The payload is NULL in a POST-as-GET. */
    struct jws message;
    struct json_object *payload;
    struct jwk embedded_key;     /* if it was signed under "jwk", */
    struct acme_account account; /* and if under "kid" */
    struct acme_order order;

    enum problem problem;
    bool is_refusal_logged;
    struct acme_answer answer;
};

/* Both are the expression `false`. The second takes over a failure that is the client's doing, and leaves any other. */
#define refuse(exchange, type, error, ...)                                                                             \
    ((exchange)->problem = (type), fail(error, problem_reason(type), __VA_ARGS__))
#define refuse_as(exchange, type, error) (exchange_blame(exchange, type, error), false)

enum reason problem_reason(enum problem problem);
bool error_is_clients(const struct error *error);
void exchange_blame(struct exchange *exchange, enum problem problem, const struct error *error);

/* Writes a problem document, and returns its HTTP status. Of a failure of our own it tells nothing. */
unsigned int problem_write(enum problem problem, const struct error *error, struct buffer *json);

/* The store is borrowed from the pool, and given back while the request waits for another host. */
MUST_CHECK bool exchange_borrow(struct exchange *exchange, struct error *error);
void exchange_give_back(struct exchange *exchange);

/* The URL of a resource of this directory. `id` may be NULL. Returns `out`. */
const char *exchange_url(const struct exchange *exchange, const char *resource, const char *id,
                         char out[ACME_URL_SIZE]);
void exchange_write_url(struct exchange *exchange, const char *key, const char *resource, const char *id);

/* Makes the account the actor of what is logged. */
void exchange_act_as_account(struct exchange *exchange);

/* Runs `change` in a write transaction, on the account and the order as they are then. */
typedef bool exchange_change(struct exchange *exchange, void *context, struct error *error);
MUST_CHECK bool exchange_transact(struct exchange *exchange, exchange_change *change, void *context,
                                  struct error *error);

/* The first half of that, within a transaction: reads both again, and refuses an account that is no longer good. */
MUST_CHECK bool exchange_refresh(struct exchange *exchange, struct error *error);

/* Begins an audit entry that has the "issuer", and the "account" and "order" if there are any. */
MUST_CHECK bool exchange_begin_entry(struct exchange *exchange, const char *action, struct audit_entry *entry,
                                     struct error *error);

/* Within a write transaction. Of anonymous clients' refusals, only the first of each day are logged. */
MUST_CHECK bool exchange_log_refusal(struct exchange *exchange, const char *action, const struct error *refusal,
                                     struct error *error);

void exchange_free(struct exchange *exchange);
