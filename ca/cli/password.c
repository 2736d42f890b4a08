#include "ca/cli/password.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/text.h"

const struct flag flag_password_file = {"password-file", "FILE", FLAG_OPTIONAL,
                                        "A file whose first line is the password; without it, a terminal is asked"};
const struct flag flag_no_password = {"no-password", NULL, FLAG_OPTIONAL,
                                      "Store any new key unencrypted; using a clear key needs no flag"};
const struct flag flag_pin_file = {"pin-file", "FILE", FLAG_OPTIONAL,
                                   "The PIN of a PKCS#11 token, if it is not in --password-file"};

static bool read_first_line(const char *path, struct buffer *secret, struct error *error)
{
    if (!file_read_text(path, LIMIT_SMALL_FILE_SIZE, secret, error))
        return false;

    size_t length = strcspn(buffer_text(secret), "\r\n");
    if (length < secret->size && secret->data[length] == '\0')
        return fail(error, REASON_KEY_ERROR, "%s: the password has a NUL byte, which would cut it short", path);
    buffer_truncate(secret, length);
    return length > 0 || fail(error, REASON_KEY_ERROR, "%s: the first line is empty, and should be the password", path);
}

static bool read_typed(const char *prompt, struct buffer *secret, struct error *error)
{
    char *typed = getpass(prompt);

    if (typed == NULL || *typed == '\0')
        return fail(error, REASON_KEY_ERROR, "no password was typed");
    buffer_append_text(secret, typed);
    explicit_bzero(typed, strlen(typed));
    return buffer_check(secret, error);
}

static bool read_confirmation(const struct buffer *secret, struct error *error)
{
    struct buffer again = {.secret = true};
    bool ok =
        read_typed("The same again: ", &again, error) && (bytes_equal(buffer_bytes(secret), buffer_bytes(&again)) ||
                                                          fail(error, REASON_KEY_ERROR, "the two passwords differ"));

    buffer_free(&again);
    return ok;
}

bool password_read(const struct arguments *arguments, const struct flag *file_flag, const char *prompt, bool confirm,
                   struct buffer *secret, struct error *error)
{
    const char *path = argument_value(arguments, file_flag);
    bool ok;

    if (path != NULL)
        ok = read_first_line(path, secret, error);
    else if (isatty(STDIN_FILENO))
        ok = read_typed(prompt, secret, error) && (!confirm || read_confirmation(secret, error));
    else
        ok = fail(error, REASON_KEY_ERROR, "a %s is needed and there is no terminal to ask; give --%s FILE%s",
                  file_flag == &flag_pin_file ? "PIN" : "password", file_flag->name,
                  confirm ? ", or --no-password for an unencrypted key" : "");
    if (!ok)
        buffer_free(secret);
    return ok;
}

static bool ask(void *context, enum password_use use, const char *what, struct buffer *answer, struct error *error)
{
    static const char *const questions[] = {
        [PASSWORD_TO_OPEN] = "Password", [PASSWORD_TO_PROTECT] = "New password", [PASSWORD_PIN] = "PIN"};
    struct passwords *passwords = context;
    const struct arguments *arguments = passwords->arguments;
    bool is_own_pin = use == PASSWORD_PIN &&
                      (argument_given(arguments, &flag_pin_file) || !argument_given(arguments, &flag_password_file));
    struct buffer *secret = is_own_pin ? &passwords->pin : &passwords->password;
    char shown[200];
    char prompt[sizeof shown + 32];

    if (use == PASSWORD_TO_PROTECT && argument_given(arguments, &flag_no_password))
        return true;
    if (secret->size == 0 && passwords->is_unattended)
        return fail(error, REASON_KEY_ERROR, "it is locked; start the server with --%s FILE",
                    is_own_pin ? flag_pin_file.name : flag_password_file.name);
    snprintf(prompt, sizeof prompt, "%s for %s: ", questions[use], text_excerpt(bytes_of(what), shown, sizeof shown));
    if (secret->size == 0 && !password_read(arguments, is_own_pin ? &flag_pin_file : &flag_password_file, prompt,
                                            use == PASSWORD_TO_PROTECT, secret, error))
        return false;
    buffer_append(answer, buffer_bytes(secret));
    return buffer_check(answer, error);
}

void passwords_init(struct passwords *passwords, const struct arguments *arguments)
{
    *passwords = (struct passwords){{ask, passwords}, arguments, {.secret = true}, {.secret = true}, false};
}

static bool read_if_given(const struct arguments *arguments, const struct flag *flag, struct buffer *secret,
                          struct error *error)
{
    return secret->size > 0 || !argument_given(arguments, flag) ||
           read_first_line(argument_value(arguments, flag), secret, error);
}

bool passwords_go_unattended(struct passwords *passwords, struct error *error)
{
    passwords->is_unattended = true;
    return read_if_given(passwords->arguments, &flag_password_file, &passwords->password, error) &&
           read_if_given(passwords->arguments, &flag_pin_file, &passwords->pin, error);
}

static bool check_not_replaced(const struct arguments *arguments, const struct flag *secret, const char *out,
                               struct error *error)
{
    return !argument_given(arguments, secret) || !file_is_same(argument_value(arguments, secret), out) ||
           fail(error, REASON_FILE_ERROR, "--out would overwrite %s, the --%s; choose another file", out, secret->name);
}

bool passwords_check_kept(const struct arguments *arguments, struct error *error)
{
    const char *out = NULL;

    for (const struct flag *const *flag = arguments->command->flags; flag != NULL && *flag != NULL; flag++)
        if (strcmp((*flag)->name, "out") == 0)
            out = argument_value(arguments, *flag);
    return out == NULL || (check_not_replaced(arguments, &flag_password_file, out, error) &&
                           check_not_replaced(arguments, &flag_pin_file, out, error));
}

void passwords_free(struct passwords *passwords)
{
    buffer_free(&passwords->password);
    buffer_free(&passwords->pin);
}
