"""Certificates, CRLs and tokens made by python3-cryptography, so that the verifier is tested on another's output.

    root = Certificate("Root", ca=True)
    carrier = root.issue("Carrier", ca=True, tn=["12025550000..12025559999"])
    bank = carrier.issue("Bank", tn=["12025550100"])
    bank.chain(), bank.identity(orig="12025550100"), carrier.crl([bank])
"""
import base64
import json
import time
from datetime import datetime

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa, utils
from cryptography.x509.oid import NameOID

HOUR = 3600
DAY = 24 * HOUR
NOW = int(time.time())
X5U = "https://certs.example.com/signer.pem"
ORIG = "12025550100"
DEST = "13125550199"

TN_AUTH_LIST = "1.3.6.1.5.5.7.1.26"
CLAIM_CONSTRAINTS = "1.3.6.1.5.5.7.1.27"
ENHANCED_CLAIM_CONSTRAINTS = "1.3.6.1.5.5.7.1.33"
ACCESS_TN_LIST = "1.3.6.1.5.5.7.48.14"
KEY_USAGES = ["digital_signature", "content_commitment", "key_encipherment", "data_encipherment", "key_agreement",
              "key_cert_sign", "crl_sign", "encipher_only", "decipher_only"]


def der(tag, *parts):
    content = b"".join(part.encode() if isinstance(part, str) else part for part in parts)
    size = len(content).to_bytes((len(content).bit_length() + 7) // 8 or 1, "big")
    return bytes([tag]) + (size if len(content) < 128 else bytes([0x80 | len(size)]) + size) + content


def tn_entry(entry):
    if entry.startswith("spc:"):
        return der(0xa0, der(0x16, entry[4:]))
    if ".." not in entry:
        return der(0xa2, der(0x16, entry))
    first, last = entry.split("..")
    count = int(last) - int(first) + 1
    return der(0xa1, der(0x30, der(0x16, first), der(0x02, count.to_bytes(count.bit_length() // 8 + 1, "big"))))


def tn_list(entries):
    """The DER of entries such as "spc:123A", "12025550100..12025550149" and "12025550199"."""
    return der(0x30, *map(tn_entry, entries))


def extension(oid, value):
    return x509.UnrecognizedExtension(x509.ObjectIdentifier(oid), value)


def constraints(include=(), permit=None, exclude=(), enhanced=False):
    """A claim constraints extension. `permit` maps a claim to its values."""
    permitted = [der(0x30, der(0x16, claim), der(0x30, *(der(0x0c, value) for value in values)))
                 for claim, values in (permit or {}).items()]
    parts = [[der(0x16, claim) for claim in include], permitted, [der(0x16, claim) for claim in exclude]]
    value = der(0x30, *(der(0xa0 | number, der(0x30, *part)) for number, part in enumerate(parts) if part))
    return extension(ENHANCED_CLAIM_CONSTRAINTS if enhanced or exclude else CLAIM_CONSTRAINTS, value)


def make_key(kind="p256"):
    if kind.startswith("rsa"):
        return rsa.generate_private_key(65537, int(kind[3:] or 2048))
    return ec.generate_private_key({"p256": ec.SECP256R1, "p384": ec.SECP384R1, "p521": ec.SECP521R1}[kind]())


def make_name(common_name, org="Example", printable=False):
    options = {"_type": x509.name._ASN1Type.PrintableString} if printable else {}
    return x509.Name([x509.NameAttribute(NameOID.COUNTRY_NAME, "US"),
                      x509.NameAttribute(NameOID.ORGANIZATION_NAME, org, **options),
                      x509.NameAttribute(NameOID.COMMON_NAME, common_name, **options)])


def base64url(data):
    return base64.urlsafe_b64encode(data).rstrip(b"=").decode()


def canonical(value):
    return json.dumps(value, separators=(",", ":"), sort_keys=True, ensure_ascii=False).encode()


def jws(key, header, claims):
    """An ES256 token. The header and the claims are JSON values, or bytes to be signed as they are."""
    signed = ".".join(base64url(part if isinstance(part, bytes) else canonical(part)) for part in (header, claims))
    r, s = utils.decode_dss_signature(key.sign(signed.encode(), ec.ECDSA(hashes.SHA256())))
    return f"{signed}.{base64url(r.to_bytes(32, 'big') + s.to_bytes(32, 'big'))}"


def uris(*urls):
    return [x509.UniformResourceIdentifier(url) for url in urls]


def crl_scope(url=None, indirect=False, only_cas=False, only_end_entities=False, reasons=None):
    """An issuingDistributionPoint extension."""
    return x509.IssuingDistributionPoint(uris(url) if url else None, None, only_end_entities, only_cas, reasons,
                                         indirect, False)


class Certificate:
    """A certificate and its key; self-signed without an issuer. Times are Unix seconds.

    `key` is a kind for make_key, or a key. `usage` lists KEY_USAGES. `extensions` and `critical` add any others.
    """

    def __init__(self, name, issuer=None, *, ca=False, path_length=None, key="p256", org="Example", tn=(), tn_urls=(),
                 dns=(), uri_names=(), crl_url=None, crl_issuer=None, usage=None, purposes=(), key_ids=True,
                 serial=None, not_before=NOW - DAY, not_after=NOW + 30 * DAY, digest=hashes.SHA256, extensions=(),
                 critical=()):
        self.key = make_key(key) if isinstance(key, str) else key
        self.name = make_name(name, org)
        self.issuer = issuer or self
        self.serial = serial or x509.random_serial_number()
        if usage is None:
            usage = ["key_cert_sign", "crl_sign"] if ca else ["digital_signature"]

        plain = list(extensions)
        if key_ids:
            plain += [x509.SubjectKeyIdentifier.from_public_key(self.key.public_key()),
                      x509.AuthorityKeyIdentifier.from_issuer_public_key(self.issuer.key.public_key())]
        if tn:
            plain.append(extension(TN_AUTH_LIST, tn if isinstance(tn, bytes) else tn_list(tn)))
        if tn_urls:
            plain.append(x509.AuthorityInformationAccess(
                [x509.AccessDescription(x509.ObjectIdentifier(ACCESS_TN_LIST), url) for url in uris(*tn_urls)]))
        if dns or uri_names:
            plain.append(x509.SubjectAlternativeName([*map(x509.DNSName, dns), *uris(*uri_names)]))
        if crl_url:
            plain.append(x509.CRLDistributionPoints([x509.DistributionPoint(
                uris(crl_url), None, None, [x509.DirectoryName(crl_issuer)] if crl_issuer else None)]))
        if purposes:
            plain.append(x509.ExtendedKeyUsage([x509.ObjectIdentifier(oid) for oid in purposes]))

        builder = x509.CertificateBuilder(self.issuer.name, self.name, self.key.public_key(), self.serial,
                                          datetime.utcfromtimestamp(not_before), datetime.utcfromtimestamp(not_after))
        key_usage = x509.KeyUsage(*(bit in usage for bit in KEY_USAGES))
        for value in [x509.BasicConstraints(ca, path_length), key_usage, *critical]:
            builder = builder.add_extension(value, True)
        for value in plain:
            builder = builder.add_extension(value, False)
        self.x509 = builder.sign(self.issuer.key, digest())
        self.pem = self.x509.public_bytes(serialization.Encoding.PEM)
        self.der = self.x509.public_bytes(serialization.Encoding.DER)

    def issue(self, name, **options):
        return Certificate(name, self, **options)

    def path(self):
        """From this certificate up to, and without, the root."""
        return [self] + (self.issuer.path() if self.issuer.issuer is not self.issuer else [])

    def chain(self):
        return b"".join(certificate.pem for certificate in self.path())

    def key_pem(self):
        return self.key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8,
                                      serialization.NoEncryption())

    def crl(self, revoked=(), *, reason=None, scope=None, this_update=NOW - HOUR, next_update=NOW + DAY, critical=(),
            pem=False):
        """A CRL under this name and key. An entry gets certificateIssuer where its issuer differs from the last."""
        entries = []
        issuer = self.name
        for certificate in revoked:
            entry = x509.RevokedCertificateBuilder(certificate.serial, datetime.utcfromtimestamp(this_update))
            if reason:
                entry = entry.add_extension(x509.CRLReason(x509.ReasonFlags(reason)), False)
            if certificate.issuer.name != issuer:
                issuer = certificate.issuer.name
                entry = entry.add_extension(x509.CertificateIssuer([x509.DirectoryName(issuer)]), True)
            entries.append(entry.build())
        builder = x509.CertificateRevocationListBuilder(self.name, datetime.utcfromtimestamp(this_update),
                                                        datetime.utcfromtimestamp(next_update), [], entries)
        builder = builder.add_extension(x509.CRLNumber(1), False)
        for value in [*([scope] if scope else []), *critical]:
            builder = builder.add_extension(value, True)
        encoding = serialization.Encoding.PEM if pem else serialization.Encoding.DER
        return builder.sign(self.key, hashes.SHA256()).public_bytes(encoding)

    def token(self, orig=ORIG, dest=DEST, *, x5u=X5U, ppt=None, iat=None, header=None, **claims):
        """A PASSporT. `orig` and `dest` are numbers, or URIs if they have a colon."""
        def kind(identity):
            return "uri" if ":" in identity else "tn"

        header = {"alg": "ES256", "typ": "passport", "x5u": x5u, **({"ppt": ppt} if ppt else {}), **(header or {})}
        return jws(self.key, header, {"orig": {kind(orig): orig}, "dest": {kind(dest): [dest]},
                                      "iat": int(time.time()) if iat is None else iat, **claims})

    def identity(self, *numbers, x5u=X5U, ppt=None, **options):
        """The same as the value of an Identity header."""
        token = self.token(*numbers, x5u=x5u, ppt=ppt, **options)
        return f"{token};info=<{x5u}>;alg=ES256" + (f";ppt={ppt}" if ppt else "")
