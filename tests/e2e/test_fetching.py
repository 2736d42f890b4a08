"""Each way in which a fetch can fail, and what is cached. Every URL leads to the test's own server."""
import json
import os
import socket
import subprocess
import threading

from cryptography import x509

from tests.support.pki import ORIG, Certificate, tn_list
from tests.support.program import HUNG_SECONDS, STIRCA
from tests.support.verifier import VerifierTest
from tests.support.web import CHAIN, CRL, HOST, TN_LIST, WebServer, stall

PATIENT = ["--fetch-timeout", "60s"]


class FetchTest(VerifierTest):
    def setUp(self):
        super().setUp()
        self.web = self.enterContext(WebServer(self.folder))
        self.network = [*self.web.flags, *PATIENT]
        self.bank = self.carrier.issue("Bank", tn=[ORIG])
        self.url = self.web.serve("/chain", self.bank.chain(), CHAIN)

    def fetching(self, url, *flags):
        return ["verify", *self.trust, *self.network, *flags, self.write("call.txt", self.bank.identity(x5u=url))]


class FaultTest(FetchTest):
    def test_a_wrong_content_type_is_a_warning(self):
        self.assert_valid(self.fetching(self.url))
        self.assert_valid(self.fetching(self.web.serve("/text", self.bank.chain(), "text/plain")), "text/plain")

    def test_loopback_is_refused_before_any_request(self):
        self.network = ["--tls-ca", self.web.tls_ca, *PATIENT]
        by_name = self.url.replace(HOST, "localhost")
        for url in self.url, by_name:
            self.assert_refused(self.fetching(url), "fetch-refused", "loopback")
        self.assert_refused(self.fetching(by_name, "--allow-host", HOST), "fetch-refused", "--allow-host localhost")
        self.assertEqual(self.web.requests, [])

    def test_offline_and_the_shaken_profile_make_no_request(self):
        self.assert_refused(self.fetching(self.url, "--offline"), "fetch-refused", "--offline")
        claims = {"ppt": "shaken", "attest": "A", "origid": "123e4567-e89b-12d3-a456-426655440000"}
        words = self.fetching(self.url, "--profile", "shaken")
        self.write("call.txt", self.bank.identity(x5u=self.url, **claims))
        self.assert_refused(words, "fetch-refused", "443 and 8443")
        self.assertEqual(self.web.requests, [])

    def test_plain_http_is_fetched_on_request(self):
        url = self.enterContext(WebServer(self.folder, tls=False)).serve("/chain", self.bank.chain(), CHAIN)
        self.assert_refused(self.fetching(url), "fetch-refused", "--allow-http")
        self.assert_valid(self.fetching(url, "--allow-http"))

    def test_a_proxy_is_used_only_by_option(self):
        proxy = self.enterContext(WebServer(self.folder, tls=False))
        self.environment.update(https_proxy=proxy.base, ALL_PROXY=proxy.base, no_proxy="", NO_PROXY="")
        self.assert_valid(self.fetching(self.url))
        proxy.serve(proxy.base + "/chain", self.bank.chain(), CHAIN)
        self.assert_valid(self.fetching(proxy.base + "/chain", "--allow-http", "--proxy", proxy.base))

    def test_a_redirect_is_not_followed(self):
        url = self.web.serve("/moved", b"Moved", headers={"Location": self.url}, status=302)
        self.assert_refused(self.fetching(url), "fetch-failed", "redirects (HTTP 302)")
        self.assertEqual(self.web.count("/chain"), 0)

    def test_only_status_200_is_content(self):
        for status in 206, 304, 404, 503:
            url = self.web.serve("/status", self.bank.chain(), CHAIN, status=status)
            self.assert_refused(self.fetching(url), "fetch-failed", f"HTTP {status}")

    def test_a_body_that_is_no_chain_is_named(self):
        for body, text in (b"<!DOCTYPE html><p>Sign in", "HTML"), (b"", "empty"):
            self.assert_refused(self.fetching(self.web.serve("/page", body, "text/html")), "fetch-failed", text)

    def test_a_body_cut_short_is_not_used(self):
        url = self.web.serve("/short", self.bank.chain(), CHAIN, {"Content-Length": 99999})
        self.assert_refused(self.fetching(url), "fetch-failed", "cut short")

    def test_a_stall_ends_at_the_time_limit(self):
        self.network = [*self.web.flags, "--fetch-timeout", "1s"]
        self.assert_refused(self.fetching(self.web.route("/stall", stall)), "fetch-failed", "timed out")

    def test_a_closed_port_is_named(self):
        with socket.socket() as unused:
            unused.bind((HOST, 0))
            url = f"https://{HOST}:{unused.getsockname()[1]}/chain"
            self.assert_refused(self.fetching(url), "fetch-failed", "Failed to connect")

    def test_bad_tls_is_named(self):
        misnamed = self.enterContext(WebServer(self.folder, names=[x509.DNSName("example.com")]))
        plain = self.enterContext(WebServer(self.folder, tls=False))
        self.assert_refused(self.fetching(misnamed.base + "/chain"), "fetch-failed", "TLS certificate")
        self.assert_refused(self.fetching(plain.base.replace("http", "https") + "/chain"), "fetch-failed", "TLS")
        self.network = [*misnamed.flags, *PATIENT]
        self.assert_refused(self.fetching(misnamed.base + "/chain"), "fetch-failed", "TLS certificate")

    def test_the_tls_ca_may_be_saved_as_utf_16(self):
        self.web.tls_ca.write_bytes(self.web.tls_ca.read_text().encode("utf-16"))
        self.assert_valid(self.fetching(self.url))

    def test_no_list_is_fetched_for_an_invalid_path(self):
        stranger = Certificate("Other", ca=True).issue("Bank", tn_urls=[self.web.base + "/list"])
        self.assert_refused(self.call(stranger), "chain-untrusted", "Other")
        self.assertEqual(self.web.requests, [])

    def test_mistyped_flags_are_usage_errors(self):
        for flags, text in [(["--resource", self.url], "URL=FILE"),
                            (["--allow-host", HOST + ":443"], "without scheme")]:
            self.assert_fails("usage", text, *self.fetching(self.url, *flags), status=2)
        self.assert_fails("file-error", "absent.pem", *self.fetching(self.url, "--resource", self.url + "=absent.pem"),
                          status=2)


class CacheTest(FetchTest):
    def batch(self, urls, *flags):
        self.write("calls.txt", "".join(self.bank.identity(x5u=url) + "\n" for url in urls))
        return [result["valid"] for result in self.json_lines("verify", *self.trust, *self.network, "--batch", *flags,
                                                              "calls.txt", status=None)]

    def start_verifier(self, *flags):
        """Returns a function that puts one more call to the same process, and gives the reason or None."""
        process = self.enterContext(subprocess.Popen(
            [STIRCA, "verify", *self.trust, *self.network, *flags, "--json", "--batch", "-"], cwd=self.folder,
            env=self.environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True))

        def call():
            print(self.bank.identity(x5u=self.url), file=process.stdin, flush=True)
            result = json.loads(process.stdout.readline())
            return None if result["valid"] else result["reason"]
        return call

    def use_linked(self, **options):
        self.bank = self.carrier.issue("Bank", **options)
        self.web.serve("/chain", self.bank.chain(), CHAIN)

    def statuses(self, path):
        return [request.status for request in self.web.requests if request.path == path]

    def test_many_calls_share_one_fetch_of_each_url(self):
        self.use_linked(tn_urls=[self.web.serve("/list", tn_list([ORIG]), TN_LIST)],
                        crl_url=self.web.serve("/crl", self.carrier.crl(), CRL))
        other = self.web.serve("/chain?other", self.bank.chain(), CHAIN)
        self.assertEqual(self.batch([self.url, other] * 50, "--jobs", 4, "--strict"), [True] * 100)
        self.assertEqual(sorted(request.path for request in self.web.requests),
                         ["/chain", "/chain?other", "/crl", "/list"])

    def test_a_failure_is_remembered(self):
        self.assertEqual(self.batch([self.web.base + "/absent"] * 20), [False] * 20)
        self.assertEqual(self.web.count("/absent"), 1)

    def test_a_list_that_may_not_be_kept_is_revalidated_by_each_call(self):
        def publish(number):
            return self.web.serve("/list", tn_list([number]), TN_LIST,
                                  {"Cache-Control": "no-cache", "ETag": f'"{number}"'})

        self.use_linked(tn_urls=[publish(ORIG)])
        call = self.start_verifier()
        self.assertEqual([call(), call()], [None, None])
        publish("12025550101")
        self.assertEqual(call(), "number-not-authorized")
        self.assertEqual(self.statuses("/list"), [200, 304, 200])
        del self.web.routes["/list"]
        self.assertEqual(call(), "scope-unknown")

    def test_a_list_is_refreshed_with_no_call_waiting(self):
        refreshed = threading.Event()

        def respond(request):
            is_refresh = "If-None-Match" in request.headers
            request.answer(tn_list([ORIG]), {"Content-Type": TN_LIST, "ETag": '"1"',
                                             "Cache-Control": "max-age=600" if is_refresh else "max-age=1"})
            if is_refresh:
                refreshed.set()

        self.use_linked(tn_urls=[self.web.route("/list", respond)])
        call = self.start_verifier()
        self.assertIsNone(call())
        self.assertTrue(refreshed.wait(HUNG_SECONDS))
        self.assertIsNone(call())
        self.assertEqual(self.statuses("/list"), [200, 304])

    def test_a_revocation_is_seen_and_outlasts_its_server(self):
        def publish(revoked):
            return self.web.serve("/crl", self.carrier.crl(revoked), CRL, {"Cache-Control": "max-age=0"})

        self.use_linked(tn=[ORIG], crl_url=publish([]))
        call = self.start_verifier()
        self.assertIsNone(call())
        publish([self.bank])
        self.assertEqual(call(), "certificate-revoked")
        del self.web.routes["/crl"]
        self.assertEqual(call(), "certificate-revoked")

    def test_the_disk_cache_follows_the_headers(self):
        for control, statuses in ("max-age=600", [200]), ("no-cache", [200, 304]), ("no-store", [200, 200]):
            url = self.web.serve("/" + control, self.bank.chain(), CHAIN, {"Cache-Control": control, "ETag": '"1"'})
            for _ in range(2):
                self.assert_valid(self.fetching(url, "--cache-dir", "cache"))
            self.assertEqual(self.statuses("/" + control), statuses)
        self.assertEqual(len(list((self.folder / "cache").iterdir())), 2)

    def test_a_list_that_is_decoded_in_pieces_reaches_the_disk_whole(self):
        issuer = self.root.issue("Issuer", ca=True)
        numbers = [str(int(ORIG) - 2 * step) for step in reversed(range(40000))]
        bank = issuer.issue("Bank", tn_urls=[self.web.serve("/list", tn_list(numbers), TN_LIST)])
        self.assert_valid(self.call(bank, "--cache-dir", "cache"))
        self.assert_valid(self.call(bank, "--cache-dir", "cache", "--offline"))

    def test_a_damaged_disk_entry_is_fetched_again(self):
        self.assert_valid(self.fetching(self.url, "--cache-dir", "cache"))
        self.assert_valid(self.fetching(self.url, "--cache-dir", "cache", "--offline"))
        (entry,) = (self.folder / "cache").iterdir()
        entry.write_bytes(entry.read_bytes()[:300])
        self.assert_valid(self.fetching(self.url, "--cache-dir", "cache"))
        self.assertEqual(self.web.count("/chain"), 2)

    def test_the_disk_cache_drops_the_stalest_when_it_is_full_and_touches_nothing_else(self):
        (self.folder / "cache").mkdir()
        stale, fresher, foreign = (self.folder / "cache" / name
                                   for name in ("0" * 64 + ".stirca-cache", "1" * 64 + ".stirca-cache", "notes"))
        for expires, path in enumerate([foreign, stale, fresher]):
            with open(path, "wb") as sparse:
                sparse.truncate(2 ** 30)
            os.utime(path, (expires, expires))
        numbers = [str(int(ORIG) - 2 * step) for step in range(80000)]  # a write of over 1 MiB always prunes
        bank = self.root.issue("Bank", tn_urls=[self.web.serve("/list", tn_list(numbers), TN_LIST)])
        self.assert_valid(self.call(bank, "--cache-dir", "cache"))
        self.assertEqual([path.exists() for path in (stale, fresher, foreign)], [False, True, True])

    def test_a_disk_cache_that_cannot_be_written_costs_only_a_warning(self):
        self.assert_valid(self.fetching(self.url, "--cache-dir", "cache"))
        (entry,) = (self.folder / "cache").iterdir()
        entry.unlink()
        entry.mkdir()
        self.assert_valid(self.fetching(self.url, "--cache-dir", "cache"), entry.name)


class LibraryTest(FetchTest):
    def test_a_library_that_cannot_be_loaded_is_named(self):
        for name in "libcurl-gnutls.so.4", "libzip.so.4":
            self.write(name, "damaged")
        self.environment["LD_LIBRARY_PATH"] = str(self.folder)
        self.assert_refused(self.fetching(self.url), "fetch-failed", "Debian package libcurl3-gnutls")
        self.assert_fails("internal-error", "cannot load libzip", "tnlist", "decode",
                          self.write("numbers.xlsx", b"PK\3\4" + bytes(100)), status=2)
