#include "ca/cli/flags/store.h"

const struct flag flag_store = {"store", "URL", FLAG_OPTIONAL,
                                "Keep the store in this empty database, postgresql://USER@HOST:PORT/DATABASE"};

bool migration_from_arguments(const struct arguments *arguments, struct migration *migration, struct error *error)
{
    const char *url = argument_value(arguments, &flag_store);

    return url == NULL || database_parse(url, &migration->database, error);
}
