#include "tnlist/import/source.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tnlist/base/charset.h"
#include "tnlist/base/der.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/pem.h"
#include "tnlist/base/text.h"

#define PIECE_SIZE (128 * KIB)

static bool check_size(const struct source *source, size_t limit, struct error *error)
{
    char text[SIZE_TEXT_SIZE];

    return (source->size <= limit && source->position <= limit) ||
           fail(error, REASON_INPUT_INVALID, "%s is larger than the limit of %s", source->name,
                size_format(limit, text));
}

bool source_read_more(struct source *source, struct error *error)
{
    uint8_t *room = buffer_extend(&source->pending, PIECE_SIZE);
    size_t filled = 0;

    if (room == NULL)
        return fail_memory(error);
    while (filled < PIECE_SIZE && !source->has_ended) {
        ssize_t got = read(source->descriptor, room + filled, PIECE_SIZE - filled);
        if (got < 0 && errno != EINTR)
            return fail_file(error, "read", source->name);
        filled += got > 0 ? (size_t)got : 0;
        source->has_ended = got == 0;
    }
    buffer_truncate(&source->pending, source->pending.size - PIECE_SIZE + filled);
    source->position += filled;
    return check_size(source, LIMIT_INVENTORY_SIZE, error);
}

bool source_open(struct source *source, const char *path, struct error *error)
{
    struct stat status;

    *source = (struct source){.name = file_display_name(path)};
    source->descriptor =
        strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    source->is_open = source->descriptor >= 0;
    if (!source->is_open)
        return fail_file(error, "read", source->name);
    if (fstat(source->descriptor, &status) == 0 && S_ISREG(status.st_mode))
        source->size = (uint64_t)status.st_size;
    return source_read_more(source, error);
}

/* DER opens with the same byte as "0105...", but has a tag that is a control character soon after. */
static bool begins_as_der(struct bytes start)
{
    size_t mark_size;

    if (!der_next_is(start, DER_SEQUENCE) || charset_detect(start, &mark_size) != NULL)
        return false;
    for (size_t i = 1; i < start.size && i < 16; i++)
        if (start.data[i] < '\t' || start.data[i] == DER_IA5_STRING)
            return true;
    return false;
}

static bool has_pem(struct bytes start)
{
    static const char wide[] = "-\0-\0-\0B\0E\0G\0I\0N";
    struct bytes word = bytes_take(start, 32);
    bool is_bare_base64 = bytes_start_with(word, "MII") && text_is_graphic(word) && !bytes_contain(word, ",") &&
                          !bytes_contain(word, ";");

    return bytes_contain(start, PEM_BEGIN) || is_bare_base64 ||
           (start.size > 0 && memmem(start.data, start.size, wide, sizeof wide) != NULL);
}

enum source_format source_format(const struct source *source)
{
    struct bytes start = buffer_bytes(&source->pending);

    if (bytes_start_with(start, "PK\x03\x04"))
        return SOURCE_ZIP;
    if (!begins_as_der(start))
        return has_pem(start) ? SOURCE_CERTIFICATE : SOURCE_TEXT;

    return der_next_is(der_skip_header(start), DER_SEQUENCE) ? SOURCE_CERTIFICATE : SOURCE_TN_LIST;
}

bool source_read_all(struct source *source, size_t limit, struct error *error)
{
    bool ok = check_size(source, limit, error);

    while (ok && !source->has_ended)
        ok = source_read_more(source, error) && check_size(source, limit, error);
    return ok;
}

void source_close(struct source *source)
{
    if (source->is_open)
        close(source->descriptor);
    source->is_open = false;
    buffer_free(&source->pending);
}
