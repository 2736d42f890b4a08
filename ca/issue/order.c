#include "ca/issue/order.h"

const struct public_key *order_public_key(const struct order *order)
{
    return order->request != NULL ? &order->request->key : order->key;
}

bool order_is_for_ca(const struct order *order)
{
    return order->kind == KIND_ROOT || order->kind == KIND_CA;
}

const struct tn_list *order_scope(const struct order *order)
{
    static const struct tn_list none;

    return order->scope != NULL ? order->scope : &none;
}

const struct constraints *order_constraints(const struct order *order)
{
    static const struct constraints none;

    return order->constraints != NULL ? order->constraints : &none;
}

const struct strings *order_dns_names(const struct order *order)
{
    static const struct strings none;

    return order->dns_names != NULL ? order->dns_names : &none;
}
