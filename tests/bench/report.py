"""Checking, exporting and reporting on a CA of 100,000 certificates and on one of a tenth, and opening the larger page.

An argument gives another size, as a multiple of 5,000.
"""
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.support.browser import chromium
from tests.support.program import STIRCA

FILL = Path(os.environ["STIRCA_BUILD"]) / "tests/bench/report_fill"
COUNT = int(sys.argv[1]) if len(sys.argv) > 1 else 100_000
COMMANDS = {
    "verify the store": "verify --dir ca",
    "export": "export --dir ca --out log.jsonl",
    "verify the export": "verify --trust ca/root.pem log.jsonl",
    "report": "report --dir ca --out report.html",
}


def run(folder, *words):
    """The CPU seconds and the peak memory in MB."""
    process = subprocess.Popen(words, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, words
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def measure(folder, count):
    common = ["--dir", "ca", "--org", "Example", "--no-password"]
    run(folder, STIRCA, "init", *common, "--country", "US", "--url", "https://127.0.0.1:8443")
    run(folder, STIRCA, "issuer", "add", "carrier", *common, "--tn", "12020000000..12039999999")
    run(folder, FILL, "ca", str(count))
    return {name: run(folder, STIRCA, "audit", *words.split()) for name, words in COMMANDS.items()}


def main():
    with tempfile.TemporaryDirectory() as small_folder, tempfile.TemporaryDirectory() as folder:
        small, large = measure(small_folder, COUNT // 10), measure(folder, COUNT)
        page = Path(folder) / "report.html"
        start = time.monotonic()
        chromium(page, f"--screenshot={folder}/page.png")
        print(f"the page of {COUNT:,} certificates: {page.stat().st_size / 1e3:.0f} kB, "
              f"shown {time.monotonic() - start:.1f} s after starting the browser")
    for name, (seconds, peak) in large.items():
        print(f"{name}: {seconds:.1f} s of CPU and {peak:.0f} MB at {COUNT:,}, "
              f"{seconds / small[name][0]:.1f} times the time at {COUNT // 10:,} (target: at most 12)")


main()
