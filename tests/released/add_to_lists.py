"""Adds what is new to lists/. `make released-lists` runs this."""
import unittest

from tests.released.surface import LISTS, Surface, released


class AddToLists(Surface):
    def runTest(self):
        for name, lines in self.survey().items():
            print(f"{name}: {len(lines - released(name))} new")
            (LISTS / f"{name}.txt").write_text("".join(f"{line}\n" for line in sorted(lines | released(name))))


if __name__ == "__main__":
    unittest.main(defaultTest="AddToLists")
