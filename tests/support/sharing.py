"""Several servers on one CA, and what their clients ask of them."""
import shutil
import threading
from contextlib import contextmanager
from urllib.parse import urlsplit

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.x509 import ocsp

from tests.support.revoking import BANK_NUMBER, RevokingTest
from tests.support.servers import ServerTest, wait_until

CRL_PATH = "/crls/carrier.crl"


def path_of(url):
    return urlsplit(url).path


def ocsp_request(certificate, issuer, nonce=None):
    request = ocsp.OCSPRequestBuilder().add_certificate(certificate, issuer, hashes.SHA1())
    request = request if nonce is None else request.add_extension(x509.OCSPNonce(nonce), False)
    return request.build().public_bytes(serialization.Encoding.DER)


def listed_by(server):
    return {f"{entry.serial_number:x}" for entry in x509.load_der_x509_crl(server.ask("GET", CRL_PATH).body)}


@contextmanager
def meanwhile(*activities):
    """Repeats each on a thread of its own until the block ends, and then raises the first failure."""
    def repeat(activity):
        try:
            while not over.is_set():
                activity()
        except Exception as failure:
            failures.append(failure)

    over, failures = threading.Event(), []
    threads = [threading.Thread(target=repeat, args=[activity]) for activity in activities]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        over.set()
        for thread in threads:
            thread.join()
    if failures:
        raise failures[0]


class SharingTest(ServerTest, RevokingTest):
    def init_shared(self, store=None, max_age=None):
        """A carrier with OCSP, and a bank whose list is by reference. Without a store's URL, it is on SQLite."""
        self.init(*(["--store", store] if store else []))
        self.add_issuer("carrier", "--tn", "12025550000..12025559999")
        self.configure("\n[issuer carrier]\nocsp = yes\n")
        if max_age:
            self.write("ca/stirca.conf", self.read("ca/stirca.conf").replace(b"list_max_age = 5m",
                                                                             f"list_max_age = {max_age}".encode()))
        self.bank = self.delegate("bank", "--tn", BANK_NUMBER, "--by-reference")
        self.chain_path, self.list_path = path_of(self.bank["x5u"]), path_of(self.bank["tnlist_url"])

    def start_another(self, *flags, dir="ca"):
        return self.start_serve("--listen", "127.0.0.1:0", "--offline", *flags, dir=dir)

    def copy_to_another_machine(self, name):
        shutil.copytree(self.folder / "ca", self.folder / name)
        return name

    def await_news(self, server):
        [(last,)] = self.sql("SELECT max(sequence) FROM audit_log")
        wait_until(lambda: server.metrics()["stirca_audit_sequence"] >= last)

    def question(self, name="bank", nonce=None):
        return ocsp_request(self.certificate(f"{name}.pem"), self.certificate("carrier.pem"), nonce)

    def status_by(self, server, name="bank", nonce=None):
        """The HTTP status, and the certificate's or else the OCSP response's."""
        answer = server.ask("POST", "/ocsp", self.question(name, nonce))
        response = ocsp.load_der_ocsp_response(answer.body)
        is_answered = response.response_status == ocsp.OCSPResponseStatus.SUCCESSFUL
        return answer.status, (response.certificate_status if is_answered else response.response_status).name
