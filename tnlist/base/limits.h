/* The limits on input. Past one, the answer is a quick refusal that names it. docs/limits.md lists them. */
#pragma once

#include <stddef.h>

#define KIB ((size_t)1024)
#define MIB (1024 * KIB)
#define GIB (1024 * MIB)

#define LIMIT_TOKEN_SIZE (128 * KIB)
#define LIMIT_SIP_MESSAGE_SIZE (1 * MIB)
#define LIMIT_REQUEST_BODY_SIZE (1 * MIB)
#define LIMIT_CHAIN_SIZE (1 * MIB)
#define LIMIT_RCD_CONTENT_SIZE (10 * MIB)
#define LIMIT_CRL_SIZE (64 * MIB)
#define LIMIT_TN_LIST_SIZE (256 * MIB)
#define LIMIT_INLINE_TN_LIST_SIZE (64 * KIB)
#define LIMIT_INVENTORY_SIZE (2 * GIB)
#define LIMIT_INVENTORY_LINE_SIZE (64 * KIB)
#define LIMIT_WORKBOOK_SIZE (256 * MIB)     /* an .xlsx file, and the text in its cells */
#define LIMIT_WORKBOOK_GROWTH 100           /* times its size that it may unpack to */
#define LIMIT_WORKBOOK_FREE_SIZE (32 * MIB) /* and how much beyond that */
#define LIMIT_EXPORT_LINE_SIZE (16 * MIB)
#define LIMIT_CERTIFICATE_FILE_SIZE (64 * MIB)
#define LIMIT_SMALL_FILE_SIZE (1 * MIB) /* a key, request, brand, password or configuration */

#define LIMIT_JSON_DEPTH 32
#define LIMIT_JSON_CONTAINERS 4096
#define LIMIT_PATH_LENGTH 10
#define LIMIT_IDENTITY_HEADERS 16
#define LIMIT_DIV_HOPS 16
#define LIMIT_EXTENSIONS 64
#define LIMIT_SPC_LENGTH 64
#define LIMIT_NAME_LENGTH 64         /* characters of an organisation or common name (RFC 5280 appendix A) */
#define LIMIT_PATH_SIGNATURES 32     /* a chain whose certificates all sign each other has exponentially many paths */
#define LIMIT_URLS_PER_CERTIFICATE 8 /* of TN lists, and again of CRLs */
#define LIMIT_RCD_LINKS 32
#define LIMIT_URL_SIZE 8000 /* RFC 9110 section 4.1 */
#define LIMIT_RESPONSE_HEADER_SIZE (64 * KIB)

#define LIMIT_CACHED_CREDENTIALS 10000
#define LIMIT_CACHED_CREDENTIALS_SIZE (128 * MIB)
#define LIMIT_CACHED_DOCUMENTS 10000
#define LIMIT_CACHED_BODIES_SIZE (64 * MIB)
#define LIMIT_CACHED_LISTS_SIZE (1 * GIB)
#define LIMIT_DISK_CACHE_FILES 10000
#define LIMIT_DISK_CACHE_SIZE (2 * GIB)

#define DEFAULT_CHAIN_TIMEOUT_SECONDS 2
#define DEFAULT_LIST_TIMEOUT_SECONDS 60
#define DEFAULT_FRESHNESS_SECONDS 60
