"""A store must hold exactly what its log says."""
from tests.support import pki
from tests.support.auditing import AuditTest, digest, rechain
from tests.support.ca import needs_sqlite

BANK = " WHERE holder = 'Example bank' AND renews_id IS NULL"
SHOP = " WHERE holder = 'Example shop'"
LAST_OF_BANK = " WHERE last_number = 112025550149"

EDITS = [
    ("UPDATE audit_log SET entry = replace(entry, 'Example CA', 'Other') WHERE sequence = 2", "entry 2 was changed"),
    ("DELETE FROM audit_log WHERE sequence = 3", "entry 3 was dropped"),
    ("DELETE FROM audit_log WHERE sequence = (SELECT max(sequence) FROM audit_log)", "the CRL of issuer carrier"),
    ("DELETE FROM audit_log WHERE sequence > 12", "no entry of the log does"),
    ("UPDATE audit_log SET sequence = -1 WHERE sequence = 4", "entry 1 was dropped or moved"),
    ("UPDATE attachments SET content = x'00'", "was changed"),
    ("DELETE FROM attachments", "is missing"),
    ("INSERT INTO attachments VALUES ('ab', 0, x'00')", "attachment ab, and no entry"),
    ("DELETE FROM certificates" + SHOP, "the store lacks certificate"),
    ("UPDATE certificates SET der = NULL" + SHOP, "its content was changed"),
    ("INSERT INTO certificates (id, serial, kind, imported, issued_at, der) SELECT 99, 'ab', kind, 0, 1, der"
     " FROM certificates" + SHOP, "certificate ab, and no entry"),
    *((f"UPDATE certificates SET {change}" + BANK, f"its {column} was changed") for change, column in [
        ("holder = 'x'", "holder"), ("kind = 'ca'", "kind"), ("not_after = not_after + 1", "validity"),
        ("not_before = 1", "validity"), ("issued_at = 1", "time of issue"), ("key_id = 'ab'", "key"),
        ("terms_id = 'ab'", "digest of the claim constraints"), ("x5u = NULL", "x5u"), ("vouch = 'x'", "vouch"),
        ("issuer_id = 1", "issuer"), ("parent_id = 1", "issuer"), ("renews_id = 1", "predecessor")]),
    ("UPDATE certificates SET list_id = 1" + SHOP, "its TN list was changed"),
    ("UPDATE certificates SET revoked_at = NULL", "the store lacks the revocation"),
    ("UPDATE certificates SET revoked_at = 1, revocation_reason = 0" + BANK, "the store has the revocation"),
    ("UPDATE certificates SET revocation_reason = 4" + SHOP, "the log has keyCompromise"),
    ("UPDATE certificates SET revoked_at = revoked_at + 1", "disagrees about the revocation"),
    ("DELETE FROM compromised_keys", "the store lacks the bar on key"),
    ("INSERT INTO compromised_keys VALUES ('ab', 1)", "the store has the bar on key ab"),
    ("UPDATE issuers SET key_location = 'x' WHERE name = 'main'", "disagrees about issuer main"),
    ("INSERT INTO issuers SELECT 99, 'x', 1, id, 'x' FROM certificates" + SHOP, "the store has issuer x"),
    ("DELETE FROM crls WHERE issuer_id = 1", "the store lacks the CRL of issuer root"),
    ("UPDATE crls SET der = x'00'", "disagrees about the CRL"),
    ("UPDATE crls SET this_update = 1", "its time was changed"),
    ("UPDATE list_ranges SET first_number = first_number + 1" + LAST_OF_BANK, "its TN list was changed"),
    ("UPDATE list_ranges SET span = 0" + LAST_OF_BANK, "malformed entry"),
    ("UPDATE list_ranges SET removed_in = NULL", "the store has what version 3 added"),
    ("DELETE FROM list_ranges WHERE added_in = 2", "what version"),
    ("UPDATE list_ranges SET first_number = first_number + 1 WHERE added_in = 2", "what version 2 added"),
    ("INSERT INTO list_spcs SELECT list_id, 'X', 2, NULL FROM certificates" + BANK, "what version 2 added"),
    ("INSERT INTO list_spcs VALUES (99, 'X', 1, NULL)", "malformed entry"),
    ("UPDATE list_versions SET created_at = 1 WHERE version = 2", "disagrees about version 2"),
    ("UPDATE lists SET version = 2 WHERE version = 3", "the log has version 3"),
    ("UPDATE lists SET name = 'x' WHERE name IS NOT NULL", "served as x"),
    ("UPDATE lists SET url = 'x' WHERE name IS NOT NULL", "its TN list URL was changed"),
    ("UPDATE inventory SET first_number = first_number - 1", "the store has 13125549999, and the log does not"),
    ("DELETE FROM inventory", "the log has 13125550000..13125550999, and the store does not"),
]

ACME_EDITS = [
    ("INSERT INTO acme_anchors SELECT 'main', sha256, der FROM acme_anchors", "of issuer main, and no entry"),
    ("UPDATE acme_anchors SET der = (SELECT der FROM certificates LIMIT 1)", "the store has token authority"),
    ("DELETE FROM acme_anchors", "the store lacks token authority"),
    ("UPDATE acme_directories SET requires_binding = 1 - requires_binding", "about the ACME settings"),
    ("UPDATE acme_terms SET claim_constraints = x''", "about the ACME claim constraints"),
    ("UPDATE acme_terms SET holder = 'x' WHERE holder = ''", 'for holder "x", and no entry'),
    ("DELETE FROM acme_terms", "the store lacks the ACME claim constraints"),
]


class StoreTest(AuditTest):
    def assert_edits_found(self, edits, dir="ca"):
        self.assert_intact("--dir", dir)
        for statement, text in edits:
            with self.subTest(statement):
                self.copy_ca(dir, "edited")
                self.sql(statement, dir="edited")
                self.assert_broken(text, "--dir", "edited")

    def test_every_edit_of_the_store_is_found(self):
        self.init_with_carrier()
        self.delegate_brand("bank", "--tn", "12025550100..12025550149", "--by-reference")
        self.stirca("tnlist", "add", "bank.pem", "--dir", "ca", "--tn", "12025550300..12025550309")
        self.stirca("tnlist", "remove", "bank.pem", "--dir", "ca", "--tn", "12025550120")
        self.stirca("renew", "bank.pem", "--dir", "ca", "--out", "renewed.pem")
        self.stirca("inventory", "load", "--dir", "ca", "--spc", "123A", "--tn", "13125550000..13125559999")
        self.stirca("inventory", "load", "--dir", "ca", "--spc", "123A", "--replace",
                    "--tn", "13125550000..13125550999")
        self.delegate("shop", "--tn", "12025550200")
        self.revoke("shop.pem", reason="keyCompromise")
        self.assert_edits_found(EDITS)

    def test_who_may_order_by_acme_is_what_the_log_says(self):
        self.init_with_carrier()
        carrier = "--dir", "ca", "--issuer", "carrier"
        for name in "kept", "withdrawn":
            self.stirca("acme", "trust", self.write(f"{name}.pem", pki.Certificate(name, ca=True).pem), *carrier)
        for verb, name in ("distrust", "withdrawn.pem"), ("distrust", "kept.pem"), ("trust", "kept.pem"):
            self.stirca("acme", verb, name, *carrier)
        for holder in [], ["--holder", "Example bank"]:
            self.stirca("acme", "constrain", "--must-exclude", "attest", *holder, *carrier)
        self.assert_edits_found(ACME_EDITS)

    def test_revocations_of_what_others_signed_are_what_the_log_says(self):
        self.init_with_carrier()
        self.add_issuer("second", "--tn", "13125550100")
        self.delegate("bank", "--tn", "12025550100")
        self.init("--chain", "carrier.pem", "--key", "ca/keys/carrier.key", dir="own")
        self.stirca("issuer", "import", "second", "--dir", "own", "--chain", "second.pem",
                    "--key", "ca/keys/second.key", "--no-password")
        self.write("main.pem", b"-----BEGIN" + self.read("second.pem").split(b"-----BEGIN")[2])
        for name, reason in ("bank.pem", "superseded"), ("main.pem", "superseded"), ("main.pem", "cACompromise"):
            self.stirca("revoke", name, "--dir", "own", "--reason", reason)
        copies = self.sql("SELECT id FROM certificates WHERE imported = 1 AND revoked_at > 0", dir="own")
        self.assertEqual(len(copies), 2)
        self.assert_edits_found([
            ("UPDATE certificates SET issuer_id = 2 WHERE der IS NULL", "under issuer second"),
            *((f"UPDATE certificates SET revoked_at = NULL WHERE id = {id}", "lacks the revocation of imported")
              for (id,) in copies)], dir="own")

    def test_small_changes_to_a_large_inventory_add_up(self):
        self.init()
        numbers = set(range(13125550000, 13125550200, 2))
        for change in set(), {13125550002}, {13125550001, 13125550002}, {13125550001}, {13125550100, 13125550500}:
            numbers ^= change
            self.stirca("inventory", "load", "--dir", "ca", "--spc", "123A", "--replace",
                        "--tn-file", self.write("numbers.txt", "".join(f"{number}\n" for number in numbers)))
        self.assert_edits_found([("DELETE FROM inventory WHERE last_number = 113125550500", "the log has 13125550500"),
                                 ("INSERT INTO inventory VALUES ('123A', 113125550100, 113125550100)",
                                  "the store has 13125550100")])

    def test_a_vouch_is_kept_exactly_where_it_was_needed(self):
        self.init_with_carrier("--spc", "123A")
        self.delegate("bank", "--tn", "13125550100", "--vouch", "LOA 7")
        self.delegate("shop", "--tn", "12025550100", "--vouch", "LOA 8")
        self.stirca("renew", "bank.pem", "--dir", "ca", "--out", "renewed.pem")
        self.assert_edits_found([("UPDATE certificates SET vouch = NULL" + BANK, "its vouch was changed"),
                                 ("UPDATE certificates SET vouch = 'LOA 8'" + SHOP, "its vouch was changed")])

    @needs_sqlite
    def test_a_nul_hides_no_edit(self):
        self.init()
        self.sql("UPDATE certificates SET holder = holder || char(0)")
        self.assert_fails("store-error", "NUL", "audit", "verify", "--dir", "ca", status=2)

    def test_a_pending_serial_is_no_disagreement(self):
        self.init()
        self.sql("INSERT INTO certificates (id, serial, kind, imported, issuer_id, parent_id, issued_at)"
                 " VALUES (99, '4abc', 'signer', 0, 2, 2, 1)")
        self.assert_intact("--dir", "ca")
        self.assertEqual(self.json("audit", "report", "--dir", "ca")["findings"], [])

    def test_rollovers_and_responders_agree_with_the_log(self):
        self.init_with_carrier("--by-reference")
        self.delegate("bank", "--tn", "12025550100")
        self.stirca("audit", "checkpoint", "--dir", "ca")
        for name in "carrier", "main", "root":
            self.stirca("issuer", "rollover", name, "--dir", "ca", "--no-password")
        self.stirca("renew", "bank.pem", "--dir", "ca", "--out", "bank.pem")
        self.configure("[issuer main]\nocsp = yes\n")
        self.stirca("ocsp", "renew", "--dir", "ca", "--no-password")
        self.export()
        self.assert_intact("--dir", "ca", "log.jsonl")
        self.assertEqual(self.json("audit", "report", "--dir", "ca")["findings"], [])

    def test_a_restored_ca_agrees_with_its_own_log_and_is_a_fork_of_the_old_one(self):
        self.init_with_carrier()
        self.stirca("backup", "--dir", "ca", "--out", "backup")
        self.delegate_brand("bank", "--tn", "12025550100", "--by-reference")
        self.stirca("tnlist", "add", "bank.pem", "--dir", "ca", "--tn", "12025550300")
        self.revoke("bank.pem")
        self.export()
        self.stirca("restore", "backup", "--dir", "restored", "--audit-export", "log.jsonl")
        self.assertEqual(self.json("audit", "report", "--dir", "restored")["findings"], [])
        self.assert_broken("rolled back", "--dir", "restored", "--earlier", "log.jsonl")

    def test_a_rewritten_log_fails_at_its_checkpoint_and_gets_no_other(self):
        self.init()
        sealed = self.json("audit", "checkpoint", "--dir", "ca")["entries"]
        first, *others = self.audit_entries()
        for sequence, line in enumerate(rechain([{**first, "actor": "nobody"}, *others]), 1):
            self.sql("UPDATE audit_log SET entry = ?, sha256 = ? WHERE sequence = ?",
                     line.decode(), digest(line), sequence)
        self.assert_broken(f"entry {sealed}: the checkpoint, or an entry before it, was changed", "--dir", "ca")
        self.assert_fails("log-broken", "was not sealed", "audit", "checkpoint", "--dir", "ca")
        self.assert_fails("log-broken", "was not sealed", "audit", "export", "--dir", "ca", "--out", "log.jsonl")
        self.assertEqual(len(self.audit_entries()), sealed)
        self.assertEqual(list(self.folder.glob("*log.jsonl*")), [])
