"""Chains of div and div-o PASSporTs (RFC 8946), verified and signed."""
from tests.support.calls import (BANK, FINGERPRINT, PROVIDER, ROOT, SHAKEN, CallTest, claims_of, identity, invite, sdp,
                                 token_of)
from tests.support.pki import DEST, NOW, ORIG

SECOND = "14155550123"
THIRD = "16175550188"
FIRST_HOP = ROOT.issue("First hop", tn=[DEST])
SECOND_HOP = ROOT.issue("Second hop", tn=[SECOND])
ORIGINAL = identity(PROVIDER, **SHAKEN)


def div(signer, earlier, later, orig=ORIG, **claims):
    return identity(signer, orig, later, **{"ppt": "div", "div": {"tn": earlier}, **claims})


def div_o(signer, earlier, later, original, **claims):
    return div(signer, earlier, later, ppt="div-o", opt=token_of(original), **claims)


class DiversionTest(CallTest):
    def setUp(self):
        super().setUp()
        self.publish(FIRST_HOP)
        self.publish(SECOND_HOP)


class VerifyDivTest(DiversionTest):
    def test_a_chain_in_any_order_leads_to_the_request_uri(self):
        values = [div(SECOND_HOP, SECOND, THIRD), ORIGINAL, div(FIRST_HOP, DEST, SECOND)]
        for order in [values, values[::-1]]:
            self.assertEqual(self.assert_valid(invite(*order, target=THIRD))["claims"]["attest"], "A")
        self.assert_valid(invite(*values, to=THIRD))
        self.assert_invalid("div-invalid", "do not lead to 19995550000", invite(*values, target="19995550000"))
        self.assert_invalid("div-invalid", "no valid PASSporT", invite(*values[:2], target=THIRD))

    def test_each_link_is_judged(self):
        for link, words in [(div(SECOND_HOP, DEST, SECOND), "number-not-authorized"),
                            (div(BANK, DEST, SECOND), "number-not-authorized"),
                            (div(FIRST_HOP, DEST, SECOND, orig="12025550101"), "call-mismatch"),
                            (div(FIRST_HOP, DEST, SECOND, iat=NOW - 99), "stale"),
                            (div(FIRST_HOP, DEST, SECOND, opt=token_of(ORIGINAL)), "claim-invalid"),
                            (identity(FIRST_HOP, ORIG, SECOND, ppt="div"), "claim-invalid"),
                            (div(FIRST_HOP, DEST, SECOND, iss="First hop"), "claim-invalid"),
                            (div(FIRST_HOP, DEST, SECOND).replace(".e", ".!", 1), "identity-malformed"),
                            (div(FIRST_HOP, DEST, SECOND, ppt="div-o", opt=" ..AAAA"), "full form"),
                            (".." + div(FIRST_HOP, DEST, SECOND).split(".", 2)[2], "no compact form")]:
            self.assert_invalid("div-invalid", words, invite(ORIGINAL, link, target=SECOND))

    def test_a_rewritten_to_needs_a_valid_diversion(self):
        self.assert_invalid("div-invalid", "no valid diversion", invite(ORIGINAL, div(BANK, DEST, SECOND), to=SECOND))

    def test_a_diversion_cannot_stand_in_for_the_original(self):
        link = div(FIRST_HOP, DEST, SECOND)
        self.assert_invalid("div-invalid", "proves nothing", invite(link, to=SECOND))
        self.assert_invalid("div-invalid", "proves nothing", link)
        self.assert_invalid("stale", "ago", invite(identity(iat=NOW - 99), link, target=SECOND))

    def test_a_bad_diversion_is_a_warning_where_the_call_was_not_diverted(self):
        self.assert_valid(invite(ORIGINAL, div(BANK, DEST, SECOND)), warning="PASSporT 2 is not used")

    def test_a_loop_ends(self):
        loop = [div(FIRST_HOP, DEST, SECOND), div(SECOND_HOP, SECOND, DEST)]
        self.assert_valid(invite(ORIGINAL, *loop, target=SECOND))
        self.assert_invalid("div-invalid", "", invite(identity(BANK, ORIG, THIRD), *loop, to=THIRD, target=SECOND))

    def test_a_domain_cannot_divert_a_short_number(self):
        domain = self.publish(ROOT.issue("Domain", dns=["example.com"]))
        link = identity(domain, ORIG, SECOND, ppt="div", div={"uri": "sip:911@example.com"})
        self.assert_invalid("div-invalid", "", invite(identity(BANK, ORIG, "911"), link, to="911", target=SECOND))

    def test_a_diverters_rich_call_data_is_not_shown(self):
        link = div(FIRST_HOP, DEST, SECOND, rcd={"nam": "Tax Office"}, crn="Pay now")
        result = self.assert_valid(invite(ORIGINAL, link, target=SECOND))
        self.assertEqual((result["display"], result["call_info"], result["rcd_elements"]), ({}, [], {}))


class VerifyDivOTest(DiversionTest):
    def test_nested_passports_are_each_verified(self):
        nested = div_o(SECOND_HOP, SECOND, THIRD, div_o(FIRST_HOP, DEST, SECOND, ORIGINAL))
        result = self.assert_valid(nested)
        self.assertEqual([(each["type"], each["nested"]) for each in result["passports"]],
                         [("div-o", False), ("div-o", True), ("shaken", True)])
        self.assert_valid(nested, "--dest", THIRD)
        self.assert_valid(invite(nested, target=THIRD))
        self.assert_invalid("div-invalid", "19995550000", nested, "--dest", "19995550000")

    def test_the_outer_passport_follows_from_the_inner(self):
        for reason, value in [("div-invalid", div_o(BANK, DEST, SECOND, ORIGINAL)),
                              ("div-invalid", div_o(SECOND_HOP, SECOND, THIRD, ORIGINAL)),
                              ("div-invalid", div_o(FIRST_HOP, DEST, SECOND, ORIGINAL, orig="12025550101")),
                              ("stale", div_o(FIRST_HOP, DEST, SECOND, identity(iat=NOW - 99)))]:
            self.assert_invalid(reason, "", value)
        compact = ".." + token_of(ORIGINAL).split(".")[2]
        self.assert_invalid("div-invalid", "in full form", div_o(FIRST_HOP, DEST, SECOND, compact))


class SignDiversionTest(DiversionTest):
    def test_each_hop_adds_its_header_to_the_request(self):
        request = self.sign("--sip", "-", stdin=invite(body=sdp(FINGERPRINT)))
        for signer, earlier, later in [(FIRST_HOP, DEST, SECOND), (SECOND_HOP, SECOND, THIRD)]:
            request = self.sign("--ppt", "div", "--sip", "-", certificate=signer,
                                stdin=request.replace(f"INVITE sip:+{earlier}", f"INVITE sip:+{later}"))
        self.assertEqual(self.assert_valid(request)["passports"][2]["claims"],
                         {"dest": {"tn": [THIRD]}, "div": {"tn": SECOND}, "iat": NOW, "orig": {"tn": ORIG}})

    def test_div_o_holds_the_original(self):
        value = self.sign("--ppt", "div-o", "--original", "-", "--dest", SECOND, certificate=FIRST_HOP, stdin=ORIGINAL)
        self.assertEqual(claims_of(value)["opt"], token_of(ORIGINAL))
        self.assert_valid(value, "--dest", SECOND)

    def test_flags_alone_make_a_div_passport(self):
        value = self.sign("--orig", ORIG, "--div", DEST, "--dest", SECOND, certificate=FIRST_HOP)
        self.assert_valid(invite(ORIGINAL, value.strip(), target=SECOND))

    def test_what_is_no_diversion_is_refused(self):
        original = ["--original", self.write("original.txt", ORIGINAL)]
        self.assert_refused("number-not-authorized", DEST, *original, "--dest", SECOND)
        for words, flags in [("still goes", [*original, "--dest", DEST]),
                             ("cannot change", [*original, "--dest", SECOND, "--orig", THIRD]),
                             (f"call to {THIRD}", [*original, "--dest", SECOND, "--div", THIRD]),
                             ("no PASSporT", ["--ppt", "div", "--sip", self.write("a.sip", invite(target=SECOND))]),
                             ("request goes to", ["--ppt", "div", "--dest", THIRD, "--sip",
                                                  self.write("b.sip", invite(ORIGINAL, target=SECOND))])]:
            self.assert_refused("div-invalid", words, *flags, certificate=FIRST_HOP)
        self.assert_refused("usage", "--original", "--ppt", "div-o", "--div", DEST, "--dest", SECOND, status=2)
