#include "ca/authority/site.h"

#include <curl/curl.h>
#include <stdio.h>
#include <string.h>

#include "tnlist/base/text.h"

static bool get_part(CURLU *parsed, CURLUPart part, char out[SITE_PART_SIZE])
{
    char *text = NULL;
    bool ok = curl_url_get(parsed, part, &text, CURLU_DEFAULT_PORT) == CURLUE_OK &&
              snprintf(out, SITE_PART_SIZE, "%s", text) < SITE_PART_SIZE;

    curl_free(text);
    return ok;
}

static bool split(const char *url, CURLU *parsed, struct site *site)
{
    char host[SITE_PART_SIZE];
    char port[SITE_PART_SIZE];
    uint64_t number;

    if (curl_url_set(parsed, CURLUPART_URL, url, 0) != CURLUE_OK || !get_part(parsed, CURLUPART_HOST, host) ||
        !get_part(parsed, CURLUPART_PATH, site->path) || !get_part(parsed, CURLUPART_PORT, port) ||
        !bytes_to_unsigned(bytes_of(port), UINT16_MAX, &number) || number == 0)
        return false;
    site->port = (uint16_t)number;
    host[strcspn(host, "]")] = '\0';
    snprintf(site->host, sizeof site->host, "%s", host + (host[0] == '['));
    if (strcmp(site->path, "/") == 0)
        site->path[0] = '\0';
    return true;
}

bool site_parse(const char *url, struct site *site, struct error *error)
{
    if (!bytes_start_with(bytes_of(url), "https://"))
        return fail(error, REASON_INPUT_INVALID,
                    "\"%s\" does not start with https://, which a TN list needs (RFC 8226 section 10.1)", url);

    CURLU *parsed = curl_url();
    if (parsed == NULL)
        return fail_memory(error);

    bool ok = text_is_graphic(bytes_of(url)) && strpbrk(url, "@?#%\"<>\\^`{|};") == NULL &&
              url[strlen("https://")] != '/' && split(url, parsed, site);
    curl_url_cleanup(parsed);
    return ok || fail(error, REASON_INPUT_INVALID,
                      "\"%s\" is not of the form https://HOST[:PORT][/PATH], in ASCII and without a user name, query, "
                      "fragment or %%-escape",
                      url);
}
