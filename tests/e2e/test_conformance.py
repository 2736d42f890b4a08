"""docs/conformance.md names only tests that exist, and one for each requirement."""
import re
import unittest

from tests.support.program import PROJECT

PAGE = (PROJECT / "docs/conformance.md").read_text()
REFERENCE = re.compile(r"`(\w+\.(?:c|py)): (\w+)`")


class ConformancePageTest(unittest.TestCase):
    def test_every_test_that_it_names_exists(self):
        existing = {(path.name, name)
                    for pattern in ["*_test.c", "test_*.py"] for path in (PROJECT / "tests").rglob(pattern)
                    for name in re.findall(r"(?:START_TEST\(|def )(\w+)", path.read_text())}
        self.assertEqual(set(REFERENCE.findall(PAGE)) - existing, set())

    def test_every_requirement_of_each_rfc_names_a_test(self):
        sections = re.findall(r"^## RFC (\d+).*\n\n.*\n.*\n((?:\|.*\n)+)", PAGE, re.MULTILINE)
        self.assertLessEqual({"8225", "8226", "9060", "9118", "9795"}, {number for number, _ in sections})
        for _, rows in sections:
            for row in rows.splitlines():
                self.assertRegex(row, REFERENCE)
