#include "ca/store/copy.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "ca/store/query.h"
#include "ca/store/schema.h"
#include "ca/store/tables.h"

enum {
    SQL_SIZE = 512
};

/* The engines know a statement by its address, so these are written once and stay. */
static struct {
    char select[SQL_SIZE];
    char insert[SQL_SIZE];
} statements[TABLE_COUNT];

static void write_statements(void)
{
    for (size_t i = 0; i < TABLE_COUNT; i++) {
        char names[SQL_SIZE / 4 * 3] = "";
        char marks[SQL_SIZE / 4] = "";
        for (int column = 0; tables[i].columns[column].name != NULL; column++) {
            const char *comma = column > 0 ? ", " : "";
            snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s", comma,
                     tables[i].columns[column].name);
            snprintf(marks + strlen(marks), sizeof marks - strlen(marks), "%s$%d", comma, column + 1);
        }
        snprintf(statements[i].select, SQL_SIZE, "SELECT %s FROM %s ORDER BY %s", names, tables[i].name, tables[i].key);
        snprintf(statements[i].insert, SQL_SIZE, "INSERT INTO %s VALUES (%s)", tables[i].name, marks);
    }
}

static bool copy_table(struct store *source, struct store *target, size_t table, struct error *error)
{
    const struct column *columns = tables[table].columns;
    struct rows rows = rows_select(source, statements[table].select, NO_VALUES, error);
    struct value values[MOST_COLUMNS + 1] = {0};

    while (rows_next(&rows)) {
        for (int i = 0; columns[i].name != NULL; i++)
            values[i] = rows_value(&rows, i, columns[i].type);
        rows_require(&rows, !rows.failed && store_execute(target, statements[table].insert, values, error));
    }
    return rows_end(&rows);
}

static bool rows_match(struct rows *left, struct rows *right, const struct column *columns)
{
    for (int i = 0; columns[i].name != NULL; i++) {
        struct value one = rows_value(left, i, columns[i].type);
        struct value other = rows_value(right, i, columns[i].type);
        if (one.is_null != other.is_null || one.integer != other.integer || !bytes_equal(one.bytes, other.bytes))
            return false;
    }
    return true;
}

static bool compare_table(struct store *source, struct store *target, size_t table, struct error *error)
{
    struct rows original = rows_select(source, statements[table].select, NO_VALUES, error);
    struct rows copy = rows_select(target, statements[table].select, NO_VALUES, error);
    bool are_equal = true;
    int64_t number = 0;

    for (bool has_row = true; has_row && are_equal; number++) {
        has_row = rows_next(&original);
        are_equal = rows_next(&copy) == has_row && (!has_row || rows_match(&original, &copy, tables[table].columns));
    }

    bool ok = rows_end(&copy);
    return rows_end(&original) && ok &&
           (are_equal || fail(error, REASON_STORE_ERROR, "the copy of the table %s differs from it in row %" PRId64,
                              tables[table].name, number));
}

bool copy_store(struct store *source, struct store *target, struct error *error)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    bool ok = schema_create_tables(target, error);

    pthread_once(&once, write_statements);
    for (size_t table = 0; ok && table < TABLE_COUNT; table++)
        ok = copy_table(source, target, table, error);
    ok = ok && schema_create_indexes(target, error);
    for (size_t table = 0; ok && table < TABLE_COUNT; table++)
        ok = compare_table(source, target, table, error);
    return ok;
}
