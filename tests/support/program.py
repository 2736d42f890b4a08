"""Runs the real program, in a scratch folder for each test."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
STIRCA = os.environ.get("STIRCA", str(PROJECT / "build" / "stirca"))
HUNG_SECONDS = 300

# A sanitizer's report must not pass for exit status 1, which means "no".
ENVIRONMENT = {**{name: value for name, value in os.environ.items() if name != "STIRCA_DIR"},
               "ASAN_OPTIONS": "exitcode=99", "UBSAN_OPTIONS": "exitcode=99:print_stacktrace=1"}


class ProgramTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="stirca-test-")))
        self.environment = dict(ENVIRONMENT)

    def write(self, name, content):
        """Writes text or bytes into the scratch folder, and returns the name."""
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def read(self, name):
        return (self.folder / name).read_bytes()

    def run_tool(self, *words, status=0, stdin=b""):
        """Runs any program there, and asserts its exit status unless that is None. Adds `out` and `err` as text."""
        done = subprocess.run([str(word) for word in words], cwd=self.folder, env=self.environment,
                              input=stdin.encode() if isinstance(stdin, str) else stdin,
                              capture_output=True, timeout=HUNG_SECONDS)
        done.out, done.err = done.stdout.decode(errors="replace"), done.stderr.decode(errors="replace")
        if status is not None:
            self.assertEqual(done.returncode, status, f"{words}\n{done.out[:3000]}\n{done.err[:6000]}")
        return done

    def stirca(self, *words, **options):
        return self.run_tool(STIRCA, *words, **options)

    def json_lines(self, *words, **options):
        return [json.loads(line) for line in self.stirca(*words, "--json", **options).stdout.splitlines()]

    def json(self, *words, **options):
        (result,) = self.json_lines(*words, **options)
        return result

    def assert_fails(self, reason, text, *words, status=1, **options):
        """The command must fail for that reason, with that text in its message."""
        result = self.json(*words, status=status, **options)
        self.assertEqual(result["reason"], reason, result)
        self.assertIn(text, result["message"])
        return result
