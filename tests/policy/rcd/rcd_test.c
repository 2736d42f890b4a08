#include <string.h>

#include "policy/rcd/brand.h"
#include "policy/rcd/claims.h"
#include "policy/rcd/judge.h"
#include "tests/support/quoted_json.h"
#include "tests/support/test.h"

/* From RFC 9795 sections 6.1.3 and 8.3. */
#define Q_NAME "'Q Branch Spy Gadgets'"
#define Q_NAME_DIGEST "'sha256-sM275lTgzCte+LHOKHtU4SxG8shlOo6OS4ot8IJQImY'"
#define Q_CARD_DIGEST "'sha256-7kdCBZqH0nqMSPsmABvsKlHPhZEStgjojhdSJGRr3rk'"
#define Q_CARD                                                                                                         \
    "['vcard', [['version',{},'text','4.0'], ['fn',{},'text','Q Branch'], ['org',{},'text','MI6;Q Branch Spy "         \
    "Gadgets'],"                                                                                                       \
    "['photo',{},'uri','https://example.com/photos/quartermaster-256x256.png'],"                                       \
    "['logo',{},'uri','https://example.com/logos/mi6-256x256.jpg'],"                                                   \
    "['logo',{},'uri','https://example.com/logos/mi6-64x64.jpg']]]"

/* SHA-256 of "abc", from FIPS 180. */
#define ABC_DIGEST "'sha256-ungWv48Bz+pBQUDeXa4iI7ADYaOWF3qctBD/YfIAFa0'"

#define WITH_ICON(path) "{'nam':" Q_NAME ",'icn':'https://example.com/" path "'}"
#define WITH_LINKED_CARD "{'nam':" Q_NAME ",'jcl':'https://example.com/card.json'}"
#define WITH_PROPERTY(property) "{'nam':'A','jcd':['vcard',[" property "]]}"

static const char *served_card = Q_CARD;
static size_t downloads;
static struct constraints constraints;
static struct strings warnings;
static struct brand brand;
static struct rcd_report report;

/* Every URL holds "abc", but for these. */
static bool get(void *context, const char *url, struct buffer *body, struct error *failure)
{
    (void)context;
    downloads++;
    if (strstr(url, "gone") != NULL || strstr(url, "exhausting") != NULL) {
        error_set(failure, strstr(url, "gone") != NULL ? REASON_FETCH_FAILED : REASON_OUT_OF_MEMORY, "no body");
        return false;
    }
    if (strstr(url, "empty") == NULL)
        buffer_append_text(body, strstr(url, "card.json") != NULL ? double_quoted(served_card)
                                 : strstr(url, "other") != NULL   ? "xyz"
                                                                  : "abc");
    return true;
}

static const struct rcd_source source = {get, NULL};

static bool vet(const char *rcd)
{
    brand_free(&brand);
    return brand_vet(json_of(rcd), &source, RCD_SHA256, &brand, &warnings, &error);
}

static bool judge(const char *rcd, const char *rcdi, const struct rcd_source *from)
{
    struct buffer text = {0};

    buffer_printf(&text, "{'rcd':%s%s%s}", rcd, rcdi != NULL ? ",'rcdi':" : "", rcdi != NULL ? rcdi : "");

    struct json_object *claims = json_of(buffer_text(&text));
    buffer_free(&text);
    rcd_report_free(&report);
    downloads = 0;
    assert_ok(rcd_check_claims(claims, true, &error));
    return rcd_judge(claims, &constraints, from, &report, &warnings, &error);
}

static void assert_elements(const char *expected)
{
    struct buffer text = {0};

    for (size_t i = 0; i < report.count; i++)
        buffer_printf(&text, "%s%s=%s", i > 0 ? " " : "", report.elements[i].pointer,
                      rcd_status_name(report.elements[i].status));
    assert_text(buffer_text(&text), expected);
    buffer_free(&text);
}

static void pin(const char *rcd, bool digests_only)
{
    assert_ok(vet(rcd) && constraints_permit(&constraints, "rcdi", buffer_text(&brand.rcdi), &error));
    assert_ok(digests_only || constraints_permit(&constraints, "rcd", buffer_text(&brand.rcd), &error));
}

static bool sign(const char *rcd)
{
    brand_free(&brand);
    downloads = 0;
    return brand_for_signing(json_of(rcd), &constraints, &source, RCD_SHA256, &brand, &warnings, &error);
}

START_TEST(malformed_claims_are_refused)
{
    static const char *const cases[][2] = {
        {"{}", "needs an \"rcd\" or a \"crn\""},
        {"{'crn':['a']}", "\"crn\" is not a string"},
        {"{'crn':'a','rcdi':{}}", "no \"rcd\""},
        {"{'rcd':[{'nam':'A'}]}", "not an object"},
        {"{'rcd':null}", "not an object"},
        {"{'rcd':{'apn':'1'}}", "needs \"nam\""},
        {"{'rcd':{'nam':7}}", "needs \"nam\""},
        {"{'rcd':{'nam':'A\\r\\nVia: x'}}", "control character"},
        {"{'rcd':{'nam':'A\\u0000'}}", "control character"},
        {"{'rcd':{'nam':'A','apn':'+12025550100'}}", "not a canonical number"},
        {"{'rcd':{'nam':'A','apn':12025550100}}", "in quotes"},
        {"{'rcd':{'nam':'A','icn':'http://a.example/'}}", "not an HTTPS URL"},
        {"{'rcd':{'nam':'A','icn':'https://bank.example@a.example/'}}", "not an HTTPS URL"},
        {"{'rcd':{'nam':'A','icn':'https://a.example/>;x'}}", "not an HTTPS URL"},
        {"{'rcd':{'nam':'A','icn':'https:///a'}}", "not an HTTPS URL"},
        {"{'rcd':{'nam':'A','icn':'data:image/png;base64,YW Jj'}}", "does not decode"},
        {"{'rcd':{'nam':'A','icn':'data:image/png,%6'}}", "does not decode"},
        {"{'rcd':{'nam':'A','jcl':'data:,[]'}}", "not an HTTPS URL"},
        {"{'rcd':{'nam':'A','jcl':'https://a.example','jcd':['vcard',[]]}}", "both"},
        {"{'rcd':{'nam':'A','jcd':{}}}", "a jCard has the form"},
        {"{'rcd':" WITH_PROPERTY("['fn',{},'text']") "}", "property at /1/0"},
        {"{'rcd':" WITH_PROPERTY("['logo',{},'uri',['https://a.example']]") "}", "not a string"},
        {"{'rcd':{'nam':'A'},'rcdi':[]}", "\"rcdi\" is not an object"},
        {"{'rcd':{'nam':'A'},'rcdi':{'nam':" ABC_DIGEST "}}", "not a JSON pointer"},
        {"{'rcd':{'nam':'A'},'rcdi':{'/nam':'sha1-qZk+NkcGgWq6PiVxeFDCbJzQ2J0'}}", "begins with \"sha256-\""},
        {"{'rcd':{'nam':'A'},'rcdi':{'/nam':'sha256-YWJj'}}", "not 32 bytes"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_fails(rcd_check_claims(json_of(cases[i][0]), true, &error), REASON_CLAIM_INVALID, cases[i][1]);
    assert_ok(rcd_check_claims(json_of("{}"), false, &error));
    assert_ok(rcd_check_claims(json_of("{'crn':''}"), true, &error));
    assert_ok(rcd_check_claims(json_of("{'rcd':{'nam':'','future':1}}"), true, &error));
}
END_TEST

START_TEST(links_are_limited)
{
    struct buffer rcd = {0};

    buffer_append_text(&rcd, "{'nam':'A','jcd':['vcard',[['logo',{},'uri'");
    for (int i = 0; i <= LIMIT_RCD_LINKS; i++)
        buffer_printf(&rcd, ",'https://example.com/%d'", i);
    buffer_append_text(&rcd, "]]]}");
    assert_fails(vet(buffer_text(&rcd)), REASON_RCD_INVALID, "limit of 32");
    assert_that(downloads == 0);
    buffer_free(&rcd);
}
END_TEST

START_TEST(the_digests_of_rfc_9795_are_reproduced)
{
    assert_ok(vet("{'nam':" Q_NAME ",'jcd':" Q_CARD "}"));
    assert_text(buffer_text(&brand.rcdi),
                double_quoted("{'/jcd':" Q_CARD_DIGEST ",'/jcd/1/3/3':" ABC_DIGEST ",'/jcd/1/4/3':" ABC_DIGEST
                              ",'/jcd/1/5/3':" ABC_DIGEST ",'/nam':" Q_NAME_DIGEST "}"));
    assert_that(brand.content_count == 3 && warnings.count == 0);
    assert_text(brand.contents[2].url, "https://example.com/logos/mi6-64x64.jpg");
    assert_text(buffer_text(&brand.contents[2].body), "abc");
}
END_TEST

START_TEST(a_data_icon_is_digested_as_its_bytes)
{
    static const char *const brands[] = {"{'nam':'A','icn':'data:image/png;base64,YWJj'}",
                                         "{'nam':'A','icn':'DATA:image/svg+xml,a%62c'}"};

    for (size_t i = 0; i < COUNT_OF(brands); i++) {
        assert_ok(vet(brands[i]));
        assert_contains(buffer_text(&brand.rcdi), double_quoted("'/icn':" ABC_DIGEST));
        assert_ok(judge(brands[i], buffer_text(&brand.rcdi), NULL));
        assert_elements("/icn=verified /nam=verified");
    }
    assert_fails(judge("{'nam':'A','icn':'data:image/png,abd'}", "{'/icn':" ABC_DIGEST "}", NULL), REASON_RCDI_MISMATCH,
                 "/icn");
}
END_TEST

START_TEST(a_name_is_text_whatever_it_looks_like)
{
    assert_ok(vet("{'nam':'https://example.com/'}"));
    assert_that(downloads == 0);
    assert_fails(judge("{'nam':'data:,abc'}", "{'/nam':" ABC_DIGEST "}", NULL), REASON_RCDI_MISMATCH, "/nam");
}
END_TEST

START_TEST(a_brand_is_held_to_more_than_a_token)
{
    static const char *const cases[][2] = {
        {"{'Nam':'A'}", "did you mean \"nam\""},
        {"{'nam':'A','logo':'https://example.com/'}", "did you mean \"icn\""},
        {"{'rcd':{'nam':'A'}}", "the object inside it"},
        {"{'nam':'A','colour':'red'}", "\"colour\" is not a key"},
        {"['nam']", "not an object"},
        {"{'nam':'A','icn':'data:text/html,a'}", "image/ type"},
        {WITH_PROPERTY("['url',{},'uri','http://example.com/']"), "not an HTTPS URL"},
        {WITH_PROPERTY("['logo',{},'text','ftp://example.com/']"), "not an HTTPS URL"},
        {WITH_ICON("empty"), "is empty"},
        {"{'nam':'A','jcl':'https://example.com/abc'}", "not valid JSON"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_fails(vet(cases[i][0]), REASON_RCD_INVALID, cases[i][1]);
    assert_fails(vet(WITH_ICON("gone")), REASON_FETCH_FAILED, "the content of /icn: no body");
    assert_ok(vet("{'nam':'\\u202eknaB'}"));
    assert_contains(warnings.items[0], "direction of writing");
}
END_TEST

START_TEST(a_brand_that_no_token_could_carry_is_refused)
{
    struct buffer rcd = {0};

    buffer_printf(&rcd, "{'nam':'A','icn':'data:image/png,%0*d'}", 100000, 0);
    assert_fails(vet(buffer_text(&rcd)), REASON_RCD_INVALID, "128 KiB");
    buffer_free(&rcd);
}
END_TEST

START_TEST(a_wrong_inline_digest_voids_the_passport_before_any_download)
{
    assert_fails(judge(WITH_ICON("logo"), "{'/icn':" ABC_DIGEST ",'/nam':" ABC_DIGEST "}", &source),
                 REASON_RCDI_MISMATCH, "/nam of \"rcd\" is \"Q Branch");
    assert_that(downloads == 0 && report.count == 0);
    assert_fails(judge("{'nam':'A'}", "{'/icn':" ABC_DIGEST "}", NULL), REASON_RCDI_MISMATCH, "not in \"rcd\"");
    assert_fails(judge("{'nam':'A'}", "{'/jcl/1':" ABC_DIGEST "}", NULL), REASON_RCDI_MISMATCH, "not in \"rcd\"");
}
END_TEST

START_TEST(trouble_with_a_link_leaves_the_passport_valid)
{
    static const char rcdi[] = "{'/icn':'sha256-ungWv48Bz+pBQUDeXa4iI7ADYaOWF3qctBD/YfIAFa0='}";

    assert_ok(judge(WITH_ICON("logo"), rcdi, &source));
    assert_elements("/icn=verified /nam=verified");
    assert_ok(judge(WITH_ICON("logo"), rcdi, NULL));
    assert_elements("/icn=unverified /nam=verified");
    assert_ok(judge(WITH_ICON("logo"), NULL, &source));
    assert_elements("/icn=unverified /nam=verified");
    assert_that(downloads == 0 && warnings.count == 0 && !report.pinned);
    assert_ok(judge(WITH_ICON("gone"), rcdi, &source));
    assert_elements("/icn=unverified /nam=verified");
    assert_ok(judge(WITH_ICON("other"), rcdi, &source));
    assert_elements("/icn=mismatch /nam=verified");
    assert_that(warnings.count == 2 && !rcd_is_displayable(&report, "/icn") && rcd_is_displayable(&report, "/nam"));
    assert_fails(judge(WITH_ICON("exhausting"), rcdi, &source), REASON_OUT_OF_MEMORY, "no body");
}
END_TEST

START_TEST(a_jcard_is_shown_only_with_all_that_it_links_to)
{
    static const char rcd[] = WITH_PROPERTY("['tel',{},'uri','tel:1'],['LOGO',{},'text','https://example.com/a']");

    assert_ok(judge(rcd, NULL, &source));
    assert_elements("/jcd=verified /jcd/1/1/3=unverified /nam=verified");
    assert_that(!rcd_is_displayable(&report, "/jcd") && !rcd_is_displayable(&report, "/jc"));
    assert_ok(judge(rcd, "{'/jcd/1/1/3':" ABC_DIGEST "}", &source));
    assert_that(rcd_is_displayable(&report, "/jcd"));
    assert_ok(
        judge(WITH_PROPERTY("['logo',{},'uri','http://example.com/a']"), "{'/jcd/1/0/3':" ABC_DIGEST "}", &source));
    assert_that(downloads == 0 && !rcd_is_displayable(&report, "/jcd"));
}
END_TEST

START_TEST(a_linked_jcard_matches_by_its_bytes_or_its_canonical_json)
{
    assert_ok(vet(WITH_LINKED_CARD));
    assert_that(strstr(buffer_text(&brand.rcdi), double_quoted(Q_CARD_DIGEST)) == NULL);
    assert_ok(judge(WITH_LINKED_CARD, buffer_text(&brand.rcdi), &source));
    assert_elements("/jcl=verified /jcl/1/3/3=verified /jcl/1/4/3=verified /jcl/1/5/3=verified /nam=verified");
    assert_ok(judge(WITH_LINKED_CARD, "{'/jcl':" Q_CARD_DIGEST ",'/jcl/1/3/3':" ABC_DIGEST ",'/jcl/9':" ABC_DIGEST "}",
                    &source));
    assert_elements(
        "/jcl=verified /jcl/1/3/3=verified /jcl/1/4/3=unverified /jcl/1/5/3=unverified /jcl/9=mismatch /nam=verified");
}
END_TEST

START_TEST(no_link_is_followed_from_a_jcard_that_is_not_verified_or_any_deeper)
{
    assert_ok(judge(WITH_LINKED_CARD, "{'/jcl':" ABC_DIGEST ",'/jcl/1/3/3':" ABC_DIGEST "}", &source));
    assert_elements("/jcl=mismatch /jcl/1/3/3=unverified /nam=verified");
    assert_that(downloads == 1);
    served_card = "['vcard',[['source',{},'uri','https://example.com/card.json']]]";
    assert_ok(vet(WITH_LINKED_CARD) && judge(WITH_LINKED_CARD, buffer_text(&brand.rcdi), &source));
    assert_elements("/jcl=verified /jcl/1/0/3=verified /nam=verified");
    assert_that(downloads == 2);
    served_card = "abc";
    assert_ok(judge(WITH_LINKED_CARD, "{'/jcl':" ABC_DIGEST "}", &source));
    assert_elements("/jcl=unverified /nam=verified");
}
END_TEST

START_TEST(what_pinned_digests_do_not_cover_is_unvetted)
{
    pin("{'nam':" Q_NAME "}", true);
    assert_ok(judge("{'nam':" Q_NAME ",'apn':'1','icn':'https://example.com/a'}", buffer_text(&brand.rcdi), &source));
    assert_elements("/apn=unvetted /icn=unvetted /nam=verified");
    assert_that(report.pinned && warnings.count == 1);
    assert_ok(judge("{'nam':'Tax Office'}", NULL, NULL));
    assert_elements("/nam=unvetted");
    assert_that(!report.pinned);
    assert_ok(constraints_exclude(&constraints, "iat", &error) && judge("{'nam':'A'}", NULL, NULL));
    assert_elements("/nam=verified");
}
END_TEST

START_TEST(pinning_a_url_does_not_vet_its_content)
{
    assert_ok(constraints_permit(&constraints, "rcd", double_quoted(WITH_ICON("logo")), &error));
    assert_that(judge(WITH_ICON("logo"), NULL, &source) && report.pinned);
    assert_that(judge(WITH_ICON("logo"), "{'/icn':" ABC_DIGEST "}", &source) && !report.pinned);
}
END_TEST

START_TEST(a_signer_finds_its_pinned_digests_without_a_download)
{
    static const char *const brands[] = {"{'nam':" Q_NAME "}", WITH_ICON("logo"), WITH_ICON("other"), WITH_LINKED_CARD,
                                         "{'nam':'B'}"};

    for (size_t i = 0; i < COUNT_OF(brands); i++)
        pin(brands[i], false);
    for (size_t i = 0; i < COUNT_OF(brands); i++) {
        assert_ok(sign(brands[i]));
        assert_text(buffer_text(&brand.rcdi), constraints_permitted(&constraints, "rcdi")->items[i]);
        assert_that(downloads == 0);
    }
    assert_fails(sign("{'nam':'Tax Office'}"), REASON_CONSTRAINT_VIOLATED, "fits none");
}
END_TEST

START_TEST(a_signer_downloads_only_when_the_certificate_cannot_tell)
{
    assert_that(sign(WITH_ICON("logo")) && downloads == 1);
    pin(WITH_ICON("other"), true);
    assert_that(sign(WITH_ICON("other")) && downloads == 0);
    pin(WITH_ICON("logo"), true);
    assert_ok(sign(WITH_ICON("logo")));
    assert_contains(buffer_text(&brand.rcdi), double_quoted(ABC_DIGEST));
    assert_fails(sign(WITH_ICON("gone")), REASON_FETCH_FAILED, "--resource");
}
END_TEST

TEST_SUITE("rich call data", malformed_claims_are_refused, links_are_limited, the_digests_of_rfc_9795_are_reproduced,
           a_data_icon_is_digested_as_its_bytes, a_name_is_text_whatever_it_looks_like,
           a_brand_is_held_to_more_than_a_token, a_brand_that_no_token_could_carry_is_refused,
           a_wrong_inline_digest_voids_the_passport_before_any_download, trouble_with_a_link_leaves_the_passport_valid,
           a_jcard_is_shown_only_with_all_that_it_links_to, a_linked_jcard_matches_by_its_bytes_or_its_canonical_json,
           no_link_is_followed_from_a_jcard_that_is_not_verified_or_any_deeper,
           what_pinned_digests_do_not_cover_is_unvetted, pinning_a_url_does_not_vet_its_content,
           a_signer_finds_its_pinned_digests_without_a_download,
           a_signer_downloads_only_when_the_certificate_cannot_tell)
