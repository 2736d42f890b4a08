#include "ca/store/log.h"

#include <string.h>

#include "ca/store/query.h"
#include "tnlist/base/limits.h"

#define PART_SIZE (768 * KIB)

bool log_read_head(struct store *store, struct log_head *head, struct error *error)
{
    struct rows rows =
        rows_select(store, "SELECT sequence, sha256 FROM audit_log ORDER BY sequence DESC LIMIT 1", NO_VALUES, error);

    *head = (struct log_head){0};
    memset(head->sha256, '0', sizeof head->sha256 - 1);
    if (rows_next(&rows)) {
        head->sequence = rows_integer(&rows, 0);
        rows_text(&rows, 1, head->sha256, sizeof head->sha256);
    }
    return rows_end(&rows);
}

bool log_append(struct store *store, const struct log_head *head, const char *entry, struct error *error)
{
    return store_execute(store, "INSERT INTO audit_log (sequence, sha256, entry) VALUES ($1, $2, $3)",
                         VALUES(integer_value(head->sequence), text_value(head->sha256), text_value(entry)), error);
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
