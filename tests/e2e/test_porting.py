"""Changing a served list, what that does below it, and who held a number when."""
import time

from cryptography import x509
from cryptography.hazmat.primitives import serialization

from tests.support.ca import CaTest
from tests.support.pki import Certificate, tn_list

BLOCK = "12025550100..12025550149"
NUMBER = "12025550120"


class PortingTest(CaTest):
    def port(self, verb, name, *flags, **options):
        return self.json("tnlist", verb, f"{name}.pem", "--dir", "ca", *flags, **options)

    def refused(self, reason, text, verb, name, *flags):
        return self.assert_fails(reason, text, "tnlist", verb, f"{name}.pem", "--dir", "ca", *flags)

    def listed(self, name, *flags):
        return self.stirca("tnlist", "history", f"{name}.pem", "--dir", "ca", *(flags or ["--at", "2999-01-01"])
                           ).out.split()

    def who(self, number, *flags):
        return sorted(line["holder"][8:] for line in self.json_lines("who", number, "--dir", "ca", *flags))

    def fates(self, result):
        return {item["holder"][8:]: item["action"] for item in result["cascade"]}


class ChangeTest(PortingTest):
    def setUp(self):
        super().setUp()
        self.init_with_carrier()
        self.bank = self.delegate("bank", "--tn", BLOCK, "--by-reference")

    def test_the_next_request_sees_the_change_and_no_key_is_needed(self):
        self.serve()
        self.assertEqual(self.fetch(self.bank["tnlist_url"]).body, tn_list([BLOCK]))
        for key in (self.folder / "ca").rglob("carrier*.key"):
            key.unlink()
        self.port("remove", "bank", "--tn", NUMBER)
        self.assertEqual(self.fetch(self.bank["tnlist_url"]).body,
                         tn_list(["12025550100..12025550119", "12025550121..12025550149"]))
        call = self.sign("bank", self.bank, "12025550100")
        self.port("replace", "bank", "--tn", "12025550101..12025550150")
        self.assertEqual(self.json(*self.verify_words(call), status=1)["reason"], "number-not-authorized")
        self.assertEqual(self.port("add", "bank", "--tn", "+1 (202) 555-0100")["version"], 4)
        self.assertEqual(self.fetch(self.bank["tnlist_url"]).body, tn_list(["12025550100..12025550150"]))
        self.assertTrue(self.json(*self.verify_words(call))["valid"])

    def test_every_version_is_kept_and_logged(self):
        self.port("replace", "bank", "--tn", "12025550101..12025550150")
        self.assertEqual(self.listed("bank", "--version", "1"), [BLOCK])
        entry = self.audit_entries()[-1]
        self.assertEqual([entry[key] for key in ("action", "list", "version")], ["tnlist", self.bank["serial"], 2])
        self.assertEqual((entry["added"]["numbers"], entry["removed"]["numbers"]), (["12025550150"], ["12025550100"]))
        history = self.json_lines("tnlist", "history", "bank.pem", "--dir", "ca")
        self.assertEqual([(line["added"]["numbers"], line["removed"]["numbers"]) for line in history],
                         [(50, 0), (1, 1)])
        self.assert_fails("not-found", "no such version", "tnlist", "history", "bank.pem", "--dir", "ca",
                          "--version", "3", status=2)

    def test_a_change_that_was_overtaken_is_logged_at_the_time_of_its_version(self):
        self.sql("UPDATE list_versions SET created_at = 4102444800")
        self.port("remove", "bank", "--tn", NUMBER)
        self.assertEqual(self.audit_entries()[-1]["time"], "2100-01-01T00:00:00Z")
        self.assertEqual(self.sql("SELECT created_at FROM list_versions WHERE version = 2"), [(4102444800,)])

    def test_a_dry_run_and_a_change_of_nothing_leave_no_trace(self):
        entries = self.audit_entries()
        self.assertTrue(self.port("remove", "bank", "--tn", NUMBER, "--dry-run")["changed"])
        self.refused("not-encompassed", "13125550100", "add", "bank", "--tn", "13125550100", "--dry-run")
        self.assertFalse(self.port("add", "bank", "--tn", NUMBER)["changed"])
        self.assertIn("not listed", self.port("remove", "bank", "--tn", "12025550999")["warnings"][0])
        self.assertEqual((self.listed("bank"), self.audit_entries()), ([BLOCK], entries))

    def test_refusals_change_nothing_and_are_logged(self):
        shop = self.delegate("shop", "--tn", "12025550200")
        self.refused("not-encompassed", "13125550100", "replace", "bank", "--tn", NUMBER, "--tn", "13125550100")
        self.refused("not-encompassed", "SPC 123A", "add", "bank", "--spc", "123A")
        self.refused("number-held", shop["serial"], "add", "bank", "--tn", "12025550150..12025550250")
        self.refused("request-invalid", "stirca revoke", "remove", "bank", "--tn", "1202555XXXX")
        self.refused("request-invalid", "--by-reference", "add", "shop", "--tn", "12025550201")
        self.assertEqual([(entry["action"], entry["request"]) for entry in self.audit_entries()[-5:]],
                         [("refuse", "tnlist")] * 5)
        self.assertEqual(self.listed("bank"), [BLOCK])
        self.port("add", "bank", "--tn", "12025550200", "--allow-overlap")
        self.assertEqual(self.who("12025550200"), ["bank", "carrier", "shop"])

    def test_a_number_that_is_ported_out_is_free_for_another_holder(self):
        self.assert_fails("number-held", NUMBER, *self.delegate_words("shop", "--tn", NUMBER))
        self.port("remove", "bank", "--tn", NUMBER)
        self.delegate("shop", "--tn", NUMBER)
        self.assertEqual(self.who(NUMBER), ["carrier", "shop"])

    def test_a_list_lives_as_long_as_one_of_its_certificates(self):
        renewal = self.json("renew", "bank.pem", "--dir", "ca")
        self.sql("UPDATE certificates SET revoked_at = 1 WHERE serial = ?", self.bank["serial"])
        self.assertTrue(self.port("add", "bank", "--tn", "12025550150")["changed"])
        self.assertEqual(self.json_lines("who", "12025550150", "--dir", "ca")[0]["serial"], renewal["serial"])
        self.sql("UPDATE certificates SET revoked_at = 1 WHERE serial = ?", renewal["serial"])
        self.refused("certificate-revoked", "no live one", "add", "bank", "--tn", "12025550151")

    def test_who_answers_for_a_time(self):
        self.port("remove", "bank", "--tn", NUMBER)
        now = int(time.time())
        self.sql("UPDATE list_versions SET created_at = ? WHERE version = 2", now + 100)
        self.assertEqual(self.who("tel:+1-202-555-0120", "--at", now + 99), ["bank", "carrier"])
        self.assertEqual(self.who("(202) 555-0120", "--country-code", "1", "--at", now + 100), ["carrier"])
        self.assertEqual(self.who(NUMBER, "--at", now - 3600), [])
        self.assertEqual(self.who("12025550100", "--at", now + 800 * 86400), ["carrier"])
        self.sql("UPDATE certificates SET revoked_at = ? WHERE id = (SELECT certificate_id FROM issuers"
                 " WHERE name = 'main')", now + 50)
        self.assertEqual(self.who(NUMBER, "--at", now + 50), [])
        bank = self.json_lines("who", NUMBER, "--dir", "ca", "--at", now + 49)[0]
        self.assertEqual((bank["chain"][0], len(bank["chain"]), bank["tnlist_version"]), (self.bank["serial"], 4, 1))
        self.assertIn("(carrier)", self.stirca("who", NUMBER, "--dir", "ca").out)
        self.assert_fails("usage", "one number", "who", BLOCK, "--dir", "ca", status=2)


class CascadeTest(PortingTest):
    def test_holders_at_any_depth_are_named_then_trimmed_or_revoked(self):
        self.init_with_carrier("--by-reference")
        self.add_issuer("reseller", "--parent", "carrier", "--tn", "12025550100..12025550199", "--by-reference")
        serials = {name: self.delegate(name, "--tn", *flags, issuer="reseller")["serial"] for name, flags in {
            "bank": [BLOCK, "--by-reference"], "shop": ["12025550150..12025550160"],
            "kiosk": ["12025550170", "--by-reference"], "other": ["12025550180"]}.items()}
        self.add_issuer("rival", "--tn", BLOCK, "--allow-overlap")
        gone = ["--tn", NUMBER, "--tn", "12025550150", "--tn", "12025550170"]
        message = self.refused("not-encompassed", "--cascade", "remove", "carrier", *gone)["message"]
        self.assertEqual([name for name, serial in serials.items() if serial in message], ["bank", "shop", "kiosk"])
        fates = {"reseller": "trimmed", "bank": "trimmed", "shop": "revoked", "kiosk": "revoked"}
        self.assertEqual(self.fates(self.port("remove", "carrier", *gone, "--cascade", "--dry-run")), fates)
        self.assertEqual(self.who("12025550150"), ["carrier", "reseller", "shop"])
        self.assertEqual(self.fates(self.port("remove", "carrier", *gone, "--cascade")), fates)
        self.assertEqual((self.who(NUMBER), self.who("12025550151")), (["rival"], ["carrier", "reseller"]))
        self.assertEqual(self.listed("bank"), ["12025550100..12025550119", "12025550121..12025550149"])
        self.serve()
        crl = x509.load_der_x509_crl(self.fetch(f"{self.url}/crls/reseller.crl").body)
        self.assertEqual({f"{entry.serial_number:x}" for entry in crl}, {serials["shop"], serials["kiosk"]})

    def test_a_shared_list_is_trimmed_once(self):
        self.init_with_carrier("--by-reference")
        self.delegate("bank", "--tn", BLOCK, "--by-reference")
        self.json("renew", "bank.pem", "--dir", "ca")
        result = self.port("remove", "carrier", "--tn", NUMBER, "--cascade")
        self.assertEqual([item["action"] for item in result["cascade"]], ["trimmed", "trimmed"])
        self.assertEqual(len(self.json_lines("tnlist", "history", "bank.pem", "--dir", "ca")), 2)

    def test_it_reaches_below_every_generation_of_the_issuer(self):
        self.init_with_carrier("--by-reference")
        self.delegate("bank", "--tn", NUMBER)
        self.stirca("issuer", "rollover", "carrier", "--dir", "ca", "--no-password")
        self.assert_fails("number-held", NUMBER, *self.delegate_words("shop", "--tn", NUMBER))
        self.delegate("shop", "--tn", "12025550121")
        self.assertEqual(self.fates(self.port("remove", "carrier", "--tn", BLOCK, "--cascade")),
                         {"bank": "revoked", "shop": "revoked"})

    def test_a_list_that_is_renewed_under_a_new_generation_answers_to_both(self):
        self.init_with_carrier("--by-reference")
        self.delegate("bank", "--tn", BLOCK, "--by-reference")
        self.stirca("issuer", "rollover", "carrier", "--dir", "ca", "--no-password")
        self.json("renew", "bank.pem", "--dir", "ca", "--out", "renewal.pem")
        self.port("add", "renewal", "--tn", "12025550150")
        self.assertEqual(self.listed("bank"), ["12025550100..12025550150"])
        self.refused("not-encompassed", "13125550100", "add", "renewal", "--tn", "13125550100")
        result = self.port("remove", "carrier", "--tn", "12025550100..12025550199", "--cascade")
        self.assertEqual([item["action"] for item in result["cascade"]], ["revoked", "revoked"])
        self.assertEqual(self.sql("SELECT count(*) FROM crls WHERE outdated = 1"), [(0,)])

    def test_it_fails_loudly_while_a_revocation_is_on_no_crl(self):
        self.init_with_carrier("--by-reference")
        self.delegate("bank", "--tn", NUMBER)
        for key in (self.folder / "ca").rglob("carrier*.key"):
            key.unlink()
        done = self.stirca("tnlist", "remove", "carrier.pem", "--dir", "ca", "--tn", NUMBER, "--cascade", status=2)
        self.assertIn("NOT published: verifiers still accept 1 revoked certificate", done.err)
        self.assertIn("(Example bank) revoked", done.out)
        self.assertEqual(self.who(NUMBER), [])

    def test_removing_an_spc_takes_what_rested_on_it(self):
        self.init()
        self.add_issuer("carrier", "--spc", "123A", "--tn", NUMBER, "--by-reference")
        self.add_issuer("reseller", "--parent", "carrier", "--spc", "123A", "--tn", "13125550100", "--by-reference",
                        "--vouch", "contract")
        self.delegate("coded", "--spc", "123A")
        self.delegate("vouched", "--tn", "14155550100", "--vouch", "contract")
        self.delegate("listed", "--tn", NUMBER)
        self.delegate("deep", "--tn", NUMBER, "--vouch", "contract", issuer="reseller")
        self.port("add", "carrier", "--tn", "13125550100")
        self.assertEqual(self.fates(self.port("remove", "carrier", "--spc", "123A", "--cascade")),
                         {"reseller": "trimmed", "coded": "revoked", "vouched": "revoked", "deep": "revoked"})

    def test_beside_an_spc_without_an_inventory_only_what_is_known_to_have_gone_is_taken(self):
        self.init()
        self.add_issuer("carrier", "--spc", "123A", "--tn", NUMBER, "--by-reference")
        self.delegate("listed", "--tn", NUMBER)
        self.delegate("vouched", "--tn", "14155550100", "--vouch", "contract")
        self.assertEqual(self.fates(self.port("remove", "carrier", "--tn", NUMBER, "--cascade")), {"listed": "revoked"})


class AncestorTest(PortingTest):
    def test_numbers_under_an_spc_need_a_vouch_that_is_logged(self):
        self.init()
        self.add_issuer("carrier", "--spc", "123A")
        self.delegate("bank", "--tn", BLOCK, "--by-reference", "--vouch", "contract 1")
        self.refused("scope-unknown", "--vouch", "add", "bank", "--tn", "13125550100")
        self.port("add", "bank", "--tn", "13125550100", "--vouch", "contract 2")
        self.assertEqual(self.audit_entries()[-1]["vouch"], "contract 2")

    def test_the_list_of_an_imported_ancestor_is_fetched_for_what_is_added(self):
        url = "https://lists.example.com/carrier.der"
        carrier = Certificate("Root", ca=True).issue("Carrier", ca=True, tn_urls=[url])
        self.write("carrier.pem", carrier.chain())
        self.write("carrier.key", carrier.key.private_bytes(
            serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()))
        self.init()
        self.stirca("issuer", "import", "carrier", "--dir", "ca", "--chain", "carrier.pem", "--key", "carrier.key",
                    "--no-password")
        known = ["--offline", "--resource", f"{url}={self.write('list.der', tn_list([BLOCK]))}"]
        self.delegate("bank", "--tn", NUMBER, "--by-reference", *known)
        self.refused("scope-unknown", "without the TN list", "add", "bank", "--tn", "12025550121", "--offline")
        self.refused("not-encompassed", "12025550150", "add", "bank", "--tn", "12025550150", *known)
        self.port("add", "bank", "--tn", "12025550121", *known)
        self.port("replace", "bank", "--tn", NUMBER, "--offline")
        self.assertEqual(self.listed("bank"), [NUMBER])
