/* JSON for Check suites, written with single quotes in place of double ones. Results last until the test ends. */
#pragma once

#include <json-c/json_object.h>

const char *double_quoted(const char *text);
struct json_object *json_of(const char *text);
