"""Several `serve` processes on one store, and what they do while its database is dead or hangs."""
import subprocess
import unittest
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from tests.support import postgres
from tests.support.pki import Certificate, tn_list
from tests.support.revoking import BANK_NUMBER, DAY
from tests.support.servers import ask, wait_until
from tests.support.sharing import CRL_PATH, SharingTest, listed_by, meanwhile, path_of

MOST_CONNECTIONS = 17
TRY_LATER = 503, "TRY_LATER"
DIRECTORY = "/acme/carrier/directory"


def setUpModule():
    global cluster
    cluster = unittest.enterModuleContext(postgres.Cluster())


def health_of(server):
    return server.ask("GET", "/health").status


class EitherEngine:
    def test_each_change_is_at_every_server_on_the_next_request(self):
        self.init_shared(self.new_store())
        servers = [self.start_another(), self.start_another()]

        def seen():
            return [(server.ask("GET", self.list_path).body, listed_by(server), self.status_by(server)[1])
                    for server in servers]

        self.assertEqual(seen(), [(tn_list([BANK_NUMBER]), set(), "GOOD")] * 2)
        issued = self.delegate("shop", "--tn", "12025550200")
        self.assertEqual([server.ask("GET", path_of(issued["x5u"])).body for server in servers],
                         [self.read("shop.pem")] * 2)
        self.stirca("tnlist", "add", self.bank["serial"], "--dir", "ca", "--tn", "12025550300")
        self.revoke(self.bank["serial"])
        self.assertEqual(seen(), [(tn_list([BANK_NUMBER, "12025550300"]), {self.bank["serial"]}, "REVOKED")] * 2)
        self.stirca("crl", "--dir", "ca", "--issuer", "carrier", "--out", "new.crl")
        self.assertEqual([server.ask("GET", CRL_PATH).body for server in servers], [self.read("new.crl")] * 2)

    def test_what_falls_due_is_done_once(self):
        self.init_shared(self.new_store())
        self.stirca("ocsp", "renew", "--dir", "ca")
        self.sql("UPDATE certificates SET issued_at = issued_at - ? WHERE kind = 'ocsp'", 91 * DAY)
        self.sql("UPDATE crls SET outdated = 1")
        before = len(self.audit_entries())
        with ThreadPoolExecutor(4) as pool:
            for server in list(pool.map(lambda _: self.start_another(), range(4))):
                self.stop(server.process)
        self.assertEqual(sorted(entry["action"] for entry in self.audit_entries()[before:]), ["crl"] * 3 + ["issue"])


class OnSqlite(EitherEngine, SharingTest):
    def new_store(self):
        return None

    def test_no_ocsp_response_stands_in_for_a_store_that_has_moved(self):
        self.init_shared()
        server = self.start_another()
        self.assertEqual(self.status_by(server), (200, "GOOD"))
        self.stirca("store", "migrate", "--dir", "ca", "--store", cluster.new_store())
        self.revoke(self.bank["serial"])
        self.assertEqual(self.status_by(server), TRY_LATER)

    def test_a_crl_has_no_names_with_leading_zeros(self):
        self.init_shared()
        server = self.start_another()
        self.assertEqual([server.ask("GET", f"/crls/carrier{end}.crl").status for end in ("", ".01")], [200, 404])


class OnPostgresql(EitherEngine, SharingTest):
    def new_store(self):
        return cluster.new_store()

    def test_machines_that_share_no_keys_each_keep_their_own_ocsp_signer(self):
        self.init_shared(self.new_store())
        folders = ["ca", self.copy_to_another_machine("other")]
        servers = [self.start_another(dir=folder) for folder in folders * 2]
        self.assertEqual([self.status_by(server) for server in servers], [(200, "GOOD")] * 4)
        self.assertEqual(self.sql("SELECT count(*) FROM certificates WHERE kind = 'ocsp'"), [(2,)])

    def test_writers_that_wait_take_neither_every_connection_nor_more_than_the_limit(self):
        self.init_shared(self.new_store())
        server = self.start_another()
        with ThreadPoolExecutor(40) as pool, self.holding_lock("acme_directories"):
            waiting = [pool.submit(server.ask, "GET", DIRECTORY) for _ in range(40)]
            wait_until(lambda: server.metrics()["stirca_http_connections"] > 40)
            wait_until(lambda: server.metrics()["stirca_store_connections"] >= 12)
            self.assertEqual([server.ask("GET", self.list_path).status, health_of(server)], [200, 200])
            self.assertFalse(any(each.done() for each in waiting))
            clients = self.sql("SELECT count(*) FROM pg_stat_activity WHERE backend_type = 'client backend'")[0][0]
            self.assertLessEqual(clients - 2, MOST_CONNECTIONS)  # two are this test's
        self.assertEqual({each.result().status for each in waiting}, {404})

    def test_upkeep_that_waits_for_the_store_holds_up_neither_the_news_nor_the_signals(self):
        self.init_shared(self.new_store())
        server = self.start_another()
        with ThreadPoolExecutor(1) as pool, self.holding_lock("crls, acme_directories"):
            waiting = pool.submit(server.ask, "GET", DIRECTORY)
            wait_until(lambda: self.sql("SELECT count(*) FROM pg_locks WHERE NOT granted") >= [(2,)])
            self.sql("INSERT INTO audit_log SELECT max(sequence) + 1, '', '{}' FROM audit_log")
            self.await_news(server)
            self.assertEqual(server.reload(), "stirca: reloaded")
            self.stop(server.process)
            self.assertEqual((waiting.result().status, waiting.result().will_close), (503, True))

    @contextmanager
    def holding_lock(self, table):
        with subprocess.Popen([postgres.tool("psql"), "-XqAtw", self.store_url()], stdin=subprocess.PIPE,
                              stdout=subprocess.PIPE, text=True) as session:
            print(f"BEGIN; LOCK {table}; SELECT 'locked';", file=session.stdin, flush=True)
            self.assertEqual(session.stdout.readline(), "locked\n")
            yield


class Outage(SharingTest):
    def setUp(self):
        super().setUp()
        self.addCleanup(cluster.resume)
        self.addCleanup(cluster.start)

    def check_outage(self, begin, end):
        self.init_shared(cluster.new_store())
        unseen = self.delegate("shop", "--tn", "12025550200", "--by-reference")
        self.stirca("acme", "trust", self.write("tokens.pem", Certificate("Tokens", ca=True).pem), "--dir", "ca",
                    "--issuer", "carrier")
        server = self.start_another()
        served = {path: server.ask("GET", path).body for path in (self.chain_path, self.list_path, CRL_PATH)}

        def download():
            with server.connect() as connection:
                for path, body in served.items():
                    self.assertEqual(ask(connection, "GET", path).body, body)
                self.assertEqual(self.status_by(server), (200, "GOOD"))

        download()
        with meanwhile(download, download):
            begin()
            wait_until(lambda: health_of(server) == 503 and server.metrics()["stirca_store_up"] == 0)
            self.assertGreater(int(server.ask("GET", self.list_path).headers["Age"]), 0)
            for path in [path_of(unseen["x5u"]), path_of(unseen["tnlist_url"]), "/crls/main.crl", "/crls/no.crl"] * 5:
                refused = server.ask("GET", path)
                self.assertEqual((refused.status, refused.headers["Retry-After"]), (503, "1"))
            self.assertEqual([self.status_by(server, "shop"), self.status_by(server, nonce=b"n")], [TRY_LATER] * 2)
            problem = server.ask("GET", DIRECTORY)
            self.assertEqual((problem.status, problem.headers["Retry-After"]), (503, "1"))
            self.assertIn(b"acme:error:serverInternal", problem.body)
            end()
            wait_until(lambda: health_of(server) == 200)

        self.assertIsNone(server.ask("GET", self.list_path).headers["Age"])
        for path, status in (path_of(unseen["x5u"]), 200), ("/crls/no.crl", 404), (DIRECTORY, 200):
            self.assertEqual(server.ask("GET", path).status, status)
        self.revoke(self.bank["serial"])
        self.assertEqual((listed_by(server), self.status_by(server)), ({self.bank["serial"]}, (200, "REVOKED")))
        metrics, log = server.metrics(), server.log()
        self.assertEqual(metrics["stirca_store_up"], 1)
        for line in "warning: the store is down", "the store answers again":
            self.assertEqual(log.count(line), metrics["stirca_store_outages_total"])
        self.assertLess(sum(" client=" not in line for line in log.splitlines()), 20, log[-3000:])

    def test_a_database_that_is_killed_and_restarted(self):
        self.check_outage(cluster.kill, cluster.start)

    def test_a_database_that_hangs_and_goes_on(self):
        self.check_outage(cluster.freeze, cluster.resume)

    def test_only_a_chain_outlasts_its_max_age_and_the_server_stops_while_the_database_hangs(self):
        self.init_shared(cluster.new_store(), max_age="1s")
        server = self.start_another()
        paths = self.chain_path, self.list_path, CRL_PATH
        self.assertEqual([server.ask("GET", path).status for path in paths], [200, 200, 200])
        self.assertEqual(self.status_by(server), (200, "GOOD"))
        cluster.freeze()
        self.assertEqual([server.ask("GET", path).status for path in paths], [200, 503, 503])
        self.assertEqual(self.status_by(server), TRY_LATER)
        self.stop(server.process)

    def test_no_ocsp_response_stands_in_after_a_revocation_that_the_server_knew_of(self):
        self.init_shared(cluster.new_store())
        server = self.start_another()
        self.assertEqual(self.status_by(server), (200, "GOOD"))
        self.revoke(self.bank["serial"])
        self.await_news(server)
        cluster.kill()
        self.assertEqual(self.status_by(server), TRY_LATER)
