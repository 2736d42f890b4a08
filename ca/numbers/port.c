#include "ca/numbers/port.h"

#include "ca/issue/order_checks.h"
#include "ca/numbers/grantors.h"
#include "ca/revoke/revoke.h"
#include "ca/revoke/visibility.h"
#include "ca/store/crls.h"
#include "ca/store/holders.h"
#include "ca/store/inventory.h"
#include "ca/store/list_history.h"
#include "ca/store/lists.h"

#define NAMED_STRAYS_SIZE 400 /* a message that has reached this names no more */

struct porting {
    struct authority *authority;
    struct port *port;
    struct grantors grantors;
    int64_t now;
};

static bool note_live(void *is_live, const struct record *record, struct error *error)
{
    (void)record;
    (void)error;
    *(bool *)is_live = true;
    return true;
}

/* A certificate that has been renewed still names its list. */
static bool check_portable(const struct porting *porting, struct error *error)
{
    const struct record *record = porting->port->record;
    bool is_live = false;

    if (record->list_url[0] == '\0')
        return fail(error, REASON_REQUEST_INVALID,
                    "certificate %s has %s; issue a new one with --by-reference, whose list can change (RFC 8226 "
                    "section 10.1)",
                    record->serial, record->list_id != 0 ? "its TN list signed into it" : "no TN list");
    if (!holders_of_list(porting->authority->store, record->list_id, porting->now, note_live, &is_live, error))
        return false;

    bool is_expired = record_status(record, porting->now) == STATUS_EXPIRED;
    return is_live || fail(error, is_expired ? REASON_CERTIFICATE_EXPIRED : REASON_CERTIFICATE_REVOKED,
                           "certificate %s is %s, and no live one shares its TN list; issue a new certificate",
                           record->serial, is_expired ? "expired" : "revoked");
}

/* The entry has the version's time, which is past `now` if a change that began later was stored first. */
static bool write_version(const struct porting *porting, const struct record *record, const struct change *change,
                          const char *vouch, int64_t *version, struct error *error)
{
    struct authority *authority = porting->authority;
    struct audit_entry entry;
    char name[SERIAL_TEXT_SIZE];
    int64_t time;

    if (!lists_apply(authority->store, record->list_id, change, porting->now, version, error) ||
        !lists_name(authority->store, record->list_id, name, sizeof name, error) ||
        !list_version_time(authority->store, record->list_id, *version, &time, error) ||
        !audit_begin(authority, "tnlist", time, &entry, error))
        return false;
    json_write_text(&entry.json, "list", name);
    json_write_text(&entry.json, "serial", record->serial);
    json_write_integer(&entry.json, "version", *version);
    if (vouch != NULL)
        json_write_text(&entry.json, "vouch", vouch);
    if (porting->port->allow_overlap && change->added.numbers.count > 0)
        json_write_boolean(&entry.json, "allow_overlap", true);
    return audit_end(authority, &entry, amendment_write_change(authority, &entry, change, error), error);
}

static bool refuse_strays(const struct strays *strays, struct error *error)
{
    struct buffer names = {0};
    size_t named = 0;

    for (; named < strays->count && names.size < NAMED_STRAYS_SIZE; named++) {
        const struct record *record = &strays->items[named].record;
        buffer_printf(&names, "%s%s (\"%s\")", named > 0 ? ", " : "", record->serial, record->holder);
    }
    if (named < strays->count)
        buffer_printf(&names, " and %zu more", strays->count - named);
    if (buffer_check(&names, error))
        error_set(error, REASON_NOT_ENCOMPASSED,
                  "what would be removed is still held below, by %s (RFC 9060 section 4); take it away there first, or "
                  "add --cascade, which trims lists by reference and revokes the other certificates",
                  buffer_text(&names));
    buffer_free(&names);
    return false;
}

static bool revoke_stray(const struct porting *porting, struct stray *stray, struct error *error)
{
    const struct revocation revocation = {CRL_REASON_PRIVILEGE_WITHDRAWN, porting->now};
    struct crl_row crl;

    if (!crls_read(porting->authority->store, stray->record.issuer_id, &crl, NULL, error))
        return false;
    stray->crl_number = crl.number;
    stray->is_revoked = true;
    porting->port->has_revoked = !porting->port->amendment.is_dry_run;
    return revoke_record(porting->authority, stray->record.id, revocation, porting->now, NULL, error) &&
           (stray->record.kind == KIND_SIGNER ||
            add_warning(&porting->port->amendment.warnings, error,
                        "%s is a CA, so revoking it ends every certificate below it", stray->record.serial));
}

/* A list that renewals share comes up for each of them, and is trimmed the first time. */
static bool settle_stray(const struct porting *porting, struct stray *stray, struct error *error)
{
    struct store *store = porting->authority->store;
    const struct record *record = &stray->record;
    struct change change = {0};
    bool must_go = record->list_url[0] == '\0';
    bool ok = must_go || (lists_compare(store, record->list_id, CHANGE_REMOVE, &stray->outside, &change, error) &&
                          lists_would_empty(store, record->list_id, &change, &must_go, error));

    if (ok && must_go)
        ok = revoke_stray(porting, stray, error);
    else if (ok && change_is_empty(&change))
        ok = list_version_at(store, record->list_id, INT64_MAX, &stray->trimmed_version, error);
    else if (ok)
        ok = write_version(porting, record, &change, NULL, &stray->trimmed_version, error);
    change_free(&change);
    return ok;
}

/* A CA that is trimmed of an SPC can strand numbers that are fine with the lists above it, so it takes rounds. */
static bool cascade(const struct porting *porting, struct error *error)
{
    struct amendment *amendment = &porting->port->amendment;
    struct strays *strays = &amendment->strays;
    bool ok = true;

    for (size_t start = 0, end = strays->count; ok && start < end; start = end, end = strays->count) {
        for (size_t i = start; ok && i < end; i++)
            ok = settle_stray(porting, &strays->items[i], error);
        for (size_t i = start; ok && i < end; i++) {
            const struct stray *stray = &strays->items[i];
            const struct tn_list removed = stray->outside; /* the strays move as they grow */
            ok = stray->is_revoked || stray->record.kind == KIND_SIGNER || removed.spcs.count == 0 ||
                 strays_find(porting->authority, &(struct loss){.list_id = stray->record.list_id, .removed = &removed},
                             porting->now, strays, &amendment->warnings, error);
        }
    }
    return ok;
}

static bool warn_if_still_held(const struct porting *porting, struct error *error)
{
    struct store *store = porting->authority->store;
    struct amendment *amendment = &porting->port->amendment;
    const struct tn_set *removed = &amendment->change.removed.numbers;
    struct tn_list codes = {0};
    struct spc_map map = {0};
    bool ok = lists_read(store, porting->port->record->list_id, &(struct tn_set){0}, &codes, error);

    for (size_t i = 0; ok && i < codes.spcs.count; i++)
        ok = inventory_read(store, codes.spcs.items[i], removed, &map, error);
    for (size_t i = 0; ok && i < map.count; i++)
        ok = map.entries[i].numbers.count == 0 ||
             add_warning(&amendment->warnings, error,
                         "the list keeps SPC %s, whose inventory still has removed numbers; `stirca inventory load "
                         "--remove` takes them out",
                         map.entries[i].spc);
    spc_map_free(&map);
    tn_list_free(&codes);
    return ok;
}

static bool check_change(struct porting *porting, struct grant *grant, struct error *error)
{
    struct port *port = porting->port;
    bool would_empty;

    if (!lists_would_empty(porting->authority->store, grant->list_id, &port->amendment.change, &would_empty, error))
        return false;
    if (would_empty)
        return fail(error, REASON_REQUEST_INVALID,
                    "a TN list cannot become empty (RFC 8226 section 9); to take everything away, use `stirca revoke "
                    "%s`",
                    port->record->serial);
    return order_check_text("the reason for vouching", port->vouch, VOUCH_SIZE, error) &&
           (tn_list_is_empty(grant->added) ||
            grantors_check(porting->authority, &porting->grantors, grant, porting->now, error)) &&
           (port->vouch == NULL || grant->is_vouched ||
            add_warning(&port->amendment.warnings, error, "--vouch was not needed"));
}

static bool amend(struct porting *porting, struct error *error)
{
    struct authority *authority = porting->authority;
    struct port *port = porting->port;
    struct amendment *amendment = &port->amendment;
    struct change *change = &amendment->change;
    int64_t list_id = port->record->list_id;
    struct grant grant = {list_id, &change->added, port->vouch, port->allow_overlap, false};

    if (!check_portable(porting, error) ||
        !lists_compare(authority->store, list_id, amendment->kind, &amendment->given, change, error) ||
        !amendment_settle(amendment, error))
        return false;
    if (change_is_empty(change))
        return list_version_at(authority->store, list_id, INT64_MAX, &port->version, error);
    return check_change(porting, &grant, error) &&
           write_version(porting, port->record, change, grant.is_vouched ? port->vouch : NULL, &port->version, error) &&
           warn_if_still_held(porting, error) &&
           (port->record->kind == KIND_SIGNER ||
            strays_find(authority, &(struct loss){.list_id = list_id, .removed = &change->removed}, porting->now,
                        &amendment->strays, &amendment->warnings, error)) &&
           (port->cascades ? cascade(porting, error)
                           : amendment->strays.count == 0 || refuse_strays(&amendment->strays, error));
}

bool port_numbers(struct authority *authority, struct port *port, struct fetcher *fetcher, int64_t now,
                  struct error *error)
{
    const struct amendment_subject subject = {"tnlist", "serial", port->record->serial};
    struct porting porting = {.authority = authority, .port = port, .now = now};
    bool ok = (port->amendment.kind == CHANGE_REMOVE ||
               grantors_fetch(authority, port->record->list_id, fetcher, now, &porting.grantors,
                              &port->amendment.warnings, error)) &&
              store_begin(authority->store, STORE_WRITE, error) && amend(&porting, error);

    grantors_free(&porting.grantors);
    return amendment_finish(authority, &port->amendment, &subject, ok, now, error);
}

static bool note_visibility(struct authority *authority, const struct stray *stray, struct port *port,
                            struct error *error)
{
    const struct record *record = &stray->record;
    struct certificate certificate = {0};
    enum visibility visibility = VISIBILITY_PUBLISHED;
    bool ok = certificate_parse(buffer_bytes(&record->der), &certificate, error) &&
              revocation_visibility(authority, stray->crl_number, record, &certificate, &visibility, error);

    certificate_free(&certificate);
    port->unpublished_count += visibility == VISIBILITY_WAITING;
    return ok && (visibility != VISIBILITY_ELSEWHERE ||
                  add_warning(&port->amendment.warnings, error,
                              "verifiers will not see that %s is revoked until you report it to whoever signs its "
                              "CRL; `stirca revoke %s --out FILE` exports what to send",
                              record->serial, record->serial));
}

bool port_publish(struct authority *authority, struct port *port, const struct password_source *passwords,
                  const char *key_location, int64_t now, struct error *error)
{
    const struct strays *strays = &port->amendment.strays;
    bool ok = revoke_publish(authority, passwords, key_location, now, &port->amendment.warnings, error);

    for (size_t i = 0; ok && i < strays->count; i++)
        ok = !strays->items[i].is_revoked || note_visibility(authority, &strays->items[i], port, error);
    return ok;
}
