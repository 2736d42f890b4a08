#include "ca/store/log.h"

#include <stdio.h>
#include <string.h>

#include "ca/store/query.h"
#include "tnlist/base/limits.h"

#define PART_SIZE (768 * KIB)

static bool read_row(struct rows rows, struct log_head *head)
{
    *head = (struct log_head){0};
    memset(head->sha256, '0', sizeof head->sha256 - 1);
    if (rows_next(&rows)) {
        head->sequence = rows_integer(&rows, 0);
        rows_text(&rows, 1, head->sha256, sizeof head->sha256);
    }
    return rows_end(&rows);
}

bool log_read_head(struct store *store, struct log_head *head, struct error *error)
{
    return read_row(
        rows_select(store, "SELECT sequence, sha256 FROM audit_log ORDER BY sequence DESC LIMIT 1", NO_VALUES, error),
        head);
}

bool log_read_digest(struct store *store, int64_t sequence, struct log_head *row, struct error *error)
{
    return read_row(rows_select(store, "SELECT sequence, sha256 FROM audit_log WHERE sequence = $1",
                                VALUES(integer_value(sequence)), error),
                    row);
}

bool log_has_entry(struct store *store, const struct log_head *entry, bool *has, struct error *error)
{
    return store_has_row(store, "SELECT 1 FROM audit_log WHERE sequence = $1 AND sha256 = $2",
                         VALUES(integer_value(entry->sequence), text_value(entry->sha256)), has, error);
}

bool log_append(struct store *store, const struct log_head *head, const char *entry, struct error *error)
{
    return store_execute(store, "INSERT INTO audit_log (sequence, sha256, entry) VALUES ($1, $2, $3)",
                         VALUES(integer_value(head->sequence), text_value(head->sha256), text_value(entry)), error);
}

bool log_each(struct store *store, int64_t after, log_visitor *visit, void *context, struct error *error)
{
    struct rows rows =
        rows_select(store, "SELECT sequence, sha256, entry FROM audit_log WHERE sequence > $1 ORDER BY sequence",
                    VALUES(integer_value(after > 0 ? after : INT64_MIN)), error);

    while (rows_next(&rows)) {
        struct log_head row = {.sequence = rows_integer(&rows, 0)};
        snprintf(row.sha256, sizeof row.sha256, "%.*s", BYTES_FORMAT(rows_bytes(&rows, 1)));

        struct bytes entry = rows_bytes(&rows, 2);
        rows_require(&rows, !rows.failed && visit(context, &row, entry, error));
    }
    return rows_end(&rows);
}

bool log_attach(struct store *store, const char *sha256, struct bytes content, struct error *error)
{
    int64_t part = 0;

    do {
        if (!store_execute(
                store, "INSERT INTO attachments (sha256, part, content) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING",
                VALUES(text_value(sha256), integer_value(part++), blob_value(bytes_take(content, PART_SIZE))), error))
            return false;
        content = bytes_skip(content, PART_SIZE);
    } while (content.size > 0);
    return true;
}

bool log_read_attachment(struct store *store, const char *sha256, struct buffer *content, struct error *error)
{
    struct rows rows = rows_select(store, "SELECT content FROM attachments WHERE sha256 = $1 ORDER BY part",
                                   VALUES(text_value(sha256)), error);
    char actual[SHA256_TEXT_SIZE];
    bool exists = false;

    for (; rows_next(&rows); exists = true)
        rows_append(&rows, 0, content);
    return rows_end(&rows) && buffer_check(content, error) &&
           crypto_sha256_text(buffer_bytes(content), actual, error) &&
           ((exists && strcmp(actual, sha256) == 0) ||
            fail(error, REASON_LOG_BROKEN, "attachment %s %s", sha256, exists ? "was changed" : "is missing"));
}
