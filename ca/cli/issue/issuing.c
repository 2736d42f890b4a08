#include "ca/cli/issue/issuing.h"

#include <time.h>

#include "ca/cli/issue/record_output.h"
#include "ca/cli/output.h"
#include "ca/cli/progress.h"
#include "policy/json/write.h"
#include "tnlist/base/timestamp.h"

const struct flag flag_chain_out = {"out", "FILE", FLAG_OPTIONAL,
                                    "Where to write the chain: PEM, signer first, without the root"};
const struct flag flag_dry_run = {"dry-run", NULL, FLAG_OPTIONAL,
                                  "Make every check, but sign, store and write nothing"};

static bool prints_chain(const struct arguments *arguments)
{
    return bytes_is(bytes_of(argument_value(arguments, &flag_chain_out)), "-");
}

bool issuing_begin(const struct arguments *arguments, struct issuing *issuing, struct error *error)
{
    *issuing = (struct issuing){.arguments = arguments,
                                .mode = argument_given(arguments, &flag_dry_run) ? ISSUE_DRY_RUN : ISSUE_FOR_REAL};
    passwords_init(&issuing->passwords, arguments);
    return arguments_check_out(arguments, &flag_chain_out, error) &&
           authority_from_arguments(arguments, &issuing->authority, error) &&
           output_check_for_ca(&issuing->authority, argument_value(arguments, &flag_chain_out), error) &&
           fetcher_from_arguments(arguments, &issuing->fetcher, error);
}

bool issuing_open_issuer(struct issuing *issuing, const char *name, struct error *error)
{
    struct issuance *issuance = &issuing->issuance;

    if (!issuer_open(&issuing->authority, name, &issuing->issuer, error))
        return false;
    if (!issuer_fetch_lists(&issuing->authority, &issuing->issuer, issuing->fetcher, &issuance->warnings, error)) {
        if (!reason_is_refusal(error->reason))
            return false;
        issuance->refusal = *error;
    }
    return issuing->mode == ISSUE_DRY_RUN ||
           issuer_unlock_from_arguments(&issuing->passwords, &issuing->authority, &issuing->issuer, error);
}

bool issuing_issue(struct issuing *issuing, struct error *error)
{
    struct progress progress;

    progress_begin(&progress, "Issuing under", issuing->issuer.label);
    progress_spin(&progress);

    bool ok = issue_one(&issuing->authority, &issuing->issuer, &issuing->issuance, issuing->mode, time(NULL), error);
    progress_clear(&progress);
    return ok;
}

void issuance_write_json(const struct issuance *issuance, enum issue_mode mode, struct buffer *json)
{
    const struct record *record = &issuance->record;

    if (mode == ISSUE_DRY_RUN) {
        json_write_boolean(json, "dry_run", true);
        json_write_text(json, "holder", record->holder);
        json_write_time(json, "not_after", record->not_after);
    } else {
        record_write_json(record, record->issued_at, json);
    }
    json_write_strings(json, "warnings", &issuance->warnings);
}

static void print_list(const char *label, const struct strings *strings)
{
    for (size_t i = 0; i < strings->count; i++)
        print_field(i == 0 ? label : "", "%s", strings->items[i]);
}

static void print_readable(const struct issuing *issuing)
{
    const struct record *record = &issuing->issuance.record;
    const struct order *order = &issuing->issuance.order;
    const struct constraints *constraints = order_constraints(order);
    const char *out = argument_value(issuing->arguments, &flag_chain_out);
    struct buffer scope = {0};
    char time[TIMESTAMP_TEXT_SIZE];

    if (issuing->mode == ISSUE_DRY_RUN)
        print_line("Dry run: this certificate would be issued.");
    else
        print_line("Issued certificate %s.", record->serial);
    print_field("Holder", "%s%s", record->holder, order_is_for_ca(order) ? " (a CA)" : "");
    print_field("Issuer", "%s", issuing->issuer.path.count > 0 ? issuing->issuer.label : "itself");
    tn_list_describe(order_scope(order), &scope);
    if (scope.size > 0)
        print_field("Scope", "%s", buffer_text(&scope));
    buffer_free(&scope);
    print_list("DNS name", order_dns_names(order));
    print_list("Must include", &constraints->must_include);
    for (size_t i = 0; i < constraints->permitted_count; i++)
        for (size_t j = 0; j < constraints->permitted[i].values.count; j++)
            print_field(i + j == 0 ? "Permitted" : "", "%s = %.300s", constraints->permitted[i].claim,
                        constraints->permitted[i].values.items[j]);
    print_list("Must exclude", &constraints->must_exclude);
    print_field("Expires", "%s", timestamp_format(record->not_after, time));
    if (issuing->mode == ISSUE_DRY_RUN)
        return;
    print_field("x5u", "%s", record->x5u);
    if (record->list_url[0] != '\0')
        print_field("TN list", "%s", record->list_url);
    if (out != NULL)
        print_field("Chain", "%s", out);
}

bool issuing_report(struct issuing *issuing, struct error *error)
{
    const struct issuance *issuance = &issuing->issuance;
    const char *out = argument_value(issuing->arguments, &flag_chain_out);
    struct buffer json = {0};

    print_warnings(&issuance->warnings);
    if (out != NULL && issuing->mode == ISSUE_FOR_REAL &&
        !file_write(out, buffer_bytes(&issuance->chain), FILE_PUBLIC, error))
        return fail(error, error->reason,
                    "%s; the certificate was issued all the same, and `stirca export %s` writes it again",
                    error->message, issuance->record.serial);
    if (!issuing->arguments->json) {
        if (!prints_chain(issuing->arguments) || issuing->mode == ISSUE_DRY_RUN)
            print_readable(issuing);
        return true;
    }
    json_begin_object(&json, NULL);
    issuance_write_json(issuance, issuing->mode, &json);
    json_end_object(&json);
    return print_json(&json, error);
}

void issuing_end(struct issuing *issuing)
{
    if (issuing->issuance.refusal.reason != REASON_NONE)
        print_warnings(&issuing->issuance.warnings);
    issuance_free(&issuing->issuance);
    order_parts_free(&issuing->parts);
    issuer_free(&issuing->issuer);
    fetcher_free(issuing->fetcher);
    authority_close(&issuing->authority);
    passwords_free(&issuing->passwords);
}

bool issue_from_request(const struct arguments *arguments, bool delegates, struct error *error)
{
    struct issuing issuing;

    if (!argument_given(arguments, &flag_csr))
        return fail(error, REASON_USAGE, "%s needs --csr FILE, which `stirca request` makes", arguments->command->name);

    bool ok = issuing_begin(arguments, &issuing, error) &&
              issuing_open_issuer(&issuing, issuer_name_from_argument(arguments, &flag_issuer), error) &&
              order_from_arguments(arguments, issuing.fetcher, &issuing.parts, &issuing.issuance, error);
    issuing.issuance.order.delegates = delegates;
    ok = ok && issuing_issue(&issuing, error) && issuing_report(&issuing, error);
    issuing_end(&issuing);
    return ok;
}
