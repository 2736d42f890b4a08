#include "tnlist/import/dialling.h"

#include <string.h>

enum {
    FOREIGN_LENGTH = 11, /* few international numbers are shorter */
    OPEN_SPREAD = 3,     /* where national lengths differ by this much, a length proves little */
};

struct plan {
    const char *country_code;
    const char *trunk_prefix;
    const char *international_prefix;
    size_t shortest;
    size_t longest;
};

/* The lengths only tell national from international digits where neither a + nor a trunk prefix does. */
static const struct plan usual_plan = {NULL, "0", "00", SHORT_CODE_LENGTH + 1, 12};
static const struct plan plans[] = {
    {"1", "1", "011", 10, 10},  {"7", "8", "810", 10, 10}, {"27", "0", "00", 9, 9},   {"31", "0", "00", 9, 9},
    {"32", "0", "00", 8, 9},    {"33", "0", "00", 9, 9},   {"34", "", "00", 9, 9},    {"36", "06", "00", 8, 9},
    {"39", "", "00", 6, 11},    {"41", "0", "00", 9, 9},   {"44", "0", "00", 9, 10},  {"45", "", "00", 8, 8},
    {"47", "", "00", 8, 8},     {"48", "", "00", 9, 9},    {"49", "0", "00", 7, 11},  {"52", "", "00", 10, 10},
    {"55", "0", "00", 10, 11},  {"61", "0", "0011", 9, 9}, {"65", "", "001", 8, 8},   {"81", "0", "010", 9, 10},
    {"86", "0", "00", 9, 11},   {"91", "0", "00", 10, 10}, {"225", "", "00", 10, 10}, {"227", "", "00", 8, 8},
    {"229", "", "00", 10, 10},  {"242", "", "00", 9, 9},   {"262", "0", "00", 9, 9},  {"298", "", "00", 6, 6},
    {"299", "", "00", 6, 6},    {"351", "", "00", 9, 9},   {"353", "0", "00", 7, 9},  {"370", "0", "00", 8, 8},
    {"375", "80", "810", 9, 9}, {"376", "", "00", 6, 9},   {"378", "", "00", 6, 10},  {"590", "0", "00", 9, 9},
    {"594", "0", "00", 9, 9},   {"596", "0", "00", 9, 9},  {"687", "", "00", 6, 6},   {"993", "8", "810", 8, 8},
    {"998", "", "00", 9, 9},
};

bool dialling_choose(const char *country_code, const char *trunk_prefix, struct dialling *dialling, struct error *error)
{
    const char *code = country_code + (*country_code == '+');
    uint64_t value;

    if (*code == '0' || !bytes_to_unsigned(bytes_of(code), 999, &value))
        return fail(error, REASON_USAGE, "\"%s\" is not a country's dialling code; write its digits, such as 1 or 33",
                    country_code);

    struct plan plan = usual_plan;
    for (size_t i = 0; i < COUNT_OF(plans); i++)
        if (strcmp(plans[i].country_code, code) == 0)
            plan = plans[i];
    *dialling =
        (struct dialling){code, plan.trunk_prefix, plan.international_prefix, plan.shortest, plan.longest, false};
    if (trunk_prefix == NULL)
        return true;
    dialling->is_stated_bare = strcmp(trunk_prefix, "none") == 0;
    dialling->trunk_prefix = dialling->is_stated_bare ? "" : trunk_prefix;
    return *dialling->trunk_prefix == '\0' || bytes_to_unsigned(bytes_of(trunk_prefix), 999, &value) ||
           fail(error, REASON_USAGE, "\"%s\" is not a trunk prefix; write its digits, or none", trunk_prefix);
}

bool dialling_is_overseas(const struct dialling *dialling, struct bytes digits)
{
    static const char *const french[] = {"262", "263", "269", "508", "590", "594", "596", "639", "690", "691",
                                         "692", "693", "694", "696", "697", "709", "939", "947", "976"};

    for (size_t i = 0; strcmp(dialling->country_code, "33") == 0 && i < COUNT_OF(french); i++)
        if (bytes_start_with(digits, french[i]))
            return true;
    return false;
}

bool dialling_fits(const struct dialling *dialling, size_t length)
{
    return length >= dialling->shortest && length <= dialling->longest;
}

/* A trunk prefix other than 0 is also a digit that numbers begin with, so the length has to agree. */
static bool has_trunk_prefix(const struct dialling *dialling, struct bytes digits)
{
    const char *trunk = dialling->trunk_prefix;

    return *trunk != '\0' && bytes_start_with(digits, trunk) &&
           (*trunk == '0' ? digits.size > SHORT_CODE_LENGTH : dialling_fits(dialling, digits.size - strlen(trunk)));
}

/* The code of another country of which these digits could as well be a whole number, or NULL. */
static const char *rival_country(const struct dialling *dialling, struct bytes digits)
{
    if (dialling->is_stated_bare || digits.size < FOREIGN_LENGTH ||
        dialling->longest - dialling->shortest < OPEN_SPREAD)
        return NULL;
    for (size_t i = 0; i < COUNT_OF(plans); i++) {
        const struct plan *plan = &plans[i];
        size_t length = digits.size - strlen(plan->country_code);
        if (bytes_start_with(digits, plan->country_code) && length >= plan->shortest && length <= plan->longest)
            return plan->country_code;
    }
    return NULL;
}

bool dialling_resolve(const struct dialling *dialling, struct bytes *digits, const char **prefix, struct error *error)
{
    const char *code = dialling->country_code;

    *prefix = "";
    if (digits->size <= SHORT_CODE_LENGTH && digits->size < dialling->shortest)
        return true;
    if (bytes_start_with(*digits, dialling->international_prefix) &&
        (*dialling->international_prefix == '0' || !dialling_fits(dialling, digits->size))) {
        *digits = bytes_skip(*digits, strlen(dialling->international_prefix));
        return true;
    }
    if (has_trunk_prefix(dialling, *digits)) {
        *digits = bytes_skip(*digits, strlen(dialling->trunk_prefix));
        *prefix = code;
        return true;
    }

    bool may_be_national = dialling_fits(dialling, digits->size) && !(strcmp(code, "1") == 0 && digits->data[0] < '2');
    bool may_be_international = bytes_start_with(*digits, code) && dialling_fits(dialling, digits->size - strlen(code));
    if (may_be_national && may_be_international)
        return fail(error, REASON_INPUT_INVALID,
                    "may or may not begin with the country code; write it with + and the code %s, or give no country "
                    "code if every number has one",
                    code);

    const char *rival = may_be_national ? rival_country(dialling, *digits) : NULL;
    if (rival != NULL)
        return fail(error, REASON_INPUT_INVALID,
                    "may be national, or begin with the country code %s; write it with + and its code, or give "
                    "--trunk-prefix none if all such numbers are national",
                    rival);
    if (may_be_national)
        *prefix = code;
    return may_be_national || may_be_international ||
           fail(error, REASON_INPUT_INVALID,
                "is not a whole national number for country code %s; write it with + and its own country code", code);
}
