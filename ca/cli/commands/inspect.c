#include "ca/cli/arguments.h"
#include "ca/cli/inspect/describe.h"
#include "ca/cli/output.h"
#include "delegate/sip/call.h"
#include "delegate/sip/capture.h"
#include "policy/bundle.h"
#include "tnlist/base/charset.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"

#define READABLE "a certificate, request, CRL, public key, TN list, claim constraints, PASSporT or SIP request"

static bool (*const describers[])(struct sheet *sheet, struct bytes der, struct error *error) = {
    [OBJECT_CERTIFICATE] = describe_certificate,
    [OBJECT_REQUEST] = describe_request,
    [OBJECT_CRL] = describe_crl,
    [OBJECT_TN_LIST] = describe_tn_list,
    [OBJECT_CONSTRAINTS] = describe_constraints,
    [OBJECT_PUBLIC_KEY] = describe_public_key,
};

/* Commonly mistaken for something that inspect reads. */
static const struct {
    const char *start;
    const char *what;
} other_formats[] = {
    {"{", "JSON; \"stirca rcdi\" checks a brand file"},
    {"[", "JSON; \"stirca rcdi\" checks a brand file"},
    {"SQLite format", "a database; \"stirca list\" shows what a CA holds"},
    {"PK\x03\x04", "a ZIP archive or workbook; \"stirca tnlist encode\" reads numbers from a workbook"},
    {"\x1f\x8b", "compressed with gzip; unpack it first"},
    {"\xd4\xc3\xb2\xa1", "a packet capture; save the SIP request in it as text"},
    {"\xa1\xb2\xc3\xd4", "a packet capture; save the SIP request in it as text"},
    {"<", "an HTML or XML page; was it saved in place of the file?"},
};

static bool describe_item(struct sheet *sheet, const struct bundle_item *item, struct error *error)
{
    if (item->defect != NULL)
        return fail(error, REASON_INPUT_INVALID, "%s", item->defect);
    if (item->kind < COUNT_OF(describers) && describers[item->kind] != NULL)
        return describers[item->kind](sheet, item->der, error);
    if (item->label.size > 0)
        return fail(error, REASON_INPUT_INVALID, "it is a PEM \"%.*s\", not " READABLE, BYTES_FORMAT(item->label));
    return fail(error, REASON_INPUT_INVALID, "it is DER, but not of " READABLE);
}

static bool describe_items(struct sheet *sheet, struct bundle *bundle, struct error *error)
{
    struct bundle_item item;
    bool has_key = false;
    bool found;

    for (size_t position = 1;; position++) {
        if (!bundle_next(bundle, &item, &found, error))
            return false;
        if (!found)
            break;
        has_key |= item.kind == OBJECT_PRIVATE_KEY;
        if (item.kind != OBJECT_PRIVATE_KEY && item.kind != OBJECT_CURVE && !describe_item(sheet, &item, error))
            return position > 1 && fail_in(error, "item %zu", position);
    }
    if (sheet->count == 0)
        return fail(error, REASON_INPUT_INVALID, "it holds %s; inspect the certificate or request that goes with it",
                    has_key ? "a private key, which is never shown" : "only the name of a curve");
    if (has_key)
        print_message("warning: the file also holds a private key, which is not shown");
    return true;
}

static bool explain_unknown(struct bytes content, struct error *error)
{
    content = bytes_trim(content);
    if (content.size == 0)
        return fail(error, REASON_INPUT_INVALID, "it is empty");
    for (size_t i = 0; i < COUNT_OF(other_formats); i++)
        if (bytes_start_with(content, other_formats[i].start))
            return fail(error, REASON_INPUT_INVALID, "it is %s", other_formats[i].what);
    return fail_in(error, "it is not " READABLE);
}

static bool describe_content(struct sheet *sheet, struct buffer *content, struct error *error)
{
    struct bundle bundle;

    if (object_kind_of_der(buffer_bytes(content)) == OBJECT_UNKNOWN) {
        if (!charset_normalize(content, error))
            return error->reason != REASON_OUT_OF_MEMORY && explain_unknown(buffer_bytes(content), error);
        if (!capture_unwrap(content, error))
            return false;
        if (call_recognize(buffer_bytes(content)) != CALL_UNKNOWN)
            return describe_call(sheet, buffer_bytes(content), error);
    }

    bool ok = bundle_open_bytes(&bundle, buffer_bytes(content), error)
                  ? describe_items(sheet, &bundle, error)
                  : error->reason != REASON_OUT_OF_MEMORY && explain_unknown(buffer_bytes(content), error);
    bundle_close(&bundle);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *path = arguments->operands.items[0];
    struct buffer content = {.secret = true};
    struct sheet sheet = {.is_json = arguments->json};
    bool ok = file_read(path, LIMIT_TN_LIST_SIZE, &content, error) &&
              (describe_content(&sheet, &content, error) || fail_in(error, "%s", file_display_name(path)));

    sheet_free(&sheet);
    buffer_free(&content);
    return ok;
}

const struct command command_inspect = {
    .name = "inspect",
    .topic = TOPIC_AUDITING,
    .summary = "Show what a certificate, CRL, TN list, token or SIP request says",
    .description =
        "It reads certificates and chains, requests, CRLs, public keys, TN lists and claim constraints, as "
        "PEM or DER, and tokens, Identity headers and SIP requests. \"-\" is standard input. A private key is "
        "never shown.\n"
        "Nothing is fetched or judged: \"stirca verify\" and \"stirca lint\" do that. --json prints a line "
        "for each thing in the file, with its \"type\".",
    .example = "stirca inspect bank.pem",
    .operands = "FILE",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = (const struct flag *const[]){NULL},
    .run = run,
};
