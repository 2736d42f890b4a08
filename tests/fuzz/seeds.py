"""Makes a folder with a small CA, and in it seeds/TARGET/NAME from what the program wrote. Each seed is accepted."""
import base64
import json
import re
import shutil
import subprocess
import time
import zipfile

import openpyxl
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.x509 import ocsp

from tests.support import acme, calls, pki
from tests.support.program import ENVIRONMENT, STIRCA

URL = "https://ca.example.com"
LOGO = "https://brand.example.com/logo.svg"
CARD = "https://brand.example.com/card.json"
JCARD = ["vcard", [["version", {}, "text", "4.0"], ["fn", {}, "text", "Example Bank"], ["logo", {}, "uri", LOGO]]]
BRAND = {"nam": "Example Bank", "apn": "12025550101", "icn": LOGO, "jcd": JCARD}
LINKED_BRAND = {"nam": "Bank \u00e9\U0001f600", "icn": "data:image/png;base64,iVBORw0KGgo=", "jcl": CARD}
PARTIES = ["--orig", pki.ORIG, "--dest", pki.DEST]
CA = ["--dir", "ca"]
CARRIER = [*CA, "--issuer", "carrier"]

TABLES = {
    "plain": "\n# numbers\n+1 (202) 555-0100\n1202555XXXX\n12025550100..12025550149\nspc:123A\n*67#\n",
    "ranges": "1\nReport of May\n\nCustomer;Start;End\n\"Bank; Ltd\";202-555-0100;202-555-0149\n",
    "counts": "49||First|Size\nFirst\tSize\tNote\n030 1234500\t100\tx\n+49 89 1234500\t1,000\t\n",
    "blocks": "|OCN=8306\nNPA,NXX,X,OCN,Status\r\n202,555,1,8306,AS\r\n202,556,A,8306,AS\r\n202,557,2,1234,AS\r\n",
    "country": "\nCountry code,Phone\n33,33612345678\n44,=\"442079460000\"\n",
    "batch": "batch\ncsr,out,tn,first,last,by_reference,must_include,Note\n"
             "a.csr,a.pem,\"12025550100; 12025550101\",12025550200,12025550249,yes,rcd crn,x\n",
}


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def unfolded(content, mark=b"%"):
    """What fold() in harness.c turns into base64url, or for "#" into base64."""
    content = as_bytes(content)
    if mark == b"#" and re.search(rb"<[%#]|[%#]>", content + mark):  # a last "<" would open with the mark
        return base64.b64encode(content)
    return b"<" + mark + content + mark + b">"


def unfold_tokens(text):
    def unfold(match):
        header, claims, _ = calls.decode(match[0].decode())
        return b".".join([unfolded(header), unfolded(unfold_tokens(claims)), match[1]])
    return re.sub(rb"eyJ[\w-]+\.eyJ[\w-]+\.([\w-]+)", unfold, as_bytes(text))


class Seeds:
    def __init__(self, folder):
        self.folder = folder
        self.now = 0
        self.resources = {}

    def read(self, name):
        return (self.folder / name).read_bytes()

    def write(self, name, content):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_bytes(as_bytes(content))
        return name

    def add(self, target, name, *parts):
        self.write(f"seeds/{target}/{name}", b"\n====\n".join(map(as_bytes, parts)))

    def stirca(self, *words):
        done = subprocess.run([STIRCA, *map(str, words)], cwd=self.folder, env=ENVIRONMENT, capture_output=True)
        assert done.returncode == 0, (words, done.stdout, done.stderr)
        return done.stdout

    def offline(self):
        return ["--offline", *(f"--resource={url}={path}" for url, path in self.resources.items())]

    def certificate(self, name):
        return x509.load_pem_x509_certificate(self.read(f"{name}.pem"))

    def issue(self, name, *words):
        self.stirca("request", "--key", f"{name}.key", "--org", "Example Bank", "--country", "US", "--out", "bank.csr",
                    "--no-password")
        self.stirca(*words, "--csr", "bank.csr", "--allow-overlap", "--out", f"{name}.pem", *self.offline())
        self.resources[f"https://certs.example.com/{name}.pem"] = f"{name}.pem"
        self.add("der", f"{name}.der", self.certificate(name).public_bytes(acme.DER))
        self.add("der", f"{name}.pem", re.sub(rb"(?<=-\n)[^-]+(?=\n-)", lambda body: unfolded(
            base64.b64decode(body[0]), b"#"), self.read(f"{name}.pem")))

    def make_ca(self):
        self.stirca("init", *CA, "--org", "Example CA", "--country", "US", "--url", URL, "--no-password")
        self.write("ca/stirca.conf", self.read("ca/stirca.conf").replace(b"ocsp = no", b"ocsp = yes"))
        shutil.copytree(self.folder / "ca", self.folder / "early")
        shutil.copy(self.folder / "ca/root.pem", self.folder)
        self.stirca("issuer", "add", "carrier", *CA, "--org", "Example Telecom", "--tn", "1202555XXXX", "--no-password")
        self.resources = {LOGO: self.write("logo.svg", "<svg/>"), CARD: self.write("card.json", json.dumps(JCARD))}
        numbers = ["delegate", *CARRIER, "--tn", "12025550100..12025550149"]
        self.issue("plain", *numbers, "--tn", "12025550199")
        self.issue("branded", *numbers, "--rcd", self.write("brand.json", json.dumps(BRAND)), "--crn", "Fraud alert")
        self.issue("limited", *numbers, "--must-exclude", "crn", "--permit", "attest=A", "--dns", "example.com")
        self.issue("listed", *numbers, "--by-reference")
        self.stirca("inventory", "load", *CA, "--spc", "123A", "--tn", "1312555XXXX", "--tn", "1202555XXXX")
        self.issue("provider", "issue", *CA, "--spc", "123A")
        self.stirca("tnlist", "add", "listed.pem", *CA, "--tn", "12025550777")
        self.stirca("revoke", "limited.pem", *CA, "--reason", "superseded")
        self.stirca("ocsp", "renew", *CA)
        self.stirca("tnlist", "encode", "--tn", "12025550100..12025550149", "--out", "list.der")
        access = self.certificate("listed").extensions.get_extension_for_class(x509.AuthorityInformationAccess)
        self.resources.update({item.access_location.value: "list.der" for item in access.value
                               if item.access_method.dotted_string == pki.ACCESS_TN_LIST})
        self.write("resources", "".join(f"{url} {path}\n" for url, path in self.resources.items()))
        self.now = int(time.time()) + 1
        self.write("time", str(self.now))

    def add_objects(self):
        self.add("der", "root", self.read("root.pem"))
        self.add("der", "request", x509.load_pem_x509_csr(self.read("bank.csr")).public_bytes(acme.DER))
        for issuer in "carrier", "main":
            self.stirca("crl", *CA, "--issuer", issuer, "--out", "crl.der")
            self.add("crl", issuer, self.read("crl.der"))
        carrier = x509.load_pem_x509_certificate(self.read("plain.pem").split(b"-----END CERTIFICATE-----")[1]
                                                 + b"-----END CERTIFICATE-----")
        for name, digest in ("plain", hashes.SHA1()), ("limited", hashes.SHA256()):
            request = ocsp.OCSPRequestBuilder().add_certificate(self.certificate(name), carrier, digest)
            request = request.add_extension(x509.OCSPNonce(b"n" * 16), False)
            self.add("ocsp", name, request.build().public_bytes(acme.DER))
        mixed = self.stirca("tnlist", "encode", "--spc", "123A", "--tn", "*67#", "--tn", "12025550120..12025550199",
                            "--tn", "999", "--tn", "0000..9999", "--out", "-")
        self.add("tn_list", "mixed", mixed)
        self.add("tn_list", "pair", mixed, self.read("list.der"))
        self.add("tn_list", "streamed", pki.tn_list(["spc:" + "A" * 27, "12025550100..12025550149", "12345"]))
        self.add("configuration", "written", self.read("ca/stirca.conf"))
        self.add("configuration", "others", f"[ca]\nurl = {URL}\nprofile = shaken\n[issuer a]\nocsp = yes # on\n",
                 "max-age=60, no-cache\nMon, 01 Jun 2026 12:00:00 GMT\n2026-06-01T12:00:00+02:00\n30d\n"
                 f"{LOGO}", "stirca cache 1\n\"tag\"\n\ntext/plain\nbody")
        self.add("configuration", "words", f"[ca]\nurl = {URL}\n",
                 "C=US, O=Example\\, Inc., CN=x\ndata:text/plain;base64,AA==\nhttps://[::1]:8443/?a\n60\ndata:,%41")

    def sign(self, name, *words):
        return self.stirca("sign", "--key", f"{name}.key", "--chain", f"{name}.pem", "--at", self.now, "--x5u",
                           f"https://certs.example.com/{name}.pem", *self.offline(), *words).decode()

    def add_calls(self):
        linked = self.write("linked.json", json.dumps(LINKED_BRAND))
        tokens = {"base": self.sign("plain", *PARTIES, "--claim", "mky:=[{\"alg\":\"sha-256\",\"dig\":\"4A4B\"}]"),
                  "embedded": self.sign("plain", *PARTIES, "--x5c", "--dest", "sip:bob@example.com"),
                  "listed": self.sign("listed", *PARTIES, "--rph", "ets.0"),
                  "shaken": self.sign("provider", *PARTIES, "--attest", "A"),
                  "linked": self.sign("plain", *PARTIES, "--rcd", linked),
                  "branded": self.sign("branded", *PARTIES, "--rcd", "brand.json", "--crn", "Fraud alert")}
        diverted = ["--original", self.write("original", tokens["base"]), "--div", pki.DEST, "--dest", "14155550100"]
        tokens["nested"] = self.sign("provider", *diverted, "--ppt", "div-o")
        for name, token in tokens.items():
            self.add("token", name, unfold_tokens(token))
        for name in "linked", "branded":
            self.add("json", f"{name}-claims", calls.decode(tokens[name])[1], self.read("card.json"))
        self.add("json", "brand", self.read("brand.json"), "/jcd/1/2/3")
        self.add("json", "linked", self.read(linked), self.read("card.json"))
        self.add("json", "values", '[-0.5e+10, 9223372036854775807, null, true, {"a~/b": "\\u0000\\n"}]', "/5/a~0~1b")
        for name, oid in ("branded", pki.CLAIM_CONSTRAINTS), ("limited", pki.ENHANCED_CLAIM_CONSTRAINTS):
            (value,) = [extension.value.value for extension in self.certificate(name).extensions
                        if extension.oid.dotted_string in (oid, pki.ENHANCED_CLAIM_CONSTRAINTS)]
            self.add("constraints", name, value, calls.decode(tokens["branded"])[1])
        self.add_requests(tokens, self.sign("provider", *diverted))

    def add_requests(self, tokens, diversion):
        headers = ["P-Asserted-Identity: \"Example \\\"Bank\" <tel:+1-202-555-0100>,\r\n <sip:alice@example.com>",
                   "Call-Info: <data:>;purpose=jcard;call-reason=\"Fraud alert\"", "Resource-Priority: ets.0",
                   "Content-Type: application/sdp"]
        unsigned = calls.invite(name="Example Bank", date=self.now, headers=headers, body=calls.sdp(calls.FINGERPRINT))
        self.add("sip", "unsigned", unsigned)
        for name, flags in ("full", []), ("compact", ["--compact", "--ppt", "rcd"]):
            self.add("sip", name, unfold_tokens(self.sign("plain", "--sip", self.write("invite", unsigned), *flags)))
        self.add("sip", "diverted", unfold_tokens(calls.invite(
            tokens["shaken"].strip(), diversion.strip(), target="14155550100", date=self.now)))
        self.add("sip", "captured", unfold_tokens("U 192.0.2.1:5060 -> 192.0.2.2:5060\n" + calls.invite(
            tokens["branded"].strip(), date=self.now).replace("\r\n", ".\n")))
        by_part = pki.jws(pki.make_key(), {"alg": "ES256", "typ": "passport", "x5u": "cid:chain%40a"},
                          {"dest": {"tn": [pki.DEST]}, "iat": self.now, "orig": {"tn": pki.ORIG}})
        self.add("sip", "multipart", unfold_tokens(calls.invite(
            f"{by_part};info=<cid:chain%40a>", date=self.now, headers=["Content-Type: multipart/mixed;boundary=b"],
            body=f"--b\r\nContent-ID: <chain@a>\r\n\r\n{self.read('plain.pem').decode()}\r\n--b--\r\n")))

    def add_tables(self):
        for name, content in TABLES.items():
            self.add("inventory", name, content)
        self.add("inventory", "wide", b"\n" + "Phone\r\n+12025550100\r\n".encode("utf-16"))
        self.add("inventory", "der", b"\n" + self.read("list.der"))
        self.add("inventory", "map", b"map\n" + self.stirca("inventory", "export", *CA))
        book = openpyxl.Workbook()
        for row in ["First", "Count", "Holder"], [12025550100, 50.0, "Bank"], ["+1 202 555 0200", 1, True]:
            book.active.append(row)
        book.save(self.folder / "book.xlsx")
        with zipfile.ZipFile(self.folder / "book.xlsx") as archive:
            first, *others = [name.encode() + b"\n" + archive.read(name) for name in archive.namelist()
                              if re.search("workbook|sheet1|sharedStrings|rels", name)]
        self.add("inventory", "workbook", b"\n" + first, *others)

    def add_export(self):
        lines = self.stirca("audit", "export", *CA).splitlines()
        lines = [re.sub(rb'(?<="previous":")(?!0{64})\w+', b"$previous", line) for line in lines]
        self.add("audit", "export", *(re.sub(rb'(?<="certificate":")[^"]+', lambda text: unfolded(
            base64.b64decode(text[0]), b"#"), line) for line in lines))

    def add_conversations(self):
        self.stirca("acme", "authority", "--key", "tokens.key", "--org", "Example Telecom", "--country", "US", "--out",
                    "tokens.pem", "--no-password")
        self.stirca("acme", "trust", "tokens.pem", *CARRIER)
        invitation = json.loads(self.stirca("acme", "invite", *CARRIER, "--org", "Bank", "--country", "US", "--json"))
        key, numbers, base = acme.jwk(pki.make_key()), ["12025558000..12025558049"], f"{URL}/acme/carrier"
        token = self.stirca("acme", "token", "--key", "tokens.key", "--chain", "tokens.pem", "--tn", *numbers,
                            "--fingerprint", acme.fingerprint(pki.canonical(key))).strip()

        def message(resource, payload, **header):
            header = pki.canonical({"alg": "ES256", "url": f"{base}/{resource}", **header})
            return b'{"protected":"%s","payload":"%s","signature":"%s"}' % (
                unfolded(header), unfolded(payload), token.split(b".")[2])

        def post(resource, payload=b"", **signer):
            return f"carrier/{resource}\n".encode() + message(
                resource, payload, nonce="$nonce", **(signer or {"kid": f"{base}/account/$account"}))

        binding = acme.message(base64.urlsafe_b64decode(invitation["eab_key"] + "="),
                               {"kid": invitation["eab_kid"], "url": f"{base}/new-account"}, key)
        start = ["carrier/directory", post("new-account", pki.canonical({"externalAccountBinding": binding}), jwk=key)]
        request = base64.urlsafe_b64decode(acme.csr(tn=numbers) + "==")
        self.add("acme", "order", *start,
                 post("new-order", b'{"identifiers":[{"type":"TNAuthList","value":"%s"}]}'
                      % unfolded(pki.tn_list(numbers))),
                 post("challenge/$order", b'{"tkauth":"%s"}' % unfold_tokens(token)),
                 post("finalize/$order", b'{"csr":"%s"}' % unfolded(request, b"#")), post("order/$order"))
        self.add("acme", "account", "carrier/new-nonce",
                 post("new-account", '{"contact":["mailto:a@example.com"],"termsOfServiceAgreed":true}', jwk=key),
                 post("orders/$account"), post("account/$account", '{"status":"deactivated"}'))
        change = pki.canonical({"account": f"{base}/account/$account", "oldKey": key})
        self.add("acme", "key-change", *start,
                 post("key-change", message("key-change", change, jwk=acme.jwk(pki.make_key()))))
        own = self.certificate("plain")
        self.add("acme", "revoke", "carrier/new-nonce", post("revoke-cert", pki.canonical(
            {"certificate": pki.base64url(own.public_bytes(acme.DER)), "reason": 4}),
            jwk=acme.jwk(pki.serialization.load_pem_private_key(self.read("plain.key"), None))))


def make(folder):
    folder.mkdir(exist_ok=True)
    seeds = Seeds(folder)
    seeds.make_ca()
    seeds.add_objects()
    seeds.add_calls()
    seeds.add_tables()
    seeds.add_export()
    seeds.add_conversations()
