#include "ca/backup/replay.h"

#include <inttypes.h>
#include <json-c/json_object_iterator.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ca/audit/entry.h"
#include "ca/hierarchy/anchor_file.h"
#include "ca/revoke/revoke.h"
#include "ca/store/inventory.h"
#include "ca/store/lists.h"
#include "tnlist/base/timestamp.h"

static bool find_issuer(struct authority *authority, const struct logged *entry, struct issuer_row *row,
                        struct error *error)
{
    return issuer_find(authority, logged_text(entry, "issuer"), 1, row, error) &&
           (row->id != 0 || fail_log(error, "no earlier entry made the issuer \"%s\"", logged_text(entry, "issuer")));
}

static void copy_text(char *out, size_t size, const struct logged *entry, const char *key)
{
    snprintf(out, size, "%s", logged_text(entry, key));
}

static bool describe_certificate(const struct logged *entry, const struct certificate *certificate,
                                 struct record *record, struct error *error)
{
    copy_text(record->serial, sizeof record->serial, entry, "serial");
    record->issued_at = entry->time;
    record->not_before = certificate->not_before;
    record->not_after = certificate->not_after;
    buffer_append(&record->der, certificate->der);
    return buffer_check(&record->der, error) && record_key_id(&certificate->key, record->key_id, error);
}

static bool describe_record(const struct logged *entry, const struct certificate *certificate, struct record *record,
                            struct error *error)
{
    while (record->kind < KIND_COUNT && strcmp(certificate_kind_names[record->kind], logged_text(entry, "kind")) != 0)
        record->kind++;
    copy_text(record->holder, sizeof record->holder, entry, "holder");
    copy_text(record->x5u, sizeof record->x5u, entry, "x5u");
    copy_text(record->order_key, sizeof record->order_key, entry, "order_key");
    copy_text(record->list_url, sizeof record->list_url, entry, "tnlist_url");
    if (!logged_boolean(entry, "vouch_unneeded"))
        copy_text(record->vouch, sizeof record->vouch, entry, "vouch");
    return (record->kind < KIND_COUNT ||
            fail_log(error, "it has a kind of certificate that this stirca does not know")) &&
           describe_certificate(entry, certificate, record, error) &&
           record_terms_id(record->kind, &certificate->constraints, record->terms_id, error);
}

static bool link_record(struct authority *authority, const struct logged *entry, struct record *record,
                        struct error *error)
{
    const char *renews = logged_text(entry, "renews");
    struct issuer_row issuer = {0};
    struct record renewed = {0};
    bool ok = (!json_has(entry->json, "issuer") || find_issuer(authority, entry, &issuer, error)) &&
              (*renews == '\0' || records_find(authority->store, renews, &renewed, error));

    record->issuer_id = issuer.id;
    record->parent_id = issuer.certificate_id;
    record->renews_id = renewed.id;
    record->list_id = renewed.list_id;
    record_free(&renewed);
    return ok;
}

/* The backup may have caught the serial while it was only reserved. */
static bool take_serial(struct store *store, struct record *record, struct error *error)
{
    struct record reserved = {0};
    bool ok = records_find(store, record->serial, &reserved, error) ? records_release(store, &reserved, error)
                                                                    : error->reason == REASON_NOT_FOUND;

    record_free(&reserved);
    return ok && records_reserve(store, record, error);
}

/* What the lost CA also wrote into its folder. */
static bool redo_files(struct replay *replay, const struct record *record, const struct certificate *certificate,
                       struct error *error)
{
    replay->has_later_sealer |= record->kind == KIND_AUDIT;
    if (record->kind == KIND_ROOT)
        return anchor_file_add(replay->authority->folder, ROOT_FILE, certificate->der, error);
    return record->kind != KIND_AUDIT || add_warning(replay->warnings, error,
                                                     "the audit key was replaced after the backup, which has only the "
                                                     "old one; run `stirca audit renew` again");
}

static bool redo_issue(struct replay *replay, const struct logged *entry, struct error *error)
{
    struct store *store = replay->authority->store;
    struct certificate certificate;
    struct record record = {0};
    struct tn_list scope = {0};
    bool ok = logged_certificate(entry, &certificate, error) && describe_record(entry, &certificate, &record, error) &&
              link_record(replay->authority, entry, &record, error) &&
              logged_list(entry, "scope", store, &scope, error) && take_serial(store, &record, error) &&
              (record.renews_id != 0 || tn_list_is_empty(&scope) ||
               lists_add(store, &scope, record.list_url[0] != '\0' ? record.serial : NULL, record.list_url, entry->time,
                         &record.list_id, error)) &&
              records_complete(store, &record, error) && redo_files(replay, &record, &certificate, error);

    tn_list_free(&scope);
    record_free(&record);
    certificate_free(&certificate);
    return ok;
}

struct parent_search {
    const struct certificate *child;
    int64_t id;
};

static bool try_parent(void *context, const struct record *record, struct error *error)
{
    struct parent_search *search = context;
    struct certificate parent;
    struct error not_its_own;
    bool ok = certificate_parse(buffer_bytes(&record->der), &parent, error);

    if (ok && name_equal(&parent.subject, &search->child->issuer) &&
        signed_data_verify(&search->child->signed_data, &parent.key, &not_its_own))
        search->id = record->id;
    certificate_free(&parent);
    return ok;
}

/* A path is imported from the top down, and those of its certificates that are our own have no entry. */
static bool redo_import(struct replay *replay, const struct logged *entry, struct error *error)
{
    struct store *store = replay->authority->store;
    struct certificate certificate;
    struct parent_search parent = {&certificate, replay->import_id};
    bool ok =
        logged_certificate(entry, &certificate, error) && (parent.id != 0 || certificate_is_self_issued(&certificate) ||
                                                           records_each_ca(store, try_parent, &parent, error));
    struct record record = {.kind = ok && certificate_is_self_issued(&certificate) ? KIND_ROOT : KIND_CA,
                            .imported = true,
                            .parent_id = parent.id,
                            .terms_id = "imported"};

    ok = ok && describe_certificate(entry, &certificate, &record, error) && records_reserve(store, &record, error) &&
         records_complete(store, &record, error);
    replay->import_id = record.id;
    record_free(&record);
    certificate_free(&certificate);
    return ok;
}

static bool redo_issuer(struct replay *replay, const struct logged *entry, struct error *error)
{
    struct bytes label = bytes_of(logged_text(entry, "issuer"));
    struct bytes name = bytes_split(&label, '.');
    struct issuer_row row = {0};
    struct record record = {0};
    uint64_t generation;
    bool ok =
        replay->import_id != 0 || records_find(replay->authority->store, logged_text(entry, "serial"), &record, error);

    snprintf(row.name, sizeof row.name, "%.*s", BYTES_FORMAT(name));
    copy_text(row.key_location, sizeof row.key_location, entry, "key");
    row.generation = bytes_to_unsigned(label, INT32_MAX, &generation) ? (int64_t)generation : 1;
    row.certificate_id = replay->import_id != 0 ? replay->import_id : record.id;
    replay->import_id = 0;
    record_free(&record);
    return ok && issuers_add(replay->authority->store, &row, error);
}

/* A serial without a key is one whose certificate the lost CA did not have either. */
static bool find_revoked(struct authority *authority, const struct logged *entry, struct record_ids *ids,
                         struct error *error)
{
    const char *serial = logged_text(entry, "serial");
    const char *key_id = logged_text(entry, "key_id");
    struct issuer_row issuer;
    struct record record = {0};

    if (!revocations_find_imported(authority->store, key_id, serial, ids, error))
        return false;

    bool ok = ids->count > 0 ||
              ((*key_id != '\0' ? records_find(authority->store, serial, &record, error)
                                : find_issuer(authority, entry, &issuer, error) &&
                                      revocations_claim_serial(authority->store, &issuer, serial, &record, error)) &&
               record_ids_add(ids, record.id, error));
    record_free(&record);
    return ok;
}

static bool redo_revoke(struct replay *replay, const struct logged *entry, struct error *error)
{
    struct store *store = replay->authority->store;
    struct record_ids ids = {0};
    struct record record = {0};
    enum crl_reason reason = CRL_REASON_UNSPECIFIED;
    bool ok = find_revoked(replay->authority, entry, &ids, error) &&
              revocation_reason_parse(logged_text(entry, "reason"), &reason, error);

    for (size_t i = 0; ok && i < ids.count; i++) {
        ok = records_get(store, ids.items[i], &record, error);
        record.revocation_reason = reason;
        ok = ok && timestamp_parse(logged_text(entry, "revoked_at"), &record.revoked_at, error) &&
             revocations_store(store, &record, error);
    }
    record_free(&record);
    free(ids.items);
    return ok;
}

static bool redo_compromise(struct replay *replay, const struct logged *entry, struct error *error)
{
    bool is_new;

    return revocations_bar_key(replay->authority->store, logged_text(entry, "key_id"), entry->time, &is_new, error);
}

static bool read_change(struct store *store, const struct logged *entry, struct change *change, struct error *error)
{
    return logged_list(entry, "added", store, &change->added, error) &&
           logged_list(entry, "removed", store, &change->removed, error);
}

static bool redo_tnlist(struct replay *replay, const struct logged *entry, struct error *error)
{
    struct change change = {0};
    int64_t id;
    int64_t version;
    bool ok = lists_find(replay->authority->store, logged_text(entry, "list"), &id, &version, error) &&
              (id != 0 || fail_log(error, "no earlier entry made that TN list")) &&
              read_change(replay->authority->store, entry, &change, error) &&
              lists_apply(replay->authority->store, id, &change, entry->time, &version, error);

    change_free(&change);
    return ok;
}

static bool redo_inventory(struct replay *replay, const struct logged *entry, struct error *error)
{
    struct change change = {0};
    bool ok = read_change(replay->authority->store, entry, &change, error) &&
              inventory_apply(replay->authority->store, logged_text(entry, "spc"), &change, error);

    change_free(&change);
    return ok;
}

static bool is_rewritten(const char *key)
{
    static const char *const keys[] = {"sequence", "previous", "time", "actor", "action", "restored_from"};

    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (strcmp(key, keys[i]) == 0)
            return true;
    return false;
}

static bool log_again(struct authority *authority, const struct logged *old, struct error *error)
{
    struct json_object_iterator end = json_object_iter_end(old->json);
    struct authority as_then = *authority;
    struct audit_entry entry;

    copy_text(as_then.actor, sizeof as_then.actor, old, "actor");
    if (!audit_begin(&as_then, old->action, old->time, &entry, error))
        return false;
    json_write_integer(&entry.json, "restored_from", old->head.sequence);
    for (struct json_object_iterator member = json_object_iter_begin(old->json); !json_object_iter_equal(&member, &end);
         json_object_iter_next(&member))
        if (!is_rewritten(json_object_iter_peek_name(&member)))
            json_write_value(&entry.json, json_object_iter_peek_name(&member), json_object_iter_peek_value(&member));
    return audit_end(authority, &entry, true, error);
}

/* An action without a function changed nothing that needs to be made again: new CRLs and checkpoints are signed. */
static const struct {
    const char *action;
    bool (*redo)(struct replay *replay, const struct logged *entry, struct error *error);
} actions[] = {
    {"issue", redo_issue},
    {"import", redo_import},
    {"issuer", redo_issuer},
    {"revoke", redo_revoke},
    {"compromise", redo_compromise},
    {"tnlist", redo_tnlist},
    {"inventory", redo_inventory},
    {"crl", NULL},
    {"checkpoint", NULL},
    {"refuse", NULL},
    {"restore", NULL},
    {"migrate", NULL},
};

static bool warn_of_loss(struct replay *replay, const struct logged *entry, struct error *error)
{
    if (bytes_start_with(bytes_of(entry->action), "acme-"))
        return add_warning(replay->warnings, error,
                           "ACME's accounts, orders and trust anchors are as the backup had them; whatever was since "
                           "deactivated or distrusted is back, so repeat those \"acme-\" entries of the export");
    return add_warning(replay->warnings, error,
                       "the export has later \"%s\" entries that cannot be recovered from it; make those changes again",
                       entry->action);
}

static bool redo(struct replay *replay, const struct logged *entry, struct error *error)
{
    size_t index = 0;

    while (index < COUNT_OF(actions) && !logged_is(entry, actions[index].action))
        index++;
    if (index == COUNT_OF(actions))
        return warn_of_loss(replay, entry, error);
    if (actions[index].redo == NULL)
        return true;
    replay->replayed++;
    return actions[index].redo(replay, entry, error) && log_again(replay->authority, entry, error);
}

static bool take_entry(void *context, const struct logged *entry, struct error *error)
{
    struct replay *replay = context;

    if (logged_is(entry, "crl") &&
        !notes_put(replay->crl_numbers, logged_text(entry, "issuer"), logged_integer(entry, "number"), NULL, error))
        return false;
    if (replay->has_passed_backup)
        return redo(replay, entry, error);
    replay->has_passed_backup = entry->head.sequence == replay->backup.sequence;
    return !replay->has_passed_backup || strcmp(entry->head.sha256, replay->backup.sha256) == 0 ||
           fail_log(error,
                    "entry %" PRId64
                    " is not the backup's last: the export is of another CA, or of another history of it",
                    entry->head.sequence);
}

static bool take_attachment(void *context, const char *sha256, struct bytes content, struct error *error)
{
    const struct replay *replay = context;

    return !replay->has_passed_backup || log_attach(replay->authority->store, sha256, content, error);
}

struct audit_visitor replay_visitor(struct replay *replay)
{
    return (struct audit_visitor){.entry = take_entry, .attachment = take_attachment, .context = replay};
}
