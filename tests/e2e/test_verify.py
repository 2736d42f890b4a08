"""`verify` on one PASSporT: each step, and each reason that it can give."""
import base64

from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support.calls import (BANK, CARRIER, ORIGID, PROVIDER, ROOT, SHAKEN, CallTest, decode, identity, token_of,
                                 url_of)
from tests.support.pki import DAY, DEST, NOW, ORIG, Certificate, base64url, canonical, constraints, jws, tn_list
from tests.support.web import CHAIN, WebServer

HEADER = {"alg": "ES256", "typ": "passport", "x5u": url_of(BANK)}
CLAIMS = {"dest": {"tn": [DEST]}, "iat": NOW, "orig": {"tn": ORIG}}


def token(header=None, **claims):
    """The usual token with members changed, or left out where they are None."""
    def merge(usual, changes):
        return {key: value for key, value in {**usual, **changes}.items() if value is not None}

    return jws(BANK.key, merge(HEADER, header or {}), merge(CLAIMS, claims))


class InputTest(CallTest):
    def test_every_form_of_input_gives_the_same_verdict(self):
        value = identity()
        bare, parameters = value.split(";", 1)
        wrapped = "\n".join(bare[start:start + 64] for start in range(0, len(bare), 64))
        expected = self.assert_valid(value)
        self.assertEqual(expected["claims"], CLAIMS)
        for text in [bare, f"\n {value} \r\n", f'"{value}"', f"{wrapped}\n;{parameters}", f"Identity: {value}",
                     f"y:{value}\r", f"\nIDENTITY : {bare}\r\n\t; {parameters.replace(';', ' ; ')}\r\n",
                     f"{value};other=\"a;b,c\"", value.encode("utf-8-sig"), value.encode("utf-16"),
                     value.encode("utf-16-be")]:
            with self.subTest(text):
                self.assertEqual(self.assert_valid(text), expected)

    def test_malformed_input_is_a_verdict_that_names_the_cause(self):
        good = token()
        for text, words in [
                ("hello", "does not begin a token"), (good.rsplit(".", 1)[0], "this has 2"), (good + "==", "padding"),
                (good + "!", "not base64url"), (jws(BANK.key, HEADER, b"[]"), "not a JSON object"),
                (jws(BANK.key, HEADER, b'{"iat":1,}'), "not valid JSON"), (f"{good}\n{good}\n", "--batch"),
                (jws(BANK.key, HEADER, canonical(CLAIMS)[:-1] + b',"orig":{"tn":"1"}}'), "orig"),
                (good + ";info=<a:b>;info=<a:c>", "repeated"), (good + ";info=<https://a", "malformed"),
                (good + "\0", "NUL"), (f"Identity: {good}\n\nIdentity: {good}", "blank line"),
                (".." + good.split(".")[2], "whole SIP request"), (b"\xff\xfee\x00\x00\xd8y\x00", "UTF-16LE")]:
            with self.subTest(words):
                self.assertEqual(self.assert_invalid("identity-malformed", words, text)["sip_code"], 438)

    def test_a_token_is_known_by_its_payload_too(self):
        self.assert_valid(jws(BANK.key, b" " + canonical(HEADER), CLAIMS))
        self.assert_invalid("header-invalid", "typ", jws(BANK.key, {}, CLAIMS))

    def test_a_flag_that_would_check_nothing_is_refused(self):
        self.assert_fails("usage", "--crl", "verify", "--public-key", "root.pem", "--crl", "a.crl", "-", status=2)
        self.assert_fails("usage", "--dest needs", *self.verifier(), "--chain", "root.pem", "--dest", DEST, status=2)

    def test_empty_input_has_no_identity(self):
        self.assertEqual(self.assert_invalid("identity-missing", "empty", " \n")["sip_code"], 428)

    def test_mistakes_in_the_command_are_not_verdicts(self):
        self.write("call.txt", identity())
        for reason, words, flags in [
                ("usage", "--trust", ["call.txt"]), ("usage", "verify what", ["--trust", "root.pem"]),
                ("file-error", "absent.txt", ["--trust", "root.pem", "absent.txt"]),
                ("usage", "--orig", ["--trust", "root.pem", "--orig", "1-800-FLOWERS", "call.txt"]),
                ("usage", "--batch", ["--trust", "root.pem", "--jobs", "2", "call.txt"]),
                ("usage", "--public-key", ["--trust", "root.pem", "--public-key", "root.pem", "call.txt"]),
                ("input-invalid", "call.txt", ["--trust", "root.pem", "--chain", "call.txt"])]:
            with self.subTest(flags):
                self.assert_fails(reason, words, "verify", "--offline", *flags, status=2)


class HeaderTest(CallTest):
    def test_typ_alg_and_crit_are_checked(self):
        for header, words in [({"typ": "JWT"}, '"JWT"'), ({"typ": None}, 'no "typ"'), ({"alg": "none"}, "only ES256"),
                              ({"alg": "HS256"}, "only ES256"), ({"alg": None}, 'no "alg"'), ({"crit": ["a"]}, "crit"),
                              ({"x5u": 1}, "not a string"), ({"ppt": ["rcd"]}, "not a string"),
                              ({"x5u": None}, "--chain"), ({"x5c": ["?"]}, "x5c"), ({"x5c": []}, "x5c")]:
            with self.subTest(header):
                self.assert_invalid("header-invalid", words, token(header))

    def test_an_unknown_ppt_fails(self):
        for ppt in ["foo", "SHAKEN", "base"]:
            self.assertEqual(self.assert_invalid("ppt-unsupported", ppt, identity(ppt=ppt))["sip_code"], 428)

    def test_parameters_agree_with_the_header(self):
        info = f";info=<{url_of(BANK)}>"
        for parameters in [";info=<https://other.example.com/>", info + ";alg=ES384", info + ";ppt=shaken"]:
            self.assert_invalid("header-invalid", "Identity parameter", token() + parameters)
        shaken = token_of(identity(**SHAKEN)) + info
        self.assert_valid(shaken + ';ppt="shaken"')
        self.assert_valid(shaken, warning="no ppt parameter")
        self.assert_invalid("header-invalid", "no ppt parameter", shaken, "--strict")


class ClaimsTest(CallTest):
    def test_baseline_claims_have_their_form(self):
        for claims, words in [
                ({"iat": None}, "missing"), ({"iat": NOW + 0.5}, "whole number"), ({"orig": None}, "missing"),
                ({"orig": ORIG}, "not an object"), ({"orig": {"tn": [ORIG]}}, "not a string"),
                ({"orig": {"tn": ORIG, "uri": "sip:a@b"}}, "one"), ({"orig": {"tn": ORIG, "x": "y"}}, "more than one"),
                ({"orig": {"tn": "+" + ORIG}}, "canonical"), ({"orig": {"tn": ORIG + "\0"}}, "canonical"),
                ({"orig": {"uri": "alice"}}, "not a URI"), ({"dest": None}, "missing"),
                ({"dest": {"tn": []}}, "at least one"), ({"dest": {"tn": [1]}}, "not a string"),
                ({"dest": {"tn": {}}}, "not an array"), ({"mky": [{"alg": "sha-256"}]}, "mky"), ({"é": 1}, "ASCII")]:
            with self.subTest(claims):
                self.assert_invalid("claim-invalid", words, token(**claims))

    def test_unknown_claims_and_several_destinations_pass(self):
        call = token(dest={"tn": [DEST, "3310000639981234"], "uri": ["sip:Bob@example.com"]}, other=[1])
        for dest in ["+1 312 555 0199", "3310000639981234", "sip:bob@EXAMPLE.com:5060"]:
            self.assert_valid(call, "--dest", dest)
        self.assert_invalid("call-mismatch", "13125550111", call, "--dest", "13125550111")

    def test_the_caller_is_compared(self):
        self.assert_valid(token(), "--orig", "+1 (202) 555-0100")
        self.assert_invalid("call-mismatch", "12025550101", token(), "--orig", "tel:+1-202-555-0101")

    def test_early_draft_forms_need_the_legacy_flag(self):
        for reason, call in [("claim-invalid", token(iat=str(NOW))), ("claim-invalid", token(dest={"tn": DEST})),
                             ("header-invalid", token({"typ": "passport-base"}))]:
            self.assert_invalid(reason, "--legacy", call)
            self.assert_valid(call, "--legacy")
        self.assert_invalid("claim-invalid", "whole number", token(iat="soon"), "--legacy")

    def test_shaken_needs_attest_and_origid(self):
        self.assert_valid(identity(PROVIDER, "19995550000", **SHAKEN))
        self.assert_valid(identity(**{**SHAKEN, "origid": "trunk-7"}), warning="not a UUID")
        self.assert_invalid("claim-invalid", '"AB"', identity(**{**SHAKEN, "attest": "AB"}))
        self.assert_invalid("claim-invalid", "attest", identity(ppt="shaken", origid=ORIGID))
        self.assert_invalid("claim-invalid", "origid", identity(ppt="shaken", attest="A"))

    def test_rph_passes_with_a_warning_about_authority(self):
        self.assert_valid(identity(ppt="rph", rph={"auth": ["ets.0"]}), warning="authority over the namespaces")
        self.assert_valid(identity(ppt="rph", rph={"auth": ["esnet.0"]}, sph="psap-callback"), warning="namespaces")
        for claims, words in [({}, "needs"), ({"rph": {"auth": ["ets"]}}, "namespace and a priority"),
                              ({"rph": {"auth": ["ets.0"]}, "sph": "psap-callback"}, "sph"),
                              ({"rph": {"auth": ["esnet.0"]}, "sph": "urgent"}, "sph")]:
            self.assert_invalid("claim-invalid", words, identity(ppt="rph", **claims))

    def test_iat_is_fresh_either_way(self):
        for offset in [-60, 60]:
            self.assert_valid(token(iat=NOW + offset))
        self.assertEqual(self.assert_invalid("stale", "61 s ago", token(iat=NOW - 61))["sip_code"], 403)
        self.assert_invalid("stale", "61 s ahead", token(iat=NOW + 61))
        self.assert_valid(token(iat=NOW - 300), "--max-age", "5m")
        for iat in [NOW * 1000, 1 - 2**63, 2**63 - 1]:
            self.assert_invalid("stale", "no time in seconds", token(iat=iat))

    def test_iat_lies_within_the_certificate(self):
        call = identity(self.publish(CARRIER.issue("New", tn=[ORIG], not_before=NOW)), iat=NOW - 10)
        self.assert_valid(call, warning="outside the dates")
        self.assert_invalid("certificate-expired", "outside the dates", call, "--strict")


class SignatureTest(CallTest):
    def test_it_covers_the_bytes_received(self):
        self.assert_valid(jws(BANK.key, HEADER, b'{ "orig": {"tn":"%s"},\n"iat":%d, "dest":{"tn":["1"]} }'
                              % (ORIG.encode(), NOW)))
        header, _, signature = token().split(".")
        changed = base64url(canonical({**CLAIMS, "dest": {"tn": ["1"]}}))
        result = self.assert_invalid("signature-invalid", "does not verify", f"{header}.{changed}.{signature}")
        self.assertEqual(result["verstat"], "TN-Validation-Failed")

    def test_it_is_r_and_s_by_the_certificates_key(self):
        signed = token().rsplit(".", 1)[0]
        as_der = BANK.key.sign(signed.encode(), ec.ECDSA(hashes.SHA256()))
        for signature, words in [(as_der, "looks like DER"), (b"", "0 bytes"), (bytes(64), "does not verify"),
                                 (b"\xff" * 64, "does not verify"), (decode(identity(PROVIDER))[2], "does not verify")]:
            self.assert_invalid("signature-invalid", words, f"{signed}.{base64url(signature)}")

    def test_a_public_key_checks_the_token_alone_and_says_so(self):
        self.write("key.pem", BANK.key.public_key().public_bytes(serialization.Encoding.PEM,
                                                                 serialization.PublicFormat.SubjectPublicKeyInfo))
        command = ["verify", "--offline", "--at", NOW, "--public-key", "key.pem", "-"]
        result = self.json(*command, stdin=token(orig={"tn": "19995550000"}))
        self.assertEqual((result["checked"], result["signer"], result["verstat"]), ("token", None, "No-TN-Validation"))
        self.assertIn("only the token was checked", result["warnings"][0])
        self.assert_fails("signature-invalid", "does not verify", *command, stdin=identity(PROVIDER))
        self.assert_fails("stale", "ago", *command, stdin=token(iat=NOW - DAY))


class CredentialTest(CallTest):
    def test_the_chain_comes_from_the_flag_then_x5c_then_x5u(self):
        embedded = {"x5c": [base64.b64encode(certificate.der).decode() for certificate in BANK.path()]}
        self.assert_valid(token({**embedded, "x5u": None}))
        self.assert_valid(token({**embedded, "x5u": url_of(PROVIDER)}))
        self.assert_invalid("signature-invalid", "does not verify", token(embedded), "--chain",
                            self.write("other.pem", PROVIDER.chain()))

    def test_x5u_is_fetched_only_when_allowed(self):
        web = self.enterContext(WebServer(self.folder))
        command = ["verify", "--trust", "root.pem", "--at", NOW, "-"]
        call = identity(x5u=web.serve("/bank.pem", BANK.chain(), CHAIN))
        self.assertEqual(self.assert_fails("fetch-refused", "127.0.0.1", *command, stdin=call)["sip_code"], 436)
        self.assertEqual(web.requests, [])
        self.assertEqual(self.json(*command, *web.flags, stdin=call)["signer"]["serial"].lstrip("0"),
                         f"{BANK.serial:x}")
        self.assert_fails("fetch-failed", "404", *command, *web.flags, stdin=identity(x5u=web.base + "/absent.pem"))

    def test_each_fault_of_the_chain_has_its_reason_and_step(self):
        link = "https://certs.example.com/list.der"
        for reason, step, signer, flags in [
                ("chain-untrusted", "path", Certificate("Other", ca=True).issue("Bank", tn=[ORIG]), []),
                ("certificate-expired", "path", CARRIER.issue("Old", tn=[ORIG], not_after=NOW - 1), []),
                ("certificate-invalid", "path", CARRIER, []),
                ("certificate-revoked", "revocation", BANK, ["--crl", self.write("a.crl", CARRIER.crl([BANK]))]),
                ("revocation-unknown", "revocation", CARRIER.issue("B", tn=[ORIG], crl_url=link), ["--strict"]),
                ("not-encompassed", "scope", CARRIER.issue("Greedy", tn=[ORIG, DEST]), []),
                ("number-not-authorized", "scope", CARRIER.issue("Neighbour", tn=["12025550101"]), []),
                ("scope-unknown", "scope", CARRIER.issue("Linked", tn_urls=[link]), []),
                ("constraint-violated", "constraints",
                 CARRIER.issue("Bound", tn=[ORIG], extensions=[constraints(include=["confidence"])]), [])]:
            with self.subTest(reason):
                result = self.assert_invalid(reason, "", identity(signer), "--chain",
                                             self.write("chain.pem", signer.chain()), *flags)
                self.assertEqual(result["passports"][0]["failed_step"], step)

    def test_constraints_bind_the_claims(self):
        signer = self.publish(CARRIER.issue("Bound", tn=[ORIG], extensions=[
            constraints(include=["confidence"], permit={"confidence": ["high"], "tier": ["1"]}, exclude=["priority"])]))
        self.assert_valid(identity(signer, confidence="high"))
        self.assert_invalid("constraint-violated", "requires", identity(signer))
        self.assert_invalid("constraint-violated", '"low"', identity(signer, confidence="low"))
        self.assert_invalid("constraint-violated", "excludes", identity(signer, confidence="high", priority=1))

    def test_a_uri_caller_needs_its_domain_and_a_number_in_a_uri_is_a_number(self):
        signer = self.publish(ROOT.issue("Domain", dns=["example.com"]))
        self.assertEqual(self.assert_valid(identity(signer, "sip:alice@example.com"))["verstat"], "No-TN-Validation")
        for caller in ["sip:alice@example.net", f"tel:+{ORIG}", f"sip:+{ORIG}@example.com", f"sip:{ORIG}@example.com",
                       f"sip:%2B{ORIG}@example.com"]:
            self.assert_invalid("number-not-authorized", "", identity(signer, caller))
        self.assert_valid(identity(BANK, f"sip:+{ORIG}@anywhere.example;user=phone"))

    def test_the_shaken_profile_wants_its_ppt_and_one_spc(self):
        self.assert_valid(identity(PROVIDER, **SHAKEN), "--profile", "shaken")
        self.assert_invalid("ppt-unsupported", "--profile shaken", identity(PROVIDER), "--profile", "shaken")
        self.assert_invalid("certificate-invalid", "SPC", identity(**SHAKEN), "--profile", "shaken")

    def test_a_chain_is_judged_alone(self):
        link = "https://certs.example.com/list.der"
        self.provide(link, tn_list([ORIG]))
        command = [*self.verifier(), "--chain", self.write("a.pem", CARRIER.issue("Linked", tn_urls=[link]).chain())]
        result = self.json(*command)
        self.assertEqual((result["valid"], result["checked"], result["passports"]), (True, "chain", []))
        self.assertIn("no call was checked", self.stirca(*command, "--orig", ORIG).out)
        self.assert_fails("number-not-authorized", "12025550101", *command, "--orig", "12025550101")
        self.assert_fails("not-encompassed", DEST, *self.verifier(), "--chain",
                          self.write("b.pem", CARRIER.issue("Greedy", tn=[DEST]).chain()))


class OutputTest(CallTest):
    def test_each_step_is_shown_up_to_the_one_that_failed(self):
        out = self.stirca(*self.verifier(), "-", stdin=identity(BANK, "12025550150"), status=1).out
        steps = [line.split()[:2] for line in out.split("\n\n")[0].splitlines()[1:]]
        self.assertEqual(steps, [["syntax", "ok"], ["header", "ok"], ["claims", "ok"], ["call", "-"], ["chain", "ok"],
                                 ["path", "ok"], ["revocation", "-"], ["freshness", "ok"], ["signature", "ok"],
                                 ["scope", "FAILED"]])
        self.assertIn("Bank < Carrier < Root", out)
        self.assertIn("invalid (number-not-authorized, SIP 437): 12025550150", out)
        self.assertIn('STIR ;cause=437 ;text="Unsupported Credential"', out)

    def test_a_signers_text_cannot_act_on_the_terminal(self):
        out = self.stirca(*self.verifier(), "-", stdin=identity(ppt="rcd", crn="a\x1b[2J\nvalid: b")).out
        self.assertNotIn("\x1b", out)
        self.assertNotIn("\nvalid: b", out)
