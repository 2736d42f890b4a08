/*
 * libstirca: verifying and signing STIR calls (RFC 8224), and reading TN lists (RFC 8226). C99 or C++.
 * Build with `pkg-config --cflags --libs stirca`. MIT licence.
 *
 * Failure    A function that takes `error` returns NULL or false when it fails. `error` is NULL, or points to a
 *            variable that starts as NULL and gets the first failure, for the caller to free. A setter returns
 *            nothing: its first failure stays in the object, and fails whatever the object is given to. An invalid
 *            call is no failure, but a verdict.
 * Ownership  An object is freed by its own _free function, in any order. Whatever is passed in is copied. A string
 *            that is returned is UTF-8, ends in NUL, and lasts as long as the object that it came from.
 * Bytes      What may come from the network is passed with its size, and needs no NUL.
 * NULL       Any object may be NULL. Freeing or setting then does nothing, a question gives NULL, 0 or false, and a
 *            function that takes `error` fails. So a chain of calls needs one check, at its end.
 * Threads    Any number of threads may use an object at once through functions that take it as const. So one verifier
 *            or signer serves them all, with one cache. Other functions need the object to themselves.
 * Blocking   Verifying and signing wait, within the timeouts, for whatever has to be fetched. After a fetch,
 *            background threads with all signals blocked keep the cache fresh. They end when the signer is freed, or
 *            the verifier and all its verdicts.
 * fork       Make a verifier or signer, then fork: each worker may use it, with a cache of its own. If the parent has
 *            used it already, a worker's first call reads the trust files again and starts from an empty cache.
 * Process    There is nothing to initialize. The library never prints, prompts, exits, reads standard input, handles
 *            a signal or raises SIGPIPE.
 * Growth     Later versions add functions, options, types of PASSporT, reasons and JSON fields. They change and
 *            remove none.
 */
#ifndef STIRCA_H
#define STIRCA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

typedef struct stirca_error stirca_error;
typedef struct stirca_options stirca_options;
typedef struct stirca_call stirca_call;
typedef struct stirca_verifier stirca_verifier;
typedef struct stirca_verdict stirca_verdict;
typedef struct stirca_signer stirca_signer;
typedef struct stirca_identity stirca_identity;
typedef struct stirca_tn_list stirca_tn_list;

/* Of the library that is running, such as "0.1.0". */
const char *stirca_version(void);

/* Errors: why a job could not be done, or why a call was not signed. */

/* For programs: "usage", "input-invalid", "file-error", "key-error", "out-of-memory", or a refusal's reason. */
const char *stirca_error_reason(const stirca_error *error);

/* For people: one line that is safe to log. It may name a setting as the command line does: "--tls-ca", "--dest". */
const char *stirca_error_message(const stirca_error *error);

void stirca_error_free(stirca_error *error);

/*
 * Options, by the names that the flags of `stirca verify` and `stirca sign` have, so that a server can pass on lines
 * of its configuration. Those marked * add a value each time; the others replace theirs. A switch is "true" or
 * "false", and a TIME is such as "90s" or "2m". Give absolute paths if the process changes its folder.
 *
 * For a verifier
 *   trust PATH *               Trust anchors: a file, or a folder of files. Required.
 *   intermediates PATH *       CA certificates that a chain may leave out
 *   crl PATH *                 CRLs to use before any is fetched
 *   crl-signer PATH *          Certificates that are trusted to sign indirect CRLs
 *   third-party-trust PATH *   Trust anchors for third parties' rich call data
 *   spc-map FILE               The numbers that each SPC holds, as a table of spc,first,last
 *   profile NAME               "stir" (the default) or "shaken"
 *   strict                     Switch: refuse where a chain's order, scope or revocation status is in doubt
 *   max-age TIME               How far "iat" may be from the time of the call (60s)
 *   legacy                     Switch: accept the forms of draft-ietf-stir-passport-04
 *   fetch-rcd                  Switch: fetch linked logos and jCards, and compare their digests
 *   allow-http                 Switch: fetch an "x5u" over plain HTTP too
 *   cache-dir FOLDER           Keep what is fetched there too, for other processes and later runs
 *
 * For a signer
 *   key FILE                   Its private key, or a PKCS#11 URL. Required.
 *   password TEXT              The key's password, or the token's PIN
 *   chain FILE                 Its certificate, and the issuers above it. Required.
 *   x5u URL                    Where verifiers find that chain. Required without x5c.
 *   x5c                        Switch: put the chain in the token
 *   compact                    Switch: send the signature alone, where a SIP request implies the rest
 *
 * For both
 *   offline                    Switch: fetch nothing
 *   resource URL=FILE *        Use this file as the content of that URL
 *   tls-ca FILE                The CAs to trust for HTTPS, in place of the system's
 *   allow-host HOST *          A host that may have a private or loopback address
 *   proxy URL                  Fetch through this proxy; the environment's is ignored
 *   fetch-timeout TIME         For a chain, logo or jCard (2s)
 *   list-timeout TIME          For a TN list or CRL (60s)
 *   prefer-from                Switch: the caller is From, even where there is a P-Asserted-Identity
 *   country-code CODE          The dialling code that completes national numbers
 *   trunk-prefix DIGITS        What to drop from those, or "none"; by default the country's own
 */

/* NULL when out of memory. */
stirca_options *stirca_options_new(void);
void stirca_options_set(stirca_options *options, const char *name, const char *value);
void stirca_options_free(stirca_options *options);

/*
 * A call to verify or to sign. A party is a number as people write it, such as "+1 202 555 0100", or a tel, sip or
 * sips URI. One that is set here replaces the SIP request's. Anything else, such as "anonymous" or no text at all,
 * fails with "input-invalid". There is then no verdict, and the call must count as unverified.
 */

/* NULL when out of memory. */
stirca_call *stirca_call_new(void);

/*
 * To verify: a token, an Identity value, Identity header lines, or a whole SIP request. With neither a request nor
 * the parties, nothing ties a token to this call.
 * To sign, optionally: the SIP request or, for a diversion, the Identity value that is diverted.
 */
void stirca_call_set_text(stirca_call *call, const char *text, size_t size);

void stirca_call_set_orig(stirca_call *call, const char *party, size_t size);

/* A call to sign may have several, and a call to verify one. */
void stirca_call_add_dest(stirca_call *call, const char *party, size_t size);

/* In seconds since 1970. Without it, the clock is read when the call is verified or signed. */
void stirca_call_set_time(stirca_call *call, int64_t time);

/* To verify: the signer's chain in PEM or DER, in place of "x5c" and "x5u". It still has to lead to an anchor. */
void stirca_call_set_chain(stirca_call *call, const void *chain, size_t size);

/* To sign a diversion: the earlier destination. By default it is the diverted PASSporT's. */
void stirca_call_set_div(stirca_call *call, const char *party, size_t size);

/* To sign: a claim that is text without a NUL, such as "attest", "origid" or "crn", or one that is any JSON value. */
void stirca_call_add_claim(stirca_call *call, const char *name, const char *text, size_t size);
void stirca_call_add_json_claim(stirca_call *call, const char *name, const char *json, size_t size);

/*
 * To sign: rich call data (RFC 9795), as the JSON of an "rcd" object. Its "rcdi" is the one that the certificate pins,
 * or else is computed, for which linked content is fetched.
 */
void stirca_call_set_rcd(stirca_call *call, const char *json, size_t size);

void stirca_call_free(stirca_call *call);

/* Verifying. */

stirca_verifier *stirca_verifier_new(const stirca_options *options, stirca_error **error);

/* Reads the trust files and CRLs again, while other threads go on verifying. On failure the old ones stay. */
bool stirca_verifier_reload(const stirca_verifier *verifier, stirca_error **error);

void stirca_verifier_free(stirca_verifier *verifier);

/* Gives a verdict on valid and invalid calls alike: ask stirca_verdict_is_valid. */
stirca_verdict *stirca_verify(const stirca_verifier *verifier, const stirca_call *call, stirca_error **error);

bool stirca_verdict_is_valid(const stirca_verdict *verdict);

/* Why not, such as "stale", and the response code of RFC 8224 section 6.2.2. NULL and 0 for a valid call. */
const char *stirca_verdict_reason(const stirca_verdict *verdict);
int stirca_verdict_sip_code(const stirca_verdict *verdict);

/* For people: what was proved, or why not. */
const char *stirca_verdict_message(const stirca_verdict *verdict);

/* "TN-Validation-Passed", "TN-Validation-Failed" or "No-TN-Validation" (3GPP TS 24.229). */
const char *stirca_verdict_verstat(const stirca_verdict *verdict);

/* Of a valid call only: the caller that was proved, and a claim that is a string, such as "attest". Else NULL. */
const char *stirca_verdict_orig(const stirca_verdict *verdict);
const char *stirca_verdict_claim(const stirca_verdict *verdict, const char *name);

/*
 * What may be shown to the called party: "nam", "apn", "icn", "jcl", "crn", or "jcd" as JSON. NULL unless it verified.
 * It is the signer's text, and not quoted for a header.
 */
const char *stirca_verdict_display(const stirca_verdict *verdict, const char *key);

/* Did the certificate's issuer vet that data, "crn" aside, and not only the signer? */
bool stirca_verdict_is_rcd_pinned(const stirca_verdict *verdict);

/* Lists, from index 0 until NULL: warnings, and values for Reason (RFC 9410) and Call-Info (RFC 9796) headers. */
const char *stirca_verdict_warning(const stirca_verdict *verdict, size_t index);
const char *stirca_verdict_reason_header(const stirca_verdict *verdict, size_t index);
const char *stirca_verdict_call_info(const stirca_verdict *verdict, size_t index);

/* All of this and more, as the line that `stirca verify --json` prints. It is written when first asked for. */
const char *stirca_verdict_json(stirca_verdict *verdict, stirca_error **error);

void stirca_verdict_free(stirca_verdict *verdict);

/* Signing. */

stirca_signer *stirca_signer_new(const stirca_options *options, stirca_error **error);
void stirca_signer_free(stirca_signer *signer);

/*
 * `type` is "shaken", "rcd", "div", "div-o", "rph" or "base". A call that verifiers would refuse, as for a caller
 * outside the certificate, fails with the reason that they would give. "origid" is random unless it is given.
 */
stirca_identity *stirca_sign(const stirca_signer *signer, const stirca_call *call, const char *type,
                             stirca_error **error);

/* The value of the Identity header; a bare token if the signer has no x5u. */
const char *stirca_identity_value(const stirca_identity *identity);

/* The call's SIP request with that header, and a Date if it had none; NULL without one. Its body may be binary. */
const char *stirca_identity_request(const stirca_identity *identity, size_t *size);

/* From index 0 until NULL. */
const char *stirca_identity_warning(const stirca_identity *identity, size_t index);

void stirca_identity_free(stirca_identity *identity);

/* TN lists (RFC 8226 section 9). Nothing here is fetched or checked against an issuer: only a verdict proves scope. */

/* Room for a number of a TN list and its NUL. */
#define STIRCA_TN_SIZE 16

stirca_tn_list *stirca_tn_list_from_der(const void *der, size_t size, stirca_error **error);

/* That of the first certificate in PEM or DER. It fails with "not-found" if there is none, inline or by reference. */
stirca_tn_list *stirca_tn_list_from_certificate(const void *certificate, size_t size, stirca_error **error);

/* From index 0 until NULL: its service provider codes, and the URLs of lists by reference that are also part of it. */
const char *stirca_tn_list_spc(const stirca_tn_list *list, size_t index);
const char *stirca_tn_list_url(const stirca_tn_list *list, size_t index);

/* From index 0 until false: its numbers as ascending ranges, merged where they touch. Both ends are included. */
bool stirca_tn_list_range(const stirca_tn_list *list, size_t index, char first[STIRCA_TN_SIZE],
                          char last[STIRCA_TN_SIZE]);

/* Is the number, written as a party is, in one of those ranges? Logarithmic; false for what cannot be read. */
bool stirca_tn_list_contains(const stirca_tn_list *list, const char *number, size_t size);

void stirca_tn_list_free(stirca_tn_list *list);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif

#endif
