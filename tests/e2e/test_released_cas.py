"""A CA made by any released version opens whole, and goes on working."""
import hashlib
import json
import shutil

from cryptography import x509

from tests.released.story import BANK_NUMBER, CA, LOGO, PASSWORD, Story
from tests.support import postgres
from tests.support.program import PROJECT

FIXTURES = sorted((PROJECT / "tests/released").glob("ca-*"))


def part_like(new, old):
    """`new` without the fields that have been added since `old`."""
    if isinstance(new, dict) and isinstance(old, dict):
        return {name: part_like(new[name], old[name]) for name in old if name in new}
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old):
        return [part_like(*pair) for pair in zip(new, old)]
    return new


class ReleasedCas(Story):
    def each_fixture(self, check):
        self.assertTrue(FIXTURES)
        scratch = self.folder
        for fixture in FIXTURES:
            with self.subTest(fixture.name):
                self.folder = shutil.copytree(fixture, scratch / fixture.name)
                for path in self.folder.rglob("*"):  # git keeps no modes
                    path.chmod(0o700 if path.is_dir() else 0o600)
                check(json.loads(self.read("expected.json")))

    def published(self, dir="ca"):
        """The digest of each file, by its URL's path."""
        root = self.folder / f"{dir}-www"
        self.json("publish", "--dir", dir, "--out", root)
        return {f"/{path.relative_to(root)}": hashlib.sha256(path.read_bytes()).hexdigest()
                for path in root.glob("[!.]*/*")}

    def crl_number(self):
        self.stirca("crl", *CA, "--issuer", "carrier", "--current", "--out", "carrier.crl")
        crl = x509.load_der_x509_crl(self.read("carrier.crl"))
        return crl.extensions.get_extension_for_class(x509.CRLNumber).value.crl_number

    def offline(self, expected):
        return ["--offline", *(word for path in self.published()
                               for word in ("--resource", f"{expected['url']}{path}=ca-www{path}"))]

    def strictly(self, expected):
        self.stirca("inventory", "export", *CA, "--out", "map.csv")
        return ["verify", "--trust", "ca/root.pem", "--strict", "--spc-map", "map.csv", *self.offline(expected)]

    def says_the_same(self, expected):
        for answer in expected["answers"]:
            self.assertEqual(part_like(self.json_lines(*answer["words"]), answer["lines"]), answer["lines"])
        self.assertEqual(self.published(), expected["served"])
        verdict = self.json(*self.strictly(expected), "--at", expected["time"], "--max-age", "1h", *LOGO, "call.txt")
        self.assertEqual(verdict["rcd_elements"], {"/icn": "verified", "/nam": "verified"})

    def moves(self, expected):
        self.json("store", "migrate", *CA, "--store", postgres.new_store())
        self.assertEqual(self.published(), expected["served"])
        self.assertEqual(self.json("publish", *CA, "--out", "ca-www")["unchanged"], len(expected["served"]))
        self.assertTrue(self.json("audit", "verify", *CA)["valid"])

    def restores(self, expected):
        self.json("restore", "ca.backup", "--dir", "restored", "--audit-export", "audit.jsonl", *PASSWORD)
        self.assertEqual(self.json_lines("list", "--dir", "restored"), self.json_lines("list", *CA))
        self.assertEqual(*({path: digest for path, digest in served.items() if not path.startswith("/crls/")}
                           for served in (self.published("restored"), expected["served"])))
        self.assertTrue(self.json("audit", "verify", "--dir", "restored")["valid"])

    def goes_on(self, expected):
        """Begins by renewing what has a short life, so that this holds on any day."""
        number = self.crl_number()
        self.json("audit", "renew", *CA, "--no-password")
        self.json("tls", "renew", *CA)
        self.json_lines("crl", *CA, *PASSWORD)
        self.assertGreater(self.crl_number(), number)

        self.assert_fails("number-held", BANK_NUMBER, *self.delegate_words("new", "--tn", BANK_NUMBER))
        self.assert_fails("key-compromised", "compromised", "delegate", *CA, "--issuer", "carrier", "--csr", "shop.csr",
                          "--tn", "12025550200")
        self.assert_fails("not-encompassed", "13035550100",
                          *self.delegate_words("new", "--tn", "13035550100", issuer="provider"))
        self.delegate("new", "--tn", "33162000001", *PASSWORD, issuer="locked")
        self.json("tnlist", "add", "bank.pem", *CA, "--tn", "12025550170")
        bank = self.json("renew", "bank.pem", *CA, "--lifetime", "30d", "--out", "bank.pem", *LOGO)
        self.sign("bank", bank, "12025550170", "--rcd", "brand.json", *self.offline(expected))
        self.assertTrue(self.json(*self.strictly(expected), "call.txt")["valid"])
        self.json("revoke", "bank.pem", *CA, "--reason", "superseded")
        self.assert_fails("certificate-revoked", "superseded", *self.strictly(expected), "call.txt")

        self.url = f"https://127.0.0.1:{self.reserve_port()}"
        self.set("url", self.url)
        server = self.serve()
        self.assertEqual(self.json("acme", "account", *self.acme_flags())["account"], self.url + expected["account"])
        self.assertTrue(self.order("12025550401")["obtained"])
        self.write("question.der", self.run_tool("openssl", "ocsp", "-issuer", "carrier.pem", "-cert", "inn.pem",
                                                 "-no_nonce", "-reqout", "-").stdout)
        self.write("answer.der", self.fetch(self.url + "/ocsp", "POST", self.read("question.der")).body)
        self.assertIn("Cert Status: revoked",
                      self.run_tool("openssl", "ocsp", "-respin", "answer.der", "-text", "-noverify").out)
        self.stop(server)

        self.json("audit", "export", *CA, "--out", "later.jsonl")
        self.assertTrue(self.json("audit", "verify", "--trust", "ca/root.pem", "--earlier", "audit.jsonl",
                                  "later.jsonl")["valid"])
        self.assertTrue(self.json("audit", "verify", *CA)["valid"])

    def test_it_says_and_publishes_what_it_did(self):
        self.each_fixture(self.says_the_same)

    def test_it_moves_to_postgresql(self):
        self.each_fixture(self.moves)

    def test_its_backup_and_export_restore_it(self):
        self.each_fixture(self.restores)

    def test_it_goes_on_issuing_porting_revoking_and_serving(self):
        self.each_fixture(self.goes_on)
