/* An HTTP response, and how long it may be kept (RFC 9111). */
#pragma once

#include "tnlist/base/buffer.h"

#define HEADER_TEXT_SIZE 256

enum {
    STATUS_OK = 200,
    STATUS_NOT_MODIFIED = 304,
};

/* What kept an answer from coming, where a caller may want to tell. */
enum response_fault {
    RESPONSE_FAULT_OTHER,
    RESPONSE_FAULT_TLS,
    RESPONSE_FAULT_TIMEOUT,
};

/* Start from {0}. A header that is absent is empty. */
struct response {
    enum response_fault fault; /* after REASON_FETCH_FAILED */
    long status;
    char content_type[HEADER_TEXT_SIZE];
    char cache_control[HEADER_TEXT_SIZE];
    char etag[HEADER_TEXT_SIZE];
    char last_modified[HEADER_TEXT_SIZE];
    char location[HEADER_TEXT_SIZE];
    char date[HEADER_TEXT_SIZE];
    char expires[HEADER_TEXT_SIZE];
    char age[HEADER_TEXT_SIZE];
    char retry_after[HEADER_TEXT_SIZE];
    char replay_nonce[HEADER_TEXT_SIZE];
    struct buffer body;
};

/* Whatever its case and parameters. */
bool response_has_type(const struct response *response, const char *media_type);

/* False under no-store. */
bool response_may_be_stored(const struct response *response);

/* For how many seconds after `received` it is fresh. `unstated` is the lifetime when its headers give none. */
int64_t response_lifetime(const struct response *response, int64_t received, int64_t unstated);
