"""Signing a CRL of 100,000 entries with reasons, beside `openssl ca -gencrl` with the same key and entries."""
import random
import sqlite3
import subprocess
import tempfile
import time
from contextlib import closing
from pathlib import Path

from cryptography import x509

from tests.support.program import STIRCA

ENTRIES = 100_000
ROUNDS = 5
OPENSSL_CONFIGURATION = """[ca]
default_ca = main
[main]
database = index.txt
crlnumber = number.txt
certificate = main.pem
private_key = ca/keys/main.key
default_md = sha256
default_crl_days = 7
unique_subject = no
"""


def run(folder, *words):
    start = time.perf_counter()
    subprocess.run(words, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


def fill(folder):
    """Each revoked record holds a copy of a real certificate, so that the store has a true size."""
    generator = random.Random(1)
    serials = [f"{1 << 126 | generator.getrandbits(126):x}" for _ in range(ENTRIES)]
    now = int(time.time())
    with closing(sqlite3.connect(folder / "ca/stirca.db")) as store, store:
        issuer, der, end = store.execute("SELECT i.id, der, not_after FROM issuers i JOIN certificates c"
                                         " ON c.id = certificate_id WHERE name = 'main'").fetchone()
        store.executemany("INSERT INTO certificates (serial, kind, imported, issuer_id, issued_at, der, not_after,"
                          " revoked_at, revocation_reason) VALUES (?, 'signer', 0, ?, ?, ?, ?, ?, 1)",
                          ((serial, issuer, now, der, end, now) for serial in serials))
    expiry, revoked = (time.strftime("%y%m%d%H%M%SZ", time.gmtime(moment)) for moment in (end, now))
    (folder / "index.txt").write_text("".join(
        f"R\t{expiry}\t{revoked},keyCompromise\t{serial.upper()}\tunknown\t/CN=Signer\n" for serial in serials))
    (folder / "number.txt").write_text("01\n")
    (folder / "openssl.conf").write_text(OPENSSL_CONFIGURATION)
    (folder / "main.der").write_bytes(der)
    run(folder, "openssl", "x509", "-inform", "DER", "-in", "main.der", "-out", "main.pem")


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run(folder, STIRCA, "init", "--dir", "ca", "--org", "Example CA", "--country", "US", "--no-password",
            "--url", "https://127.0.0.1:8443")
        fill(folder)
        rounds = [(run(folder, STIRCA, "crl", "--dir", "ca", "--out", "ours.crl"),
                   run(folder, "openssl", "ca", "-gencrl", "-config", "openssl.conf", "-out", "theirs.crl"))
                  for _ in range(ROUNDS)]
        assert len(x509.load_der_x509_crl((folder / "ours.crl").read_bytes())) == ENTRIES
        assert len(x509.load_pem_x509_crl((folder / "theirs.crl").read_bytes())) == ENTRIES
    ours, theirs = map(min, zip(*rounds))
    print(f"CRL of {ENTRIES} entries: {ours:.2f} s, beside {theirs:.2f} s for openssl ca -gencrl: {ours / theirs:.2f} "
          "(target: 1.00)")


main()
