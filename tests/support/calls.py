"""A small PKI, SIP requests, and assertions on verdicts, for the tests of `sign` and `verify`. All of it is offline."""
import base64
import hashlib
import json
from email.utils import formatdate

from tests.support.pki import DEST, NOW, ORIG, Certificate, canonical
from tests.support.program import ProgramTest

ORIGID = "123e4567-e89b-42d3-a456-426614174000"
SHAKEN = {"ppt": "shaken", "attest": "A", "origid": ORIGID}
FINGERPRINT = ":".join(["4A"] * 32)
SDP = "v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\nt=0 0\r\nm=audio 5004 UDP/TLS/RTP/SAVP 0\r\n"

ROOT = Certificate("Root", ca=True)
CARRIER = ROOT.issue("Carrier", ca=True, tn=["12025550000..12025559999"])
BANK = CARRIER.issue("Bank", tn=["12025550100..12025550149"])
PROVIDER = ROOT.issue("SHAKEN 123A", tn=["spc:123A"])


def url_of(certificate):
    return f"https://certs.example.com/{certificate.serial:x}.pem"


def identity(certificate=BANK, *parties, iat=NOW, **options):
    return certificate.identity(*parties, **{"x5u": url_of(certificate), "iat": iat, **options})


def token_of(value):
    return value.split(";")[0].strip()


def decode(value):
    """The bytes of a token's header, payload and signature."""
    return [base64.urlsafe_b64decode(part + "==") for part in token_of(value).split(".")]


def claims_of(value):
    return json.loads(decode(value)[1])


def digest(content, algorithm="sha256"):
    """Of bytes, or of a JSON value in canonical form."""
    content = content if isinstance(content, bytes) else canonical(content)
    return f"{algorithm}-{base64.b64encode(hashlib.new(algorithm, content).digest()).decode().rstrip('=')}"


def address(party):
    return f"<{party}>" if ":" in party else f"<sip:+{party}@example.com;user=phone>"


def invite(*identities, caller=ORIG, name=None, to=DEST, target=None, date=NOW, headers=(), body=""):
    lines = [f"INVITE {address(target or to)[1:-1]} SIP/2.0", "Via: SIP/2.0/TLS a.example.com;branch=z9hG4bK1",
             f"From: {name + ' ' if name else ''}{address(caller)};tag=1", f"To: {address(to)}", "Call-ID: 1@a",
             "CSeq: 1 INVITE", *([f"Date: {formatdate(date, usegmt=True)}"] if date else []),
             *(f"Identity: {value}" for value in identities), *headers, f"Content-Length: {len(body)}"]
    return "\r\n".join(lines) + "\r\n\r\n" + body


def sdp(*fingerprints):
    return SDP + "".join(f"a=fingerprint:sha-256 {fingerprint}\r\n" for fingerprint in fingerprints)


class CallTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.resources = []
        self.write("root.pem", ROOT.pem)
        self.publish(BANK)
        self.publish(PROVIDER)

    def provide(self, url, content):
        self.resources += ["--resource", f"{url}={self.write(f'resource-{len(self.resources)}', content)}"]

    def publish(self, certificate):
        self.provide(url_of(certificate), certificate.chain())
        return certificate

    def verifier(self, at=NOW):
        return ["verify", "--offline", "--trust", "root.pem", "--at", at, *self.resources]

    def assert_valid(self, call, *flags, warning=None, at=NOW):
        """It must have no warning, or one with that text."""
        result = self.json(*self.verifier(at), *flags, "-", stdin=call)
        self.assertEqual((result["valid"], result["reason"]), (True, None))
        if warning is None:
            self.assertEqual(result["warnings"], [])
        else:
            self.assertIn(warning, "\n".join(result["warnings"]))
        return result

    def assert_invalid(self, reason, text, call, *flags, at=NOW):
        result = self.assert_fails(reason, text, *self.verifier(at), *flags, "-", stdin=call)
        self.assertEqual((result["valid"], result["claims"], result["display"]), (False, None, {}))
        return result

    def signer(self, certificate=BANK):
        return ["sign", "--offline", "--at", NOW, "--key", self.write("signer.key", certificate.key_pem()), "--chain",
                self.write("signer.pem", certificate.chain()), "--x5u", url_of(certificate)]

    def sign(self, *flags, certificate=BANK, **options):
        return self.stirca(*self.signer(certificate), *flags, **options).out

    def assert_refused(self, reason, text, *flags, certificate=BANK, **options):
        return self.assert_fails(reason, text, *self.signer(certificate), *flags, **options)
