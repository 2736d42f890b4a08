"""What only a CA on PostgreSQL has: a URL and a password, a server that can die, and a way there from SQLite."""
import itertools
import json
import re
import shutil
import signal
import sqlite3
import threading
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from urllib.parse import quote, urlsplit

from tests.support import acme, postgres
from tests.support.auditing import AuditTest
from tests.support.program import HUNG_SECONDS, PROJECT, STIRCA

INIT = "init", "--org", "Example CA", "--country", "US", "--url", "https://127.0.0.1:1", "--no-password"
PASSWORD = "hunter2 @/%"


class PostgresTest(AuditTest):
    def store_flags(self):
        """These tests choose the engine themselves."""
        return []

    def table_names(self, url):
        return list(postgres.dump(url))

    def sabotaged(self, call, fault, *words):
        """Runs the command with a fault at a system call. The leak checker cannot run under a tracer."""
        return self.run_tool("env", "ASAN_OPTIONS=exitcode=99:detect_leaks=0", "strace", "-qq", "-o", "trace",
                             "-e", f"trace={call}", "-e", f"inject={call}:{fault}", STIRCA, *words, status=None)


class Creating(PostgresTest):
    def new_database(self, options):
        name = f"db_{uuid.uuid4().hex}"
        postgres.psql(postgres.shared_url(), f"CREATE DATABASE {name} TEMPLATE template0 {options}")
        return postgres.shared_url().removesuffix("/postgres") + f"/{name}"

    def test_a_database_that_holds_a_ca_is_neither_overwritten_nor_taken_for_another(self):
        url, other = postgres.new_store(), postgres.new_store()
        self.assertEqual(self.init("--store", url)["store"], url)
        self.assertFalse(list(self.folder.glob("ca/stirca.db*")))
        before = self.audit_entries()
        self.assert_fails("store-error", "already holds a CA", *INIT, "--dir", "second", "--store", url, status=2)
        self.assertEqual((self.audit_entries(), [path.name for path in self.folder.iterdir()]), (before, ["ca"]))

        self.write("ca/stirca.conf", self.read("ca/stirca.conf").decode().replace(url, other))
        self.assert_fails("store-error", "holds no CA", "list", "--dir", "ca", status=2)
        self.init("--store", other, dir="second")
        self.assert_fails("store-error", "holds another CA", "list", "--dir", "ca", status=2)

    def test_a_failed_init_leaves_neither_folder_nor_tables(self):
        url = postgres.new_store()
        words = *INIT, "--dir", "ca", "--store", url
        self.assert_fails("file-error", "missing/main.key", *words, "--main-key", "missing/main.key", status=2)
        self.assertIn("cannot create ca", self.sabotaged("chmod,fchmodat", "error=EIO", *words).err)  # its last step
        self.assertEqual((self.table_names(url), [path.name for path in self.folder.iterdir()]), ([], ["trace"]))

        postgres.psql(url, "CREATE TABLE inventory (of_another_program int)")
        self.assert_fails("store-error", '"inventory" already exists', *words, status=2)
        self.assertEqual(self.table_names(url), ["inventory"])
        self.assert_fails("store-error", "refused", *INIT, "--dir", "ca", "--store",
                          f"postgresql://stirca@127.0.0.1:{self.reserve_port()}/none", status=2)
        self.assert_fails("store-error", "no schema on the search_path", *words[:-1], url + "_mistyped", status=2)
        self.assertFalse((self.folder / "ca").exists())

    def test_the_databases_own_habits_change_nothing_or_are_refused(self):
        self.assert_fails("store-error", "encoding LATIN1", *INIT, "--dir", "ca", "--store",
                          self.new_database("ENCODING LATIN1"), status=2)
        url = self.new_database("LOCALE_PROVIDER icu ICU_LOCALE 'en'")
        postgres.psql(url, "".join(f"ALTER DATABASE {urlsplit(url).path[1:]} SET {setting};" for setting in [
            "client_min_messages = debug5", "client_encoding = LATIN1", "default_text_search_config = 'no.such'",
            "default_transaction_isolation = serializable"]))
        self.init("--store", url)
        for spc in "a1", "B2", "b3":
            self.stirca("inventory", "load", "--dir", "ca", "--spc", spc, "--tn", f"1202555010{spc[1]}")
        self.issue("sp", "--spc", "a1", "--holder", "Société 📞")
        done = self.stirca("list", "--dir", "ca", "--holder", "Société 📞", "--json")
        self.assertEqual((json.loads(done.out)["holder"], done.err), ("Société 📞", ""))
        self.stirca("backup", "--dir", "ca", "--out", "backup")  # which compares the two engines' order
        self.assert_intact("--dir", "ca")

    def test_a_restore_leaves_the_old_database_alone(self):
        url = postgres.new_store()
        self.init("--store", url)
        before = self.audit_entries()
        self.stirca("backup", "--dir", "ca", "--out", "backup")
        restore = "restore", "backup", "--no-later-revocations", "--dir"
        self.assert_fails("store-error", "already holds a CA", *restore, "new", "--store", url, status=2)
        self.assertIn("was on PostgreSQL", self.stirca(*restore, "local").err)
        self.assertIsNone(self.store_url("local"))
        self.stirca(*restore, "new", "--store", postgres.new_store())
        for dir in "local", "new":
            self.assertEqual(self.audit_entries(dir)[:len(before)], before)
            self.assert_intact("--dir", dir)
        self.assertEqual(self.audit_entries(), before)


class Passwords(PostgresTest):
    def setUp(self):
        super().setUp()
        self.environment["HOME"] = str(self.folder)
        self.role = f"role_{uuid.uuid4().hex}"
        postgres.psql(postgres.shared_url(),
                      f"CREATE ROLE {self.role} LOGIN PASSWORD '{PASSWORD}'; CREATE SCHEMA AUTHORIZATION {self.role}")
        self.plain = postgres.shared_url().replace(f"//{postgres.USER}@", f"//{self.role}@")

    def with_password(self, password):
        return self.plain.replace("@", f":{quote(password, safe='')}@")

    def run_tool(self, *words, **options):
        done = super().run_tool(*words, **options)
        self.assertNotIn("hunter", done.out + done.err)
        return done

    def assert_only_in_its_file(self):
        secret = self.folder / "ca/keys/database.password"
        self.stirca("backup", "--dir", "ca", "--out", "backup")
        self.stirca("audit", "export", "--dir", "ca", "--out", "log.jsonl")
        self.assertEqual([path for path in self.folder.rglob("*") if path.is_file() and b"hunter" in path.read_bytes()],
                         [secret])
        self.assertEqual((secret.stat().st_mode & 0o777, self.store_url()), (0o600, self.plain))

    def test_one_in_the_url_of_init_moves_to_a_private_file(self):
        words = *INIT, "--dir", "ca", "--store"
        self.assert_fails("store-error", "authentication failed", *words, self.with_password("hunter3"), status=2)
        self.assert_fails("input-invalid", "%26", *words, f"{self.plain}?password=a&hunter2", status=2)
        self.assertIn("ca/keys/database.password", self.stirca(*words, self.with_password(PASSWORD)).err)
        self.assert_only_in_its_file()
        self.environment["PGPASSWORD"] = "another program's"
        self.assert_fails("store-error", "that in PGPASSWORD", "list", "--dir", "ca", status=2)

        settings = self.read("ca/stirca.conf").decode()
        self.write("ca/stirca.conf", settings.replace(self.plain, self.with_password(PASSWORD)))
        self.assert_fails("input-invalid", "take the password out", "list", "--dir", "ca", status=2)

    def test_one_in_the_url_of_a_migration_moves_too(self):
        self.init()
        words = "store", "migrate", "--dir", "ca", "--store", f"{self.plain}?password={quote(PASSWORD)}"
        (self.folder / "ca/keys").rename(self.folder / "keys")
        self.assert_fails("file-error", "database.password", *words, status=2)
        self.stirca("list", "--dir", "ca")
        (self.folder / "keys").rename(self.folder / "ca/keys")
        self.json(*words)
        self.assert_only_in_its_file()

    def test_libpqs_own_sources_work_and_nothing_is_kept(self):
        self.environment["PGPASSWORD"] = PASSWORD
        self.init("--store", self.plain)
        del self.environment["PGPASSWORD"]
        self.assert_fails("store-error", "no password supplied; give it in", "list", "--dir", "ca", status=2)
        (self.folder / self.write(".pgpass", f"*:*:*:{self.role}:{PASSWORD}\n")).chmod(0o600)
        self.stirca("list", "--dir", "ca")
        self.environment["PGPASSFILE"] = str((self.folder / ".pgpass").rename(self.folder / "elsewhere"))
        self.stirca("list", "--dir", "ca")
        del self.environment["PGPASSFILE"]
        for saved in f"\ufeff{PASSWORD}\r\n".encode(), PASSWORD.encode("utf-16"):
            self.write("ca/keys/database.password", saved)
            self.stirca("list", "--dir", "ca")


class Migrating(PostgresTest, acme.AcmeTest):
    def migrate_words(self, url, dir="ca"):
        return "store", "migrate", "--dir", dir, "--store", url

    def test_every_table_moves_and_a_running_server_cannot_go_on(self):
        self.open()
        self.client.obtain()
        self.acme("constrain", "--must-exclude", "attest")
        self.acme("invite", "--org", "Example Shop", "--country", "US")
        bank = self.delegate_brand("bank", "--tn", "12025550200", "--by-reference")
        self.stirca("tnlist", "add", "bank.pem", "--dir", "ca", "--tn-file",
                    self.write("numbers.txt", "".join(f"{12025551000 + 2 * n}\n" for n in range(300))))
        self.stirca("inventory", "load", "--dir", "ca", "--spc", "123A", "--tn", "13125550100")
        self.issue("sp", "--spc", "123A")
        self.revoke("sp.pem", reason="keyCompromise")
        self.configure("# mine\n[issuer carrier]\nsigner_lifetime = 7d\n")
        settings, before = self.read("ca/stirca.conf"), self.tables("ca")
        self.assertTrue(all(before.values()), before)

        url = postgres.new_store()
        self.assertTrue(self.json(*self.migrate_words(url))["moved"])
        after = self.tables("ca")
        self.assertEqual(json.loads(after["audit_log"].pop()[2])["store"], url)
        self.assertEqual(after, before)
        self.assertTrue(self.read("ca/stirca.conf").endswith(settings))

        self.assertEqual(self.client.post(self.client.kid).status, 503)
        self.stop(self.server)
        self.assertIn(b"has moved to PostgreSQL", self.read("ca-server.log"))
        self.serve("--offline")
        self.client.connection = self.client.nonce = None
        self.client.obtain(["12025550300"])
        self.assertEqual(self.fetch(bank["x5u"]).body, self.read("bank.pem"))
        self.assert_intact("--dir", "ca")

        self.assertFalse(self.json(*self.migrate_words(url))["moved"])
        self.assert_fails("usage", "on PostgreSQL already", *self.migrate_words(postgres.new_store()), status=2)
        self.write("ca/stirca.conf", settings)
        self.assert_fails("store-error", "has moved already", *self.migrate_words(postgres.new_store()), status=2)

    def test_a_database_that_is_in_use_is_refused_even_for_the_same_ca(self):
        url = postgres.new_store()
        self.init()
        self.init(dir="other")
        self.copy_ca("ca", "stale")
        self.stirca(*self.migrate_words(url))
        self.assert_fails("store-error", "already holds a CA", *self.migrate_words(url, "other"), status=2)
        self.issue("sp", "--spc", "123A")
        self.assert_fails("store-error", "already holds a CA", *self.migrate_words(url, "stale"), status=2)
        self.assertEqual(self.json("list", "--dir", "ca", "--spc", "123A")["status"], "valid")

    def test_a_backup_from_before_the_move_catches_up_without_a_loss(self):
        self.init()
        self.stirca("backup", "--dir", "ca", "--out", "backup")
        self.stirca(*self.migrate_words(postgres.new_store()))
        self.stirca("audit", "export", "--dir", "ca", "--out", "log.jsonl")
        self.assertEqual(self.json("restore", "backup", "--dir", "new", "--audit-export", "log.jsonl")["warnings"], [])

    def test_a_copy_that_differs_is_not_switched_to(self):
        url = postgres.new_store()
        self.init()
        with closing(sqlite3.connect(self.folder / "ca/stirca.db")) as store:
            store.executescript("ALTER TABLE inventory RENAME TO kept; CREATE VIEW inventory AS"
                                " SELECT 'x' AS spc, 1 AS last_number, random() AS first_number")
        self.assert_fails("store-error", "table inventory differs", *self.migrate_words(url), status=2)
        self.assertEqual((self.store_url(), self.table_names(url)), (None, []))

    def test_killed_at_each_step_it_loses_nothing_and_runs_again(self):
        self.init(dir="original")
        request = self.request("sp")
        states = set()
        for call, step in ("sendto", 60), ("pwrite64", 1000), ("fdatasync", 1), ("fsync", 1):
            for count in itertools.count(step if call == "sendto" else 1, step):
                url = postgres.new_store()
                self.copy_ca("original", "ca")
                done = self.sabotaged(call, f"signal=KILL:when={count}", *self.migrate_words(url))
                if done.returncode != -signal.SIGKILL:
                    break
                issued = self.json("issue", "--dir", "ca", "--csr", request, "--spc", "123A", status=None)
                states.add((bool(self.table_names(url)), "serial" in issued, bool(self.store_url())))
                self.stirca(*self.migrate_words(url))
                entries = self.audit_entries()
                self.assertEqual([entry["store"] for entry in entries if entry["action"] == "migrate"], [url])
                self.assertIn(issued.get("serial"), [entry.get("serial") for entry in entries])
                self.assert_intact("--dir", "ca")
        # Not copied; copied; the old store retired; switched.
        self.assertEqual(states, {(False, True, False), (True, True, False), (True, False, False), (True, True, True)})

    def test_the_tables_that_are_copied_are_all_that_the_first_release_made(self):
        self.init()
        shutil.copytree(PROJECT / "tests/released/ca-0.1.0/ca", self.folder / "released")
        columns = "SELECT m.name, c.name, c.type FROM sqlite_schema m, pragma_table_info(m.name) c ORDER BY 1, c.cid"
        self.assertEqual(self.sql(columns), self.sql(columns, dir="released"))


class Outage(PostgresTest):
    def test_nothing_acknowledged_is_lost_when_the_server_is_killed_under_load(self):
        cluster = self.enterContext(postgres.Cluster())
        self.init("--store", cluster.socket_url)
        self.add_issuer("carrier", "--tn", "12025550000..12025559999")
        words = "delegate", "--dir", "ca", "--issuer", "carrier", "--csr", self.request("bank")
        numbers, results, is_over = itertools.count(12025550000), [], threading.Event()

        def work():
            while not is_over.is_set():
                results.append(self.json(*words, "--tn", next(numbers), status=None))
                is_over.wait(0 if "serial" in results[-1] else 0.1)

        def wait_for(field, count):
            start, deadline = len(results), time.monotonic() + HUNG_SECONDS
            while sum(field in result for result in results[start:]) < count:
                self.assertLess(time.monotonic(), deadline)
                time.sleep(0.01)

        with ThreadPoolExecutor(3) as pool:
            workers = [pool.submit(work) for _ in range(3)]
            try:
                for _ in range(2):
                    wait_for("serial", 8)
                    cluster.kill()
                    wait_for("reason", 3)
                    cluster.start()
                wait_for("serial", 4)
            finally:
                is_over.set()
        for worker in workers:
            worker.result()
        valid = [row["serial"] for row in self.json_lines("list", "--dir", "ca", "--status", "valid")]
        self.assertLessEqual({result["serial"] for result in results if "serial" in result}, set(valid))
        self.assertEqual({result["reason"] for result in results if "serial" not in result}, {"store-error"})
        self.assert_intact("--dir", "ca")

        cluster.kill()
        (cluster.folder / "data/standby.signal").touch()
        cluster.start()
        self.assert_fails("store-error", "hot standby", "list", "--dir", "ca", status=2)
        settings = self.read("ca/stirca.conf").decode()
        self.write("ca/stirca.conf", re.sub(r"(port=\d+)", r"\1&target_session_attrs=any", settings))
        self.stirca("list", "--dir", "ca")

        self.write("ca/stirca.conf", re.sub(r"(port=\d+)", r"\1&connect_timeout=1", settings))
        cluster.freeze()
        self.assert_fails("store-error", "has not answered for 1 s", "list", "--dir", "ca", status=2)
