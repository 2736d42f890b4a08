#include <stdlib.h>

#include "delegate/library/boundary.h"
#include "delegate/passport/party.h"
#include "policy/x509/chain.h"
#include "tnlist/base/limits.h"
#include "tnlist/codec.h"

_Static_assert(STIRCA_TN_SIZE == TN_TEXT_SIZE, "programs have this size compiled in");

struct stirca_tn_list {
    struct tn_list list;
    struct strings urls;
};

static bool read_der(struct bytes der, stirca_tn_list *list, struct error *error)
{
    return check_within(der, LIMIT_TN_LIST_SIZE, "TN list", error) && tn_list_decode(der, &list->list, error);
}

static bool read_certificate(struct bytes content, stirca_tn_list *list, struct error *error)
{
    struct chain chain = {0};
    bool ok = check_within(content, LIMIT_CERTIFICATE_FILE_SIZE, "certificate", error) &&
              chain_parse(content, &chain, error) && certificate_check_extensions(&chain.items[0], error) &&
              (certificate_has_tn_list(&chain.items[0]) ||
               fail(error, REASON_NOT_FOUND, "the certificate has no TN list (RFC 8226 section 9)")) &&
              tn_list_add_all(&list->list, &chain.items[0].tn_list, error) &&
              strings_add_all(&list->urls, &chain.items[0].tn_list_urls, error);

    chain_free(&chain);
    return ok;
}

static stirca_tn_list *make(bool (*read)(struct bytes, stirca_tn_list *, struct error *), struct bytes content,
                            stirca_error **error)
{
    stirca_tn_list *list = calloc(1, sizeof *list);
    struct error failure;

    if ((list != NULL || fail_memory(&failure)) && read(content, list, &failure))
        return list;
    stirca_tn_list_free(list);
    return export_error(&failure, error);
}

stirca_tn_list *stirca_tn_list_from_der(const void *der, size_t size, stirca_error **error)
{
    return make(read_der, (struct bytes){der, size}, error);
}

stirca_tn_list *stirca_tn_list_from_certificate(const void *certificate, size_t size, stirca_error **error)
{
    return make(read_certificate, (struct bytes){certificate, size}, error);
}

const char *stirca_tn_list_spc(const stirca_tn_list *list, size_t index)
{
    return list != NULL ? item_at(&list->list.spcs, index) : NULL;
}

const char *stirca_tn_list_url(const stirca_tn_list *list, size_t index)
{
    return list != NULL ? item_at(&list->urls, index) : NULL;
}

bool stirca_tn_list_range(const stirca_tn_list *list, size_t index, char first[STIRCA_TN_SIZE],
                          char last[STIRCA_TN_SIZE])
{
    if (list == NULL || first == NULL || last == NULL || index >= list->list.numbers.count)
        return false;
    tn_format(list->list.numbers.ranges[index].first, first);
    tn_format(list->list.numbers.ranges[index].last, last);
    return true;
}

bool stirca_tn_list_contains(const stirca_tn_list *list, const char *number, size_t size)
{
    struct bytes text = {(const uint8_t *)number, size};
    struct error ignored;
    char *party = NULL;
    tn_t parsed;
    bool is_number = number != NULL && size <= LIMIT_URL_SIZE &&
                     (tn_parse(text, &parsed) ||
                      (party_from_text(text, NULL, &party, &ignored) && tn_parse(bytes_of(party), &parsed)));

    free(party);
    return list != NULL && is_number && tn_set_contains(&list->list.numbers, parsed);
}

void stirca_tn_list_free(stirca_tn_list *list)
{
    if (list == NULL)
        return;
    strings_free(&list->urls);
    tn_list_free(&list->list);
    free(list);
}
