#include <time.h>

#include "ca/cli/flags/ca.h"
#include "ca/cli/output.h"
#include "ca/hierarchy/tls.h"
#include "policy/json/write.h"
#include "tnlist/base/timestamp.h"

static bool report(const char *path, int64_t not_after, bool as_json, struct error *error)
{
    struct buffer json = {0};
    char time[TIMESTAMP_TEXT_SIZE];

    if (!as_json) {
        print_line("Wrote %s, valid until %s. Send the server SIGHUP, and give clients the new file.", path,
                   timestamp_format(not_after, time));
        return true;
    }
    json_begin_object(&json, NULL);
    json_write_text(&json, "tls_certificate", path);
    json_write_text(&json, "file", path);
    json_write_time(&json, "not_after", not_after);
    json_end_object(&json);
    return print_json(&json, error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct authority authority;
    char path[PATH_MAX];
    int64_t not_after;
    bool ok = authority_from_arguments(arguments, &authority, error) &&
              path_join(authority.folder, TLS_CERTIFICATE_FILE, path, error) &&
              tls_self_sign(&authority, time(NULL), &not_after, error) &&
              report(path, not_after, arguments->json, error);

    authority_close(&authority);
    return ok;
}

const struct command command_tls_renew = {
    .name = "tls renew",
    .topic = TOPIC_OPERATING,
    .summary = "Make the server's self-signed TLS certificate again",
    .description =
        "For when tls.pem nears its end, or the host of the URL in stirca.conf has changed. A server that the "
        "public reaches wants a certificate from a web CA instead: see --tls-cert of serve.",
    .example = "stirca tls renew --dir ca",
    .flags = FLAGS(&flag_dir),
    .run = run,
};
