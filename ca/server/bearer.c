#include "ca/server/bearer.h"

#include <stdlib.h>

#include "tnlist/base/crypto.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/text.h"

#define SCHEME "Bearer "
#define ADVICE "`openssl rand -hex 32` makes a good one"

enum {
    SHORTEST_SAFE_TOKEN = 16
};

struct tokens {
    struct cached cached;
    struct buffer digests;
};

static void destroy(struct cached *value)
{
    buffer_free(&((struct tokens *)value)->digests);
    free(value);
}

static bool add_token(struct tokens *tokens, struct bytes token, struct error *error)
{
    if (!text_is_graphic(token))
        return fail(error, REASON_INPUT_INVALID,
                    "a token is visible ASCII without spaces, alone on its line (RFC 6750 section 2.1); " ADVICE);

    uint8_t *digest = buffer_extend(&tokens->digests, SHA256_SIZE);
    return digest != NULL ? crypto_digest(GNUTLS_DIG_SHA256, token, digest, error) : fail_memory(error);
}

static bool add_lines(struct tokens *tokens, struct bytes text, const char *path, struct strings *warnings,
                      struct error *error)
{
    uint8_t line_end = bytes_contain(text, "\n") ? '\n' : '\r';

    for (size_t number = 1; text.size > 0; number++) {
        struct bytes line = bytes_trim(bytes_split(&text, line_end));
        if (line.size == 0 || line.data[0] == '#')
            continue;
        if (!add_token(tokens, line, error))
            return fail_in(error, "%s, line %zu", path, number);
        if (line.size < SHORTEST_SAFE_TOKEN &&
            !add_warning(warnings, error, "%s, line %zu: the token is short enough to guess; " ADVICE, path, number))
            return false;
    }
    return tokens->digests.size > 0 || fail(error, REASON_INPUT_INVALID, "%s has no token; " ADVICE, path);
}

bool bearer_load(const char *path, struct cached **tokens, struct strings *warnings, struct error *error)
{
    struct tokens *loaded = calloc(1, sizeof *loaded);
    struct buffer text = {.secret = true};

    *tokens = (struct cached *)loaded;
    if (loaded == NULL)
        return fail_memory(error);
    cached_init(&loaded->cached, destroy);

    bool ok = file_read_text(path, LIMIT_SMALL_FILE_SIZE, &text, error) &&
              add_lines(loaded, buffer_bytes(&text), path, warnings, error);
    buffer_free(&text);
    return ok;
}

bool bearer_accepts(struct current *tokens, const char *authorization)
{
    struct bytes value = bytes_of(authorization);
    uint8_t digest[SHA256_SIZE];
    struct error unused;
    bool is_known = false;

    if (!bytes_start_with_any_case(value, SCHEME) ||
        !crypto_digest(GNUTLS_DIG_SHA256, bytes_trim(bytes_skip(value, sizeof SCHEME - 1)), digest, &unused))
        return false;

    struct tokens *known = (struct tokens *)current_get(tokens);
    for (size_t offset = 0; known != NULL && offset < known->digests.size; offset += SHA256_SIZE)
        is_known |= gnutls_memcmp(known->digests.data + offset, digest, SHA256_SIZE) == 0;
    cached_release((struct cached *)known);
    return is_known;
}
