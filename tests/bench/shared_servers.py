"""How soon a change is at every server on one store, and how soon they notice and get over an outage of it."""
import time
import unittest

from tests.support import postgres
from tests.support.pki import tn_list
from tests.support.revoking import BANK_NUMBER
from tests.support.servers import wait_until
from tests.support.sharing import CRL_PATH, SharingTest, listed_by, meanwhile, path_of

SERVERS = 3
ROUNDS = 10


class Sharing(SharingTest):
    def start_all(self, store):
        self.init_shared(store)
        self.servers = [self.start_another() for _ in range(SERVERS)]

    def milliseconds_until(self, condition):
        """Until it holds for every server, each asked on a new connection."""
        start = time.perf_counter()
        for server in self.servers:
            wait_until(lambda: condition(server))
        return (time.perf_counter() - start) * 1000

    def download(self):
        for server in self.servers:
            for path in self.list_path, CRL_PATH:
                self.assertEqual(server.ask("GET", path).status, 200)
        time.sleep(0.02)

    def change_everything(self, number, numbers):
        issued = self.delegate("shop", "--tn", "12025550200")
        chain = self.read("shop.pem")
        yield self.milliseconds_until(lambda server: server.ask("GET", path_of(issued["x5u"])).body == chain)
        self.stirca("tnlist", "add", self.bank["serial"], "--dir", "ca", "--tn", number)
        numbers.append(number)
        yield self.milliseconds_until(lambda server: server.ask("GET", self.list_path).body == tn_list(numbers))
        self.revoke(issued["serial"])
        yield self.milliseconds_until(lambda server: issued["serial"] in listed_by(server) and
                                      self.status_by(server, "shop") == (200, "REVOKED"))
        self.stirca("crl", "--dir", "ca", "--issuer", "carrier", "--out", "new.crl")
        yield self.milliseconds_until(lambda server: server.ask("GET", CRL_PATH).body == self.read("new.crl"))

    def measure_changes(self, engine):
        numbers = [BANK_NUMBER]
        with meanwhile(self.download):
            rounds = [list(self.change_everything(str(12025551000 + 2 * index), numbers)) for index in range(ROUNDS)]
        print(f"{engine}: from a command's exit until {SERVERS} servers have shown its change, the worst of {ROUNDS}")
        for name, times in zip(["issue", "port", "revoke", "new CRL"], zip(*rounds)):
            print(f"  {name:10} {max(times):5.0f} ms  (target 1000)")

    def test_on_sqlite(self):
        self.start_all(None)
        self.measure_changes("SQLite")

    def test_on_postgresql(self):
        cluster = self.enterContext(postgres.Cluster())
        self.start_all(cluster.url)
        self.measure_changes("PostgreSQL")
        for name, begin, end in ("killed", cluster.kill, cluster.start), ("hung", cluster.freeze, cluster.resume):
            with meanwhile(self.download):
                begin()
                down = self.milliseconds_until(lambda server: server.metrics()["stirca_store_up"] == 0)
                refusal = self.milliseconds_until(lambda server: server.ask("GET", "/crls/main.crl").status == 503)
                end()
                up = self.milliseconds_until(lambda server: server.ask("GET", "/health").status == 200)
            print(f"  {name:10} noticed in {down:.0f} ms, then a 503 in {refusal / SERVERS:.0f} ms; "
                  f"healthy {up:.0f} ms after it is back")


if __name__ == "__main__":
    unittest.main()
