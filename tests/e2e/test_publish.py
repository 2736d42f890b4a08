"""Static files that say what `serve` would, and nginx in front of them."""
import base64
import fcntl
import os
import re
import shutil
import subprocess
from urllib.parse import urlsplit

from cryptography.hazmat.primitives import hashes, serialization
from cryptography.x509 import ocsp

from tests.support.ca import CARRIER_NUMBERS, CaTest
from tests.support.nginx import start_nginx
from tests.support.program import HUNG_SECONDS, STIRCA


class PublishTest(CaTest):
    def begin(self, path="", setting=None, host="127.0.0.1"):
        self.port = self.reserve_port()
        self.origin = f"https://{host}:{self.port}"
        self.stirca("init", "--dir", "ca", "--org", "Example CA", "--country", "US", "--url", self.origin + path,
                    "--no-password", *self.store_flags())
        if setting:
            self.write("ca/stirca.conf", re.sub(rf"(?m)^#? ?{setting.split()[0]} =.*", setting,
                                                self.read("ca/stirca.conf").decode()))
        self.add_issuer("carrier", "--tn", CARRIER_NUMBERS)
        self.bank = self.delegate("bank", "--tn", "12025550100", "--by-reference")
        self.chain, self.list = (urlsplit(self.bank[field]).path for field in ("x5u", "tnlist_url"))

    def publish(self, out="www", dir="ca"):
        return self.json("publish", "--dir", dir, "--out", out)

    def files(self, out="www"):
        root = self.folder / out
        return {f"/{path.relative_to(root)}": path.read_bytes() for path in root.rglob("*")
                if path.is_file() and ".stirca" not in path.parts}

    def assert_whole(self, dir="ca"):
        shutil.rmtree(self.folder / "anew", ignore_errors=True)
        self.publish("anew", dir)
        self.assertEqual(self.files(), self.files("anew"))

    def port_in(self, number, dir="ca"):
        self.stirca("tnlist", "add", "bank.pem", "--dir", dir, "--tn", number)


class Files(PublishTest):
    def setUp(self):
        super().setUp()
        self.begin()

    def traced(self, *flags, status=0):
        self.environment["ASAN_OPTIONS"] += ":detect_leaks=0"
        self.run_tool("strace", "-o", "trace", *flags, STIRCA, "publish", "--dir", "ca", "--out", "www", status=status)
        return self.read("trace").decode()

    def test_they_are_all_that_serve_answers(self):
        self.stirca("renew", "bank.pem", "--dir", "ca")
        self.stirca("issuer", "rollover", "main", "--dir", "ca", "--no-password")
        self.stirca("revoke", "bank.pem", "--dir", "ca", "--reason", "superseded")
        result = self.publish()
        chains = {urlsplit(row["x5u"]).path for row in self.json_lines("list", "--dir", "ca") if row["x5u"]}
        crls = {f"/crls/{name}.crl" for name in ("root", "main", "main.2", "carrier")}
        self.assertEqual(set(self.files()), chains | crls | {self.list})
        self.assertEqual(result["added"], len(self.files()))
        self.serve()
        for path, content in self.files().items():
            self.assertEqual(self.fetch(self.origin + path).body, content, path)

    def test_a_second_run_opens_no_file_and_writes_only_what_changed(self):
        count = self.publish()["added"]
        self.assertNotRegex(self.traced("-e", "trace=%file"), r"rename|open.*www/(certificates|tnlists|crls)")
        self.port_in("12025550101")
        self.assertEqual(self.publish(), {"added": 0, "unchanged": count - 1, "replaced": [self.list], "removed": [],
                                          "warnings": []})
        self.assert_whole()

    def test_a_file_that_was_lost_or_altered_is_mended(self):
        self.publish()
        (self.folder / f"www{self.chain}").unlink()
        self.write(f"www{self.list}", bytes(len(self.read(f"www{self.list}"))))
        os.utime(self.folder / "www/crls/main.crl", (1, 1))
        result = self.publish()
        self.assertEqual((result["added"], result["replaced"]), (1, [self.list]))
        self.assert_whole()

    def test_a_run_killed_at_any_step_shows_no_chain_before_its_list_and_the_next_finishes(self):
        steps = len(re.findall(r"(?m)^rename", self.traced("-e", "trace=/rename")))
        self.assertEqual(steps, len(self.files()) + 1)
        for step in range(1, steps):
            shutil.rmtree(self.folder / "www")
            self.traced("-e", f"inject=/^rename(at)?$:signal=KILL:when={step}", status=-9)
            if any(path.startswith("/certificates/") for path in self.files()):
                self.assertLessEqual({self.list, "/crls/carrier.crl"}, set(self.files()))
            if step == 2:
                self.port_in("12025550101")
            self.publish()
            self.assertEqual(list((self.folder / "www/.stirca/staging").iterdir()), [])
            self.assert_whole()

    def test_a_full_disk_changes_nothing(self):
        self.publish()
        before = self.files()
        self.port_in("12025550101")
        self.delegate("shop", "--tn", "12025550200")
        self.traced("-P", self.folder / "www/.stirca/staging/1", "-e", "inject=write:error=ENOSPC", status=2)
        self.assertEqual(self.files(), before)

    def test_after_a_restore_it_removes_its_own_files_and_no_others(self):
        self.stirca("backup", "--dir", "ca", "--out", "backup")
        self.port_in("12025550101")
        shop = self.delegate("shop", "--tn", "12025550200", "--by-reference")
        changed = urlsplit(self.delegate("inn", "--tn", "12025550300")["x5u"]).path
        self.publish()
        others = ["/index.html", "/certificates/00ff.pem", "/crls/other.crl", changed]
        for path in others:
            self.write(f"www{path}", "mine")
        self.stirca("restore", "backup", "--dir", "restored", "--no-later-revocations")
        self.port_in("12025550102", "restored")  # the same version as before, with other numbers
        result = self.publish(dir="restored")
        self.assertEqual(result["removed"], [urlsplit(shop[field]).path for field in ("x5u", "tnlist_url")])
        self.assertIn(changed, result["warnings"][0])
        for path in others:
            self.assertEqual(self.read(f"www{path}"), b"mine")
            (self.folder / f"www{path}").unlink()
        self.assert_whole("restored")

    def test_anothers_file_in_the_way_stops_it_before_any_change(self):
        (self.folder / "www/crls").mkdir(parents=True)
        self.write("www/crls/main.crl", "mine")
        self.assert_fails("file-error", "crls/main.crl is in the way", "publish", "--dir", "ca", "--out", "www",
                          status=2)
        self.assertEqual(self.files(), {"/crls/main.crl": b"mine"})
        (self.folder / "www/crls/main.crl").unlink()
        (self.folder / "www/crls/main.crl").symlink_to(self.folder / "bank.pem")
        self.assert_fails("file-error", "in the way", "publish", "--dir", "ca", "--out", "www", status=2)

    def test_two_cas_share_a_folder_and_a_new_url_moves_the_files(self):
        self.publish()
        first = self.files()
        self.stirca("init", "--dir", "other", "--org", "Other", "--country", "US", "--url", self.origin + "/one",
                    "--no-password")
        count = self.publish(dir="other")["added"]
        self.write("other/stirca.conf", self.read("other/stirca.conf").replace(b"/one", b"/two"))
        result = self.publish(dir="other")
        self.assertEqual((result["added"], len(result["removed"])), (count, count))
        self.assertEqual({path: content for path, content in self.files().items() if "/two/" not in path}, first)

    def test_a_damaged_manifest_is_named_and_can_be_deleted(self):
        count = self.publish()["added"]
        (manifest,) = (self.folder / "www/.stirca").glob("?" * 64)
        good = manifest.read_bytes()
        line = good.splitlines(keepends=True)[1]
        for damaged in (b"", good[:-9], good + line, good + b"/.." + line):
            manifest.write_bytes(damaged)
            self.assert_fails("file-error", "delete it", "publish", "--dir", "ca", "--out", "www", status=2)
        manifest.unlink()
        self.assertEqual(self.publish()["unchanged"], count)

    def test_runs_wait_for_each_other_and_then_see_the_newest_store(self):
        self.publish()
        with open(self.folder / "www/.stirca/lock") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            runs = [subprocess.Popen([STIRCA, "publish", "--dir", "ca", "--out", "www"], cwd=self.folder,
                                     env=self.environment, stdout=subprocess.PIPE) for _ in range(4)]
            self.port_in("12025550101")
            self.assertEqual([run.poll() for run in runs], [None] * 4)
        reports = [run.communicate(timeout=HUNG_SECONDS)[0] for run in runs]
        self.assertEqual([run.returncode for run in runs], [0] * 4)
        self.assertEqual(sum(b"1 replaced" in report for report in reports), 1)
        self.assert_whole()

    def test_it_needs_no_key_and_warns_of_a_crl_that_does(self):
        shutil.rmtree(self.folder / "ca/keys")
        self.stirca("revoke", "bank.pem", "--dir", "ca", "--reason", "superseded", status=None)
        (warning,) = self.publish()["warnings"]
        self.assertIn('"carrier" lacks a revocation', warning)

    def test_the_cas_own_folder_is_never_a_web_root(self):
        for out in ("ca", ".", "ca/keys/..", "ca/keys"):
            self.assert_fails("usage", "keys must never be served", "publish", "--dir", "ca", "--out", out, status=2)


class Nginx(PublishTest):
    def start(self, *flags, out="www"):
        self.run_tool("sh", "-c", 'umask 077 && exec "$0" publish --dir ca --out "$1"', STIRCA, out)
        start_nginx(self, self.stirca("publish", "nginx", "--dir", "ca", "--root", out, *flags).stdout, self.port)

    def test_a_call_verifies_through_it_until_it_is_revoked(self):
        self.begin()
        self.start()
        call = self.sign("bank", self.bank, "12025550100")
        self.assertEqual(self.json(*self.verify_words("--strict", call))["warnings"], [])
        self.stirca("revoke", "bank.pem", "--dir", "ca", "--reason", "superseded")
        self.publish()
        self.assert_fails("certificate-revoked", "superseded", *self.verify_words(call))

    def test_it_answers_as_serve_does_under_odd_paths(self):
        prefix, out = "/a$uri(b)+'c/[d]*", "w \"q\" \\n $host ${x}; #{\n}é"
        self.begin(prefix, "list_max_age = 77s")
        self.start(out=out)
        direct = "https://" + self.serve("--listen", "127.0.0.1:0").announcement["listen"]
        self.write(f"{out}{prefix}/certificates/notes.txt", "mine")
        (manifest,) = (self.folder / out / ".stirca").glob("?" * 64)
        found = [self.chain, self.list, f"{prefix}/crls/carrier.crl", "/crls/root.crl"]
        missing = [f"{prefix}/certificates/00.pem", f"{prefix}/certificates/notes.txt", f"{prefix}/crls/", "/",
                   f"/.stirca/{manifest.name}", "/other/crls/root.crl"]
        for path in found + missing:
            ours, theirs = self.fetch(direct + path), self.fetch(self.origin + path)
            self.assertEqual((ours.status, theirs.status), (200, 200) if path in found else (404, 404), path)
            for name in ["Cache-Control"] + ["Content-Type", "X-Content-Type-Options"] * (path in found):
                self.assertEqual(theirs.getheader(name), ours.getheader(name), path)
            if path in found:
                self.assertEqual(theirs.body, ours.body)
        self.assertIn("max-age=77", self.fetch(self.origin + self.list).getheader("Cache-Control"))

    def test_a_list_of_the_same_size_in_the_same_second_has_another_etag(self):
        self.begin()
        self.start()
        tags = {self.fetch(self.bank["tnlist_url"]).getheader("ETag")}
        for number in ("12025550101", "12025550102", "12025550103"):
            self.stirca("tnlist", "replace", "bank.pem", "--dir", "ca", "--tn", number)
            self.publish()
            tags.add(self.fetch(self.bank["tnlist_url"]).getheader("ETag"))
        self.assertEqual(len(tags), 4)

    def test_it_passes_ocsp_acme_and_new_files_to_serve(self):
        self.begin("/stir", "ocsp = yes", "localhost")
        self.stirca("acme", "authority", "--key", "tokens.key", "--org", "Example", "--country", "US", "--no-password",
                    "--out", "tokens.pem")
        self.stirca("acme", "trust", "tokens.pem", "--dir", "ca", "--issuer", "carrier")
        self.start("--serve", self.serve("--listen", "127.0.0.1:0").announcement["listen"], "--serve-ca", "ca/tls.pem")
        url = self.origin + "/stir"
        question = ocsp.OCSPRequestBuilder().add_certificate(
            self.certificate("bank.pem"), self.certificate("carrier.pem"), hashes.SHA1()).build().public_bytes(
            serialization.Encoding.DER)
        for answer in (self.fetch(url + "/ocsp", "POST", question),
                       self.fetch(f"{url}/ocsp/{base64.b64encode(question).decode()}")):
            self.assertEqual(ocsp.load_der_ocsp_response(answer.body).certificate_status, ocsp.OCSPCertStatus.GOOD)
        self.stirca("acme", "account", "--directory", url + "/acme/carrier/directory", "--account-key", "account.key",
                    "--no-password", "--tls-ca", "ca/tls.pem", "--allow-host", "localhost")
        self.assertEqual(self.fetch(self.delegate("shop", "--tn", "12025550200")["x5u"]).body, self.read("shop.pem"))
        self.assertEqual(self.fetch(url + "/metrics").status, 404)

    def test_it_does_not_pass_to_a_server_that_it_cannot_trust(self):
        self.begin(host="localhost")
        self.start("--serve", self.serve("--listen", "127.0.0.1:0").announcement["listen"], "--serve-ca", "ca/root.pem")
        self.assertEqual(self.fetch(self.origin + "/ocsp", "POST", b"?").status, 502)

    def test_what_nginx_could_not_take_safely_is_refused(self):
        self.init()
        words = ["publish", "nginx", "--dir", "ca", "--root", "www"]
        for flags, cause in [(["--listen", "127.0.0.1:1; root /"], "not an IP address"),
                             (["--listen", "443"], "not an IP address"), (["--serve", "::1:8443"], "not an IP address"),
                             (["--serve", "192.0.2.1:8443"], "give --serve-ca"), (["--serve-ca", "x"], "needs --serve"),
                             (["--serve", "127.0.0.1:1", "--serve-ca", "x"], "only by a DNS name"),
                             (["--tls-cert", "$x.pem"], "dollar sign")]:
            self.assert_fails("usage", cause, *words, *flags, status=2)
        text = self.json(*words, "--listen", "[::]:443", "--tls-cert", "/etc/web.pem", "--out", "site")["configuration"]
        self.assertEqual(self.read("site").decode(), text)
        for line in ("listen [::]:443 ssl;", 'key "/etc/web.pem";', f'root "{self.folder.resolve()}/www";'):
            self.assertIn(line, text)
