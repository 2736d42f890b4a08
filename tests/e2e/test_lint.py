"""The lint command: what it reads, what it prints, and how it judges a server."""
import base64
import hashlib
import socket

from tests.support import forge
from tests.support.forge import CA, ROOT, SIGNER, Forged
from tests.support.pki import Certificate, tn_list
from tests.support.program import ProgramTest
from tests.support.web import CHAIN, CRL, HOST, TN_LIST, WebServer, stall

root = Forged(ROOT)
ca = Forged(CA, root)
signer = Forged(SIGNER, ca)
A_DAY = {"Cache-Control": "public, max-age=86400"}


def sha256(data):
    return hashlib.sha256(data).hexdigest()


def rules_of(lines):
    return [finding["rule"] for line in lines for finding in line["findings"]]


class LintFileTest(ProgramTest):
    def lint(self, content, *flags, status=0):
        return self.json_lines("lint", "--offline", *flags, self.write("input", content), status=status)

    def test_a_line_for_each_certificate(self):
        lines = self.lint(signer.pem + ca.pem, "--profile", "shaken")
        self.assertEqual([(line["sha256"], line["position"], line["findings"]) for line in lines],
                         [(sha256(signer.der), 1, []), (sha256(ca.der), 2, [])])

    def test_a_finding_has_its_rule_severity_citation_and_code(self):
        (line,) = self.lint(Forged(SIGNER, ca, cn="SHAKEN").pem, "--profile", "shaken", status=1)
        self.assertEqual(line["findings"], [{
            "rule": "shaken-common-name-spc", "severity": "error", "citation": "ATIS-1000080.v004 section 6.4.1",
            "message": 'the common name "SHAKEN" lacks "SHAKEN 123A"', "zlint": "e_atis_subject_cn_spc"}])

    def test_a_warning_is_not_a_no(self):
        output = self.stirca("lint", self.write("list.der", tn_list(["10..99"]))).out
        self.assertIn("warning  tn-list-range-end", output)
        self.assertIn("Checked 1 item: 0 errors, 1 warning, 0 notices.", output)

    def test_a_name_cannot_act_on_the_terminal(self):
        output = self.stirca("lint", "--offline", self.write("input", Forged(SIGNER, ca, cn="\x1b[2J").pem)).out
        self.assertIn("name-text", output)
        self.assertNotIn("\x1b", output)

    def test_files_as_people_save_them(self):
        text = (signer.pem + ca.pem).decode()
        expected = self.lint(text)
        for content in [signer.der + ca.der, text.replace("\n", "\r\n").encode("utf-8-sig"), text.encode("utf-16"),
                        base64.encodebytes(signer.der + ca.der), "0 s:CN = notes\n" * 9000 + text + "regards",
                        Certificate("Key").key_pem().decode() + text]:
            self.assertEqual(self.lint(content), expected)

    def test_a_damaged_certificate_does_not_stop_a_bundle(self):
        lines = signer.pem.splitlines(keepends=True)
        damaged = [b"".join(lines[:3]), b"".join(lines[:2] + lines[3:]), signer.pem.replace(b"\nM", b"\n*", 1),
                   forge.pem(b"\x30\x03\x02\x01\x07")]
        results = self.lint(b"".join(block + signer.pem for block in damaged), status=1)
        self.assertEqual([rules_of([line]) for line in results], [["unreadable"], []] * 4)

    def test_a_bundle_larger_than_any_buffer_is_read_whole_and_is_no_chain(self):
        for content in [(signer.pem + ca.pem) * 150, (signer.der + ca.der) * 150]:
            lines = self.json_lines("lint", "--offline", "-", stdin=content)
            self.assertEqual([line["sha256"] for line in lines], [sha256(signer.der), sha256(ca.der)] * 150)

    def test_strangers_in_a_small_bundle_are_no_chain(self):
        for content in [root.pem + Forged(ROOT).pem, signer.pem + Forged(SIGNER, ca).pem + ca.pem]:
            self.assertEqual(rules_of(self.lint(content)), [])

    def test_neighbours_in_a_bundle_are_judged_together(self):
        carrier = Certificate("Root", ca=True).issue("Carrier", ca=True, tn=["100..199"])
        stray = carrier.issue("Reseller", ca=True).issue("Bank", tn=["200"])
        lines = self.lint(signer.pem * 12 + stray.chain() + signer.pem, status=1)
        self.assertEqual([(line["position"], rules_of([line])) for line in lines if line["findings"]],
                         [(13, ["not-encompassed"])])

    def test_mixed_objects_keep_their_order(self):
        content = signer.pem + forge.pem(forge.crl(ca), "X509 CRL") + forge.pem(forge.request(), "CERTIFICATE REQUEST")
        self.assertEqual([line["type"] for line in self.lint(content)], ["certificate", "crl", "request"])

    def test_what_cannot_be_linted_is_named(self):
        for content, cause in [(b"", "empty"), (b"<html>", "HTML"), (Certificate("Key").key_pem(), "a private key")]:
            self.assert_fails("input-invalid", cause, "lint", self.write("input", content), status=2)
        self.assert_fails("usage", "--rules", "lint", status=2)

    def test_a_missing_file_does_not_stop_the_others(self):
        done = self.stirca("lint", "--offline", "absent", self.write("input", signer.pem), "missing", status=2)
        self.assertIn("Checked 1 item", done.out)
        self.assertRegex(done.err, "absent: .*No such file.*\n.*missing: ")

    def test_the_table_shows_dates_and_codes(self):
        output = self.stirca("lint", "--rules").out
        self.assertRegex(output, r"shaken-common-name-spc +error +2022-01-16 ATIS-1000080.v004")
        self.assertIn("e_atis_version, e_atis_version_ca", output)


class LintRepositoryTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.web = self.enterContext(WebServer(self.folder))

    def found(self, url, *flags, status=0, web=None):
        lines = self.json_lines("lint", *(web or self.web).flags, *flags, url, status=status)
        return {finding["rule"]: finding.get("zlint") for line in lines for finding in line["findings"]}

    def serve_chain(self, body=signer.pem + ca.pem, content_type=CHAIN, headers=A_DAY, path="/chain.pem"):
        return self.web.serve(path, body, content_type, headers)

    def test_a_good_repository_and_what_it_serves(self):
        lines = self.json_lines("lint", *self.web.flags, self.serve_chain(headers={**A_DAY, "Age": "100"}))
        self.assertEqual([(line["type"], line["findings"]) for line in lines],
                         [("repository", []), ("certificate", []), ("certificate", [])])

    def test_shaken_wants_its_ports(self):
        self.assertEqual(self.found(self.serve_chain(), "--profile", "shaken"),
                         {"shaken-repository-port": "w_atis_protocol"})

    def test_headers(self):
        for headers in [{}, {"Cache-Control": "max-age=86399"}, {"Cache-Control": "no-store, max-age=86400"}]:
            self.assertEqual(self.found(self.serve_chain(headers=headers), status=1),
                             {"repository-caching": "e_atis_cache_header"})
        self.assertEqual(self.found(self.serve_chain(content_type="text/plain")),
                         {"repository-chain-type": "w_atis_content_type"})

    def test_bodies(self):
        not_pem = {"repository-pem": "w_atis_pem_certificate_chain"}
        self.assertEqual(self.found(self.serve_chain(signer.der)), not_pem)
        self.assertEqual(self.found(self.serve_chain(b"<html>"), status=1), {**not_pem, "unreadable": None})
        self.assertEqual(self.found(self.serve_chain(signer.pem + Certificate("Key").key_pem()), status=1),
                         {"repository-private-key": None})
        self.assertEqual(self.found(self.serve_chain(signer.pem + Forged(SIGNER, ca).pem), status=1),
                         {"chain-order": None})

    def test_lists_have_their_own_types_and_no_least_lifetime(self):
        for body, right, rule in [(tn_list(["1"]), TN_LIST, "repository-tn-list-type"),
                                  (forge.crl(ca), CRL, "repository-crl-type")]:
            self.assertEqual(self.found(self.web.serve("/list", body, right)), {})
            self.assertEqual(self.found(self.web.serve("/list", body)), {rule: None})

    def test_statuses(self):
        moved = self.web.serve("/old", b"", headers={"Location": self.serve_chain()}, status=301)
        self.assertEqual(self.found(moved, status=1), {"repository-redirect": "e_atis_redirect"})
        self.assertEqual(self.web.count("/chain.pem"), 0)
        self.assertEqual(self.found(self.web.base + "/none", status=1), {"repository-status": "e_http_status_200"})

    def test_urls(self):
        self.assertEqual(self.found(self.serve_chain(path="/chain?id=1"), status=1),
                         {"repository-url-parts": "e_atis_url_component"})
        with WebServer(self.folder, tls=False) as plain:
            self.assertEqual(self.found(plain.serve("/chain", signer.pem, CHAIN, A_DAY), web=plain),
                             {"repository-https": "w_atis_protocol"})

    def test_no_answer(self):
        self.assertEqual(self.found(self.serve_chain(), "--offline", status=1), {"repository-not-asked": None})
        self.assertEqual(self.found(self.web.route("/slow", stall), "--fetch-timeout", "1s", status=1),
                         {"repository-timeout": "e_request_timeout"})
        with WebServer(self.folder) as stranger:
            self.assertEqual(self.found(stranger.base, status=1), {"repository-tls": "e_tls_transport"})
        with socket.socket() as deaf:
            deaf.bind((HOST, 0))
            self.assertEqual(self.found(f"https://{HOST}:{deaf.getsockname()[1]}/", status=1),
                             {"repository-unreachable": "e_bad_url"})
