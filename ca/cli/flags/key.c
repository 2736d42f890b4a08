#include "ca/cli/flags/key.h"

const struct flag flag_key_type = {"key-type", "TYPE", FLAG_OPTIONAL,
                                   "Of a new key: p256 (the default), or for a CA p384, rsa2048, rsa3072 or rsa4096"};
const struct flag flag_new_issuer_key = {"key", "URL", FLAG_OPTIONAL,
                                         "Keep the new key in a PKCS#11 token, or in a file outside the CA's folder"};

bool key_choice_from_arguments(const struct arguments *arguments, struct key_choice *choice, struct error *error)
{
    const char *type = argument_value(arguments, &flag_key_type);

    return type == NULL || key_choice_parse(type, choice, error);
}
