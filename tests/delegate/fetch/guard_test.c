/* The guard as pure functions: nothing here opens a socket. */
#include <string.h>

#include "delegate/fetch/address.h"
#include "delegate/fetch/url.h"
#include "tests/support/test.h"

static bool check(const char *text, enum fetch_kind kind, struct fetch_options options)
{
    struct checked_url url = {0};
    bool ok = url_check(text, kind, &options, &url, &error);

    url_free(&url);
    return ok;
}

static bool check_chain(const char *text)
{
    return check(text, FETCH_CHAIN, (struct fetch_options){0});
}

START_TEST(special_blocks_end_where_the_registry_says)
{
    static const char *const edges[][4] = {
        {"9.255.255.255", "10.0.0.0", "10.255.255.255", "11.0.0.0"},
        {"100.63.255.255", "100.64.0.0", "100.127.255.255", "100.128.0.0"},
        {"126.255.255.255", "127.0.0.0", "127.255.255.255", "128.0.0.0"},
        {"169.253.255.255", "169.254.0.0", "169.254.255.255", "169.255.0.0"},
        {"172.15.255.255", "172.16.0.0", "172.31.255.255", "172.32.0.0"},
        {"192.167.255.255", "192.168.0.0", "192.168.255.255", "192.169.0.0"},
        {"198.17.255.255", "198.18.0.0", "198.19.255.255", "198.20.0.0"},
        {"223.255.255.255", "224.0.0.0", "255.255.255.255", "1.0.0.0"},
        {"[2000:ffff::]", "[2001::]", "[2001:1ff:ffff::]", "[2001:200::]"},
        {"[2001:db7::]", "[2001:db8::]", "[2001:db8:ffff::]", "[2001:db9::]"},
        {"[3ffe::]", "[4000::]", "[1fff::]", "[2000::]"},
    };

    for (size_t i = 0; i < COUNT_OF(edges); i++) {
        assert_that(host_purpose(edges[i][0]) == NULL && host_purpose(edges[i][3]) == NULL);
        assert_that(host_purpose(edges[i][1]) != NULL && host_purpose(edges[i][2]) != NULL);
    }
}
END_TEST

START_TEST(ipv6_does_not_smuggle_ipv4)
{
    assert_text(host_purpose("[::ffff:10.0.0.1]"), "IPv4-mapped");
    assert_text(host_purpose("[64:ff9b::a00:1]"), "IPv4 translation");
    assert_text(host_purpose("[2002:a00:1::]"), "6to4");
    assert_text(host_purpose("[::10.0.0.1]"), "reserved");
    assert_text(host_purpose("[::]"), "reserved");
    assert_text(host_purpose("[fd00::1]"), "private");
    assert_text(host_purpose("[fe80::1]"), "link-local");
    assert_text(address_purpose((struct bytes){0}), "reserved");
}
END_TEST

START_TEST(every_spelling_of_loopback_is_refused)
{
    static const char *const urls[] = {
        "https://127.0.0.1/",  "https://127.1/",     "https://2130706433/",      "https://0x7f.0.0.1/",
        "https://0177.0.0.1/", "https://[::1]:443/", "https://%31%32%37.0.0.1/",
    };

    for (size_t i = 0; i < COUNT_OF(urls); i++)
        assert_fails(check_chain(urls[i]), REASON_FETCH_REFUSED, "loopback");
    assert_fails(check("https://a.LocalHost./", FETCH_CHAIN, (struct fetch_options){.proxy = "http://proxy.example"}),
                 REASON_FETCH_REFUSED, "loopback");
}
END_TEST

START_TEST(offline_no_host_is_worth_allowing)
{
    assert_fails(check("http://127.0.0.1/a.crl", FETCH_CRL, (struct fetch_options){.offline = true}),
                 REASON_FETCH_REFUSED, "--offline forbids");
    assert_that(strstr(error.message, "--allow-host") == NULL);
}
END_TEST

START_TEST(an_allowed_host_is_only_that_host)
{
    struct fetch_options options = {0};

    assert_ok(strings_add(&options.allowed_hosts, bytes_of("127.0.0.1"), &error));
    assert_ok(strings_add(&options.allowed_hosts, bytes_of("::1"), &error));
    assert_ok(check("https://127.0.0.1:8443/a", FETCH_CHAIN, options));
    assert_ok(check("https://[::1]/a", FETCH_CHAIN, options));
    assert_fails(check("https://127.0.0.10/a", FETCH_CHAIN, options), REASON_FETCH_REFUSED, "--allow-host 127.0.0.10");
    strings_free(&options.allowed_hosts);
}
END_TEST

START_TEST(the_kind_decides_the_schemes)
{
    struct fetch_options http = {.allow_http_x5u = true};

    assert_ok(check_chain("HTTPS://example.com/a?b=c"));
    assert_fails(check_chain("http://example.com/a"), REASON_FETCH_REFUSED, "--allow-http");
    assert_ok(check("http://example.com/a", FETCH_CHAIN, http));
    assert_ok(check("http://example.com/a", FETCH_CRL, (struct fetch_options){0}));
    assert_fails(check("http://example.com/a", FETCH_TN_LIST, http), REASON_FETCH_REFUSED, "only HTTPS");
    assert_fails(check("http://example.com/a", FETCH_RCD, http), REASON_FETCH_REFUSED, "only HTTPS");
    assert_fails(check("ldap://example.com/a", FETCH_CRL, http), REASON_FETCH_REFUSED, "only HTTP and HTTPS");
    assert_fails(check_chain("file:///chain.pem"), REASON_FETCH_REFUSED, "only HTTPS");
    assert_fails(check_chain("example.com/a"), REASON_FETCH_REFUSED, "only HTTPS");
}
END_TEST

START_TEST(odd_urls_are_refused)
{
    struct buffer url = {0};

    assert_fails(check_chain("https://user@example.com/"), REASON_FETCH_REFUSED, "user name");
    assert_fails(check_chain("https://:secret@example.com/"), REASON_FETCH_REFUSED, "user name");
    assert_fails(check_chain("https://example.com/a\r\nHost: b"), REASON_FETCH_REFUSED, "not a valid URL");
    assert_fails(check_chain("https://example.com:99999/"), REASON_FETCH_REFUSED, "not a valid URL");
    buffer_printf(&url, "https://example.com/%0*d", LIMIT_URL_SIZE - 20, 0);
    assert_ok(check_chain(buffer_text(&url)));
    buffer_append_text(&url, "0");
    assert_fails(check_chain(buffer_text(&url)), REASON_FETCH_REFUSED, "limit of 8000");
    buffer_free(&url);
}
END_TEST

START_TEST(shaken_limits_ports_and_queries)
{
    struct fetch_options shaken = {.shaken = true};

    assert_ok(check("https://example.com/a", FETCH_CHAIN, shaken));
    assert_ok(check("https://example.com:8443/a", FETCH_CHAIN, shaken));
    assert_ok(check("http://example.com/a", FETCH_CRL, shaken));
    assert_fails(check("https://example.com:80/a", FETCH_CHAIN, shaken), REASON_FETCH_REFUSED, "port is 80");
    assert_fails(check("https://example.com/a?", FETCH_CHAIN, shaken), REASON_FETCH_REFUSED, "query");
}
END_TEST

TEST_SUITE("fetch guard", special_blocks_end_where_the_registry_says, ipv6_does_not_smuggle_ipv4,
           every_spelling_of_loopback_is_refused, offline_no_host_is_worth_allowing, an_allowed_host_is_only_that_host,
           the_kind_decides_the_schemes, odd_urls_are_refused, shaken_limits_ports_and_queries)
