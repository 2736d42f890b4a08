#include "ca/acme/names.h"

#include <stdio.h>

#include "policy/json/write.h"
#include "tnlist/base/encoding.h"
#include "tnlist/codec.h"

bool acme_id_generate(char id[ACME_ID_SIZE], struct error *error)
{
    uint8_t random[ACME_ID_SIZE / 2];

    if (!crypto_random(random, sizeof random, error))
        return false;
    hex_format((struct bytes){random, sizeof random}, id, ACME_ID_SIZE);
    return true;
}

const char *acme_url(const struct configuration *configuration, const char *issuer_name, const char *resource,
                     const char *id, char out[ACME_URL_SIZE])
{
    snprintf(out, ACME_URL_SIZE, "%s" ROUTE_ACME "%.32s/%.32s%s%.100s", configuration->url, issuer_name, resource,
             id != NULL ? "/" : "", id != NULL ? id : "");
    return out;
}

const char *acme_account_actor(const char *id, char out[HOLDER_SIZE])
{
    snprintf(out, HOLDER_SIZE, ACME_ACTOR_PREFIX "%s", id);
    return out;
}

const char *acme_account_holder(const struct acme_account *account, char out[HOLDER_SIZE])
{
    if (account->customer.holder[0] == '\0')
        return acme_account_actor(account->id, out);
    snprintf(out, HOLDER_SIZE, "%s", account->customer.holder);
    return out;
}

bool acme_scope_id(const struct tn_list *scope, char out[SHA256_TEXT_SIZE], struct error *error)
{
    struct buffer der = {0};
    bool ok = tn_list_encode(scope, &der, error) && crypto_sha256_text(buffer_bytes(&der), out, error);

    buffer_free(&der);
    return ok;
}

void acme_customer_write(const struct acme_customer *customer, struct buffer *json)
{
    if (customer->holder[0] == '\0')
        return;
    json_write_text(json, "holder", customer->holder);
    json_write_text(json, "organization", customer->organization);
    json_write_text(json, "country", customer->country);
}
