#include <ctype.h>
#include <string.h>
#include <time.h>

#include "ca/cli/acme/session.h"
#include "ca/cli/output.h"
#include "ca/cli/sheet.h"
#include "delegate/acme/obtain.h"
#include "policy/json/parse.h"
#include "policy/json/value.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/pem.h"

static const struct flag flag_token = {"token", "FILE", FLAG_REQUIRED,
                                       "The authority token, which says what is ordered"};
static const struct flag flag_key = {"key", "FILE", FLAG_REQUIRED,
                                     "The certificate's key, or a PKCS#11 URL; made if absent"};
static const struct flag flag_out = {"out", "FILE", FLAG_REQUIRED, "The chain: read to see if it is due, and replaced"};
static const struct flag flag_x5u_out = {"x5u-out", "FILE", FLAG_OPTIONAL,
                                         "Where to keep the chain's URL (default: NAME.x5u, if --out is NAME.pem)"};
static const struct flag flag_lifetime = {"lifetime", "TIME", FLAG_OPTIONAL,
                                          "Ask for less than the CA's usual lifetime"};
static const struct flag flag_renew_before = {"renew-before", "TIME", FLAG_OPTIONAL,
                                              "Renew this long before the end (default: a third of the lifetime)"};
static const struct flag flag_force = {"force", NULL, FLAG_OPTIONAL, "Order even if the certificate is not due"};

struct ordering {
    const struct arguments *arguments;
    int64_t now;
    int64_t margin;
    struct session session;
    struct buffer token_text;
    struct authority_token token;
    struct private_key key;
    struct acme_wish wish;
    struct chain chain;
    struct buffer x5u;
    struct buffer x5u_path; /* empty if the URL is kept nowhere */
};

/* Bare, even if a mail wrapped it, or as {"token": ...}, which is how a token authority answers (RFC 9448 5.5). */
static bool read_token(const char *path, struct buffer *token, struct error *error)
{
    struct buffer content = {0};
    struct json_object *answer = NULL;
    bool ok = file_read_text(path, LIMIT_SMALL_FILE_SIZE, &content, error);
    struct bytes text = bytes_trim(buffer_bytes(&content));

    if (ok && bytes_start_with(text, "{")) {
        ok = json_parse(text, &answer, error) || fail_in(error, "%s", file_display_name(path));
        text = json_bytes(json_member(answer, "token", json_type_string));
    }
    for (size_t i = 0; i < text.size; i++)
        if (!isspace(text.data[i]))
            buffer_append_byte(token, text.data[i]);
    json_object_put(answer);
    buffer_free(&content);
    return ok && buffer_check(token, error);
}

/* NAME.x5u is where the credentials folder of `stirca api` has it. */
static bool choose_x5u_path(const struct arguments *arguments, struct buffer *path, struct error *error)
{
    const char *out = argument_value(arguments, &flag_out);
    const char *suffix = strrchr(out, '.');

    if (argument_given(arguments, &flag_x5u_out))
        buffer_append_text(path, argument_value(arguments, &flag_x5u_out));
    else if (suffix != NULL && strcmp(suffix, ".pem") == 0)
        buffer_printf(path, "%.*s.x5u", (int)(suffix - out), out);
    return buffer_check(path, error);
}

static bool check_outputs(const char *out, const char *x5u_out, const char *token, struct error *error)
{
    if (strcmp(out, "-") == 0 || strcmp(x5u_out, "-") == 0 || strcmp(x5u_out, out) == 0 || file_is_same(x5u_out, out) ||
        file_is_same(out, token) || file_is_same(x5u_out, token))
        return fail(error, REASON_USAGE, "--out and --x5u-out each need a file of their own");
    return file_check_writable(out, error) && (*x5u_out == '\0' || file_check_writable(x5u_out, error));
}

static bool read_wish(struct ordering *ordering, struct error *error)
{
    const struct arguments *arguments = ordering->arguments;
    const struct password_source *passwords = &ordering->session.passwords.source;
    const char *path = argument_value(arguments, &flag_token);
    int64_t lifetime = 0;
    bool created;
    bool ok = (argument_given(arguments, &flag_directory) ||
               fail(error, REASON_USAGE, "acme order needs the CA's directory: give --directory URL")) &&
              argument_duration(arguments, &flag_lifetime, &lifetime, error) &&
              argument_duration(arguments, &flag_renew_before, &ordering->margin, error) &&
              choose_x5u_path(arguments, &ordering->x5u_path, error) &&
              check_outputs(argument_value(arguments, &flag_out), buffer_text(&ordering->x5u_path), path, error) &&
              read_token(path, &ordering->token_text, error) &&
              (token_parse(buffer_bytes(&ordering->token_text), &ordering->token, error) ||
               fail_as(error, REASON_INPUT_INVALID, "%s is no authority token", file_display_name(path))) &&
              key_load(argument_value(arguments, &flag_account_key), passwords, &ordering->session.key, error) &&
              key_load_or_create(argument_value(arguments, &flag_key), (struct key_choice){KEY_P256, 0}, passwords,
                                 &ordering->key, &created, error);

    ordering->wish = (struct acme_wish){buffer_bytes(&ordering->token_text), &ordering->token, &ordering->key,
                                        lifetime > 0 ? ordering->now + lifetime : 0};
    return ok && (!key_matches(&ordering->key, &ordering->session.key.public_key) ||
                  fail(error, REASON_KEY_UNFIT,
                       "--key is the account's key, which no certificate may have (RFC 8555 section 11.1)"));
}

/* A file that is something else than a chain is not overwritten by a timer. */
static bool judge_current(struct ordering *ordering, bool *is_due, struct error *error)
{
    const char *out = argument_value(ordering->arguments, &flag_out);

    *is_due = argument_given(ordering->arguments, &flag_force) || !file_exists(out);
    if (*is_due)
        return true;
    if (!chain_load(out, &ordering->chain, error))
        return fail_in(error, "--out is replaced only with --force");
    *is_due = !acme_wish_is_met(&ordering->wish, &ordering->chain.items[0]) ||
              ordering->now >= acme_renewal_time(&ordering->chain.items[0], ordering->margin);
    return true;
}

/* The URL goes first: if the chain is then not written, it stays due, and the next run mends both. */
static bool write_outputs(const struct ordering *ordering, struct error *error)
{
    /* Without a URL from the CA, NAME.x5u is the holder's own to write. */
    bool keeps_x5u =
        ordering->x5u.size > 0 ? ordering->x5u_path.size > 0 : argument_given(ordering->arguments, &flag_x5u_out);
    struct buffer line = {0};
    struct buffer pem = {0};

    if (ordering->x5u.size > 0)
        buffer_printf(&line, "%s\n", buffer_text(&ordering->x5u));
    else
        print_message("warning: the CA gave no x5u, so publish the chain yourself (RFC 9448 section 7)");
    for (size_t i = 0; i < ordering->chain.count; i++)
        pem_write(&pem, "CERTIFICATE", ordering->chain.items[i].der);

    bool ok = buffer_check(&line, error) && buffer_check(&pem, error) &&
              (!keeps_x5u || file_write(buffer_text(&ordering->x5u_path), buffer_bytes(&line), FILE_PUBLIC, error)) &&
              file_write(argument_value(ordering->arguments, &flag_out), buffer_bytes(&pem), FILE_PUBLIC, error);
    buffer_free(&pem);
    buffer_free(&line);
    return ok;
}

static bool obtain(struct ordering *ordering, struct error *error)
{
    chain_free(&ordering->chain);
    return session_connect(&ordering->session, error) &&
           acme_obtain(&ordering->session.client, &ordering->wish, &ordering->chain, &ordering->x5u, error) &&
           write_outputs(ordering, error);
}

static bool report(const struct ordering *ordering, bool is_new, struct error *error)
{
    const struct certificate *certificate = &ordering->chain.items[0];
    int64_t renewal = acme_renewal_time(certificate, ordering->margin);
    struct sheet sheet = {.is_json = ordering->arguments->json};
    char serial[SERIAL_TEXT_SIZE];

    if (ordering->token.claims.expires <= renewal)
        print_message("warning: the token ends before the next renewal is due; get a new one by then");
    sheet_begin(&sheet, "certificate", is_new ? "Obtained a new certificate." : "The certificate is not due.");
    if (sheet.is_json)
        sheet_flag(&sheet, "obtained", "Obtained", is_new);
    sheet_text(&sheet, "serial", "Serial", serial_format(certificate->serial, serial));
    sheet_text(&sheet, "x5u", "x5u", buffer_text(&ordering->x5u));
    sheet_time(&sheet, "not_after", "Not after", certificate->not_after);
    sheet_time(&sheet, "renew_at", "Renew at", renewal);

    bool ok = sheet_end(&sheet, error);
    sheet_free(&sheet);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct ordering ordering = {.arguments = arguments, .now = time(NULL)};
    bool is_due = false;

    passwords_init(&ordering.session.passwords, arguments);

    bool ok = read_wish(&ordering, error) && judge_current(&ordering, &is_due, error) &&
              (!is_due || obtain(&ordering, error)) && report(&ordering, is_due, error);
    buffer_free(&ordering.x5u_path);
    buffer_free(&ordering.x5u);
    chain_free(&ordering.chain);
    key_free(&ordering.key);
    token_free(&ordering.token);
    buffer_free(&ordering.token_text);
    session_free(&ordering.session);
    return ok;
}

const struct command command_acme_order = {
    .name = "acme order",
    .topic = TOPIC_ISSUING,
    .summary = "Obtain a certificate by ACME, or renew it when due",
    .description = "Run it from a timer. It orders when --out is absent, is near its end, or differs from the key or "
                   "from what the token grants; otherwise it contacts nobody. After a failure the old chain is "
                   "untouched. Exit status 1 means that the CA refused, and 2 that it could not be asked.",
    .example = "stirca acme order --directory https://ca.example.com/acme/carrier/directory --account-key account.key "
               "--token bank.token --key bank.key --out bank.pem",
    .flags = FLAGS(&flag_token, &flag_key, &flag_out, &flag_x5u_out, &flag_lifetime, &flag_renew_before, &flag_force,
                   SESSION_FLAGS),
    .run = run,
};
