"""Authority tokens: whom an issuer trusts, and a token that fails each step of RFC 9448 section 6."""
import base64
import hashlib
import time

from cryptography import x509
from cryptography.hazmat.primitives import serialization

from tests.support import pki
from tests.support.acme import DER, ERROR, NUMBERS, AcmeTest, canonical, csr, fingerprint, jwk, x5c
from tests.support.web import CHAIN, CRL, WebServer


class Validation(AcmeTest):
    def assert_rejected(self, *cases):
        client = self.client
        for token, reason, text in cases:
            with self.subTest(text):
                order = client.order()
                challenge = client.post(order["challenge"]["url"], {"tkauth": token}).json
                self.assertEqual(challenge["status"], "invalid")
                self.assertEqual((challenge["error"]["type"], challenge["error"]["reason"]),
                                 (ERROR + "unauthorized", reason), challenge)
                self.assertIn(text, challenge["error"]["detail"])
                self.assertEqual(self.logged("refuse")[-1]["message"], challenge["error"]["detail"])
                again = client.post(order["challenge"]["url"], {"tkauth": client.token()})
                self.assertEqual(again.json["status"], "invalid")
                self.assertEqual(client.post(order["authorizations"][0]).json["status"], "invalid")
                self.assert_problem(client.post(order["finalize"], {"csr": csr()}), 403, "orderNotReady", "invalid")

    def test_step_1_atc_is_well_formed(self):
        self.open()
        token = self.client.token
        self.assert_rejected(
            ("anything", "input-invalid", "three parts"),
            (pki.jws(self.signer.key, {"alg": "ES256"}, {"atc": "text"}), "claim-invalid", '"atc" is not an object'),
            *[(token(atc={name: None}), "claim-invalid", name) for name in ["tktype", "tkvalue", "fingerprint"]],
            (token(atc={"ca": "false"}), "claim-invalid", "neither true nor false"),
            (token(atc={"tkvalue": "AAAA"}), "input-invalid", "tkvalue"),
            (token(jti="x" * 140000), "input-invalid", "limit of 128 KiB"))
        self.assert_problem(self.client.post(self.client.order()["challenge"]["url"], {}), 400, "malformed", "tkauth")

    def test_step_2_x5u_leads_to_a_trusted_authority(self):
        web = self.enterContext(WebServer(self.folder))
        self.open(*web.flags)
        stranger = pki.Certificate("Token root", ca=True).issue("Token signer")
        good, bad = web.serve("/good", self.signer.pem, CHAIN), web.serve("/bad", stranger.pem, CHAIN)

        def token(url, **options):
            return self.client.token(header={"x5c": None, "x5u": url}, **options)

        self.assert_rejected(
            (token(bad, signer=stranger), "chain-untrusted", "no trusted token authority"),
            (token(good.replace("https", "http")), "header-invalid", "not an HTTPS URL"),
            (token(web.base + "/gone"), "fetch-failed", "404"),
            (token(web.serve("/moved", b"", headers={"Location": good}, status=302)), "fetch-failed", "redirect"),
            (self.client.token(header={"x5u": bad}), "chain-untrusted", "no trusted"),
            (token(None), "header-invalid", "neither"))
        self.client.ready(token=token(good))

    def test_x5u_is_behind_the_address_guard(self):
        web = self.enterContext(WebServer(self.folder))
        self.open("--tls-ca", web.tls_ca)
        url = web.serve("/chain", self.signer.pem, CHAIN)
        self.assert_rejected((self.client.token(header={"x5c": None, "x5u": url}), "fetch-refused", "127.0.0.1"))
        self.assertEqual(web.requests, [])

    def test_step_3_x5c_leads_to_a_trusted_authority(self):
        web = self.enterContext(WebServer(self.folder))
        self.open(*web.flags)
        token, issue = self.client.token, self.anchor.issue
        stranger = pki.Certificate("Stranger")
        revoked = issue("Revoked", crl_url=web.base + "/crl")
        web.serve("/crl", self.anchor.crl([revoked]), CRL)
        self.assert_rejected(
            (token(signer=stranger), "chain-untrusted", "not a trust anchor"),
            (token(signer=stranger, header={"x5c": x5c(stranger, self.anchor)}), "chain-untrusted", "trust anchor"),
            (token(signer=self.signer.issue("Below an end entity")), "chain-untrusted", "not a CA"),
            (token(signer=issue("Old", not_after=pki.NOW - 60)), "certificate-expired", "expired"),
            (token(signer=issue("Usage", usage=["key_agreement"])), "certificate-invalid", "digitalSignature"),
            (token(signer=revoked), "certificate-revoked", "Revoked"),
            (token(header={"x5c": []}), "header-invalid", "x5c"))
        self.client.ready(token=token(signer=issue("Between", ca=True).issue("RSA signer", key="rsa")))

    def test_a_path_with_a_tn_list_signs_no_tokens(self):
        self.open()
        token, issue = self.client.token, self.anchor.issue
        self.assert_rejected(*[(token(signer=signer), "certificate-invalid", "has a TN list") for signer in [
            issue("Inline", tn=NUMBERS), issue("By reference", tn_urls=[self.url + "/list"]),
            issue("Above", ca=True, tn=["spc:123A"]).issue("Listless")]])

    def test_a_path_with_one_of_our_own_keys_signs_no_tokens(self):
        self.open()
        self.issue("sp", "--spc", "123A")
        signer = self.anchor.issue("Same key", key=serialization.load_pem_private_key(self.read("sp.key"), None))
        self.assert_rejected((self.client.token(signer=signer), "certificate-invalid", "own hierarchy"))

    def test_step_4_the_signature_is_the_authoritys(self):
        self.open()
        token = self.client.token
        header, _, signature = token().split(".")
        self.assert_rejected(
            (token(key=pki.make_key()), "signature-invalid", "does not verify"),
            (f"{header}.{token(jti='other').split('.')[1]}.{signature}", "signature-invalid", "was changed"),
            (token(header={"alg": "none"}).rsplit(".", 1)[0] + ".", "header-invalid", "none"),
            (token(key=self.signer.der), "header-invalid", "HS256"),
            (token(header={"crit": ["x"]}), "header-invalid", "crit"))

    def test_steps_5_to_8_the_claims_are_this_orders(self):
        self.open()
        token, now = self.client.token, int(time.time())
        self.assert_rejected(
            (token(atc={"tktype": "dns"}), "claim-invalid", "step 5"),
            *[(token([numbers]), "number-not-authorized", numbers) for numbers in
              ["12025550100..12025550148", "12025550100..12025550150", "12025550200"]],
            (token(exp=now), "stale", "expired"),
            (token(nbf=now + 300), "stale", "not valid before"),
            (token(iat=now + 300), "stale", "not valid before"),
            (token(exp=None), "claim-invalid", 'no "exp"'),
            (token(exp=str(now + 300)), "claim-invalid", "not a number"),
            (token(jti=None), "claim-invalid", "jti"),
            (token(iss=1), "claim-invalid", "iss"),
            (self.account().token(), "claim-invalid", "step 8"),
            (token(atc={"fingerprint": "SHA256 "}), "input-invalid", "32 hexadecimal pairs"))

    def test_step_9_the_ca_flag_is_the_requests(self):
        self.open()
        client = self.client
        for granted, asked in [(None, True), (False, True), (True, False), (True, None)]:
            order = client.ready(token=client.token(atc={"ca": granted}))
            self.assert_problem(client.post(order["finalize"], {"csr": csr(ca=asked)}), 400, "badCSR", "step 9")
            self.assertEqual(client.post(order["challenge"]["url"]).json["status"], "invalid")
            self.assertEqual(client.post(order["url"]).json["status"], "invalid")
        for ca in [True, False]:
            extensions = client.obtain(ca=ca).extensions
            self.assertEqual(extensions.get_extension_for_class(x509.BasicConstraints).value.ca, ca)

    def test_the_forms_of_deployed_clients_pass(self):
        self.open()
        client, numbers = self.client, ["12025550000..12025551022", "12025559999"]
        padded = base64.b64encode(pki.tn_list(numbers)).decode()
        self.assertRegex(padded, "[+/].*=$")
        key_info = client.key.public_key().public_bytes(DER, serialization.PublicFormat.SubjectPublicKeyInfo)
        of_jwk = canonical(jwk(client.key))
        for spelling in [fingerprint(key_info), fingerprint(of_jwk).lower(),
                         pki.base64url(hashlib.sha256(of_jwk).digest())]:
            order = client.order(value=padded)
            self.assertEqual(order["identifiers"][0]["value"], padded)
            token = client.token(atc={"tkvalue": padded, "fingerprint": spelling})
            self.assertEqual(client.post(order["challenge"]["url"], {"atc": token}).json["status"], "valid")
        point = x509.CRLDistributionPoints([x509.DistributionPoint(pki.uris(self.url + "/theirs"), None, None, None)])
        certificate = client.download(client.post(order["finalize"], {"csr": csr(tn=numbers, extensions=[point])}))
        self.assertNotIn(b"theirs", certificate.public_bytes(DER))


class Trust(AcmeTest):
    def test_an_issuer_is_open_only_while_it_has_an_authority(self):
        self.open()
        self.assertEqual(self.fetch(f"{self.url}/acme/main/directory").status, 404)
        order = self.client.ready()
        second = pki.Certificate("Second")
        listed = self.acme("trust", self.write("second.der", second.der), "--token-authority", self.url + "/tokens")
        self.assertEqual({anchor["name"] for anchor in listed["anchors"]}, {"Token root", "Second"})
        self.assertEqual(listed["directory"], self.resource("directory"))
        self.assertTrue(self.acme("distrust", "anchors.pem")["open"])
        self.assert_problem(self.client.post(order["finalize"], {"csr": csr()}), 403, "unauthorized", "no longer")
        order = self.client.ready(token=self.client.token(signer=second))
        self.assertEqual(order["challenge"]["token-authority"], self.url + "/tokens")
        self.assert_fails("not-found", "no token authority", *self.acme_words("distrust", "anchors.pem"), status=2)
        self.assertFalse(self.acme("distrust", hashlib.sha256(second.der).digest().hex(":").upper())["open"])
        self.assert_problem(self.client.post(order["url"]), 404, "malformed", "acme trust")
        self.acme("trust", "anchors.pem", "second.der")
        self.assertIn("Second, until", self.stirca("acme", "list", "--dir", "ca").out)
        self.assertEqual(self.acme("distrust", "--all")["anchors"], [])

    def test_our_own_hierarchy_and_tn_lists_are_no_authorities(self):
        self.create()
        self.delegate("bank", "--tn", *NUMBERS)
        self.issue("sub", "--ca")
        key = serialization.load_pem_private_key(self.read("ca/keys/main.key"), None)
        good = pki.Certificate("Good").pem
        for content, reason, text in [
            *[(self.read(name), "certificate-invalid", "own hierarchy")
              for name in ["ca/root.pem", "ca/audit.pem", "carrier.pem", "bank.pem", "sub.pem"]],
            (pki.Certificate("Disguised", key=key).pem, "certificate-invalid", "own hierarchy"),
            (pki.Certificate("Foreign", tn=["spc:123A"]).pem, "certificate-invalid", "has a TN list"),
            (pki.Certificate("Old", not_after=pki.NOW - 60).pem, "certificate-expired", "Old"),
        ]:
            self.assert_fails(reason, text, *self.acme_words("trust", self.write("anchors.pem", good + content)))
        self.assertFalse(self.acme("list")["open"])
        self.assertEqual(self.logged("refuse")[-1]["request"], "acme-trust")
