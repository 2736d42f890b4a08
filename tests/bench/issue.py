"""Issuing: one process beside `openssl x509 -req`, a batch beside bare signing, and a full store beside an empty one.

Give "one", "batch" or "million" to run one part. Every request has its own key and holder. Times are by the clock, so
they include each wait for the disk.
"""
import itertools
import os
import random
import shutil
import sqlite3
import statistics
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import NameOID

from tests.support.ca import CaTest
from tests.support.program import STIRCA

BARE = Path(os.environ["STIRCA_BUILD"]) / "tests/bench/issue_bare"
FIRST = 12020000000
SPACING = 100
MILLION = 1_000_000
PROCESSES = 200
ROWS = 10_000
ROUNDS = 3

# Copies of one real delegation's rows. Each has its own serial, key, holder and numbers, so every index is full size.
FILL = f"""
CREATE TEMP TABLE copies AS
    WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < {MILLION})
    SELECT n, 100 + n AS id, 1{FIRST} + {SPACING} * n AS first FROM numbers;
INSERT INTO lists SELECT copies.id, NULL, NULL, 1, 20 FROM copies;
INSERT INTO list_versions SELECT id, 1, unixepoch() FROM copies;
INSERT INTO list_ranges SELECT id, first + 9, 1, first, 1, NULL FROM copies;
INSERT INTO certificates (id, serial, kind, imported, issuer_id, parent_id, holder, issued_at, der, not_before,
                          not_after, key_id, terms_id, list_id, x5u, order_key)
    SELECT copies.id, lower(hex(randomblob(16))), kind, 0, issuer_id, parent_id, lower(hex(randomblob(8))), issued_at,
           der, not_before, not_after, lower(hex(randomblob(32))), terms_id, copies.id, x5u, lower(hex(randomblob(32)))
    FROM (SELECT * FROM certificates ORDER BY id DESC LIMIT 1), copies;
INSERT INTO audit_log
    SELECT sequence + n, sha256, entry FROM (SELECT * FROM audit_log ORDER BY sequence DESC LIMIT 1), copies;
"""


class Bench(CaTest):
    def prepare(self):
        self.init()
        self.add_issuer("carrier", "--tn", f"{FIRST}..{FIRST + SPACING * (MILLION + 1)}")
        self.places = iter(random.Random(1).sample(range(1, MILLION), 200_000))
        self.names = itertools.count()

    def order(self):
        """A new request's file, and numbers that lie between two delegations of the full store."""
        name = f"r{next(self.names)}"
        subject = x509.Name([x509.NameAttribute(NameOID.COUNTRY_NAME, "US"),
                             x509.NameAttribute(NameOID.ORGANIZATION_NAME, f"{random.getrandbits(64):016x}")])
        request = x509.CertificateSigningRequestBuilder(subject).sign(ec.generate_private_key(ec.SECP256R1()),
                                                                      hashes.SHA256())
        self.write(f"{name}.csr", request.public_bytes(serialization.Encoding.PEM))
        first = FIRST + SPACING * next(self.places) + 50
        return name, f"{first}..{first + 9}"

    def timed(self, *words):
        """Seconds on the clock and of CPU."""
        start = time.monotonic()
        with subprocess.Popen(list(map(str, words)), cwd=self.folder, stdout=subprocess.DEVNULL,
                              stderr=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - start
        self.assertEqual(status, 0, words)
        return seconds, usage.ru_utime + usage.ru_stime

    def delegate_one(self, name, numbers, folder="ca"):
        return self.timed(STIRCA, "delegate", "--dir", folder, "--issuer", "carrier", "--csr", f"{name}.csr",
                          "--tn", numbers, "--out", f"{name}-{folder}.pem")

    def write_table(self):
        self.write("orders.csv", "csr,tn,out\n" + "".join(
            f"{name}.csr,{numbers},out/{name}.pem\n" for name, numbers in (self.order() for _ in range(ROWS))))

    def delegate_table(self, folder):
        shutil.rmtree(self.folder / "out", ignore_errors=True)
        (self.folder / "out").mkdir()
        os.sync()
        times = self.timed(STIRCA, "delegate", "--dir", folder, "--issuer", "carrier", "--batch", "orders.csv")
        self.assertEqual(len(os.listdir(self.folder / "out")), ROWS)
        return times

    def copy_ca(self, folder):
        shutil.rmtree(self.folder / folder, ignore_errors=True)
        shutil.copytree(self.folder / "ca", self.folder / folder)
        return folder

    def one(self):
        pairs = []
        for _ in range(PROCESSES):
            name, numbers = self.order()
            pairs.append((self.delegate_one(name, numbers),
                          self.timed("openssl", "x509", "-req", "-in", f"{name}.csr", "-CA", "carrier.pem",
                                     "-CAkey", "ca/keys/carrier.key", "-days", 30, "-out", f"{name}-openssl.pem")))
        compare("One process", "delegate", "openssl x509 -req", pairs, "1.00 or less")

    def batch(self):
        self.write_table()
        pairs = [(self.timed(BARE, ROWS), self.delegate_table(self.copy_ca("empty"))) for _ in range(ROUNDS)]
        compare(f"{ROWS:,} certificates", "bare GnuTLS", "delegate --batch", pairs, "0.10 or more")

    def million(self):
        self.delegate_one(self.order()[0], FIRST)
        with closing(sqlite3.connect(self.folder / self.copy_ca("full") / "stirca.db")) as store:
            store.executescript(f"PRAGMA synchronous = OFF; PRAGMA cache_size = -1000000; BEGIN; {FILL} COMMIT;")
        os.sync()
        orders = [self.order() for _ in range(PROCESSES)]
        pairs = [(self.delegate_one(*order, "full"), self.delegate_one(*order)) for order in orders]
        compare("One process", "among a million", "empty", pairs, "1.20 or less")
        pairs = []
        for _ in range(ROUNDS):
            self.write_table()
            pairs.append((self.delegate_table("full"), self.delegate_table(self.copy_ca("empty"))))
        compare(f"A batch of {ROWS:,}", "among a million", "empty", pairs, "1.20 or less")


def compare(work, first, second, pairs, target):
    medians = [[1000 * statistics.median(pair[side][kind] for pair in pairs) for kind in (0, 1)] for side in (0, 1)]
    sides = [f"{name} {clock:,.1f} ms ({cpu:,.1f} of CPU)" for name, (clock, cpu) in zip((first, second), medians)]
    print(f"{work}: {', '.join(sides)}; ratio {medians[0][0] / medians[1][0]:.3f} (target: {target})", flush=True)


def main():
    for part in sys.argv[1:] or ["one", "batch", "million"]:
        bench = Bench()
        try:
            bench.setUp()
            bench.prepare()
            getattr(bench, part)()
        finally:
            bench.doCleanups()


if __name__ == "__main__":
    main()
