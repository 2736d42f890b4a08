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
    bool is_stated_bare; /* the user said that national numbers come without a trunk prefix */
};

/* A NULL trunk prefix is the country's usual one, and "none" is none. */
MUST_CHECK bool dialling_choose(const char *country_code, const char *trunk_prefix, struct dialling *dialling,
                                struct error *error);

/* Does the national number belong to a territory that shares the country's plan, under a country code of its own? */
bool dialling_is_overseas(const struct dialling *dialling, struct bytes digits);

/* Is that a usual number of digits for a national number, without its trunk prefix? */
bool dialling_fits(const struct dialling *dialling, size_t length);

/* Says what goes before `digits`, and takes off what was only dialled. Refuses digits that have two readings. */
MUST_CHECK bool dialling_resolve(const struct dialling *dialling, struct bytes *digits, const char **prefix,
                                 struct error *error);
