"""Compares our zlint codes with those published for production SHAKEN certificates, offline.

The corpus is a folder with PEM bundles and findings.tsv (sha256, code): STIRCA_CORPUS, or ../shared/shaken.
"""
import csv
import json
import os
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

from tests.support.program import PROJECT, STIRCA

CORPUS = Path(os.environ.get("STIRCA_CORPUS", PROJECT.parent / "shared" / "shaken"))


def main():
    if not CORPUS.is_dir():
        return print(f"Skipped: there is no corpus at {CORPUS}")
    published = defaultdict(set)
    with open(CORPUS / "findings.tsv", newline="") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            published[row["sha256"]].add(row["code"])
    done = subprocess.run([STIRCA, "lint", "--offline", "--profile", "shaken", "--json", *sorted(CORPUS.glob("*.pem"))],
                          stdout=subprocess.PIPE)
    ours = {line["sha256"]: {finding["zlint"] for finding in line["findings"] if "zlint" in finding}
            for line in map(json.loads, done.stdout.splitlines())}
    differing = [digest for digest in {*ours, *published} if ours.get(digest) != published.get(digest, set())]
    for digest in differing:
        print(f"{digest}: ours {ours.get(digest)}, published {published.get(digest)}")
    print(f"{len(ours) - len(differing)} of {len(ours)} certificates have exactly the published codes (target: all)")
    sys.exit(bool(differing) or not ours)


main()
