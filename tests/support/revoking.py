"""A CA with a carrier, and what the tests of revocation ask of it."""
import time

from cryptography import x509

from tests.support.ca import CaTest
from tests.support.program import HUNG_SECONDS

DAY = 86400
BANK_NUMBER = "12025550100"


class RevokingTest(CaTest):
    def init_with_bank(self):
        self.carrier = self.init_with_carrier()
        self.bank = self.delegate("bank", "--tn", BANK_NUMBER)

    def revoke(self, *words, **options):
        return self.json_lines("revoke", "--dir", "ca", *words, **options)

    def statuses(self):
        return {line["serial"]: line["status"] for line in self.json_lines("list", "--dir", "ca")}

    def serial_of(self, issuer):
        (row,) = self.sql("SELECT serial FROM certificates c JOIN issuers i ON i.certificate_id = c.id"
                          " WHERE name = ?", issuer)
        return row[0]

    def crl(self, issuer):
        self.stirca("crl", "--dir", "ca", "--issuer", issuer, "--current", "--out", f"{issuer}.crl")
        return x509.load_der_x509_crl(self.read(f"{issuer}.crl"))

    def crl_number(self, issuer):
        return self.json("crl", "--dir", "ca", "--issuer", issuer, "--current")["number"]

    def listed(self, issuer):
        """The CRL's serials, each with its reason or None."""
        return {f"{entry.serial_number:x}": next((extension.value.reason.value for extension in entry.extensions), None)
                for entry in self.crl(issuer)}

    def take_offline(self, issuer):
        (self.folder / f"ca/keys/{issuer}.key").rename(self.folder / f"{issuer}.key")
        return f"{issuer}.key"

    def age_crls(self, days):
        self.sql("UPDATE crls SET this_update = this_update - ?1, next_update = next_update - ?1", days * DAY)

    def problems(self, *flags):
        """What `status` objects to. Its exit status must agree."""
        done = self.stirca("status", "--dir", "ca", *flags, status=None)
        result = self.json("status", "--dir", "ca", *flags, status=done.returncode)
        found = {(check["check"], check["subject"], check["state"]) for check in result["checks"] if not check["ok"]}
        self.assertEqual((done.returncode, result["ok"], len(result["problems"])), (bool(found), not found, len(found)))
        return found

    def wait_until(self, condition):
        deadline = time.monotonic() + HUNG_SECONDS
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.1)
