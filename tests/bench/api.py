"""How fast `api` verifies distinct tokens over HTTP, beside secsipidx's server with its chain checks on."""
import json
import unittest

from tests.support.calls import PROVIDER, ROOT, SHAKEN
from tests.support.load import CONNECTIONS, LoadTest, compare, print_figures
from tests.support.pki import ORIG, Certificate
from tests.support.servers import VERIFICATION, verification_request
from tests.support.web import CHAIN, WebServer

CALLS = 8000  # about what the faster one verifies in a round; neither remembers a token
ROUNDS = 11
SECONDS = 1
MOST_AGE = 3600
CHECK = "/v1/check"
DATES_AND_CA_FILE = 5


class Verifying(LoadTest):
    def start_secsipidx(self):
        port = self.reserve_port()
        (self.folder / "cache").mkdir()
        self.environment["GOGC"] = "400"  # it is faster with this than with 100, the default, or with 1600
        return self.start_peer(["secsipidx", "-http-srv", f"127.0.0.1:{port}", "-cert-verify", DATES_AND_CA_FILE,
                                "-ca-file", "root.pem", "-cache-dir", "cache", "-expire", MOST_AGE], port)

    def test_under_an_intermediate_as_in_production(self):
        self.contest(ROOT.issue("Intermediate", ca=True).issue("SHAKEN 123A", tn=["spc:123A"]), "one intermediate")

    def test_under_the_root(self):
        """The cheapest chain for secsipidx, which validates it at every call."""
        self.contest(PROVIDER, "no intermediate")

    def contest(self, provider, path):
        web = self.enterContext(WebServer(self.folder, tls=False))
        forger = Certificate("Root", ca=True).issue("SHAKEN 123A", tn=["spc:123A"])
        x5u, forged_x5u = (web.serve(f"/{each.serial:x}.pem", each.chain(), CHAIN, {"Cache-Control": "max-age=86400"})
                           for each in (provider, forger))
        callees = [str(13120000000 + index) for index in range(CALLS)]
        calls = [provider.identity(ORIG, callee, x5u=x5u, **SHAKEN) for callee in callees]
        requests = [json.dumps(verification_request(call, to={"tn": [callee]})) for call, callee in zip(calls, callees)]

        api = self.start_api("--trust", self.write("root.pem", ROOT.pem), *web.flags, "--allow-http",
                             "--max-age", f"{MOST_AGE}s")
        peer = self.start_secsipidx()
        for signer, url, is_valid in (provider, x5u, True), (forger, forged_x5u, False):
            call = signer.identity(x5u=url, **SHAKEN)
            self.assertEqual(b"Passed" in api.verify(call).body, is_valid)
            self.assertEqual(peer.ask("POST", CHECK, call).status == 200, is_valid, peer.log())
        fetches = len(web.requests)

        jobs = [(api, VERIFICATION, SECONDS, self.post_script("ours", map(str.encode, requests), "application/json",
                                                              'body:find("TN-Validation-Passed", 1, true)')),
                (peer, CHECK, SECONDS, self.post_script("theirs", map(str.encode, calls), "text/plain",
                                                        r'body == "OK\n"'))]
        rounds = [[self.load(*job) for job in jobs] for _ in range(ROUNDS)]
        self.assertEqual(len(web.requests), fetches)
        print(f"{CALLS} SHAKEN tokens, {path}, {CONNECTIONS} connections, the median of {ROUNDS} rounds of {SECONDS} s")
        for name, own in zip(["stirca api", "secsipidx"], zip(*rounds)):
            print_figures(name, own)
        print("stirca has {:.2f} times secsipidx's rate by the clock, and {:.2f} by processor time  (target 1.7)"
              .format(*compare(rounds)))


if __name__ == "__main__":
    unittest.main()
