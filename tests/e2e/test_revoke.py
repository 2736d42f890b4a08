"""Revoking, and what verifiers see of it."""
import json
from concurrent.futures import ThreadPoolExecutor

from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509 import load_der_x509_crl

from tests.support.revoking import BANK_NUMBER, RevokingTest


class Revoke(RevokingTest):
    def setUp(self):
        super().setUp()
        self.init_with_bank()
        self.serial = self.bank["serial"]

    def entries(self, action):
        return [entry for entry in self.audit_entries() if entry["action"] == action]

    def test_the_crl_has_it_at_once_and_the_log_says_why(self):
        before = self.crl_number("carrier")
        (result,) = self.revoke(self.serial.upper(), "--reason", "privilege-withdrawn")
        self.assertEqual((result["status"], result["published"], result["changed"]), ("revoked", True, True))
        self.assertEqual(self.listed("carrier"), {self.serial: "privilegeWithdrawn"})
        self.assertGreater(self.crl_number("carrier"), before)
        (entry,) = self.entries("revoke")
        self.assertEqual((entry["serial"], entry["issuer"], entry["reason"], entry["revoked_at"]),
                         (self.serial, "carrier", "privilegeWithdrawn", result["revoked_at"]))
        self.delegate("bank", "--tn", BANK_NUMBER)  # the key is not barred

    def test_a_key_is_known_in_any_form(self):
        self.run_tool("openssl", "pkey", "-in", "bank.key", "-pubout", "-out", "bank.pub")
        self.run_tool("openssl", "pkey", "-in", "bank.key", "-outform", "DER", "-out", "bank.der")
        for name in "bank.key", "bank.der", "bank.pub", "bank.csr", "bank.pem":
            self.assertEqual([line["serial"] for line in self.revoke("--key", name, "--dry-run")], [self.serial])
        self.assert_fails("usage", "as a file", "revoke", "--dir", "ca", "--key", "-", stdin=self.read("bank.key"),
                          status=2)
        self.assertEqual(self.statuses()[self.serial], "valid")
        self.assertEqual(self.entries("revoke"), [])

    def test_a_compromise_takes_the_other_certificates_and_bars_the_key(self):
        other = self.issue("bank", "--spc", "123A")["serial"]
        results = self.revoke("bank.pem", "--reason", "keyCompromise")
        self.assertEqual([line["serial"] for line in results], [self.serial, other])
        self.assertEqual(self.listed("carrier") | self.listed("main"),
                         {self.serial: "keyCompromise", other: "keyCompromise"})
        self.assertEqual(len(self.entries("compromise")), 1)
        self.assert_fails("key-compromised", "never certified", *self.issue_words("bank", "--spc", "123A"))

    def test_a_key_is_barred_before_it_was_ever_certified(self):
        self.request("leaked")
        self.assert_fails("not-found", "no unexpired", "revoke", "--dir", "ca", "--key", "leaked.key", status=2)
        self.assertEqual(self.revoke("--key", "leaked.key", "--reason", "keyCompromise"), [])
        self.assert_fails("key-compromised", "never certified", *self.issue_words("leaked", "--spc", "123A"))

    def test_by_holder_spares_others_and_the_ca_itself(self):
        second = self.delegate("branch", "--tn", "12025550101", "--holder", "Example bank")["serial"]
        self.delegate("shop", "--tn", "12025550102")
        self.revoke("--holder", "Example bank")
        self.assertEqual(self.listed("carrier"), {self.serial: None, second: None})
        self.assert_fails("not-found", "runs on", "revoke", "--dir", "ca", "--holder", "Example CA", status=2)
        self.assert_fails("not-found", "no unexpired", "revoke", "--dir", "ca", "--holder", "Nobody", status=2)

    def test_twice_keeps_the_time_and_only_a_compromise_changes_the_reason(self):
        self.revoke(self.serial, "--reason", "superseded")
        self.sql("UPDATE certificates SET revoked_at = revoked_at - 100")
        (first,) = self.revoke(self.serial, "--reason", "affiliationChanged")
        self.assertEqual((first["changed"], first["revocation_reason"]), (False, "superseded"))
        (second,) = self.revoke(self.serial, "--reason", "keyCompromise")
        self.assertEqual((second["changed"], second["revoked_at"]), (True, first["revoked_at"]))
        self.revoke(self.serial, "--reason", "superseded")
        self.assertEqual(self.listed("carrier"), {self.serial: "keyCompromise"})

    def test_senseless_requests_are_refused_whole(self):
        words = ["revoke", "--dir", "ca", "carrier.pem", self.serial, "--reason"]
        for reason, why in (("certificateHold", "final"), ("removeFromCRL", "delta"), ("aACompromise", "attribute"),
                            ("cACompromise", "give keyCompromise")):
            self.assert_fails("request-invalid", why, *words, reason)
        self.assertEqual(len(self.entries("refuse")), 4)
        self.assert_fails("usage", "did you mean keyCompromise", *words, "keyCompromize", status=2)
        self.assert_fails("usage", "one way", "revoke", "--dir", "ca", status=2)
        self.assert_fails("not-found", "no certificate", "revoke", "--dir", "ca", self.serial, "abcdef", status=2)
        self.sql("UPDATE certificates SET der = NULL WHERE serial = ?", self.serial)
        self.assert_fails("request-invalid", "only reserved", *words, "superseded")
        self.assertNotIn("revoked", self.statuses().values())

    def test_a_ca_lists_what_falls_and_stops_issuing(self):
        (result,) = self.revoke(self.serial_of("main"), "--reason", "cACompromise")
        self.assertEqual(result["falls_with"], [self.carrier["serial"], self.serial])
        self.assertIn(self.serial, self.stirca("revoke", "--dir", "ca", result["serial"]).out)
        self.assert_fails("issuer-unfit", "was revoked", *self.delegate_words("shop", "--tn", "12025550102"))

    def test_without_the_key_it_is_recorded_and_nobody_is_misled(self):
        main, key = self.serial_of("main"), self.take_offline("root")
        result, failure = self.revoke(main, status=2)
        self.assertEqual((result["status"], result["published"]), ("revoked", False))
        self.assertIn("NOT published", failure["message"])
        self.assertEqual(self.problems(), {("crl", "root", "outdated")})
        done = self.stirca("revoke", "--dir", "ca", main, "--issuer-key", "bank.key", status=2)
        self.assertIn("not the key", done.err)
        self.assertTrue(self.revoke(self.serial)[0]["published"])
        self.assertEqual(self.listed("root"), {})
        self.assertTrue(self.revoke(main, "--issuer-key", key)[0]["published"])
        self.assertEqual(self.listed("root"), {main: None})
        self.assertEqual(self.problems(), set())

    def test_what_an_issuer_signed_before_it_was_imported(self):
        self.init("--chain", "carrier.pem", "--key", "ca/keys/carrier.key", dir="own")
        own = "revoke", "--dir", "own"
        self.assertTrue(self.json(*own, "bank.pem", "--reason", "keyCompromise")["published"])
        self.assertFalse(self.json(*own, self.bank["serial"])["changed"])
        self.assert_fails("key-compromised", "never",
                          *self.delegate_words("bank", "--tn", "12025550101", issuer="main", dir="own"))
        self.stirca(*own, "--crl", self.forge_crl("carrier", 7, (1, "superseded"), (0x80, "certificateHold")))
        self.assertEqual(self.listed("main", "own"),
                         {self.bank["serial"]: "keyCompromise", "1": "superseded", "80": None})
        self.crl("main")
        for foreign in ["ca/root.pem"], ["--crl", "main.crl"]:
            self.assert_fails("not-found", "no issuer of this CA signed", *own, *foreign, status=2)
        self.assertEqual([self.json(*own, *words)["published"]
                          for words in (["--key", "carrier.pem"], ["carrier.pem"])], [False] * 2)
        self.assert_fails("issuer-unfit", "revoked",
                          *self.delegate_words("next", "--tn", "12025550102", issuer="main", dir="own"))
        self.stirca("audit", "verify", "--dir", "own")

    def test_concurrent_revocations_all_reach_the_crl(self):
        serials = [self.delegate(f"shop{index}", "--tn", f"1202555020{index}")["serial"] for index in range(6)]
        with ThreadPoolExecutor(len(serials)) as pool:
            self.assertTrue(all(result["published"] for (result,) in pool.map(self.revoke, serials)))
        self.assertEqual(set(self.listed("carrier")), set(serials))


class Agreement(RevokingTest):
    """`openssl verify -crl_check_all` and `stirca verify`, on the CRLs that the server gives out."""

    def accepts(self, name):
        served = [self.fetch(f"{self.url}/crls/{issuer}.crl").body for issuer in ("root", "main", "carrier")]
        self.write("crls.pem", b"".join(load_der_x509_crl(crl).public_bytes(Encoding.PEM) for crl in served))
        theirs = self.run_tool("openssl", "verify", "-crl_check_all", "-CAfile", "ca/root.pem", "-CRLfile", "crls.pem",
                               "-untrusted", f"{name}.pem", f"{name}.pem", status=None)
        ours = self.json(*self.verify_words("--strict", self.sign(name, *self.signers[name])), status=None)
        self.assertEqual(ours["valid"], theirs.returncode == 0, (ours, theirs.err))
        if not ours["valid"]:
            self.assertEqual(ours["reason"], "certificate-revoked")
            self.assertIn("certificate revoked", theirs.err)
        return ours["valid"]

    def setUp(self):
        super().setUp()
        self.init_with_bank()
        self.signers = {"bank": (self.bank, BANK_NUMBER), "sp": (self.issue("sp", "--spc", "123A"), BANK_NUMBER)}
        self.serve()

    def check(self, serial, reason, survivors):
        self.assertTrue(self.accepts("bank"))
        self.revoke(serial, "--reason", reason)
        self.assertEqual([name for name in self.signers if self.accepts(name)], survivors)

    def test_on_a_signer_for_every_reason(self):
        for reason in ("unspecified", "affiliationChanged", "superseded", "cessationOfOperation", "privilegeWithdrawn",
                       "keyCompromise"):
            issued = self.delegate("shop", "--tn", "12025550102")
            self.signers["shop"] = issued, "12025550102"
            self.revoke(issued["serial"], "--reason", reason)
            self.assertFalse(self.accepts("shop"))
        self.assertTrue(self.accepts("bank"))

    def test_on_a_delegating_ca(self):
        self.check(self.carrier["serial"], "cACompromise", ["sp"])

    def test_on_the_issuing_ca(self):
        self.check(self.serial_of("main"), "superseded", [])

    def test_on_the_root(self):
        self.check(self.serial_of("root"), "cACompromise", [])
        self.assertEqual(set(self.listed("root")), {self.serial_of("root"), self.serial_of("main")})


class Shaken(RevokingTest):
    def test_what_the_policy_administrator_must_be_told_is_exported(self):
        self.init("--profile", "shaken")
        serial = self.issue("sp", "--spc", "123A")["serial"]
        self.assertIn("--out FILE", self.stirca("revoke", "--dir", "ca", serial, "--reason", "keyCompromise").err)
        (result,) = self.revoke(serial, "--out", "report.json")
        report = json.loads(self.read("report.json"))
        self.assertEqual((result["published"], result["report"]), (False, report))
        self.assertEqual((report["serial"], report["reason"], report["reason_code"], report["spcs"]),
                         (serial, "keyCompromise", 1, ["123A"]))
        self.assertIn("SHAKEN Intermediate CA", report["certificate_issuer"])
        self.assertTrue(self.read("sp.pem").decode().startswith(report["certificate"]))
        self.assert_fails("issuer-unfit", "policy administrator", "crl", "--dir", "ca", "--issuer", "main")
        self.assertEqual(self.json_lines("crl", "--dir", "ca"), [])
        self.assertEqual(self.problems(), set())

    def test_a_delegate_is_on_its_own_issuers_crl(self):
        self.init("--profile", "shaken")
        self.add_issuer("carrier", "--tn", BANK_NUMBER)
        serial = self.delegate("bank", "--tn", BANK_NUMBER)["serial"]
        self.assertTrue(self.revoke(serial)[0]["published"])
        self.assertEqual(self.listed("carrier"), {serial: None})
        self.assertEqual(self.revoke("carrier.pem")[0]["report"]["reason"], "unspecified")
