"""Puts calls and chains from tests.support.pki before `stirca verify`."""
from tests.support.pki import ORIG, Certificate
from tests.support.program import ProgramTest

BLOCK = "12025550000..12025559999"


class VerifierTest(ProgramTest):
    """`root` is trusted, and `carrier` is a CA under it that holds BLOCK. `network` has the flags for fetching."""

    def setUp(self):
        super().setUp()
        self.root = Certificate("Root", ca=True)
        self.carrier = self.root.issue("Carrier", ca=True, tn=[BLOCK])
        self.trust = ["--trust", self.write("root.pem", self.root.pem)]
        self.network = ["--offline"]

    def call(self, signer, *flags, orig=ORIG, chain=None, **claims):
        """The words that verify a call with its chain given as a file."""
        return ["verify", *self.trust, *self.network, "--chain", self.write("chain.pem", chain or signer.chain()),
                *flags, self.write("call.txt", signer.identity(orig, **claims))]

    def assert_valid(self, words, warning=None):
        """Valid with no warning, or with exactly one that has that text."""
        result = self.json(*words)
        self.assertIs(result["valid"], True)
        self.assertEqual([warning in text for text in result["warnings"]] if warning else result["warnings"],
                         [True] if warning else [], result["warnings"])

    def assert_refused(self, words, reason, text):
        self.assert_fails(reason, text, *words)

    def assert_doubted(self, words, reason, text):
        """A warning, which --strict turns into that refusal."""
        self.assert_valid(words, text)
        self.assert_refused([*words, "--strict"], reason, text)
