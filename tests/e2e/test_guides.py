"""The README's example and the operator's guide work as they are written."""
import os
import re

from tests.support.ca import CaTest
from tests.support.program import PROJECT, STIRCA

# A reader waits for the server's first line before going on, and stops it in the end.
SERVE = r'\1 > serving.txt & trap "kill $!; wait" EXIT; until [ -s serving.txt ]; do kill -0 $!; sleep 0.05; done'


class Guides(CaTest):
    def follow(self, page):
        blocks = re.findall(r"```sh\n(.*?)```", (PROJECT / page).read_text(), re.DOTALL)
        script = "".join(block for block in blocks if not block.startswith("make"))
        script = re.sub(r"(?m)^(stirca serve.*) &$", SERVE, script.replace(":8443", f":{self.reserve_port()}"))
        self.environment["PATH"] = os.path.dirname(STIRCA) + os.pathsep + self.environment["PATH"]
        return self.run_tool("bash", "-euo", "pipefail", "-c", script).out

    def test_the_readme(self):
        self.assertIn("valid: a call from 12025550100", self.follow("README.md"))

    def test_the_operators_guide(self):
        self.follow("docs/operating.md")
        self.assertEqual(self.json_lines("list", "--dir", "restored"), self.json_lines("list", "--dir", "ca"))
