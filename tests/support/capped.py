"""Runs the program under caps on memory and CPU time, so that a limit is shown to bound the work too."""
import re
from pathlib import Path

from tests.support.program import STIRCA, ProgramTest

KIB = 1 << 10
MIB = 1 << 20
GIB = 1 << 30

# A sanitizer reserves terabytes of address space.
IS_SANITIZED = re.search(rb"__[at]san_init", Path(STIRCA).read_bytes()) is not None


class CappedTest(ProgramTest):
    """The memory counts each thread's stack in full. Past a cap the program fails, and the test with it."""

    memory = 128 * MIB
    cpu_seconds = 3

    def caps(self):
        return ["prlimit", f"--cpu={self.cpu_seconds}", f"--stack={2 * MIB}",
                *([] if IS_SANITIZED else [f"--data={self.memory}"])]

    def stirca(self, *words, **options):
        return self.run_tool(*self.caps(), STIRCA, *words, **options)
