"""Compares our path verdict with `openssl verify` for each production SHAKEN certificate, offline.

The corpus is a folder with roots.pem, intermediates.pem and leaves.pem: STIRCA_CORPUS, or ../shared/shaken.
"""
import calendar
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from tests.support.program import PROJECT, STIRCA

CORPUS = Path(os.environ.get("STIRCA_CORPUS", PROJECT.parent / "shared" / "shaken"))


def run(*words):
    return subprocess.run([str(word) for word in words], capture_output=True, text=True)


def middle_of_validity(path):
    printed = run("openssl", "x509", "-in", path, "-noout", "-dates", "-dateopt", "iso_8601").stdout
    dates = re.findall(r"=(.*)Z", printed)
    return sum(calendar.timegm(time.strptime(date, "%Y-%m-%d %H:%M:%S")) for date in dates) // 2


def names_an_absent_issuer_serial(path):
    printed = run("openssl", "x509", "-in", path, "-noout", "-ext", "authorityKeyIdentifier").stdout
    issuers = run("openssl", "storeutl", "-noout", "-text", "-certs", CORPUS / "intermediates.pem").stdout
    serial = re.search(r"serial:(\S+)", printed)
    return serial and not re.search(r"Serial Number:\s+" + serial[1].lower(), issuers)


def compare(path):
    roots, intermediates, at = CORPUS / "roots.pem", CORPUS / "intermediates.pem", middle_of_validity(path)
    theirs = run("openssl", "verify", "-no-CApath", "-no-CAstore", "-CAfile", roots, "-untrusted", intermediates,
                 "-attime", at, path)
    ours = json.loads(run(STIRCA, "verify", "--json", "--offline", "--trust", roots, "--intermediates", intermediates,
                          "--at", at, "--chain", path).stdout)
    if ours["valid"] == (theirs.returncode == 0):
        return "both accept" if ours["valid"] else f"both refuse ({ours['reason']})"
    if not ours["valid"] and "TNAuthList extension is malformed" in ours["message"]:
        return "only we refuse: the TN list is malformed, and OpenSSL does not read it"
    if ours["valid"] and "local issuer" in theirs.stderr and names_an_absent_issuer_serial(path):
        return "only we accept: its issuer was reissued under the same name and key, and OpenSSL wants the old serial"
    return f"UNEXPLAINED: {ours['message']} / {theirs.stderr}"


def main():
    if not CORPUS.is_dir():
        return print(f"Skipped: there is no corpus at {CORPUS}")
    outcomes = Counter()
    with tempfile.NamedTemporaryFile("w", suffix=".pem") as file:
        for kind in "roots", "intermediates", "leaves":
            for pem in re.findall(r"-----BEGIN.*?END CERTIFICATE-----", (CORPUS / f"{kind}.pem").read_text(), re.S):
                Path(file.name).write_text(pem + "\n")
                outcomes[f"{kind}: {compare(file.name)}"] += 1
    for outcome, count in sorted(outcomes.items()):
        print(f"{count:5} {outcome}")
    sys.exit(any("UNEXPLAINED" in outcome for outcome in outcomes))


main()
