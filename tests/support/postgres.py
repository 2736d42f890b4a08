"""Throwaway PostgreSQL clusters. As a program: `postgres.py COMMAND...` runs the command with one for it to share."""
import atexit
import functools
import json
import os
import pwd
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

SHARED = "STIRCA_TEST_DATABASE"
START_SECONDS = 120
USER = "stirca"

# Whoever is not USER must give a password.
ACCESS = f"local all {USER} trust\nhost all {USER} 127.0.0.1/32 trust\n" \
         "local all all scram-sha-256\nhost all all 127.0.0.1/32 scram-sha-256\n"

# No test cuts the power, so nothing need reach the disk. Without synchronous_commit, a kill loses whatever a
# client has not itself asked to be durable.
SETTINGS = {"listen_addresses": "127.0.0.1", "fsync": "off", "synchronous_commit": "off", "wal_writer_delay": "10s",
            "full_page_writes": "off", "shared_buffers": "64MB", "max_connections": "200",
            "dynamic_shared_memory_type": "mmap"}

# The user's own settings must not lead libpq anywhere else.
for variable in [name for name in os.environ if name.startswith("PG")]:
    del os.environ[variable]


def tool(name):
    return max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), key=lambda path: float(path.parts[-3]))


def psql(url, script):
    """Runs SQL, and returns what it prints: a line for each row."""
    done = subprocess.run([tool("psql"), "-XqAtw", "-v", "ON_ERROR_STOP=1", url], input=script, encoding="utf-8",
                          env={**os.environ, "PGCLIENTENCODING": "UTF8"}, capture_output=True)
    if done.returncode != 0:
        raise AssertionError(f"{script[:1000]}\n{done.stderr}")
    return done.stdout.removesuffix("\n")


def new_schema(url):
    """The URL of a new, empty schema in that database: a place for one CA, and cheaper than a database."""
    name = f"ca_{uuid.uuid4().hex[:12]}"
    psql(url, f"CREATE SCHEMA {name}")
    return f"{url}{'&' if '?' in url else '?'}options=-csearch_path%3D{name}"


def literal(value):
    if isinstance(value, bytes):
        return f"'\\x{value.hex()}'::bytea"
    return "'" + value.replace("'", "''") + "'" if isinstance(value, str) else "NULL" if value is None else str(value)


def row_of(pairs):
    return tuple(bytes.fromhex(value[2:]) if isinstance(value, str) and value.startswith("\\x") else value
                 for _, value in pairs)


def query(url, statement, *values):
    """As Python's sqlite3 would: takes ?, ?1 and x'00', checks no reference, and returns a SELECT's rows as tuples."""
    unused = iter(values)
    statement = re.sub(r"\bx'(\w*)'", lambda mark: literal(bytes.fromhex(mark[1])), statement)
    statement = re.sub(r"\?(\d*)", lambda mark: literal(values[int(mark[1]) - 1] if mark[1] else next(unused)),
                       statement)
    if statement.startswith("SELECT"):
        statement = f"SELECT to_json(found) FROM ({statement}) found"
    return [json.loads(line, object_pairs_hook=row_of)
            for line in psql(url, f"SET session_replication_role = replica; {statement}").split("\n") if line]


def dump(url):
    """Every table's name, and its rows."""
    lines = psql(url, """SELECT format('SELECT json_build_array(%L, array(SELECT to_json(t) FROM %I t))', tablename,
                         tablename) FROM pg_tables WHERE schemaname = current_schema() \\gexec""").split("\n")
    return dict(json.loads(line, object_pairs_hook=row_of) for line in lines if line)


def copy_store(url):
    """The URL of a new schema with the same tables and rows."""
    copy = new_store()
    source = psql(url, "SELECT current_schema()")
    psql(copy, f"""
        SELECT format('CREATE TABLE %1$I (LIKE {source}.%1$I INCLUDING ALL); INSERT INTO %1$I TABLE {source}.%1$I',
                      tablename) FROM pg_tables WHERE schemaname = '{source}' \\gexec
        SELECT replace(format('ALTER TABLE %s ADD %s', conrelid::regclass, pg_get_constraintdef(oid)), '{source}.', '')
        FROM pg_constraint WHERE contype = 'f' AND connamespace = '{source}'::regnamespace \\gexec""")
    return copy


class Cluster:
    """A context manager. It listens on a loopback `port` and on a socket in its `folder`; `url` is its database."""

    def __init__(self, **settings):
        self.settings = {**SETTINGS, **settings}
        self.server = None
        self.owner = {}
        self.folder = Path(tempfile.mkdtemp(prefix="stirca-postgres-", dir="/tmp"))  # open to any user, and short
        if os.geteuid() == 0:  # which the server refuses to be
            nobody = pwd.getpwnam("nobody")
            self.owner = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            os.chown(self.folder, nobody.pw_uid, nobody.pw_gid)
        self.holder = socket.socket()  # bound and never listening, it keeps the port while the server is down
        self.holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.holder.bind(("127.0.0.1", 0))
        self.port = self.holder.getsockname()[1]
        self.url = f"postgresql://{USER}@127.0.0.1:{self.port}/postgres"
        self.socket_url = f"postgresql://{USER}@/postgres?host={quote(str(self.folder))}&port={self.port}"

    def __enter__(self):
        try:
            done = subprocess.run([tool("initdb"), "--no-sync", "--auth=trust", "--encoding=UTF8", "--locale=C",
                                   f"--username={USER}", "data"], cwd=self.folder, capture_output=True, **self.owner)
            if done.returncode != 0:
                raise AssertionError(done.stderr.decode())
            (self.folder / "data/pg_hba.conf").write_text(ACCESS)
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        if self.server is not None:
            self.resume()
            self.server.send_signal(signal.SIGQUIT)
            self.server.wait()
            self.server = None
        self.holder.close()
        shutil.rmtree(self.folder)

    def new_store(self):
        return new_schema(self.url)

    def start(self):
        """Also after `kill`. Returns once it takes connections."""
        deadline = time.monotonic() + START_SECONDS
        while self.server is None or self.server.poll() is not None:
            if time.monotonic() > deadline:
                raise AssertionError((self.folder / "log").read_text()[-3000:])
            with open(self.folder / "log", "ab") as log:  # setpriv ends it with us, even if we are killed
                self.server = subprocess.Popen(
                    ["setpriv", "--pdeathsig", "QUIT", tool("postgres"), "-D", "data", "-k", self.folder,
                     "-p", str(self.port), *(f"--{name}={value}" for name, value in self.settings.items())],
                    cwd=self.folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **self.owner)
            while self.server.poll() is None and not self.is_ready():
                time.sleep(0.02)

    def is_ready(self):
        with suppress(FileNotFoundError):
            lines = (self.folder / "data/postmaster.pid").read_text().split()
            return lines[:1] == [str(self.server.pid)] and lines[-1] == "ready"
        return False

    def signal_all(self, number):
        """The server first, and stopped meanwhile, so that it forks no process that is missed."""
        self.server.send_signal(signal.SIGSTOP)
        os.waitid(os.P_PID, self.server.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
        for status in Path("/proc").glob("[0-9]*/stat"):
            with suppress(OSError):
                if int(status.read_text().rpartition(")")[2].split()[1]) == self.server.pid:
                    os.kill(int(status.parent.name), number)
        self.server.send_signal(number)

    def kill(self):
        """SIGKILL for every process of it."""
        self.signal_all(signal.SIGKILL)
        self.server.wait()
        self.server = None

    def freeze(self):
        """It still takes connections and bytes, and answers nothing until `resume`."""
        self.signal_all(signal.SIGSTOP)

    def resume(self):
        if self.server.poll() is None:
            self.signal_all(signal.SIGCONT)


@functools.cache
def shared_url():
    """The database of the whole test run or, for a file that is run alone, of a cluster that lasts until it exits."""
    if SHARED in os.environ:
        return os.environ[SHARED]
    cluster = Cluster().__enter__()
    atexit.register(cluster.__exit__)
    return cluster.url


def new_store():
    """A URL for `init --store`, in the shared cluster. A test that stops the server makes its own Cluster."""
    return new_schema(shared_url())


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    sys.exit(subprocess.run(sys.argv[1:], env={**os.environ, SHARED: shared_url()}, close_fds=False).returncode)
