/* From the digits that a country's subscribers dial to the international form of RFC 8224 section 8.3. */
#pragma once

#include "tnlist/base/bytes.h"
#include "tnlist/base/error.h"

/* Up to this many digits, a national number is a short code, which has no international form. */
#define SHORT_CODE_LENGTH 6

/* {0} is no country. It points to the strings that it was made from. */
struct dialling {
    const char *country_code;
    const char *trunk_prefix;
    const char *international_prefix;
    size_t shortest; /* digits of a national number without its trunk prefix */
    size_t longest;
};

/* A NULL trunk prefix is the country's usual one, and "none" is none. */
MUST_CHECK bool dialling_choose(const char *country_code, const char *trunk_prefix, struct dialling *dialling,
                                struct error *error);

/* Says what goes before `digits`, and takes off what was only dialled. Refuses digits that have two readings. */
MUST_CHECK bool dialling_resolve(const struct dialling *dialling, struct bytes *digits, const char **prefix,
                                 struct error *error);
