#include "policy/json/value.h"

#include <json-c/json_object_iterator.h>
#include <limits.h>
#include <string.h>

bool json_has(const struct json_object *object, const char *key)
{
    return json_object_object_get_ex(object, key, NULL);
}

struct json_object *json_member(const struct json_object *object, const char *key, enum json_type type)
{
    struct json_object *member = json_object_object_get(object, key);

    return json_object_is_type(member, type) ? member : NULL;
}

struct bytes json_bytes(struct json_object *value)
{
    if (!json_object_is_type(value, json_type_string))
        return (struct bytes){0};
    return (struct bytes){(const uint8_t *)json_object_get_string(value), (size_t)json_object_get_string_len(value)};
}

const char *json_text(struct json_object *value)
{
    struct bytes text = json_bytes(value);

    return text.data != NULL && memchr(text.data, '\0', text.size) == NULL ? (const char *)text.data : NULL;
}

const char *json_member_text(const struct json_object *object, const char *key)
{
    return json_text(json_object_object_get(object, key));
}

struct json_object *json_new_string(struct bytes text)
{
    if (text.size >= INT_MAX)
        return NULL;
    return json_object_new_string_len(text.size > 0 ? (const char *)text.data : "", (int)text.size);
}

bool json_put(struct json_object *object, const char *key, struct json_object *value, struct error *error)
{
    if (object != NULL && value != NULL && json_object_object_add(object, key, value) == 0)
        return true;
    json_object_put(value);
    return fail_memory(error);
}

bool json_push(struct json_object *array, struct json_object *value, struct error *error)
{
    if (array != NULL && value != NULL && json_object_array_add(array, value) == 0)
        return true;
    json_object_put(value);
    return fail_memory(error);
}

bool json_keys(struct json_object *object, struct strings *keys, struct error *error)
{
    if (!json_object_is_type(object, json_type_object))
        return true;

    struct json_object_iterator next = json_object_iter_begin(object);
    for (int left = json_object_object_length(object); left > 0; left--, json_object_iter_next(&next))
        if (!strings_add(keys, bytes_of(json_object_iter_peek_name(&next)), error))
            return false;
    strings_sort_unique(keys);
    return true;
}

size_t json_length(const struct json_object *array)
{
    return json_object_is_type(array, json_type_array) ? json_object_array_length(array) : 0;
}

struct json_object *json_item(const struct json_object *array, size_t index)
{
    return index < json_length(array) ? json_object_array_get_idx(array, index) : NULL;
}
