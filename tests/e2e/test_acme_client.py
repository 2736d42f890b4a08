"""The commands of a token authority and of a holder: acme authority, token, account and order."""
import base64
import json
import textwrap

from cryptography.hazmat.primitives import serialization

from tests.support import pki
from tests.support.acme import ERROR, NUMBERS, AcmeTest, canonical, fingerprint, jwk
from tests.support.web import CHAIN, Handler, WebServer

JSON = "application/json"


class Holder(AcmeTest):
    def prepare(self):
        self.stirca("acme", "authority", "--key", "tokens.key", "--org", "Example Telecom", "--country", "US",
                    "--no-password", "--out", "tokens.pem")
        self.fingerprint = self.json("acme", "account", "--account-key", "account.key", "--no-password")["fingerprint"]
        self.stirca(*self.token_words("--tn", *NUMBERS))

    def start(self):
        self.create()
        self.prepare()
        self.acme("trust", "tokens.pem")
        self.server = self.serve("--offline")
        self.reach = ["--directory", self.resource("directory"), *self.fetch_flags()]

    def token_words(self, *flags, key="tokens.key", chain="tokens.pem"):
        return ["acme", "token", "--key", key, "--chain", chain, "--fingerprint", self.fingerprint,
                "--out", "bank.token", *flags]

    def order_words(self, *flags, key="bank.key"):
        return ["acme", "order", *self.reach, "--account-key", "account.key", "--token", "bank.token", "--key", key,
                "--no-password", "--out", "bank.pem", *flags]

    def order(self, *flags, **options):
        return self.json(*self.order_words(*flags, **options))


class AgainstOurServer(Holder):
    def test_a_holder_obtains_a_certificate_that_signs_calls(self):
        self.write("account.key", pki.Certificate("Any", key="rsa").key_pem())
        self.start()
        self.assertEqual(self.fingerprint, fingerprint(canonical(jwk(
            serialization.load_pem_private_key(self.read("account.key"), None)))))
        invitation = self.acme("invite", "--org", "Example Bank", "--country", "US")
        self.write("eab.key", (invitation["eab_key"] + "\r\n").encode("utf-16"))
        issued = self.order("--eab-kid", invitation["eab_kid"], "--eab-key-file", "eab.key")
        self.assertIn("O=Example Bank", self.certificate("bank.pem").subject.rfc4514_string())
        self.assertEqual(self.read("bank.x5u").decode(), issued["x5u"] + "\n")
        self.assertTrue(self.json(*self.verify_words("--strict", self.sign("bank", issued, "12025550100")))["valid"])

    def test_it_orders_again_only_when_due_or_changed(self):
        self.start()
        first = self.order("--lifetime", "30d")
        kept = self.order("--offline", "--renew-before", "29d")
        self.assertEqual((first["obtained"], kept["obtained"], kept["serial"]), (True, False, first["serial"]))
        self.assertTrue(self.order("--renew-before", "31d")["obtained"])
        forced = self.order("--force", "--x5u-out", "bank.url")
        self.assertEqual((forced["obtained"], self.read("bank.url").decode()), (True, forced["x5u"] + "\n"))
        self.assertNotEqual(self.read("bank.x5u"), self.read("bank.url"))
        self.assertTrue(self.order(key="new.key")["obtained"])
        self.stirca(*self.token_words("--tn", "12025550200"))
        self.assertTrue(self.order(key="new.key")["obtained"])
        self.write("bank.token", self.stirca(*self.token_words("--tn", "12025550200", "--ca", "--json")).stdout)
        self.assertTrue(self.order(key="ca.key")["obtained"])
        token = json.loads(self.read("bank.token"))["token"]
        self.write("bank.token", "\r\n".join(textwrap.wrap(token, 70)).encode("utf-8-sig"))
        self.assertFalse(self.order(key="ca.key")["obtained"])

    def test_a_failure_says_why_and_keeps_the_old_chain(self):
        self.start()
        self.order()
        before = self.read("bank.pem"), self.read("bank.x5u")
        self.stirca(*self.token_words("--tn", "13125550199"))
        self.assert_fails("not-encompassed", "13125550199", *self.order_words())
        self.fingerprint = fingerprint(b"another key")
        self.stirca(*self.token_words("--tn", "12025550200"))
        self.assert_fails("claim-invalid", "step 8", *self.order_words())
        self.assert_fails("key-unfit", "account's key", *self.order_words(key="account.key"))
        self.assert_fails("usage", "of their own", *self.order_words("--x5u-out", "./bank.token"), status=2)
        self.reach = self.reach[:4]
        self.assert_fails("server-error", "--allow-host", *self.order_words(), status=2)
        self.reach = ["--directory", f"{self.url}/acme/main/directory", *self.fetch_flags()]
        self.assert_fails("server-error", "acme trust", *self.order_words(), status=2)
        self.assertEqual((self.read("bank.pem"), self.read("bank.x5u")), before)
        self.write("bank.pem", "notes")
        self.assert_fails("input-invalid", "--force", *self.order_words(), status=2)

    def test_only_a_key_for_tokens_signs_them(self):
        self.create()
        self.prepare()
        self.delegate("bank", "--tn", *NUMBERS)
        scope = ["--tn", *NUMBERS]
        self.assert_fails("certificate-invalid", "TN list", *self.token_words(*scope, key="bank.key", chain="bank.pem"))
        self.assert_fails("key-error", "not the key", *self.token_words(*scope, key="bank.key"), status=2)
        self.assert_fails("usage", "grant nothing", *self.token_words(), status=2)
        token = self.json(*self.token_words(*scope, "--x5u", self.url + "/tokens.pem"))["token"]
        header, claims = (json.loads(base64.urlsafe_b64decode(part + "==")) for part in token.split(".")[:2])
        self.assertEqual(header, {"alg": "ES256", "typ": "JWT", "x5u": self.url + "/tokens.pem"})
        self.assertEqual(claims["atc"], {"tktype": "TNAuthList", "tkvalue": pki.base64url(pki.tn_list(NUMBERS)),
                                         "ca": False, "fingerprint": self.fingerprint})


class PostHandler(Handler):
    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.do_GET()


class AgainstAnotherServer(Holder):
    def script(self, path, *answers):
        """Each answer is a status and a JSON value; the last one repeats."""
        def respond(request):
            status, body = answers[min(self.web.count(path), len(answers)) - 1]
            request.answer(json.dumps(body).encode(), {"Content-Type": JSON, "Location": self.web.base + "/order",
                                                       "Replay-Nonce": "n"}, status)
        return self.web.route(path, respond)

    def test_it_retries_a_nonce_waits_for_the_order_and_checks_the_certificate(self):
        self.prepare()
        web = self.web = self.enterContext(WebServer(self.folder))
        web.RequestHandlerClass = PostHandler
        bank = pki.Certificate("Root", ca=True).issue("Bank", tn=NUMBERS)
        self.write("bank.key", bank.key_pem())
        order = {"status": "ready", "authorizations": [self.script("/authorization", (200, {"status": "valid"}))],
                 "finalize": self.script("/finalize", (200, {"status": "processing"}),
                                         (200, {"status": "valid", "certificate": web.base + "/chain"}))}
        self.script("/order", (200, order), (200, {"status": "valid", "certificate": web.base + "/chain"}))
        directory = {"newNonce": self.script("/nonce", (200, {})), "newOrder": self.script("/new", (201, order)),
                     "newAccount": self.script("/account", (400, {"type": ERROR + "badNonce"}), (201, {}))}
        self.reach = ["--directory", web.serve("/directory", json.dumps(directory).encode(), JSON), *web.flags]
        web.serve("/chain", bank.pem + pki.Certificate("Any").key_pem(), CHAIN)
        self.write("bank.x5u", "published by hand")
        self.assertIn("no x5u", self.stirca(*self.order_words()).err)
        self.assertEqual(self.read("bank.x5u"), b"published by hand")
        self.assertEqual(self.read("bank.pem"), bank.pem)
        self.assert_fails("server-error", "another key", *self.order_words(key="new.key"), status=2)
        self.script("/new", (429, {"type": ERROR + "rateLimited", "detail": "slow \x1b[2J down"}))
        self.assertNotIn("\x1b", self.stirca(*self.order_words("--force"), status=2).err)
        self.assertEqual(self.read("bank.pem"), bank.pem)
