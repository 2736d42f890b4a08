"""A CA with some history, and an auditor's view of its log."""
import base64
import hashlib
import json

from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support.ca import CaTest

LOGO_URL = "https://bank.example/logo.png"
LOGO = b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 400


def digest(content):
    return hashlib.sha256(content).hexdigest()


def compact(entry):
    return json.dumps(entry, separators=(",", ":"), ensure_ascii=False).encode()


def rechain(entries):
    """The lines of the entries, with every sequence and digest made to fit."""
    lines = []
    for sequence, entry in enumerate(entries, 1):
        lines.append(compact({**entry, "sequence": sequence, "previous": digest(lines[-1]) if lines else "0" * 64}))
    return lines


def seal(lines, certificate, key, time):
    """Adds a closing checkpoint, as docs/auditing.md describes one."""
    entry = {"sequence": len(lines) + 1, "previous": digest(lines[-1]), "time": time, "actor": "test",
             "action": "checkpoint",
             "certificate": base64.b64encode(certificate.public_bytes(serialization.Encoding.DER)).decode()}
    for member in "signature", "export_signature":
        entry[member] = base64.b64encode(key.sign(compact(entry), ec.ECDSA(hashes.SHA256()))).decode()
    return [*lines, compact(entry)]


class AuditTest(CaTest):
    def delegate_brand(self, name, *flags, url=LOGO_URL):
        self.write("logo.png", LOGO)
        self.write("brand.json", json.dumps({"nam": "Société Bank", "icn": url}))
        return self.delegate(name, "--rcd", "brand.json", "--offline", "--resource", f"{url}=logo.png", *flags)

    def revoke(self, name, *flags, reason="superseded"):
        self.stirca("revoke", name, "--dir", "ca", "--reason", reason, *flags)

    def export(self, name="log.jsonl", dir="ca"):
        self.stirca("audit", "export", "--dir", dir, "--out", name)
        return self.read(name).splitlines()

    def key(self, name):
        return serialization.load_pem_private_key(self.read(name), None)

    def assert_intact(self, *words):
        result = self.json("audit", "verify", *words)
        self.assertTrue(result["valid"])
        return result

    def assert_broken(self, text, *words):
        self.assert_fails("log-broken", text, "audit", "verify", *words)
