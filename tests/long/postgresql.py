"""Every end-to-end test that makes a CA, on PostgreSQL. And does `make check` run each SQL statement there?"""
import os
import re
import subprocess
import sys
from pathlib import Path

from tests.support import postgres
from tests.support.program import PROJECT

BUILD = Path(os.environ["STIRCA_BUILD"])
SQLITE_ONLY = re.compile(r"sqlite_schema|archived_files|retired_|has moved")
MADE_AT_RUN_TIME = re.compile(r"%s|^SELECT set_config")


def statements():
    """As the compiler has put them together."""
    code = b"\0".join(path.read_bytes() for path in (BUILD / "objects/ca/store").rglob("*.o"))
    found = {text.decode() for text in re.findall(rb"(?:SELECT|INSERT INTO|UPDATE|DELETE FROM|WITH) [ -~]{8,}", code)}
    return {text for text in found if not SQLITE_ONLY.search(text) and not MADE_AT_RUN_TIME.search(text)}


def make(*targets):
    return subprocess.run(["make", "--keep-going", "--output-sync=target", f"BUILD={os.path.relpath(BUILD, PROJECT)}",
                           *targets], cwd=PROJECT).returncode == 0


def main():
    files = [path.relative_to(PROJECT) for path in sorted(PROJECT.glob("tests/e2e/test_*.py"))
             if re.search(r"^class .*(Ca|Audit|Revoking|Acme|Server|Api)Test\b", path.read_text(), re.M)]
    with postgres.Cluster(log_statement="all", log_parameter_max_length="0") as cluster:
        os.environ[postgres.SHARED] = cluster.url
        passed = make("run-postgresql-tests", "run/tests/e2e/test_postgresql.py",
                      "run/tests/e2e/test_shared_servers.py")
        log = (cluster.folder / "log").read_text(errors="replace")
    missed = sorted(text for text in statements() if text not in log)
    for text in missed:
        print(f"No test in tests/support/store-tests.txt runs: {text}")
    with postgres.Cluster() as cluster:
        os.environ[postgres.SHARED] = cluster.url
        passed &= make(*(f"run-postgresql/{file}" for file in files))
    return 0 if passed and not missed else 1


if __name__ == "__main__":
    sys.exit(main())
