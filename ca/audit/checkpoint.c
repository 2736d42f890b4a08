#include "ca/audit/checkpoint.h"

#include "ca/audit/entry.h"
#include "ca/audit/export.h"
#include "ca/audit/seal.h"
#include "ca/authority/issuer.h"

#define WRITE_SIZE (256 * KIB)

static bool load_own(const struct authority *authority, const char *name, struct chain *chain, struct error *error)
{
    char path[PATH_MAX];

    return path_join(authority->folder, name, path, error) && chain_load(path, chain, error);
}

bool audit_load_anchors(const struct authority *authority, struct chain *anchors, struct error *error)
{
    struct chain own = {0};
    bool needs_root = false;
    bool ok = load_own(authority, AUDIT_FILE, &own, error);

    for (size_t i = 0; ok && i < own.count; i++) {
        if (certificate_is_self_issued(&own.items[i]))
            ok = chain_add(anchors, own.items[i].der, error);
        else
            needs_root = true;
    }
    chain_free(&own);
    return ok && (!needs_root || load_own(authority, ROOT_FILE, anchors, error));
}

bool sealer_open(const struct authority *authority, const char *location, const struct password_source *passwords,
                 struct sealer *sealer, struct error *error)
{
    char path[PATH_MAX];

    if (!audit_load_anchors(authority, &sealer->anchors, error) ||
        !load_own(authority, AUDIT_FILE, &sealer->certificates, error) ||
        !path_join(authority->folder, AUDIT_KEY_FILE, path, error))
        return false;
    if (location == NULL)
        location = path;
    if (!key_load(location, passwords, &sealer->key, error))
        return false;
    for (size_t i = 0; i < sealer->certificates.count; i++)
        if (key_matches(&sealer->key, &sealer->certificates.items[i].key))
            sealer->certificate = &sealer->certificates.items[i];
    return sealer->certificate != NULL ||
           fail(error, REASON_KEY_ERROR, "%s is not the key of the audit certificate in " AUDIT_FILE, location);
}

void sealer_free(struct sealer *sealer)
{
    chain_free(&sealer->anchors);
    chain_free(&sealer->certificates);
    key_free(&sealer->key);
}

struct writer {
    struct staged_file *file;
    struct buffer pending;
};

static bool flush(struct writer *writer, struct error *error)
{
    bool ok = buffer_check(&writer->pending, error) && file_append(writer->file, buffer_bytes(&writer->pending), error);

    buffer_truncate(&writer->pending, 0);
    return ok;
}

static bool write_line(struct writer *writer, struct bytes line, struct error *error)
{
    buffer_append(&writer->pending, line);
    buffer_append_byte(&writer->pending, '\n');
    return writer->pending.size < WRITE_SIZE || flush(writer, error);
}

static bool write_entry(void *writer, const struct logged *entry, struct error *error)
{
    return write_line(writer, entry->line, error);
}

static bool write_attachment(void *writer, const char *sha256, struct bytes content, struct error *error)
{
    bool ok = true;

    for (size_t offset = 0; ok && (offset == 0 || offset < content.size); offset += EXPORT_PART_SIZE) {
        struct buffer line = {0};
        export_write_part(&line, sha256, content.size, offset,
                          bytes_take(bytes_skip(content, offset), EXPORT_PART_SIZE));
        ok = buffer_check(&line, error) && write_line(writer, buffer_bytes(&line), error);
        buffer_free(&line);
    }
    return ok;
}

/* The reader judges the new checkpoint like any other, so none is kept that an auditor would refuse. */
static bool append_checkpoint(struct authority *authority, const struct sealer *sealer, int64_t now,
                              struct audit_reader *reader, struct audit_entry *entry, struct error *error)
{
    struct logged logged = {0};

    if (!audit_begin(authority, CHECKPOINT_ACTION, now, entry, error))
        return false;
    audit_write_certificate(entry, sealer->certificate->der);
    json_end_object(&entry->json);

    bool ok = seal_add(&entry->json, SEAL_OF_ENTRY, &sealer->key, error) &&
              audit_reader_take(reader, buffer_bytes(&entry->json), &logged, error) &&
              log_append(authority->store, &logged.head, buffer_text(&entry->json), error);
    logged_free(&logged);
    return ok;
}

bool audit_checkpoint(struct authority *authority, const struct sealer *sealer, int64_t now, struct staged_file *export,
                      struct log_head *sealed, struct error *error)
{
    struct store *store = authority->store;
    struct writer writer = {.file = export};
    struct audit_reader reader = {.anchors = &sealer->anchors};
    struct audit_entry entry = {0};

    if (export != NULL)
        reader.visitor = (struct audit_visitor){write_entry, write_attachment, &writer};

    bool ok =
        store_finish(store, store_begin(store, STORE_READ, error) && audit_read_store(&reader, store, error), error) &&
        store_finish(store,
                     store_begin(store, STORE_WRITE, error) && audit_read_store(&reader, store, error) &&
                         append_checkpoint(authority, sealer, now, &reader, &entry, error),
                     error);
    if (!ok && error->reason == REASON_LOG_BROKEN)
        error_wrap(error, REASON_NONE, "the log was not sealed");
    ok = ok && (export == NULL || (seal_add(&entry.json, SEAL_OF_EXPORT, &sealer->key, error) &&
                                   write_line(&writer, buffer_bytes(&entry.json), error) && flush(&writer, error)));
    *sealed = reader.head;
    buffer_free(&entry.json);
    buffer_free(&writer.pending);
    audit_reader_free(&reader);
    return ok;
}
