"""Which callers a path has authority over."""
from tests.support.pki import ORIG, Certificate, tn_list
from tests.support.verifier import BLOCK, VerifierTest

FOREIGN = "13125550100"
LIST = "https://certs.example.com/list.der?version=1"


class ScopeTest(VerifierTest):
    def linked(self, *entries):
        return ["--resource", f"{LIST}={self.write('list=1.der', tn_list(entries))}"]

    def spc_map(self, first, last):
        return ["--spc-map", self.write("map.csv", f"spc,first,last\n123A,{first},{last}\n")]

    def test_a_number_is_a_string_within_the_list(self):
        bank = self.root.issue("Bank", tn=["0100..0149", "*67"])
        for number in "0100", "0149", "*67":
            self.assert_valid(self.call(bank, orig=number))
        for number in "0099", "0150", "100", "00100", "1" * 16:
            self.assert_refused(self.call(bank, orig=number), "number-not-authorized", number)

    def test_no_list_means_no_number(self):
        self.assert_refused(self.call(self.carrier.issue("Bank")), "number-not-authorized", "no TN list")

    def test_an_inline_child_may_not_exceed_any_ancestor(self):
        for issuer in self.carrier, self.carrier.issue("No list", ca=True):
            self.assert_refused(self.call(issuer.issue("Bank", tn=[ORIG, FOREIGN])), "not-encompassed", FOREIGN)
        greedy = self.carrier.issue("Greedy", ca=True, tn=[BLOCK, FOREIGN])
        self.assert_refused(self.call(greedy.issue("Bank", tn=[ORIG])), "not-encompassed", '"Greedy"')

    def test_the_anchor_limits_too(self):
        anchor = Certificate("Anchor", ca=True, tn=[FOREIGN])
        self.write("root.pem", anchor.pem)
        self.assert_refused(self.call(anchor.issue("Bank", tn=[ORIG])), "not-encompassed", '"Anchor"')

    def test_a_linked_list_joins_the_inline_one(self):
        bank = self.carrier.issue("Bank", tn=[ORIG], tn_urls=[LIST])
        for number in ORIG, "12025550200":
            self.assert_valid(self.call(bank, "--strict", *self.linked("12025550200"), orig=number))
        self.assert_refused(self.call(bank, *self.linked("12025550200"), orig="12025550201"), "number-not-authorized",
                            "12025550201")

    def test_a_child_may_span_both_lists_of_its_parent(self):
        parent = self.root.issue("Parent", ca=True, tn=["12025550000..12025550100"], tn_urls=[LIST])
        bank = parent.issue("Bank", tn=["12025550090..12025550110"])
        self.assert_valid(self.call(bank, "--strict", *self.linked("12025550101..12025550199")))

    def test_porting_leaves_the_other_numbers_standing(self):
        parent = self.root.issue("Parent", ca=True, tn_urls=[LIST])
        for bank, entries in [(self.carrier.issue("Bank", tn_urls=[LIST]), [ORIG, FOREIGN]),
                              (parent.issue("Bank", tn=[ORIG, FOREIGN]), [BLOCK])]:
            self.assert_doubted(self.call(bank, *self.linked(*entries)), "not-encompassed", FOREIGN)
            self.assert_refused(self.call(bank, *self.linked(*entries), orig=FOREIGN), "number-not-authorized",
                                "outside the TN list")

    def test_an_unavailable_list_fails_closed(self):
        parent = self.root.issue("Parent", ca=True, tn_urls=[LIST])
        bank = parent.issue("Bank", tn=[ORIG])
        self.assert_refused(self.call(bank), "scope-unknown", "--offline")
        self.assert_refused(self.call(bank, *self.linked()), "scope-unknown", "no entry")
        many = self.carrier.issue("Bank", tn_urls=[LIST] * 9)
        self.assert_refused(self.call(many, *self.linked(ORIG)), "scope-unknown", "limit of 8")

    def test_a_child_cannot_take_an_spc(self):
        self.assert_refused(self.call(self.carrier.issue("Bank", tn=["spc:123A"])), "not-encompassed", "SPC 123A")
        bank = self.carrier.issue("Bank", tn_urls=[LIST])
        self.assert_refused(self.call(bank, *self.linked("spc:123A", ORIG)), "not-encompassed", "SPC 123A")

    def test_an_ordinary_shaken_certificate_signs_for_any_number(self):
        provider = self.root.issue("Provider", tn=["spc:123A"])
        self.assert_valid(self.call(provider, "--strict", *self.spc_map(FOREIGN, FOREIGN)))

    def test_numbers_under_an_spc_need_the_map(self):
        holder = self.root.issue("Holder", ca=True, tn=["spc:123A"])
        for entry, reason in (ORIG, "not-encompassed"), ("spc:123A", "number-not-authorized"):
            bank = holder.issue("Bank", tn=[entry])
            self.assert_doubted(self.call(bank), "scope-unknown", "--spc-map")
            self.assert_valid(self.call(bank, "--strict", *self.spc_map(*BLOCK.split(".."))))
            self.assert_refused(self.call(bank, *self.spc_map(FOREIGN, FOREIGN)), reason, ORIG)

    def test_the_shaken_profile_wants_exactly_one_spc(self):
        claims = {"ppt": "shaken", "attest": "A", "origid": "123e4567-e89b-12d3-a456-426655440000"}
        self.assert_valid(self.call(self.root.issue("Provider", tn=["spc:123A"]), "--profile", "shaken", **claims))
        for entries in [ORIG], ["spc:123A", ORIG], ["spc:123A", "spc:456B"]:
            self.assert_refused(self.call(self.root.issue("Provider", tn=entries), "--profile", "shaken", **claims),
                                "certificate-invalid", "exactly one SPC")

    def test_a_uri_needs_its_whole_host_in_the_certificate(self):
        signer = self.root.issue("Domain", dns=["Example.COM", "*.example.org"],
                                 uri_names=["sip:example.net", "sip:bob@example.edu"])
        for uri in "sip:alice@example.com", "sips:alice@example.net":
            self.assert_valid(self.call(signer, orig=uri))
        for host in "a.example.com", "example.com.example", "a.example.org", "example.edu":
            self.assert_refused(self.call(signer, orig=f"sip:example.com@{host}"), "number-not-authorized", host)

    def test_no_uri_under_a_ca_with_a_list(self):
        for entry in BLOCK, "spc:123A":
            signer = self.root.issue("CA", ca=True, tn=[entry]).issue("Domain", dns=["example.com"])
            self.assert_refused(self.call(signer, orig="sip:alice@example.com"), "number-not-authorized", '"CA" has a')
