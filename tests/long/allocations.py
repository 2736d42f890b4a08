"""The scenarios of tests/e2e/test_allocations.py, and fetching, with every allocation failed: alone, and for good."""
import json
import shutil
import sys
import unittest

from tests.e2e import test_allocations
from tests.support.calls import CARRIER, ROOT, identity
from tests.support.pki import NOW, ORIG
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
                            "--fetch-timeout", "60s", "--cache-dir", "cache", call], self.assert_same_or_out_of_memory,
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
