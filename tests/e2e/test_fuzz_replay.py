"""Replays the fuzz targets' seeds, and what the fuzzers once found, without libFuzzer."""
import os

from tests.fuzz import run, seeds
from tests.support.program import PROJECT, ProgramTest

REPLAY = os.path.join(os.environ.get("STIRCA_BUILD", PROJECT / "build"), "tests/fuzz/replay")


class Replay(ProgramTest):
    def replay(self, target, paths):
        self.environment["FUZZ_TARGET"] = target
        return self.run_tool(REPLAY, *paths).err.splitlines()

    def test_seeds_are_accepted_and_finds_do_no_harm(self):
        seeds.make(self.folder)
        self.assertLessEqual({path.name for path in run.HERE.glob("finds/*")}, set(run.TARGETS))
        for target in run.TARGETS:
            with self.subTest(target):
                own = sorted(self.folder.glob(f"seeds/{target}/*"))
                finds = sorted(run.HERE.glob(f"finds/{target}/*"))
                lines = self.replay(target, [*own, *finds])
                self.assertTrue(own)
                for path, line in zip(own, lines):
                    self.assertEqual(line, f"{path}: accepted")
                self.assertEqual(len(lines), len(own) + len(finds))
