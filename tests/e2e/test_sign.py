"""`sign`: what it writes, what it refuses, and that others accept it."""
import json
import time
import uuid

from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, utils

from tests.support.calls import (BANK, CARRIER, FINGERPRINT, ORIGID, PROVIDER, ROOT, CallTest, claims_of, decode,
                                 digest, identity, invite, sdp, token_of, url_of)
from tests.support.pki import DEST, NOW, ORIG, canonical, constraints, tn_list

CALL = ["--orig", ORIG, "--dest", DEST]
LOGO_URL = "https://brand.example.com/logo.png"
BRAND = {"nam": "Société/Exemple", "icn": LOGO_URL}
DIGESTS = {"/nam": digest(BRAND["nam"]), "/icn": digest(b"logo")}


class TokenTest(CallTest):
    def test_a_base_passport_is_canonical_and_its_signature_holds_elsewhere(self):
        value = self.sign("--orig", "+1 (202) 555-0100", "--dest", "sip:Bob@example.com", "--dest", "tel:+" + DEST,
                          "--dest", "12125550000", "--dest", DEST)
        header, payload, signature = decode(value)
        self.assertEqual(header, canonical({"alg": "ES256", "typ": "passport", "x5u": url_of(BANK)}))
        self.assertEqual(payload, canonical({"dest": {"tn": ["12125550000", DEST], "uri": ["sip:bob@example.com"]},
                                             "iat": NOW, "orig": {"tn": ORIG}}))
        self.assertEqual(value, f"{token_of(value)};info=<{url_of(BANK)}>;alg=ES256\n")
        halves = int.from_bytes(signature[:32], "big"), int.from_bytes(signature[32:], "big")
        BANK.key.public_key().verify(utils.encode_dss_signature(*halves), token_of(value).rsplit(".", 1)[0].encode(),
                                     ec.ECDSA(hashes.SHA256()))

    def test_the_same_call_gives_the_same_signature(self):
        self.assertEqual(self.sign(*CALL), self.sign(*CALL))

    def test_the_type_follows_from_the_flags(self):
        for flags, ppt in [(["--attest", "B"], "shaken"), (["--crn", "Hi"], "rcd"), (["--rph", "ets.0"], "rph"),
                           (["--attest", "A", "--crn", "Hi"], "shaken"), (["--ppt", "base", "--crn", "Hi"], "base")]:
            result = self.json(*self.verifier(), "-", stdin=self.sign(*CALL, *flags))
            self.assertEqual(result["passports"][0]["type"], ppt)
        self.assert_refused("usage", "--attest", *CALL, "--ppt", "rcd", "--attest", "A", status=2)

    def test_a_flag_that_would_do_nothing_is_refused(self):
        for flags in [["--no-rcdi"], ["--digest", "sha384"], ["--prefer-from"]]:
            self.assert_refused("usage", f"{flags[0]} needs", *CALL, *flags, status=2)
        self.assertNotIn("--no-password", self.stirca("sign", "--help").out)

    def test_origid_is_a_new_uuid_unless_given(self):
        first, second = (claims_of(self.sign(*CALL, "--attest", "A"))["origid"] for _ in range(2))
        self.assertEqual((uuid.UUID(first).version, str(uuid.UUID(first))), (4, first))
        self.assertNotEqual(first, second)
        self.assertEqual(claims_of(self.sign(*CALL, "--attest", "A", "--origid", ORIGID))["origid"], ORIGID)

    def test_extra_claims_are_text_unless_they_are_plainly_json(self):
        given = {"a=high": "high", "b=007": "007", "c=[urgent] x=y": "[urgent] x=y",
                 'd={"z":1,"y":[]}': {"y": [], "z": 1}, "e:=5": 5, "f:=null": None, 'g="\\\n': '"\\\n', "h=": ""}
        claims = claims_of(self.sign(*CALL, *(word for claim in given for word in ["--claim", claim])))
        self.assertEqual([claims[name] for name in "abcdefgh"], list(given.values()))
        for words, flags in [("NAME=VALUE", ["a"]), ("NAME=VALUE", ["=a"]), ("not valid JSON", ['a={"b":}']),
                             ("follows from the call", ["iat=1"]), ("twice", ["crn=a", "--crn", "b"])]:
            self.assert_refused("usage", words, *CALL, "--claim", *flags, status=2)

    def test_the_chain_may_be_embedded(self):
        result = self.json(*self.signer()[:-2], "--x5c", *CALL)
        self.assertEqual((result["identity"], result["claims"]["iat"]), (result["token"], NOW))
        self.resources = []
        self.assert_valid(result["token"])

    def test_a_uri_caller_is_signed_by_its_domain(self):
        domain = self.publish(ROOT.issue("Domain", dns=["example.com"]))
        self.assert_valid(self.sign("--orig", "sip:alice@example.com", "--dest", DEST, certificate=domain))
        self.assert_refused("number-not-authorized", "example.net", "--orig", "sip:alice@example.net", "--dest", DEST,
                            certificate=domain)


class RefusalTest(CallTest):
    def test_the_key_is_the_certificates(self):
        command = self.signer()
        for key, words in [(PROVIDER, 'not that of the certificate "Bank"'), (CARRIER, "certificate 2")]:
            self.write("signer.key", key.key_pem())
            self.assert_fails("key-unfit", words, *command, *CALL)

    def test_a_call_that_would_fail_gets_the_verifiers_reason_and_no_token(self):
        bound = CARRIER.issue("Bound", tn=[ORIG], extensions=[constraints(permit={"crn": ["Hi"]}, exclude=["attest"])])
        for reason, signer, flags in [
                ("number-not-authorized", CARRIER.issue("Neighbour", tn=["12025550101"]), []),
                ("not-encompassed", CARRIER.issue("Greedy", tn=[ORIG, DEST]), []),
                ("certificate-expired", CARRIER.issue("Old", tn=[ORIG], not_after=NOW - 1), []),
                ("certificate-invalid", CARRIER, []),
                ("certificate-invalid", CARRIER.issue("Wide", tn=[ORIG], key="p384"), []),
                ("constraint-violated", bound, ["--crn", "Bye"]), ("constraint-violated", bound, ["--attest", "A"]),
                ("claim-invalid", BANK, ["--attest", "D"]), ("claim-invalid", BANK, ["--ppt", "shaken"]),
                ("claim-invalid", BANK, ["--rph", "ets"]), ("identity-malformed", BANK, ["--crn", "x" * 100_000])]:
            with self.subTest(reason=reason, flags=str(flags)[:40]):
                done = self.stirca(*self.signer(signer), *CALL, *flags, "--json", status=1)
                self.assertEqual(json.loads(done.out)["reason"], reason)
                self.assertNotIn("eyJ", done.out)

    def test_a_list_by_reference_binds_if_it_can_be_had(self):
        url = "https://certs.example.com/list.der"
        linked = CARRIER.issue("Linked", tn_urls=[url])
        self.assertIn(url, self.json(*self.signer(linked), *CALL)["warnings"][0])
        self.assert_refused("number-not-authorized", ORIG, *CALL, "--resource",
                            f"{url}={self.write('list.der', tn_list(['12025550101']))}", certificate=linked)

    def test_what_is_missing_or_malformed_is_named(self):
        command = self.signer()[:-2]
        x5u = ["--x5u", url_of(BANK)]
        for words, flags in [("--x5u", CALL), ("--orig", [*x5u, "--dest", DEST]), ("--dest", [*x5u, "--orig", ORIG]),
                             ("no URL", [*CALL, "--x5u", "bank.pem"]),
                             ("no URL", [*CALL, "--x5u", "https://a/>;ppt=b"]),
                             ("no URL", [*CALL, "--x5u", "https://a/\r\nTo: b"]), ("--sip", [*x5u, *CALL, "--compact"]),
                             ("--dest", [*x5u, "--orig", ORIG, "--dest", "555-0100 x12"])]:
            self.assert_fails("usage", words, *command, *flags, status=2)


class RichCallDataTest(CallTest):
    def setUp(self):
        super().setUp()
        self.brand = ["--rcd", self.write("brand.json", json.dumps(BRAND, indent=2))]

    def test_digests_are_computed_unless_declined(self):
        logo = ["--resource", f"{LOGO_URL}={self.write('logo.png', 'logo')}"]
        value = self.sign(*CALL, *self.brand, *logo, "--crn", "Fraud alert")
        self.assertEqual(claims_of(value)["rcdi"], DIGESTS)
        self.assertEqual(self.assert_valid(value, *logo)["display"], {**BRAND, "crn": "Fraud alert"})
        self.assertEqual(claims_of(self.sign(*CALL, *self.brand, *logo, "--digest", "sha512"))["rcdi"]["/icn"],
                         digest(b"logo", "sha512"))
        self.assertNotIn("rcdi", claims_of(self.sign(*CALL, *self.brand, "--no-rcdi")))

    def test_pinned_digests_need_no_download_and_bind_the_brand(self):
        vetted = self.publish(CARRIER.issue("Vetted", tn=[ORIG], extensions=[
            constraints(include=["rcd", "rcdi"], permit={"rcd": [canonical(BRAND)], "rcdi": [canonical(DIGESTS)]})]))
        self.assertTrue(self.assert_valid(self.sign(*CALL, *self.brand, certificate=vetted))["rcd_pinned"])
        self.assert_refused("constraint-violated", '"rcd"', *CALL, certificate=vetted)
        self.write("brand.json", json.dumps({**BRAND, "nam": "Other"}))
        self.assert_refused("constraint-violated", "Other", *CALL, *self.brand, certificate=vetted)


class RequestTest(CallTest):
    def test_the_request_comes_back_whole_with_identity_and_date(self):
        for end in ["\r\n", "\n"]:
            request = invite(date=None, body=sdp(FINGERPRINT, "0A:0B")).replace("\r\n", end)
            signed = self.sign("--sip", "-", stdin=request)
            added = [line for line in signed.split(end) if line.startswith(("Date: ", "Identity: "))]
            self.assertEqual(signed.replace(end + end.join(added), ""), request)
            self.assertEqual(added[0], time.strftime("Date: %a, %d %b %Y %H:%M:%S GMT", time.gmtime(NOW)))
            self.assertEqual(self.assert_valid(signed)["claims"]["mky"], [
                {"alg": "sha-256", "dig": "0A0B"}, {"alg": "sha-256", "dig": FINGERPRINT.replace(":", "")}])

    def test_a_request_that_lost_its_blank_line_gets_one(self):
        self.assertRegex(self.sign("--sip", "-", stdin=invite().strip()), r"\r\nIdentity: \S+\r\n\r\n\Z")

    def test_the_compact_form_verifies(self):
        request = invite(date=NOW - 5, name='"Bank"', headers=['Call-Info: <data:>;call-reason="Hi"'])
        for flags, shown in [([], {}), (["--ppt", "rcd"], {"nam": "Bank", "crn": "Hi"})]:
            signed = self.sign("--sip", "-", "--compact", *flags, stdin=request)
            self.assertIn("Identity: ..", signed)
            result = self.assert_valid(signed)
            self.assertEqual((result["claims"]["iat"], result["display"]), (NOW - 5, shown))

    def test_the_compact_form_holds_nothing_that_cannot_be_rebuilt(self):
        compact = ["--sip", self.write("call.sip", invite(name="Bank")), "--compact"]
        self.assert_refused("claim-invalid", "without --compact", *compact, "--claim", "a=b")
        self.assert_refused("claim-invalid", "without --compact", *compact, "--rcd",
                            self.write("brand.json", json.dumps(BRAND)))
        self.assert_refused("identity-malformed", "no compact form", *compact, "--attest", "A")
        self.assert_refused("stale", "ago", "--sip", "-", "--compact", stdin=invite(date=NOW - 99))

    def test_priorities_come_from_the_request(self):
        request = invite(headers=["Resource-Priority: esnet.0, ets.1", "Priority: psap-callback"])
        claims = self.json(*self.signer(), "--ppt", "rph", "--sip", "-", stdin=request)["claims"]
        self.assertEqual((claims["rph"], claims["sph"]), ({"auth": ["esnet.0", "ets.1"]}, "psap-callback"))

    def test_a_request_that_would_not_verify_is_refused(self):
        self.assert_refused("call-mismatch", "12025550101", "--sip", "-", "--orig", "12025550101", stdin=invite())
        self.assert_refused("identity-malformed", "limit of 16", "--sip", "-", stdin=invite(*[identity()] * 16))
        self.assert_refused("input-invalid", "INVITE", "--sip", "-", stdin=identity(), status=2)


class SecsipidxTest(CallTest):
    def test_it_verifies_our_shaken_token(self):
        self.write("provider.pem", PROVIDER.pem)
        value = self.sign(*CALL, "--ppt", "shaken", "--attest", "A", certificate=PROVIDER).strip()
        check = ["secsipidx", "-check", "-fpubkey", "provider.pem", "-expire", "86400", "-identity"]
        self.assertEqual(self.run_tool(*check, value).out.strip(), "ok")
        forged = self.sign(*CALL, "--ppt", "shaken", "--attest", "A").strip()
        self.assertNotEqual(self.run_tool(*check, forged, status=None).returncode, 0)

    def test_we_verify_its_shaken_token(self):
        self.write("sec1.key", PROVIDER.key.private_bytes(
            serialization.Encoding.PEM, serialization.PrivateFormat.TraditionalOpenSSL, serialization.NoEncryption()))
        value = self.run_tool("secsipidx", "-sign-full", "-orig-tn", ORIG, "-dest-tn", DEST, "-attest", "B", "-x5u",
                              url_of(PROVIDER), "-fprvkey", "sec1.key").out
        result = self.assert_valid(value, "--profile", "shaken", at=claims_of(value)["iat"])
        self.assertEqual((result["claims"]["attest"], result["signer"]["spcs"]), ("B", ["123A"]))
