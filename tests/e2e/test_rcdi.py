"""The rcdi command, against digests that Python computes."""
import base64
import hashlib
import json

from tests.support.pki import canonical
from tests.support.program import ProgramTest
from tests.support.web import WebServer

LOGO = b"\x89PNG\r\n\x1a\n\0logo"
URL = "https://brand.example/logo.png"


def digest(content, algorithm="sha256"):
    return f"{algorithm}-{base64.b64encode(hashlib.new(algorithm, content).digest()).decode().rstrip('=')}"


class RcdiTest(ProgramTest):
    def brand(self, **rcd):
        return self.write("brand.json", json.dumps(rcd, indent=2))

    def test_it_prints_canonical_json_with_the_chosen_digest(self):
        brand = self.brand(nam="Société", icn=URL, apn="12025550100")
        for algorithm in ["sha256", "sha384", "sha512"]:
            done = self.stirca("rcdi", brand, "--digest", algorithm, "--offline", "--resource",
                               f"{URL}={self.write('logo.png', LOGO)}")
            expected = {"/nam": digest('"Société"'.encode(), algorithm), "/icn": digest(LOGO, algorithm),
                        "/apn": digest(b'"12025550100"', algorithm)}
            self.assertEqual(done.stdout, canonical(expected) + b"\n")

    def test_it_downloads_a_jcard_and_what_that_links_to(self):
        web = self.enterContext(WebServer(self.folder))
        logo = web.serve("/logo.png", LOGO, "image/png")
        card = json.dumps(["vcard", [["version", {}, "text", "4.0"], ["fn", {}, "text", "Bank"],
                                     ["logo", {}, "uri", logo], ["tel", {}, "uri", "tel:+12025550100"]]]).encode()
        brand = self.brand(nam="Bank", icn=logo, jcl=web.serve("/card.json", card, "application/json"))
        self.assertEqual(self.json("rcdi", brand, *web.flags),
                         {"/nam": digest(b'"Bank"'), "/icn": digest(LOGO), "/jcl": digest(card),
                          "/jcl/1/2/3": digest(LOGO)})
        self.assertEqual(web.count("/logo.png"), 1)
        self.assert_fails("fetch-failed", "404", "rcdi", self.brand(nam="Bank", icn=web.base + "/none"), *web.flags)

    def test_a_brand_file_may_be_in_any_unicode_encoding(self):
        for encoding in ["utf-8-sig", "utf-16"]:
            brand = self.write("brand.json", '{\r\n"nam": "Société"\r\n}\r\n'.encode(encoding))
            self.assertEqual(self.json("rcdi", brand), {"/nam": digest('"Société"'.encode())})

    def test_refusals_name_the_file_and_the_cause(self):
        self.assert_fails("rcd-invalid", 'brand.json: "name" is not a key', "rcdi", self.brand(name="Bank"))
        self.assert_fails("fetch-refused", "--resource", "rcdi", self.brand(nam="Bank", icn=URL), "--offline")
        self.assert_fails("input-invalid", "line 2, column 1", "rcdi", self.write("b", '{"nam": "A",\n}'), status=2)
        self.assert_fails("usage", "sha256", "rcdi", self.brand(nam="Bank"), "--digest", "md5", status=2)
