#include "ca/cli/flags/fetch.h"

const struct flag flag_resource = {"resource", "URL=FILE", FLAG_REPEATS, "Use this file as the content of that URL"};
const struct flag flag_offline = {"offline", NULL, FLAG_OPTIONAL, "Fetch nothing"};
const struct flag flag_tls_ca = {"tls-ca", "FILE", FLAG_OPTIONAL,
                                 "The CAs to trust for HTTPS, in place of the system's"};
const struct flag flag_allow_host = {"allow-host", "HOST", FLAG_REPEATS,
                                     "A host that may have a private or loopback address"};
const struct flag flag_proxy = {"proxy", "URL", FLAG_OPTIONAL,
                                "Fetch through this proxy; proxy variables in the environment are ignored"};
const struct flag flag_fetch_timeout = {"fetch-timeout", "TIME", FLAG_OPTIONAL,
                                        "The time allowed for a chain, logo or jCard (2s)"};
const struct flag flag_list_timeout = {"list-timeout", "TIME", FLAG_OPTIONAL,
                                       "The time allowed for a TN list or CRL (60s)"};
const struct flag flag_cache_dir = {"cache-dir", "FOLDER", FLAG_OPTIONAL, "Keep what is fetched here between runs"};
const struct flag flag_allow_http = {"allow-http", NULL, FLAG_OPTIONAL, "Fetch an x5u over plain HTTP too"};

bool fetch_setup_from_arguments(const struct arguments *arguments, struct setup *setup, struct error *error)
{
    setup->resources = *argument_values(arguments, &flag_resource);
    setup->fetch = (struct fetch_options){
        .offline = argument_given(arguments, &flag_offline),
        .allow_http_x5u = argument_given(arguments, &flag_allow_http),
        .allowed_hosts = *argument_values(arguments, &flag_allow_host),
        .tls_ca = argument_value(arguments, &flag_tls_ca),
        .proxy = argument_value(arguments, &flag_proxy),
        .cache_folder = argument_value(arguments, &flag_cache_dir),
    };
    return argument_duration(arguments, &flag_fetch_timeout, &setup->fetch.chain_timeout, error) &&
           argument_duration(arguments, &flag_list_timeout, &setup->fetch.list_timeout, error);
}

bool fetcher_from_arguments(const struct arguments *arguments, struct fetcher **fetcher, struct error *error)
{
    struct setup setup = {0};

    *fetcher = NULL;
    return fetch_setup_from_arguments(arguments, &setup, error) && setup_fetcher(&setup, fetcher, error);
}
