"""Renewal, an offline root, rollover, and CAs that begin from someone else's certificate."""
from concurrent.futures import ThreadPoolExecutor

from tests.support.ca import CARRIER_NUMBERS, CaTest

BANK = ("--tn", "12025550100..12025550149")


def stir_extensions(certificate):
    return [item for item in certificate.extensions if item.oid.dotted_string.startswith("1.3.6.1.5.5.7.1.")]


def years_of(issued):
    return int(issued["not_after"][:4]) - int(issued["not_before"][:4])


class Renewal(CaTest):
    def test_scope_and_constraints_stay_byte_for_byte_under_a_new_url(self):
        self.init_with_carrier()
        self.write("brand.json", '{"nam": "Example Bank"}')
        for name, flags in [("inline", [*BANK, "--enhanced", "--crn", "B", "--crn", "A"]),
                            ("linked", ["--tn", "12025550200", "--by-reference", "--rcd", "brand.json"])]:
            old = self.delegate(name, *flags, "--lifetime", "10d")
            new = self.json("renew", f"{name}.pem", "--dir", "ca", "--out", "new.pem")
            before, after = self.certificate(f"{name}.pem"), self.certificate("new.pem")
            self.assertNotEqual(new["x5u"], old["x5u"])
            self.assertEqual((stir_extensions(after), after.subject, new["holder"]),
                             (stir_extensions(before), before.subject, old["holder"]))
            self.assertEqual(after.public_key().public_numbers(), before.public_key().public_numbers())
            self.assertEqual((after.not_valid_after - after.not_valid_before).days, 10)

    def test_a_request_brings_a_new_key_and_nothing_else(self):
        self.init_with_carrier()
        old = self.delegate("bank", *BANK)
        new = self.json("renew", old["serial"], "--dir", "ca", "--csr", self.request("next"), "--out", "next.pem")
        self.assertEqual(self.certificate("next.pem").subject, self.certificate("bank.pem").subject)
        self.assertIn('from "Example next"', new["warnings"][0])
        self.serve()
        self.assertTrue(self.json(*self.verify_words(self.sign("next", new, "12025550100")))["valid"])

    def test_the_scope_is_judged_again(self):
        self.init()
        self.add_issuer("carrier", "--spc", "123A")
        old = self.delegate("bank", *BANK, "--vouch", "contract 7")
        self.stirca("renew", old["serial"], "--dir", "ca")
        self.stirca("inventory", "load", "--dir", "ca", "--spc", "123A", "--tn", "12025550100..12025550148",
                    status=None)
        self.assert_fails("not-encompassed", "12025550149", "renew", old["serial"], "--dir", "ca")

    def test_what_is_not_renewed(self):
        carrier = self.init_with_carrier()
        self.assert_fails("usage", "issuer rollover carrier", "renew", carrier["serial"], "--dir", "ca", status=2)
        self.assert_fails("not-found", "no certificate with serial", "renew", "abcdef", "--dir", "ca", status=2)
        revoked = self.delegate("bank", *BANK)["serial"]
        self.stirca("revoke", revoked, "--dir", "ca", "--reason", "privilegeWithdrawn")
        self.assert_fails("certificate-revoked", "not renewed", "renew", revoked, "--dir", "ca")
        self.assert_fails("certificate-revoked", "not renewed", "renew", revoked, "--dir", "ca", "--csr",
                          self.request("new"))


class OwnHierarchy(CaTest):
    def test_the_root_key_goes_offline(self):
        self.init_with_carrier()
        (self.folder / "ca/keys/root.key").rename(self.folder / "offline.key")
        self.delegate("bank", *BANK)
        self.assertEqual([row["key_online"] for row in self.json_lines("issuer", "list", "--dir", "ca")],
                         [False, True, True])
        words = "issuer", "add", "second", "--dir", "ca", "--parent", "root", "--no-password"
        self.assert_fails("key-error", "--issuer-key", *words, status=2)
        self.assert_fails("key-error", "not the key of issuer", *words, "--issuer-key", "bank.key", status=2)
        self.assertEqual(self.json(*words, "--issuer-key", "offline.key")["issuer"], "root")
        self.assertIn("keys/root.2.key",
                      self.json("issuer", "rollover", "root", "--dir", "ca", "--no-password")["warnings"][0])

    def test_a_key_serves_one_issuer_and_one_generation(self):
        self.init_with_carrier()
        for words in ["add", "twin"], ["rollover", "carrier"], ["import", "twin", "--chain", "carrier.pem",
                                                                "--no-password"]:
            self.assert_fails("key-unfit", 'issuer "carrier"', "issuer", *words, "--dir", "ca", "--key",
                              "ca/keys/carrier.key")
            self.assertEqual(self.audit_entries()[-1]["reason"], "key-unfit")
        self.assertEqual(self.audit_entries()[-1]["request"], "import")
        self.assertFalse((self.folder / "ca/keys/twin.key").exists())

    def test_a_lifetime_that_was_cut_short_is_not_handed_on(self):
        self.init("--lifetime", "10d")
        self.stirca("issuer", "rollover", "root", "--dir", "ca", "--no-password", "--lifetime", "20y")
        main = self.json("issuer", "rollover", "main", "--dir", "ca", "--no-password")
        self.assertGreater(years_of(main), 3)

    def test_old_certificates_stay_served_and_revocable_after_a_rollover(self):
        self.init_with_carrier("--by-reference")
        old = self.delegate("old", *BANK)
        self.serve()
        self.stirca("issuer", "rollover", "carrier", "--dir", "ca", "--no-password")
        self.assert_fails("number-held", old["serial"], *self.delegate_words("new", *BANK))
        self.assert_fails("issuer-unfit", "rolled over",
                          *self.delegate_words("new", "--tn", "12025550200", issuer="carrier.1"))
        new = self.delegate("new", "--tn", "12025550200")
        self.assertEqual((old["issuer_generation"], new["issuer_generation"]), (1, 2))
        self.assertNotEqual(self.certificate("old.pem").issuer, self.certificate("new.pem").issuer)
        self.assertTrue(self.json(*self.verify_words("--strict", self.sign("new", new, "12025550200")))["valid"])
        self.assertTrue(self.json(*self.verify_words("--strict", self.sign("old", old, "12025550100")))["valid"])
        self.assertEqual(self.json("renew", old["serial"], "--dir", "ca")["issuer_generation"], 2)
        self.stirca("revoke", old["serial"], "--dir", "ca", "--reason", "superseded")
        self.assert_fails("certificate-revoked", old["serial"], *self.verify_words("call.txt"))

    def test_a_revoked_issuer_is_replaced_by_a_rollover(self):
        carrier = self.init_with_carrier()
        self.delegate("early", *BANK, "--holder", "Example bank")
        self.stirca("revoke", carrier["serial"], "--dir", "ca", "--reason", "cACompromise")
        self.assertEqual([row["kind"] for row in self.json_lines("list", "--dir", "ca") if row["issuer_revoked"]],
                         ["signer"])
        self.assertIn("verifiers refuse 1 of", self.stirca("list", "--dir", "ca").err)
        self.assert_fails("issuer-unfit", "revoked", *self.delegate_words("bank", *BANK))
        self.stirca("issuer", "rollover", "carrier", "--dir", "ca", "--no-password")
        self.assertEqual(self.delegate("bank", *BANK)["issuer_generation"], 2)

    def test_of_racing_commands_one_adds_the_issuer_and_the_others_leave_no_key(self):
        self.init()
        words = "issuer", "add", "second", "--dir", "ca", "--no-password"
        with ThreadPoolExecutor(6) as pool:
            results = list(pool.map(lambda _: self.json(*words, status=None), range(6)))
        self.assertEqual(["already exists" in result.get("message", "") or "File exists" in result.get("message", "")
                          for result in results].count(True), 5, results)
        self.assertEqual(len(list(self.folder.glob("ca/keys/second*"))), 1)
        self.issue("sp", "--spc", "123A", "--issuer", "second")

    def test_the_root_rolls_over(self):
        self.init()
        self.issue("old", "--spc", "123A")
        self.write("ca/root.pem", self.read("ca/root.pem").rstrip())  # as an editor may save it
        for name in "root", "main":
            self.stirca("issuer", "rollover", name, "--dir", "ca", "--no-password")
        self.issue("new", "--spc", "123A")
        self.assertEqual(self.read("ca/root.pem").count(b"BEGIN"), 2)
        for chain in "old.pem", "new.pem":
            self.run_tool("openssl", "verify", "-x509_strict", "-CAfile", "ca/root.pem", "-untrusted", chain, chain)

    def test_the_tls_certificate_is_made_again(self):
        self.init()
        before = self.certificate("ca/tls.pem").serial_number
        self.stirca("tls", "renew", "--dir", "ca")
        self.assertNotEqual(self.certificate("ca/tls.pem").serial_number, before)
        self.serve()
        self.assertEqual(self.fetch(f"{self.url}/health").status, 200)


class Imports(CaTest):
    def init_from(self, *flags):
        return "init", "--dir", "sub", "--url", f"https://127.0.0.1:{self.reserve_port()}", "--no-password", *flags

    def test_a_carrier_runs_its_own_ca_under_a_list_by_reference(self):
        self.init()
        carrier = self.issue("carrier", "--ca", "--tn", CARRIER_NUMBERS, "--by-reference")
        self.stirca(*self.init_from("--chain", "carrier.pem", "--chain", "ca/root.pem", "--key", "carrier.key"))
        self.assertEqual(self.read("sub/root.pem"), self.read("ca/root.pem"))
        words = self.delegate_words("bank", *BANK, "--by-reference", *self.fetch_flags(), issuer="main", dir="sub")
        self.assert_fails("scope-unknown", carrier["tnlist_url"], *words)

        self.serve()
        self.serve(dir="sub")
        issued = self.json(*words)
        self.assert_fails("not-encompassed", "12025560000", *words, "--tn", "12025560000")
        self.write("sub/tls.pem", self.read("sub/tls.pem") + self.read("ca/tls.pem"))
        call = self.sign("bank", issued, "12025550100", dir="sub")
        self.assertTrue(self.json(*self.verify_words("--strict", call, dir="sub"))["valid"])
        self.assert_fails("usage", "issuer import main --rollover", "issuer", "rollover", "main", "--dir", "sub",
                          status=2)

    def init_from_old_root(self, *flags, usage="keyCertSign,cRLSign"):
        self.run_tool("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-384", "-nodes",
                      "-keyout", "old.key", "-out", "old.pem", "-subj", "/C=US/O=Old CA/CN=Old Root", "-days", "400",
                      "-addext", f"keyUsage=critical,{usage}", *flags)
        return self.init_from("--chain", "old.pem", "--key", "old.key")

    def test_a_ca_below_which_no_call_verifies_is_refused(self):
        for extension, cause in [("nameConstraints=permitted;DNS:example.com", "name constraints"),
                                 ("policyConstraints=requireExplicitPolicy:0", "policy constraints"),
                                 ("extendedKeyUsage=serverAuth", "extKeyUsage")]:
            self.assert_fails("issuer-unfit", cause, *self.init_from_old_root("-addext", extension))

    def test_what_an_import_cannot_do_is_said(self):
        self.init()
        self.issue("carrier", "--ca", *BANK)
        words = self.init_from("--chain", "carrier.pem", "--key", "carrier.key")
        self.assert_fails("usage", "--main-key", *words, "--main-key", "other.key", status=2)
        self.assertIn('"Example CA Root CA" was not given', self.json(*words)["warnings"][0])
        self.init_from_old_root(usage="keyCertSign")
        self.assertIn("lacks cRLSign", self.stirca("issuer", "import", "old", "--dir", "ca", "--chain", "old.pem",
                                                   "--key", "old.key", "--no-password").err)

    def test_an_existing_root_is_imported(self):
        self.assertEqual(self.json(*self.init_from_old_root())["warnings"], [])
        self.issue("sp", "--spc", "123A", dir="sub")
        self.run_tool("openssl", "verify", "-x509_strict", "-CAfile", "old.pem", "-untrusted", "sp.pem", "sp.pem")
        root = self.json("issuer", "rollover", "root", "--dir", "sub", "--no-password")
        self.assertEqual(root["kind"], "root")
        self.assertGreater(years_of(root), 18)

    def test_what_cannot_be_an_issuer(self):
        self.init()
        self.issue("leaf", "--spc", "123A")
        self.issue("carrier", "--ca", *BANK)
        self.assert_fails("issuer-unfit", "not a CA", *self.init_from("--chain", "leaf.pem", "--key", "leaf.key"))
        self.assert_fails("key-error", "none of the certificates",
                          *self.init_from("--chain", "carrier.pem", "--key", "leaf.key"), status=2)
        self.assert_fails("issuer-unfit", "did not sign",
                          *self.init_from("--chain", "carrier.pem", "--chain", "ca/tls.pem", "--key", "carrier.key"))
        self.assertFalse((self.folder / "sub").exists())

    def test_an_issuer_imported_from_this_ca_is_still_stopped_by_revocation(self):
        self.init()
        carrier = self.issue("carrier", "--ca", *BANK, "--by-reference")
        self.stirca("issuer", "import", "carrier", "--dir", "ca", "--chain", "carrier.pem", "--chain", "ca/root.pem",
                    "--key", "carrier.key", "--no-password")
        self.delegate("bank", *BANK)
        self.stirca("revoke", carrier["serial"], "--dir", "ca", "--reason", "cessationOfOperation")
        self.assert_fails("issuer-unfit", "revoked", *self.delegate_words("bank", *BANK))
