"""The OCSP responder, as `openssl ocsp` sees it."""
import re
import time
from base64 import b64encode
from urllib.parse import quote

from cryptography.x509 import ocsp

from tests.support.pki import der
from tests.support.revoking import BANK_NUMBER, DAY, RevokingTest

Status = ocsp.OCSPResponseStatus


class Ocsp(RevokingTest):
    def setUp(self):
        super().setUp()
        self.carrier = self.init_with_carrier()
        self.configure("\n[issuer carrier]\nocsp = yes\n")
        self.bank = self.delegate("bank", "--tn", BANK_NUMBER)

    def ask(self, *flags, issuer="carrier.pem"):
        """The statuses, from a response whose signature and nonce OpenSSL has checked."""
        done = self.run_tool("openssl", "ocsp", "-url", f"{self.url}/ocsp", "-no_proxy", "127.0.0.1", "-CAfile",
                             "ca/root.pem", "-verify_other", issuer, "-issuer", issuer, *flags)
        self.assertEqual(done.err, "Response verify OK\n")
        self.answer = done.out
        return re.findall(r": (good|revoked|unknown)$", done.out, re.MULTILINE)

    def question(self, *flags):
        flags = flags or ("-issuer", "carrier.pem", "-cert", "bank.pem")
        self.run_tool("openssl", "ocsp", *flags, "-reqout", "q.der")
        return self.read("q.der")

    def send(self, path="", body=None):
        response = self.fetch(f"{self.url}/ocsp{path}", "GET" if body is None else "POST", body)
        self.assertEqual((response.status, response.getheader("Content-Type")), (200, "application/ocsp-response"))
        return ocsp.load_der_ocsp_response(response.body)

    def renew(self, *flags):
        return self.json_lines("ocsp", "renew", "--dir", "ca", *flags)

    def test_several_questions_with_either_digest(self):
        self.serve()
        self.delegate("shop", "--tn", "12025550102")
        self.assertEqual(self.run_tool("openssl", "x509", "-in", "shop.pem", "-noout", "-ocsp_uri").out.strip(),
                         f"{self.url}/ocsp")
        self.assertEqual(self.ask("-cert", "shop.pem"), ["good"])
        self.revoke("shop.pem", "--reason", "keyCompromise")
        for digest in "-sha1", "-sha256":
            self.assertEqual(self.ask(digest, "-cert", "bank.pem", "-cert", "shop.pem", "-serial", "7"),
                             ["good", "revoked", "unknown"])
            self.assertIn("Reason: keyCompromise", self.answer)

    def test_get_with_and_without_escapes(self):
        self.serve()
        question = self.question()
        for path in quote(b64encode(question), safe=""), b64encode(question).decode():
            response = self.send(f"/{path}")
            self.assertEqual(response.certificate_status, ocsp.OCSPCertStatus.GOOD)
            self.assertEqual(list(response.extensions), list(ocsp.load_der_ocsp_request(question).extensions))

    def test_never_good_for_what_this_issuer_did_not_issue(self):
        self.serve()
        other = self.issue("sp", "--spc", "123A")["serial"]
        pending = self.delegate("shop", "--tn", "12025550102")["serial"]
        self.sql("UPDATE certificates SET der = NULL WHERE serial = ?", pending)
        for serial in other, pending, self.carrier["serial"], self.bank["serial"] + "00", "0":
            self.assertEqual(self.ask("-serial", f"0x{serial}"), ["unknown"])
        self.assertEqual(self.ask("-serial", f"-0x{self.bank['serial']}"), ["unknown"])
        self.question("-issuer", "ca/root.pem", "-serial", f"0x{self.bank['serial']}",
                      "-issuer", "carrier.pem", "-cert", "bank.pem")
        self.assertEqual([single.certificate_status.name for single in self.send(body=self.read("q.der")).responses],
                         ["UNKNOWN", "GOOD"])

    def test_a_serial_known_only_from_a_crl_is_revoked(self):
        self.revoke("--crl", self.forge_crl("carrier", 7, (0x1234, "superseded")))
        self.serve()
        self.assertEqual(self.ask("-serial", "0x1234", "-serial", "0x1235"), ["revoked", "unknown"])

    def test_never_good_below_a_revoked_ca(self):
        self.serve()
        self.revoke(self.serial_of("main"), "--reason", "keyCompromise")
        self.assertEqual(self.ask("-cert", "bank.pem", "-serial", "7"), ["revoked", "unknown"])
        self.assertIn("Reason: cACompromise", self.answer)

    def test_bad_requests_and_issuers_without_ocsp(self):
        self.serve()
        question = self.question()
        many = self.question("-issuer", "carrier.pem", *(word for n in range(65) for word in ("-serial", n + 1)))
        for body in b"", b"text", question[:-1], question + b"\0", der(0x30, der(0x30, der(0x30))), many:
            self.assertEqual(self.send(body=body).response_status, Status.MALFORMED_REQUEST)
        self.assertEqual(self.send("/not*base64").response_status, Status.MALFORMED_REQUEST)
        question = self.question("-issuer", "ca/root.pem", "-serial", f"0x{self.serial_of('main')}")
        self.assertEqual(self.send(body=question).response_status, Status.UNAUTHORIZED)
        self.assert_fails("policy-forbids", "ocsp = yes", "ocsp", "renew", "--dir", "ca", "--issuer", "main")

    def test_the_server_needs_only_the_signers_key(self):
        key = self.take_offline("carrier")
        self.serve()
        self.assertEqual(self.send(body=self.question()).response_status, Status.TRY_LATER)
        self.assertEqual(self.problems(), {("ocsp", "carrier", "missing")})
        self.renew("--issuer-key", key)
        self.assertEqual(self.ask("-cert", "bank.pem"), ["good"])
        self.assertEqual((self.renew(), self.problems()), ([], set()))
        self.assertIn(("ocsp", "carrier", "expiring"), self.problems("--at", int(time.time()) + 80 * DAY))
        next(self.folder.glob("ca/keys/ocsp.*.key")).unlink()
        self.assertEqual(self.send(body=self.question()).response_status, Status.TRY_LATER)
        renewal = self.stirca("ocsp", "renew", "--dir", "ca", "--issuer-key", key)
        self.assertIn("has no password", renewal.err)
        self.revoke(re.search(r"signer (\w+)", renewal.out)[1], "--issuer-key", key)
        self.assertEqual(self.send(body=self.question()).response_status, Status.TRY_LATER)

    def test_the_server_renews_a_signer_at_half_of_its_life(self):
        (old,) = self.renew()
        self.sql("UPDATE certificates SET issued_at = issued_at - ? WHERE kind = 'ocsp'", 91 * DAY)
        self.serve()
        (certificate,) = self.send(body=self.question()).certificates
        self.assertNotEqual(f"{certificate.serial_number:x}", old["serial"])
        self.assertEqual(len(list(self.folder.glob("ca/keys/ocsp.*"))), 1)

    def test_each_generation_answers_for_its_own(self):
        self.serve()
        self.assertEqual(self.ask("-cert", "bank.pem"), ["good"])
        self.json("issuer", "rollover", "carrier", "--dir", "ca", "--no-password", "--out", "next.pem")
        self.delegate("shop", "--tn", "12025550102")
        self.wait_until(lambda: self.stirca("status", "--dir", "ca", status=None).returncode == 0)
        self.assertEqual(self.ask("-cert", "shop.pem", "-serial", f"0x{self.bank['serial']}", issuer="next.pem"),
                         ["good", "unknown"])
        self.assertEqual(self.ask("-cert", "bank.pem"), ["good"])
