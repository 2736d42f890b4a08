"""The scenarios of tests/e2e/test_allocations.py, and more, with every allocation failed: alone, and for good."""
import base64
import json
import shutil
import sys
import unittest

from tests.e2e import test_allocations
from tests.support.calls import BANK, CARRIER, PROVIDER, ROOT, SHAKEN, CallTest, digest, identity, invite
from tests.support.pki import DEST, NOW, ORIG, Certificate, canonical, crl_scope
from tests.support.sweep import SweepTest
from tests.support.web import CHAIN, CRL, HOST, WebServer


class Thorough:
    def choose(self, sweeper, clean):
        return [(number, stays_empty) for stays_empty in (False, True) for number in range(1, len(clean.allocated) + 1)]

    def tearDown(self):
        print(f"{self.id()}: {self.outcomes.total()} runs, {dict(sorted(self.outcomes.items()))}", file=sys.stderr)


class Calls(Thorough, test_allocations.Calls):
    pass


class Issuance(Thorough, test_allocations.Issuance):
    pass


class OtherCalls(Thorough, CallTest, SweepTest):
    def sweep_verifying(self, call, status, text, *flags):
        clean = self.sweep([*self.verifier(), *flags, self.write("call.txt", call)], self.assert_same_or_out_of_memory)
        self.assertEqual(clean.status, status, clean.out + clean.err)
        self.assertIn(text, clean.out)

    def test_shaken_under_an_rsa_ca_and_on_an_indirect_crl(self):
        administrator = Certificate("Administrator", ca=True)
        provider = self.publish(ROOT.issue("RSA", ca=True, key="rsa").issue(
            "SHAKEN 123A", tn=["spc:123A"], crl_url="https://example.com/crl", crl_issuer=administrator.name))
        (self.folder / "crls").mkdir()
        self.write("crls/all.crl", administrator.crl([provider], scope=crl_scope(indirect=True), pem=True))
        self.sweep_verifying(identity(provider, **SHAKEN), 1, "certificate-revoked", "--json", "--profile", "shaken",
                             "--crl", "crls", "--crl-signer", self.write("administrator.pem", administrator.pem))

    def test_numbers_that_the_map_does_not_give_to_the_spc(self):
        bank = self.publish(ROOT.issue("Carrier", ca=True, tn=["spc:123A"]).issue("Bank", tn=[ORIG]))
        self.sweep_verifying(identity(bank), 1, "not-encompassed", "--json", "--spc-map",
                             self.write("map.csv", "spc,first,last\n123A,13125550000,13125559999\n"))

    def test_a_wrong_digest_in_utf_16_with_x5c(self):
        call = identity(ppt="rcd", rcd={"nam": "Bank"}, rcdi={"/nam": digest("Other")},
                        header={"x5c": [base64.b64encode(each.der).decode() for each in BANK.path()]})
        self.sweep_verifying(call.encode("utf-16"), 1, "rcdi-mismatch", "--json")

    def test_a_jcard_whose_logo_was_changed(self):
        card = ["vcard", [["fn", {}, "text", "Bank"], ["logo", {}, "uri", "https://example.com/logo"]]]
        self.provide("https://example.com/card", canonical(card))
        self.provide("https://example.com/logo", b"changed")
        call = identity(ppt="rcd", rcd={"nam": "Bank", "jcl": "https://example.com/card"},
                        rcdi={"/jcl": digest(card), "/jcl/1/1/3": digest(b"logo")})
        self.sweep_verifying(call, 0, '"mismatch"', "--json")

    def test_another_caller_in_readable_output(self):
        self.sweep_verifying(invite(identity(PROVIDER, **SHAKEN), caller="12025550101"), 1, "call-mismatch")

    def test_signing_a_request_in_compact_form(self):
        clean = self.sweep([*self.signer(), "--sip", self.write("invite.txt", invite()), "--compact"],
                           self.assert_same_or_out_of_memory)
        self.assert_valid(clean.out)

    def test_signing_for_a_number_out_of_scope(self):
        clean = self.sweep([*self.signer(), "--orig", "12025550150", "--dest", DEST, "--json"],
                           self.assert_same_or_out_of_memory)
        self.assertEqual(json.loads(clean.out)["reason"], "number-not-authorized")


def is_in_tls(stack):
    return stack is not None and stack.entry == "curl_easy_perform" and any(
        "libgnutls" in frame.file for frame in stack.theirs)


class Fetching(Thorough, SweepTest):
    """libcurl takes a lack of memory in GnuTLS for a failed connection, and may crash or leak there."""

    def choose(self, sweeper, clean):
        """Handshakes make most of the allocations, so there one stands for each place."""
        places = {}
        for number, stack in enumerate(map(sweeper.stack, clean.allocated), 1):
            places.setdefault((stack.ours, stack.theirs[-4:]) if is_in_tls(stack) else number, number)
        return [(number, False) for number in places.values()]

    def check_run(self, sweeper, plan, run, clean, judge, reset):
        if not is_in_tls(run.failed):
            return super().check_run(sweeper, plan, run, clean, judge, reset)
        self.assertNotEqual(run.status, 0)
        self.assertFalse((run.again or "").startswith("none"))

    def sweep_fetching(self, web, reason, *flags):
        bank = CARRIER.issue("Bank", tn=[ORIG], crl_url=web.base + "/crl")
        web.serve("/crl", CARRIER.crl([bank] if reason == "certificate-revoked" else []), CRL)
        call = self.write("call.txt", identity(bank, x5u=web.serve("/chain", bank.chain(), CHAIN)))
        clean = self.sweep(["verify", "--trust", self.write("root.pem", ROOT.pem), "--at", NOW, "--strict", *flags,
                            "--fetch-timeout", "60s", "--cache-dir", "cache", "--json", call],
                           self.assert_same_or_out_of_memory,
                           lambda: shutil.rmtree(self.folder / "cache", ignore_errors=True))
        self.assertEqual(json.loads(clean.out)["reason"], reason)

    def test_a_revoked_signer(self):
        web = self.enterContext(WebServer(self.folder))
        self.sweep_fetching(web, "certificate-revoked", *web.flags)

    def test_a_server_that_is_not_trusted(self):
        web = self.enterContext(WebServer(self.folder))
        self.sweep_fetching(web, "fetch-failed", "--allow-host", HOST, "--tls-ca", "root.pem")


if __name__ == "__main__":
    unittest.main()
