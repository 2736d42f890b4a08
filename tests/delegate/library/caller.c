/*
 * usage: caller verify|sign:TYPE|der|certificate [NAME VALUE]...
 * Passes its arguments to libstirca, and prints every answer that it can give as JSON. A NAME that begins with '.' is
 * a setter of the call, or .contains for a TN list; any other is an option. The text or list is standard input.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "delegate/library/stirca.h"
#include "policy/json/write.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"

static struct buffer out;

#define WRITE_LIST(key, item, object)                                                                                  \
    do {                                                                                                               \
        json_begin_array(&out, key);                                                                                   \
        for (size_t at = 0; item(object, at) != NULL; at++)                                                            \
            json_write_text(&out, NULL, item(object, at));                                                             \
        json_end_array(&out);                                                                                          \
    } while (0)

static void describe_call(stirca_call *call, const char *name, const char *value)
{
    size_t size = strlen(value);

    if (strcmp(name, "orig") == 0)
        stirca_call_set_orig(call, value, size);
    else if (strcmp(name, "dest") == 0)
        stirca_call_add_dest(call, value, size);
    else if (strcmp(name, "div") == 0)
        stirca_call_set_div(call, value, size);
    else if (strcmp(name, "time") == 0)
        stirca_call_set_time(call, strtoll(value, NULL, 10));
    else if (strcmp(name, "chain") == 0)
        stirca_call_set_chain(call, value, size);
    else if (strcmp(name, "rcd") == 0)
        stirca_call_set_rcd(call, value, size);
    else if (name[0] == ':')
        stirca_call_add_json_claim(call, name + 1, value, size);
    else
        stirca_call_add_claim(call, name, value, size);
}

static void write_verdict(stirca_verdict *verdict)
{
    static const char *const keys[] = {"nam", "apn", "icn", "jcd", "jcl", "crn", "other"};

    json_write_boolean(&out, "valid", stirca_verdict_is_valid(verdict));
    json_write_text(&out, "reason", stirca_verdict_reason(verdict));
    json_write_integer(&out, "sip_code", stirca_verdict_sip_code(verdict));
    json_write_text(&out, "message", stirca_verdict_message(verdict));
    json_write_text(&out, "verstat", stirca_verdict_verstat(verdict));
    json_write_text(&out, "orig", stirca_verdict_orig(verdict));
    json_write_text(&out, "attest", stirca_verdict_claim(verdict, "attest"));
    json_write_boolean(&out, "rcd_pinned", stirca_verdict_is_rcd_pinned(verdict));
    json_begin_object(&out, "display");
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (stirca_verdict_display(verdict, keys[i]) != NULL)
            json_write_text(&out, keys[i], stirca_verdict_display(verdict, keys[i]));
    json_end_object(&out);
    WRITE_LIST("warnings", stirca_verdict_warning, verdict);
    WRITE_LIST("reason_headers", stirca_verdict_reason_header, verdict);
    WRITE_LIST("call_info", stirca_verdict_call_info, verdict);
    json_write_text(&out, "json", stirca_verdict_json(verdict, NULL));
}

static void verify(const stirca_options *options, const stirca_call *call, stirca_error **error)
{
    stirca_verifier *verifier = stirca_verifier_new(options, error);
    stirca_verdict *verdict = stirca_verify(verifier, call, error);

    stirca_verifier_free(verifier);
    write_verdict(verdict);
    stirca_verdict_free(verdict);
}

static void sign(const stirca_options *options, const stirca_call *call, const char *type, stirca_error **error)
{
    stirca_signer *signer = stirca_signer_new(options, error);
    stirca_identity *identity = stirca_sign(signer, call, type, error);
    size_t size;
    const char *request = stirca_identity_request(identity, &size);

    stirca_signer_free(signer);
    json_write_text(&out, "identity", stirca_identity_value(identity));
    json_write_hex(&out, "request", (struct bytes){(const uint8_t *)request, size});
    WRITE_LIST("warnings", stirca_identity_warning, identity);
    stirca_identity_free(identity);
}

static void write_list(stirca_tn_list *list, char **pairs)
{
    char first[STIRCA_TN_SIZE];
    char last[STIRCA_TN_SIZE];

    WRITE_LIST("spcs", stirca_tn_list_spc, list);
    WRITE_LIST("urls", stirca_tn_list_url, list);
    json_begin_object(&out, "ranges");
    for (size_t i = 0; stirca_tn_list_range(list, i, first, last); i++)
        json_write_text(&out, first, last);
    json_end_object(&out);
    json_begin_object(&out, "contains");
    for (; pairs[0] != NULL; pairs += 2)
        json_write_boolean(&out, pairs[1], stirca_tn_list_contains(list, pairs[1], strlen(pairs[1])));
    json_end_object(&out);
    stirca_tn_list_free(list);
}

int main(int count, char **words)
{
    struct buffer input = {0};
    struct error unread;

    if (count < 2 || count % 2 != 0 || !file_read("-", GIB, &input, &unread))
        return 2;

    stirca_options *options = stirca_options_new();
    stirca_call *call = stirca_call_new();
    stirca_error *error = NULL;
    stirca_call_set_text(call, (const char *)input.data, input.size);
    for (char **pair = words + 2; pair[0] != NULL; pair += 2)
        if (pair[0][0] == '.')
            describe_call(call, pair[0] + 1, pair[1]);
        else
            stirca_options_set(options, pair[0], pair[1]);
    json_begin_object(&out, NULL);
    if (strcmp(words[1], "verify") == 0)
        verify(options, call, &error);
    else if (bytes_start_with(bytes_of(words[1]), "sign:"))
        sign(options, call, words[1] + strlen("sign:"), &error);
    else if (strcmp(words[1], "der") == 0)
        write_list(stirca_tn_list_from_der(input.data, input.size, &error), words + 2);
    else
        write_list(stirca_tn_list_from_certificate(input.data, input.size, &error), words + 2);
    json_write_text(&out, "error", stirca_error_reason(error));
    json_write_text(&out, "error_message", stirca_error_message(error));
    json_write_text(&out, "version", stirca_version());
    json_end_object(&out);
    puts(buffer_text(&out));
    stirca_error_free(error);
    stirca_call_free(call);
    stirca_options_free(options);
    buffer_free(&input);
    return 0;
}
