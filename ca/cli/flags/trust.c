#include "ca/cli/flags/trust.h"

const struct flag flag_trust_anchors = {"trust", "FILE", FLAG_REPEATS, "Trust anchors: a file, or a folder of files"};
const struct flag flag_trust_intermediates = {"intermediates", "FILE", FLAG_REPEATS,
                                              "CA certificates that a chain may leave out; they are not anchors"};
const struct flag flag_trust_crl = {"crl", "FILE", FLAG_REPEATS,
                                    "CRLs to use before any is fetched: a file, or a folder of files"};
const struct flag flag_trust_crl_signer = {"crl-signer", "FILE", FLAG_REPEATS,
                                           "A certificate that is trusted to sign indirect CRLs"};
const struct flag flag_trust_third_party = {"third-party-trust", "FILE", FLAG_REPEATS,
                                            "Trust anchors for third parties' rich call data"};
const struct flag flag_trust_spc_map = {"spc-map", "FILE", FLAG_OPTIONAL,
                                        "The numbers that each SPC holds, as a table of spc,first,last"};
const struct flag flag_trust_profile = {"profile", "NAME", FLAG_OPTIONAL, "stir (the default) or shaken"};
const struct flag flag_trust_strict = {"strict", NULL, FLAG_OPTIONAL,
                                       "Refuse where a chain's order, scope or revocation status is in doubt"};

struct trust_files trust_files_from_arguments(const struct arguments *arguments)
{
    return (struct trust_files){
        .anchors = *argument_values(arguments, &flag_trust_anchors),
        .third_party_anchors = *argument_values(arguments, &flag_trust_third_party),
        .intermediates = *argument_values(arguments, &flag_trust_intermediates),
        .crls = *argument_values(arguments, &flag_trust_crl),
        .crl_signers = *argument_values(arguments, &flag_trust_crl_signer),
        .spc_map = argument_value(arguments, &flag_trust_spc_map),
    };
}

bool trust_from_arguments(const struct arguments *arguments, struct fetcher **fetcher, struct trust **trust,
                          struct error *error)
{
    struct setup setup = {
        .files = trust_files_from_arguments(arguments),
        .profile = argument_value(arguments, &flag_trust_profile),
        .strict = argument_given(arguments, &flag_trust_strict),
    };

    *fetcher = NULL;
    *trust = NULL;
    return fetch_setup_from_arguments(arguments, &setup, error) && setup_trust(&setup, fetcher, trust, error);
}
