#include "ca/acme/order_state.h"

#include "delegate/acme/token.h"
#include "policy/json/parse.h"

enum acme_status order_status(const struct acme_order *order, int64_t now)
{
    return order->status != ACME_VALID && now >= order->expires_at ? ACME_INVALID : order->status;
}

enum acme_status order_authorization_status(const struct acme_order *order, int64_t now)
{
    bool is_live = order->authorization == ACME_PENDING || order->authorization == ACME_VALID;

    return is_live && now >= order->expires_at ? ACME_EXPIRED : order->authorization;
}

bool order_read_scope(const struct acme_order *order, struct tn_list *scope, struct error *error)
{
    return token_decode_scope(buffer_bytes(&order->identifier), "the identifier's \"value\"", scope, error);
}

bool order_fail(struct acme_order *order, enum problem problem, const struct error *cause, struct error *error)
{
    order->status = ACME_INVALID;
    buffer_truncate(&order->problem, 0);
    problem_write(problem, cause, &order->problem);
    return buffer_check(&order->problem, error);
}

void order_write_identifier(const struct acme_order *order, const char *key, struct buffer *json)
{
    json_begin_object(json, key);
    json_write_text(json, "type", TOKEN_TYPE);
    json_write_text(json, "value", buffer_text(&order->identifier));
    json_end_object(json);
}

bool order_write_error(const struct acme_order *order, struct buffer *json, struct error *error)
{
    struct json_object *problem = NULL;

    if (order->problem.size == 0)
        return true;

    bool ok = json_parse(buffer_bytes(&order->problem), &problem, error);
    json_write_value(json, "error", problem);
    json_object_put(problem);
    return ok;
}
