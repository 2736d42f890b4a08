"""Certificates, requests and CRLs written field by field, so that a test can get any one of them wrong.

    Forged(CA, cn="SHAKEN CA", issuer=root, serial=b"\\x00", extensions={KEY_USAGE: None})

With no options, each follows the SHAKEN profile.
"""
import base64
import hashlib

from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support.pki import TN_AUTH_LIST, der, make_key, tn_list

ROOT, CA, SIGNER = "root", "ca", "signer"
COUNTRY, ORGANIZATION, COMMON_NAME, SERIAL_NUMBER = "2.5.4.6", "2.5.4.10", "2.5.4.3", "2.5.4.5"
SUBJECT_KEY, KEY_USAGE, BASIC_CONSTRAINTS, CRL_NUMBER = "2.5.29.14", "2.5.29.15", "2.5.29.19", "2.5.29.20"
CRL_POINTS, POLICIES, AUTHORITY_KEY, ACCESS = "2.5.29.31", "2.5.29.32", "2.5.29.35", "1.3.6.1.5.5.7.1.1"
POLICY_1_3, POLICY_1_4 = "2.16.840.1.114569.1.1.3", "2.16.840.1.114569.1.1.4"
ECDSA = {"sha1": ("1.2.840.10045.4.1", hashes.SHA1), "sha256": ("1.2.840.10045.4.3.2", hashes.SHA256),
         "sha384": ("1.2.840.10045.4.3.3", hashes.SHA384)}
TRUE = der(0x01, b"\xff")


def sequence(*parts):
    return der(0x30, *parts)


def oid(text):
    first, second, *rest = map(int, text.split("."))
    encoded = b""
    for arc in [40 * first + second, *rest]:
        groups = [arc >> shift & 0x7f for shift in range(0, max(arc.bit_length(), 1), 7)][::-1]
        encoded += bytes([group | 0x80 for group in groups[:-1]] + groups[-1:])
    return der(0x06, encoded)


def name(*attributes):
    return sequence(*(der(0x31, sequence(oid(kind), der(0x0c, value))) for kind, value in attributes
                      if value is not None))


def time(date):
    return der(0x17, date[2:].replace("-", "") + "000000Z")


def critical(value):
    return (value,)


def extension_list(pairs):
    """A value is bytes, critical(bytes), or None to leave the extension out."""
    def fields(value):
        return TRUE + der(0x04, *value) if isinstance(value, tuple) else der(0x04, value)

    return sequence(*(sequence(oid(kind), fields(value)) for kind, value in pairs if value is not None))


def policies(*identifiers):
    return sequence(*(sequence(oid(identifier)) for identifier in identifiers))


def crl_points(*urls, issuer=True):
    names = der(0xa0, der(0xa0, *(der(0x86, url) for url in urls)))
    return sequence(sequence(names, der(0xa2, der(0xa4, name((COMMON_NAME, "STI-PA CRL")))) if issuer else b""))


def public_key(key):
    return key.public_key().public_bytes(serialization.Encoding.DER, serialization.PublicFormat.SubjectPublicKeyInfo)


def key_identifier(key):
    point = key.public_key().public_bytes(serialization.Encoding.X962, serialization.PublicFormat.UncompressedPoint)
    return hashlib.sha1(point).digest()


def algorithm(digest):
    return sequence(oid(ECDSA[digest][0]))


def signed(content, key, digest="sha256"):
    return sequence(content, algorithm(digest), der(0x03, b"\0", key.sign(content, ec.ECDSA(ECDSA[digest][1]()))))


def pem(encoded, label="CERTIFICATE"):
    return f"-----BEGIN {label}-----\n{base64.encodebytes(encoded).decode()}-----END {label}-----\n".encode()


class Forged:
    """`extensions` replaces or adds by OID, and `repeated` appends. Self-signed without an issuer."""

    def __init__(self, kind=SIGNER, issuer=None, *, cn="", org="Example", country="US", more=(), version=3,
                 serial=b"\x40" * 16, start="2024-01-01", end="2030-01-01", curve="p256", spki=None, digest="sha256",
                 signer=None, issuer_name=None, extensions=None, repeated=()):
        if cn == "":
            cn = {ROOT: "SHAKEN Root", CA: "SHAKEN CA", SIGNER: "SHAKEN 123A"}[kind]
        self.key = make_key(curve)
        self.name = name((COUNTRY, country), (ORGANIZATION, org), (COMMON_NAME, cn), *more)
        issuer = issuer or self
        usual = {
            BASIC_CONSTRAINTS: critical(sequence(b"" if kind == SIGNER else TRUE)),
            KEY_USAGE: critical(der(0x03, b"\x07\x80" if kind == SIGNER else b"\x02\x04")),
            SUBJECT_KEY: der(0x04, key_identifier(self.key)),
            AUTHORITY_KEY: sequence(der(0x80, key_identifier(issuer.key))),
            POLICIES: None if kind == ROOT else policies(POLICY_1_4),
            CRL_POINTS: None if kind == ROOT else crl_points("https://pa.example/crl"),
            TN_AUTH_LIST: tn_list(["spc:123A"]) if kind == SIGNER else None,
        }
        listed = der(0xa3, extension_list([*{**usual, **(extensions or {})}.items(), *repeated]))
        content = sequence(der(0xa0, der(0x02, bytes([version - 1]))) if version > 1 else b"", der(0x02, serial),
                           algorithm(digest), issuer_name or issuer.name, sequence(time(start), time(end)), self.name,
                           spki or public_key(self.key), listed if version > 1 else b"")
        self.der = signed(content, signer or issuer.key, digest)
        self.pem = pem(self.der)


def request(*attributes, extensions=(), signer=None):
    key = make_key()
    wanted = sequence(oid("1.2.840.113549.1.9.14"), der(0x31, extension_list(extensions))) if extensions else b""
    return signed(sequence(der(0x02, b"\0"), name(*attributes), public_key(key), der(0xa0, wanted)), signer or key)


def crl_entry(serial, date="2024-01-01", extensions=()):
    return sequence(der(0x02, serial), time(date), extension_list(extensions) if extensions else b"")


def crl(issuer, *entries, version=2, end="2024-07-01", extensions=None):
    usual = {AUTHORITY_KEY: sequence(der(0x80, key_identifier(issuer.key))), CRL_NUMBER: der(0x02, b"\x01")}
    listed = der(0xa0, extension_list({**usual, **(extensions or {})}.items()))
    return signed(sequence(der(0x02, b"\x01") if version == 2 else b"", algorithm("sha256"), issuer.name,
                           time("2024-06-01"), time(end) if end else b"", sequence(*entries) if entries else b"",
                           listed if version == 2 else b""), issuer.key)
