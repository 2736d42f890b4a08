#include "ca/cli/audit/sealing.h"

#include <inttypes.h>
#include <string.h>
#include <time.h>

#include "ca/audit/checkpoint.h"
#include "ca/cli/output.h"
#include "policy/json/write.h"
#include "tnlist/base/timestamp.h"

const struct flag flag_audit_key = {"audit-key", "FILE", FLAG_OPTIONAL,
                                    "The audit key or its PKCS#11 URL, when it is kept outside the CA's folder"};

static bool print_result(const struct arguments *arguments, const struct log_head *sealed, int64_t now, const char *out,
                         struct error *error)
{
    struct buffer json = {0};
    char time[TIMESTAMP_TEXT_SIZE];

    if (!arguments->json) {
        print_line("Sealed %" PRId64 " entries at %s", sealed->sequence, timestamp_format(now, time));
        print_field("Last digest", "%s", sealed->sha256);
        if (out != NULL)
            print_field("Export", "%s", out);
        return true;
    }
    json_begin_object(&json, NULL);
    json_write_integer(&json, "entries", sealed->sequence);
    json_write_text(&json, "sha256", sealed->sha256);
    json_write_time(&json, "sealed_at", now);
    json_end_object(&json);
    return print_json(&json, error);
}

bool sealing_run(const struct arguments *arguments, const char *out, struct error *error)
{
    struct authority authority;
    struct passwords passwords;
    struct sealer sealer = {0};
    struct staged_file file = {0};
    struct log_head sealed;

    passwords_init(&passwords, arguments);

    bool ok = authority_from_arguments(arguments, &authority, error) && output_check_for_ca(&authority, out, error) &&
              sealer_open(&authority, argument_value(arguments, &flag_audit_key), &passwords.source, &sealer, error) &&
              (out == NULL || file_begin(&file, out, FILE_PUBLIC, error));
    int64_t now = time(NULL);

    ok = ok && audit_checkpoint(&authority, &sealer, now, out != NULL ? &file : NULL, &sealed, error) &&
         (out == NULL || file_commit(&file, error)) &&
         ((out != NULL && strcmp(out, "-") == 0) || print_result(arguments, &sealed, now, out, error));
    file_end(&file);
    sealer_free(&sealer);
    passwords_free(&passwords);
    authority_close(&authority);
    return ok;
}
