"""An exported log proves itself to someone who has only the root certificate."""
import json
import shutil

from cryptography import x509

from tests.support.auditing import LOGO, AuditTest, compact, digest, rechain, seal
from tests.support.pki import Certificate

TRUST = ("--trust", "ca/root.pem")
AUDIT_PURPOSE = x509.ExtendedKeyUsage([x509.ObjectIdentifier("1.3.6.1.5.5.7.3.36")])


class ExportTest(AuditTest):
    def assert_lines_broken(self, text, lines, trust="ca/root.pem"):
        self.assert_broken(text, "--trust", trust, self.write("edited.jsonl", b"\n".join(lines) + b"\n"))

    def test_every_edit_of_one_line_is_found(self):
        self.init_with_carrier()
        self.stirca("audit", "checkpoint", "--dir", "ca")
        self.delegate_brand("bank", "--tn", "12025550100")
        lines = self.export()
        self.assertEqual(self.assert_intact(*TRUST, "log.jsonl")["checkpoints"], 2)
        for index, line in enumerate(lines):
            before, after = lines[:index], lines[index + 1:]
            edits = {"changed": [*before, line.replace(b'":', b'": ', 1), *after], "dropped": before + after,
                     "repeated": [*before, line, line, *after], "cut": [*before, line[:-9]]}
            if after:
                edits["swapped"] = [*before, after[0], line, *after[1:]]
            for name, edited in edits.items():
                with self.subTest(name, line=index + 1):
                    self.assert_lines_broken("entry ", edited)

    def test_the_message_names_the_entry_and_the_cause(self):
        self.init()
        lines = self.export()
        self.assert_lines_broken("line 3: entry 2 was changed",
                                 [lines[0], lines[1].replace(b"Example CA", b"Another CA"), *lines[2:]])
        self.assert_lines_broken("entry 3 was dropped or moved", lines[:2] + lines[3:])
        self.assert_lines_broken("entry 2 was inserted or moved", lines[:3] + lines[1:])
        self.assert_lines_broken("cut off after entry 4", lines[:4])
        self.assert_lines_broken("the log is empty", [])

    def test_recomputed_digests_do_not_help(self):
        self.init_with_carrier()
        entries = [json.loads(line) for line in self.export()]
        for edited in (entries[:3] + entries[4:], [{**entries[0], "actor": "nobody"}, *entries[1:]],
                       [entries[0], entries[2], entries[1], *entries[3:]], entries[:2] + entries[1:]):
            self.assert_lines_broken("was changed after it was signed", rechain(edited))

    def test_an_export_cut_after_an_earlier_checkpoint_is_incomplete(self):
        self.init()
        count = len(self.export("first.jsonl"))
        self.issue("sp", "--spc", "123A")
        lines = self.export()
        self.assert_lines_broken(f"cut off after entry {count}", lines[:count])
        earlier = json.loads(lines[count - 1])
        for signature in earlier["signature"], json.loads(lines[-1])["export_signature"]:
            closing = compact({**earlier, "export_signature": signature})
            self.assert_lines_broken("changed after it was signed", [*lines[:count - 1], closing])

    def test_only_an_audit_certificate_directly_under_the_anchor_can_seal(self):
        self.init()
        self.issue("sp", "--spc", "123A")
        *lines, last = self.export()
        time = json.loads(last)["time"]

        def sealed_by(name, key):
            return seal(lines, self.certificate(name), self.key(key), time)

        self.assert_intact(*TRUST, self.write("own.jsonl", b"\n".join(sealed_by("ca/audit.pem", "ca/keys/audit.key"))))
        self.assert_lines_broken("not an audit certificate", sealed_by("ca/root.pem", "ca/keys/root.key"))
        self.assert_lines_broken("not an audit certificate", sealed_by("sp.pem", "sp.key"))
        self.assert_lines_broken("changed after it was signed", sealed_by("ca/audit.pem", "sp.key"))

        root = Certificate("Root", ca=True)
        self.write("other.pem", root.pem)
        self.assert_lines_broken("neither trusted itself", [*lines, last], trust="other.pem")
        deep = root.issue("Main", ca=True).issue("Audit", extensions=[AUDIT_PURPOSE])
        forged = seal(lines, x509.load_pem_x509_certificate(deep.pem), deep.key, time)
        self.assert_lines_broken("nor signed directly", forged, trust="other.pem")
        self.assert_lines_broken("is not valid at 2001", seal(lines, self.certificate("ca/audit.pem"),
                                                              self.key("ca/keys/audit.key"), "2001-01-01T00:00:00Z"))

    def test_a_subordinate_ca_is_trusted_by_its_audit_certificate(self):
        self.init()
        self.issue("sub", "--ca", "--tn", "12025550000..12025559999")
        self.init("--chain", "sub.pem", "--key", "sub.key", dir="sub")
        self.export(dir="sub")
        self.stirca("audit", "renew", "--dir", "sub", "--no-password")
        self.export("later.jsonl", dir="sub")
        self.assert_intact("--dir", "sub")
        self.assert_intact("--trust", "sub/audit.pem", "--earlier", "log.jsonl", "later.jsonl")
        self.assert_broken("a subordinate CA's audit.pem", *TRUST, "log.jsonl")
        self.assertEqual(self.json("audit", "report", "--dir", "sub")["findings"], [])
        self.sql("UPDATE certificates SET parent_id = NULL WHERE imported = 1", dir="sub")
        self.assert_broken("its issuer was changed", "--dir", "sub")

    def test_a_revoked_audit_certificate_seals_no_more_until_it_is_replaced(self):
        self.init()
        self.export("first.jsonl")
        self.revoke("ca/audit.pem", reason="keyCompromise")
        self.assert_fails("log-broken", "audit renew", "audit", "checkpoint", "--dir", "ca")
        self.stirca("audit", "renew", "--dir", "ca", "--no-password")
        self.export()
        self.assert_intact(*TRUST, "--earlier", "first.jsonl", "log.jsonl")
        self.assert_intact("--dir", "ca")

    def test_an_earlier_export_shows_a_rollback_and_a_fork(self):
        self.init()
        self.export("oldest.jsonl")
        self.copy_ca("ca", "copy")
        self.issue("sp", "--spc", "123A")
        self.export("earlier.jsonl")
        self.assert_intact("--dir", "ca", "--earlier", "earlier.jsonl")
        self.assert_intact("--dir", "copy")
        self.assert_broken("it was rolled back", "--dir", "copy", "--earlier", "earlier.jsonl")
        self.assert_broken("it was rolled back", "--dir", "copy", "earlier.jsonl")
        self.assert_broken("it was rolled back", *TRUST, "--earlier", "earlier.jsonl", "oldest.jsonl")
        self.issue("other", "--spc", "456B", dir="copy")
        self.export("fork.jsonl", dir="copy")
        self.assert_broken("or forked", *TRUST, "--earlier", "earlier.jsonl", "fork.jsonl")
        self.assert_intact(*TRUST, "--earlier", "oldest.jsonl", "fork.jsonl")

    def test_attachments_come_out_exactly_as_they_went_in(self):
        self.init_with_carrier()
        self.delegate_brand("bank", "--tn", "12025550100")
        self.write("odd.txt", "\n".join(map(str, range(12025551001, 12025552000, 2))))
        self.delegate_brand("branch", "--tn-file", "odd.txt")
        lines = self.export()
        self.assertEqual(self.assert_intact(*TRUST, "log.jsonl")["attachments"], 2)
        extract = ("audit", "extract", *TRUST, "log.jsonl")
        self.stirca(*extract, digest(LOGO), "--out", "got.png")
        self.assertEqual(self.read("got.png"), LOGO)
        self.stirca(*extract, json.loads(lines[-2])["scope"]["attachment"], "--out", "list")
        self.assertEqual(self.stirca("tnlist", "decode", "list").stdout.split(), self.read("odd.txt").split())
        self.assert_fails("not-found", "no attachment", *extract, "00", "--out", "x", status=2)
        self.assert_lines_broken(f"attachment {digest(LOGO)} was changed",
                                 [line.replace(b'"content":"iVBOR', b'"content":"jVBOR') for line in lines])
        self.assert_lines_broken(f"attachment {digest(LOGO)} is missing",
                                 [line for line in lines if not line.startswith(b'{"attachment"')])

    def test_an_export_survives_an_editor_or_says_what_happened(self):
        self.init_with_carrier()
        self.delegate_brand("bank", "--tn", "12025550100")
        self.stirca(*self.delegate_words("other", "--tn", "13125550100", "--holder", "a\u2028b\u202ec"), status=1)
        text = b"\n".join(self.export()).decode()
        self.assertEqual(len(text.splitlines()), text.count("\n") + 1)
        expected = self.assert_intact(*TRUST, "log.jsonl")
        for encoding in "utf-8-sig", "utf-16", "utf-16-be":
            saved = self.write("saved.jsonl", (text + "\n\n").replace("\n", "\r\n").encode(encoding))
            self.assertEqual(self.assert_intact(*TRUST, saved), expected)
        self.assert_broken("another encoding", *TRUST, self.write("saved.jsonl", text.encode("cp1252")))
        self.assert_broken("wrapped in a mail", *TRUST, self.write("saved.jsonl", text[:76] + "\n" + text[76:]))

    def test_only_sealing_needs_a_password(self):
        keys = ("--password-file", self.write("password", "correct horse"))
        self.init(keys=keys)
        self.assertIsNone(self.assert_intact("--dir", "ca")["sealed_at"])
        self.stirca("audit", "checkpoint", "--dir", "ca", status=2)
        export = self.stirca("audit", "export", "--dir", "ca", *keys).stdout
        shutil.rmtree(self.folder / "ca/keys")
        self.assertEqual(self.assert_intact("--dir", "ca")["unsealed_entries"], 0)
        self.assertIn("intact and complete", self.stirca("audit", "verify", *TRUST, "-", stdin=export).out)
        self.assert_fails("usage", "--trust", "audit", "verify", "-", status=2)
