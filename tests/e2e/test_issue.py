"""init, issue and delegate: what goes into a certificate, and what is refused."""
import base64
import hashlib
import json
from datetime import timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import NameOID
from pyasn1.codec.der import decoder
from pyasn1_modules import rfc8226

from tests.support.ca import CaTest

TN_LIST, CONSTRAINTS, ENHANCED = (f"1.3.6.1.5.5.7.1.{arc}" for arc in (26, 27, 33))
BANK = ("--tn", "12025550100..12025550149")
LOGO = "https://brand.example.com/logo.png"


def extension(certificate, oid):
    return next((item.value.value for item in certificate.extensions if item.oid.dotted_string == oid), None)


def digest(content):
    return "sha256-" + base64.b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")


class Init(CaTest):
    def test_a_ca_is_never_overwritten(self):
        self.init()
        before = self.read("ca/root.pem"), self.read("ca/keys/root.key")
        self.assert_fails("file-error", "never overwritten", "init", "--dir", "ca", "--org", "Other", "--country", "US",
                          "--url", self.url, "--no-password", status=2)
        self.assertEqual((self.read("ca/root.pem"), self.read("ca/keys/root.key")), before)

    def test_a_failed_init_leaves_nothing(self):
        words = "init", "--dir", "ca", "--org", "Example CA", "--url", "https://127.0.0.1:1"
        self.assert_fails("request-invalid", "two-letter", *words, "--country", "USA", "--no-password")
        self.assert_fails("key-error", "--no-password", *words, "--country", "US", status=2)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_an_existing_folder_keeps_its_other_files(self):
        (self.folder / "ca").mkdir()
        self.write("ca/notes.txt", "mine")
        self.init()
        self.environment["STIRCA_DIR"] = "ca"
        self.assertEqual([row["kind"] for row in self.json_lines("list")], ["root", "ca", "audit"])
        self.assertEqual(self.read("ca/notes.txt"), b"mine")

    def test_others_take_the_chains_of_each_key_type(self):
        for key_type in "p256", "p384", "rsa2048":
            with self.subTest(key_type):
                self.init("--key-type", key_type, dir=key_type)
                self.add_issuer("carrier", *BANK, "--key-type", key_type, dir=key_type)
                self.delegate("bank", "--tn", "12025550100", "--by-reference", "--must-exclude", "attest", dir=key_type)
                self.run_tool("openssl", "verify", "-x509_strict", "-CAfile", f"{key_type}/root.pem",
                              "-untrusted", "bank.pem", "bank.pem")
                self.run_tool("certtool", "--verify", "--load-ca-certificate", f"{key_type}/root.pem",
                              "--infile", "bank.pem")
                self.assertEqual(self.read("bank.pem").count(b"BEGIN CERTIFICATE"), 3)

    def test_a_newer_store_is_not_touched(self):
        self.init()
        self.sql("UPDATE schema_version SET version = 99")
        self.assert_fails("store-error", "upgrade stirca", "list", "--dir", "ca", status=2)

    def test_the_shaken_profile_needs_nothing_more(self):
        self.init("--profile", "shaken")
        self.issue("sp", "--spc", "123A")
        for row in self.json_lines("lint", "--profile", "shaken", "sp.pem", "ca/root.pem"):
            self.assertEqual(row["findings"], [])
        (point,) = self.certificate("sp.pem").extensions.get_extension_for_class(x509.CRLDistributionPoints).value
        self.assertIn("CN=STI-PA CRL", point.crl_issuer[0].value.rfc4514_string())
        self.assert_fails("policy-forbids", "exactly one SPC", *self.issue_words("other", "--spc", "123A", *BANK))
        self.assert_fails("lint-failed", "capital letters", *self.issue_words("other", "--spc", "12ab"))
        self.add_issuer("carrier", "--spc", "123A")
        self.delegate("bank", *BANK, "--vouch", "contract 7")
        self.assertNotIn("SHAKEN", self.certificate("bank.pem").subject.rfc4514_string())


class Contents(CaTest):
    def setUp(self):
        super().setUp()
        self.init_with_carrier()

    def test_pyasn1_reads_the_merged_list_and_the_constraints(self):
        self.issue("sp", "--tn", "12035550102", "--spc", "123A", "--tn", "12035550100..12035550101", "--tn", "*67",
                   "--must-include", "attest", "--permit", "attest=A", "--permit", 'rph={ "b": 1, "a": [] }')
        certificate = self.certificate("sp.pem")
        entries, rest = decoder.decode(extension(certificate, TN_LIST), rfc8226.TNAuthorizationList())
        self.assertEqual((str(entries[0]["spc"]), str(entries[1]["range"]["start"]), int(entries[1]["range"]["count"]),
                          str(entries[2]["one"]), len(entries), rest), ("123A", "12035550100", 3, "*67", 3, b""))
        constraints, rest = decoder.decode(extension(certificate, CONSTRAINTS), rfc8226.JWTClaimConstraints())
        self.assertEqual([str(name) for name in constraints["mustInclude"]], ["attest"])
        self.assertEqual({str(item["claim"]): str(item["permitted"][0]) for item in constraints["permittedValues"]},
                         {"attest": "A", "rph": '{"a":[],"b":1}'})

    def test_the_extension_of_rfc_9118_figure_2(self):
        self.issue("sp", "--spc", "1234", "--must-include", "confidence", "--permit", "confidence=high",
                   "--permit", "confidence=medium", "--must-exclude", "priority")
        certificate = self.certificate("sp.pem")
        self.assertEqual(extension(certificate, ENHANCED),
                         b"\x30\x40\xa0\x0e\x30\x0c\x16\x0aconfidence\xa1\x20\x30\x1e\x30\x1c\x16\x0aconfidence"
                         b"\x30\x0e\x0c\x04high\x0c\x06medium\xa2\x0c\x30\x0a\x16\x08priority")
        self.assertIsNone(extension(certificate, CONSTRAINTS))

    def test_each_brand_is_pinned_and_logged_with_its_logo(self):
        self.write("one.json", json.dumps({"nam": "One", "icn": LOGO}))
        self.write("two.json", json.dumps({"nam": "Two"}))
        brands = "--rcd", "one.json", "--rcd", "two.json", "--offline", "--resource", f"{LOGO}=logo.png"
        self.write("logo.png", b"\x89PNG logo")
        self.delegate("bank", *BANK, *brands, "--any-crn")
        constraints, _ = decoder.decode(extension(self.certificate("bank.pem"), CONSTRAINTS),
                                        rfc8226.JWTClaimConstraints())
        pinned = {str(item["claim"]): [json.loads(str(value)) for value in item["permitted"]]
                  for item in constraints["permittedValues"]}
        self.assertEqual(pinned, {"rcd": [{"nam": "One", "icn": LOGO}, {"nam": "Two"}],
                                  "rcdi": [{"/nam": digest(b'"One"'), "/icn": digest(b"\x89PNG logo")},
                                           {"/nam": digest(b'"Two"')}]})
        kept = self.audit_entries()[-1]["brands"][0]["content"][0]["attachment"]
        self.assertEqual(self.sql("SELECT content FROM attachments WHERE sha256 = ?", kept), [(b"\x89PNG logo",)])

        self.delegate("private", "--tn", "12025550200", *brands, "--rcd-digest-only")
        value = extension(self.certificate("private.pem"), ENHANCED)
        self.assertNotIn(b"One", value)
        self.assertTrue(value.endswith(b"\xa2\x07\x30\x05\x16\x03crn"))

    def test_a_request_lends_only_its_key_organisation_and_country(self):
        name = x509.Name([x509.NameAttribute(oid, value) for oid, value in [
            (NameOID.COUNTRY_NAME, "CA"), (NameOID.ORGANIZATION_NAME, "Société"), (NameOID.COMMON_NAME, "Root")]])
        request = (x509.CertificateSigningRequestBuilder().subject_name(name)
                   .add_extension(x509.BasicConstraints(True, None), True)
                   .add_extension(x509.SubjectAlternativeName([x509.DNSName("bank.example.com")]), False)
                   .sign(ec.generate_private_key(ec.SECP256R1()), hashes.SHA256()))
        self.write("greedy.der", request.public_bytes(serialization.Encoding.DER))
        self.stirca("issue", "--dir", "ca", "--csr", "greedy.der", "--spc", "123A", "--out", "sp.pem")
        certificate = self.certificate("sp.pem")
        self.assertEqual(certificate.subject.rfc4514_string(), "CN=Société SPC 123A,O=Société,C=CA")
        self.assertFalse(certificate.extensions.get_extension_for_class(x509.BasicConstraints).value.ca)
        self.assertNotIn(b"bank.example.com", certificate.tbs_certificate_bytes)

    def test_a_lifetime_never_outlasts_the_issuer(self):
        self.delegate("bank", *BANK, "--lifetime", "12h")
        certificate = self.certificate("bank.pem")
        self.assertAlmostEqual(certificate.not_valid_after - certificate.not_valid_before, timedelta(hours=12),
                               delta=timedelta(minutes=1))
        result = self.delegate("bank", *BANK, "--lifetime", "100y")
        self.assertEqual(self.certificate("bank.pem").not_valid_after, self.certificate("carrier.pem").not_valid_after)
        self.assertIn("shortened", result["warnings"][0])

    def test_a_dry_run_needs_no_key_and_leaves_no_trace(self):
        (self.folder / "ca/keys/carrier.key").unlink()
        before = self.json_lines("list", "--dir", "ca"), self.audit_entries()
        self.assertTrue(self.delegate("bank", *BANK, "--dry-run")["dry_run"])
        self.assert_fails("not-encompassed", "911", *self.delegate_words("bank", "--tn", "911", "--dry-run"))
        self.assertEqual((self.json_lines("list", "--dir", "ca"), self.audit_entries()), before)
        self.assertFalse((self.folder / "bank.pem").exists())

    def test_list_filters_and_export_repeats_the_chain(self):
        short = self.delegate("bank", *BANK, "--lifetime", "7d", "--holder", "=cmd|' 7")["serial"]
        long = self.issue("sp", "--spc", "123A")["serial"]
        for flags, serials in [(["--issuer", "carrier"], [short]), (["--holder", "=cmd|' 7"], [short]),
                               (["--spc", "123A"], [long]), (["--expiring", "14d"], [short]),
                               (["--status", "revoked"], []),
                               (["--status", "expired", "--at", self.certificate("sp.pem").not_valid_after.date()],
                                [short])]:
            self.assertEqual([row["serial"] for row in self.json_lines("list", "--dir", "ca", *flags)], serials)
        spelled = ":".join(short[i:i + 2] for i in range(0, len(short), 2)).upper()
        self.assertEqual(self.stirca("export", spelled, "--dir", "ca").stdout, self.read("bank.pem"))


class Refusals(CaTest):
    def setUp(self):
        super().setUp()
        self.init_with_carrier()

    def assert_refused(self, reason, text, words):
        """It leaves no certificate, no reserved serial and no file, and is in the log."""
        before = self.json_lines("list", "--dir", "ca")
        self.assert_fails(reason, text, *words)
        self.assertEqual(self.json_lines("list", "--dir", "ca"), before)
        self.assertEqual([self.audit_entries()[-1][key] for key in ("action", "reason")], ["refuse", reason])
        self.assertFalse((self.folder / "refused.pem").exists())

    def test_numbers_outside_any_ancestor_are_listed(self):
        self.assert_refused("not-encompassed", "12025549999, 12025560000..12025560004 are outside",
                            self.delegate_words("refused", "--tn", "12025549999..12025560004"))
        self.assert_refused("not-encompassed", "SPC 123A", self.delegate_words("refused", "--spc", "123A"))
        self.add_issuer("unlisted", "--parent", "carrier")
        self.assert_refused("not-encompassed", "2025550100",
                            self.delegate_words("refused", "--tn", "2025550100", issuer="unlisted"))

    def test_delegation_goes_as_deep_as_a_verifier_follows(self):
        parent = "carrier"
        for depth in range(6):
            self.add_issuer(f"level{depth}", "--parent", parent, *BANK, *(["--by-reference"] if depth % 2 else []))
            parent = f"level{depth}"
        issued = self.delegate("bank", "--tn", "12025550100", issuer=parent)
        self.serve()
        self.assertTrue(self.json(*self.verify_words("--strict", self.sign("bank", issued, "12025550100")))["valid"])
        self.assert_refused("not-encompassed", "12025550150",
                            self.delegate_words("refused", "--tn", "12025550150", issuer=parent))
        self.assert_refused("issuer-unfit", "limit of 10", self.delegate_words("refused", *BANK, "--ca", issuer=parent))

    def test_a_path_length_is_kept(self):
        self.add_issuer("last", *BANK, "--parent", "carrier", "--path-length", "0")
        self.assert_refused("issuer-unfit", "only 0 CAs", self.delegate_words("refused", *BANK, "--ca", issuer="last"))

    def test_numbers_under_an_spc_need_someone_to_answer_for_them(self):
        self.add_issuer("spc", "--spc", "123A")
        self.assert_refused("scope-unknown", "--vouch", self.delegate_words("refused", *BANK, issuer="spc"))
        self.add_issuer("reseller", "--parent", "spc", *BANK, "--vouch", "contract 7")
        self.assertIn("contract 7", [entry.get("vouch") for entry in self.audit_entries()])
        self.assertEqual(self.delegate("bank", "--tn", "12025550100", issuer="reseller")["warnings"], [])

    def test_an_issuers_policy(self):
        self.add_issuer("spc", "--spc", "123A")
        self.configure("[issuer spc]\nallow_vouch = no\nallow_ca = no\nmax_signer_lifetime = 2d\n")
        for flags, text in [(["--vouch", "x", *BANK], "allow_vouch"), (["--spc", "123A", "--ca"], "allow_ca"),
                            (["--spc", "123A", "--lifetime", "3d"], "max_signer_lifetime")]:
            self.assert_refused("policy-forbids", text, self.delegate_words("refused", *flags, issuer="spc"))
        self.configure("[issuer scp]\nallow_ca = no\n")
        self.assert_fails("input-invalid", "no such issuer", "list", "--dir", "ca", status=2)

    def test_an_order_without_sense(self):
        self.assert_refused("issuer-unfit", "no TN list", self.delegate_words("refused", *BANK, issuer="main"))
        self.assert_refused("request-invalid", "no number", self.issue_words("refused"))
        self.assert_refused("request-invalid", "wildcard", self.issue_words("refused", "--dns", "*.example.com"))
        self.assert_refused("request-invalid", "\\x1b", self.delegate_words("refused", *BANK, "--org", "A\x1b[2J"))
        self.assert_refused("request-invalid", "holder", self.delegate_words("refused", *BANK, "--holder", "a\nb"))

    def test_export_gives_the_chain_again_with_its_record(self):
        serial = self.delegate("bank", *BANK)["serial"]
        exported = self.json("export", serial, "--dir", "ca")
        self.assertEqual((exported["serial"], exported["chain"].encode()), (serial, self.read("bank.pem")))

    def test_a_list_too_long_for_a_certificate(self):
        self.write("odd.txt", "".join(f"{number}\n" for number in range(12025550001, 12025560000, 2)))
        self.assert_refused("request-invalid", "--by-reference", self.delegate_words("refused", "--tn-file", "odd.txt"))
        self.assertTrue(self.delegate("bank", "--tn-file", "odd.txt", "--by-reference")["tnlist_url"])

    def test_constraints_that_cannot_work(self):
        self.write("brand.json", '{"nam": "Example Bank"}')
        for flags, text in [(["--ca", "--must-include", "attest"], "end-entity"),
                            (["--must-include", "x", "--must-exclude", "x"], "both required and excluded"),
                            (["--crn", "Alert", "--must-exclude", "crn"], "is excluded"),
                            (["--must-exclude", "iat"], "would void"), (["--must-include", "é"], "ASCII"),
                            (["--permit", "rcd={"], "not valid JSON"),
                            (["--rcd", "brand.json", "--must-exclude", "rcdi"], "without its digests"),
                            (["--rcd", "brand.json", "--permit", "rcd={}"], "unvetted"),
                            (["--rcd", "brand.json", "--must-include", "crn"], "--any-crn")]:
            self.assert_refused("constraints-invalid", text, self.delegate_words("refused", *BANK, *flags))
        self.write("brand.json", '{"name": "Example Bank"}')
        self.assert_refused("rcd-invalid", "nam", self.delegate_words("refused", *BANK, "--rcd", "brand.json"))

    def test_one_key_has_one_set_of_constraints_and_one_role(self):
        first = self.delegate("bank", *BANK, "--crn", "One", "--crn", "Two")
        self.delegate("bank", *BANK, "--crn", "Two", "--crn", "One")
        self.assert_refused("constraints-invalid", "other claim constraints", self.delegate_words("bank", *BANK))
        self.assert_refused("key-unfit", "each role", self.delegate_words("bank", *BANK, "--ca"))
        self.assertEqual(first["status"], "valid")

    def test_unfit_keys_and_requests(self):
        self.request("refused", "--key-type", "p384")
        self.assert_refused("key-unfit", "P-384", self.delegate_words("refused", *BANK))
        self.write("refused.key", self.read("ca/keys/main.key"))
        self.assert_refused("key-unfit", "CA above", self.delegate_words("refused", *BANK))
        request = x509.load_pem_x509_csr(self.read(self.request("bank"))).public_bytes(serialization.Encoding.DER)
        self.write("forged.csr", request.replace(b"Example bank", b"Example tank"))
        self.assert_refused("request-invalid", "holds the key",
                            ["issue", "--dir", "ca", "--csr", "forged.csr", "--spc", "123A"])
        y = x509.load_der_x509_csr(request).public_key().public_numbers().y
        self.write("off-curve.csr", request.replace(y.to_bytes(32), (y ^ 1).to_bytes(32)))
        self.assert_refused("key-unfit", "not a valid one",
                            ["issue", "--dir", "ca", "--csr", "off-curve.csr", "--spc", "123A"])

    def test_nothing_is_issued_for_an_output_that_cannot_be_written(self):
        before = self.audit_entries()
        for out, text in [("missing/x.pem", "No such file"), ("bank.key", "private key"), ("ca/root.pem", "CA's own"),
                          ("ca", "Is a directory"), *([] if self.store_url() else [("ca/stirca.db", "database")])]:
            self.assert_fails("file-error", text, "issue", "--dir", "ca", "--csr", self.request("bank"),
                              "--spc", "123A", "--out", out, status=2)
        self.assertEqual(self.audit_entries(), before)

    def test_a_refused_issuer_leaves_no_key(self):
        words = "issuer", "add", "wide", "--dir", "ca", "--parent", "carrier", "--tn", "911", "--no-password"
        self.assert_refused("not-encompassed", "911", words)
        self.assertFalse((self.folder / "ca/keys/wide.key").exists())
        self.assert_fails("usage", "cannot name an issuer", "issuer", "add", "../x", "--dir", "ca", status=2)
        self.assert_fails("usage", "already exists", "issuer", "add", "carrier", "--dir", "ca", status=2)


class Slips(CaTest):
    def test_a_constraint_that_is_probably_mistyped(self):
        self.init()
        words = self.issue_words("sp", "--spc", "123A", "--dry-run")
        self.assertIn('did you mean "attest"?', self.json(*words, "--must-exclude", "Attest")["warnings"][0])
        self.assert_fails("constraints-invalid", "repeat --permit", *words, "--permit", "attest=A,B")

    def test_a_refusal_keeps_its_warnings(self):
        self.init()
        self.assertIn('did you mean "crn"?',
                      self.stirca(*self.issue_words("sp", "--must-include", "cnr"), status=1).err)

    def test_an_organisation_reads_as_what_it_is(self):
        self.init()
        self.assert_fails("request-invalid", "\\u202e", *self.issue_words("sp", "--spc", "123A", "--org", "\u202eknaB"))

    def test_what_cannot_be_seen_in_a_brand_name_is_pointed_out(self):
        for name, fault in [("Bank ", "ends with a space"), ("A\u00a0Bank", "no-break"), ("Ba\u200bnk", "no width"),
                            ("Cafe\u0301", "NFC")]:
            self.assertIn(fault, self.stirca("rcdi", self.write("brand.json", f'{{"nam": "{name}"}}')).err)
        self.assertEqual(self.stirca("rcdi", self.write("brand.json", '{"nam": "Caf\u00e9 Bank"}')).err, "")

    def test_a_shaken_url_that_verifiers_will_not_fetch(self):
        self.assertIn("443 and 8443", self.init("--profile", "shaken")["warnings"][0])
