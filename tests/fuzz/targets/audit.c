/*
 * Audit exports: checked, replayed onto an early backup, and held against the result. Each "$previous" stands for
 * the digest of the entry before, so that a changed entry still has its place in the chain.
 */
#include "ca/audit/checkpoint.h"
#include "ca/audit/export.h"
#include "ca/audit/reconcile.h"
#include "ca/backup/replay.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/targets.h"

static bool read_export(struct bytes input, struct audit_reader *reader)
{
    struct export_reading reading = {.reader = reader};
    bool ok = true;

    while (ok && input.size > 0) {
        struct buffer text = {0};
        struct buffer line = {0};

        buffer_append(&text, take_part(&input));
        substitute(&text, "$previous", reader->head.sha256);
        fold(buffer_bytes(&text), &line);
        ok = export_read_line(&reading, buffer_bytes(&line), &error);
        buffer_free(&text);
        buffer_free(&line);
    }
    ok = accepted(ok && export_read_end(&reading, &error));
    export_reading_free(&reading);
    audit_reader_free(reader);
    return ok;
}

bool fuzz_audit(struct bytes input)
{
    static struct authority authority;
    static struct chain anchors;
    struct strings warnings = {0};
    struct notes crl_numbers = {0};
    struct replay replay = {.authority = &authority, .warnings = &warnings, .crl_numbers = &crl_numbers};

    require(authority.store != NULL ||
            (authority_open("early", &authority, &error) && audit_load_anchors(&authority, &anchors, &error)));
    require(store_begin(authority.store, STORE_WRITE, &error) &&
            log_read_head(authority.store, &replay.backup, &error));

    struct audit_reader own = {.anchors = &anchors};
    bool ok = read_export(input, &(struct audit_reader){.anchors = &anchors, .visitor = replay_visitor(&replay)});
    if (replay.replayed > 0)
        accepted(audit_reconcile(&own, authority.store, &error));
    store_rollback(authority.store);
    audit_reader_free(&own);
    notes_free(&crl_numbers);
    finish_warnings(&warnings);
    return ok;
}
