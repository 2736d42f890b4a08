#include "tests/fuzz/objects.h"

#include "ca/cli/inspect/describe.h"
#include "policy/lint/stream.h"
#include "tests/fuzz/harness.h"
#include "tnlist/base/text.h"

static bool note_findings(void *notes, const struct lint_result *result, struct error *unused)
{
    (void)unused;
    buffer_printf(notes, "%s:", object_kind_name(result->kind));
    for (size_t i = 0; i < result->findings->count; i++) {
        const struct lint_finding *finding = &result->findings->items[i];
        require(finding->message[0] != '\0' && text_is_inert(bytes_of(finding->message)));
        buffer_printf(notes, " %s", finding->rule->name);
    }
    return true;
}

static void lint_opened(bool is_open, struct bundle *bundle, enum lint_profile profile, struct buffer *notes)
{
    accepted(is_open && lint_bundle(bundle, profile, profile == LINT_PROFILE_SHAKEN,
                                    &(struct lint_sink){note_findings, notes}, &error));
    bundle_close(bundle);
}

void lint_content(struct bytes content)
{
    enum lint_profile profile = content.size % 2 == 0 ? LINT_PROFILE_STIR : LINT_PROFILE_SHAKEN;
    struct buffer from_memory = {0};
    struct buffer from_file = {0};
    struct bundle bundle;

    lint_opened(bundle_open_bytes(&bundle, content, &error), &bundle, profile, &from_memory);
    lint_opened(bundle_open(&bundle, scratch_file("input", content), &error), &bundle, profile, &from_file);
    require(from_memory.size == 0 || bytes_equal(buffer_bytes(&from_memory), buffer_bytes(&from_file)));
    buffer_free(&from_memory);
    buffer_free(&from_file);
}

void inspect_content(struct bytes content)
{
    static bool (*const describers[])(struct sheet *, struct bytes, struct error *) = {
        [OBJECT_CERTIFICATE] = describe_certificate,
        [OBJECT_REQUEST] = describe_request,
        [OBJECT_CRL] = describe_crl,
        [OBJECT_TN_LIST] = describe_tn_list,
        [OBJECT_CONSTRAINTS] = describe_constraints,
        [OBJECT_PUBLIC_KEY] = describe_public_key,
    };
    struct sheet sheet = {.is_json = content.size % 4 < 2};
    struct bundle bundle;
    struct bundle_item item;
    bool found = accepted(bundle_open_bytes(&bundle, content, &error));

    while (found && accepted(bundle_next(&bundle, &item, &found, &error)) && found)
        if (item.defect == NULL && item.kind < COUNT_OF(describers) && describers[item.kind] != NULL &&
            !accepted(describers[item.kind](&sheet, item.der, &error)))
            break;
    sheet_free(&sheet);
    bundle_close(&bundle);
}
