"""What every command has in common, and the demo."""
import re

from tests.support.program import PROJECT, STIRCA, ProgramTest


class CommandLine(ProgramTest):
    def commands(self):
        return re.findall(r"^  (\w+(?: \w+)?)  ", self.stirca("--help").out, re.MULTILINE)

    def test_each_help_has_an_example_that_uses_its_own_flags(self):
        self.assertIn("issuer add", self.commands())
        for command in self.commands():
            with self.subTest(command):
                text = self.stirca(*command.split(), "--help").out
                flags, example = text.split("\nFlags:\n")[1].split("\nExample:\n")
                names = re.findall(r"^  (--[\w-]+)", flags, re.MULTILINE)
                self.assertEqual(len(names), len(set(names)))
                self.assertIn(f"stirca {command}", example)
                self.assertLessEqual(set(re.findall(r"(?<= )--[\w-]+", example)), set(names))

    def test_mistakes_draw_a_suggestion(self):
        for words, suggestion in [("delgate", '"delegate"'), ("issuer ad x", '"issuer add"'),
                                  ("encode", '"tnlist encode"'),
                                  ("tnlsit decode x", '"tnlist decode"'), ("isuer add x", '"issuer add"'),
                                  ("isue x", '"issue"'), ("verify --trsut x", "--trust"),
                                  ("list -dir x", "--dir"), ("init --organization x", "--org"),
                                  ("list --jsno", "--json")]:
            self.assertIn(f"did you mean {suggestion}?", self.stirca(*words.split(), status=2).err)

    def test_usage_errors_name_the_cause(self):
        for words, cause in [("list --dir", "needs a value"), ("list --dir a --dir b", "given twice"),
                             ("list extra", 'did not expect "extra"'), ("list", "STIRCA_DIR"),
                             ("renew", "needs SERIAL"),
                             ("init --dir x", "needs --url"), ("issue --ca=yes", "takes no value"),
                             ("request --key k --org o --country US --out -", "both want standard output")]:
            self.assert_fails("usage", cause, *words.split(), status=2)
        self.assertIn("stirca COMMAND --dir", self.stirca("--dir", "ca", "list", status=2).err)
        self.assert_fails("not-found", "stirca init", "list", "--dir", "nowhere", status=2)

    def test_a_value_typed_beside_an_unknown_flag_is_not_repeated(self):
        self.assertNotIn("hunter2", self.stirca("init", "--password=hunter2", status=2).err)

    def test_a_database_url_in_the_wrong_place_is_not_repeated(self):
        url = "postgresql://stirca:hunter2@db.invalid/stirca"
        for words in (["init", url], ["list", "--dir", url], ["list", f"--dir={url}"], ["stor", url],
                      ["store", "migrate", "--to", url]):
            result = self.stirca(*words, "--json", status=2)
            self.assertIn("belongs after --store", result.err)
            self.assertNotIn("hunter2", result.err + result.out)

    def test_text_cannot_act_on_the_terminal(self):
        done = self.stirca("list", "--json", "--dir", "a\x1b[2J\u009b\u202e\nb", status=2)
        self.assertNotRegex(done.out.rstrip() + done.err.rstrip(), "[\x1b\u009b\u202e\n]")

    def test_output_that_cannot_be_written_is_a_failure(self):
        self.assertIn("No space", self.run_tool("sh", "-c", '"$0" --help > /dev/full', STIRCA, status=2).err)

    def test_the_demo_tells_its_story_and_cleans_up(self):
        self.environment["TMPDIR"] = str(self.folder)
        story = self.run_tool(PROJECT / "docs/demo.sh", STIRCA).out
        self.assertRegex(story, r"(?s)\nvalid: .*invalid \(number-not-authorized.*invalid \(constraint-violated")
        self.assertEqual(list(self.folder.iterdir()), [])
