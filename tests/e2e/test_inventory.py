"""An SPC's inventory decides what may be delegated under it."""
from tests.support.ca import CaTest

LOAD = ["inventory", "load", "--dir", "ca", "--spc", "123A"]


class InventoryTest(CaTest):
    def setUp(self):
        super().setUp()
        self.init()
        self.add_issuer("carrier", "--spc", "123A")

    def exported(self, *flags):
        return self.stirca("inventory", "export", "--dir", "ca", *flags).out.splitlines()[1:]

    def test_loading_replaces_unless_told_to_add_or_remove(self):
        self.json(*LOAD, "--tn", "13125550100")
        self.json(*LOAD, "--tn-file", self.write("blocks.csv", "first;last\n12025550100;12025550149\n"))
        self.assertEqual(self.exported(), ["123A,12025550100,12025550149"])
        entry = self.audit_entries()[-1]
        self.assertEqual((entry["action"], entry["spc"], entry["removed"]["numbers"]),
                         ("inventory", "123A", ["13125550100"]))
        self.json(*LOAD, "--add", "--tn", "12025550150")
        self.json(*LOAD, "--remove", "--tn", "12025550100")
        self.json(*LOAD, "--dry-run", "--tn", "12025550100")
        self.assertEqual(self.exported(), ["123A,12025550101,12025550150"])

    def test_no_change_lets_a_vouch_stand_in_again(self):
        self.json(*LOAD, "--tn", "1202555XXXX")
        self.delegate("bank", "--tn", "12025550100")
        self.json(*LOAD, "--tn", "12025559999")
        self.assert_fails("request-invalid", "cannot become empty", *LOAD, "--remove", "--tn", "12025559999")
        self.assert_fails("input-invalid", "empty.csv", *LOAD, "--tn-file", self.write("empty.csv", "tn\n"), status=2)
        self.assert_fails("not-encompassed", "12025550101",
                          *self.delegate_words("shop", "--tn", "12025550101", "--vouch", "trust me"))

    def test_certificates_that_it_does_not_cover_are_named(self):
        vouched = self.delegate("vouched", "--tn", "13125550100", "--vouch", "contract")
        bank = self.delegate("bank", "--tn", "12025550100..12025550149", "--vouch", "contract")
        self.issue("unrelated", "--tn", "12025550120")
        first = self.json(*LOAD, "--tn", "1202555XXXX")
        self.assertEqual([item["serial"] for item in first["uncovered"]], [vouched["serial"]])
        shown = self.stirca(*LOAD, "--remove", "--tn", "12025550120").out
        self.assertIn(f"{bank['serial']} (Example bank) holds 12025550120\n", shown)
        self.assertNotIn("unrelated", shown)

    def test_the_export_is_a_verifiers_map(self):
        self.json(*LOAD, "--tn", "1202555XXXX")
        self.json(*LOAD[:-1], '=1;"x', "--tn", "13125550100")
        self.assertEqual(self.exported("--spc", '=1;"x'), ['"\'=1;""x",13125550100,13125550100'])
        self.json("inventory", "export", "--dir", "ca", "--out", "map.csv")
        call = self.sign("bank", self.delegate("bank", "--tn", "12025550100"), "12025550100")
        self.serve()
        self.assertEqual(self.json(*self.verify_words("--strict", call), status=1)["reason"], "scope-unknown")
        self.assertTrue(self.json(*self.verify_words("--strict", "--spc-map", "map.csv", call))["valid"])

    def test_who_mentions_the_holders_of_the_spc(self):
        self.json(*LOAD, "--tn", "1202555XXXX")
        self.assertIn("no live issuer", self.json(*LOAD[:-1], "123a", "--tn", "13125550100")["warnings"][0])
        self.delegate("bank", "--tn", "12025550100")
        holders = self.json_lines("who", "12025550100", "--dir", "ca")
        self.assertEqual([(line["holder"], line["spc"]) for line in holders],
                         [("Example bank", None), ("Example carrier", "123A")])
        self.assertEqual(self.json_lines("who", "13125550100", "--dir", "ca"), [])
