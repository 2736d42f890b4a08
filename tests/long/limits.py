"""The limits that are too large or too slow for tests/e2e/test_limits.py, on both sides and under the same caps."""
import time
import unittest
from concurrent.futures import ThreadPoolExecutor

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support.ca import CaTest
from tests.support.calls import CARRIER, ROOT, CallTest, identity
from tests.support.capped import GIB, KIB, MIB, CappedTest
from tests.support.pki import DAY, HOUR, NOW, ORIG, der, tn_entry, tn_list
from tests.support.program import STIRCA
from tests.support.web import CHAIN, CRL, TN_LIST, WebServer, stall, unmeasured

ECDSA_WITH_SHA256 = der(0x30, der(0x06, bytes.fromhex("2a8648ce3d040302")))
EXAMPLE_OID = der(0x06, bytes.fromhex("8837"))
USUAL_SIGNATURE_SIZE = 71


def utc_time(seconds):
    return der(0x17, time.strftime("%y%m%d%H%M%SZ", time.gmtime(seconds)))


def crl_of_size(size, last_serial):
    """The carrier's. Entries fill it, and an unknown extension takes up the few bytes that are left."""
    def entry(serial):
        return der(0x30, der(0x02, serial.to_bytes(serial.bit_length() // 8 + 1, "big")), utc_time(NOW - HOUR))

    def content(padding):
        extensions = der(0xa0, der(0x30, der(0x30, EXAMPLE_OID, der(0x04, der(0x04, bytes(padding))))))
        return der(0x30, der(0x02, b"\1"), ECDSA_WITH_SHA256, CARRIER.name.public_bytes(), utc_time(NOW - HOUR),
                   utc_time(NOW + DAY), entries, extensions)

    def whole(signed, signature):
        return der(0x30, signed, ECDSA_WITH_SHA256, der(0x03, b"\0", signature))

    model = entry(1 << 120)
    start, end = model[:-19], model[-15:]
    numbers = range((size - 2000) // len(model))
    entries = der(0x30, b"".join(start + number.to_bytes(4, "big") + end for number in numbers), entry(last_serial))
    signed = content(500 + size - len(whole(content(500), bytes(USUAL_SIGNATURE_SIZE))))
    signature = b""
    while len(signature) != USUAL_SIGNATURE_SIZE:
        signature = CARRIER.key.sign(signed, ec.ECDSA(hashes.SHA256()))
    return whole(signed, signature)


def list_of_size(size):
    """Every other number from 12000000000 up, after one short number that makes the size come right."""
    count, rest = divmod(size - len(b"\x30\x84" + bytes(4)) - len(tn_entry("1")), len(tn_entry(ORIG)))
    block = b"".join(tn_entry(f"XXXXXXX{number:04}") for number in range(0, 10000, 2))
    entries = b"".join(block.replace(b"XXXXXXX", b"%d" % (1200000 + index)) for index in range(count // 5000 + 1))
    return der(0x30, tn_entry("1" * (1 + rest)), entries[:count * len(tn_entry(ORIG))])


def late(seconds, body, content_type):
    def respond(request):
        time.sleep(seconds)
        request.answer(body, {"Content-Type": content_type})

    return respond


class Fetches(CappedTest, CallTest):
    def setUp(self):
        super().setUp()
        self.web = self.enterContext(WebServer(self.folder))

    def verifier(self, at=NOW):
        return ["verify", "--trust", "root.pem", "--at", at, "--strict", *self.resources, *self.web.flags]

    def both_ways(self, body, size, content_type):
        """Serves it at /large with Content-Length, and then without."""
        self.assertEqual(len(body), size)
        yield self.web.serve("/large", body, content_type)
        yield self.web.route("/large", unmeasured(body, content_type))

    def test_a_crl(self):
        self.memory, self.cpu_seconds = 512 * MIB, 10
        bank = self.publish(CARRIER.issue("Bank", tn=[ORIG], crl_url=self.web.base + "/large"))
        for size, reason, text in ((64 * MIB, "certificate-revoked", "lists the serial"),
                                   (64 * MIB + 1, "revocation-unknown", "limit of 64 MiB")):
            for _ in self.both_ways(crl_of_size(size, bank.serial), size, CRL):
                self.assert_invalid(reason, text, identity(bank), "--list-timeout", "280s")

    def test_a_tn_list(self):
        self.memory, self.cpu_seconds = 768 * MIB, 20
        bank = self.publish(ROOT.issue("Bank", tn_urls=[self.web.base + "/large"]))
        for _ in self.both_ways(list_of_size(256 * MIB), 256 * MIB, TN_LIST):
            self.assert_valid(identity(bank), "--list-timeout", "280s")
        for _ in self.both_ways(list_of_size(256 * MIB + 1), 256 * MIB + 1, TN_LIST):
            self.assert_invalid("scope-unknown", "limit of 256 MiB", identity(bank), "--list-timeout", "280s")

    def test_the_time_for_a_chain(self):
        chain = CARRIER.issue("Bank", tn=[ORIG])
        self.assert_valid(identity(chain, x5u=self.web.route("/late", late(1.2, chain.chain(), CHAIN))))
        self.assert_invalid("fetch-failed", "limit of 2 s",
                            identity(chain, x5u=self.web.route("/later", late(2.5, chain.chain(), CHAIN))))

    def test_the_time_for_a_list_or_a_crl(self):
        def call(**links):
            return identity(self.publish(CARRIER.issue("Bank", tn=[ORIG], **links)))

        never = self.web.route("/never", stall)
        cases = [(self.assert_valid, call(tn_urls=[self.web.route("/list", late(57, tn_list([ORIG]), TN_LIST))])),
                 (self.assert_valid, call(crl_url=self.web.route("/crl", late(57, CARRIER.crl(), CRL)))),
                 (self.assert_invalid, "scope-unknown", "limit of 60 s", call(tn_urls=[never])),
                 (self.assert_invalid, "revocation-unknown", "limit of 60 s", call(crl_url=never))]
        with ThreadPoolExecutor(len(cases)) as pool:
            for outcome in [pool.submit(*case) for case in cases]:
                outcome.result()


class Inventory(CappedTest, CaTest):
    cpu_seconds = 60

    def test_a_file_and_a_pipe(self):
        self.init()
        rows = 2 * GIB // KIB
        with open(self.folder / "numbers.csv", "wb") as file:
            file.write(b"number,note".ljust(KIB - 1) + b"\n")
            file.writelines((b"%d," % (12020000000 + row)).ljust(KIB - 1, b"x") + b"\n" for row in range(rows - 1))
        self.assertEqual((self.folder / "numbers.csv").stat().st_size, 2 * GIB)
        load = ["inventory", "load", "--dir", "ca", "--spc", "123A", "--tn-file"]
        piped = ["sh", "-c", 'cat numbers.csv | "$@"', "sh", *self.caps(), STIRCA, *load, "-"]
        for done in self.stirca(*load, "numbers.csv"), self.run_tool(*piped):
            self.assertIn(f"{rows - 1} numbers", done.err.replace(",", ""))

        with open(self.folder / "numbers.csv", "ab") as file:
            file.write(b"\n")
        self.assertIn("limit of 2 GiB", self.run_tool(*piped, status=2).err)
        self.cpu_seconds = 1
        self.assert_fails("input-invalid", "limit of 2 GiB", *load, "numbers.csv", status=2)


if __name__ == "__main__":
    unittest.main()
