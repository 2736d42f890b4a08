"""Keeps a CA made by $STIRCA in ca-VERSION/, with what that version says of it. `make released-fixture` runs this."""
import hashlib
import json
import shutil
import time
import unittest
from pathlib import Path
from urllib.parse import urlsplit

from tests.released.story import BANK_NUMBER, CA, Story

KEPT = ["ca.backup", "audit.jsonl", "password.txt", "bank.key", "bank.pem", "carrier.pem", "inn.pem", "shop.csr",
        "brand.json", "logo.svg", "call.txt", "account.key", "tokens.key", "tokens.pem"]


class AddFixture(Story):
    def served(self):
        rows = self.json_lines("list", *CA)
        urls = {row[field] for row in rows for field in ("x5u", "tnlist_url") if row.get(field)}
        urls |= {f"{self.url}/crls/{name}.crl" for name in ("root", "main", "main.2", "provider", "carrier", "locked")}
        server = self.serve()
        digests = {urlsplit(url).path: hashlib.sha256(self.fetch(url).body).hexdigest()
                   for url in sorted(urls)}
        self.stop(server)
        return digests

    def runTest(self):
        fixture = Path(__file__).parent / f"ca-{self.stirca('--version').out.split()[1]}"
        self.assertFalse(fixture.exists(), "a release's fixture is never made again")
        self.tell()
        served = self.served()
        at = ("--at", str(int(time.time())))
        questions = [("list", *CA, *at), ("issuer", "list", *CA, *at), ("tnlist", "history", "bank.pem", *CA),
                     ("who", BANK_NUMBER, *CA, *at), ("inventory", "export", *CA), ("acme", "list", *CA),
                     ("audit", "verify", *CA), ("audit", "verify", "--trust", "ca/root.pem", "audit.jsonl")]
        expected = {"time": int(at[1]), "url": self.url, "account": urlsplit(self.account["account"]).path,
                    "answers": [{"words": words, "lines": self.json_lines(*words)} for words in questions],
                    "served": served}
        shutil.copytree(self.folder / "ca", fixture / "ca")
        for name in KEPT:
            shutil.copy(self.folder / name, fixture)
        (fixture / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")


if __name__ == "__main__":
    unittest.main(defaultTest="AddFixture")
