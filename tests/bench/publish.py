"""Publishing a CA of 50,000 certificates, then again with no change, and with one. An argument gives another size."""
import os
import sys
import tempfile
import time
from pathlib import Path
from subprocess import DEVNULL, Popen

from tests.support.program import STIRCA

FILL = Path(os.environ["STIRCA_BUILD"]) / "tests/bench/report_fill"
COUNT = int(sys.argv[1]) if len(sys.argv) > 1 else 50_000


def timed(folder, *words):
    start = time.monotonic()
    _, status, usage = os.wait4(Popen(words, cwd=folder, stdout=DEVNULL).pid, 0)
    assert status == 0, words
    return (f"{time.monotonic() - start:.2f} s, {usage.ru_utime + usage.ru_stime:.2f} s of CPU, "
            f"{usage.ru_maxrss * 1024 / 1e6:.0f} MB")


with tempfile.TemporaryDirectory() as scratch:
    common = ["--dir", "ca", "--org", "Example", "--no-password"]
    publish = [STIRCA, "publish", "--dir", "ca", "--out", "www"]
    timed(scratch, STIRCA, "init", *common, "--country", "US", "--url", "https://127.0.0.1:8443")
    timed(scratch, STIRCA, "issuer", "add", "carrier", *common, "--tn", "12020000000..12039999999")
    timed(scratch, FILL, "ca", str(COUNT))
    print(f"publish {COUNT:,} certificates: {timed(scratch, *publish)}")
    print(f"again, with no change: {timed(scratch, *publish)}")
    timed(scratch, STIRCA, "crl", "--dir", "ca", "--issuer", "carrier")
    print(f"again, with a new CRL: {timed(scratch, *publish)}")
