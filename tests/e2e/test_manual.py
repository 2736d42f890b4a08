"""The reference, the manual pages and the completions, which all come from the command tables."""
import os
import pty
import re
import subprocess
import tty
from contextlib import suppress

from tests.support.program import HUNG_SECONDS, PROJECT, ProgramTest


class Reference(ProgramTest):
    def test_the_page_in_the_docs_is_current(self):
        self.assertTrue(self.stirca("manual").out == (PROJECT / "docs/commands.md").read_text(),
                        "docs/commands.md is behind the command tables; run `make reference`")

    def test_a_shared_flag_has_one_meaning(self):
        names = re.findall(r"(?m)^\| `(--[\w-]+)", self.stirca("manual").out.split("\n## Shared flags\n")[1])
        self.assertIn("--dir", names)
        self.assertEqual(len(names), len(set(names)))

    def test_each_command_has_a_clean_page_with_its_flags_and_an_example_to_paste(self):
        rows = self.json_lines("manual", "--man", ".", "--at", "2026-01-31")
        pages = [f"stirca-{row['command'].replace(' ', '-')}.1" for row in rows]
        self.assertEqual(self.run_tool("mandoc", "-Tlint", "stirca.1", *pages).out, "")
        overview, *texts = re.split(r"stirca [\d.]+ +2026-01-31.*\n", re.sub(
            ".\b", "", self.run_tool("mandoc", "-Tutf8", "stirca.1", *pages).out).replace("\xa0", " "))
        for row, page, text in zip(rows, pages, texts[:-1], strict=True):
            self.assertIn(page.replace(".1", "(1)"), overview)
            self.assertEqual(re.findall(r"(?m)^ {7}--([\w-]+)", text.split("\nOPTIONS\n")[1]),
                             [flag["name"] for flag in row["flags"]])
        example = self.stirca("delegate", "--help").out.split("Example:\n")[1]
        for line in example.splitlines():
            self.assertIn(line.strip(), texts[pages.index("stirca-delegate.1")])


class Completion(ProgramTest):
    # What is typed after "stirca ", and the words that the program then gets.
    CASES = {
        "dele\t": "delegate",
        "tnl\tenc\t": "tnlist|encode",
        "crl pre\t--iss\t": "crl|prepare|--issuer",
        "crl --cur\t": "crl|--current",
        "help issuer roll\t": "help|issuer|rollover",
        "verify --trust my\t--str\t": "verify|--trust|my root.pem|--strict",
        "verify --trust=my\t": "verify|--trust=my root.pem",
        "verify --offline my\t": "verify|--offline|my root.pem",
        "sign --resource https://127.0.0.1/a=my\t": "sign|--resource|https://127.0.0.1/a=my root.pem",
        "sign --resource my\t": "sign|--resource|my",
        "list --dir sto\t": "list|--dir|store",
        "list --holder my\t": "list|--holder|my",
        "list --str\t": "list|--str",
        "issue --tn 1 --tn-f\t": "issue|--tn|1|--tn-file",
        "completion z\t": "completion|zsh",
    }

    def assert_completes(self, shell, setup):
        """Types the cases into an interactive shell on a terminal."""
        self.write("my root.pem", "")
        self.write("story.txt", "")
        (self.folder / "store").mkdir()
        self.write("setup", f'{setup}\nstirca() {{ local IFS="|"; echo "$*" >> got; }}\n')
        keyboard, terminal = pty.openpty()
        self.addCleanup(os.close, keyboard)
        tty.setraw(terminal)
        environment = {"PATH": os.environ["PATH"], "HOME": str(self.folder), "TERM": "dumb"}
        with subprocess.Popen(["setsid", "--ctty", "--wait", "timeout", "--foreground", "-sKILL", str(HUNG_SECONDS),
                               *shell, "-i"],
                              cwd=self.folder, env=environment, stdin=terminal, stdout=terminal, stderr=terminal):
            os.close(terminal)
            typed = "".join(f"stirca {keys}\n" for keys in self.CASES)
            os.write(keyboard, f". ./setup\n{typed}exit\n".encode())
            with suppress(OSError):  # how a terminal ends
                while os.read(keyboard, 4096):
                    pass
        got = [line.rstrip("/=") for line in self.read("got").decode().splitlines()]
        self.assertEqual(got, list(self.CASES.values()))

    def test_bash(self):
        self.write("script", self.stirca("completion", "bash").stdout)
        self.assert_completes(["bash", "--norc"], "set -u; . ./script")

    def test_zsh(self):
        (self.folder / "functions").mkdir()
        self.write("functions/_stirca", self.stirca("completion", "zsh").stdout)
        self.assert_completes(["zsh", "-f"], "fpath+=($PWD/functions); autoload -U compinit; compinit -u -D")

    def test_another_shell_is_refused(self):
        self.assert_fails("usage", "bash or zsh", "completion", "fish", status=2)
