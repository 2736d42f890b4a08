"""`verify --batch`: a result for each line, in order, whatever the other lines hold."""
import json
import subprocess
import threading

from tests.support.calls import BANK, CallTest, identity
from tests.support.pki import NOW, ORIG
from tests.support.program import HUNG_SECONDS, STIRCA
from tests.support.web import CHAIN, WebServer


class BatchTest(CallTest):
    def outcomes(self, content, *flags, status=1):
        results = self.json_lines(*self.verifier(), "--batch", *flags, self.write("calls.txt", content), status=status)
        return [(result["line"], result["reason"]) for result in results]

    def test_results_keep_the_order_of_the_lines_on_any_number_of_threads(self):
        kinds = [(identity(), None), ("junk", "identity-malformed"), (identity(iat=NOW - 99), "stale")]
        content = "".join(kinds[index * index % 7 % 3][0] + "\n" for index in range(600))
        expected = [(index + 1, kinds[index * index % 7 % 3][1]) for index in range(600)]
        for jobs in [1, 4]:
            self.assertEqual(self.outcomes(content, "--jobs", jobs), expected)

    def test_a_slow_line_holds_back_those_after_it(self):
        web = self.enterContext(WebServer(self.folder))
        later_line_was_reached = threading.Event()

        def slow(request):
            later_line_was_reached.wait(HUNG_SECONDS)
            request.answer(BANK.chain(), {"Content-Type": CHAIN})

        def quick(request):
            later_line_was_reached.set()
            request.answer(BANK.chain(), {"Content-Type": CHAIN})

        urls = [web.route("/slow", slow)] + [web.route("/quick", quick)] * 300
        calls = "\n".join(identity(BANK, ORIG, str(index), x5u=url) for index, url in enumerate(urls))
        results = self.json_lines("verify", "--trust", "root.pem", "--at", NOW, *web.flags, "--fetch-timeout", "5m",
                                  "--batch", "--jobs", 3, stdin=calls)
        self.assertEqual([result["claims"]["dest"]["tn"][0] for result in results], list(map(str, range(301))))

    def test_any_encoding_and_line_end_gives_the_same_results(self):
        lines = [identity(), "", "  ", f"Identity: {identity()}", identity()]
        for end, encoding in [("\n", "utf-8"), ("\r\n", "utf-8-sig"), ("\r", "ascii"), ("\r\n", "utf-16"),
                              ("\n", "utf-16-be"), ("\n", "utf-32")]:
            for tail in ["", end]:
                self.assertEqual(self.outcomes((end.join(lines) + tail).encode(encoding), status=0),
                                 [(1, None), (4, None), (5, None)])

    def test_one_bad_line_does_not_stop_it(self):
        good = identity().encode()
        lines = [good, b"\0\xff", good + b"," + b"x" * 3_000_000, good + b";a=" + b"x" * 200_000, good]
        expected = [None, "identity-malformed", "identity-malformed", "identity-malformed", None]
        self.assertEqual(self.outcomes(b"\n".join(lines)), list(enumerate(expected, 1)))
        broken = f"{identity()}\n\ud800\n{identity()}\n".encode("utf-16", "surrogatepass") + b"x"
        self.assertEqual(self.outcomes(broken), [(1, None), (2, expected[1]), (3, None), (4, expected[1])])

    def test_each_answer_comes_before_the_next_line_is_sent(self):
        command = [STIRCA, *map(str, self.verifier()), "--batch", "--jobs", "2", "--json"]
        with subprocess.Popen(command, cwd=self.folder, env=self.environment, stdin=subprocess.PIPE,
                              stdout=subprocess.PIPE, bufsize=0) as process:
            watchdog = threading.Timer(HUNG_SECONDS, process.kill)
            watchdog.start()
            self.addCleanup(watchdog.cancel)
            for line, valid in [(identity(), True), ("junk", False), (identity(), True)]:
                process.stdin.write(line.encode() + b"\r\n")
                self.assertEqual(json.loads(process.stdout.readline())["valid"], valid)
        self.assertEqual(process.returncode, 1)

    def test_readable_output_has_a_line_each_and_a_count(self):
        done = self.stirca(*self.verifier(), "--batch", "-", stdin=f"{identity()}\njunk\n", status=1)
        self.assertRegex(done.out, r"\Aline 1: valid: .*\nline 2: invalid \(identity-malformed, SIP 438\): .*\n\Z")
        self.assertIn("1 valid, 1 invalid", done.err)

    def test_an_empty_file_has_no_results_and_a_missing_one_is_an_error(self):
        self.assertEqual(self.outcomes("", status=0), [])
        self.assert_fails("file-error", "absent.txt", *self.verifier(), "--batch", "absent.txt", status=2)
