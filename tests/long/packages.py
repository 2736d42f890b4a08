"""Builds the .deb, the tarball and a clone, and uses each away from the checkout, in a scratch folder."""
import functools
import json
import os
import re
import shlex
import signal
import subprocess
import unittest
from pathlib import Path

from tests.support import postgres
from tests.support.installed import InstalledTest
from tests.support.program import HUNG_SECONDS, PROJECT
from tests.support.servers import VERDICT, Server, ServerTest

WRITES = r"O_WRONLY|O_RDWR|O_CREAT|^(mkdir|rename|unlink|link|chmod|rmdir)"


class Built(InstalledTest):
    def build(self, *words, source=PROJECT):
        """Compiling everything may take longer than a command is given."""
        environment = {name: value for name, value in self.environment.items() if not name.startswith("MAKE")}
        done = subprocess.run(["make", "-s", "-C", source, *words], env=environment, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout[-3000:] + done.stderr[-3000:])

    def assert_installs(self, source):
        prefix = self.folder / "prefix"
        self.build("install", "BUILD=build", f"PREFIX={prefix}", source=source)
        self.run_tool("rm", "-r", source)
        self.assert_does_the_main_job(prefix / "bin/stirca")
        self.assert_example_verifies(prefix / "lib", static=False)

    def test_the_tarball(self):
        self.make("dist", f"BUILD={self.folder}")
        (tarball,) = self.folder.glob("*.tar.gz")
        self.run_tool("tar", "-xf", tarball)
        self.assert_installs(self.folder / tarball.name.removesuffix(".tar.gz"))

    @unittest.skipUnless((PROJECT / ".git").exists(), "these sources are not a git repository")
    def test_a_clone(self):
        self.run_tool("git", "clone", PROJECT.as_uri(), "a clone")
        self.assert_installs(self.folder / "a clone")

    def test_the_package(self):
        self.build("deb", f"BUILD={self.folder}/build")
        (package,) = self.folder.glob("build/*.deb")
        self.run_tool("lintian", "--fail-on", "error,warning", package)
        self.run_tool("dpkg-deb", "--extract", package, "root")
        self.run_tool("rm", "-r", "build")
        self.assert_does_the_main_job(self.folder / "root/usr/bin/stirca")
        for name in ("usr/share/man/man3/libstirca.3.gz", "usr/share/zsh/vendor-completions/_stirca",
                     "usr/include/stirca.h", "lib/systemd/system/stirca-serve.service"):
            self.assertTrue((self.folder / "root" / name).is_file(), name)
        for page in (self.folder / "root/usr/share/man").glob("*/*"):
            self.assertEqual(self.run_tool("man", "--warnings", "--local-file", page).err, "")


@functools.cache
def system_calls(name):
    if not name.startswith("@"):
        return {name}
    members = subprocess.check_output(["systemd-analyze", "syscall-filter", name], text=True).splitlines()[1:]
    return set().union(*(system_calls(line.strip()) for line in members if line.strip()[:1] not in ("", "#")))


class Units(InstalledTest, ServerTest):
    """There may be no systemd to run them, so each unit's command is traced and compared with what the unit allows."""

    def setUp(self):
        super().setUp()
        self.make_from_build("install", f"PREFIX={self.folder}/my prefix")
        self.units = self.folder / "my prefix/lib/systemd/system"

    def settings(self, unit, key):
        text = (self.units / f"stirca-{unit}.service").read_text().replace("/var/lib/stirca", str(self.folder))
        return shlex.split(" ".join(re.findall(rf"(?m)^{key}=(.*)", text)))

    def start(self, unit, *flags):
        words = [word for word in self.settings(unit, "ExecStart") if not word.startswith("$")]
        process = subprocess.Popen(["strace", "-D", "-f", "-y", "-o", self.folder / f"{unit}.trace", *words, *flags,
                                    "--json"], cwd="/", env={}, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                   stderr=subprocess.PIPE)
        self.addCleanup(process.kill)
        return process

    def assert_kept_to_its_unit(self, unit, process):
        _, messages = process.communicate(timeout=HUNG_SECONDS)  # the pipes close when strace has ended too
        self.assertEqual(process.returncode, 0, messages)
        calls = re.findall(r"(?m)^\d+ +(\w+\(.*)", self.read(f"{unit}.trace").decode())
        allowed, *denied = (system_calls(name.lstrip("~")) for name in self.settings(unit, "SystemCallFilter"))
        allowed = allowed.difference(*denied) | ({"fchown"} if os.geteuid() == 0 else set())  # SQLite's, for root
        self.assertIn("execve", calls[0])
        self.assertEqual({call.split("(")[0] for call in calls} - allowed, set(), unit)

        families = set(re.findall(r"(?m)^socket(?:pair)?\((\w+)", "\n".join(calls)))
        families.discard("AF_NETLINK")  # getaddrinfo's, to sort addresses; it does without
        self.assertLessEqual(families, set(self.settings(unit, "RestrictAddressFamilies")))
        self.assertNotRegex("\n".join(calls), r"PROT_WRITE\|PROT_EXEC|mprotect\(.*PROT_EXEC")

        writable = self.settings(unit, "ReadWritePaths") + [f"{self.folder}/cache"] * (unit == "api")
        for call in calls:
            for path in re.findall(r'"(/[^"]*)"', call) if re.search(WRITES, call) and " = -1 " not in call else []:
                self.assertTrue(any(Path(path).is_relative_to(folder) for folder in writable), call)
        return "\n".join(calls)

    def test_systemd_finds_them_sound_and_well_confined(self):
        self.environment["MANPATH"] = str(self.folder / "my prefix/share/man")
        self.assertEqual(self.run_tool("systemd-analyze", "verify", *self.units.iterdir()).err, "")
        for unit in self.units.glob("*.service"):
            self.run_tool("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)
            self.assertRegex(unit.read_text(), "(?m)^ConditionPathExists=/")

    def run_all(self):
        bank = self.delegate("bank", "--tn", "12025550100", "--by-reference")
        self.delegate("shop", "--tn", "12025550200")
        (self.folder / "ca/keys/carrier.key").rename(self.folder / "away.key")
        self.stirca("revoke", "shop.pem", "--dir", "ca", "--reason", "superseded", status=None)
        (self.folder / "away.key").rename(self.folder / "ca/keys/carrier.key")
        (self.folder / "www").mkdir()
        self.assertIn("carrier.key", self.assert_kept_to_its_unit("crl", self.start("crl")))
        self.assert_kept_to_its_unit("checkpoint", self.start("checkpoint"))
        self.assertNotRegex(self.assert_kept_to_its_unit("publish", self.start("publish")),
                            r"open.*/keys/(?!database.password)")

        serve = self.start("serve")
        serve.stdout.readline()
        api = self.start("api", "--listen", "127.0.0.1:0", "--trust", f"{self.folder}/ca/root.pem",
                         "--tls-ca", f"{self.folder}/ca/tls.pem", "--allow-host", "127.0.0.1",
                         "--cache-dir", f"{self.folder}/cache")
        client = Server(api, json.loads(api.stdout.readline())["url"], None)
        self.assertTrue(client.ask("POST", VERDICT, self.read(self.sign("bank", bank, "12025550100"))).json["valid"])
        for unit, process in ("api", api), ("serve", serve):
            process.send_signal(signal.SIGHUP)
            process.send_signal(signal.SIGTERM)
            self.assert_kept_to_its_unit(unit, process)

    def test_their_commands_need_nothing_that_they_forbid(self):
        self.init_with_carrier()
        self.run_all()

    def test_nor_on_postgresql(self):
        self.init_with_carrier()
        self.stirca("store", "migrate", "--dir", "ca", "--store", postgres.new_store())
        self.run_all()


if __name__ == "__main__":
    subprocess.run([PROJECT / "tests/scripts/install-packages.sh", "deb"], check=True)
    unittest.main()
