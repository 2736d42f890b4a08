#include "ca/cli/revoke/key_file.h"

#include "ca/store/records.h"
#include "policy/bundle.h"
#include "policy/x509/request.h"

static bool identify_private(const char *location, const struct password_source *passwords,
                             char key_id[SHA256_TEXT_SIZE], struct error *error)
{
    struct private_key key = {0};

    if (bytes_is(bytes_of(location), "-")) /* it was used up in finding out what it holds */
        return fail(error, REASON_USAGE, "give a private key as a file, not on standard input");

    bool ok = key_load(location, passwords, &key, error) && record_key_id(&key.public_key, key_id, error);

    key_free(&key);
    return ok;
}

static bool identify_public(const struct bundle_item *item, char key_id[SHA256_TEXT_SIZE], struct error *error)
{
    struct certificate certificate = {0};
    struct request request = {0};
    struct public_key key = {0};
    struct bytes der = item->der;
    bool ok;

    if (item->kind == OBJECT_CERTIFICATE) {
        ok = certificate_parse(der, &certificate, error);
        key = certificate.key;
    } else if (item->kind == OBJECT_REQUEST) {
        ok = request_parse(der, &request, error);
        key = request.key;
    } else {
        ok = (item->kind == OBJECT_PUBLIC_KEY && public_key_read(&der, &key)) ||
             fail(error, REASON_INPUT_INVALID, "no key can be read from %s", object_kind_phrase(item->kind));
    }

    /* Another spelling of the key, such as a compressed point, would match no certificate and bar nothing. */
    ok = ok && public_key_check(&key, error) && record_key_id(&key, key_id, error);
    request_free(&request);
    certificate_free(&certificate);
    return ok;
}

bool key_id_from_location(const char *location, const struct password_source *passwords, char key_id[SHA256_TEXT_SIZE],
                          struct error *error)
{
    struct bundle bundle;
    struct bundle_item item;
    bool found = false;

    if (key_location_is_token(location))
        return identify_private(location, passwords, key_id, error);

    bool ok = bundle_open(&bundle, location, error) && bundle_next(&bundle, &item, &found, error) &&
              (found || fail(error, REASON_INPUT_INVALID, "%s holds no key", location));
    if (ok && (item.kind == OBJECT_PRIVATE_KEY || item.kind == OBJECT_CURVE))
        ok = identify_private(location, passwords, key_id, error);
    else if (ok)
        ok = identify_public(&item, key_id, error) || fail_in(error, "%s", location);
    bundle_close(&bundle);
    return ok;
}
