#include "ca/store/postgresql/libpq.h"

#define LIBPQ_ENTRY(name) {"PQ" #name, &pq.name},

struct libpq pq;

bool libpq_load(struct error *error)
{
    static const struct on_demand_function functions[] = {LIBPQ_FUNCTIONS(LIBPQ_ENTRY)};
    static struct on_demand library = {
        .file = "libpq.so.5", .package = "libpq5", .functions = functions, .count = COUNT_OF(functions)};

    return on_demand_load(&library, error);
}
