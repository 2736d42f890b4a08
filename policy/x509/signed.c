#include "policy/x509/signed.h"

#include "tnlist/base/der.h"

static const gnutls_sign_algorithm_t accepted[] = {
    GNUTLS_SIGN_ECDSA_SHA256, GNUTLS_SIGN_ECDSA_SHA384, GNUTLS_SIGN_ECDSA_SHA512,
    GNUTLS_SIGN_RSA_SHA256,   GNUTLS_SIGN_RSA_SHA384,   GNUTLS_SIGN_RSA_SHA512,
};

bool signed_data_read(struct bytes der, struct signed_data *data, struct bytes *fields)
{
    struct bytes parts;
    struct bytes algorithm;
    char oid[OID_TEXT_SIZE];

    if (!der_unwrap(der, DER_SEQUENCE, &parts) || !der_read_encoding(&parts, DER_SEQUENCE, &data->content) ||
        !der_read_encoding(&parts, DER_SEQUENCE, &data->algorithm_identifier) ||
        !der_read_whole_bits(&parts, &data->signature) || parts.size > 0 ||
        !der_unwrap(data->algorithm_identifier, DER_SEQUENCE, &algorithm) || !der_read_oid(&algorithm, oid))
        return false;
    data->algorithm = gnutls_oid_to_sign(oid);
    return der_unwrap(data->content, DER_SEQUENCE, fields);
}

bool signature_algorithm_is_accepted(gnutls_sign_algorithm_t algorithm)
{
    for (size_t i = 0; i < COUNT_OF(accepted); i++)
        if (accepted[i] == algorithm)
            return true;
    return false;
}

bool signed_data_verify(const struct signed_data *data, const struct public_key *key, struct error *error)
{
    gnutls_datum_t content = datum_of(data->content);
    gnutls_datum_t signature = datum_of(data->signature);
    gnutls_pubkey_t handle;
    char description[KEY_TEXT_SIZE];

    if (!public_key_is_strong(key))
        return fail(error, REASON_SIGNATURE_INVALID,
                    "the signing key is %s; we accept P-256, P-384, P-521 and RSA of %d to %d bits",
                    public_key_describe(key, description), RSA_MINIMUM_BITS, RSA_MAXIMUM_BITS);
    if (!signature_algorithm_is_accepted(data->algorithm))
        return fail(error, REASON_SIGNATURE_INVALID,
                    "the signature algorithm is %s; we accept ECDSA and RSA PKCS#1 with SHA-256, -384 or -512",
                    signature_algorithm_name(data->algorithm));
    if (!public_key_import(key, &handle, error))
        return fail_as(error, REASON_SIGNATURE_INVALID, "the signature cannot be checked");

    int status = crypto_status(gnutls_pubkey_verify_data2(handle, data->algorithm, 0, &content, &signature));
    gnutls_pubkey_deinit(handle);
    if (status == GNUTLS_E_MEMORY_ERROR)
        return fail_memory(error);
    return status >= 0 || fail(error, REASON_SIGNATURE_INVALID, "the signature does not verify");
}

gnutls_sign_algorithm_t signature_algorithm_for(const struct public_key *key)
{
    static const gnutls_sign_algorithm_t algorithms[] = {
        [KEY_OTHER] = GNUTLS_SIGN_UNKNOWN,     [KEY_P256] = GNUTLS_SIGN_ECDSA_SHA256,
        [KEY_P384] = GNUTLS_SIGN_ECDSA_SHA384, [KEY_P521] = GNUTLS_SIGN_ECDSA_SHA512,
        [KEY_RSA] = GNUTLS_SIGN_RSA_SHA256,
    };

    return algorithms[key->type];
}

void signature_algorithm_write(struct buffer *out, gnutls_sign_algorithm_t algorithm)
{
    const char *oid = gnutls_sign_get_oid(algorithm);
    size_t identifier = der_open(out, DER_SEQUENCE);

    der_write_oid(out, oid != NULL ? oid : "");
    if (gnutls_sign_get_pk_algorithm(algorithm) == GNUTLS_PK_RSA)
        der_write(out, DER_NULL, (struct bytes){0});
    der_close(out, identifier);
}

const char *signature_algorithm_name(gnutls_sign_algorithm_t algorithm)
{
    const char *name = algorithm != GNUTLS_SIGN_UNKNOWN ? gnutls_sign_get_name(algorithm) : NULL;

    return name != NULL ? name : "unknown";
}
