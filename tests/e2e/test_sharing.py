"""Several processes on one CA. On PostgreSQL they are as on two machines, each with its own copy of the folder."""
import json
import shutil
from concurrent.futures import ThreadPoolExecutor

from cryptography import x509

from tests.support import acme
from tests.support.ca import ON_POSTGRESQL


class Sharing(acme.AcmeTest):
    def folders(self):
        if ON_POSTGRESQL:
            shutil.copytree(self.folder / "ca", self.folder / "twin")
        return "ca", "twin" if ON_POSTGRESQL else "ca"

    def race(self, count, words):
        """The results of that many commands at once, which take turns at the folders."""
        folders = self.folders()
        with ThreadPoolExecutor(8) as pool:
            return list(pool.map(lambda index: json.loads(self.stirca(
                *words(index), "--dir", folders[index % 2], "--json", status=None).stdout), range(count)))

    def test_of_racing_delegations_one_takes_each_number_and_the_log_stays_one_chain(self):
        self.create()
        request = self.request("bank")
        results = self.race(24, lambda index: ["delegate", "--issuer", "carrier", "--csr", request, "--holder", index,
                                               "--tn", 12025550200 + index // 4])
        for group in zip(*[iter(results)] * 4):
            self.assertEqual(sorted(result.get("reason", "issued") for result in group),
                             ["issued"] + ["number-held"] * 3)
        serials = [row["serial"] for row in self.json_lines("list", "--dir", "ca") if row["kind"] == "signer"]
        self.assertCountEqual(serials, {result["serial"] for result in results if "serial" in result})
        self.assertEqual(len(self.logged("refuse")), 18)
        self.stirca("audit", "verify", "--dir", "ca")

    def test_crl_numbers_rise_and_the_last_crl_has_every_revocation(self):
        self.create()
        serials = [self.delegate("bank", "--tn", 12025550100 + index)["serial"] for index in range(5)]
        self.race(10, lambda index: ["revoke", serials[index]] if index < 5 else ["crl", "--issuer", "carrier"])
        numbers = [entry["number"] for entry in self.logged("crl") if entry["issuer"] == "carrier"]
        self.assertGreater(len(numbers), 5)
        self.assertEqual(numbers, sorted(set(numbers)))
        self.stirca("crl", "--dir", "ca", "--issuer", "carrier", "--current", "--out", "carrier.crl")
        crl = x509.load_der_x509_crl(self.read("carrier.crl"))
        self.assertCountEqual([f"{entry.serial_number:x}" for entry in crl], serials)
        self.stirca("audit", "verify", "--dir", "ca")

    def test_two_servers_take_a_nonce_once_and_finalize_an_order_once(self):
        self.open()
        second = f"127.0.0.1:{self.reserve_port()}"
        self.serve("--offline", "--listen", second, dir=self.folders()[1])

        def send_to_both(url, *bodies):
            urls = url, url.replace(self.url, f"https://{second}")
            with ThreadPoolExecutor(2) as pool:
                return sorted(pool.map(lambda at, body: acme.Client(self).send("POST", at, body), urls, bodies),
                              key=lambda answer: answer.status)

        def sign(url, payload=None):
            self.client.nonce = None
            return self.client.sign(url, payload)

        for _ in range(5):
            taken, refused = send_to_both(self.client.kid, *[sign(self.client.kid)] * 2)
            self.assertEqual(taken.status, 200)
            self.assert_problem(refused, 400, "badNonce")
        self.client.nonce = None
        url = self.client.ready()["finalize"]
        taken, refused = send_to_both(url, sign(url, {"csr": acme.csr()}), sign(url, {"csr": acme.csr()}))
        self.assertEqual(taken.json["status"], "valid")
        self.assert_problem(refused, 403, "orderNotReady")
        self.assertEqual(len(self.logged("acme-finalize")), 1)
