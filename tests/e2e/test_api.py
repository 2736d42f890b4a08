"""`api`: signing and verifying over HTTP."""
import base64
import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from cryptography.hazmat.primitives.serialization import BestAvailableEncryption, Encoding, PrivateFormat
from cryptography.x509.oid import ExtendedKeyUsageOID

from tests.support.pki import DAY, DEST, NOW, ORIG, Certificate, constraints, jws, tn_list
from tests.support.servers import (BEARER, JSON, ORIGID, SIGNING, TOKEN, VERDICT, VERIFICATION, ApiTest, ask, present,
                                   signing_request, verification_request, wait_until)
from tests.support.web import CHAIN, TN_LIST, WebServer, stall

PASSED = {"verstat": "TN-Validation-Passed"}
FAILED = "TN-Validation-Failed"
UNJUDGED = "No-TN-Validation"
BASE = {"ppt": "base", "attest": None, "origid": None}
SHAKEN = {"ppt": "shaken", "attest": "A", "origid": ORIGID}


def claims_of(identity):
    return json.loads(base64.urlsafe_b64decode(identity.split(".")[1] + "=="))


class SigningTest(ApiTest):
    def test_signs_what_was_asked_and_verifies_it(self):
        self.add_credential("provider", "spc:123A")
        server = self.start()
        iat = int(time.time()) - 5
        identity = self.assert_signed_with("provider", server.sign("+1 (202) 555-0100", iat=iat))
        self.assertTrue(identity.endswith(";alg=ES256;ppt=shaken"))
        self.assertEqual(claims_of(identity), {"attest": "A", "dest": {"tn": [DEST]}, "iat": iat,
                                               "orig": {"tn": ORIG}, "origid": ORIGID})
        self.assertEqual(server.verify(identity).json, {"verificationResponse": PASSED})
        self.assertTrue(self.json("verify", *self.verifying_flags, "-", stdin=identity)["valid"])
        self.assertIn('note="signed with provider"', server.log())
        metrics = server.metrics()
        self.assertEqual((metrics['stirca_signings_total{result="ok"}'], metrics["stirca_credentials"]), (1, 1))

    def test_picks_the_narrowest_credential_that_may_sign(self):
        self.add_credential("any", "spc:123A")
        self.add_credential("block", "12025550000..12025559999")
        self.add_credential("desk", "12025550100..12025550109")
        self.add_credential("desk-renewed", "12025550100..12025550109", not_after=NOW + 60 * DAY)
        self.add_credential("expired", ORIG, not_after=NOW - 10)
        self.add_credential("early", ORIG, not_before=NOW + DAY)
        self.add_credential("no-shaken", ORIG, extensions=[constraints(exclude=["attest"])])
        server = self.start("--max-age", "1h")
        for caller, name in (ORIG, "desk-renewed"), ("12025550110", "block"), ("13035550100", "any"):
            self.assert_signed_with(name, server.sign(caller))
        self.assert_signed_with("no-shaken", server.sign(**BASE))
        self.assert_signed_with("desk-renewed", server.sign(iat=NOW - 20))
        self.assertRegex(server.log(), 'warning: the credential "expired" cannot sign')

    def test_says_why_no_credential_fits(self):
        self.add_credential("old", ORIG, not_after=NOW - 10)
        self.add_credential("bound", ORIG, extensions=[constraints(permit={"attest": ["B"]})])
        server = self.start()
        self.assert_fault(server.sign("13035550100"), 400, "SVC4005", "orig", "outside the scope of the 2 credentials")
        for text in '"old": ', "expired", '"bound": ', '"attest"':
            self.assert_fault(server.sign(), 400, "SVC4005", "orig", text)
        self.assert_signed_with("bound", server.sign(attest="B"))

    def test_lists_by_reference_count_and_one_never_had_covers_nothing(self):
        web = self.enterContext(WebServer(self.folder))
        self.add_credential("block", "12025550000..12025559999")
        self.add_credential("linked", tn_urls=[web.serve("/list.der", tn_list([ORIG]), TN_LIST)])
        self.add_credential("a-lost", tn_urls=[web.base + "/lost.der"])
        server = self.start_api(*self.signing_flags(), *web.flags)
        for caller, name in (ORIG, "linked"), ("12025550101", "block"):
            self.assert_signed_with(name, server.sign(caller))
        self.assert_fault(server.sign("13035550100"), 400, "SVC4005", "orig", '"a-lost": its TN list has not been')
        self.assertEqual(web.count("/list.der"), 1)
        self.assert_fault(server.verify("x"), 404, "SVC4003")

    def start_with_changing_list(self):
        web = self.enterContext(WebServer(self.folder))
        url = web.serve("/list.der", tn_list([ORIG, "13035550100"]), TN_LIST, {"Cache-Control": "no-cache"})
        self.add_credential("linked", tn_urls=[url])
        self.add_credential("block", "12025550000..12025559999")
        return web, self.start_api(*self.signing_flags(), *web.flags, "--list-timeout", "10m")

    def test_a_list_is_followed_and_then_counts_as_last_seen(self):
        web, server = self.start_with_changing_list()
        web.serve("/list.der", tn_list([ORIG, "13035550101"]), TN_LIST, {"Cache-Control": "no-cache"})
        wait_until(lambda: server.sign("13035550101").status == 200)
        web.serve("/list.der", b"", status=503)
        wait_until(lambda: 'warning: the credential "linked": the numbers of' in server.log())
        for _ in "before", "after":
            self.assert_signed_with("block", server.sign())
            self.assert_signed_with("linked", server.sign("13035550101"))
            self.assert_fault(server.sign("13035550100"), 400, "SVC4005", "orig", "outside the scope")
            self.assertEqual(server.reload(), "stirca: reloaded")

    def test_neither_signing_nor_a_reload_nor_the_stop_waits_for_a_stalled_list(self):
        web, server = self.start_with_changing_list()
        stalled = threading.Event()
        self.addCleanup(web.closing.set)
        web.route("/list.der", lambda request: stalled.set() or stall(request))
        wait_until(stalled.is_set)
        self.assert_signed_with("linked", server.sign())
        self.assert_signed_with("block", server.sign("12025550101"))
        self.assert_fault(server.sign("13035550101"), 400, "SVC4005", "orig", "outside the scope")
        self.assertEqual(server.reload(), "stirca: reloaded")
        self.assert_signed_with("linked", server.sign("13035550100"))
        self.stop(server.process, "api")

    def test_it_starts_without_a_list_that_is_late_and_signs_once_that_arrives(self):
        web = self.enterContext(WebServer(self.folder))
        released = threading.Event()
        self.addCleanup(released.set)
        url = web.route("/list.der", lambda request: released.wait() and request.answer(tn_list([ORIG])))
        self.add_credential("linked", tn_urls=[url])
        server = self.start_api(*self.signing_flags(), *web.flags, "--list-timeout", "10m")
        self.assertIn('"linked": a TN list on its path has not arrived yet', server.log())
        self.assert_fault(server.sign(), 400, "SVC4005", "orig", "has not been fetched")
        released.set()
        wait_until(lambda: server.sign().status == 200)

    def test_a_vetted_brand_gets_its_pinned_digests(self):
        self.init_with_carrier()
        brand = {"nam": "Example Bank"}
        issued = self.delegate("bank", "--tn", ORIG, "--rcd", self.write("brand.json", json.dumps(brand)))
        self.write_credential("bank", self.read("bank.pem"), self.read("bank.key"), issued["x5u"])
        self.start_serve()
        server = self.start_api("--trust", "ca/root.pem", *self.signing_flags(), *self.fetch_flags())
        identity = server.sign(**{**BASE, "ppt": "rcd"}, rcd=brand).json["signingResponse"]["identity"]
        verdict = server.ask("POST", VERDICT, identity).json
        self.assertEqual((verdict["valid"], verdict["rcd_pinned"], verdict["display"]), (True, True, brand))
        self.assert_fault(server.sign(rcd={"nam": "Other Bank"}), 400, "SVC4005", "orig", '"bank": ')

    def test_names_the_field_at_fault(self):
        self.add_credential("provider", "spc:123A")
        server = self.start()
        for field in "attest", "orig", "dest", "iat", "origid":
            self.assert_fault(server.sign(**{field: None}), 400, "SVC4001", field)
        for field, values in {"attest": ["D", 1, "A\0"], "origid": [7], "ppt": ["div", 1], "crn": [[]],
                              "iat": ["1", 1.5, -1, 2 ** 63 - 1, NOW - DAY, NOW + DAY],
                              "orig": [ORIG, {}, {"tn": 1}, {"tn": "x"}, {"tn": ""}, {"tn": "sip:a@example.com"}],
                              "dest": [{"tn": DEST}, {"tn": []}, {"tn": [None]}, {"tn": [DEST] * 101}],
                              "rcd": ["x", {"nam": 1}]}.items():
            for value in values:
                with self.subTest(field=field, value=value):
                    self.assert_fault(server.sign(**{field: value}), 400, "SVC4005", field)
        self.assert_fault(server.sign(ppt="base"), 400, "SVC4005", "attest", "shaken")


class AccessTest(ApiTest):
    def setUp(self):
        super().setUp()
        self.add_credential("provider", "spc:123A")

    def test_signing_needs_one_of_the_tokens(self):
        self.write("both.txt", f"\ufeff# switches\r\n{TOKEN} \r\n\r\nshort\r\n".encode("utf-16-le"))
        server = self.start_api("--credentials", "credentials", "--token-file", "both.txt", "--offline")
        for given in None, "Bearer", "Bearer ", TOKEN, f"Basic {TOKEN}", f"Bearer {TOKEN}x", "Bearer # switches":
            response = server.ask("POST", SIGNING, signing_request(),
                                  {**JSON, **({"Authorization": given} if given else {})})
            self.assert_fault(response, 401, "POL4010")
            self.assertIn("Bearer", response.headers["WWW-Authenticate"])
        for given in f"bearer  {TOKEN}", "Bearer short":
            self.assert_signed_with("provider",
                                    server.ask("POST", SIGNING, signing_request(), {**JSON, "Authorization": given}))
        self.assertIn("line 4: the token is short", server.log())
        self.assertNotIn(TOKEN, server.log())

    def test_a_client_certificate_opens_signing_while_its_ca_is_listed(self):
        authority, namesake = Certificate("Switches", ca=True), Certificate("Switches", ca=True)
        self.write_tls_identity("tls.pem", authority)
        server = self.start_api("--credentials", "credentials", "--offline", "--tls-cert", "tls.pem", "--client-ca",
                                self.write("clients.pem", authority.pem), trust=self.write("web.pem", authority.pem))

        def presenting(certificate):
            context = self.trusting("web.pem")
            context.load_cert_chain(self.folder / self.write("client.pem", certificate.chain() + certificate.key_pem()))
            return context

        self.assert_fault(server.sign(), 401, "POL4010")
        for certificate in (namesake.issue("Switch"), authority.issue("Switch", not_after=NOW - 10),
                            authority.issue("Switch", purposes=[ExtendedKeyUsageOID.SERVER_AUTH.dotted_string])):
            self.assert_fault(server.ask("POST", SIGNING, signing_request(), JSON, context=presenting(certificate)),
                              401, "POL4010")
        with server.connect(presenting(authority.issue("Region", ca=True).issue("Switch"))) as connection:
            self.assert_signed_with("provider", ask(connection, "POST", SIGNING, signing_request(), JSON))
            self.write("clients.pem", namesake.pem)
            server.reload()
            self.assert_fault(ask(connection, "POST", SIGNING, signing_request(), JSON), 401, "POL4010")

    def test_does_not_start_unguarded(self):
        for flags, text in [([], "--trust"), (["--credentials", "credentials"], "anyone could sign"),
                            (["--credentials", "credentials", "--client-ca", "root.pem"], "needs --tls-cert"),
                            ([*self.signing_flags(), "--listen", "0.0.0.0:0"], "beyond loopback")]:
            self.assert_fails("usage", text, "api", "--offline", *flags, status=2)
        for content, text in ("\n# none\n", "has no token"), ("secret words\n", "line 1"):
            result = self.assert_fails("input-invalid", text, "api", "--credentials", "credentials", "--token-file",
                                       self.write("bad.txt", content), "--offline", status=2)
            self.assertNotIn("secret", result["message"])

    def test_does_not_start_with_a_faulty_credential(self):
        other = self.root.issue("Other", tn=[ORIG])
        for chain, key, x5u, text in [(self.root.pem, b"not read", "https://example.com/", "no CA key"),
                                      (other.pem, self.root.key_pem(), "https://example.com/", "the key is not"),
                                      (other.pem, other.key_pem(), "example", "is no URL")]:
            self.write_credential("faulty", chain, key, x5u)
            result = self.assert_fails("input-invalid", text, "api", *self.signing_flags(), "--offline", status=2)
            self.assertIn('the credential "faulty"', result["message"])


class VerificationTest(ApiTest):
    def setUp(self):
        super().setUp()
        self.bank = self.add_credential("bank", ORIG)

    def identity(self, *numbers, signer=None, **claims):
        return (signer or self.bank).identity(*numbers, **{"x5u": self.bank.x5u, **SHAKEN, **claims})

    def test_a_failure_is_an_answer_with_its_sip_code(self):
        stranger = Certificate("Other root", ca=True).issue("Stranger", tn=[ORIG])
        x5u = "https://example.com/s.pem"
        server = self.start("--resource", f"{x5u}={self.write('stranger.pem', stranger.chain())}")
        good = self.identity()
        for response, code, verstat, reason in [
                (server.verify(good, time=NOW - DAY), 403, UNJUDGED, "stale"),
                (server.verify(self.identity(iat=NOW - 3600)), 403, UNJUDGED, "stale"),
                (server.verify(""), 428, UNJUDGED, "identity-missing"),
                (server.verify("junk"), 438, UNJUDGED, "identity-malformed"),
                (server.verify(good, "12025550101"), 438, UNJUDGED, "call-mismatch"),
                (server.verify(good, to={"tn": [DEST, "13125550100"]}), 438, UNJUDGED, "call-mismatch"),
                (server.verify(self.identity(x5u="https://example.com/none.pem")), 436, UNJUDGED, "fetch-refused"),
                (server.verify(stranger.identity(x5u=x5u, **SHAKEN)), 437, FAILED, "chain-untrusted"),
                (server.verify(self.identity("12025550101"), "12025550101"), 437, FAILED, "number-not-authorized"),
                (server.verify(self.identity(signer=stranger)), 438, FAILED, "signature-invalid")]:
            answer = response.json["verificationResponse"]
            self.assertEqual((response.status, answer["reasoncode"], answer["verstat"]), (200, code, verstat), answer)
            self.assertTrue(answer["reasondesc"].startswith(reason + ": "), answer)
        self.assertEqual(server.metrics()['stirca_verifications_total{result="stale"}'], 2)

    def test_faults_of_the_header_get_the_codes_of_atis(self):
        server = self.start()
        token, info = self.identity().split(";")[0], f";info=<{self.bank.x5u}>"

        def headed(**changes):
            header = {"alg": "ES256", "ppt": "shaken", "typ": "passport", "x5u": self.bank.x5u, **changes}
            return jws(self.bank.key, present(header), claims_of(token)) + info

        for identity, code, text in [
                (".." + token.split(".")[2] + info, 438, "E4"), (self.identity(ppt="rcd", crn="Hi"), 438, "E5"),
                (self.identity(ppt="div"), 438, "E5"), (self.identity(ppt="new"), 438, "E5"), (token, 436, "E6"),
                *[(f"{token};info{rest}", 436, "E7") for rest in ("=<>", "=<x>", "=<https://a b>", "=<https://a")],
                *[(headed(**{key: None}), 436, f'no "{key}"') for key in ("alg", "ppt", "typ", "x5u")],
                (headed(x5u="https://example.com/"), 436, "E10"), (headed(typ="JWT"), 437, "E11"),
                (headed(alg="none"), 437, "E12"), (headed() + ";alg=RS256", 437, "E12"),
                (headed(ppt="new"), 438, "E13"), (self.identity(attest="D"), 438, "claim-invalid"),
                (headed(crit=["x"]), 438, "crit"), (token[:-1] + "!" + info, 438, "identity-malformed")]:
            answer = server.verify(identity).json["verificationResponse"]
            self.assertEqual((answer.get("reasoncode"), answer["verstat"]), (code, UNJUDGED), (identity, answer))
            self.assertIn(text, answer["reasondesc"])
        self.assertEqual(server.verify(headed()).json["verificationResponse"], PASSED)

    def test_a_faulty_request_gets_its_error_document(self):
        server = self.start()
        good = verification_request(self.identity())
        for path in SIGNING, VERIFICATION:
            headers = {**JSON, **BEARER}
            for body, changes, *fault in [(b"", {}, 400, "SVC4000"), ({}, {}, 400, "SVC4001", "Request"),
                                          (good, {"Accept": "text/html"}, 406, "SVC4002"),
                                          (good, {"Content-Type": "text/plain"}, 415, "SVC4004"),
                                          (b'{"a":', {}, 400, "SVC4006"), (b"[]", {}, 400, "SVC4006"),
                                          (b'{"a":1,"a":2}', {}, 400, "SVC4006"), (b"[" * 9999, {}, 400, "SVC4006"),
                                          (iter([b"{}"]), {}, 411, "SVC4007")]:
                self.assert_fault(server.ask("POST", path, body, {**headers, **changes}), *fault)
            self.assert_fault(server.ask("GET", path), 405, "POL4050")
        self.assert_fault(server.ask("POST", "/stir/v2/signing", good, JSON), 404, "SVC4003")
        for field in "from", "to", "time":
            self.assert_fault(server.verify("x", **{field: None}), 400, "SVC4001", field)
        self.assert_fault(server.verify(None), 400, "SVC4001", "identity")
        self.assert_fault(server.verify(5), 400, "SVC4005", "identity")
        lenient = {"Content-Type": "Application/JSON; charset=utf-8", "Accept": "text/html, */*;q=0.1"}
        self.assertEqual(server.ask("POST", VERIFICATION, good, lenient).json["verificationResponse"], PASSED)

    def test_the_request_id_is_echoed_or_made(self):
        server = self.start()
        for path in VERIFICATION, "/nowhere":
            self.assertEqual(server.ask("POST", path, {}, {"X-RequestID": "call 7"}).headers["X-RequestID"], "call 7")
        self.assertIn('id="call 7"', server.log())
        made = [server.ask("GET", "/health", headers=headers).headers["X-RequestID"]
                for headers in ({}, {}, {"X-RequestID": "a\x1bb"}, {"X-RequestID": "x" * 129})]
        self.assertEqual([len(each) for each in set(made)], [32] * 4)

    def test_our_own_route_answers_as_the_command_does(self):
        server = self.start()
        invite = (f"INVITE sip:+{DEST}@example.com SIP/2.0\r\nFrom: <sip:+{ORIG}@example.com>;tag=1\r\n"
                  f"To: <sip:+{DEST}@example.com>\r\nIdentity: {self.identity()}\r\nContent-Length: 0\r\n\r\n")
        for body, query, flags, reason in [(self.identity().encode(), "", [], None), (invite.encode(), "", [], None),
                                           (invite.encode("utf-16"), f"?dest=+{DEST}", ["--dest", DEST], None),
                                           (invite.encode(), "?orig=%2B12025550101", ["--orig", "12025550101"],
                                            "call-mismatch"), (b"\xff\xfe\x00", "", [], "identity-malformed")]:
            verdict = server.ask("POST", VERDICT + query, body).json
            printed = self.json("verify", *self.verifying_flags, *flags, "-", stdin=body, status=None)
            self.assertEqual(verdict["reason"], reason)
            self.assertEqual(verdict, {**printed, "message": printed["message"].replace("standard input: ", "")})
        self.assert_fault(server.ask("POST", VERDICT + "?orig=x", invite), 400, "SVC4005", "orig")

    def test_a_stalled_host_delays_only_its_own_calls(self):
        web = self.enterContext(WebServer(self.folder))
        released = threading.Event()
        slow = web.route("/slow.pem", lambda request: released.wait() and request.answer(self.bank.chain()))
        quick = web.serve("/quick.pem", self.bank.chain(), CHAIN)
        server = self.start_api("--trust", "root.pem", *web.flags, "--fetch-timeout", "5m", "--max-age", "5m")
        with ThreadPoolExecutor(20) as pool:
            try:
                waiting = [pool.submit(server.verify, self.identity(x5u=slow)) for _ in range(20)]
                wait_until(lambda: web.count("/slow.pem") and server.metrics()["stirca_http_connections"] > 20)
                self.assertEqual(server.verify(self.identity(x5u=quick)).json["verificationResponse"], PASSED)
                self.assertFalse(any(call.done() for call in waiting))
            finally:
                released.set()
        self.assertEqual([call.result().json["verificationResponse"] for call in waiting], [PASSED] * 20)
        self.assertEqual({name: count for name, count in server.metrics().items() if "verifications_total" in name},
                         {'stirca_verifications_total{result="ok"}': 21})
        self.assertNotIn("memory", server.log())


class ReloadTest(ApiTest):
    def test_everything_changes_together_or_nothing_does(self):
        bank = self.add_credential("bank", ORIG)
        server = self.start("--crl", self.write("root.crl", self.root.crl()))

        def state():
            return (server.ask("POST", VERDICT, bank.identity(x5u=bank.x5u)).json["reason"],
                    server.sign("13035550100").status)

        self.assertEqual(state(), (None, 400))
        self.write("root.crl", self.root.crl([bank]))
        self.add_credential("provider", "spc:123A")
        for name in "root.pem", "root.crl", "credentials/provider.key", "tokens.txt":
            good = self.read(name)
            self.write(name, "not the file")
            self.assertRegex(server.reload(), f"reload failed, so everything stays as it was: .*{name}")
            self.assertEqual(state(), (None, 400))
            self.write(name, good)
        self.assertEqual(server.reload(), "stirca: reloaded")
        self.assertEqual(state(), ("certificate-revoked", 200))
        self.write("root.pem", Certificate("Other root", ca=True).pem)
        self.write("tokens.txt", "another-token-of-some-length")
        server.reload()
        self.assertEqual(state(), ("chain-untrusted", 401))

    def test_an_encrypted_key_opens_again_and_a_stray_file_is_left_out(self):
        bank = self.add_credential("bank", ORIG)
        self.write("credentials/bank.key",
                   bank.key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, BestAvailableEncryption(b"sesame")))
        self.write("credentials/root.pem", self.root.pem)
        server = self.start("--password-file", self.write("password.txt", "sesame\n"))
        self.assertEqual(server.reload(), "stirca: reloaded")
        self.assert_signed_with("bank", server.sign())
        self.assertIn('warning: "root" in credentials is left out', server.log())
        (self.folder / "credentials/bank.x5u").unlink()
        self.assertIn("credentials/bank.x5u is missing", server.reload())

    def test_no_request_is_dropped(self):
        self.add_credential("bank", ORIG)
        self.write_tls_identity("tls.pem", self.root)
        server = self.start("--tls-cert", "tls.pem", trust="root.pem")

        def call(_):
            return server.verify(server.sign().json["signingResponse"]["identity"]).json["verificationResponse"]

        with ThreadPoolExecutor(4) as pool:
            calls = [pool.submit(call, number) for number in range(60)]
            while not calls[-1].done():
                self.assertEqual(server.reload(), "stirca: reloaded")
        self.assertEqual([each.result() for each in calls], [PASSED] * 60)
