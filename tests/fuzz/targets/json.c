/* JSON, pointers and rich call data. A second part is the content of every link, and a pointer. */
#include <stdlib.h>

#include "policy/json/parse.h"
#include "policy/json/pointer.h"
#include "policy/json/value.h"
#include "policy/json/write.h"
#include "policy/rcd/brand.h"
#include "policy/rcd/claims.h"
#include "policy/rcd/judge.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/targets.h"
#include "tnlist/base/text.h"

static void require_canonical(struct json_object *value)
{
    struct buffer once = {0};
    struct buffer escaped = {0};
    struct buffer twice = {0};
    struct json_object *again = NULL;

    json_write_value(&once, NULL, value);
    json_escape_active(&escaped, buffer_bytes(&once));
    require(text_is_inert(buffer_bytes(&escaped)) && json_parse(buffer_bytes(&escaped), &again, &error));
    json_write_value(&twice, NULL, again);
    require(json_object_equal(value, again) && bytes_equal(buffer_bytes(&once), buffer_bytes(&twice)));
    json_object_put(again);
    buffer_free(&once);
    buffer_free(&escaped);
    buffer_free(&twice);
}

static void follow(struct json_object *value, struct bytes text)
{
    char *pointer = bytes_to_string(text);
    bool found;

    require(pointer != NULL);
    require(!json_pointer_is_valid(pointer) || json_pointer_find(value, pointer, &value, &found, &error));
    free(pointer);
}

static bool get_linked(void *linked, const char *url, struct buffer *body, struct error *failure)
{
    (void)url;
    buffer_append(body, *(const struct bytes *)linked);
    return buffer_check(body, failure);
}

/* What a CA has vetted and pinned, a signer can send, and a verifier displays all of it. */
static void require_verifiable(struct json_object *rcd, const struct brand *brand, const struct rcd_source *source)
{
    struct constraints constraints = {0};
    struct brand sent = {0};
    struct buffer text = {0};
    struct json_object *claims = NULL;
    struct rcd_report report = {0};
    struct strings warnings = {0};

    require(constraints_permit(&constraints, "rcdi", buffer_text(&brand->rcdi), &error));
    require(brand_for_signing(rcd, &constraints, source, RCD_SHA384, &sent, &warnings, &error));
    buffer_printf(&text, "{\"rcd\":%s,\"rcdi\":%s}", buffer_text(&sent.rcd), buffer_text(&sent.rcdi));
    require(json_parse(buffer_bytes(&text), &claims, &error) && rcd_check_claims(claims, true, &error));
    require(rcd_judge(claims, &constraints, source, &report, &warnings, &error) && report.pinned);
    for (size_t i = 0; i < report.count; i++)
        require(rcd_is_displayable(&report, report.elements[i].pointer));
    finish_warnings(&warnings);
    rcd_report_free(&report);
    json_object_put(claims);
    buffer_free(&text);
    brand_free(&sent);
    constraints_free(&constraints);
}

static void read_rich_call_data(struct json_object *value, struct bytes linked)
{
    const struct rcd_source source = {get_linked, &linked};
    struct brand brand = {0};
    struct rcd_report report = {0};
    struct strings warnings = {0};

    if (accepted(brand_vet(value, &source, RCD_SHA256, &brand, &warnings, &error)))
        require_verifiable(value, &brand, &source);
    if (json_object_is_type(value, json_type_object))
        accepted(rcd_check_claims(value, true, &error) && rcd_judge(value, NULL, &source, &report, &warnings, &error));
    finish_warnings(&warnings);
    rcd_report_free(&report);
    brand_free(&brand);
}

bool fuzz_json(struct bytes input)
{
    struct bytes text = exact_copy(take_part(&input));
    struct json_object *value = NULL;
    bool ok = accepted(json_parse(text, &value, &error));

    if (ok) {
        require_canonical(value);
        follow(value, input);
        read_rich_call_data(value, input);
    }
    json_object_put(value);
    exact_free(text);
    return ok;
}
