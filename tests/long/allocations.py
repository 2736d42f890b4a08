"""The scenarios of tests/e2e/test_allocations.py, and fetching, with every allocation failed: alone, and for good."""
import json
import shutil
import sys
import unittest

from tests.e2e import test_allocations
from tests.support.calls import CARRIER, ROOT, identity
from tests.support.pki import NOW, ORIG, tn_list
from tests.support.sweep import SweepTest
from tests.support.web import CHAIN, CRL, TN_LIST, WebServer


class Thorough:
    def choose(self, sweeper, clean):
        return [(number, stays_empty) for stays_empty in (False, True) for number in range(1, len(clean.allocated) + 1)]

    def tearDown(self):
        print(f"{self.id()}: {self.outcomes.total()} runs, {dict(sorted(self.outcomes.items()))}", file=sys.stderr)


class Calls(Thorough, test_allocations.Calls):
    pass


class Issuance(Thorough, test_allocations.Issuance):
    pass


class Fetching(Thorough, SweepTest):
    def test_a_revoked_signer_whose_crl_is_fetched_and_kept_on_disk(self):
        web = self.enterContext(WebServer(self.folder))
        bank = CARRIER.issue("Bank", tn_urls=[web.serve("/list", tn_list([ORIG]), TN_LIST)], crl_url=web.base + "/crl")
        web.serve("/crl", CARRIER.crl([bank]), CRL)
        call = self.write("call.txt", identity(bank, x5u=web.serve("/chain", bank.chain(), CHAIN)))
        clean = self.sweep(["verify", "--trust", self.write("root.pem", ROOT.pem), "--at", NOW, *web.flags,
                            "--fetch-timeout", "60s", "--cache-dir", "cache", call], self.assert_same_or_out_of_memory,
                           lambda: shutil.rmtree(self.folder / "cache", ignore_errors=True))
        self.assertEqual(json.loads(clean.out)["reason"], "certificate-revoked")


if __name__ == "__main__":
    unittest.main()
