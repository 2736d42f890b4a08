#include "ca/authority/configuration.h"

#include "ca/authority/site.h"
#include "tests/support/test.h"
#include "tnlist/base/timestamp.h"

#define URL "[ca]\nurl = https://ca.example.com\n"

static void assert_refused(const char *text, const char *words)
{
    struct configuration configuration;

    assert_fails(configuration_parse(bytes_of(text), &configuration, &error), REASON_INPUT_INVALID, words);
    configuration_free(&configuration);
}

START_TEST(what_is_written_reads_back)
{
    struct configuration written;
    struct configuration read;
    struct buffer text = {0};

    configuration_init(&written);
    assert_ok(configuration_set(&written, "ca", "url", "https://ca.example.com/stir/", &error));
    assert_ok(configuration_set(&written, "ca", "profile", "shaken", &error));
    assert_ok(configuration_set(&written, "issuers", "max_signer_lifetime", "36h", &error));
    configuration_write(&written, &text);
    assert_ok(configuration_parse(buffer_bytes(&text), &read, &error));
    assert_text(read.url, "https://ca.example.com/stir");
    assert_text(read.shaken_crl_issuer, written.shaken_crl_issuer);
    assert_that(read.profile == LINT_PROFILE_SHAKEN && read.policy.max_signer_lifetime == 36 * SECONDS_PER_HOUR);
    buffer_free(&text);
}

START_TEST(an_issuer_overrides_the_common_policy_wherever_its_section_stands)
{
    struct configuration configuration;

    assert_ok(configuration_parse(bytes_of("[issuer carrier]\r\n  signer_lifetime = \"12h\"  # short\r\n\r\n"
                                           "[issuers]\r\tocsp: Yes ; on\r" URL),
                                  &configuration, &error));
    assert_that(configuration_policy(&configuration, "carrier")->signer_lifetime == 12 * SECONDS_PER_HOUR);
    assert_that(configuration_policy(&configuration, "carrier")->ocsp);
    assert_that(configuration_policy(&configuration, "main")->signer_lifetime == 90 * SECONDS_PER_DAY);
    configuration_free(&configuration);
}

START_TEST(mistakes_are_named_with_their_line)
{
    struct buffer long_line = {0};

    assert_refused(URL "[issuers]\nsigner_lifetme = 1d\n", "line 4: unknown key \"signer_lifetme\"; did you mean");
    assert_refused(URL "[issuer main]\nurl = x\n", "belongs under [ca]");
    assert_refused(URL "[isuers]\nocsp = yes\n", "unknown section [isuers]");
    assert_refused(URL "[isuers]\n", "line 3: unknown section [isuers]");
    assert_refused(URL "url = https://other.example.com\n", "line 3: [ca] url is set twice");
    assert_refused(URL "[issuers]\nocsp = maybe\n", "neither yes nor no");
    assert_refused(URL "[issuers]\nca_lifetime = 30\n", "not a duration");
    assert_refused(URL "[issuers]\nocsp\n", "line 4 is neither");
    assert_refused("", "has no url");
    buffer_printf(&long_line, URL "[server]\ntls_key = %03000d\n", 0);
    assert_refused(buffer_text(&long_line), "line 4: it has a NUL byte, or is longer than");
    buffer_free(&long_line);
}

START_TEST(the_url_is_plain_https)
{
    static const char *const unfit[] = {
        "https://user@host", "https://host?x", "https://host#x",      "https://",
        "https:///x",        "https://host:0", "https://ho st",       "https://host:99999",
        "https://[::1",      "https://[host]", "https://[::1]8443",   "https://::1",
        "https://a,b",       "https://host:x", "https://host/a/../b", "https://:443"};
    struct site site;

    assert_ok(site_parse("https://[::1]:8443/stir", &site, &error));
    assert_text(site.host, "::1");
    assert_text(site.path, "/stir");
    assert_that(site.port == 8443);
    assert_ok(site_parse("https://ca.example/", &site, &error));
    assert_text(site.host, "ca.example");
    assert_text(site.path, "");
    assert_that(site.port == 443);
    assert_fails(site_parse("http://host", &site, &error), REASON_INPUT_INVALID, "RFC 8226 section 10.1");
    for (size_t i = 0; i < COUNT_OF(unfit); i++)
        assert_fails(site_parse(unfit[i], &site, &error), REASON_INPUT_INVALID, "is not of the form");
}

TEST_SUITE("ca/configuration", what_is_written_reads_back,
           an_issuer_overrides_the_common_policy_wherever_its_section_stands, mistakes_are_named_with_their_line,
           the_url_is_plain_https)
