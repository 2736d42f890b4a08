#include <time.h>

#include "ca/cli/flags/ca.h"
#include "ca/cli/flags/key.h"
#include "ca/cli/flags/store.h"
#include "ca/cli/output.h"
#include "ca/hierarchy/found.h"
#include "policy/json/write.h"

static const struct flag flag_ca_org = {"org", "NAME", FLAG_OPTIONAL,
                                        "The CA's organisation (required without --chain)"};
static const struct flag flag_ca_country = {"country", "CC", FLAG_OPTIONAL,
                                            "Its country, as two letters (required without --chain)"};
static const struct flag flag_url = {"url", "URL", FLAG_REQUIRED,
                                     "Where verifiers will reach `stirca serve`; certificates carry it"};
static const struct flag flag_ca_profile = {"profile", "NAME", FLAG_OPTIONAL,
                                            "stir (the default), a PKI that signs its own CRLs, or shaken"};
static const struct flag flag_crl_url = {
    "crl-url", "URL", FLAG_OPTIONAL, "For shaken: the policy administrator's CRL (default: that of the United States)"};
static const struct flag flag_crl_issuer = {"crl-issuer", "NAME", FLAG_OPTIONAL,
                                            "The name that signs it, as \"C=US, O=..., CN=...\""};
static const struct flag flag_root_lifetime = {"lifetime", "TIME", FLAG_OPTIONAL,
                                               "Of the root (default: 20y; the main issuer gets 10y)"};
static const struct flag flag_root_key = {
    "root-key", "URL", FLAG_OPTIONAL, "Keep the root's key in a PKCS#11 token, or in a file outside the CA's folder"};
static const struct flag flag_main_key = {"main-key", "URL", FLAG_OPTIONAL, "The same for the main issuer's key"};
static const struct flag flag_existing_chain = {
    "chain", "FILE", FLAG_REPEATS, "Begin from this CA certificate, and those above it, in place of a new root"};
static const struct flag flag_existing_key = {"key", "FILE", FLAG_OPTIONAL, "Its key, or the key's PKCS#11 URL"};

static bool configure(const struct arguments *arguments, struct configuration *configuration, struct error *error)
{
    static const struct {
        const struct flag *flag;
        const char *section;
        const char *key;
    } settings[] = {
        {&flag_url, "ca", "url"},
        {&flag_ca_profile, "ca", "profile"},
        {&flag_crl_url, "shaken", "crl_url"},
        {&flag_crl_issuer, "shaken", "crl_issuer"},
    };

    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        const char *value = argument_value(arguments, settings[i].flag);
        if (value != NULL && !configuration_set(configuration, settings[i].section, settings[i].key, value, error))
            return false;
    }
    return configuration->profile == LINT_PROFILE_SHAKEN ||
           (!argument_given(arguments, &flag_crl_url) && !argument_given(arguments, &flag_crl_issuer)) ||
           fail(error, REASON_USAGE,
                "--crl-url and --crl-issuer go with --profile shaken; any other CA signs its own CRLs");
}

static bool choose_origin(const struct arguments *arguments, struct chain *chain, struct founding *founding,
                          struct error *error)
{
    const struct strings *files = argument_values(arguments, &flag_existing_chain);

    if ((files->count > 0) != (founding->imported_key != NULL))
        return fail(error, REASON_USAGE,
                    "--chain and --key go together; for a new key in a token, use --root-key or --main-key");
    if (files->count == 0 && (founding->organization == NULL || founding->country == NULL))
        return fail(error, REASON_USAGE, "init needs --org NAME and --country CC; see `stirca init --help`");
    if (files->count == 0) /* with no key to open, the password could only have been meant for the new ones */
        return founding->root_key != NULL || founding->main_key != NULL ||
               arguments_exclusive(arguments, &flag_password_file, &flag_no_password, error);
    for (size_t i = 0; i < files->count; i++)
        if (!chain_load(files->items[i], chain, error))
            return false;
    founding->imported = chain;
    return arguments_exclusive(arguments, &flag_existing_chain, &flag_root_key, error) &&
           arguments_exclusive(arguments, &flag_existing_chain, &flag_root_lifetime, error);
}

static bool report(const struct arguments *arguments, const struct founding *founding, const struct strings *warnings,
                   struct error *error)
{
    static const struct {
        const char *key;
        const char *name;
        const char *meaning;
    } files[] = {
        {"root", ROOT_FILE, "the trust anchor, for verifiers' --trust"},
        {"tls_certificate", TLS_CERTIFICATE_FILE, "the server's own certificate, for clients' --tls-ca"},
        {"audit_certificate", AUDIT_FILE, "seals the audit log"},
        {"configuration", CONFIGURATION_FILE, "URLs, lifetimes and policy"},
    };
    const char *store = founding->migration->database.url;
    struct buffer json = {0};
    char path[PATH_MAX];

    print_warnings(warnings);
    if (!arguments->json)
        print_line("Created a CA in %s, to be served at %s.", founding->folder, founding->configuration->url);
    json_begin_object(&json, NULL);
    json_write_text(&json, "dir", founding->folder);
    json_write_text(&json, "url", founding->configuration->url);
    json_write_text(&json, "store", *store != '\0' ? store : NULL);
    if (*store != '\0' && !arguments->json)
        print_line("Its store is %s.", store);
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        bool exists = path_join(founding->folder, files[i].name, path, error) && file_exists(path);
        json_write_text(&json, files[i].key, exists ? path : NULL);
        if (exists && !arguments->json)
            print_field(path, "%s", files[i].meaning);
    }
    json_write_strings(&json, "warnings", warnings);
    json_end_object(&json);

    bool ok = !arguments->json || print_json(&json, error);
    buffer_free(&json);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct configuration configuration;
    struct passwords passwords;
    struct chain chain = {0};
    struct strings warnings = {0};
    struct migration migration = {0};
    struct founding founding = {
        .configuration = &configuration,
        .migration = &migration,
        .organization = argument_value(arguments, &flag_ca_org),
        .country = argument_value(arguments, &flag_ca_country),
        .key_choice = {KEY_P256, 0},
        .root_key = argument_value(arguments, &flag_root_key),
        .main_key = argument_value(arguments, &flag_main_key),
        .passwords = &passwords.source,
        .imported_key = argument_value(arguments, &flag_existing_key),
    };

    configuration_init(&configuration);
    passwords_init(&passwords, arguments);

    bool ok = folder_from_arguments(arguments, &founding.folder, error) &&
              configure(arguments, &configuration, error) && migration_from_arguments(arguments, &migration, error) &&
              key_choice_from_arguments(arguments, &founding.key_choice, error) &&
              argument_duration(arguments, &flag_root_lifetime, &founding.root_lifetime, error) &&
              choose_origin(arguments, &chain, &founding, error) &&
              found_authority(&founding, time(NULL), &warnings, error) &&
              strings_add_all(&warnings, &migration.warnings, error) && report(arguments, &founding, &warnings, error);
    strings_free(&warnings);
    migration_free(&migration);
    chain_free(&chain);
    passwords_free(&passwords);
    configuration_free(&configuration);
    return ok;
}

const struct command command_init = {
    .name = "init",
    .topic = TOPIC_ISSUING,
    .summary = "Create a CA",
    .description =
        "Makes the issuers \"root\" and \"main\", the store, the audit certificate, and a self-signed TLS "
        "certificate for the URL's host. It never overwrites a CA.\n"
        "With --chain and --key it begins from an existing CA certificate. A self-signed one becomes \"root\"; "
        "one that someone else issued becomes \"main\", and delegates within its TN list.\n"
        "With --store, several machines can share it, each with a copy of the folder. A password in that URL is moved "
        "to keys/database.password; PGPASSWORD and ~/.pgpass work too.",
    .example = "stirca init --dir ca --org \"Example CA\" --country US --url https://127.0.0.1:8443",
    .flags = FLAGS(&flag_dir, &flag_ca_org, &flag_ca_country, &flag_url, &flag_store, &flag_ca_profile, &flag_crl_url,
                   &flag_crl_issuer, &flag_root_lifetime, &flag_key_type, &flag_root_key, &flag_main_key,
                   &flag_existing_chain, &flag_existing_key, PASSWORD_FLAGS),
    .run = run,
};
