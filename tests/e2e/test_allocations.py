"""When an allocation fails, a command ends as it would have, or says that memory ran out. tests/long fails them all."""
import json
import os
import re
import shutil
import sqlite3
from contextlib import closing

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support.ca import CaTest, needs_sqlite
from tests.support.calls import CARRIER, FINGERPRINT, ROOT, CallTest, digest, identity, invite, sdp, url_of
from tests.support.pki import DEST, NOW, ORIG, canonical, constraints, tn_list
from tests.support.sweep import SweepTest

LOGO = b"\x89PNG logo"
LOGO_URL = "https://brand.example.com/logo.png"
LIST_URL = "https://certs.example.com/bank.der"
CRL_URL = "https://certs.example.com/carrier.crl"
BRAND = {"nam": "Crédit Exemple", "icn": LOGO_URL}
DIGESTS = {"/nam": digest(BRAND["nam"]), "/icn": digest(LOGO)}
CLAIMS = {"ppt": "rcd", "rcd": BRAND, "rcdi": DIGESTS, "crn": "Fraud alert"}
FORWARDED = "14155550123"
FORWARDER = ROOT.issue("Forwarder", tn=[DEST])
BANK = CARRIER.issue("Bank", tn_urls=[LIST_URL], crl_url=CRL_URL, extensions=[constraints(
    include=["rcd", "rcdi"], permit={"rcd": [canonical(BRAND)], "rcdi": [canonical(DIGESTS)], "crn": ["Fraud alert"]},
    exclude=["attest"])])


class Calls(CallTest, SweepTest):
    """The signer is a delegate with constraints, a pinned brand, a list by reference and a CRL."""

    def setUp(self):
        super().setUp()
        self.publish(BANK)
        self.provide(LIST_URL, tn_list(["12025550100..12025550149", "12025550199"]))
        self.provide(LOGO_URL, LOGO)

    def sweep_verifying(self, call, reason, revoked=()):
        self.provide(CRL_URL, CARRIER.crl(revoked))
        clean = self.sweep([*self.verifier(), "--json", self.write("call.txt", call)],
                           self.assert_same_or_out_of_memory)
        self.assertEqual((json.loads(clean.out)["reason"], json.loads(clean.out)["warnings"]), (reason, []))

    def test_a_valid_call_that_was_diverted(self):
        self.publish(FORWARDER)
        first = identity(BANK, mky=[{"alg": "sha-256", "dig": FINGERPRINT.replace(":", "")}], **CLAIMS)
        second = identity(FORWARDER, ORIG, FORWARDED, ppt="div", div={"tn": DEST})
        self.sweep_verifying(invite(first, second, name='"Crédit Exemple"', target=FORWARDED, body=sdp(FINGERPRINT),
                                    headers=["Content-Type: application/sdp"]), None)

    def test_a_revoked_signer(self):
        self.sweep_verifying(identity(BANK, **CLAIMS), "certificate-revoked", revoked=[BANK])

    def test_a_signer_on_one_crl_of_a_folder(self):
        self.in_full = ["gnutls_pubkey_verify_data2"]
        shop = self.publish(CARRIER.issue("Shop", tn=[ORIG]))
        (self.folder / "crls").mkdir()
        self.write("crls/root.crl", ROOT.crl())
        self.write("crls/carrier.crl", CARRIER.crl([shop]))
        self.resources += ["--crl", "crls"]
        self.sweep_verifying(identity(shop), "certificate-revoked")

    def test_a_number_out_of_scope(self):
        self.sweep_verifying(identity(BANK, "12025550150", **CLAIMS), "number-not-authorized")

    def test_a_broken_constraint(self):
        self.sweep_verifying(identity(BANK, **{**CLAIMS, "crn": "Prize"}), "constraint-violated")

    def test_a_bad_signature(self):
        impostor = CARRIER.issue("Impostor", tn=[ORIG])
        self.sweep_verifying(identity(impostor, x5u=url_of(BANK), **CLAIMS), "signature-invalid")

    def test_signing(self):
        clean = self.sweep([*self.signer(BANK), *self.resources, "--orig", ORIG, "--dest", DEST, "--crn", "Fraud alert",
                            "--rcd", self.write("brand.json", json.dumps(BRAND)), "--json"],
                           self.assert_same_or_out_of_memory)
        self.provide(CRL_URL, CARRIER.crl())
        self.assert_valid(json.loads(clean.out)["identity"])


def blur(value):
    """Leaves out what differs from run to run: serials, hashes, signed objects and times."""
    if isinstance(value, bytes) or (isinstance(value, int) and NOW - 10 ** 6 < value < NOW + 10 ** 9):
        return "*"
    return re.sub(r"[\w+/=]{30,}|\d{4}-\d\d-\d\dT[\d:]+Z", "*", str(value))


@needs_sqlite
class Issuance(CaTest, SweepTest):
    def setUp(self):
        super().setUp()
        self.init_with_carrier()

    def reset(self):
        for name in "ca/stirca.db-wal", "ca/stirca.db-shm", "bank.pem":
            (self.folder / name).unlink(missing_ok=True)
        shutil.copy(self.folder / "before.db", self.folder / "ca/stirca.db")

    def records(self):
        """Every row of the store, but for serials that were only reserved."""
        with closing(sqlite3.connect(self.folder / "ca/stirca.db")) as store:
            tables = store.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
            return [(table, *map(blur, row)) for (table,) in tables for row in store.execute(
                f"SELECT * FROM {table} {'WHERE der NOT NULL' if table == 'certificates' else ''}")]

    def newest_certificate(self, issuer):
        """What it says, once its signature has been checked."""
        (der,), = self.sql("SELECT der FROM certificates ORDER BY id DESC LIMIT 1")
        made = x509.load_der_x509_certificate(der)
        issuer.public_key().verify(made.signature, made.tbs_certificate_bytes, ec.ECDSA(hashes.SHA256()))
        return (made.issuer, blur(made.subject), made.public_key().public_numbers(),
                made.not_valid_after - made.not_valid_before,
                [repr(extension).replace(f"{made.serial_number:x}", "*") for extension in made.extensions])

    def sweep_issuing(self, words, status=0):
        shutil.copy(self.folder / "ca/stirca.db", self.folder / "before.db")
        before = self.records()
        chain, log = self.folder / "bank.pem", self.folder / "ca/stirca.db-wal"

        def judge(run, clean):
            is_untouched = self.read("ca/stirca.db") == self.read("before.db") and not log.exists()
            run.records = before if is_untouched else self.records()
            run.chain = chain.read_bytes() if chain.exists() else None
            if run.records != before:
                self.assertEqual(run.records, clean.records)
                self.stirca("audit", "verify", "--dir", "ca")
            if run.records != before and status == 0:
                issuer = x509.load_pem_x509_certificate(b"-----BEGIN" + clean.chain.split(b"-----BEGIN")[2])
                run.certificate = self.newest_certificate(issuer)
                self.assertEqual(run.certificate, clean.certificate)
            if run.chain is not None:
                self.assertEqual(run.chain, self.stirca("export", f"{self.certificate('bank.pem').serial_number:x}",
                                                        "--dir", "ca").stdout)
            self.assertEqual([name for name in os.listdir(self.folder) if name.startswith(".")], [])
            if run.status == status:
                self.assertEqual((blur(run.out), run.records, bool(run.chain)),
                                 (blur(clean.out), clean.records, status == 0))
            elif not run.crashed:
                self.assert_out_of_memory(run)

        return self.sweep([*words, "--json"], judge, self.reset)

    def test_issuing(self):
        self.sweep_issuing(self.issue_words("bank", "--spc", "123A"))

    def test_delegating(self):
        self.sweep_issuing(self.delegate_words(
            "bank", "--tn-file", self.write("numbers.csv", "first,last\n12025550100,12025550149\n"), "--by-reference",
            "--rcd", self.write("brand.json", json.dumps(BRAND)), "--crn", "Fraud alert", "--must-exclude", "attest",
            "--offline", "--resource", f"{LOGO_URL}={self.write('logo.png', LOGO)}"))

    def test_delegating_numbers_that_another_holds(self):
        self.delegate("shop", "--tn", ORIG)
        clean = self.sweep_issuing(self.delegate_words("bank", "--tn", ORIG), status=1)
        self.assertEqual(json.loads(clean.out)["reason"], "number-held")

    def sweep_checking(self, *words):
        """For a command that checks a good signature."""
        def judge(run, clean):
            if run.status != 0 and not run.crashed:
                self.assert_out_of_memory(run)

        self.in_full = ["gnutls_pubkey_verify_data2"]
        shutil.copy(self.folder / "ca/stirca.db", self.folder / "before.db")
        self.assertEqual(self.sweep([*words, "--dir", "ca"], judge, self.reset).status, 0)

    def test_importing_a_crl(self):
        self.stirca("crl", "prepare", "--dir", "ca", "--issuer", "carrier", "--out", "unsigned")
        self.stirca("crl", "sign", "unsigned", "--issuer-key", "ca/keys/carrier.key", "--out", "signed.crl")
        self.sweep_checking("crl", "import", "signed.crl", "--issuer", "carrier")

    def test_auditing_an_imported_issuer(self):
        self.init(dir="upstream")
        self.issue("own", "--ca", "--tn", "13035550000..13035559999", dir="upstream")
        self.stirca("issuer", "import", "own", "--dir", "ca", "--chain", "own.pem", "--key", "own.key", "--no-password")
        self.sweep_checking("audit", "verify")
