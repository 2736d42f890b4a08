#include "ca/hierarchy/self_signed.h"

bool self_signed_write(const struct private_key *key, const struct subject *subject, struct blueprint blueprint,
                       int64_t now, struct buffer *der, struct error *error)
{
    uint8_t serial[SERIAL_SIZE];
    uint8_t key_id[KEY_IDENTIFIER_SIZE];
    struct buffer name = {0};
    struct buffer content = {0};

    if (!serial_generate(serial, error) || !public_key_identifier(&key->public_key, key_id, error))
        return false;
    subject_write(subject, &name);
    blueprint.serial = (struct bytes){serial, sizeof serial};
    blueprint.algorithm = signature_algorithm_for(&key->public_key);
    blueprint.issuer = blueprint.subject = buffer_bytes(&name);
    blueprint.not_before = now - BACKDATE_SECONDS;
    blueprint.public_key = key->public_key.der;
    blueprint.key_usage = KEY_USAGE_DIGITAL_SIGNATURE;
    blueprint.authority_key_id = blueprint.subject_key_id = (struct bytes){key_id, sizeof key_id};
    blueprint_write(&blueprint, &content);

    bool ok = buffer_check(&name, error) && buffer_check(&content, error) &&
              key_sign_object(key, buffer_bytes(&content), der, error);
    buffer_free(&content);
    buffer_free(&name);
    return ok;
}
