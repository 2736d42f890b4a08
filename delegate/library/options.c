#include "delegate/library/options.h"

#include <stdlib.h>
#include <string.h>

#include "tnlist/base/suggest.h"
#include "tnlist/base/timestamp.h"

enum trait {
    IS_SWITCH = 1,
    IS_PATH = 2,
    REPEATS = 4,
    IS_REQUIRED = 8,
};

static const struct {
    const char *name;
    unsigned int users;
    unsigned int traits;
} known[OPTION_COUNT] = {
    [OPTION_TRUST] = {"trust", FOR_VERIFIER, IS_PATH | REPEATS | IS_REQUIRED},
    [OPTION_INTERMEDIATES] = {"intermediates", FOR_VERIFIER, IS_PATH | REPEATS},
    [OPTION_CRL] = {"crl", FOR_VERIFIER, IS_PATH | REPEATS},
    [OPTION_CRL_SIGNER] = {"crl-signer", FOR_VERIFIER, IS_PATH | REPEATS},
    [OPTION_THIRD_PARTY_TRUST] = {"third-party-trust", FOR_VERIFIER, IS_PATH | REPEATS},
    [OPTION_SPC_MAP] = {"spc-map", FOR_VERIFIER, IS_PATH},
    [OPTION_PROFILE] = {"profile", FOR_VERIFIER, 0},
    [OPTION_STRICT] = {"strict", FOR_VERIFIER, IS_SWITCH},
    [OPTION_MAX_AGE] = {"max-age", FOR_VERIFIER, 0},
    [OPTION_LEGACY] = {"legacy", FOR_VERIFIER, IS_SWITCH},
    [OPTION_FETCH_RCD] = {"fetch-rcd", FOR_VERIFIER, IS_SWITCH},
    [OPTION_ALLOW_HTTP] = {"allow-http", FOR_VERIFIER, IS_SWITCH},
    [OPTION_CACHE_DIR] = {"cache-dir", FOR_VERIFIER, IS_PATH},
    [OPTION_KEY] = {"key", FOR_SIGNER, IS_PATH | IS_REQUIRED},
    [OPTION_PASSWORD] = {"password", FOR_SIGNER, 0},
    [OPTION_CHAIN] = {"chain", FOR_SIGNER, IS_PATH | IS_REQUIRED},
    [OPTION_X5U] = {"x5u", FOR_SIGNER, 0},
    [OPTION_X5C] = {"x5c", FOR_SIGNER, IS_SWITCH},
    [OPTION_COMPACT] = {"compact", FOR_SIGNER, IS_SWITCH},
    [OPTION_OFFLINE] = {"offline", FOR_VERIFIER | FOR_SIGNER, IS_SWITCH},
    [OPTION_RESOURCE] = {"resource", FOR_VERIFIER | FOR_SIGNER, REPEATS},
    [OPTION_TLS_CA] = {"tls-ca", FOR_VERIFIER | FOR_SIGNER, IS_PATH},
    [OPTION_ALLOW_HOST] = {"allow-host", FOR_VERIFIER | FOR_SIGNER, REPEATS},
    [OPTION_PROXY] = {"proxy", FOR_VERIFIER | FOR_SIGNER, 0},
    [OPTION_FETCH_TIMEOUT] = {"fetch-timeout", FOR_VERIFIER | FOR_SIGNER, 0},
    [OPTION_LIST_TIMEOUT] = {"list-timeout", FOR_VERIFIER | FOR_SIGNER, 0},
    [OPTION_PREFER_FROM] = {"prefer-from", FOR_VERIFIER | FOR_SIGNER, IS_SWITCH},
    [OPTION_COUNTRY_CODE] = {"country-code", FOR_VERIFIER | FOR_SIGNER, 0},
    [OPTION_TRUNK_PREFIX] = {"trunk-prefix", FOR_VERIFIER | FOR_SIGNER, 0},
};

/* A password is among them, and a proxy's URL may hold another. */
static void wipe(struct strings *values)
{
    for (size_t i = 0; i < values->count; i++)
        explicit_bzero(values->items[i], strlen(values->items[i]));
    strings_free(values);
}

static bool find(const char *name, enum option *option, struct error *error)
{
    struct suggestion suggestion = {.typed = name};

    for (*option = 0; *option < OPTION_COUNT; (*option)++) {
        if (strcmp(name, known[*option].name) == 0)
            return true;
        suggestion_offer(&suggestion, known[*option].name);
    }
    if (suggestion.best != NULL)
        return fail(error, REASON_USAGE, "there is no option \"%s\"; did you mean \"%s\"?", name, suggestion.best);
    return fail(error, REASON_USAGE, "there is no option \"%.100s\"; stirca.h lists them", name);
}

static bool set(stirca_options *options, enum option option, const char *value, struct error *error)
{
    const char *name = known[option].name;
    unsigned int traits = known[option].traits;

    if (value == NULL)
        return fail(error, REASON_USAGE, "the value of the option \"%s\" is NULL", name);
    if ((traits & IS_SWITCH) != 0 && strcmp(value, "true") != 0 && strcmp(value, "false") != 0)
        return fail(error, REASON_USAGE, "the option \"%s\" is \"true\" or \"false\", not \"%.100s\"", name, value);
    if ((traits & IS_PATH) != 0 && strcmp(value, "-") == 0)
        return fail(error, REASON_USAGE, "the option \"%s\" takes a path; the library never reads standard input",
                    name);
    if ((traits & REPEATS) == 0)
        wipe(&options->values[option]);
    return strings_add(&options->values[option], bytes_of(value), error);
}

stirca_options *stirca_options_new(void)
{
    return calloc(1, sizeof(stirca_options));
}

void stirca_options_set(stirca_options *options, const char *name, const char *value)
{
    struct error error;
    enum option option;

    if (options != NULL && options->failure == NULL &&
        !(check_given(name, "option's name", &error) && find(name, &option, &error) &&
          set(options, option, value, &error)))
        export_error(&error, &options->failure);
}

void stirca_options_free(stirca_options *options)
{
    if (options == NULL)
        return;
    for (size_t i = 0; i < OPTION_COUNT; i++)
        wipe(&options->values[i]);
    stirca_error_free(options->failure);
    free(options);
}

static bool check_user(const stirca_options *options, enum option option, enum option_user user, struct error *error)
{
    const char *noun = user == FOR_SIGNER ? "signer" : "verifier";
    bool is_set = options->values[option].count > 0;

    if ((known[option].users & user) == 0)
        return !is_set || fail(error, REASON_USAGE, "the option \"%s\" is not for a %s", known[option].name, noun);
    return is_set || (known[option].traits & IS_REQUIRED) == 0 ||
           fail(error, REASON_USAGE, "a %s needs the option \"%s\"", noun, known[option].name);
}

bool options_copy(const stirca_options *options, enum option_user user, stirca_options **copy, struct error *error)
{
    *copy = stirca_options_new();

    bool ok = (*copy != NULL || fail_memory(error)) && check_given(options, "set of options", error) &&
              check_settled(options->failure, error);
    for (enum option option = 0; ok && option < OPTION_COUNT; option++)
        ok = check_user(options, option, user, error) &&
             strings_add_all(&(*copy)->values[option], &options->values[option], error);
    return ok;
}

const char *option_value(const stirca_options *options, enum option option)
{
    return item_at(&options->values[option], 0);
}

bool option_is_on(const stirca_options *options, enum option option)
{
    return bytes_is(bytes_of(option_value(options, option)), "true");
}

bool option_duration(const stirca_options *options, enum option option, int64_t *seconds, struct error *error)
{
    const char *text = option_value(options, option);

    return text == NULL || duration_parse(text, seconds, error) ||
           fail_as(error, REASON_USAGE, "the option \"%s\"", known[option].name);
}
