"""Long work shows on a terminal that it goes on, and leaves no trace there."""
import os
import pty
import sqlite3
import subprocess
from contextlib import closing

from tests.support.ca import CaTest, needs_sqlite
from tests.support.program import STIRCA

ERASE = b"\r\x1b[K"


class ProgressTest(CaTest):
    @needs_sqlite
    def test_a_load_that_has_to_wait_says_so_until_it_ends(self):
        self.init()
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        words = [STIRCA, "inventory", "load", "--dir", "ca", "--spc", "123A", "--tn", "12025550100"]
        with closing(sqlite3.connect(self.folder / "ca/stirca.db")) as store:
            store.execute("BEGIN IMMEDIATE")
            process = subprocess.Popen(words, cwd=self.folder, env={**self.environment, "TERM": "xterm"},
                                       stdout=subprocess.DEVNULL, stderr=terminal)
            os.close(terminal)
            shown = os.read(screen, 4096)
        self.assertEqual(process.wait(), 0)
        while b"warning" not in shown:
            shown += os.read(screen, 4096)
        self.assertIn(ERASE + b"Loading the inventory of SPC 123A |", shown)
        self.assertIn(ERASE + b"stirca: warning", shown)
