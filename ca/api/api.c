#include "ca/api/api.h"

#include <inttypes.h>
#include <time.h>

#include "ca/api/wallet.h"

static bool serve_health(void *context, struct http_request *request, struct error *error)
{
    (void)context;
    return http_answer(request, MHD_HTTP_OK, API_CONTENT_TYPE, bytes_of("{\"status\":\"ok\"}\n"), error);
}

size_t api_list_routes(struct api *api, bool signs, bool verifies, struct http_route routes[API_MOST_ROUTES])
{
    enum http_pace pace = api->verifier.fetch_rcd ? HTTP_BLOCKING : HTTP_QUICK; /* a logo may be slow to digest */
    size_t count = 0;

    if (signs)
        routes[count++] = (struct http_route){HTTP_POST, "/stir/v1/signing", api_serve_signing, api, HTTP_QUICK};
    if (verifies) {
        routes[count++] = (struct http_route){HTTP_POST, "/stir/v1/verification", api_serve_verification, api, pace};
        routes[count++] = (struct http_route){HTTP_POST, "/stirca/v1/verify", api_serve_verdict, api, pace};
    }
    routes[count++] = (struct http_route){HTTP_GET, "/health", serve_health, api, HTTP_QUICK};
    return count;
}

static void write_results(struct buffer *out, const char *name, const char *help,
                          const _Atomic uint64_t counts[REASON_COUNT])
{
    metrics_write_family(out, name, "counter", help);
    for (enum reason reason = REASON_NONE; reason < REASON_COUNT; reason++) {
        uint64_t count = counts[reason];
        if (count > 0 || reason == REASON_NONE)
            buffer_printf(out, "%s{result=\"%s\"} %" PRIu64 "\n", name,
                          reason == REASON_NONE ? "ok" : reason_name(reason), count);
    }
}

static void write_wallet(struct buffer *out, const struct wallet *wallet)
{
    int64_t now = time(NULL);
    int64_t live = 0;
    int64_t soonest = 0;

    for (size_t i = 0; i < wallet->count; i++) {
        int64_t not_after = wallet->entries[i]->chain.items[0].not_after;
        if (not_after >= now && (live++ == 0 || not_after < soonest))
            soonest = not_after;
    }
    metrics_write_one(out, "stirca_credentials", "gauge", "Signing credentials that have not expired.", live);
    metrics_write_one(out, "stirca_credential_expiry_timestamp_seconds", "gauge",
                      "When the first of those expires; 0 if there is none.", soonest);
}

void api_write_metrics(struct api *api, struct buffer *out)
{
    struct wallet *wallet = (struct wallet *)current_get(&api->wallet);

    write_results(out, "stirca_signings_total", "Calls to sign, by outcome.", api->signings);
    write_results(out, "stirca_verifications_total", "Calls verified, by verdict.", api->verifications);
    if (wallet != NULL)
        write_wallet(out, wallet);
    cached_release((struct cached *)wallet);
}
