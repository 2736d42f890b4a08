"""The inspect command."""
import base64

from cryptography.hazmat.primitives import serialization

from tests.support import forge
from tests.support.pki import DEST, ORIG, X5U, Certificate, constraints, der, tn_list
from tests.support.program import ProgramTest

carrier = Certificate("Root", ca=True).issue("Carrier", ca=True, path_length=0, tn=["spc:123A"])
bank = carrier.issue("Bank", tn=["12025550100..12025550149", "12025550199"], tn_urls=["https://ca.example/list"],
                     serial=0x80ff, crl_url="https://ca.example/crl", dns=["bank.example"],
                     extensions=[constraints(["rcd"], {"crn": ["Fraud alert"]}, ["attest"])])


class InspectTest(ProgramTest):
    def inspect(self, content):
        return self.json_lines("inspect", self.write("input", content))

    def text(self, content):
        return self.stirca("inspect", self.write("input", content)).out

    def assert_has(self, actual, **expected):
        self.assertEqual({key: actual.get(key) for key in expected}, expected)

    def test_a_chain(self):
        first, second = self.inspect(bank.chain())
        self.assert_has(first, type="certificate", subject="C=US, O=Example, CN=Bank", serial="80ff", ca=False,
                        key_type="P-256", key_usage=["digitalSignature"], dns_names=["bank.example"],
                        tn_list=["12025550100..12025550149", "12025550199"], tn_list_urls=["https://ca.example/list"],
                        must_include=["rcd"], permitted_values=[{"claim": "crn", "values": ["Fraud alert"]}],
                        must_exclude=["attest"], crl_urls=["https://ca.example/crl"], defect=None)
        self.assert_has(second, ca=True, path_length=0, tn_list=["spc:123A"], subject_key_id=first["authority_key_id"])
        self.assertRegex(self.text(bank.pem), r"TN list +12025550100\.\.12025550149\n +12025550199\n")

    def test_any_encoding_of_it(self):
        expected = self.inspect(bank.pem)
        for content in [bank.der, base64.b64encode(bank.der), bank.pem.decode().encode("utf-16"),
                        b"\xef\xbb\xbfHere it is:\r\n" + bank.pem.replace(b"\n", b"\r\n")]:
            self.assertEqual(self.inspect(content), expected)

    def test_a_malformed_extension_is_shown_as_a_defect(self):
        (line,) = self.inspect(carrier.issue("Broken", tn=der(0x30, der(0x13, "123A"))).pem)
        self.assertIn("TNAuthList extension is malformed", line["defect"])

    def test_a_request(self):
        for signer, is_valid in [(None, True), (bank.key, False)]:
            (line,) = self.inspect(forge.request((forge.ORGANIZATION, "Bank"), signer=signer))
            self.assert_has(line, type="request", subject="O=Bank", signature_valid=is_valid)

    def test_a_crl(self):
        for as_pem in [False, True]:
            (line,) = self.inspect(carrier.crl([bank], reason="keyCompromise", pem=as_pem))
            self.assert_has(line, type="crl", entry_count=1, indirect=False)
            self.assert_has(line["entries"][0], serial="80ff", reason="keyCompromise")

    def test_lists_and_constraints_are_told_apart(self):
        for entries in [["spc:123A"], ["100..199"], ["100"]]:
            self.assert_has(self.inspect(tn_list(entries))[0], type="tn_list", tn_list=entries)
        for options in [{"include": ["a"]}, {"permit": {"a": ["b"]}}, {"exclude": ["a"]}]:
            self.assert_has(self.inspect(constraints(**options).value)[0], type="constraints")

    def test_a_long_list_is_cut_for_people_only(self):
        entries = [str(number) for number in range(1000, 1200, 2)]
        self.assertIn("and 50 more", self.text(tn_list(entries)))
        self.assert_has(self.inspect(tn_list(entries))[0], tn_list=entries, number_count=100)

    def test_a_public_key(self):
        (line,) = self.inspect(forge.public_key(bank.key))
        self.assert_has(line, type="public_key", subject_key_id=forge.key_identifier(bank.key).hex())

    def test_a_token_and_an_identity_value(self):
        claims = {"orig": {"tn": ORIG}, "dest": {"tn": [DEST]}, "iat": 1443208345}
        (line,) = self.inspect(bank.token(iat=1443208345))
        self.assert_has(line, type="passport", form="full", claims=claims, issued_at="2015-09-25T19:12:25Z", info=None)
        (line,) = self.inspect(("Identity: " + bank.identity(ppt="rcd")).encode("utf-16"))
        self.assert_has(line, info=X5U, ppt="rcd")
        self.assertIn("not verified", self.text(bank.token()))

    def test_a_sip_request_and_each_identity_in_it(self):
        identities = [bank.identity(), f"..{'A' * 86};info=<{X5U}>", f"eyJ.e30.AAAA;info=<{X5U}>"]
        lines = [f"INVITE tel:+{DEST} SIP/2.0", f'From: "Bank" <tel:+{ORIG}>', f"To: <tel:+{DEST}>",
                 *(f"Identity: {identity}" for identity in identities), "", bank.pem.decode()]
        request, full, compact, broken = self.inspect("\r\n".join(lines))
        self.assert_has(request, type="sip_request", display_name="Bank", to=DEST, identity_count=3)
        self.assertEqual((full["form"], compact["form"]), ("full", "compact"))
        self.assertIn("does not parse", broken["defect"])

    def test_a_request_as_a_log_shows_it(self):
        lines = [f"12:00:00 received: INVITE tel:+{DEST} SIP/2.0", f"From: <tel:+{ORIG}>", f"To: <tel:+{DEST}>",
                 f"Identity: {bank.identity()}", ""]
        self.assert_has(self.inspect("\n".join(lines))[0], type="sip_request", to=DEST, identity_count=1)

    def test_others_text_cannot_act_on_the_terminal_or_hide(self):
        self.assertIn(r"CN=a\x00b\x1b[2J", self.text(forge.Forged(cn="a\0b\x1b[2J").pem))
        self.assertNotIn("\u202e", self.text(bank.token(crn="\u202e")))

    def test_a_private_key_is_never_shown(self):
        formats = serialization.PrivateFormat
        clear, locked = serialization.NoEncryption(), serialization.BestAvailableEncryption(b"secret")
        keys = [bank.key.private_bytes(encoding, form, protection)
                for encoding in [serialization.Encoding.PEM, serialization.Encoding.DER]
                for form, protection in [(formats.PKCS8, clear), (formats.PKCS8, locked),
                                         (formats.TraditionalOpenSSL, clear)]]
        for key in [*keys, keys[0][:-40], base64.b64encode(keys[3])]:
            done = self.stirca("inspect", self.write("input", key), status=2)
            self.assertEqual((done.out, done.err), ("", "stirca: input: it holds a private key, which is never shown; "
                                                        "inspect the certificate or request that goes with it\n"))
        done = self.stirca("inspect", self.write("input", bank.key_pem() + bank.pem))
        self.assertIn("also holds a private key", done.err)
        self.assertEqual(done.out, self.text(bank.pem))

    def test_anything_else_gets_its_cause(self):
        for content, cause in [(b" \n", "it is empty"), (b'{"nam": "Bank"}', "it is JSON"), (b"<html>", "HTML"),
                               (bank.der[:-1], "cut short"), (bank.pem[:200], "no END line"),
                               (forge.pem(b"\x30\x03\x06\x01\x2a", "PKCS7"), 'a PEM "PKCS7"'),
                               (tn_list(["10..100"]), "would grow by a digit"), (b"hello", "neither PEM"),
                               (bank.token().replace(".ey", ".ex"), "payload")]:
            self.assert_fails("input-invalid", cause, "inspect", self.write("input", content), status=2)
