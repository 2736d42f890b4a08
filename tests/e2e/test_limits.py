"""Input at each limit passes, and one step more is refused by name. tests/long/limits.py has the large limits."""
import json
import math
import re
import resource
import unittest
from pathlib import Path

from cryptography import x509

from tests.support.ca import CaTest
from tests.support.calls import BANK, PROVIDER, ROOT, SHAKEN, CallTest, digest, identity, invite
from tests.support.capped import GIB, IS_SANITIZED, KIB, MIB, CappedTest
from tests.support.pki import NOW, ORIG, TN_AUTH_LIST, canonical, tn_list
from tests.support.program import PROJECT
from tests.support.servers import JSON, VERIFICATION, ApiTest, verification_request
from tests.support.web import CHAIN, WebServer, endless, unmeasured


class Calls(CappedTest, CallTest):
    def test_an_identity_value(self):
        value = identity() + ";pad="
        self.assert_valid(value.ljust(128 * KIB, "x"))
        self.assert_invalid("identity-malformed", "limit of 128 KiB", value.ljust(128 * KIB + 1, "x"))

    def test_a_token(self):
        def token(size):
            """No base64 is one more than a multiple of four long, so the header's length varies too."""
            least = (size - len(BANK.token(iat=NOW, header={"pad": ""}, pad=""))) * 3 // 4 - 3
            tokens = (BANK.token(iat=NOW, header={"pad": "x" * (step // 6)}, pad="x" * (least + step % 6))
                      for step in range(18))
            return next(made for made in tokens if len(made) == size)

        chain = ["--chain", self.write("bank.pem", BANK.chain())]
        self.assert_valid(token(128 * KIB), *chain)
        self.assert_invalid("identity-malformed", "limit of 128 KiB", token(128 * KIB + 1), *chain)

    def test_a_sip_message(self):
        def message(size):
            return invite(identity(), headers=["Subject: ".ljust(size - len(invite(identity())) - len("\r\n"), "x")])

        self.assert_valid(message(MIB))
        self.assert_invalid("identity-malformed", "limit of 1 MiB", message(MIB + 1))
        self.assert_fails("identity-malformed", "limit", *self.verifier(), "/dev/zero")

    def test_json_nesting(self):
        def nested(depth):
            return identity(deep=json.loads("[" * (depth - 1) + "]" * (depth - 1)))

        self.assert_valid(nested(32))
        self.assert_invalid("identity-malformed", "limit of 32", nested(33))

    def test_certificates_in_a_path(self):
        issuer = ROOT
        for depth in range(8):
            issuer = issuer.issue(f"CA {depth}", ca=True)
        self.assert_valid(identity(self.publish(issuer.issue("Bank", tn=[ORIG]))))
        call = identity(self.publish(issuer.issue("One more", ca=True).issue("Bank", tn=[ORIG])))
        self.assert_invalid("chain-untrusted", "limit of 10", call)
        self.write("many.pem", BANK.pem * 11)
        self.assert_invalid("chain-untrusted", "limit of 10", identity(), "--chain", "many.pem")

    def test_identity_headers(self):
        self.assert_valid(invite(*[identity()] * 16))
        self.assert_invalid("identity-malformed", "limit of 16", invite(*[identity()] * 17))

    def test_diversions(self):
        chain = ["--chain", self.write("provider.pem", PROVIDER.chain())]
        values = [PROVIDER.token("1", "0", x5u="a:b", iat=NOW)]
        for number in range(16):
            values.append(PROVIDER.token("1", str(number + 1), x5u="a:b", ppt="div-o", iat=NOW, div={"tn": str(number)},
                                         opt=values[-1]))
        self.assertEqual(len(self.assert_valid(values[16], *chain)["passports"]), 17)
        result = self.assert_invalid("identity-malformed", "16 diversions", invite(values[9], values[8]), *chain)
        self.assertEqual(result["passports"], [])


class Fetches(CappedTest, CallTest):
    def setUp(self):
        super().setUp()
        self.web = self.enterContext(WebServer(self.folder))

    def verifier(self, at=NOW):
        return ["verify", "--trust", "root.pem", "--at", at, *self.resources, *self.web.flags, "--fetch-timeout", "60s",
                "--fetch-rcd"]

    def both_ways(self, body, content_type):
        """URLs of the body with and without Content-Length."""
        return self.web.serve("/stated", body, content_type), self.web.route("/bare", unmeasured(body, content_type))

    def test_a_chain(self):
        for url in self.both_ways(BANK.chain().ljust(MIB), CHAIN):
            self.assert_valid(identity(x5u=url))
        for url in *self.both_ways(BANK.chain().ljust(MIB + 1), CHAIN), self.web.route("/endless", endless):
            self.assert_invalid("fetch-failed", "limit of 1 MiB", identity(x5u=url))

    def test_the_headers_of_a_response(self):
        def call(lines):
            return identity(x5u=self.web.serve("/", BANK.chain(), CHAIN, {f"X-{n}": "x" * 1000 for n in range(lines)}))

        self.assert_valid(call(64))
        self.assert_invalid("fetch-failed", "limit of 64 KiB", call(65))

    def test_a_logo_and_a_jcard(self):
        card = canonical(["vcard", [["version", {}, "text", "4.0"], ["fn", {}, "text", "Bank"]]])
        for key, content, content_type in ("icn", b"PNG", "image/png"), ("jcl", card, "application/json"):
            for size, status, warning in (10 * MIB, "verified", None), (10 * MIB + 1, "unverified", "limit of 10 MiB"):
                body = content.ljust(size)
                for url in self.both_ways(body, content_type):
                    call = identity(ppt="rcd", rcd={"nam": "Bank", key: url}, rcdi={f"/{key}": digest(body)})
                    self.assertEqual(self.assert_valid(call, warning=warning)["rcd_elements"][f"/{key}"], status)


class Requests(CappedTest, ApiTest):
    def test_a_body(self):
        bank = self.add_credential("bank", ORIG)
        server = self.start()
        resource.prlimit(server.process.pid, resource.RLIMIT_CPU, (self.cpu_seconds,) * 2)
        if not IS_SANITIZED:
            status = Path(f"/proc/{server.process.pid}/status").read_text()
            idle = int(re.search(r"VmData:\s+(\d+)", status)[1]) * KIB
            resource.prlimit(server.process.pid, resource.RLIMIT_DATA, (idle + self.memory,) * 2)
        body = json.dumps(verification_request(bank.identity(x5u=bank.x5u, **SHAKEN))).encode()
        response = server.ask("POST", VERIFICATION, body.ljust(MIB), JSON)
        self.assertEqual(response.json["verificationResponse"]["verstat"], "TN-Validation-Passed")
        response = server.ask("POST", VERIFICATION, body.ljust(MIB + 1), JSON)
        self.assertEqual(response.status, 413)
        self.assertIn(b"limit of 1 MiB", response.body)
        response = server.ask("POST", VERIFICATION, b"[" + b"{}," * (MIB // 3 - 2) + b"{}]", JSON)
        self.assertEqual(response.status, 400)
        self.assertIn(b"limit of 4096", response.body)


class Numbers(CappedTest, CaTest):
    def test_a_list_inside_a_certificate(self):
        self.init()
        numbers = [str(12025550000 + 2 * step) for step in range(4368)]
        fits, exceeds = tn_list(["12345678", *numbers]), tn_list(["123456789", *numbers])
        self.assertEqual((len(fits), len(exceeds)), (64 * KIB, 64 * KIB + 1))
        self.issue("bank", "--tn-file", self.write("fits.der", fits))
        extensions = self.certificate("bank.pem").extensions
        self.assertEqual(extensions.get_extension_for_oid(x509.ObjectIdentifier(TN_AUTH_LIST)).value.value, fits)
        words = self.issue_words("bank", "--tn-file", self.write("exceeds.der", exceeds))
        self.assertIn("--by-reference", self.assert_fails("request-invalid", "64 KiB", *words)["message"])

    def test_a_line_of_a_file(self):
        def decode(size):
            return "tnlist", "decode", self.write("numbers", f"{ORIG},a\n" + f"{ORIG},".ljust(size, "a") + "\n")

        self.assertEqual(self.stirca(*decode(64 * KIB)).out, f"{ORIG}\n")
        for size in 64 * KIB + 1, MIB:
            self.assert_fails("input-invalid", "line 2: it is longer than the limit of 64 KiB", *decode(size), status=2)

    def test_a_file_past_the_limit_is_not_read(self):
        with open(self.folder / "sparse", "wb") as file:
            file.truncate(2 * GIB + 1)
        self.assert_fails("input-invalid", "limit of 2 GiB", "tnlist", "decode", "sparse", status=2)


class Page(unittest.TestCase):
    """The last column of each row of docs/limits.md names the constants whose values the column before it states."""

    UNITS = {"KIB": KIB, "MIB": MIB, "GIB": GIB, "SECONDS_PER_MINUTE": 60, "SECONDS_PER_DAY": 86400}
    WORDS = {"KiB": KIB, "MiB": MIB, "GiB": GIB, "minutes": 60, "day": 86400, "days": 86400}

    def constants(self, pattern):
        """Those defined in the files, by a macro or in an enum, as a product."""
        found = {}
        for path in PROJECT.glob(pattern):
            for name, value in re.findall(r"^(?:#define| +) ?([A-Z_]+)(?: =)? +\(?([\w *]+?)\)?,? *(?:/\*.*)?$",
                                          path.read_text(), re.MULTILINE):
                factors = [int(word) if word.isdigit() else self.UNITS.get(word) for word in value.split(" * ")]
                if None not in factors:
                    found[name] = math.prod(factors)
        return found

    def test_it_agrees_with_the_source_and_leaves_out_nothing_of_the_headers(self):
        listed = set()
        for section in (PROJECT / "docs/limits.md").read_text().split("\n## ")[1:]:
            for stated, names in re.findall(r"^\|[^|]+\|([^|]+)\| (`.*) \|$", section, re.MULTILINE):
                path = re.search(r"`(\S+\.[ch])`", names) or re.search(r"`(\S+\.h)`", section)
                names = re.findall(r"`([A-Z_]+)`", names)
                values = [int(number.replace(",", "")) * self.WORDS.get(word, 1)
                          for number, word in re.findall(r"(\d[\d,]*) ?(\w*)", stated)]
                self.assertEqual(values, [self.constants(path[1]).get(name) for name in names], names)
                listed.update(names)
        self.assertEqual(set(self.constants("*/*/limits.h")) - listed, {"MIB", "GIB", "ACME_SWEEP_INTERVAL"})
