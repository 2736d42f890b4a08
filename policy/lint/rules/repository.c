/* The server behind a URL. It publishes a chain, unless what it answers is a TN list or a CRL. */
#include <inttypes.h>

#include "policy/kind.h"
#include "policy/lint/rule.h"
#include "policy/uri.h"
#include "tnlist/base/pem.h"
#include "tnlist/base/timestamp.h"

/* clang-format off */
#define ATIS_FETCHING {"ATIS-1000074 section 5.3.1", NULL, NULL}
/* clang-format on */

enum {
    HTTP_OK = 200,
    HTTP_REDIRECTION_CLASS = 3,
};

static bool has_content(const struct lint_repository *repository)
{
    return repository->failure == NULL && repository->status == HTTP_OK;
}

static enum object_kind content_of(const struct lint_repository *repository)
{
    enum object_kind kind = has_content(repository) ? object_kind_of_der(repository->body) : OBJECT_UNKNOWN;

    return kind == OBJECT_TN_LIST || kind == OBJECT_CRL ? kind : OBJECT_CERTIFICATE;
}

static bool has_chain(const struct lint_repository *repository)
{
    return has_content(repository) && content_of(repository) == OBJECT_CERTIFICATE;
}

static bool check_https(const struct lint_subject *subject, struct error *error)
{
    return bytes_start_with_any_case(bytes_of(subject->repository->url), "https:") ||
           content_of(subject->repository) == OBJECT_CRL || fail_rule(error, "the URL is not HTTPS");
}

static bool check_port(const struct lint_subject *subject, struct error *error)
{
    struct bytes url = bytes_of(subject->repository->url);
    struct bytes port = uri_authority(url);

    port = bytes_skip(port, bytes_find(port, "@") < port.size ? bytes_find(port, "@") : 0);
    port = bytes_skip(port, bytes_find(port, "]") < port.size ? bytes_find(port, "]") : 0);
    bytes_split(&port, ':');
    return !bytes_start_with_any_case(url, "https:") || port.size == 0 || bytes_is(port, "443") ||
           bytes_is(port, "8443") || fail_rule(error, "the port is %.*s", BYTES_FORMAT(port));
}

static bool check_components(const struct lint_subject *subject, struct error *error)
{
    struct bytes url = bytes_of(subject->repository->url);
    struct bytes authority = uri_authority(url);

    if (bytes_contain(authority, "@"))
        return fail_rule(error, "the URL has a user name");
    return (!bytes_contain(url, "?") && !bytes_contain(url, "#")) ||
           fail_rule(error, "the URL has a query or a fragment");
}

static bool check_failure(const struct lint_repository *repository, enum repository_failure kind, struct error *error)
{
    return repository->failure == NULL || repository->failure_kind != kind ||
           fail_rule(error, "%s", repository->failure);
}

static bool check_reachable(const struct lint_subject *subject, struct error *error)
{
    return check_failure(subject->repository, REPOSITORY_UNREACHABLE, error);
}

static bool check_tls(const struct lint_subject *subject, struct error *error)
{
    return check_failure(subject->repository, REPOSITORY_BAD_TLS, error);
}

static bool check_in_time(const struct lint_subject *subject, struct error *error)
{
    return check_failure(subject->repository, REPOSITORY_TIMED_OUT, error);
}

static bool check_allowed(const struct lint_subject *subject, struct error *error)
{
    return check_failure(subject->repository, REPOSITORY_NOT_ASKED, error);
}

static bool is_redirect(const struct lint_repository *repository)
{
    return repository->failure == NULL && repository->status / 100 == HTTP_REDIRECTION_CLASS;
}

static bool check_redirect(const struct lint_subject *subject, struct error *error)
{
    return !is_redirect(subject->repository) ||
           fail_rule(error, "it redirects to \"%s\", where no verifier follows", subject->repository->location);
}

static bool check_status(const struct lint_subject *subject, struct error *error)
{
    const struct lint_repository *repository = subject->repository;

    return repository->failure != NULL || repository->status == HTTP_OK || is_redirect(repository) ||
           fail_rule(error, "the status is %ld", repository->status);
}

static bool check_type(const struct lint_repository *repository, enum object_kind kind, const char *expected,
                       struct error *error)
{
    struct bytes parameters = bytes_of(repository->content_type);

    return !has_content(repository) || content_of(repository) != kind ||
           bytes_is_any_case(bytes_trim(bytes_split(&parameters, ';')), expected) ||
           fail_rule(error, "the content type is \"%s\", not %s", repository->content_type, expected);
}

static bool check_chain_type(const struct lint_subject *subject, struct error *error)
{
    return check_type(subject->repository, OBJECT_CERTIFICATE, "application/pem-certificate-chain", error);
}

static bool check_list_type(const struct lint_subject *subject, struct error *error)
{
    return check_type(subject->repository, OBJECT_TN_LIST, "application/tnauthlist", error);
}

static bool check_crl_type(const struct lint_subject *subject, struct error *error)
{
    return check_type(subject->repository, OBJECT_CRL, "application/pkix-crl", error);
}

static bool check_pem(const struct lint_subject *subject, struct error *error)
{
    struct bytes body = subject->repository->body;

    return !has_chain(subject->repository) ||
           (pem_is_present(body) && bytes_contain(body, "-----BEGIN CERTIFICATE-----")) ||
           fail_rule(error, "the body is not a chain in PEM");
}

static bool check_no_private_key(const struct lint_subject *subject, struct error *error)
{
    struct bytes body = subject->repository->body;

    return !bytes_contain(body, "PRIVATE KEY-----") ||
           fail_rule(error, "the body holds a private key; revoke its certificate");
}

static bool check_caching(const struct lint_subject *subject, struct error *error)
{
    return !has_chain(subject->repository) || subject->repository->lifetime >= SECONDS_PER_DAY ||
           fail_rule(error, "its headers let it be cached for %" PRId64 " seconds, less than a day",
                     subject->repository->lifetime);
}

/* clang-format off */
static const struct lint_rule rules[] = {
    {"repository-https", LINT_WARNING, LINT_REPOSITORY, ATIS_FETCHING,
     "The URL is HTTPS, unless it is a CRL's", check_https, ZLINT("w_atis_protocol")},
    {"repository-url-parts", LINT_ERROR, LINT_REPOSITORY, ATIS_FETCHING,
     "The URL has no user name, query or fragment", check_components, ZLINT("e_atis_url_component")},
    {"repository-not-asked", LINT_ERROR, LINT_REPOSITORY, ATIS_FETCHING,
     "The URL is one that a verifier with these options may fetch", check_allowed, NO_ZLINT},
    {"repository-unreachable", LINT_ERROR, LINT_REPOSITORY, RFC(8224, "7.3"),
     "The server answers", check_reachable, ZLINT("e_bad_url")},
    {"repository-tls", LINT_ERROR, LINT_REPOSITORY, RFC(8224, "7.3"),
     "The server's TLS certificate is trusted for its name", check_tls, ZLINT("e_tls_transport")},
    {"repository-timeout", LINT_ERROR, LINT_REPOSITORY, RFC(8224, "7.3"),
     "The server answers in time", check_in_time, ZLINT("e_request_timeout")},
    {"repository-redirect", LINT_ERROR, LINT_REPOSITORY, ATIS_FETCHING,
     "The URL does not redirect", check_redirect, ZLINT("e_atis_redirect")},
    {"repository-status", LINT_ERROR, LINT_REPOSITORY, RFC(8224, "7.3"),
     "The status is 200", check_status, ZLINT("e_http_status_200")},
    {"repository-chain-type", LINT_WARNING, LINT_REPOSITORY, RFC(9060, "7"),
     "A chain is served as application/pem-certificate-chain", check_chain_type, ZLINT("w_atis_content_type")},
    {"repository-tn-list-type", LINT_WARNING, LINT_REPOSITORY, RFC(8226, "10.1"),
     "A TN list is served as application/tnauthlist", check_list_type, NO_ZLINT},
    {"repository-crl-type", LINT_WARNING, LINT_REPOSITORY, RFC(5280, "4.2.1.13"),
     "A CRL is served as application/pkix-crl", check_crl_type, NO_ZLINT},
    {"repository-pem", LINT_WARNING, LINT_REPOSITORY, RFC(9060, "7"),
     "A chain is in PEM", check_pem, ZLINT("w_atis_pem_certificate_chain")},
    {"repository-private-key", LINT_ERROR, LINT_REPOSITORY, RFC(8555, "11.4"),
     "No private key is published", check_no_private_key, NO_ZLINT},
    {"repository-caching", LINT_ERROR, LINT_REPOSITORY, ATIS_FETCHING,
     "A chain may be cached for a day or more", check_caching, ZLINT("e_atis_cache_header")},
};

static const struct lint_rule shaken_rules[] = {
    {"shaken-repository-port", LINT_WARNING, LINT_REPOSITORY, ATIS_FETCHING,
     "The port is 443 or 8443", check_port, ZLINT("w_atis_protocol")},
};
/* clang-format on */

const struct lint_section lint_repository_rules = {LINT_PROFILE_STIR, rules, COUNT_OF(rules)};
const struct lint_section lint_shaken_repository_rules = {LINT_PROFILE_SHAKEN, shaken_rules, COUNT_OF(shaken_rules)};
