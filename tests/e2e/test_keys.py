"""Keys: their forms, their passwords, and PKCS#11 tokens."""
import os
import pty
import stat

from tests.support.ca import CaTest
from tests.support.program import STIRCA

SUBJECT = "--org", "Example Bank", "--country", "US"


class Files(CaTest):
    def request_with(self, key, *flags, **options):
        return self.json("request", "--key", key, *SUBJECT, "--out", "bank.csr", *flags, **options)

    def public_key_of_request(self):
        return self.run_tool("openssl", "req", "-in", "bank.csr", "-verify", "-noout", "-pubkey").out

    def test_a_key_loads_in_each_form_that_people_have(self):
        sec1 = self.run_tool("openssl", "ecparam", "-name", "prime256v1", "-genkey").out
        self.write("password", "\ufeffsé cret\r\n")
        self.write("plain-password", "sé cret")

        def convert(*words):
            return self.run_tool("openssl", *words, stdin=sec1).stdout

        encrypt = "-passout", "file:plain-password"
        forms = [sec1, convert("ec", "-outform", "DER"), convert("pkey"),
                 convert("pkcs8", "-topk8", "-nocrypt", "-outform", "DER"), convert("pkcs8", "-topk8", *encrypt),
                 convert("pkcs8", "-topk8", "-outform", "DER", *encrypt), convert("ec", "-aes256", *encrypt),
                 "\ufeffOur key:\r\n" + sec1.replace("\n", "\r\n") + "Regards", sec1.encode("utf-16"),
                 "".join("    " + line for line in sec1.splitlines(True))]
        for index, form in enumerate(forms):
            with self.subTest(index):
                result = self.request_with(self.write("bank.key", form), "--password-file", "password")
                self.assertFalse(result["key_created"])
                self.assertEqual(self.public_key_of_request(), convert("pkey", "-pubout").decode())

    def test_anything_else_is_named(self):
        self.request("other")
        key = self.read("other.key")
        for content, cause in [(b"", "empty"), (self.read("other.csr"), "CERTIFICATE REQUEST"), (key[:90], "cut short"),
                               (key + key, "more than one"), (b"<html>", "HTML"), (b"hello", "neither PEM")]:
            result = self.request_with(self.write("odd.key", content), status=2)
            self.assertIn("odd.key: ", result["message"])
            self.assertIn(cause, result["message"])
            self.assertEqual(self.read("odd.key"), content)

    def test_a_new_key_is_encrypted_unless_told_otherwise(self):
        self.assertIn("--no-password", self.request_with("bank.key", status=2)["message"])
        self.assertIn("first line is empty", self.request_with("bank.key", "--password-file", self.write("none", "\n"),
                                                               status=2)["message"])
        self.request_with("bank.key", "--password-file", self.write("password", "secret\n"))
        self.assertIn(b"BEGIN ENCRYPTED PRIVATE KEY", self.read("bank.key"))
        self.assertEqual(stat.S_IMODE((self.folder / "bank.key").stat().st_mode), 0o600)
        self.run_tool("openssl", "pkey", "-in", "bank.key", "-passin", "file:password", "-noout")
        self.assertIn("password is wrong", self.request_with("bank.key", "--password-file", self.write("wrong", "x"),
                                                             status=2)["message"])

    def test_a_password_is_not_given_and_then_ignored(self):
        both = "--password-file", self.write("password", "secret"), "--no-password"
        self.assertIn("do not go together", self.request_with("bank.key", *both, status=2)["message"])
        self.assert_fails("usage", "do not go together", "init", "--dir", "ca", *SUBJECT, "--url", "https://127.0.0.1",
                          *both,
                          status=2)

    def test_a_miswritten_token_url_does_not_become_a_key_file(self):
        result = self.request_with("PKCS11:token=a;object=b", "--no-password", status=2)
        self.assertIn("lower case", result["message"])
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_output_never_replaces_a_secret(self):
        self.request("bank")
        key = self.read("bank.key").decode()
        for content, flags in [("secret", ["--password-file", "./kept"]), ("1234", ["--pin-file", "kept"]),
                               ("a long chain\n" * 9000 + key, []), (key.encode("utf-16"), [])]:
            before = self.read(self.write("kept", content))
            self.assert_fails("file-error", "choose another file", "request", "--key", "bank.key", *SUBJECT, "--out",
                              "kept",
                              *flags, status=2)
            self.assertEqual(self.read("kept"), before)

    def test_a_terminal_is_asked_twice_and_does_not_echo(self):
        child, terminal = pty.fork()
        if child == 0:
            os.chdir(self.folder)
            os.execve(STIRCA, [STIRCA, "request", "--key", "bank.key", *SUBJECT, "--out", "x.csr"], self.environment)
        shown = b""
        for prompt in b"bank.key: ", b"again: ", b"Wrote":
            while prompt not in shown:
                shown += os.read(terminal, 100)
            os.write(terminal, b"typed-secret\n" if prompt != b"Wrote" else b"")
        self.assertEqual(os.waitpid(child, 0)[1], 0)
        os.close(terminal)
        self.assertNotIn(b"typed-secret", shown)
        self.run_tool("openssl", "pkey", "-in", "bank.key", "-passin", "pass:typed-secret", "-noout")

    def test_the_password_of_a_ca_changes_for_all_keys_or_none(self):
        old, new = ("--password-file", self.write("old", "first")), ("--password-file", self.write("new", "second"))
        self.init(keys=old)
        change = "password", "--dir", "ca", "--new-password-file", "new"
        before = self.read("ca/keys/root.key")
        self.assert_fails("key-error", "password is wrong", *change, "--password-file", self.write("wrong", "x"),
                          status=2)
        self.assertEqual(self.read("ca/keys/root.key"), before)

        self.stirca("password", "--key", "ca/keys/root.key", *old, "--new-password-file", "new")  # as if interrupted
        self.assertEqual(len(self.json(*change, *old)["changed"]), 3)
        self.assert_fails("key-error", "password is wrong", *self.issue_words("sp", "--spc", "123A", *old), status=2)
        self.issue("sp", "--spc", "123A", *new)
        self.assertNotIn("second", str(self.audit_entries()))


class Token(CaTest):
    PIN = "--pin-file", "pin"

    def setUp(self):
        super().setUp()
        (self.folder / "tokens").mkdir()
        self.write("softhsm.conf", f"directories.tokendir = {self.folder}/tokens\n")
        self.environment["SOFTHSM2_CONF"] = str(self.folder / "softhsm.conf")
        self.run_tool("softhsm2-util", "--init-token", "--free", "--label", "ca", "--pin", "pin-4711", "--so-pin",
                      "0000")
        self.write("pin", "pin-4711\n")

    def test_keys_are_generated_in_the_token_and_sign_there(self):
        self.init("--root-key", "pkcs11:token=ca;object=root", "--main-key", "pkcs11:token=ca;object=main",
                  "--key-type", "p384", *self.PIN)
        self.add_issuer("carrier", "--tn", "12025550100", "--key", "pkcs11:token=ca;object=carrier", *self.PIN)
        self.delegate("bank", "--tn", "12025550100", *self.PIN)
        self.run_tool("openssl", "verify", "-x509_strict", "-CAfile", "ca/root.pem", "-untrusted", "bank.pem",
                      "bank.pem")
        self.assertEqual(sorted(os.listdir(self.folder / "ca/keys")), ["audit.key", "tls.key"])
        self.environment["GNUTLS_PIN"] = "pin-4711"
        listing = self.run_tool("p11tool", "--login", "--list-privkeys", "pkcs11:token=ca").out
        self.assertEqual(listing.count("CKA_NEVER_EXTRACTABLE"), 3)
        self.assertNotIn("pin-4711", str(self.tables("ca")))

        words = self.delegate_words("bank", "--tn", "12025550100")
        self.assert_fails("key-error", "refused the PIN", *words, "--pin-file", self.write("wrong", "9999"), status=2)
        self.assert_fails("key-error", "--pin-file", *words, status=2)
        self.assert_fails("usage", "where the new one goes", "issuer", "rollover", "carrier", "--dir", "ca", status=2)

    def test_a_holder_signs_calls_with_a_key_in_a_token(self):
        self.init()
        key = "pkcs11:token=ca;object=signer"
        self.assertTrue(self.json("request", "--key", key, *SUBJECT, "--out", "sp.csr", *self.PIN)["key_created"])
        self.stirca("issue", "--dir", "ca", "--csr", "sp.csr", "--spc", "123A", "--out", "sp.pem")
        call = self.stirca("sign", "--key", key, "--chain", "sp.pem", "--x5u", f"{self.url}/sp.pem", "--offline",
                           "--orig", "12025550100", "--dest", "13125550199", *self.PIN).stdout
        self.assertTrue(self.json("verify", "--trust", "ca/root.pem", "--chain", "sp.pem", "--offline", "-",
                                  stdin=call)["valid"])

    def test_a_url_names_one_key_in_one_token(self):
        words = "request", *SUBJECT, "--out", "x.csr", *self.PIN, "--key"
        for url in "pkcs11:token=ca;object=our%20key;id=%01%00", "pkcs11:token=ca;object=other":
            self.assertEqual([self.json(*words, url)["key_created"] for _ in range(2)], [True, False])
        self.assert_fails("key-error", "matches 2 keys", *words, "pkcs11:token=ca", status=2)
        self.assert_fails("key-error", "which token", *words, "pkcs11:object=third", status=2)

    def test_a_pin_in_the_url_is_refused_and_not_repeated(self):
        done = self.stirca("request", "--key", "pkcs11:token=ca;object=x?pin-value=pin-4711", *SUBJECT, "--out",
                           "x.csr",
                           "--json", status=2)
        self.assertIn("must not carry the PIN", done.err)
        self.assertNotIn("4711", done.out + done.err)
        self.assert_fails("key-error", "no such token", "request", "--key", "pkcs11:token=absent;object=x", *SUBJECT,
                          "--out", "x.csr", *self.PIN, status=2)
