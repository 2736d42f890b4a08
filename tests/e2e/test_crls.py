"""Keeping CRLs fresh: by hand, from a timer, by the server and offline; and what `status` says."""
import time

from tests.support.revoking import DAY, RevokingTest


class Crls(RevokingTest):
    def setUp(self):
        super().setUp()
        self.init_with_bank()

    def refreshed(self, *flags, **options):
        return [line.get("issuer") for line in self.json_lines("crl", "--dir", "ca", *flags, **options)]

    def test_each_is_signed_by_its_issuer_and_has_a_higher_number(self):
        words = ["crl", "--dir", "ca", "--issuer", "carrier", "--out", "out.crl"]
        numbers = [self.json(*words)["number"] for _ in range(3)]
        self.assertEqual(numbers, sorted(set(numbers)))
        done = self.run_tool("openssl", "crl", "-inform", "DER", "-in", "out.crl", "-CAfile", "carrier.pem", "-noout")
        self.assertIn("verify OK", done.err)
        self.assertEqual((self.crl("root").next_update - self.crl("root").last_update).days, 365)

    def test_an_entry_stays_for_one_crl_after_the_certificate_expired(self):
        self.revoke("bank.pem")
        self.sql("UPDATE certificates SET not_after = ?1, revoked_at = ?1 WHERE revoked_at > 0",
                 int(time.time()) - DAY)
        self.age_crls(2)
        for expected in {self.bank["serial"]: None}, {}:
            self.refreshed("--issuer", "carrier")
            self.assertEqual(self.listed("carrier"), expected)

    def test_a_clock_that_ran_ahead_drops_no_entry(self):
        self.revoke("bank.pem")
        self.age_crls(-3650)
        self.assertIn("carrier", self.refreshed())
        self.assertEqual(self.listed("carrier"), {self.bank["serial"]: None})

    def test_the_timer_signs_what_is_due_in_every_generation(self):
        self.json("issuer", "rollover", "carrier", "--dir", "ca", "--no-password")
        self.assertEqual(self.refreshed(), [])
        self.age_crls(4)
        self.assertEqual(self.refreshed(), ["main", "carrier", "carrier.2"])
        self.revoke("bank.pem")
        self.assertEqual((self.listed("carrier.1"), self.listed("carrier.2")), ({self.bank["serial"]: None}, {}))

    def test_an_offline_root_fails_the_timer_only_when_overdue(self):
        key = self.take_offline("root")
        self.age_crls(200)
        self.assertIn("offline", self.stirca("crl", "--dir", "ca").err)
        self.assertEqual(self.problems(), set())
        self.age_crls(140)
        self.assertEqual(self.refreshed(status=2), ["main", "carrier", None])
        self.assertEqual(self.problems(), {("crl", "root", "expiring")})
        self.assert_fails("key-error", "not the key of any", "crl", "--dir", "ca", "--issuer-key", "bank.key", status=2)
        self.assertEqual(self.refreshed("--issuer-key", key), ["root"])
        self.assertEqual(self.problems(), set())

    def prepare_and_sign(self, key):
        self.json("crl", "prepare", "--dir", "ca", "--issuer", "root", "--out", "root.unsigned")
        return self.json("crl", "sign", "root.unsigned", "--issuer-key", key, "--out", "signed.crl")

    def test_a_root_signs_on_another_machine(self):
        main, key = self.serial_of("main"), self.take_offline("root")
        words = ["crl", "import", "signed.crl", "--dir", "ca", "--issuer", "root"]
        self.prepare_and_sign(key)
        self.revoke(main, status=2)
        self.assert_fails("request-invalid", "does not list", *words)
        self.prepare_and_sign("bank.key")
        self.assert_fails("signature-invalid", "did not sign", *words)
        self.assertEqual(self.prepare_and_sign(key)["serials"], [main])
        self.assertFalse(self.json(*words)["outdated"])
        self.assertEqual(self.listed("root"), {main: None})
        self.assertEqual(self.read("root.crl"), self.read("signed.crl"))
        self.assert_fails("request-invalid", "not above", *words)

    def test_no_file_is_written_that_is_not_a_crl(self):
        self.assert_fails("usage", "both want standard output",
                          "crl", "prepare", "--dir", "ca", "--issuer", "root", "--out", "-", status=2)
        self.sql("DELETE FROM crls")  # as after a restore that recovers an issuer without its key
        self.assert_fails("not-found", "no CRL yet", "crl", "--dir", "ca", "--current", "--out", "none.crl", status=2)
        self.assertFalse((self.folder / "none.crl").exists())

    def test_the_offline_step_signs_no_certificate(self):
        self.write("trick", self.certificate("bank.pem").tbs_certificate_bytes)
        self.assert_fails("input-invalid", "trick", "crl", "sign", "trick", "--issuer-key", "ca/keys/root.key",
                          "--out", "signed.crl", status=2)
        self.assertFalse((self.folder / "signed.crl").exists())

    def test_the_server_refreshes_with_the_keys_it_has(self):
        key = self.take_offline("carrier")
        self.revoke("bank.pem", status=2)
        self.age_crls(6)
        self.serve()
        self.assertEqual(self.problems(), {("crl", "carrier", "outdated")})
        self.assertEqual(self.fetch(f"{self.url}/crls/carrier.crl").status, 200)
        (self.folder / key).rename(self.folder / "ca/keys/carrier.key")
        self.wait_until(lambda: self.listed("carrier"))
        self.assertEqual(self.read("ca-server.log").count(b"lacks a revocation"), 1)


class Passwords(RevokingTest):
    def test_the_server_signs_only_when_it_has_the_password(self):
        password = "--password-file", self.write("password", "a long password\n")
        self.init(keys=password)
        serial = self.issue("sp", "--spc", "123A", *password)["serial"]
        self.assertFalse(self.revoke(serial, status=2)[0]["published"])
        self.stop(self.serve())
        self.assertIn(b"--password-file", self.read("ca-server.log"))
        self.assertEqual(self.listed("main"), {})
        self.serve(*password)
        self.assertEqual(self.listed("main"), {serial: None})

    def test_a_wrong_pin_is_tried_once_for_all_issuers(self):
        (self.folder / "tokens").mkdir()
        self.write("softhsm.conf", f"directories.tokendir = {self.folder}/tokens\n")
        self.environment["SOFTHSM2_CONF"] = str(self.folder / "softhsm.conf")
        self.run_tool("softhsm2-util", "--init-token", "--free", "--label", "ca", "--pin", "1234", "--so-pin", "5678")
        pin = "--pin-file", self.write("pin", "1234")
        self.init("--root-key", "pkcs11:token=ca;object=root", "--main-key", "pkcs11:token=ca;object=main", *pin)
        self.age_crls(200)
        done = self.stirca("crl", "--dir", "ca", "--pin-file", self.write("wrong", "4321"), status=2)
        self.assertEqual(["could lock the token" in line for line in done.err.splitlines()[:2]], [False, True])
        self.assertEqual([line["issuer"] for line in self.json_lines("crl", "--dir", "ca", *pin)], ["root", "main"])


class Status(RevokingTest):
    def at(self, days):
        return "--at", int(time.time()) + days * DAY

    def test_a_crl_is_a_problem_before_it_lapses(self):
        self.init()
        self.assertEqual(self.problems(*self.at(4)), set())
        self.assertEqual(self.problems(*self.at(6)), {("crl", "main", "expiring")})
        self.assertEqual(self.problems(*self.at(8)), {("crl", "main", "stale")})
        self.age_crls(-1)
        self.assertIn(("crl", "main", "early"), self.problems())

    def test_an_issuer_is_a_problem_until_it_is_rolled_over(self):
        self.init_with_carrier("--lifetime", "20d")
        self.assertEqual(self.problems(), {("issuer", "carrier", "expiring")})
        self.assertEqual(self.problems("--expiring", "10d"), set())
        self.assertIn(("issuer", "carrier", "expired"), self.problems(*self.at(21)))
        self.json("issuer", "rollover", "carrier", "--dir", "ca", "--no-password", "--lifetime", "1y")
        self.assertEqual(self.problems(), set())

    def test_a_revoked_root_is_a_problem_until_it_has_a_successor(self):
        self.init()
        self.stirca("revoke", "ca/root.pem", "--dir", "ca", "--reason", "cACompromise")
        self.assertIn("nothing below it can issue", self.json("status", "--dir", "ca", status=1)["problems"][0])
        self.stirca("issuer", "rollover", "root", "--dir", "ca", "--no-password")
        self.assertTrue(self.json("status", "--dir", "ca")["ok"])

    def test_the_tls_certificate(self):
        self.init()
        for days, state in (820, "expiring"), (830, "expired"):
            self.assertIn(("tls", "ca/tls.pem", state), self.problems(*self.at(days)))
        self.assertEqual(self.problems("--tls-cert", "absent.pem"), {("tls", "absent.pem", "unreadable")})
