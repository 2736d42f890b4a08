#include "ca/cli/flags/call.h"

#include "delegate/sip/capture.h"
#include "delegate/verify/setup.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"

const struct flag flag_prefer_from = {"prefer-from", NULL, FLAG_OPTIONAL,
                                      "The caller is From, even where there is a P-Asserted-Identity"};

bool dialling_from_arguments(const struct arguments *arguments, struct dialling *dialling, struct error *error)
{
    struct import_options options = {0};
    bool ok = import_options_from_arguments(arguments, &options, error);

    *dialling = options.dialling;
    return ok;
}

bool parties_from_argument(const struct arguments *arguments, const struct flag *flag, struct strings *parties,
                           struct error *error)
{
    struct dialling dialling;

    return dialling_from_arguments(arguments, &dialling, error) &&
           (setup_parties(argument_values(arguments, flag), &dialling, parties, error) ||
            fail_as(error, REASON_USAGE, "--%s", flag->name));
}

const char *first_party(const struct strings *parties)
{
    return parties->count > 0 ? parties->items[0] : NULL;
}

/* UTF-16 takes twice the bytes; call_read applies the limit to the text. */
bool call_file_read(const char *path, struct buffer *text, struct error *error)
{
    return file_read_text(path, 2 * LIMIT_SIP_MESSAGE_SIZE, text, error) && capture_unwrap(text, error);
}
