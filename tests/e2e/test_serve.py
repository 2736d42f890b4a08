"""`serve`: what it publishes, and how."""
import shutil
import signal
import socket
import ssl
import warnings
from urllib.parse import urlsplit

from cryptography import x509

from tests.support.pki import Certificate, tn_list
from tests.support.program import HUNG_SECONDS
from tests.support.servers import ServerTest, ask, read_response, wait_until

NUMBERS = "12025550100..12025550149"


def path_of(url):
    return urlsplit(url).path


def max_age(response):
    return int(response.headers["Cache-Control"].split("max-age=")[1].split(",")[0])


class ServeTest(ServerTest):
    def setUp(self):
        super().setUp()
        self.init_with_carrier()

    def test_serves_chains_and_lists_without_a_ca_key(self):
        issued = self.delegate("bank", "--tn", NUMBERS, "--by-reference")
        for key in (self.folder / "ca/keys").iterdir():
            if key.name != "tls.key":
                key.unlink()
        server = self.start_serve()

        chain = server.ask("GET", path_of(issued["x5u"]))
        self.assertEqual((chain.status, chain.body), (200, self.read("bank.pem")))
        self.assertEqual(chain.headers["Content-Type"], "application/pem-certificate-chain")
        self.assertGreaterEqual(max_age(chain), 86400)
        numbers = server.ask("GET", path_of(issued["tnlist_url"]))
        self.assertEqual((numbers.status, numbers.body), (200, tn_list([NUMBERS])))
        self.assertEqual(numbers.headers["Content-Type"], "application/tnauthlist")
        self.assertIn(max_age(numbers), range(60, 3600))
        self.assertEqual(server.ask("GET", "/health").json, {"status": "ok"})

        self.sign("bank", issued, "12025550100")
        self.assertTrue(self.json(*self.verify_words("call.txt"))["valid"])

    def test_conditional_and_head_requests_get_no_body_and_keep_the_connection(self):
        issued = self.delegate("bank", "--tn", NUMBERS, "--by-reference")
        with self.start_serve().connect() as connection:
            for path in map(path_of, (issued["x5u"], issued["tnlist_url"])):
                whole = ask(connection, "GET", path)
                tag = whole.headers["ETag"]
                for given, status in (tag, 304), (f'"other", W/{tag}', 304), ("*", 304), ('"other"', 200):
                    response = ask(connection, "GET", path, headers={"If-None-Match": given})
                    self.assertEqual((response.status, response.headers["ETag"]), (status, tag))
                    self.assertFalse(response.will_close)
                head = ask(connection, "HEAD", path)
                self.assertEqual((head.body, int(head.headers["Content-Length"])), (b"", len(whole.body)))

    def test_a_certificate_issued_meanwhile_is_there_on_the_next_request(self):
        with self.start_serve().connect() as connection:
            self.assertEqual(ask(connection, "GET", "/health").status, 200)
            issued = self.issue("provider", "--spc", "123A")
            self.assertEqual(ask(connection, "GET", path_of(issued["x5u"])).body, self.read("provider.pem"))

    def test_serves_the_crl_that_a_certificate_names(self):
        self.delegate("bank", "--tn", NUMBERS)
        certificate = self.certificate("bank.pem")
        (point,) = certificate.extensions.get_extension_for_class(x509.CRLDistributionPoints).value
        response = self.start_serve().ask("GET", path_of(point.full_name[0].value))
        self.assertEqual(response.headers["Content-Type"], "application/pkix-crl")
        self.assertEqual(x509.load_der_x509_crl(response.body).issuer, certificate.issuer)

    def test_serves_nothing_but_what_was_published(self):
        issued = self.delegate("bank", "--tn", NUMBERS)
        chain, serial = path_of(issued["x5u"]), issued["serial"]
        with self.start_serve().connect() as connection:
            for path in ["/", "/stirca.db", "/keys/tls.key", "/certificates/", "/certificates/../keys/tls.key",
                         "/certificates/%2e%2e%2froot.pem", "/certificates/.pem", f"/certificates/{serial[:8]}.pem",
                         f"/certificates/{serial}.der", f"/certificates/{'a' * 3000}.pem", f"{chain}%00", f"{chain}/",
                         "/certificates/%ff.pem", "/certificates/'%20OR%201=1--.pem", f"/tnlists/{serial}.der",
                         "/tnlists/.der", "/crls/nobody.crl", "/crls/main.0.crl", "/healthy"]:
                self.assertEqual(ask(connection, "GET", path).status, 404, path)
            for method in "POST", "PUT", "DELETE":
                response = ask(connection, method, chain, b"x")
                self.assertEqual((response.status, response.headers["Allow"]), (405, "GET, HEAD"))

    def test_a_url_with_a_path_is_served_with_or_without_it(self):
        shutil.rmtree(self.folder / "ca")
        self.stirca("init", "--dir", "ca", "--org", "Example CA", "--country", "US", "--url", f"{self.url}/stir",
                    "--no-password")
        path = path_of(self.issue("provider", "--spc", "123A")["x5u"])
        server = self.start_serve()
        self.assertEqual([server.ask("GET", start + path.removeprefix("/stir")).status
                          for start in ("/stir", "", "/stirring")], [200, 200, 404])

    def test_a_failing_store_shows_in_health_and_leaves_fresh_copies_served(self):
        issued = self.delegate("bank", "--tn", NUMBERS, "--by-reference")
        server = self.start_serve()
        served = server.ask("GET", path_of(issued["tnlist_url"])).body
        for table in "lists", "audit_log":
            self.sql(f"ALTER TABLE {table} RENAME TO lost_{table}")
        health = server.ask("GET", "/health")
        self.assertEqual(health.status, 503)
        self.assertNotIn(b"audit_log", health.body)
        self.assertIn("audit_log", server.log())
        self.assertEqual(server.ask("GET", path_of(issued["tnlist_url"])).body, served)
        self.assertEqual(server.ask("GET", "/tnlists/other.der").status, 503)

    def test_takes_tls_1_2_and_later_alone(self):
        server = self.start_serve()
        self.enterContext(warnings.catch_warnings(action="ignore", category=DeprecationWarning))

        def health_over(version):
            context = self.trusting("ca/tls.pem")
            context.set_ciphers("ALL:@SECLEVEL=0")
            context.minimum_version = context.maximum_version = version
            return server.ask("GET", "/health", context=context).status

        self.assertEqual([health_over(ssl.TLSVersion.TLSv1_2), health_over(ssl.TLSVersion.TLSv1_3)], [200, 200])
        for version in ssl.TLSVersion.TLSv1, ssl.TLSVersion.TLSv1_1:
            with self.assertRaisesRegex(OSError, "EOF|ALERT|reset"):
                health_over(version)

    def test_the_operators_certificate_is_presented_and_reloaded(self):
        authority = Certificate("Web CA", ca=True)
        first = self.write_tls_identity("own.pem", authority)
        server = self.start_serve("--tls-cert", "own.pem", trust=self.write("web.pem", authority.pem))

        def presented():
            with server.socket() as connection:
                return connection.getpeercert(binary_form=True)

        self.assertEqual(presented(), first.der)
        with server.connect() as earlier:
            ask(earlier, "GET", "/health")
            second = self.write_tls_identity("own.pem", authority)
            self.assertEqual(server.reload(), "stirca: reloaded")
            self.assertEqual(presented(), second.der)
            self.assertEqual(ask(earlier, "GET", "/health").status, 200)
        self.write("own.pem", first.pem + second.key_pem())
        self.assertRegex(server.reload(), "reload failed.*own.pem is not the key of the first certificate")
        self.assertEqual(presented(), second.der)
        metrics = server.metrics()
        self.assertEqual((metrics["stirca_reloads_total"], metrics["stirca_reload_failures_total"]), (1, 1))

    def test_says_why_it_cannot_start(self):
        taken = self.enterContext(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
        for flags, reason, text in [(["--listen", f"127.0.0.1:{taken}"], "server-error", "already in use"),
                                    (["--listen", "8443"], "usage", "ADDRESS:PORT"),
                                    (["--tls-cert", "carrier.pem", "--tls-key", "ca/keys/tls.key"], "key-error",
                                     "is not the key")]:
            self.assert_fails(reason, text, "serve", "--dir", "ca", *flags, status=2)

    def test_sigterm_lets_a_request_under_way_finish(self):
        server = self.start_serve()

        def refuses_connections():
            with socket.socket() as probe:
                return probe.connect_ex(server.address) != 0

        with server.socket() as idle, server.socket() as busy:
            busy.sendall(b"GET /health HTTP/1.1\r\nHost: x\r\nContent-Length: 1\r\nExpect: 100-continue\r\n\r\n")
            self.assertIn(b"100 Continue", busy.recv(100))
            server.process.send_signal(signal.SIGTERM)
            wait_until(refuses_connections)
            busy.sendall(b"x")
            answer = read_response(busy)
            self.assertEqual((answer.status, answer.will_close), (200, True))
            self.assertEqual(server.process.wait(HUNG_SECONDS), 0)
            self.assertEqual(idle.recv(1), b"")
