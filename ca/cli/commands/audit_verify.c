#include <inttypes.h>

#include "ca/audit/reconcile.h"
#include "ca/cli/audit/anchors.h"
#include "ca/cli/audit/export_file.h"
#include "ca/cli/output.h"
#include "policy/json/write.h"
#include "tnlist/base/timestamp.h"

static void print_intact(const struct audit_reader *reader, bool is_store)
{
    char time[TIMESTAMP_TEXT_SIZE];
    char name[NAME_TEXT_SIZE];

    print_line("The log is intact%s.", is_store ? ", and the store agrees with it" : " and complete");
    print_field("Entries", "%" PRId64, reader->head.sequence);
    print_field("Attachments", "%zu", reader->attachments.count);
    print_field("Checkpoints", "%" PRId64, reader->checkpoints);
    if (reader->checkpoints > 0)
        print_field("Sealed", "to entry %" PRId64 " at %s, by \"%s\"", reader->sealed_sequence,
                    timestamp_format(reader->sealed_at, time), name_brief(&reader->sealer.subject, name));
    if (reader->sealed_sequence < reader->head.sequence)
        print_field("Not yet sealed", "from entry %" PRId64 "; `stirca audit checkpoint` seals them",
                    reader->sealed_sequence + 1);
    if (reader->earlier.sequence > 0)
        print_field("Earlier export", "continued from its entry %" PRId64, reader->earlier.sequence);
    print_field("Last digest", "%s", reader->head.sha256);
}

static bool print_intact_json(const struct audit_reader *reader, struct error *error)
{
    struct buffer json = {0};

    json_begin_object(&json, NULL);
    json_write_boolean(&json, "valid", true);
    json_write_integer(&json, "entries", reader->head.sequence);
    json_write_integer(&json, "attachments", (int64_t)reader->attachments.count);
    json_write_integer(&json, "checkpoints", reader->checkpoints);
    json_write_integer(&json, "unsealed_entries", reader->head.sequence - reader->sealed_sequence);
    if (reader->checkpoints > 0)
        json_write_time(&json, "sealed_at", reader->sealed_at);
    else
        json_write_text(&json, "sealed_at", NULL);
    json_write_text(&json, "sha256", reader->head.sha256);
    json_end_object(&json);
    return print_json(&json, error);
}

/* Always false. */
static bool print_broken(const struct arguments *arguments, struct error *error)
{
    struct buffer json = {0};

    if (arguments->json) {
        json_begin_object(&json, NULL);
        json_write_boolean(&json, "valid", false);
        json_write_text(&json, "reason", reason_name(error->reason));
        json_write_text(&json, "message", error->message);
        json_end_object(&json);
    }
    print_message("the audit log is broken: %s", error->message);
    return (!arguments->json || print_json(&json, error)) && fail_quietly(error, REASON_LOG_BROKEN);
}

static bool check_store(struct store *store, struct audit_reader *reader, struct error *error)
{
    return store_finish(store, store_begin(store, STORE_READ, error) && audit_reconcile(reader, store, error), error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *export = arguments->operands.count > 0 ? arguments->operands.items[0] : NULL;
    bool needs_folder = export == NULL || argument_given(arguments, &flag_dir);
    struct authority authority = {0};
    struct chain anchors = {0};
    struct audit_reader reader = {.anchors = &anchors};
    bool ok = (!needs_folder || authority_from_arguments(arguments, &authority, error)) &&
              anchors_from_arguments(arguments, needs_folder ? &authority : NULL, &anchors, error) &&
              earlier_from_arguments(arguments, &anchors, &reader.earlier, error) &&
              (export == NULL || export_file_read(export, &reader, error));

    if (ok && export != NULL && needs_folder) { /* the store must continue that export, too */
        struct log_head exported = reader.head;
        audit_reader_free(&reader);
        reader = (struct audit_reader){.anchors = &anchors, .earlier = exported};
    }
    ok = ok && (!needs_folder || check_store(authority.store, &reader, error));
    if (!ok && error->reason == REASON_LOG_BROKEN)
        ok = print_broken(arguments, error);
    else if (ok && arguments->json)
        ok = print_intact_json(&reader, error);
    else if (ok)
        print_intact(&reader, needs_folder);
    audit_reader_free(&reader);
    chain_free(&anchors);
    authority_close(&authority);
    return ok;
}

const struct command command_audit_verify = {
    .name = "audit verify",
    .topic = TOPIC_AUDITING,
    .summary = "Check that the audit log has not been altered",
    .description =
        "With --dir it checks the CA's log, and that the store holds exactly what the log says. With an EXPORT and "
        "--trust it checks that file alone. With both --dir and an EXPORT, the store must continue the export. It "
        "needs no key or password.\n"
        "It exits with 1, and names the entry, if one was changed, dropped, moved, inserted or cut off. Only an "
        "earlier export can show that the whole CA was rolled back.",
    .example = "stirca audit verify --trust ca/root.pem --earlier march.jsonl april.jsonl",
    .operands = "[EXPORT]",
    .most_operands = 1,
    .flags = FLAGS(&flag_dir, &flag_audit_trust, &flag_earlier),
    .run = run,
};
