/*
 * stirca.conf, and the other small texts that say how to behave: times, durations, names, URLs, a response's caching
 * headers and an entry of the disk cache. They are only parsed: nothing that they name is opened.
 */
#include <stdio.h>
#include <string.h>

#include "ca/authority/configuration.h"
#include "delegate/fetch/disk_cache.h"
#include "delegate/fetch/url.h"
#include "policy/uri.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/targets.h"
#include "tnlist/base/charset.h"
#include "tnlist/base/timestamp.h"

static bool read_configuration(struct bytes text)
{
    struct configuration configuration;
    struct configuration again = {0};
    struct buffer once = {0};
    bool ok = accepted(configuration_parse(text, &configuration, &error));

    if (ok) {
        configuration_write(&configuration, &once);
        require(configuration_parse(buffer_bytes(&once), &again, &error));
        require(strcmp(again.url, configuration.url) == 0 && again.list_max_age == configuration.list_max_age &&
                again.policy.signer_lifetime == configuration.policy.signer_lifetime);
    }
    configuration_free(&configuration);
    configuration_free(&again);
    buffer_free(&once);
    return ok;
}

static void read_word(const char *word)
{
    char text[TIMESTAMP_TEXT_SIZE];
    int64_t value;
    int64_t again;
    struct buffer out = {0};
    struct checked_url url = {0};
    struct name name;

    if (accepted(timestamp_parse(word, &value, &error)))
        require(timestamp_parse(timestamp_format(value, text), &again, &error) && again == value);
    if (accepted(duration_parse(word, &value, &error)))
        require(duration_parse(duration_format(value, text), &again, &error) && again == value);
    if (accepted(name_from_text(word, &out, &error)))
        require(name_read(&(struct bytes){out.data, out.size}, &name, &error));
    if (uri_is_data(bytes_of(word)))
        accepted(uri_decode_data(bytes_of(word), &out, &error));
    accepted(url_check(word, FETCH_CHAIN, &(struct fetch_options){.shaken = strlen(word) % 2 == 0}, &url, &error));
    url_free(&url);
    buffer_free(&out);
}

/* A line for each header. */
static void read_response(struct bytes text)
{
    struct response response = {0};
    char *const headers[] = {response.cache_control, response.date, response.expires, response.age,
                             response.content_type};

    for (size_t i = 0; i < COUNT_OF(headers); i++) {
        struct bytes line = bytes_split(&text, '\n');
        snprintf(headers[i], HEADER_TEXT_SIZE, "%.*s", BYTES_FORMAT(line));
        read_word(headers[i]);
    }
    require(response_lifetime(&response, seed_time(), SECONDS_PER_HOUR) >= 0);
    response_may_be_stored(&response);
    response_has_type(&response, "application/pem-certificate-chain");
}

/* The entry is made as the cache makes it, and then overwritten. */
static void read_cached(struct bytes content)
{
    static struct staged_file file;
    const struct disk_key key = {".", FETCH_CHAIN, "https://certs.example.com/plain.pem"};
    struct response response = {0};
    int64_t expires;

    if (file.path[0] == '\0')
        require(disk_cache_append(key, &file, &response, content, &error) && file_commit(&file, &error));
    scratch_file(file.path, content);
    require(!accepted(disk_cache_read(key, &response, &expires, &error)) || response.body.size < content.size);
    buffer_free(&response.body);
}

bool fuzz_configuration(struct bytes input)
{
    struct buffer text = {0};

    buffer_append(&text, take_part(&input));

    bool ok = accepted(charset_normalize(&text, &error)) && read_configuration(buffer_bytes(&text));
    if (input.size > 0)
        read_response(take_part(&input));
    if (input.size > 0)
        read_cached(input);
    buffer_free(&text);
    return ok;
}
