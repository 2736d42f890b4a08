"""An ACME client that can misbehave, and a served CA whose issuer "carrier" trusts a token authority."""
import base64
import hashlib
import hmac
import http.client
import json
import shutil
import socket
import ssl
import tempfile
import time
import unittest
from urllib.parse import urlsplit

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa

from tests.support import pki
from tests.support.ca import CaTest
from tests.support.pki import base64url, canonical

NUMBERS = ["12025550100..12025550149"]
ERROR = "urn:ietf:params:acme:error:"
DER = serialization.Encoding.DER


def jwk(key):
    def encode(number, size=None):
        return base64url(number.to_bytes(size or (number.bit_length() + 7) // 8, "big"))

    numbers = key.public_key().public_numbers()
    if isinstance(key, rsa.RSAPrivateKey):
        return {"kty": "RSA", "n": encode(numbers.n), "e": encode(numbers.e)}
    return {"kty": "EC", "crv": "P-256", "x": encode(numbers.x, 32), "y": encode(numbers.y, 32)}


def fingerprint(content):
    return "SHA256 " + hashlib.sha256(content).digest().hex(":").upper()


def message(key, header, payload):
    """A flattened JWS. A key that is bytes makes a MAC, and a payload of None is empty."""
    algorithm = "HS256" if isinstance(key, bytes) else "RS256" if isinstance(key, rsa.RSAPrivateKey) else "ES256"
    parts = [canonical(without_none({"alg": algorithm, **header})), b"" if payload is None else canonical(payload)]
    signed = ".".join(map(base64url, parts)).encode()
    if algorithm == "HS256":
        signature = base64url(hmac.digest(key, signed, "sha256"))
    elif algorithm == "RS256":
        signature = base64url(key.sign(signed, padding.PKCS1v15(), hashes.SHA256()))
    else:
        signature = pki.jws(key, *parts).split(".")[2]
    return {"protected": base64url(parts[0]), "payload": base64url(parts[1]), "signature": signature}


def without_none(members):
    return {name: value for name, value in members.items() if value is not None}


def x5c(*certificates):
    return [base64.b64encode(certificate.der).decode() for certificate in certificates]


def csr(key=None, tn=NUMBERS, ca=None, subject=None, extensions=()):
    builder = x509.CertificateSigningRequestBuilder().subject_name(subject or x509.Name([]))
    wanted = [*extensions, *([pki.extension(pki.TN_AUTH_LIST, pki.tn_list(tn))] if tn else []),
              *([] if ca is None else [x509.BasicConstraints(ca, None)])]
    for extension in wanted:
        builder = builder.add_extension(extension, False)
    return base64url(builder.sign(key or pki.make_key(), hashes.SHA256()).public_bytes(DER))


class Client:
    """Each answer has its `body`, and its `json` if it is that."""

    def __init__(self, test, key=None):
        self.test = test
        self.key = key or pki.make_key()
        self.kid = self.nonce = self.connection = None

    def send(self, method, url, body=None, content_type="application/jose+json"):
        parts = urlsplit(url)
        if self.connection is None:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
            context.load_verify_locations(self.test.folder / "ca/tls.pem")
            self.connection = http.client.HTTPSConnection(parts.hostname, parts.port, context=context)
            self.test.addCleanup(self.connection.close)
        self.connection.request(method, parts.path, body, {"Content-Type": content_type} if body else {})
        answer = self.connection.getresponse()
        answer.body = answer.read()
        answer.json = json.loads(answer.body) if answer.body and "json" in answer.headers["Content-Type"] else None
        self.nonce = answer.headers["Replay-Nonce"]
        return answer

    def sign(self, url, payload=None, **header):
        if self.nonce is None:
            self.send("HEAD", self.test.resource("new-nonce"))
        signer = {"kid": self.kid} if self.kid else {"jwk": jwk(self.key)}
        return json.dumps(message(self.key, {"url": url, "nonce": self.nonce, **signer, **header}, payload))

    def post(self, target, payload=None, **header):
        return self.send("POST", target, self.sign(target, payload, **header) if "url" not in header
                         else self.sign(header.pop("url"), payload, **header))

    def register(self, **payload):
        answer = self.post(self.test.resource("new-account"), payload)
        self.kid = answer.headers["Location"]
        return answer

    def binding(self, invitation, key=None, **header):
        secret = base64.urlsafe_b64decode(invitation["eab_key"] + "=")
        return message(secret, {"kid": invitation["eab_kid"], "url": self.test.resource("new-account"), **header},
                       jwk(key or self.key))

    def place(self, tn=NUMBERS, value=None, **payload):
        identifier = {"type": "TNAuthList", "value": value or base64url(pki.tn_list(tn))}
        return self.post(self.test.resource("new-order"), {"identifiers": [identifier], **payload})

    def order(self, tn=NUMBERS, **options):
        """The new order, with its "url" and "challenge"."""
        answer = self.place(tn, **options)
        self.test.assertEqual(answer.status, 201, answer.body)
        (challenge,) = self.post(answer.json["authorizations"][0]).json["challenges"]
        return {**answer.json, "url": answer.headers["Location"], "challenge": challenge}

    def token(self, tn=NUMBERS, signer=None, key=None, header=None, atc=None, **claims):
        """A member that is None is left out."""
        signer = signer or self.test.signer
        atc = {"tktype": "TNAuthList", "tkvalue": base64url(pki.tn_list(tn)),
               "fingerprint": fingerprint(canonical(jwk(self.key))), **(atc or {})}
        claims = {"exp": int(time.time()) + 600, "jti": "id1", "atc": without_none(atc), **claims}
        header = {"typ": "JWT", "x5c": x5c(*signer.path()), **(header or {})}
        return ".".join(message(key or signer.key, header, without_none(claims)).values())

    def ready(self, tn=NUMBERS, token=None, **options):
        order = self.order(tn, **options)
        answer = self.post(order["challenge"]["url"], {"tkauth": token or self.token(tn)})
        self.test.assertEqual(answer.json["status"], "valid", answer.body)
        return order

    def finalize(self, tn=NUMBERS, ca=None, **options):
        order = self.ready(tn, self.token(tn, atc={"ca": ca}))
        return self.post(order["finalize"], {"csr": csr(tn=tn, ca=ca, **options)})

    def download(self, finalized):
        self.test.assertEqual(finalized.status, 200, finalized.body)
        return x509.load_pem_x509_certificate(self.post(finalized.json["certificate"]).body)

    def obtain(self, tn=NUMBERS, **options):
        return self.download(self.finalize(tn, **options))

    def revoke(self, certificate, **payload):
        return self.post(self.test.resource("revoke-cert"),
                         {"certificate": base64url(certificate.public_bytes(DER)), **payload})


class AcmeTest(CaTest):
    issuer = "carrier"
    original = None

    def create(self):
        """Makes the CA once for a module. Its tests each get a copy, and take turns at its port."""
        if AcmeTest.original is not None:
            folder, self.url = AcmeTest.original
            self.copy_ca(f"{folder}/ca", "ca")
            shutil.copy(f"{folder}/carrier.pem", self.folder)
            return
        self.init_with_carrier()
        folder = unittest.enterModuleContext(tempfile.TemporaryDirectory())
        self.copy_ca("ca", f"{folder}/ca")
        shutil.copy(self.folder / "carrier.pem", folder)
        holder = unittest.enterModuleContext(socket.socket())
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", urlsplit(self.url).port))
        AcmeTest.original = folder, self.url
        unittest.addModuleCleanup(setattr, AcmeTest, "original", None)

    def open(self, *serve_flags):
        """Serves the CA, opens the directory, and gives `self.client` an account."""
        self.create()
        self.anchor = pki.Certificate("Token root", ca=True)
        self.signer = self.anchor.issue("Token signer")
        self.server = self.serve(*(serve_flags or ["--offline"]))
        self.acme("trust", self.write("anchors.pem", self.anchor.pem))
        self.client = self.account()

    def acme_words(self, *words):
        return ["acme", *words, "--dir", "ca", "--issuer", self.issuer]

    def acme(self, *words):
        return self.json(*self.acme_words(*words))

    def resource(self, name):
        return f"{self.url}/acme/{self.issuer}/{name}"

    def account(self, key=None):
        client = Client(self, key)
        self.assertEqual(client.register().status, 201)
        return client

    def bind(self, client, org="Example Bank"):
        return self.acme("bind", client.kid, "--org", org, "--country", "US")

    def logged(self, action):
        return [entry for entry in self.audit_entries() if entry["action"] == action]

    def assert_problem(self, answer, status, kind, text=""):
        self.assertEqual((answer.status, answer.headers["Content-Type"]), (status, "application/problem+json"),
                         answer.body)
        self.assertEqual(answer.json["type"], ERROR + kind)
        self.assertIn(text, answer.json["detail"])
