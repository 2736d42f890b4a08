#include <stdlib.h>
#include <time.h>

#include "ca/audit/refusal.h"
#include "ca/cli/flags/ca.h"
#include "ca/cli/output.h"
#include "ca/cli/revoke/key_file.h"
#include "ca/cli/revoke/revocation_output.h"
#include "tnlist/base/text.h"

static const struct flag flag_reason = {
    "reason", "REASON", FLAG_OPTIONAL,
    "keyCompromise, cACompromise, affiliationChanged, superseded, cessationOfOperation, privilegeWithdrawn, or "
    "unspecified (the default)"};
static const struct flag flag_of_key = {
    "key", "FILE", FLAG_OPTIONAL, "Every certificate of this key: a private or public key, a request or a certificate"};
static const struct flag flag_of_holder = {"holder", "ID", FLAG_OPTIONAL, "Every certificate of this holder"};
static const struct flag flag_of_crl = {
    "crl", "FILE", FLAG_OPTIONAL, "Every entry of this CRL, which an issuer signed before it was imported or restored"};
static const struct flag flag_report_out = {"out", "FILE", FLAG_OPTIONAL,
                                            "Write what must be reported to the policy administrator, as JSON lines"};
static const struct flag flag_rehearse = {"dry-run", NULL, FLAG_OPTIONAL,
                                          "Show what would be revoked, and change nothing"};

struct revoking {
    const struct arguments *arguments;
    struct passwords passwords;
    struct authority authority;
    struct crl crl;
    struct selection selection;
    struct revoked_set set;
    struct revocation_report report;
};

static bool read_operand(struct revoking *revoking, const char *operand, struct error *error)
{
    struct record record = {0};
    struct chain chain = {0};
    bool ok = record_from_operand(&revoking->authority, operand, &record, error);

    if (ok)
        ok = record_ids_add(&revoking->selection.named, record.id, error);
    else if (error->reason == REASON_NOT_FOUND && file_exists(operand))
        ok =
            chain_load(operand, &chain, error) && chain_add(&revoking->selection.unrecorded, chain.items[0].der, error);
    chain_free(&chain);
    record_free(&record);
    return ok;
}

static bool read_selection(struct revoking *revoking, struct error *error)
{
    const struct arguments *arguments = revoking->arguments;
    const char *reason = argument_value(arguments, &flag_reason);
    const char *key = argument_value(arguments, &flag_of_key);
    const char *crl = argument_value(arguments, &flag_of_crl);
    struct selection *selection = &revoking->selection;

    selection->holder = argument_value(arguments, &flag_of_holder);
    selection->crl = crl != NULL ? &revoking->crl : NULL;
    if ((arguments->operands.count > 0) + (key != NULL) + (selection->holder != NULL) + (crl != NULL) != 1)
        return fail(error, REASON_USAGE, "say what to revoke in one way: serials or files, --key, --holder, or --crl");

    bool ok = arguments_exclusive(arguments, &flag_of_crl, &flag_reason, error) &&
              (reason == NULL || revocation_reason_parse(reason, &selection->reason, error)) &&
              (crl == NULL || crl_load(crl, &revoking->crl, error)) &&
              (key == NULL || key_id_from_location(key, &revoking->passwords.source, selection->key_id, error));
    for (size_t i = 0; ok && i < arguments->operands.count; i++)
        ok = read_operand(revoking, arguments->operands.items[i], error);
    return ok;
}

static bool print_all(struct revoking *revoking, struct error *error)
{
    bool ok = true;

    for (size_t i = 0; ok && i < revoking->set.count; i++) {
        if (i > 0 && !revoking->report.json)
            print_blank_line();
        ok = revocation_report_print(&revoking->report, &revoking->set.items[i], error);
    }
    ok = ok && output_flush(error);
    print_warnings(&revoking->set.warnings);
    return ok;
}

static bool begin_and_revoke(struct revoking *revoking, struct error *error)
{
    return store_begin(revoking->authority.store, STORE_WRITE, error) &&
           selection_revoke(&revoking->authority, &revoking->selection, revoking->report.now, &revoking->set, error);
}

static bool rehearse(struct revoking *revoking, struct error *error)
{
    bool ok = begin_and_revoke(revoking, error) && print_all(revoking, error);

    store_rollback(revoking->authority.store);
    return ok;
}

static bool export_notices(const struct revoking *revoking, struct error *error)
{
    const char *path = argument_value(revoking->arguments, &flag_report_out);
    size_t count = revoking->report.counts[VISIBILITY_ELSEWHERE];

    if (count > 0)
        print_message("warning: verifiers will not see %zu revocation%s until you report %s to the policy "
                      "administrator, or whoever else signs that CRL; %s %s",
                      count, text_plural(count), count == 1 ? "it" : "them",
                      path != NULL ? "what to send is in" : "to export what to send, run this again with",
                      path != NULL ? path : "--out FILE");
    else if (path != NULL)
        print_message("nothing needs reporting to a policy administrator, so %s is empty", path);
    return path == NULL || file_write(path, buffer_bytes(&revoking->report.export), FILE_PUBLIC, error);
}

/* The revocation is committed before any key is touched: issuance stops even if no CRL can be signed. */
static bool revoke_and_publish(struct revoking *revoking, struct error *error)
{
    if (!store_finish(revoking->authority.store, begin_and_revoke(revoking, error), error))
        return refusal_log(&revoking->authority, "revoke", revoking->report.now, error);
    if (!revoke_publish(&revoking->authority, &revoking->passwords.source,
                        argument_value(revoking->arguments, &flag_issuer_key), time(NULL), &revoking->set.warnings,
                        error) ||
        !print_all(revoking, error) || !export_notices(revoking, error))
        return fail_in(error, "the revocation is recorded, but run this again to finish");

    size_t waiting = revoking->report.counts[VISIBILITY_WAITING];
    return waiting == 0 ||
           fail(error, REASON_KEY_ERROR,
                "recorded but NOT published: verifiers still accept %zu certificate%s that no CRL lists yet; run this "
                "again with the issuer's key (--issuer-key, --password-file), or `stirca crl`",
                waiting, text_plural(waiting));
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct revoking revoking = {.arguments = arguments};

    passwords_init(&revoking.passwords, arguments);

    bool ok = authority_from_arguments(arguments, &revoking.authority, error) && read_selection(&revoking, error) &&
              output_check_for_ca(&revoking.authority, argument_value(arguments, &flag_report_out), error);
    revoking.report = (struct revocation_report){.authority = &revoking.authority,
                                                 .now = time(NULL),
                                                 .json = arguments->json,
                                                 .is_dry_run = argument_given(arguments, &flag_rehearse)};
    ok = ok && (revoking.report.is_dry_run ? rehearse(&revoking, error) : revoke_and_publish(&revoking, error));
    buffer_free(&revoking.report.export);
    revoked_set_free(&revoking.set);
    free(revoking.selection.named.items);
    chain_free(&revoking.selection.unrecorded);
    crl_free(&revoking.crl);
    authority_close(&revoking.authority);
    passwords_free(&revoking.passwords);
    return ok;
}

const struct command command_revoke = {
    .name = "revoke",
    .topic = TOPIC_ISSUING,
    .summary = "Revoke certificates, and sign the CRL that says so",
    .description =
        "A revocation is final. Revoking a CA stops its issuance and lists what falls with it. A compromise also "
        "revokes the key's other certificates, and bars the key for good.\n"
        "If the issuer's key cannot be opened, the revocation is recorded all the same and the exit status is 2: "
        "verifiers see nothing until the CRL is signed. Under the shaken profile the policy administrator signs it, "
        "and must be told.",
    .example = "stirca revoke bank.pem --dir ca --reason keyCompromise",
    .operands = "[SERIAL|FILE]...",
    .most_operands = ANY_NUMBER,
    .flags = FLAGS(&flag_dir, &flag_reason, &flag_of_key, &flag_of_holder, &flag_of_crl, &flag_report_out,
                   &flag_rehearse, ISSUER_KEY_FLAGS),
    .run = run,
};
