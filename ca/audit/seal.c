#include "ca/audit/seal.h"

#include <stdio.h>
#include <string.h>

#include "ca/audit/logged.h"
#include "policy/x509/oid.h"
#include "tnlist/base/encoding.h"

#define MEMBER_START ",\"%s\":\""
#define MEMBER_END "\"}"

bool seal_add(struct buffer *line, const char *member, const struct private_key *key, struct error *error)
{
    struct buffer signature = {0};
    bool ok = buffer_check(line, error) && key_sign(key, buffer_bytes(line), &signature, error) &&
              buffer_check(&signature, error);

    if (ok) {
        buffer_truncate(line, line->size - 1);
        buffer_printf(line, MEMBER_START, member);
        base64_encode(line, buffer_bytes(&signature), BASE64_PADDED);
        buffer_append_text(line, MEMBER_END);
    }
    buffer_free(&signature);
    return ok && buffer_check(line, error);
}

bool seal_split(struct bytes line, const char *member, struct seal *seal, struct error *error)
{
    char start[32];

    snprintf(start, sizeof start, MEMBER_START, member);

    size_t offset = bytes_find(line, start);
    struct bytes rest = bytes_skip(line, offset + strlen(start));
    struct bytes text = bytes_split(&rest, '"');
    if (!bytes_is(rest, "}") || text.size % 4 != 0 || !base64_decode(&seal->signature, text, BASE64_PADDED))
        return true;
    buffer_append(&seal->content, bytes_take(line, offset));
    buffer_append_byte(&seal->content, '}');
    return buffer_check(&seal->content, error) && buffer_check(&seal->signature, error);
}

bool seal_verify(const struct seal *seal, const struct certificate *sealer, struct error *error)
{
    const struct signed_data data = {.content = buffer_bytes(&seal->content),
                                     .algorithm = signature_algorithm_for(&sealer->key),
                                     .signature = buffer_bytes(&seal->signature)};

    if (seal->content.size == 0)
        return fail_log(error, "the checkpoint does not end in its signature");
    return signed_data_verify(&data, &sealer->key, error) ||
           logged_blame("the checkpoint, or an entry before it, was changed after it was signed", error);
}

static bool may_issue(const struct certificate *anchor)
{
    return anchor->is_ca && (!anchor->has_key_usage || (anchor->key_usage & KEY_USAGE_KEY_CERT_SIGN) != 0);
}

bool seal_check_sealer(const struct certificate *sealer, const struct chain *anchors, struct error *error)
{
    char name[NAME_TEXT_SIZE];

    name_brief(&sealer->subject, name);
    if (!certificate_check_extensions(sealer, error))
        return logged_blame("the checkpoint's certificate", error);
    if (sealer->is_ca || !strings_contain(&sealer->purposes, OID_PURPOSE_AUDIT) ||
        (sealer->key_usage & KEY_USAGE_DIGITAL_SIGNATURE) == 0)
        return fail_log(error, "\"%s\" is not an audit certificate, and no other can seal a log", name);
    for (size_t i = 0; i < anchors->count; i++) {
        const struct certificate *anchor = &anchors->items[i];
        if (bytes_equal(anchor->der, sealer->der))
            return true;
        if (!may_issue(anchor) || !name_equal(&anchor->subject, &sealer->issuer))
            continue;
        if (signed_data_verify(&sealer->signed_data, &anchor->key, error))
            return true;
        if (error->reason == REASON_OUT_OF_MEMORY)
            return false;
    }
    return fail_log(error,
                    "the audit certificate \"%s\" is neither trusted itself nor signed directly by a trusted root; "
                    "trust the CA's root.pem, or a subordinate CA's audit.pem",
                    name);
}

void seal_free(struct seal *seal)
{
    buffer_free(&seal->content);
    buffer_free(&seal->signature);
}
