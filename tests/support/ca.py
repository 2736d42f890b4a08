"""A CA in the scratch folder, made and served by the real program."""
import http.client
import json
import os
import re
import shutil
import signal
import socket
import sqlite3
import ssl
import subprocess
import unittest
from contextlib import closing
from urllib.parse import urlsplit

from cryptography import x509

from tests.support import postgres
from tests.support.program import HUNG_SECONDS, STIRCA, ProgramTest

CARRIER_NUMBERS = "12025550000..12025559999"

# With STIRCA_TEST_STORE=postgresql, every CA that `init` makes here is on PostgreSQL.
ON_POSTGRESQL = os.environ.get("STIRCA_TEST_STORE") == "postgresql"
needs_sqlite = unittest.skipIf(ON_POSTGRESQL, "it is about the SQLite file")


class CaTest(ProgramTest):
    """Each method takes further flags, and `dir` for a CA other than "ca"."""

    def reserve_port(self):
        """A bound socket that never listens keeps the port from others, and still lets the server have it."""
        holder = self.enterContext(socket.socket())
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        return holder.getsockname()[1]

    def init(self, *flags, dir="ca", keys=("--no-password",)):
        self.url = f"https://127.0.0.1:{self.reserve_port()}"
        return self.json("init", "--dir", dir, "--org", "Example CA", "--country", "US", "--url", self.url,
                         *keys, *flags, *([] if "--store" in flags else self.store_flags()))

    def store_flags(self):
        """For `init` and `restore`: a new place on the engine under test."""
        return ["--store", postgres.new_store()] if ON_POSTGRESQL else []

    def store_url(self, dir="ca"):
        """None for SQLite."""
        found = re.search(r"^url = (postgres.*)$", self.read(f"{dir}/stirca.conf").decode(errors="replace"), re.M)
        return found and found[1]

    def copy_ca(self, source, copy):
        """With a store of its own. It replaces a folder that is there."""
        shutil.rmtree(self.folder / copy, ignore_errors=True)
        shutil.copytree(self.folder / source, self.folder / copy)
        if url := self.store_url(copy):
            settings = self.read(f"{copy}/stirca.conf").decode()
            self.write(f"{copy}/stirca.conf", settings.replace(url, postgres.copy_store(url)))

    def add_issuer(self, name, *flags, dir="ca"):
        return self.json("issuer", "add", name, "--dir", dir, "--org", f"Example {name}", "--no-password",
                         "--out", f"{name}.pem", *flags)

    def init_with_carrier(self, *flags):
        self.init()
        return self.add_issuer("carrier", "--tn", CARRIER_NUMBERS, *flags)

    def request(self, name, *flags):
        """Makes NAME.key, unless it is there, and NAME.csr, which it returns."""
        self.stirca("request", "--key", f"{name}.key", "--org", f"Example {name}", "--country", "US",
                    "--no-password", "--out", f"{name}.csr", *flags)
        return f"{name}.csr"

    def issue_words(self, name, *flags, dir="ca"):
        return ["issue", "--dir", dir, "--csr", self.request(name), "--out", f"{name}.pem", *flags]

    def delegate_words(self, name, *flags, issuer="carrier", dir="ca"):
        return ["delegate", *self.issue_words(name, "--issuer", issuer, *flags, dir=dir)[1:]]

    def issue(self, name, *flags, **options):
        """Writes NAME.pem, and returns the JSON result."""
        return self.json(*self.issue_words(name, *flags, **options))

    def delegate(self, name, *flags, **options):
        return self.json(*self.delegate_words(name, *flags, **options))

    def certificate(self, name):
        return x509.load_pem_x509_certificate(self.read(name))

    def sql(self, statement, *values, dir="ca"):
        if url := self.store_url(dir):
            return postgres.query(url, statement, *values)
        with closing(sqlite3.connect(self.folder / dir / "stirca.db")) as store, store:
            return store.execute(statement, values).fetchall()

    def tables(self, dir, leave_out=()):
        """Each table's rows, sorted."""
        if url := self.store_url(dir):
            tables = postgres.dump(url)
        else:
            tables = {name: self.sql(f"SELECT * FROM {name}", dir=dir)
                      for (name,) in self.sql("SELECT name FROM sqlite_schema WHERE type = 'table'", dir=dir)}
        return {name: sorted(rows, key=lambda row: [(value is not None, value) for value in row])
                for name, rows in tables.items() if name not in leave_out}

    def audit_entries(self, dir="ca"):
        return [json.loads(entry) for (entry,) in self.sql("SELECT entry FROM audit_log ORDER BY sequence", dir=dir)]

    def configure(self, text, dir="ca"):
        """Appends to stirca.conf."""
        self.write(f"{dir}/stirca.conf", self.read(f"{dir}/stirca.conf") + text.encode())

    def serve(self, *flags, dir="ca", under=()):
        """Returns the process once it listens. It must stop cleanly when the test ends."""
        server = subprocess.Popen([*under, STIRCA, "serve", "--dir", dir, "--json", *map(str, flags)],
                                  cwd=self.folder, env=self.environment, stdin=subprocess.DEVNULL,
                                  stdout=subprocess.PIPE,
                                  stderr=self.enterContext(open(self.folder / f"{dir}-server.log", "ab")))
        self.addCleanup(self.stop, server, dir)
        server.announcement = json.loads(server.stdout.readline())
        self.assertIn("listen", server.announcement)
        return server

    def stop(self, server, dir="ca"):
        server.stdout.close()
        if server.returncode is None:
            server.send_signal(signal.SIGTERM)
            self.assertEqual(server.wait(HUNG_SECONDS), 0, self.read(f"{dir}-server.log").decode(errors="replace"))

    def fetch(self, url, method="GET", body=None, headers=None, trust="ca/tls.pem"):
        """The response, with its `body`."""
        parts = urlsplit(url)
        context = ssl.create_default_context(cafile=self.folder / trust)
        with closing(http.client.HTTPSConnection(parts.hostname, parts.port, context=context)) as connection:
            connection.request(method, parts.path, body, headers or {})
            response = connection.getresponse()
            response.body = response.read()
            return response

    def fetch_flags(self, dir="ca"):
        return ["--tls-ca", f"{dir}/tls.pem", "--allow-host", "127.0.0.1"]

    def sign(self, name, issued, orig, *flags, dir="ca"):
        """Signs a call with NAME.key into call.txt."""
        done = self.stirca("sign", "--key", f"{name}.key", "--chain", f"{name}.pem", "--x5u", issued["x5u"],
                           "--orig", orig, "--dest", "13125550199", *self.fetch_flags(dir), *flags)
        return self.write("call.txt", done.stdout)

    def verify_words(self, *flags, dir="ca"):
        return ["verify", "--trust", f"{dir}/root.pem", *self.fetch_flags(dir), *flags]
