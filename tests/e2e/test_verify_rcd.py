"""Rich call data in calls (RFC 9795), and the Call-Info headers for what verified (RFC 9796)."""
import base64
import json

from tests.support.calls import BANK, CARRIER, PROVIDER, SHAKEN, CallTest, digest, identity, invite, token_of
from tests.support.pki import NOW, ORIG, Certificate, canonical, constraints, jws, make_key
from tests.support.web import WebServer

LOGO = b"\x89PNG logo"
LOGO_URL = "https://brand.example.com/logo.png"
BRAND = {"nam": "Example Bank", "icn": LOGO_URL}
DIGESTS = {"/nam": digest("Example Bank"), "/icn": digest(LOGO)}
NAME_VERIFIED = '<data:>;purpose=jcard;verified="true"'


def jcard(logo_url):
    return ["vcard", [["version", {}, "text", "4.0"], ["fn", {}, "text", "A <b>"], ["logo", {}, "uri", logo_url]]]


def branded(signer=BANK, rcd=BRAND, rcdi=DIGESTS, **claims):
    return identity(signer, **{"ppt": "rcd", "rcd": rcd, **({"rcdi": rcdi} if rcdi else {}), **claims})


class IntegrityTest(CallTest):
    def test_the_four_modes_of_table_1(self):
        self.provide(LOGO_URL, LOGO)
        name = {"nam": "Example Bank"}
        pins_name, pins_digests = (
            self.publish(CARRIER.issue("Vetted", tn=[ORIG], extensions=[
                constraints(include=list(pins), permit={claim: [canonical(pins[claim])] for claim in pins})]))
            for pins in [{"rcd": name}, {"rcd": BRAND, "rcdi": DIGESTS}])
        for call, pinned, shown in [(branded(BANK, name, None), False, name), (branded(), False, BRAND),
                                    (branded(pins_name, name, None), True, name), (branded(pins_digests), True, BRAND)]:
            result = self.assert_valid(call)
            self.assertEqual((result["rcd_pinned"], result["display"]), (pinned, shown))
        self.assert_invalid("constraint-violated", "Other", branded(pins_name, {"nam": "Other"}, None))

    def test_a_wrong_digest_of_inline_content_voids_the_passport(self):
        result = self.assert_invalid("rcdi-mismatch", "/nam", branded(rcd={**BRAND, "nam": "Other"}))
        self.assertEqual((result["call_info"], result["rcd_elements"]), ([], {}))

    def test_all_three_digests_are_accepted(self):
        self.provide(LOGO_URL, LOGO)
        rcdi = {"/nam": digest("Example Bank", "sha384"), "/icn": digest(LOGO, "sha512") + "=="}
        self.assertEqual(self.assert_valid(branded(rcdi=rcdi))["rcd_elements"], dict.fromkeys(rcdi, "verified"))

    def test_linked_content_that_is_wrong_or_unchecked_is_not_offered(self):
        unchecked = self.assert_valid(branded())
        self.provide(LOGO_URL, b"another logo")
        for result, status in [(unchecked, "unverified"), (self.assert_valid(branded(rcdi=None)), "unverified"),
                               (self.assert_valid(branded(), warning="must not be shown"), "mismatch")]:
            self.assertEqual(result["rcd_elements"], {"/nam": "verified", "/icn": status})
            self.assertEqual((result["display"], result["call_info"]), ({"nam": "Example Bank"}, [NAME_VERIFIED]))

    def test_links_are_fetched_only_when_asked_and_after_the_signature(self):
        web = self.enterContext(WebServer(self.folder))
        card = jcard(web.serve("/logo", b"see " + web.base.encode() + b"/deeper", "image/png"))
        rcd = {"nam": "A", "jcl": web.serve("/card", canonical(card), "application/json")}
        call = branded(rcd=rcd, rcdi={"/jcl": digest(card), "/jcl/1/2/3": digest(f"see {web.base}/deeper".encode())})
        forged = token_of(call).rsplit(".", 1)[0] + "." + jws(make_key(), {}, {}).split(".")[2]
        command = ["verify", "--trust", "root.pem", "--at", NOW, *self.resources, *web.flags, "-"]
        self.assertEqual(self.json(*command, stdin=call)["rcd_elements"]["/jcl"], "unverified")
        self.assert_fails("signature-invalid", "", *command, "--fetch-rcd", stdin=forged)
        self.assertEqual(web.requests, [])
        result = self.json(*command, "--fetch-rcd", stdin=call)
        self.assertEqual(set(result["rcd_elements"].values()), {"verified"})
        self.assertEqual([request.path for request in web.requests], ["/card", "/logo"])
        self.assertIn(f'<{rcd["jcl"]}>;purpose=jcard;verified="true";integrity="{digest(card)}"', result["call_info"])

    def test_the_claims_have_their_form(self):
        self.assert_invalid("claim-invalid", '"rcd" or a "crn"', identity(ppt="rcd"))
        self.assert_invalid("claim-invalid", "nam", identity(**SHAKEN, rcd={"apn": ORIG}))

    def test_it_may_ride_inside_shaken_or_beside_it(self):
        rcd = {"nam": "Example Bank", "apn": "12025550101"}
        self.assertEqual(self.assert_valid(identity(PROVIDER, **SHAKEN, rcd=rcd))["display"], rcd)
        result = self.assert_valid(invite(identity(PROVIDER, **SHAKEN), branded(BANK, rcd, None)))
        self.assertEqual((result["claims"]["attest"], result["display"]), ("A", rcd))

    def test_data_about_another_caller_is_not_used(self):
        headers = f"Identity: {identity(PROVIDER, '19995550000', **SHAKEN)}\nIdentity: {branded()}"
        self.assertEqual(self.assert_valid(headers)["display"], {})


class CallInfoTest(CallTest):
    def test_each_verified_element_has_a_header(self):
        self.provide(LOGO_URL, LOGO)
        call = branded(rcd={**BRAND, "jcd": jcard(LOGO_URL)}, rcdi={**DIGESTS, "/jcd/1/2/3": digest(LOGO)}, crn="Hi")
        card = base64.b64encode(canonical(jcard(LOGO_URL))).decode()
        self.assertEqual(self.assert_valid(invite(call, name="Example Bank"))["call_info"], [
            NAME_VERIFIED, '<data:>;purpose=jcard;call-reason="Hi";verified="true"',
            f'<{LOGO_URL}>;purpose=icon;verified="true";integrity="{digest(LOGO)}"',
            f'<data:application/json;base64,{card}>;purpose=jcard;verified="true"'])

    def test_another_name_in_from_is_a_warning_and_is_not_vouched_for(self):
        result = self.assert_valid(invite(branded(crn="Hi"), name='"Tax Office"'), warning='"Tax Office"')
        self.assertEqual(result["call_info"], ['<data:>;purpose=jcard;call-reason="Hi"'])

    def test_a_name_that_was_not_compared_is_not_vouched_for(self):
        asserted = [f'P-Asserted-Identity: "Tax Office" <tel:+{ORIG}>']
        for call in [invite(branded(crn="Hi"), name="Example Bank", headers=asserted), identity(ppt="rcd", crn="Hi"),
                     invite(identity(ppt="rcd", crn="Hi"), headers=asserted)]:
            self.assertEqual(self.assert_valid(call)["call_info"], ['<data:>;purpose=jcard;call-reason="Hi"'])
        call = invite(branded(), headers=[asserted[0].replace("Tax Office", "Example Bank")])
        self.assertEqual(self.assert_valid(call)["call_info"], [NAME_VERIFIED])

    def test_a_signers_text_stays_text(self):
        self.assertEqual(self.assert_valid(invite(identity(ppt="rcd", crn='a";x="\\\r\nTo: b')))["call_info"],
                         [r'<data:>;purpose=jcard;call-reason="a\";x=\"\\  To: b";verified="true"'])
        self.assert_invalid("claim-invalid", "icn", branded(rcd={"nam": "", "icn": "https://a.example/>;purpose=x"}))


class ThirdPartyTest(CallTest):
    def setUp(self):
        super().setUp()
        anchor = Certificate("Directory root", ca=True)
        self.directory = self.publish(anchor.issue("Directory", org="Names Inc"))
        self.trusting = ["--third-party-trust", self.write("directory.pem", anchor.pem)]

    def named(self, signer=None, iss="Names Inc", **options):
        return branded(signer or self.directory, {"nam": "Listed"}, None, iss=iss, **options)

    def test_its_data_counts_beside_a_valid_first_party(self):
        for iss in ["Names Inc", "Directory"]:
            result = self.assert_valid(invite(self.named(iss=iss), identity()), *self.trusting)
            self.assertEqual((result["display"], result["passports"][0]["third_party"]), ({"nam": "Listed"}, True))
        own = self.assert_valid(invite(self.named(), branded()), *self.trusting)
        self.assertEqual(own["display"], {"nam": "Example Bank"})

    def test_it_never_makes_a_call_valid(self):
        for call in [self.named(), self.named(BANK, "Example")]:
            result = self.assert_invalid("identity-missing", "third party", invite(call), *self.trusting)
            self.assertFalse(result["passports"][0]["valid"])
        self.assert_invalid("stale", "ago", invite(self.named(), identity(iat=NOW - 99)), *self.trusting)

    def test_it_needs_its_own_trust_and_its_own_name(self):
        for call, flags, words in [(self.named(), [], "chain-untrusted"),
                                   (self.named(BANK, "Example"), self.trusting, "chain-untrusted"),
                                   (self.named(iss="Other"), self.trusting, "neither"),
                                   (self.named(iss=7), self.trusting, "claim-invalid"),
                                   (self.named(iat=NOW - 99), self.trusting, "stale")]:
            self.assertEqual(self.assert_valid(invite(identity(), call), *flags, warning=words)["display"], {})

    def test_its_anchor_signs_no_calls(self):
        self.assert_invalid("chain-untrusted", "", identity(self.directory), *self.trusting)

    def test_it_is_about_the_same_caller(self):
        headers = f"Identity: {identity(BANK, '12025550101')}\nIdentity: {self.named()}"
        self.assertEqual(self.assert_valid(headers, *self.trusting, warning="call-mismatch")["display"], {})

    def test_a_third_party_signs_under_its_own_name(self):
        flags = ["--sip", self.write("call.sip", invite(identity())), "--rcd",
                 self.write("name.json", json.dumps({"nam": "Listed"}))]
        request = self.sign(*flags, "--iss", "Names Inc", certificate=self.directory)
        self.assertEqual(self.assert_valid(request, *self.trusting)["display"], {"nam": "Listed"})
        self.assert_refused("claim-invalid", "neither", *flags, "--iss", "Other", certificate=self.directory)
