"""Installing stirca into the scratch folder, and using such a copy away from the checkout."""
import os
import re
import shlex
from unittest import mock

from tests.e2e import test_guides
from tests.support.ca import CaTest
from tests.support.program import PROJECT

BUILD = os.environ.get("STIRCA_BUILD", str(PROJECT / "build"))


def files_under(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_symlink() or not path.is_dir()}


class InstalledTest(CaTest):
    def make(self, *words, source=PROJECT, **options):
        """As if typed, whatever make runs the tests."""
        for name in ("MAKEFLAGS", "MAKELEVEL", "BUILD", "PREFIX", "DESTDIR", "LIBDIR", "UNITDIR"):
            self.environment.pop(name, None)
        return self.run_tool("make", "-s", "-C", source, *words, **options)

    def make_from_build(self, *words, **options):
        """Takes the build as it is, since other tests are running it."""
        return self.make(f"BUILD={BUILD}", "--old-file=all", *words, **options)

    def assert_does_the_main_job(self, program):
        """Follows the README, which leaves ca/, bank.key and bank.pem."""
        self.assertTrue(os.access(program, os.X_OK))
        with mock.patch.object(test_guides, "STIRCA", str(program)):
            self.assertIn("valid: a call from 12025550100", test_guides.Guides.follow(self, "README.md"))

    def assert_example_verifies(self, libdir, static):
        """Builds the library guide's example by pkg-config, and tries it on a call under the main job's CA."""
        self.write("example.c", re.search(r"```c\n(.*?)```", (PROJECT / "docs/library.md").read_text(), re.DOTALL)[1])
        self.environment["PKG_CONFIG_PATH"] = str(libdir / "pkgconfig")
        flags = shlex.split(self.run_tool("pkg-config", "--cflags", "--libs", *["--static"] * static, "stirca").out)
        self.run_tool("cc", "-Wall", "-Wextra", "-Werror", "example.c", "-o", "example", "-Wl,--as-needed",
                      *["-l:libstirca.a"] * static, *flags)
        self.assertEqual("libstirca.so.0" in self.run_tool("readelf", "-d", "example").out, not static)

        issued = self.delegate("shop", "--tn", "12025550200")
        call = self.read(self.sign("shop", issued, "12025550200", "--offline"))
        example = ["env", f"LD_LIBRARY_PATH={libdir}", "./example", "offline", "true",
                   "resource", f"{issued['x5u']}=shop.pem", "trust"]
        self.assertIn("valid: a call from 12025550200", self.run_tool(*example, "ca/root.pem", stdin=call).out)
        self.assertIn("chain-untrusted", self.run_tool(*example, "ca/tls.pem", stdin=call, status=1).out)
