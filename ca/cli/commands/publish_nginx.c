#include <unistd.h>

#include "ca/cli/daemon.h"
#include "ca/cli/flags/ca.h"
#include "ca/cli/output.h"
#include "ca/publish/nginx.h"
#include "policy/json/write.h"

static const struct flag flag_root = {"root", "FOLDER", FLAG_REQUIRED, "The folder that `stirca publish` writes"};
static const struct flag flag_listen = {"listen", "ADDRESS:PORT", FLAG_REPEATS,
                                        "Where nginx listens; by default on the URL's port"};
static const struct flag flag_tls_cert = {"tls-cert", "FILE", FLAG_OPTIONAL,
                                          "Your own TLS certificate chain, in place of tls.pem"};
static const struct flag flag_serve = {"serve", "ADDRESS:PORT", FLAG_OPTIONAL,
                                       "Pass OCSP, ACME and files that are not there yet to `stirca serve` here"};
static const struct flag flag_serve_ca = {"serve-ca", "FILE", FLAG_OPTIONAL,
                                          "The CAs by which nginx checks that server; needed beyond loopback"};
static const struct flag flag_nginx_out = {"out", "FILE", FLAG_OPTIONAL,
                                           "Write the configuration here, in place of standard output"};

struct paths {
    char root[PATH_MAX];
    char tls_certificate[PATH_MAX];
    char tls_key[PATH_MAX];
    char serve_ca[PATH_MAX];
};

/* Links are not resolved: a renewed web certificate is usually a link that has moved. */
static bool make_absolute(const char *path, char out[PATH_MAX], struct error *error)
{
    char here[PATH_MAX] = "";

    return (path[0] == '/' || getcwd(here, sizeof here) != NULL ||
            fail(error, REASON_FILE_ERROR, "cannot tell where %s is; give its whole path", path)) &&
           path_join(here, path + (path[0] == '/'), out, error);
}

static bool locate_tls_file(const struct authority *authority, const char *given, const char *configured,
                            char out[PATH_MAX], struct error *error)
{
    char path[PATH_MAX];

    if (given != NULL)
        return make_absolute(given, out, error);
    if (bytes_start_with(bytes_of(configured), "pkcs11:"))
        return fail(error, REASON_USAGE, "the TLS key is in a token; give nginx a file with --tls-cert and --tls-key");
    return folder_locate(authority->folder, configured, path, error) && make_absolute(path, out, error);
}

static bool write_configuration(const struct arguments *arguments, const struct authority *authority,
                                struct buffer *text, struct error *error)
{
    const struct configuration *configuration = &authority->configuration;
    const char *chain = argument_value(arguments, &flag_tls_cert);
    const char *key = argument_given(arguments, &flag_tls_key) ? argument_value(arguments, &flag_tls_key) : chain;
    const char *serve_ca = argument_value(arguments, &flag_serve_ca);
    struct paths paths;
    const struct nginx_options options = {.root = paths.root,
                                          .tls_certificate = paths.tls_certificate,
                                          .tls_key = paths.tls_key,
                                          .listen = argument_values(arguments, &flag_listen),
                                          .serve = argument_value(arguments, &flag_serve),
                                          .serve_ca = serve_ca != NULL ? paths.serve_ca : NULL};

    return make_absolute(argument_value(arguments, &flag_root), paths.root, error) &&
           locate_tls_file(authority, chain, configuration->tls_certificate, paths.tls_certificate, error) &&
           locate_tls_file(authority, key, configuration->tls_key, paths.tls_key, error) &&
           (serve_ca == NULL || make_absolute(serve_ca, paths.serve_ca, error)) &&
           nginx_write(configuration, &options, text, error);
}

static bool report(const struct arguments *arguments, const char *path, struct bytes text, struct error *error)
{
    struct buffer json = {0};

    if (!arguments->json) {
        if (path != NULL && !bytes_is(bytes_of(path), "-"))
            print_line("Wrote %s. Include it in nginx's http block, and reload nginx.", path);
        return path != NULL || file_write("-", text, FILE_PUBLIC, error);
    }
    json_begin_object(&json, NULL);
    json_write_bytes(&json, "configuration", text);
    json_end_object(&json);
    return print_json(&json, error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *path = argument_value(arguments, &flag_nginx_out);
    struct authority authority;
    struct buffer text = {0};
    bool ok = authority_from_arguments(arguments, &authority, error) &&
              arguments_check_out(arguments, &flag_nginx_out, error) && output_check_for_ca(&authority, path, error) &&
              write_configuration(arguments, &authority, &text, error) &&
              (path == NULL || file_write(path, buffer_bytes(&text), FILE_PUBLIC, error)) &&
              report(arguments, path, buffer_bytes(&text), error);

    buffer_free(&text);
    authority_close(&authority);
    return ok;
}

const struct command command_publish_nginx = {
    .name = "publish nginx",
    .topic = TOPIC_OPERATING,
    .summary = "Write an nginx configuration for the published files",
    .description = "It is a server block that sends the content types and cache headers of `stirca serve`, under the "
                   "CA's URL, and nothing else from the folder. Write it again when stirca.conf changes.",
    .example = "stirca publish nginx --dir ca --root /var/www/stirca --out /etc/nginx/conf.d/stirca.conf",
    .flags = FLAGS(&flag_dir, &flag_root, &flag_listen, &flag_tls_cert, &flag_tls_key, &flag_serve, &flag_serve_ca,
                   &flag_nginx_out),
    .run = run,
};
