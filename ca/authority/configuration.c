#include "ca/authority/configuration.h"

#include <ini.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ca/authority/folder.h"
#include "ca/authority/settings.h"
#include "tnlist/base/array.h"
#include "tnlist/base/timestamp.h"

#define ISSUER_SECTION "issuer "
#define LINE_SIZE (DATABASE_URL_SIZE + SETTING_SIZE)

struct reading {
    struct configuration *configuration;
    bool issuer_sections; /* they are read in a second pass, over the policy that the first has settled */
    struct bytes rest;
    size_t line;
    struct strings seen;
    struct error *error;
    bool failed;
};

void configuration_init(struct configuration *configuration)
{
    *configuration = (struct configuration){
        .profile = LINT_PROFILE_STIR,
        .shaken_crl_url = "https://authenticate-api.iconectiv.com/download/v1/crl",
        .shaken_crl_issuer = "L=Bridgewater, ST=NJ, CN=STI-PA CRL, C=US, O=STI-PA",
        .tls_certificate = TLS_CERTIFICATE_FILE,
        .tls_key = TLS_KEY_FILE,
        .list_max_age = 5 * SECONDS_PER_MINUTE,
        .policy = {.signer_lifetime = 90 * SECONDS_PER_DAY,
                   .ca_lifetime = 5 * SECONDS_PER_YEAR,
                   .crl_lifetime = 7 * SECONDS_PER_DAY,
                   .root_crl_lifetime = SECONDS_PER_YEAR,
                   .allow_ca = true,
                   .allow_vouch = true},
    };
}

static size_t find_policy(const struct configuration *configuration, struct bytes name)
{
    size_t index = 0;

    while (index < configuration->policy_count && !bytes_is(name, configuration->policies[index].name))
        index++;
    return index;
}

static bool own_policy(struct configuration *configuration, struct bytes name, void **policy, struct error *error)
{
    size_t index = find_policy(configuration, name);

    if (name.size >= ISSUER_NAME_SIZE)
        return fail(error, REASON_INPUT_INVALID, "\"%.*s\" is too long for an issuer's name", BYTES_FORMAT(name));
    if (index == configuration->policy_count) {
        struct named_policy *policies = array_grow(configuration->policies, index, sizeof *policies);
        if (policies == NULL)
            return fail_memory(error);
        configuration->policies = policies;
        configuration->policy_count++;
        policies[index].policy = configuration->policy;
        snprintf(policies[index].name, sizeof policies[index].name, "%.*s", BYTES_FORMAT(name));
    }
    *policy = &configuration->policies[index].policy;
    return true;
}

static bool check_section(struct bytes section, struct error *error)
{
    for (const struct setting *setting = settings; setting->section != NULL; setting++)
        if (bytes_is(section, setting->section))
            return true;
    return section.size == 0 ||
           fail(error, REASON_INPUT_INVALID,
                "unknown section [%.*s]; there are [ca], [store], [shaken], [server], [issuers] and [issuer NAME]",
                BYTES_FORMAT(section));
}

bool configuration_set(struct configuration *configuration, const char *section, const char *key, const char *value,
                       struct error *error)
{
    void *owner = strcmp(section, POLICY_SECTION) == 0 ? (void *)&configuration->policy : configuration;
    const struct setting *setting;

    if (bytes_start_with(bytes_of(section), ISSUER_SECTION)) {
        if (!own_policy(configuration, bytes_trim(bytes_of(section + strlen(ISSUER_SECTION))), &owner, error))
            return false;
        section = POLICY_SECTION;
    }
    return check_section(bytes_of(section), error) && setting_find(section, key, &setting, error) &&
           (setting_read(setting, value, owner, error) || fail_in(error, "%s", key));
}

/* inih tells only of keys, and so would let a mistyped section pass while it is empty. */
static bool check_heading(const struct reading *reading, struct bytes line)
{
    struct bytes section = bytes_skip(bytes_take(line, bytes_find(line, "]")), 1);
    void *policy;

    if (!bytes_start_with(line, "[") || !bytes_contain(line, "]"))
        return true;
    if (!bytes_start_with(section, ISSUER_SECTION))
        return check_section(section, reading->error);
    return !reading->issuer_sections ||
           own_policy(reading->configuration, bytes_trim(bytes_skip(section, strlen(ISSUER_SECTION))), &policy,
                      reading->error);
}

/* Hands inih one line, whatever its end, and without the indentation that it would take for a continuation. */
static char *next_line(char *out, int size, void *context)
{
    struct reading *reading = context;
    size_t length = 0;

    if (reading->rest.size == 0 || reading->failed)
        return NULL;
    while (length < reading->rest.size && reading->rest.data[length] != '\n' && reading->rest.data[length] != '\r')
        length++;

    struct bytes line = bytes_trim(bytes_take(reading->rest, length));
    reading->rest = bytes_skip(reading->rest, length);
    reading->rest = bytes_skip(reading->rest, bytes_start_with(reading->rest, "\r\n") ? 2 : 1);
    reading->line++;
    if (bytes_start_with(line, "#") || bytes_start_with(line, ";"))
        line.size = 0;
    if (snprintf(out, (size_t)size, "%.*s\n", BYTES_FORMAT(line)) != (int)line.size + 1 || (int)line.size + 1 >= size) {
        error_set(reading->error, REASON_INPUT_INVALID, "it has a NUL byte, or is longer than %d bytes", size - 2);
        reading->failed = true;
        return NULL;
    }
    reading->failed = !check_heading(reading, line);
    return reading->failed ? NULL : out;
}

/* A value as people write it: perhaps with a comment after it, perhaps in quotes. */
static struct bytes bare_value(const char *value)
{
    struct bytes text = bytes_of(value);

    text = bytes_trim(bytes_take(text, bytes_find(text, " #")));
    text = bytes_trim(bytes_take(text, bytes_find(text, "\t#")));
    if (text.size >= 2 && text.data[0] == '"' && text.data[text.size - 1] == '"')
        return bytes_skip(bytes_take(text, text.size - 1), 1);
    return text;
}

static int take_setting(void *context, const char *section, const char *key, const char *value)
{
    struct reading *reading = context;
    char place[2 * SETTING_SIZE];
    char bare[LINE_SIZE];

    if (bytes_start_with(bytes_of(section), ISSUER_SECTION) != reading->issuer_sections)
        return 1;
    snprintf(place, sizeof place, "[%s] %s", section, key);
    snprintf(bare, sizeof bare, "%.*s", BYTES_FORMAT(bare_value(value)));

    bool ok = (!strings_contain(&reading->seen, place) ||
               fail(reading->error, REASON_INPUT_INVALID, "%s is set twice", place)) &&
              strings_add(&reading->seen, bytes_of(place), reading->error) &&
              configuration_set(reading->configuration, section, key, bare, reading->error);
    reading->failed = !ok;
    return 1;
}

static bool read_pass(struct bytes text, bool issuer_sections, struct configuration *configuration, struct error *error)
{
    struct reading reading = {
        .configuration = configuration, .issuer_sections = issuer_sections, .rest = text, .error = error};
    int bad_line = ini_parse_stream(next_line, &reading, take_setting, &reading);

    strings_free(&reading.seen);
    if (bad_line != 0)
        return fail(error, REASON_INPUT_INVALID, "line %d is neither [section] nor key = value", bad_line);
    return !reading.failed || fail_in(error, "line %zu", reading.line);
}

/* inih's own limit is too low for a URL that names its TLS files. */
static void allow_long_lines(void)
{
    ini_max_line = LINE_SIZE;
}

bool configuration_parse(struct bytes text, struct configuration *configuration, struct error *error)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, allow_long_lines);
    configuration_init(configuration);
    return read_pass(text, false, configuration, error) && read_pass(text, true, configuration, error) &&
           (configuration->url[0] != '\0' || fail(error, REASON_INPUT_INVALID, "[ca] has no url"));
}

void configuration_write(const struct configuration *configuration, struct buffer *text)
{
    const char *section = "";

    buffer_append_text(text,
                       "# This CA's settings. Durations read like 12h, 30d or 5y. A running server needs a restart.\n");
    for (const struct setting *setting = settings; setting->section != NULL; setting++) {
        if (setting->type == SETTING_DATABASE ||
            (strcmp(setting->section, "shaken") == 0 && configuration->profile != LINT_PROFILE_SHAKEN))
            continue;
        if (strcmp(setting->section, section) != 0)
            buffer_printf(text, "\n[%s]\n", setting->section);
        section = setting->section;
        setting_write(
            setting, strcmp(section, POLICY_SECTION) == 0 ? (const void *)&configuration->policy : configuration, text);
    }
    buffer_append_text(text, "\n# A section for one issuer overrides any setting of [issuers]:\n"
                             "# [issuer main]\n# signer_lifetime = 30d\n");
}

const struct issuer_policy *configuration_policy(const struct configuration *configuration, const char *issuer_name)
{
    size_t index = find_policy(configuration, bytes_of(issuer_name));

    return index < configuration->policy_count ? &configuration->policies[index].policy : &configuration->policy;
}

void configuration_free(struct configuration *configuration)
{
    free(configuration->policies);
    configuration->policies = NULL;
    configuration->policy_count = 0;
}
