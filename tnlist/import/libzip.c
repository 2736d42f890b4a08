#include "tnlist/import/libzip.h"

#define FUNCTION(name) "zip_" #name, &libzip.name

struct libzip libzip;

static const struct on_demand_function functions[] = {
    {FUNCTION(discard)},     {FUNCTION(fclose)},      {FUNCTION(file_strerror)},    {FUNCTION(fopen_index)},
    {FUNCTION(fread)},       {FUNCTION(name_locate)}, {FUNCTION(open_from_source)}, {FUNCTION(source_buffer_create)},
    {FUNCTION(source_free)}, {FUNCTION(stat)},        {FUNCTION(strerror)},
};
_Static_assert(COUNT_OF(functions) == sizeof libzip / sizeof(void *), "every pointer is filled");

bool libzip_load(struct error *error)
{
    static struct on_demand library = {"libzip.so.4", "libzip4", functions, COUNT_OF(functions), false};

    return on_demand_load(&library, error);
}
