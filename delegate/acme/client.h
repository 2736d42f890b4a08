/* A holder's session with an ACME server (RFC 8555 sections 6 and 7.3): signed requests, and the account. */
#pragma once

#include "delegate/acme/jwk.h"
#include "delegate/fetch/fetcher.h"
#include "delegate/key/key.h"

/* Start from {0} with the first two fields, which outlive it. */
struct acme_client {
    struct fetcher *fetcher;
    const struct private_key *key;

    struct json_object *directory;
    char account_url[HEADER_TEXT_SIZE];

    /* The last answer, and its body if that is JSON. */
    struct response response;
    struct json_object *answer;
};

struct acme_registration {
    const struct strings *contacts;
    bool agrees_to_terms;
    const char *binding_id; /* NULL without an external account binding */
    struct bytes binding_key;
};

/*
 * Every failure below is either a refusal, with the server's words, or REASON_SERVER_ERROR when the server could not
 * be reached or understood, so that trying later may help.
 */

/* Reads the directory, and finds the key's account there or opens one. The caller frees the client even on failure. */
MUST_CHECK bool acme_client_open(struct acme_client *client, const char *directory_url,
                                 const struct acme_registration *registration, struct error *error);

/* Sends JSON, or for an empty payload a POST-as-GET. The URL may point into the last answer; NULL is a failure. */
MUST_CHECK bool acme_client_post(struct acme_client *client, const char *url, struct bytes payload,
                                 struct error *error);

/* Always false: makes a problem document, which may be NULL, the error. */
MUST_CHECK bool acme_client_fail(struct json_object *problem, struct error *error);

void acme_client_free(struct acme_client *client);
