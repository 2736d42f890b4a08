#include "ca/cli/flags/ca.h"

#include "ca/hierarchy/enrol.h"
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

const struct flag flag_dir = {"dir", "FOLDER", FLAG_OPTIONAL, "The CA's folder (or set STIRCA_DIR)"};
const struct flag flag_issuer = {"issuer", "NAME", FLAG_OPTIONAL, "The issuer (default: main)"};
const struct flag flag_issuer_key = {"issuer-key", "FILE", FLAG_OPTIONAL,
                                     "The issuer's key or its PKCS#11 URL, when it is kept outside the CA's folder"};

bool folder_from_arguments(const struct arguments *arguments, const char **folder, struct error *error)
{
    *folder = argument_given(arguments, &flag_dir) ? argument_value(arguments, &flag_dir) : getenv("STIRCA_DIR");
    return (*folder != NULL && **folder != '\0') ||
           fail(error, REASON_USAGE, "%s needs the CA's folder: give --dir FOLDER, or set STIRCA_DIR",
                arguments->command->name);
}

bool authority_from_arguments(const struct arguments *arguments, struct authority *authority, struct error *error)
{
    const char *folder;

    *authority = (struct authority){0};
    return folder_from_arguments(arguments, &folder, error) && authority_open(folder, authority, error);
}

const char *issuer_name_from_argument(const struct arguments *arguments, const struct flag *flag)
{
    return argument_given(arguments, flag) ? argument_value(arguments, flag) : MAIN_ISSUER;
}

bool issuer_unlock_from_arguments(const struct passwords *passwords, const struct authority *authority,
                                  struct issuer *issuer, struct error *error)
{
    return issuer_unlock(authority, issuer, argument_value(passwords->arguments, &flag_issuer_key), &passwords->source,
                         error);
}

static bool read_serial(const char *text, char serial[SERIAL_TEXT_SIZE])
{
    size_t length = 0;

    text += strncasecmp(text, "serial=", strlen("serial=")) == 0 ? strlen("serial=") : 0;
    text += strncasecmp(text, "0x", strlen("0x")) == 0 ? strlen("0x") : 0;
    for (; *text != '\0'; text++) {
        if (*text == ':' || isspace((unsigned char)*text) || (*text == '0' && length == 0))
            continue;
        if (!isxdigit((unsigned char)*text) || length + 1 == SERIAL_TEXT_SIZE)
            return false;
        serial[length++] = (char)tolower((unsigned char)*text);
    }
    serial[length] = '\0';
    return length > 0;
}

/* Another CA's certificate may have the serial of one of ours. */
static bool find_by_file(struct authority *authority, const char *path, struct record *record, struct error *error)
{
    struct chain chain = {0};
    char serial[SERIAL_TEXT_SIZE];
    bool ok = chain_load(path, &chain, error) &&
              (records_find(authority->store, serial_format(chain.items[0].serial, serial), record, error) ||
               fail_in(error, "%s", path)) &&
              (bytes_equal(buffer_bytes(&record->der), chain.items[0].der) ||
               fail(error, REASON_NOT_FOUND,
                    "%s has the serial of a certificate of this CA, but is not that certificate", path));

    chain_free(&chain);
    return ok;
}

bool record_from_operand(struct authority *authority, const char *operand, struct record *record, struct error *error)
{
    char serial[SERIAL_TEXT_SIZE];

    if (read_serial(operand, serial) && (strlen(serial) > 16 || !file_exists(operand)))
        return records_find(authority->store, serial, record, error);
    if (file_exists(operand) || strcmp(operand, "-") == 0)
        return find_by_file(authority, operand, record, error);
    return fail(error, REASON_NOT_FOUND, "\"%s\" is neither a serial in hexadecimal nor a file", operand);
}

bool output_check_for_ca(const struct authority *authority, const char *path, struct error *error)
{
    static const char *const own_files[] = {CONFIGURATION_FILE,    ROOT_FILE,         AUDIT_FILE,
                                            TLS_CERTIFICATE_FILE,  STORE_FILE "-wal", STORE_FILE "-shm",
                                            DATABASE_PASSWORD_FILE};
    char own_path[PATH_MAX];

    if (path == NULL)
        return true;
    for (size_t i = 0; i < COUNT_OF(own_files); i++) {
        if (!path_join(authority->folder, own_files[i], own_path, error))
            return false;
        if (file_is_same(path, own_path))
            return fail(error, REASON_FILE_ERROR, "%s is the CA's own %s; choose another file", path, own_files[i]);
    }
    return file_check_writable(path, error);
}
