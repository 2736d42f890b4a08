"""A backup of a running CA comes back whole, and a restore undoes no revocation."""
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from cryptography import x509

from tests.support.revoking import RevokingTest

BANK = ("--tn", "12025550100..12025550149")
RESTORE = "restore", "ca.backup", "--dir", "new"


class Backup(RevokingTest):
    def setUp(self):
        super().setUp()
        self.init_with_carrier()
        self.bank = self.delegate("bank", *BANK, "--by-reference")

    def back_up(self):
        return self.json("backup", "--dir", "ca", "--out", "ca.backup")

    def export(self, dir="ca"):
        self.stirca("audit", "export", "--dir", dir, "--out", "log.jsonl")
        return "--audit-export", "log.jsonl"

    def assert_same_store(self):
        self.assertEqual(self.tables("new", ["audit_log", "crls"]), self.tables("ca", ["audit_log", "crls"]))
        self.stirca("audit", "verify", "--dir", "new")

    def stirca(self, *words, **options):
        return super().stirca(*words, *(self.store_flags() if words[0] == "restore" else []), **options)

    def current_crl(self, issuer, dir):
        self.stirca("crl", "--dir", dir, "--issuer", issuer, "--current", "--out", f"{dir}-{issuer}.crl")
        crl = x509.load_der_x509_crl(self.read(f"{dir}-{issuer}.crl"))
        return crl.extensions.get_extension_for_class(x509.CRLNumber).value.crl_number, {f"{entry.serial_number:x}"
                                                                                         for entry in crl}

    def crl_flags(self, *issuers):
        return [word for issuer in issuers if self.current_crl(issuer, "ca") for word in ("--crl", f"ca-{issuer}.crl")]

    def test_every_certificate_list_entry_and_key_comes_back(self):
        self.stirca("tnlist", "add", self.bank["serial"], "--dir", "ca", "--tn", "12025550200")
        self.write("ca/password.txt", "not for the backup")
        self.serve()
        self.assertNotIn("password.txt", self.back_up()["files"])
        self.assertEqual((self.folder / "ca.backup").stat().st_mode & 0o777, 0o600)
        self.assert_fails("file-error", "never overwritten", "backup", "--dir", "ca", "--out", "ca.backup", status=2)

        self.stirca(*RESTORE, "--no-later-revocations")
        self.assertEqual(self.tables("new", ["audit_log", "crls"]), self.tables("ca", ["audit_log", "crls"]))
        before = self.audit_entries()
        self.assertEqual(self.audit_entries("new")[:len(before)], before)
        for name in "root.pem", "keys/root.key", "keys/carrier.key":
            self.assertEqual(self.read(f"new/{name}"), self.read(f"ca/{name}"))
        self.assertEqual(*(self.read(f"{dir}/stirca.conf").decode().replace(self.store_url(dir) or "", "")
                           for dir in ("new", "ca")))
        self.assertFalse([path for path in self.folder.glob("new/stirca.db*") if b"PRIVATE KEY" in path.read_bytes()])
        self.assertGreater(self.current_crl("main", "new"), self.current_crl("main", "ca"))
        self.delegate("next", "--tn", "12025550300", dir="new")
        self.stirca("audit", "verify", "--dir", "new")

    def test_a_backup_amid_issuance_and_the_export_give_everything(self):
        self.write("many.txt", "".join(f"{number}\n" for number in range(12025551000, 12025552000, 2)))
        with ThreadPoolExecutor(2) as pool:
            running = pool.submit(lambda: [self.delegate("bank", "--tn", 12025550300 + index) for index in range(4)])
            self.back_up()
            running.result()
        later = self.delegate("later", "--tn-file", "many.txt", "--by-reference")
        self.stirca("renew", later["serial"], "--dir", "ca")
        self.stirca("tnlist", "remove", later["serial"], "--dir", "ca", "--tn", "12025551000")
        self.stirca("inventory", "load", "--dir", "ca", "--spc", "123A", *BANK)
        self.add_issuer("second", "--spc", "123A")
        self.stirca("revoke", "bank.pem", "--dir", "ca", "--reason", "keyCompromise")
        self.stirca("password", "--dir", "ca", "--no-password")
        self.stirca("audit", "export", "--dir", "ca", "--out", "log.jsonl")

        warnings = " ".join(self.json(*RESTORE, "--audit-export", "log.jsonl")["warnings"])
        self.assertRegex(warnings, '"password" entries.*issuer "second"')
        self.assertEqual(self.tables("new", ["audit_log", "crls"]), self.tables("ca", ["audit_log", "crls"]))
        (old_number, old_serials), (number, serials) = (self.current_crl("carrier", dir) for dir in ("ca", "new"))
        self.assertEqual((number > old_number, serials), (True, old_serials))
        self.assert_fails("key-compromised", "never", *self.delegate_words("bank", *BANK, dir="new"))
        self.stirca("audit", "verify", "--dir", "new")

    def test_crls_bring_back_revocations_even_of_certificates_that_are_lost(self):
        self.back_up()
        lost = self.delegate("lost", "--tn", "12025550300")["serial"]
        self.stirca("revoke", "bank.pem", lost, "--dir", "ca", "--reason", "keyCompromise")
        self.assert_fails("request-invalid", 'issuer "root"', *RESTORE, *self.crl_flags("carrier"))
        self.assertEqual(self.json(*RESTORE, *self.crl_flags("carrier", "main", "root"))["crl_revocations"], 2)
        for _ in range(2):
            self.stirca("crl", "--dir", "new", "--issuer", "carrier")
        self.assertEqual(self.current_crl("carrier", "new")[1], {self.bank["serial"], lost})
        self.assertEqual({row["serial"] for row in self.json_lines("list", "--dir", "new", "--status", "revoked")},
                         {self.bank["serial"], lost})
        self.assert_fails("key-compromised", "never", *self.delegate_words("bank", *BANK, dir="new"))
        self.stirca("audit", "verify", "--dir", "new")
        self.stirca("restore", "ca.backup", "--dir", "again", *self.export("new"))
        self.assertEqual(self.listed("carrier", "again"), {self.bank["serial"]: "keyCompromise", lost: "keyCompromise"})
        self.stirca("audit", "verify", "--dir", "again")

    def test_an_issuer_that_was_imported_later_comes_back_with_its_revocations(self):
        self.back_up()
        self.init(dir="upstream")
        self.issue("own", "--ca", "--tn", "13035550000..13035559999", dir="upstream")
        self.stirca("issuer", "import", "own", "--dir", "ca", "--chain", "own.pem", "--key", "own.key", "--no-password")
        for name, number in ("first", 13035550001), ("second", 13035550002):
            self.delegate(name, "--tn", number, issuer="own")
        self.revoke("first.pem")
        self.revoke("--key", "own.key")
        self.assertIn('"own" is newer than the backup', self.stirca(*RESTORE, *self.export(), status=2).err)
        self.assert_same_store()
        self.assertIn("NOT published", self.stirca("revoke", "second.pem", "--dir", "new", status=2).err)
        self.stirca("revoke", "second.pem", "--dir", "new", "--issuer-key", "own.key")
        self.assertEqual(len(self.listed("own", "new")), 2)

    def test_a_batch_that_ran_after_the_backup_is_not_issued_twice(self):
        self.back_up()
        batch = "delegate", "--issuer", "carrier", "--batch", self.write("t.csv", "csr,tn\nbank.csr,12025550200\n")
        self.stirca(*batch, "--dir", "ca")
        self.stirca(*RESTORE, *self.export())
        self.assertIn("0 issued, 1 already issued", self.stirca(*batch, "--dir", "new").err)

    def test_a_later_root_and_audit_key(self):
        self.back_up()
        for words in ["issuer", "rollover", "root"], ["issuer", "rollover", "main"], ["audit", "renew"]:
            self.stirca(*words, "--dir", "ca", "--no-password")
        self.assert_fails("log-broken", "--trust", *RESTORE, *self.export())
        self.assertIn("audit renew", self.stirca(*RESTORE, "--audit-export", "log.jsonl", "--trust", "ca/root.pem").err)
        self.assert_same_store()
        self.assertEqual(self.read("new/root.pem"), self.read("ca/root.pem"))

    def test_what_acme_lost_is_said(self):
        self.back_up()
        self.init(dir="other")
        self.stirca("acme", "trust", "other/root.pem", "--dir", "ca", "--issuer", "carrier")
        self.assertIn("as the backup had them", self.stirca(*RESTORE, *self.export()).err)
        self.stirca("audit", "verify", "--dir", "new")

    def test_an_older_crl_is_not_served_quietly(self):
        key = self.take_offline("root")
        self.back_up()
        self.stirca("crl", "--dir", "ca", "--issuer-key", key)
        self.assertTrue(self.json(*RESTORE, *self.export(), status=2)["crl_outdated"])
        self.stirca("status", "--dir", "new", status=1)

    def test_a_number_that_is_ahead_of_the_clock_is_passed(self):
        self.back_up()
        self.stirca(*RESTORE, "--crl", self.forge_crl("carrier", 10**14), "--no-later-revocations")
        self.assertGreater(self.current_crl("carrier", "new")[0], 10**14)

    def test_a_revocation_that_decayed_in_the_backup_is_not_signed_away(self):
        self.revoke("bank.pem")
        self.back_up()
        with closing(sqlite3.connect(self.folder / "ca.backup")) as backup, backup:
            backup.execute("UPDATE certificates SET revoked_at = NULL")
        self.assertTrue(self.json(*RESTORE, "--no-later-revocations", status=1)["damaged"])
        self.assertEqual(self.current_crl("carrier", "new"), self.current_crl("carrier", "ca"))

    def test_without_the_key_a_revocation_is_not_lost_quietly(self):
        (self.folder / "ca/keys/carrier.key").rename(self.folder / "away.key")
        self.back_up()
        self.stirca("revoke", "bank.pem", "--dir", "ca", "--issuer-key", "away.key")
        self.stirca("audit", "export", "--dir", "ca", "--out", "log.jsonl")
        self.assertTrue(self.json(*RESTORE, "--audit-export", "log.jsonl", status=2)["crl_outdated"])
        self.stirca("status", "--dir", "new", status=1)
        self.stirca("restore", "ca.backup", "--dir", "other", *self.crl_flags("carrier"), "--no-later-revocations")
        self.assertEqual(self.current_crl("carrier", "other"), self.current_crl("carrier", "ca"))

    def test_evidence_that_proves_nothing_is_refused(self):
        self.stirca("audit", "export", "--dir", "ca", "--out", "old.jsonl")
        old_crl = self.crl_flags("carrier")
        self.stirca("crl", "--dir", "ca", "--issuer", "carrier")
        self.back_up()
        self.init(dir="foreign")
        self.stirca("audit", "export", "--dir", "foreign", "--out", "foreign.jsonl")
        self.current_crl("main", "foreign")
        self.assert_fails("usage", "--no-later-revocations", *RESTORE, status=2)
        self.assert_fails("request-invalid", "older than the backup", *RESTORE, "--audit-export", "old.jsonl")
        self.assert_fails("log-broken", "foreign.jsonl", *RESTORE, "--audit-export", "foreign.jsonl")
        self.assert_fails("request-invalid", "older than", *RESTORE, *old_crl, "--no-later-revocations")
        self.assert_fails("request-invalid", "no issuer", *RESTORE, "--crl", "foreign-main.crl",
                          "--no-later-revocations")
        self.assertEqual([path.name for path in self.folder.iterdir() if path.name.startswith((".", "new"))], [])

    def test_what_is_not_a_whole_backup_is_refused(self):
        self.back_up()
        with closing(sqlite3.connect(self.folder / self.write("bare.db", self.read("ca.backup")))) as bare:
            bare.execute("DROP TABLE archived_files")
        with closing(sqlite3.connect(self.folder / self.write("odd.backup", self.read("ca.backup")))) as odd, odd:
            odd.execute("INSERT INTO archived_files VALUES ('../escaped', x'00')")
        for backup, cause in [(self.write("cut.backup", self.read("ca.backup")[:-5000]), "cannot be restored"),
                              ("bare.db", "not a backup"), ("odd.backup", "no file of a CA")]:
            self.assertIn(cause, self.stirca("restore", backup, "--dir", "new", "--no-later-revocations", status=2).err)
        self.assert_fails("file-error", "never overwritten", "restore", "ca.backup", "--dir", "ca",
                          "--no-later-revocations", status=2)
