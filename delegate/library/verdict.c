#include <stdlib.h>
#include <string.h>

#include "delegate/library/verifier.h"
#include "delegate/verify/report.h"
#include "delegate/verify/signalling.h"
#include "policy/json/value.h"
#include "policy/json/write.h"

bool library_verdict_complete(stirca_verdict *verdict, struct error *error)
{
    struct json_object *jcard = verdict_displayable(&verdict->verdict, "/jcd");

    verdict_describe(&verdict->verdict, &verdict->message);
    if (jcard != NULL)
        json_write_value(&verdict->jcard, NULL, jcard);
    return buffer_check(&verdict->message, error) && buffer_check(&verdict->jcard, error) &&
           verdict_reason_headers(&verdict->verdict, &verdict->reason_headers, error) &&
           verdict_call_info(&verdict->verdict, &verdict->call_info, error);
}

bool stirca_verdict_is_valid(const stirca_verdict *verdict)
{
    return verdict != NULL && verdict->verdict.valid;
}

const char *stirca_verdict_reason(const stirca_verdict *verdict)
{
    return verdict != NULL && !verdict->verdict.valid ? reason_name(verdict->verdict.failure.reason) : NULL;
}

int stirca_verdict_sip_code(const stirca_verdict *verdict)
{
    return verdict != NULL ? reason_sip_code(verdict->verdict.failure.reason) : 0;
}

const char *stirca_verdict_message(const stirca_verdict *verdict)
{
    return verdict != NULL ? buffer_text(&verdict->message) : NULL;
}

const char *stirca_verdict_verstat(const stirca_verdict *verdict)
{
    return verdict != NULL ? verdict_verstat(&verdict->verdict) : NULL;
}

const char *stirca_verdict_orig(const stirca_verdict *verdict)
{
    return stirca_verdict_is_valid(verdict) ? verdict->verdict.deciding->claims.orig : NULL;
}

const char *stirca_verdict_claim(const stirca_verdict *verdict, const char *name)
{
    if (!stirca_verdict_is_valid(verdict) || name == NULL)
        return NULL;
    return json_member_text(verdict->verdict.deciding->passport.claims, name);
}

const char *stirca_verdict_display(const stirca_verdict *verdict, const char *key)
{
    if (verdict == NULL || key == NULL)
        return NULL;
    if (strcmp(key, "crn") == 0)
        return verdict_call_reason(&verdict->verdict);
    if (strcmp(key, "jcd") == 0)
        return verdict->jcard.size > 0 ? buffer_text(&verdict->jcard) : NULL;
    for (const char *const *pointer = verdict_display_pointers; *pointer != NULL; pointer++)
        if (strcmp(key, *pointer + 1) == 0)
            return json_text(verdict_displayable(&verdict->verdict, *pointer));
    return NULL;
}

bool stirca_verdict_is_rcd_pinned(const stirca_verdict *verdict)
{
    return verdict != NULL && verdict->verdict.rich != NULL && verdict->verdict.rich->rcd.pinned;
}

const char *stirca_verdict_warning(const stirca_verdict *verdict, size_t index)
{
    return verdict != NULL ? item_at(&verdict->verdict.warnings, index) : NULL;
}

const char *stirca_verdict_reason_header(const stirca_verdict *verdict, size_t index)
{
    return verdict != NULL ? item_at(&verdict->reason_headers, index) : NULL;
}

const char *stirca_verdict_call_info(const stirca_verdict *verdict, size_t index)
{
    return verdict != NULL ? item_at(&verdict->call_info, index) : NULL;
}

static bool write_json(stirca_verdict *verdict, struct error *error)
{
    struct buffer plain = {0};

    json_begin_object(&plain, NULL);

    bool ok = verdict_write_json(&verdict->verdict, &plain, error);
    json_end_object(&plain);
    json_escape_active(&verdict->json, buffer_bytes(&plain));
    ok = ok && buffer_check(&plain, error) && buffer_check(&verdict->json, error);
    if (!ok)
        buffer_free(&verdict->json);
    buffer_free(&plain);
    return ok;
}

const char *stirca_verdict_json(stirca_verdict *verdict, stirca_error **error)
{
    struct error failure;

    if (check_given(verdict, "verdict", &failure) && (verdict->json.size > 0 || write_json(verdict, &failure)))
        return buffer_text(&verdict->json);
    return export_error(&failure, error);
}

void stirca_verdict_free(stirca_verdict *verdict)
{
    if (verdict == NULL)
        return;
    buffer_free(&verdict->json);
    strings_free(&verdict->call_info);
    strings_free(&verdict->reason_headers);
    buffer_free(&verdict->jcard);
    buffer_free(&verdict->message);
    verdict_free(&verdict->verdict);
    buffer_free(&verdict->text);
    shared_verifier_release(verdict->verifier);
    free(verdict);
}
