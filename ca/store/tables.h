/* The store's tables as data, from which each engine's definitions are made, and by which a store is copied. */
#pragma once

#include "ca/store/engine.h"

enum {
    TABLE_COUNT = 21,
    MOST_COLUMNS = 20,
    MOST_INDEXES = 8,
};

enum presence {
    NOT_NULL,
    NULLABLE,
};

struct column {
    const char *name;
    enum value_type type;
    enum presence presence;
    const char *references; /* a table, and perhaps an action */
};

struct index {
    const char *name;
    const char *columns;
    const char *condition; /* NULL for every row */
    bool is_unique;
};

/* Both arrays end at a NULL name. */
struct table_definition {
    const char *name;
    struct column columns[MOST_COLUMNS + 1];
    const char *key;    /* the primary key's columns */
    const char *unique; /* those of a further key, or NULL */
    bool is_narrow;     /* SQLite does best to keep such rows within the key's own tree */
    struct index indexes[MOST_INDEXES + 1];
};

extern const struct table_definition tables[TABLE_COUNT];
