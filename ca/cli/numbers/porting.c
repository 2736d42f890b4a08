#include "ca/cli/numbers/porting.h"

#include <time.h>

#include "ca/cli/numbers/amendment_output.h"
#include "ca/cli/output.h"
#include "ca/cli/progress.h"
#include "ca/numbers/port.h"
#include "tnlist/base/text.h"

const struct flag flag_cascade = {
    "cascade", NULL, FLAG_OPTIONAL,
    "Take removed numbers from the certificates below too: trim their lists, or else revoke them"};

static bool change_list(struct authority *authority, struct port *port, struct fetcher *fetcher, struct error *error)
{
    struct progress progress;

    progress_begin(&progress, "Changing the TN list of", port->record->serial);
    progress_spin(&progress);

    bool ok = port_numbers(authority, port, fetcher, time(NULL), error);
    progress_clear(&progress);
    return ok;
}

static bool publish_revocations(const struct arguments *arguments, struct authority *authority, struct port *port,
                                struct error *error)
{
    struct passwords passwords;

    passwords_init(&passwords, arguments);

    bool ok = port_publish(authority, port, &passwords.source, argument_value(arguments, &flag_issuer_key), time(NULL),
                           error) ||
              fail_in(error, "the change was made, but `stirca crl` has yet to publish its revocations");
    passwords_free(&passwords);
    return ok;
}

static bool report(const struct arguments *arguments, const struct port *port, struct error *error)
{
    const struct amendment *amendment = &port->amendment;
    const struct record *record = port->record;
    struct buffer json = {0};

    print_warnings(&amendment->warnings);
    if (arguments->json) {
        json_begin_object(&json, NULL);
        json_write_text(&json, "serial", record->serial);
        json_write_text(&json, "tnlist_url", record->list_url);
        json_write_integer(&json, "version", port->version);
        json_write_integer(&json, "tnlist_version", port->version);
        amendment_write_json(amendment, "cascade", &json);
        json_end_object(&json);
        return print_json(&json, error);
    }
    if (change_is_empty(&amendment->change))
        print_line("The TN list of %s is unchanged, at version %" PRId64 ".", record->serial, port->version);
    else if (amendment->is_dry_run)
        print_line("Dry run: the TN list of %s would go to version %" PRId64 ".", record->serial, port->version);
    else
        print_line("The TN list of %s is now at version %" PRId64 ".", record->serial, port->version);
    print_field("Holder", "%s", record->holder);
    return change_print(&amendment->change, error) && strays_print(&amendment->strays, "Cascade", error);
}

static bool check_published(const struct port *port, struct error *error)
{
    return port->unpublished_count == 0 ||
           fail(error, REASON_KEY_ERROR,
                "changed but NOT published: verifiers still accept %zu revoked certificate%s that no CRL lists yet; "
                "run `stirca crl` with the issuer's key (--issuer-key, --password-file)",
                port->unpublished_count, text_plural(port->unpublished_count));
}

/* The message has room for only a few of the certificates that stand in the way. */
static void name_strays(const struct strays *strays)
{
    for (size_t i = 0; i < strays->count; i++) {
        const struct stray *stray = &strays->items[i];
        struct buffer held = {0};
        tn_list_describe(&stray->outside, &held);
        print_message("%s (%s) holds %s", stray->record.serial, stray->record.holder, buffer_text(&held));
        buffer_free(&held);
    }
}

bool port_from_arguments(const struct arguments *arguments, enum change_kind kind, struct error *error)
{
    struct record record = {0};
    struct port port = {
        .record = &record,
        .amendment = {.kind = kind, .is_dry_run = argument_given(arguments, &flag_dry_run)},
        .vouch = argument_value(arguments, &flag_vouch),
        .allow_overlap = argument_given(arguments, &flag_allow_overlap),
        .cascades = argument_given(arguments, &flag_cascade),
    };
    struct fetcher *fetcher = NULL;
    struct authority authority;

    if (!scope_given(arguments))
        return fail(error, REASON_USAGE, "%s needs --tn, --tn-file or --spc", arguments->command->name);

    bool ok = authority_from_arguments(arguments, &authority, error) &&
              record_from_operand(&authority, arguments->operands.items[0], &record, error) &&
              fetcher_from_arguments(arguments, &fetcher, error) &&
              scope_from_arguments(arguments, &port.amendment.given, error) &&
              change_list(&authority, &port, fetcher, error) &&
              (!port.has_revoked || publish_revocations(arguments, &authority, &port, error)) &&
              report(arguments, &port, error) && check_published(&port, error);
    if (!ok && error->reason == REASON_NOT_ENCOMPASSED)
        name_strays(&port.amendment.strays);
    amendment_free(&port.amendment);
    fetcher_free(fetcher);
    record_free(&record);
    authority_close(&authority);
    return ok;
}
