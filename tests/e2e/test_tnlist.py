"""tnlist encode, decode and the set operations."""
import os
import pty
import subprocess

from pyasn1.codec.der import decoder
from pyasn1_modules import rfc8226

from tests.support.program import STIRCA, ProgramTest

URL = "https://127.0.0.1:1/list.der"


class ListTest(ProgramTest):
    def encode(self, name, *flags):
        self.stirca("tnlist", "encode", "--out", name, *flags)
        return name

    def lines(self, *words, **options):
        return self.stirca("tnlist", *words, **options).out.splitlines()

    def certificate(self, name, *extensions, form="PEM"):
        self.run_tool("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                      "-keyout", "key", "-subj", "/CN=Test", "-outform", form, "-out", name,
                      *[word for extension in extensions for word in ("-addext", extension)])
        return name

    def inline(self, *flags):
        return "1.3.6.1.5.5.7.1.26=DER:" + self.read(self.encode("inline.der", *flags)).hex()

    def test_merges_every_source_into_the_fewest_entries(self):
        done = self.stirca("tnlist", "encode", "--out", "list.der", "--spc", "123A", "--tn", "12025550199",
                           "--tn-file", self.encode("old.der", "--tn", "12025550100..12025550147"), "--tn-file", "-",
                           stdin="Ours\n12025550149\n12025550148\n12025550148\n")
        self.assertIn("standard input: read 3 rows, 2 numbers in 1 entry; skipped 1 row", done.err)
        self.assertIn("1 code and 51 numbers in 3 entries", done.out)
        self.assertEqual(self.lines("decode", "list.der"), ["spc:123A", "12025550100..12025550149", "12025550199"])
        self.assertEqual(self.json_lines("tnlist", "decode", "list.der")[:2],
                         [{"spc": "123A"}, {"first": "12025550100", "last": "12025550149", "count": 50}])
        (code, span, one), rest = decoder.decode(self.read("list.der"), asn1Spec=rfc8226.TNAuthorizationList())
        self.assertEqual((code["spc"], span["range"]["start"], span["range"]["count"], one["one"], rest),
                         ("123A", "12025550100", 50, "12025550199", b""))

    def test_decoded_text_reads_back(self):
        for flags in [("--spc", 'a;"b', "--spc", "123A", "--tn", "0123", "--tn", "90..99", "--tn", "*67#"),
                      ("--tn", "911", "--tn", "1202555XXXX"), ("--spc", "1234"), ("--tn", "100..199"),
                      ("--tn", "#31#")]:
            text = self.stirca("tnlist", "decode", self.encode("list.der", *flags)).stdout
            again = self.stirca("tnlist", "encode", "--tn-file", "-", "--out", "-", stdin=text)
            self.assertEqual(again.stdout, self.read("list.der"), text)

    def test_a_refusal_leaves_the_old_file_and_prints_no_part(self):
        old = self.read(self.encode("list.der", "--tn", "12025550100", "--tn", "12025550102"))
        self.assert_fails("input-invalid", "--tn: the range", "tnlist", "encode", "--tn", "2..1", "--out", "list.der",
                          status=2)
        self.assert_fails("usage", "needs --tn-file", "tnlist", "encode", "--out", "list.der", status=2)
        self.assertEqual(self.read("list.der"), old)
        self.assert_fails("input-invalid", "bad.der: entry 2", "tnlist", "decode",
                          self.write("bad.der", old[:-1] + b"A"), status=2)

    def test_set_operations_on_files_and_certificates(self):
        left = self.certificate("left.pem", self.inline("--spc", "1", "--spc", "2", "--tn", "120255501XX"))
        right = self.write("right.txt", "spc:2\nspc:3\n12025550150..12025550249\n")
        third = self.certificate("third.der", self.inline("--tn", "12025550110"), form="DER")
        self.assertEqual(self.lines("union", left, right), ["spc:1", "spc:2", "spc:3", "12025550100..12025550249"])
        self.assertEqual(self.lines("intersect", left, right), ["spc:2", "12025550150..12025550199"])
        self.assertEqual(self.json("tnlist", "diff", left, right, third, "--out", "rest.der")["numbers"], 49)
        self.assertEqual(self.lines("decode", "rest.der"),
                         ["spc:1", "12025550100..12025550109", "12025550111..12025550149"])
        self.assertEqual(self.lines("diff", third, left), [])
        self.assert_fails("check-failed", "result is empty", "tnlist", "diff", third, left, "--out", "none.der")

    def test_contains_answers_with_its_exit_status(self):
        held = self.encode("held.der", "--spc", "123A", "--tn", "120255501XX")
        self.assertIn("Yes", self.lines("contains", held, "+1 202 555 0100", "spc:123A", held)[0])
        self.assertEqual(self.lines("contains", held, "--tn", "12025550190..12025550209", status=1),
                         ["No: held.der lacks 12025550200..12025550209"])
        self.assertEqual(self.json("tnlist", "contains", held, "spc:9", self.write("more", "13125550100"), status=1),
                         {"contains": False, "missing_spcs": ["9"], "missing_count": 1, "missing": ["13125550100"]})
        self.assert_fails("input-invalid", "has no TN list", "tnlist", "contains", self.certificate("none.pem"), "1",
                          status=2)

    def test_a_list_by_reference_joins_the_inline_one(self):
        both = self.certificate("both.pem", self.inline("--spc", "123A"),
                                f"authorityInfoAccess=1.3.6.1.5.5.7.48.14;URI:{URL}")
        linked = self.encode("linked.der", "--tn", "12025550100")
        self.assertEqual(self.lines("decode", both, "--offline", "--resource", f"{URL}={linked}"),
                         ["spc:123A", "12025550100"])
        self.assert_fails("input-invalid", URL, "tnlist", "contains", both, "12025550100", "--offline", status=2)

    def test_long_work_shows_progress_on_a_terminal(self):
        screen, terminal = pty.openpty()
        os.set_blocking(screen, False)
        shown = b""
        with subprocess.Popen([STIRCA, "tnlist", "decode", "-"], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL,
                              stderr=terminal, env={**self.environment, "TERM": "xterm"}) as process, \
                open(screen, "rb", buffering=0) as reader, open(terminal):
            while b"Reading standard input" not in shown:
                process.stdin.write(b"12025550100\n" * 20000)
                shown += reader.read(1000) or b""
            process.stdin.close()
            self.assertEqual(process.wait(), 0)
            os.set_blocking(screen, True)
            while b"1 entry" not in shown:
                shown += reader.read(1000)
        self.assertIn(b"\r\033[Kstirca: standard input: read", shown)
