"""The folders are layers, and a file includes only from its own and those below."""
import re
import unittest

from tests.support.program import PROJECT

LAYERS = ["tnlist/base/", "tnlist/", "policy/", "delegate/", "ca/", "ca/cli/", "tests/"]


def height(path):
    return LAYERS.index(max((layer for layer in LAYERS if path.startswith(layer)), key=len))


class Layers(unittest.TestCase):
    def test_no_include_points_up(self):
        includes = [(str(path.relative_to(PROJECT)), included)
                    for folder in ("tnlist", "policy", "delegate", "ca") for path in PROJECT.glob(f"{folder}/**/*.[ch]")
                    for included in re.findall(r'^#include "(.*/.*)"', path.read_text(), re.MULTILINE)]
        self.assertIn(("policy/encompass.h", "tnlist/list.h"), includes)
        self.assertEqual([pair for pair in includes if height(pair[1]) > height(pair[0])], [])
