"""ACME orders: what is issued, to whom and on what terms, and how it is revoked."""
import hashlib
import json
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

from cryptography import x509

from tests.support import pki
from tests.support.acme import NUMBERS, AcmeTest, Client, csr
from tests.support.ca import CARRIER_NUMBERS

OTHER_NUMBERS = ["12025550200"]


def rfc3339(seconds):
    return datetime.utcfromtimestamp(seconds).isoformat() + "Z"


def constraints_of(certificate):
    return b"".join(extension.value.value for extension in certificate.extensions
                    if extension.oid.dotted_string in [pki.CLAIM_CONSTRAINTS, pki.ENHANCED_CLAIM_CONSTRAINTS])


class Orders(AcmeTest):
    def setUp(self):
        super().setUp()
        self.open()

    def test_an_order_gives_a_published_and_audited_certificate(self):
        client, token = self.client, self.client.token()
        order = client.order()
        self.assertEqual((order["status"], order["challenge"]["type"], order["challenge"]["tkauth-type"]),
                         ("pending", "tkauth-01", "atc"))
        self.assert_problem(client.post(order["finalize"], {"csr": csr()}), 403, "orderNotReady", "pending")
        answer = client.post(order["challenge"]["url"], {"tkauth": token})
        self.assertIn(f'<{order["authorizations"][0]}>;rel="up"', answer.headers.get_all("Link"))
        done = client.post(order["finalize"], {"csr": csr(subject=pki.make_name("Chosen", org="Famous Bank"))}).json
        chain = client.post(done["certificate"])
        self.assertEqual(chain.headers["Content-Type"], "application/pem-certificate-chain")
        self.assertEqual(self.fetch(done["x5u"]).body, chain.body)
        self.assertEqual(x509.load_pem_x509_certificate(chain.body).subject.rfc4514_string(), "CN=Delegate cert")
        self.assertEqual(client.post(order["url"]).json, done)

        actor = "acme:" + client.kid.split("/")[-1]
        issued, (authorized,), (finalized,) = self.logged("issue")[-1], *map(self.logged, ["acme-authorize",
                                                                                           "acme-finalize"])
        self.assertEqual((issued["actor"], issued["holder"], issued["scope"]["numbers"]), (actor, actor, NUMBERS))
        self.assertEqual((authorized["token"], authorized["jti"], authorized["actor"]), (token, "id1", actor))
        self.assertEqual((finalized["serial"], finalized["token_sha256"]),
                         (issued["serial"], hashlib.sha256(token.encode()).hexdigest()))
        other = self.account()
        for url in [order["url"], order["authorizations"][0], order["challenge"]["url"], done["certificate"]]:
            self.assert_problem(other.post(url), 404, "malformed", "no such")

    def test_racing_finalizes_give_one_certificate(self):
        order = self.client.ready()
        racers = [Client(self, self.client.key) for _ in range(6)]
        for racer in racers:
            racer.register()
        with ThreadPoolExecutor(len(racers)) as pool:
            statuses = pool.map(lambda racer: racer.post(order["finalize"], {"csr": csr()}).status, racers)
        self.assertEqual(sorted(statuses), [200] + [403] * 5)
        self.assertEqual(len(self.json_lines("list", "--dir", "ca", "--issuer", "carrier")), 1)

    def test_a_bad_request_or_an_absent_key_leaves_the_order_ready(self):
        client = self.client
        order, good = client.ready(), csr()
        for request, text in [
            (csr(client.key), "key of an account"), (csr(self.account().key), "key of an account"),
            (csr(tn=[CARRIER_NUMBERS]), "not the order's"), (csr(pki.make_key("p384")), "P-256"),
            (csr(extensions=[x509.SubjectAlternativeName([x509.DNSName("example.com")])]), "subjectAltName"),
            (good[:-8] + good[-8:].swapcase()[:4][::-1] + good[-4:], "holds the key"), (None, "missing"), ("AAAA", ""),
        ]:
            self.assert_problem(client.post(order["finalize"], {"csr": request}), 400, "badCSR", text)
        key = self.folder / "ca/keys/carrier.key"
        key.rename(self.folder / "away.key")
        answer = client.post(order["finalize"], {"csr": good})
        self.assert_problem(answer, 503, "serverInternal")
        self.assertNotIn(b"carrier.key", answer.body)
        (self.folder / "away.key").rename(key)
        self.assertEqual(client.post(order["finalize"], {"csr": csr(tn=None)}).json["status"], "valid")

    def test_a_restart_frees_an_order_that_a_crash_left_processing(self):
        order = self.client.ready()
        self.stop(self.server)
        self.sql("UPDATE acme_orders SET status = 'processing'")
        self.serve("--offline")
        client = Client(self, self.client.key)
        client.register()
        self.assertEqual(client.post(order["finalize"], {"csr": csr()}).json["status"], "valid")

    def test_faulty_orders_are_refused(self):
        client, url = self.client, self.resource("new-order")
        one = {"type": "TNAuthList", "value": pki.base64url(pki.tn_list(NUMBERS))}
        self.assert_problem(client.post(url, {"identifiers": [{"type": "dns", "value": "example.com"}]}), 400,
                            "unsupportedIdentifier")
        for identifiers in [[], [one, one], [{"value": one["value"]}], [{**one, "value": "MAA"}], [1], "x"]:
            self.assert_problem(client.post(url, {"identifiers": identifiers}), 400, "malformed")
        self.assert_problem(client.place([str(12025550000 + 2 * n) for n in range(5000)]), 400, "malformed", "64 KiB")
        for name, value in [("notAfter", rfc3339(pki.NOW + 91 * pki.DAY)), ("notAfter", rfc3339(pki.NOW - 1)),
                            ("notBefore", rfc3339(pki.NOW + pki.DAY)), ("notAfter", "soon")]:
            self.assert_problem(client.place(**{name: value}), 400, "malformed", name)

    def test_a_certificate_ends_when_asked_or_with_its_token(self):
        client, end = self.client, int(time.time()) + 7 * pki.DAY
        order = client.ready(notBefore=rfc3339(int(time.time())), notAfter=rfc3339(end))
        self.assertEqual(client.post(order["finalize"], {"csr": csr()}).json["notAfter"], rfc3339(end))
        self.acme("trust", "--end-with", "token")
        order = client.ready(token=client.token(exp=end + 5))
        self.assertEqual(client.post(order["finalize"], {"csr": csr()}).json["notAfter"], rfc3339(end + 5))

    def test_an_order_ends_with_its_token_or_its_authorization(self):
        client, end = self.client, int(time.time()) + 100
        given_up, late = client.ready(), client.ready(token=client.token(exp=end))
        self.assertEqual(client.post(late["url"]).json["expires"], rfc3339(end))
        self.assertEqual(client.post(given_up["authorizations"][0], {"status": "deactivated"}).json["status"],
                         "deactivated")
        self.sql("UPDATE acme_orders SET expires_at = expires_at - 100 WHERE expires_at = ?", end)
        self.assertEqual(client.post(late["authorizations"][0]).json["status"], "expired")
        for order in [given_up, late]:
            self.assert_problem(client.post(order["finalize"], {"csr": csr()}), 403, "orderNotReady", "invalid")

    def test_a_token_does_not_widen_the_issuer_or_take_anothers_numbers(self):
        self.assert_problem(self.client.finalize(["13125550199"]), 403, "rejectedIdentifier", "13125550199")
        self.assertEqual(self.logged("refuse")[-1]["reason"], "not-encompassed")
        unbound = self.client.obtain()
        self.bind(self.client)
        second = self.account()
        second.obtain(OTHER_NUMBERS)
        self.assert_problem(self.client.finalize(NUMBERS + OTHER_NUMBERS), 403, "rejectedIdentifier", "another holder")
        self.assertIn("O=Example Bank,C=US", self.client.obtain().subject.rfc4514_string())
        self.sql("DELETE FROM acme_orders")
        self.assertEqual(self.client.revoke(unbound).status, 200)
        answer = second.finalize()
        self.assert_problem(answer, 403, "rejectedIdentifier", "another holder")
        self.assertNotIn(b"Example Bank", answer.body)
        self.bind(second)
        self.assertEqual(self.client.finalize(NUMBERS + OTHER_NUMBERS).json["status"], "valid")
        self.assertEqual(second.finalize().json["status"], "valid")
        self.bind(second, "Another Bank")
        self.assert_problem(second.finalize(), 403, "rejectedIdentifier", "another holder")
        self.stirca("audit", "verify", "--dir", "ca")

    def test_no_account_sheds_a_vetted_brand(self):
        logo = self.url + "/logo.png"
        self.write("brand.json", json.dumps({"nam": "Example Bank", "icn": logo}))
        self.bind(self.client)
        self.acme("constrain", "--holder", "Example Bank", "--rcd", "brand.json", "--offline",
                  "--resource", f"{logo}={self.write('logo.png', b'logo')}")
        first = self.client.obtain()
        self.assertIn(b'"nam":"Example Bank"', constraints_of(first))
        self.assertEqual(self.logged("issue")[-1]["brands"][0]["content"][0]["attachment"],
                         hashlib.sha256(b"logo").hexdigest())
        self.assertEqual(self.client.revoke(first).status, 200)
        self.assert_problem(self.client.finalize(ca=True), 403, "unauthorized", "nothing below a CA")
        second = self.account()
        self.assert_problem(second.finalize(), 403, "unauthorized", "must be bound")
        self.bind(second, "Example Bank, Inc.")
        self.assert_problem(second.finalize(), 403, "unauthorized", "would shed")
        self.bind(second)
        self.assertEqual(constraints_of(second.obtain()), constraints_of(first))
        self.acme("constrain", "--holder", "Example Bank", "--none")
        self.assertEqual(constraints_of(second.obtain()), b"")

    def test_terms_for_all_reach_accounts_without_their_own(self):
        self.assert_fails("usage", "--none", *self.acme_words("constrain"), status=2)
        self.assert_fails("constraints-invalid", "orig", *self.acme_words("constrain", "--must-exclude", "orig"))
        self.assertIn("no account", self.stirca(*self.acme_words("constrain", "--holder", "typo", "--none")).err)
        self.acme("constrain", "--must-exclude", "attest")
        self.assertEqual(constraints_of(self.client.obtain()), pki.constraints(exclude=["attest"]).value)
        self.assert_problem(self.client.finalize(ca=True), 403, "unauthorized", "nothing below a CA")
        self.acme("constrain", "--must-exclude", "crn")
        self.assertEqual(constraints_of(self.client.obtain()), pki.constraints(exclude=["crn"]).value)

    def test_constraints_set_by_hand_outlast_their_certificate(self):
        self.delegate("bank", "--tn", "12025550140..12025550160", "--crn", "Fraud alert")
        self.bind(self.client, "Example bank")
        self.assertEqual(self.client.revoke(self.certificate("bank.pem")).status, 200)
        for client in [self.client, self.account()]:
            self.assert_problem(client.finalize(), 403, "unauthorized", "would shed")
        self.assertEqual(constraints_of(client.obtain(OTHER_NUMBERS)), b"")
        self.acme("constrain", "--holder", "Example bank", "--crn", "Fraud alert")
        self.assertIn(b"Fraud alert", constraints_of(self.client.obtain()))

    def revoked_serials(self):
        crl = x509.load_der_x509_crl(self.fetch(f"{self.url}/crls/carrier.crl").body)
        return {entry.serial_number for entry in crl}

    def test_the_holder_or_an_authorized_account_revokes(self):
        first, second, other = self.client.obtain(), self.client.obtain(), self.account()
        forged = pki.Certificate("Forged", serial=first.serial_number)
        self.assert_problem(Client(self, forged.key).revoke(forged.x509), 404, "malformed", "did not issue")
        self.assert_problem(self.client.revoke(self.certificate("carrier.pem")), 404, "malformed", "did not issue")
        other.order()
        other.ready(OTHER_NUMBERS)
        self.assert_problem(other.revoke(first), 403, "unauthorized", "neither")
        for reason in [6, 7, 8, -1, "1"]:
            self.assert_problem(self.client.revoke(first, reason=reason), 400, "badRevocationReason")
        self.assertEqual(self.client.revoke(first, reason=4).status, 200)
        self.assert_problem(self.client.revoke(first), 400, "alreadyRevoked")
        other.ready()
        self.assert_problem(other.revoke(second, reason=1), 403, "unauthorized", "compromised key")
        self.assertEqual(other.revoke(second).status, 200)
        self.assertEqual(self.revoked_serials(), {first.serial_number, second.serial_number})
        self.assertEqual(self.logged("revoke")[0]["actor"], "acme:" + self.client.kid.split("/")[-1])
        self.add_issuer("sub", "--parent", "carrier", "--tn", "12025550300")
        self.bind(other, "Example sub")
        self.assert_problem(other.revoke(self.certificate("sub.pem")), 403, "unauthorized", "operator")

    def test_only_the_key_itself_declares_a_shared_key_compromised(self):
        key, other = pki.make_key(), self.account()
        certificate, replayed = self.client.obtain(key=key), other.obtain(OTHER_NUMBERS, key=key)
        self.assert_problem(other.revoke(replayed, reason=1), 403, "unauthorized", "another holder")
        self.assert_problem(Client(self).revoke(certificate), 403, "unauthorized", "that certificate's key")
        self.assertEqual(Client(self, key).revoke(certificate, reason=1).status, 200)
        self.assertEqual(self.revoked_serials(), {certificate.serial_number, replayed.serial_number})
        self.assert_problem(self.client.finalize(key=key), 400, "badCSR", "compromised")
        self.assert_problem(Client(self, key).register(), 400, "badPublicKey", "compromised")


class UnderAnSpc(AcmeTest):
    def create(self):
        self.init()
        self.add_issuer("carrier", "--spc", "123A")
        self.configure("[issuer carrier]\nallow_vouch = no\nallow_ca = no\n")

    def test_a_token_stands_in_only_for_a_missing_inventory(self):
        self.open()
        self.client.obtain()
        self.assertEqual(self.logged("issue")[-1]["vouch"],
                         "authority token " + self.logged("acme-authorize")[-1]["token_sha256"])
        self.assert_problem(self.client.finalize(ca=True), 403, "rejectedIdentifier", "allow_ca")
        self.assert_problem(self.client.finalize(["spc:999Z"]), 403, "rejectedIdentifier", "999Z")
        self.stirca("inventory", "load", "--dir", "ca", "--spc", "123A", "--tn", *NUMBERS)
        self.assert_problem(self.client.finalize(OTHER_NUMBERS), 403, "rejectedIdentifier", *OTHER_NUMBERS)


class Shaken(AcmeTest):
    issuer = "main"

    def create(self):
        self.init("--profile", "shaken")

    def test_shaken_needs_the_binding(self):
        self.open()
        client, request = self.client, {"csr": csr(tn=["spc:123A"], subject=pki.make_name("SHAKEN 123A"))}
        order = client.ready(["spc:123A"])
        self.assert_problem(client.post(order["finalize"], request), 403, "unauthorized", "acme bind")
        self.bind(client, "Example Telecom")
        certificate = client.download(client.post(order["finalize"], request))
        self.assertEqual(certificate.subject.rfc4514_string(), "CN=SHAKEN 123A,O=Example Telecom,C=US")
