/* OCSP requests, through the responder. GnuTLS must be able to read every answer. */
#include <gnutls/ocsp.h>

#include "ca/ocsp/responder.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/targets.h"

static void require_readable(struct bytes der)
{
    gnutls_ocsp_resp_t response;
    gnutls_datum_t datum = datum_of(der);

    require(gnutls_ocsp_resp_init(&response) == 0);
    require(gnutls_ocsp_resp_import(response, &datum) == 0);
    require(gnutls_ocsp_resp_get_status(response) != GNUTLS_OCSP_RESP_MALFORMEDREQUEST);
    gnutls_ocsp_resp_deinit(response);
}

bool fuzz_ocsp(struct bytes input)
{
    static struct authority authority;
    static struct responder responder;
    struct ocsp_request request;
    struct buffer answer = {0};
    int64_t lifetime;

    if (!ocsp_request_read(input, &request))
        return false;
    require(request.count > 0 && request.count <= OCSP_MOST_QUESTIONS);
    require(authority.store != NULL ||
            (authority_open("ca", &authority, &error) && responder_init(&responder, &error)));
    require(responder_answer(&responder, &authority, &request, seed_time(), &answer, &lifetime, &error));
    require_readable(buffer_bytes(&answer));
    buffer_free(&answer);
    return true;
}
