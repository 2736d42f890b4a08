"""A CA with a carrier, and what the tests of revocation ask of it."""
import time
from datetime import datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization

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

    def crl(self, issuer, dir="ca"):
        self.stirca("crl", "--dir", dir, "--issuer", issuer, "--current", "--out", f"{issuer}.crl")
        return x509.load_der_x509_crl(self.read(f"{issuer}.crl"))

    def crl_number(self, issuer):
        return self.json("crl", "--dir", "ca", "--issuer", issuer, "--current")["number"]

    def listed(self, issuer, dir="ca"):
        """The CRL's serials, each with its reason or None."""
        return {f"{entry.serial_number:x}": next((extension.value.reason.value for extension in entry.extensions), None)
                for entry in self.crl(issuer, dir)}

    def forge_crl(self, issuer, number, *entries):
        """Writes forged.crl with the issuer's key, as other software would have. An entry is a serial and a reason."""
        then = datetime.utcnow() - timedelta(hours=1)
        builder = x509.CertificateRevocationListBuilder(self.certificate(f"{issuer}.pem").subject, then,
                                                        then + timedelta(days=1))
        for serial, reason in entries:
            entry = x509.RevokedCertificateBuilder(serial,
                                                   then).add_extension(x509.CRLReason(x509.ReasonFlags(reason)), False)
            builder = builder.add_revoked_certificate(entry.build())
        key = serialization.load_pem_private_key(self.read(f"ca/keys/{issuer}.key"), None)
        crl = builder.add_extension(x509.CRLNumber(number), False).sign(key, hashes.SHA256())
        return self.write("forged.crl", crl.public_bytes(serialization.Encoding.PEM))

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
