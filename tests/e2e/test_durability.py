"""No certificate leaves without its record, and no serial repeats, whatever happens to the process or the disk."""
import itertools
import json
import shutil
import signal

from tests.support.ca import CaTest, needs_sqlite
from tests.support.program import STIRCA

WRITES = "pwrite64", "write", "fdatasync", "fsync", "renameat2", "unlink", "ftruncate"


@needs_sqlite
class Durability(CaTest):
    def setUp(self):
        super().setUp()
        self.init_with_carrier()
        self.words = *self.delegate_words("bank", "--tn", "12025550100", "--by-reference"), "--json"

    def sabotaged(self, words, call, fault, when):
        """Runs the command with a fault at one of its system calls. None if it made fewer such calls."""
        done = self.run_tool("env", "ASAN_OPTIONS=exitcode=99:detect_leaks=0",  # that checker cannot run under a tracer
                             "strace", "-qq", "-o", "trace", "-e", f"trace={call}",
                             "-e", f"inject={call}:{fault}:when={when}", STIRCA, *words, status=None)
        trace = self.read("trace")
        return done if b"INJECTED" in trace or b"SIGKILL" in trace else None

    def sweep(self, words, calls, fault, suffix=""):
        """Yields the outcome of a fault at each call in turn. Of the many page writes, it takes every fifth."""
        for call in calls:
            for count in itertools.count(1, 5 if call == "pwrite64" else 1):
                done = self.sabotaged(words, call, fault, f"{count}{suffix}")
                if done is None:
                    break
                yield done

    def assert_whatever_left_is_recorded(self, done):
        rows = self.json_lines("list", "--dir", "ca")
        valid = {row["serial"] for row in rows if row["status"] == "valid"}
        self.assertEqual(len({row["serial"] for row in rows}), len(rows))
        self.assertEqual({entry["serial"] for entry in self.audit_entries() if entry["action"] == "issue"}, valid)
        if b'"serial"' in done.stdout:
            self.assertIn(json.loads(done.stdout)["serial"], valid)
        for path in [*self.folder.glob("bank.pem"), *self.folder.glob(".stirca-*.tmp")]:
            if path.name == "bank.pem" or path.stat().st_size > 0:
                self.assertIn(f"{self.certificate(path.name).serial_number:x}", valid)
            path.unlink()
        return rows

    def assert_no_repair_is_needed(self):
        self.stirca(*self.words)
        self.stirca("audit", "verify", "--dir", "ca")
        self.assertEqual(self.sql("PRAGMA integrity_check"), [("ok",)])

    def test_sigkill_at_each_step(self):
        rows = []
        for done in self.sweep(self.words, WRITES, "signal=KILL"):
            self.assertEqual(done.returncode, -signal.SIGKILL)
            rows = self.assert_whatever_left_is_recorded(done)
        self.assertEqual({row["status"] for row in rows if row["kind"] == "signer"}, {"pending", "valid"})
        self.assert_no_repair_is_needed()

    def test_the_disk_fills_up_at_each_step(self):
        messages = ""
        for done in self.sweep(self.words, ["pwrite64", "write"], "error=ENOSPC", "+"):
            self.assertIn(done.returncode, (0, 2))
            self.assert_whatever_left_is_recorded(done)
            messages += done.err
        self.assertIn("disk is full", messages)
        self.assert_no_repair_is_needed()

    def test_each_sync_fails(self):
        failures = 0
        for done in self.sweep(self.words, ["fdatasync", "fsync"], "error=EIO"):
            failures += done.returncode == 2
            self.assert_whatever_left_is_recorded(done)
        self.assertGreaterEqual(failures, 3)  # the reservation, the final commit, the output file
        self.assert_no_repair_is_needed()

    def test_the_final_commit_fails(self):
        """A deferred constraint lets every statement succeed, the signing too, and then refuses the COMMIT."""
        self.sql("CREATE TABLE trap (id INTEGER REFERENCES issuers DEFERRABLE INITIALLY DEFERRED)")
        self.sql("CREATE TRIGGER spring AFTER INSERT ON audit_log BEGIN INSERT INTO trap VALUES (-1); END")
        done = self.stirca(*self.words, status=2)
        self.assertEqual(json.loads(done.stdout)["reason"], "store-error")
        self.assertFalse((self.folder / "bank.pem").exists())
        self.assertEqual(self.assert_whatever_left_is_recorded(done)[-1]["status"], "pending")
        self.sql("DROP TRIGGER spring")
        self.assert_no_repair_is_needed()

    def test_an_issuer_is_added_whole_or_not_at_all(self):
        words = "issuer", "add", "second", "--dir", "copy", "--spc", "123A", "--no-password"
        shutil.copytree(self.folder / "ca", self.folder / "copy")
        for _ in self.sweep(words, ["fdatasync", "renameat2"], "signal=KILL"):
            if "second" not in [row["name"] for row in self.json_lines("issuer", "list", "--dir", "copy")]:
                self.stirca(*words)
            self.delegate("sp", "--spc", "123A", issuer="second", dir="copy")
            shutil.rmtree(self.folder / "copy")
            shutil.copytree(self.folder / "ca", self.folder / "copy")

    def test_a_revocation_that_was_killed_is_on_the_crl_or_fails_status(self):
        serial = self.json(*self.words[:-1])["serial"]
        shutil.copytree(self.folder / "ca", self.folder / "before")
        words = "revoke", serial, "--dir", "ca"
        for _ in self.sweep(words, ["fdatasync"], "signal=KILL"):
            revoked = self.json_lines("list", "--dir", "ca", "--status", "revoked")
            self.stirca("crl", "--dir", "ca", "--issuer", "carrier", "--current", "--out", "carrier.crl")
            self.stirca("status", "--dir", "ca",
                        status=int(bool(revoked) != (bytes.fromhex(serial) in self.read("carrier.crl"))))
            self.assertTrue(self.json(*words)["published"])
            shutil.rmtree(self.folder / "ca")
            shutil.copytree(self.folder / "before", self.folder / "ca")
