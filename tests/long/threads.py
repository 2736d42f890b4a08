"""Both servers and `verify --batch` under ThreadSanitizer, with everything that they can do at once.

usage: threads.py [--seconds N] [TEST...]
"""
import argparse
import os
import random
import subprocess
import sys
import time
import unittest
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
BUILD = PROJECT / "build/thread"
os.environ["STIRCA"] = str(BUILD / "stirca")  # before the support modules read it

from tests.support import postgres  # noqa: E402
from tests.support.acme import AcmeTest, Client  # noqa: E402
from tests.support.calls import SHAKEN, digest  # noqa: E402
from tests.support.pki import Certificate, tn_list  # noqa: E402
from tests.support.revoking import BANK_NUMBER  # noqa: E402
from tests.support.servers import VERDICT, ApiTest, wait_until  # noqa: E402
from tests.support.sharing import CRL_PATH, SharingTest, meanwhile  # noqa: E402
from tests.support.web import CHAIN, CRL, TN_LIST, WebServer  # noqa: E402

SECONDS = 20
BRIEFLY = {"Cache-Control": "max-age=1"}


class Sanitized:
    """A report makes the program's exit status 66, and is printed with the test's failure."""

    def setUp(self):
        super().setUp()
        self.environment["TSAN_OPTIONS"] = f"log_path={self.folder}/race second_deadlock_stack=1"
        self.addCleanup(lambda: self.assertFalse(self.reports(), self.reports()))

    def reports(self):
        return "".join(report.read_text() for report in self.folder.glob("race.*"))[:20000]

    def disturb(self, server):
        self.assertEqual(server.reload(), "stirca: reloaded")
        self.assertIn("stirca_reloads_total", server.metrics())
        self.assertEqual(server.ask("GET", "/health", bytes(2 << 20)).status, 413)
        with server.socket() as connection:
            connection.sendall(b"POST /health HTTP/1.1\r\nContent-Length: 99\r\n\r\nhalf")
        time.sleep(0.3)


class Serve(Sanitized, SharingTest, AcmeTest):
    def start(self, store):
        self.init_shared(store)
        self.anchor = Certificate("Token root", ca=True)
        self.signer = self.anchor.issue("Token signer")
        self.acme("trust", self.write("anchors.pem", self.anchor.pem))
        self.server = self.start_serve("--offline", "--max-client-rate", 100000)
        self.numbers = iter(range(12025551000, 12025559999))
        self.statuses = {200}

    def download(self):
        for path in self.chain_path, self.list_path, CRL_PATH, "/health":
            self.assertIn(self.server.ask("GET", path).status, self.statuses)
        self.assertIn(self.server.ask("GET", f"/crls/{random.randrange(9)}.crl").status, self.statuses ^ {200, 404})

    def ask_ocsp(self):
        for nonce in None, random.randbytes(16):
            self.assertIn(self.status_by(self.server, nonce=nonce)[0], self.statuses)

    def order(self):
        client = self.account()
        self.assertEqual(client.revoke(client.obtain([str(next(self.numbers))])).status, 200)
        client.connection.close()

    def change(self):
        self.stirca("tnlist", "add", self.bank["serial"], "--dir", "ca", "--tn", next(self.numbers))
        self.sql("UPDATE crls SET outdated = 1")

    def ask_for_nonce(self):
        client = Client(self)
        self.assertIn(client.send("HEAD", self.resource("new-nonce")).status, self.statuses)
        client.connection.close()

    def readers(self):
        return [*[self.download, self.ask_ocsp] * 3, self.ask_for_nonce, lambda: self.disturb(self.server)]

    def do_everything(self):
        with meanwhile(*self.readers(), self.order, self.order, self.change):
            time.sleep(SECONDS)

    def test_on_sqlite(self):
        self.start(None)
        self.do_everything()

    def test_on_postgresql_and_through_its_outages(self):
        cluster = self.enterContext(postgres.Cluster())
        self.start(cluster.url)
        self.do_everything()
        self.statuses = {200, 503}
        with meanwhile(*self.readers()):
            for begin, end in [(cluster.kill, cluster.start), (cluster.freeze, cluster.resume)] * 2:
                begin()
                wait_until(lambda: self.server.metrics()["stirca_store_up"] == 0)
                time.sleep(1)
                end()
                wait_until(lambda: self.server.ask("GET", "/health").status == 200)


class Calls(Sanitized, ApiTest):
    """Chains, lists, CRLs and logos all lapse each second, so that they are replaced while in use."""

    def setUp(self):
        super().setUp()
        self.web = self.enterContext(WebServer(self.folder))
        self.crl_url = self.web.serve("/root.crl", self.root.crl(), CRL, BRIEFLY)
        self.rcd = {"nam": "Example Bank", "icn": self.web.serve("/logo.png", b"logo", "image/png", BRIEFLY)}
        self.signers = [self.publish(index) for index in range(4)]

    def publish(self, index):
        url = self.web.serve(f"/{index}.der", tn_list([BANK_NUMBER]), TN_LIST, BRIEFLY)
        signer = self.root.issue(f"Bank {index}", tn_urls=[url], crl_url=self.crl_url)
        signer.x5u = self.web.serve(f"/{index}.pem", signer.chain(), CHAIN, BRIEFLY)
        self.write_credential(f"bank{index}", signer.chain(), signer.key_pem(), signer.x5u)
        return signer

    def call(self):
        signer = random.choice(self.signers)
        return signer.identity(x5u=signer.x5u, rcd=self.rcd, rcdi={"/icn": digest(b"logo")}, **SHAKEN)

    def drive_api(self, *flags, **options):
        server = self.start_api("--trust", "root.pem", *self.signing_flags(), *self.web.flags, *flags, **options)

        def sign_and_verify():
            signed = server.sign(rcd=self.rcd)
            self.assertEqual(signed.status, 200, signed.body)
            self.assertIn(b"Passed", server.verify(signed.json["signingResponse"]["identity"]).body)
            self.assertTrue(server.ask("POST", VERDICT, self.call()).json["valid"])
            self.assertFalse(server.ask("POST", VERDICT, "x" * random.randrange(60000)).json["valid"])

        with meanwhile(*[sign_and_verify] * 6, lambda: self.disturb(server)):
            time.sleep(SECONDS / 2)

    def test_api(self):
        self.drive_api()

    def test_api_with_tls_and_logos(self):
        self.write_tls_identity("tls.pem", self.root)
        self.drive_api("--fetch-rcd", "--tls-cert", "tls.pem", "--client-ca", "root.pem", trust="root.pem")

    def test_verify_batch(self):
        calls = [self.call() if index % 10 else "not a token" for index in range(500)]
        verdicts = self.json_lines("verify", "--trust", "root.pem", *self.web.flags, "--fetch-rcd", "--max-age", "1h",
                                   "--batch", "--jobs", 8, "-", stdin="\n".join(calls * 6), status=1)
        self.assertEqual([verdict["valid"] for verdict in verdicts], [index % 10 > 0 for index in range(3000)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=int, default=SECONDS)
    options, tests = parser.parse_known_args()
    SECONDS = options.seconds
    subprocess.run(["make", "-s", "BUILD=build/thread", "SANITIZE=thread", "CFLAGS=-O1 -g1", "build/thread/stirca"],
                   cwd=PROJECT, check=True)
    unittest.main(argv=[sys.argv[0], *tests])
