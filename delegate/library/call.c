#include "delegate/library/call.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "tnlist/base/array.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/text.h"
#include "tnlist/base/timestamp.h"

static bool is_usable(const stirca_call *call)
{
    return call != NULL && call->failure == NULL;
}

static struct bytes view(const void *data, size_t size)
{
    return (struct bytes){data, size};
}

static bool keep(struct buffer *kept, struct bytes given, struct error *error)
{
    buffer_truncate(kept, 0);
    buffer_append(kept, given);
    return buffer_check(kept, error);
}

/* What is empty must not pass for what was never set. */
static bool check_filled(struct bytes given, size_t limit, const char *what, struct error *error)
{
    return check_within(given, limit, what, error) &&
           (given.size > 0 || fail(error, REASON_INPUT_INVALID, "the %s is empty", what));
}

static bool check_without_nul(struct bytes text, const char *what, struct error *error)
{
    return text.size == 0 || memchr(text.data, '\0', text.size) == NULL ||
           fail(error, REASON_INPUT_INVALID, "the %s has a NUL byte; its size must not count one", what);
}

static bool add_party(struct strings *parties, struct bytes party, const char *what, struct error *error)
{
    return check_filled(party, LIMIT_URL_SIZE, what, error) && check_without_nul(party, what, error) &&
           strings_add(parties, party, error);
}

static bool set_party(struct strings *parties, struct bytes party, const char *what, struct error *error)
{
    strings_free(parties);
    return add_party(parties, party, what, error);
}

static bool set_filled(struct buffer *kept, struct bytes given, size_t limit, const char *what, struct error *error)
{
    return check_filled(given, limit, what, error) && keep(kept, given, error);
}

/* Text that is too long earns a verdict, for which one byte past the limit is enough. */
static bool set_text(stirca_call *call, struct bytes text, struct error *error)
{
    return check_within(text, SIZE_MAX, "call's text", error) &&
           keep(&call->text, bytes_take(text, LIMIT_SIP_MESSAGE_SIZE + 1), error);
}

static bool set_time(stirca_call *call, int64_t time, struct error *error)
{
    call->has_time = true;
    call->time = time;
    return (time >= 0 && time <= TIMESTAMP_LAST) ||
           fail(error, REASON_USAGE, "the call's time is not in seconds from 1970 to the year 9999");
}

static bool add_claim(stirca_call *call, const char *name, struct bytes value, bool is_json, struct error *error)
{
    if (!check_given(name, "claim's name", error) || !check_within(value, LIMIT_TOKEN_SIZE, "claim", error) ||
        !check_without_nul(value, "claim", error))
        return false;
    if (*name == '\0' || !text_is_utf8(bytes_of(name)))
        return fail(error, REASON_USAGE, "a claim's name is UTF-8, and not empty");

    struct call_claim *claims = array_grow(call->claims, call->claim_count, sizeof *claims);
    if (claims == NULL)
        return fail_memory(error);
    call->claims = claims;

    struct call_claim *claim = &claims[call->claim_count++];
    *claim = (struct call_claim){.name = strdup(name), .is_json = is_json};
    return (claim->name != NULL || fail_memory(error)) && keep(&claim->value, value, error);
}

stirca_call *stirca_call_new(void)
{
    return calloc(1, sizeof(stirca_call));
}

/* Each setter fails into the call itself, so none has a result to check. */

void stirca_call_set_text(stirca_call *call, const char *text, size_t size)
{
    struct error error;

    if (is_usable(call) && !set_text(call, view(text, size), &error))
        export_error(&error, &call->failure);
}

void stirca_call_set_orig(stirca_call *call, const char *party, size_t size)
{
    struct error error;

    if (is_usable(call) && !set_party(&call->orig, view(party, size), "caller", &error))
        export_error(&error, &call->failure);
}

void stirca_call_add_dest(stirca_call *call, const char *party, size_t size)
{
    struct error error;

    if (is_usable(call) && !add_party(&call->dest, view(party, size), "destination", &error))
        export_error(&error, &call->failure);
}

void stirca_call_set_div(stirca_call *call, const char *party, size_t size)
{
    struct error error;

    if (is_usable(call) && !set_party(&call->div, view(party, size), "earlier destination", &error))
        export_error(&error, &call->failure);
}

void stirca_call_set_time(stirca_call *call, int64_t time)
{
    struct error error;

    if (is_usable(call) && !set_time(call, time, &error))
        export_error(&error, &call->failure);
}

void stirca_call_set_chain(stirca_call *call, const void *chain, size_t size)
{
    struct error error;

    if (is_usable(call) && !set_filled(&call->chain, view(chain, size), LIMIT_CHAIN_SIZE, "chain", &error))
        export_error(&error, &call->failure);
}

void stirca_call_set_rcd(stirca_call *call, const char *json, size_t size)
{
    struct error error;

    if (is_usable(call) && !set_filled(&call->rcd, view(json, size), LIMIT_SMALL_FILE_SIZE, "rich call data", &error))
        export_error(&error, &call->failure);
}

void stirca_call_add_claim(stirca_call *call, const char *name, const char *text, size_t size)
{
    struct error error;

    if (is_usable(call) && !add_claim(call, name, view(text, size), false, &error))
        export_error(&error, &call->failure);
}

void stirca_call_add_json_claim(stirca_call *call, const char *name, const char *json, size_t size)
{
    struct error error;

    if (is_usable(call) && !add_claim(call, name, view(json, size), true, &error))
        export_error(&error, &call->failure);
}

void stirca_call_free(stirca_call *call)
{
    if (call == NULL)
        return;
    for (size_t i = 0; i < call->claim_count; i++) {
        free(call->claims[i].name);
        buffer_free(&call->claims[i].value);
    }
    free(call->claims);
    buffer_free(&call->rcd);
    buffer_free(&call->chain);
    strings_free(&call->div);
    strings_free(&call->dest);
    strings_free(&call->orig);
    buffer_free(&call->text);
    stirca_error_free(call->failure);
    free(call);
}

bool library_call_check(const stirca_call *call, struct error *error)
{
    return check_given(call, "call", error) && check_settled(call->failure, error);
}

int64_t library_call_time(const stirca_call *call)
{
    return call->has_time ? call->time : time(NULL);
}
