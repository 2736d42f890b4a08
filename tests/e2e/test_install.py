"""make install, uninstall and dist. tests/long/packages.py builds from the tarball, a clone and the .deb."""
import os
import re
import tarfile
import unittest

from tests.support.installed import InstalledTest, files_under
from tests.support.program import PROJECT


@unittest.skipIf(os.environ.get("SANITIZE") or os.environ.get("COVERAGE"), "such a build is not for installing")
class Install(InstalledTest):
    def test_a_copy_under_an_odd_prefix_does_the_main_job_and_can_be_embedded(self):
        prefix = self.folder / "my & prefix"
        self.make_from_build("install", f"PREFIX={prefix}")
        self.assert_does_the_main_job(prefix / "bin/stirca")
        self.assert_example_verifies(prefix / "lib", static=False)
        self.assert_example_verifies(prefix / "lib", static=True)
        self.assertIn(f'ExecStart="{prefix}/bin/stirca" serve',
                      (prefix / "lib/systemd/system/stirca-serve.service").read_text())

        page = prefix / "share/man/man3/libstirca.3"
        self.assertEqual(self.run_tool("mandoc", "-Tlint", "-Wwarning", page).out, "")
        declared = re.findall(r"(?m)^[a-z].*\b(stirca_\w+)\(", (prefix / "include/stirca.h").read_text())
        self.assertEqual(re.findall(r'(?m)^\.B ".*\b(stirca_\w+)\(', page.read_text()), declared)

    def test_a_staged_copy_does_not_know_its_stage_and_uninstall_takes_only_it(self):
        stage = self.folder / "the stage"
        settings = [f"DESTDIR={stage}", "PREFIX=/opt/s", "LIBDIR=/opt/s/lib64"]
        root = stage / "opt/s"
        (root / "share/man/man1").mkdir(parents=True)
        (root / "share/man/man1/stirca-mine.1").touch()
        self.addCleanup(os.umask, os.umask(0o077))
        self.make_from_build("install", *settings)
        self.make_from_build("install", *settings)
        pages = {f"share/man/man1/stirca-{row['command'].replace(' ', '-')}.1" for row in self.json_lines("manual")}
        self.assertLessEqual(pages | {"bin/stirca", "lib64/libstirca.so", "lib64/libstirca.a", "include/stirca.h",
                                      "share/man/man1/stirca.1", "share/bash-completion/completions/stirca",
                                      "share/zsh/site-functions/_stirca", "lib/systemd/system/stirca-api.service",
                                      "share/doc/stirca/docs/installing.md"}, files_under(root))
        for name in files_under(root):
            self.assertEqual((root / name).stat().st_mode & 0o026, 0o004, name)
            self.assertNotIn(bytes(stage), (root / name).read_bytes(), name)
        for path in [root / "lib64/pkgconfig/stirca.pc", *(root / "lib/systemd/system").iterdir()]:
            self.assertNotRegex(path.read_text(), "@[A-Z]+@")
        self.assertIn("libdir=/opt/s/lib64\n", (root / "lib64/pkgconfig/stirca.pc").read_text())

        self.make("uninstall", f"BUILD={self.folder}/none", *settings)
        self.assertEqual(files_under(stage), {"opt/s/share/man/man1/stirca-mine.1"})
        self.assertEqual(list((root / "share/doc").iterdir()), [])

    def test_a_relative_prefix_is_refused(self):
        done = self.make_from_build("install", f"DESTDIR={self.folder}/", "PREFIX=here", status=2)
        self.assertIn("start with a slash", done.err)
        self.assertEqual(files_under(self.folder), set())

    def test_the_tarball_makes_itself_again_without_git_and_takes_no_keys(self):
        self.make("dist", f"BUILD={self.folder}")
        (tarball,) = self.folder.glob("stirca-*.tar.gz")
        with tarfile.open(tarball) as archive:
            archive.extractall(self.folder)
        source = self.folder / tarball.name.removesuffix(".tar.gz")
        self.init(dir=source / "ca")
        (source / "README.md").chmod(0o600)
        os.utime(source / "LICENSE")
        self.make("dist", source=source)
        self.assertTrue((source / "build" / tarball.name).read_bytes() == tarball.read_bytes())

    def test_the_package_has_this_version_and_depends_on_what_is_loaded_on_demand(self):
        debian = PROJECT / "ca/install/debian"
        version = self.stirca("--version").out.split()[1]
        self.assertTrue((debian / "changelog").read_text().startswith(f"stirca ({version}) "))
        sources = "".join(path.read_text() for layer in ("tnlist", "policy", "delegate", "ca")
                          for path in (PROJECT / layer).rglob("*.c"))
        loaded = set(re.findall(r'"lib[\w-]+\.so\.\d+",\s+(?:\.package = )?"([\w.-]+)"', sources))
        self.assertIn("libzip4", loaded)
        depends = (debian / "control").read_text().split("\nDepends:")[1]
        self.assertLessEqual(loaded, set(re.findall(r"(?m)^ ([\w.-]+)", depends)))
