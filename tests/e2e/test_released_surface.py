"""Symbols, commands, flags, reasons, routes, settings and JSON fields only grow."""
from tests.released.surface import Surface, released, still_true


class ReleasedSurface(Surface):
    maxDiff = None

    def test_all_that_was_released_is_still_there(self):
        found = self.survey()
        for name in ("library", "flags", "reasons", "routes", "settings", "fields"):
            with self.subTest(name):
                self.assertTrue(released(name))
                self.assertEqual(sorted(released(name) - still_true(found[name])), [], "removed, renamed or retyped")

        with self.subTest("no released command needs a new flag"):
            needed = {f"{command} --{flag['name']} takes a value" for command, row in self.commands.items()
                      for flag in row["flags"] if flag["required"] and command in released("flags")}
            self.assertEqual(needed - released("flags"), set())
        with self.subTest("the fields of every released command are watched"):
            self.assertEqual((set(self.commands) & released("flags")) - self.toured, set(), "add it to surface.py")
