"""Mixed load on both servers, with bad requests, slow clients and reloads: no good request fails, memory is flat.

usage: soak.py [--seconds N]
"""
import argparse
import collections
import contextlib
import http.client
import itertools
import random
import re
import statistics
import sys
import threading
import time
import unittest
from pathlib import Path
from urllib.parse import urlsplit

from tests.support.pki import ORIG, Certificate
from tests.support.servers import (BEARER, JSON, SIGNING, VERDICT, VERIFICATION, ServerTest, ask, is_closed,
                                   signing_request, verification_request)

IDLE_SECONDS = 3
MOST_GROWTH_KIB = 2048
SAMPLES = 60


def usage_of(server):
    """Resident KiB, and open files."""
    process = Path("/proc", str(server.process.pid))
    resident = re.search(r"VmRSS:\s*(\d+)", (process / "status").read_text())
    return int(resident[1]), len(list((process / "fd").iterdir()))


class Soak(ServerTest):
    seconds = 600

    def setUp(self):
        super().setUp()
        self.init_with_carrier()
        self.issued = self.delegate("bank", "--tn", "12025550100..12025550149", "--by-reference")
        self.write_credential("bank", self.read("bank.pem"), self.read("bank.key"), self.issued["x5u"])
        idle = ["--idle-timeout", f"{IDLE_SECONDS}s"]
        self.repository = self.start_serve(*idle)
        self.api = self.start_api("--trust", "ca/root.pem", *self.signing_flags(), *self.fetch_flags(), *idle)
        self.servers = {"serve": self.repository, "api": self.api}
        self.forger = Certificate("Forger", tn=[ORIG])
        self.over = threading.Event()
        self.failures = []

    def download(self):
        with self.repository.connect() as connection:
            for _ in range(random.randint(1, 20)):
                chain = ask(connection, "GET", urlsplit(self.issued["x5u"]).path)
                self.assertEqual((chain.status, chain.body), (200, self.read("bank.pem")))
                self.assertEqual(ask(connection, "GET", urlsplit(self.issued["tnlist_url"]).path).status, 200)
                yield from ["good requests to serve"] * 2

    def call(self):
        with self.api.connect() as connection:
            for _ in range(random.randint(1, 20)):
                caller = f"120255501{random.randrange(50):02}"
                signed = ask(connection, "POST", SIGNING, signing_request(caller), {**JSON, **BEARER})
                self.assertEqual(signed.status, 200, signed.body)
                identity = signed.json["signingResponse"]["identity"]
                verified = ask(connection, "POST", VERIFICATION, verification_request(identity, caller), JSON)
                self.assertEqual(verified.json, {"verificationResponse": {"verstat": "TN-Validation-Passed"}})
                self.assertTrue(ask(connection, "POST", VERDICT, identity).json["valid"])
                yield from ["good requests to api"] * 3

    def misask(self):
        junk = random.randbytes(random.randrange(1, 60000))
        forged = self.forger.identity(x5u=self.issued["x5u"])
        for response, status in [(self.repository.ask("GET", f"/certificates/{junk[:16].hex()}.pem"), 404),
                                 (self.repository.ask("POST", "/health", junk), 405),
                                 (self.repository.ask("GET", "/health", bytes(2 << 20)), 413),
                                 (self.api.ask("POST", SIGNING, signing_request(), JSON), 401),
                                 (self.api.sign("13035550100"), 400),
                                 (self.api.ask("POST", VERIFICATION, b"{" + junk, JSON), 400),
                                 (self.api.ask("POST", VERDICT, iter([bytes(1 << 20), junk])), 413)]:
            self.assertEqual(response.status, status, response.body)
            yield "bad requests"
        for body in junk, forged:
            self.assertFalse(self.api.ask("POST", VERDICT, body).json["valid"])
            yield "bad requests"
        for server in self.servers.values():
            with server.socket() as connection, contextlib.suppress(OSError):
                connection.sendall(random.choice([junk, b"POST /health HTTP/1.1\r\nContent-Length: 99\r\n\r\nhalf"]))
            yield "bad requests"

    def dawdle(self):
        start = random.choice([b"", b"GET /health HTTP/1.1\r\nSlow: ",
                               b"GET /health HTTP/1.1\r\nContent-Length: 9999\r\n\r\n"])
        with random.choice([self.repository, self.api]).socket() as connection:
            connection.sendall(start)
            with contextlib.suppress(OSError):
                for _ in range(20 * IDLE_SECONDS if start else 0):
                    connection.send(b"x")
                    time.sleep(0.5)
            connection.settimeout(10 * IDLE_SECONDS)
            self.assertTrue(is_closed(connection))
        yield "slow clients cut off"

    def reload(self):
        for server in self.servers.values():
            self.assertEqual(server.reload(), "stirca: reloaded")
            self.assertIn("stirca_reloads_total", server.metrics())
            yield "reloads"

    def repeat(self, activity, pause, tally):
        while not self.over.is_set():
            try:
                for done in activity():
                    tally[done] += 1
                    self.over.wait(pause)
            except (AssertionError, OSError, http.client.HTTPException, AttributeError, KeyError) as failure:
                self.failures.append(f"{activity.__name__}: {failure!r}")
                self.over.wait(1)

    def test_soak(self):
        plan = [(self.download, 0.04)] * 3 + [(self.call, 0.04)] * 3 + [(self.misask, 0.1), (self.reload, 5)]
        jobs = [(*job, collections.Counter()) for job in plan + [(self.dawdle, 0.1)] * 20]
        threads = [threading.Thread(target=self.repeat, args=job) for job in jobs]
        samples = collections.defaultdict(list)
        for thread in threads:
            thread.start()
        try:
            for _, (name, server) in itertools.product(range(SAMPLES), self.servers.items()):
                time.sleep(self.seconds / SAMPLES / len(self.servers))
                samples[name].append(usage_of(server))
        finally:
            self.over.set()
            for thread in threads:
                thread.join()

        for name, count in sorted(sum((tally for *_, tally in jobs), collections.Counter()).items()):
            print(f"{count} {name}")
        print(f"{len(self.failures)} failures in {self.seconds} s (target: none)")
        growths = [self.report(name, series) for name, series in samples.items()]
        self.assertEqual(self.failures[:10], [])
        self.assertLessEqual(max(growths), MOST_GROWTH_KIB)

    def report(self, name, series):
        """The first quarter is for warming up."""
        quarter = SAMPLES // 4
        early, late = ([round(statistics.median(column)) for column in zip(*part)]
                       for part in (series[quarter:2 * quarter], series[-quarter:]))
        print(f"{name}: {early[0]} KiB and {early[1]} files in the second quarter, {late[0]} KiB and {late[1]} files "
              f"in the last (target: at most {MOST_GROWTH_KIB} KiB more)")
        return late[0] - early[0]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=int, default=Soak.seconds)
    Soak.seconds = parser.parse_args().seconds
    unittest.main(argv=sys.argv[:1])
