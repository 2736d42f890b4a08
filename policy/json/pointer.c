#include "policy/json/pointer.h"

#include <string.h>

bool json_pointer_is_valid(const char *pointer)
{
    for (const char *tilde = strchr(pointer, '~'); tilde != NULL; tilde = strchr(tilde + 1, '~'))
        if (tilde[1] != '0' && tilde[1] != '1')
            return false;
    return pointer[0] == '/' || pointer[0] == '\0';
}

void json_pointer_append(struct buffer *pointer, const char *key)
{
    buffer_append_byte(pointer, '/');
    for (; *key != '\0'; key++) {
        if (*key == '~' || *key == '/')
            buffer_append_text(pointer, *key == '~' ? "~0" : "~1");
        else
            buffer_append_byte(pointer, (uint8_t)*key);
    }
}

/* Unescapes the reference token after the slash, and returns what follows it. */
static const char *read_token(const char *pointer, struct buffer *token)
{
    buffer_truncate(token, 0);
    for (pointer++; *pointer != '\0' && *pointer != '/'; pointer++) {
        if (*pointer == '~')
            buffer_append_byte(token, *++pointer == '0' ? '~' : '/');
        else
            buffer_append_byte(token, (uint8_t)*pointer);
    }
    return pointer;
}

static bool descend(struct json_object **value, const struct buffer *token)
{
    uint64_t index;

    if (!json_object_is_type(*value, json_type_array))
        return json_object_object_get_ex(*value, buffer_text(token), value);
    if (!bytes_to_unsigned(buffer_bytes(token), SIZE_MAX, &index) || (token->size > 1 && token->data[0] == '0') ||
        index >= json_object_array_length(*value))
        return false;
    *value = json_object_array_get_idx(*value, index);
    return true;
}

bool json_pointer_find(struct json_object *root, const char *pointer, struct json_object **value, bool *found,
                       struct error *error)
{
    struct buffer token = {0};

    *value = root;
    *found = true;
    while (*found && *pointer != '\0') {
        pointer = read_token(pointer, &token);
        *found = descend(value, &token);
    }

    bool ok = buffer_check(&token, error);
    buffer_free(&token);
    return ok;
}
