"""delegate --batch: a table in, a result for each row out, and reruns that issue nothing twice."""
import subprocess

from tests.support.ca import CaTest
from tests.support.program import STIRCA

BATCH = ["delegate", "--dir", "ca", "--issuer", "carrier", "--batch"]


class BatchTest(CaTest):
    def setUp(self):
        super().setUp()
        self.init_with_carrier()
        self.request("bank")

    def batch(self, table, *flags, status=0, name="orders.csv"):
        return self.json_lines(*BATCH, self.write(name, table), *flags, status=status)

    def outcomes(self, *words, **options):
        return [row.get("reason", row["result"]) for row in self.batch(*words, **options)]

    def scope(self, name):
        return self.stirca("tnlist", "decode", name).out.split()

    def signers(self):
        return self.sql("SELECT count(*) FROM certificates WHERE kind = 'signer' AND der IS NOT NULL")[0][0]

    def test_a_switch_is_yes_or_no(self):
        rows = self.batch("csr,tn,by reference\nbank.csr,12025550100,Yes\nbank.csr,12025550101,FALSE\n"
                          "bank.csr,12025550102,maybe\n", status=1)
        self.assertEqual([bool(row.get("tnlist_url")) for row in rows], [True, False, False])
        self.assertIn('"maybe" is neither yes nor no', rows[2]["message"])

    def test_a_table_as_a_spreadsheet_saves_it(self):
        (self.folder / "in").mkdir()
        self.request("shop")
        self.write("in/numbers.txt", "12025550300\n12025550301\n")
        self.write("in/brand.json", '{"nam": "Shop"}')
        table = ('Orders for March\r\n\r\nHolder;CSR;TN;TN file;First;Last;RCD;CRN;Lifetime;Out;Notes\r\n'
                 'Café;../bank.csr;"+1 202 555 0100, 12025550102";;12025550110;12025550119;;;2d;cafe.pem;x\r\n'
                 ';../shop.csr;"12025550400; 12,025,550,401";numbers.txt;;;brand.json;Sale;;shop.pem\r\n'
                 'Twin;../shop.csr;;;;;brand.json;Sale;;twin.pem\r\n')
        rows = self.batch(table.encode("utf-16"), "--lifetime", "3d", "--tn", "12025550500", name="in/orders.csv")
        self.assertEqual([(row["line"], row["holder"], row["out"]) for row in rows],
                         [(4, "Café", "in/cafe.pem"), (5, "Example shop", "in/shop.pem"), (6, "Twin", "in/twin.pem")])
        self.assertEqual(self.scope("in/cafe.pem"), ["12025550100", "12025550102", "12025550110..12025550119"])
        self.assertEqual(self.scope("in/shop.pem"), ["12025550300..12025550301", "12025550400..12025550401"])
        self.assertEqual(self.scope("in/twin.pem"), ["12025550500"])
        cafe, twin = self.certificate("in/cafe.pem"), self.certificate("in/twin.pem")
        self.assertEqual([(each.not_valid_after - each.not_valid_before).days for each in (cafe, twin)], [2, 3])
        self.assertIn(b'{"nam":"Shop"}', twin.tbs_certificate_bytes)

    def test_a_bad_row_stops_no_other_and_a_dry_run_says_the_same(self):
        table = ("holder,csr,tn,out\n" "a,bank.csr,12025550100,a.pem\n" "b,bank.csr,12025550100,b.pem\n"
                 "c,bank.csr,13125550100,c.pem\n" "d,none.csr,12025550101,d.pem\n" "e,bank.csr,1.20256E+10,e.pem\n"
                 "f,bank.csr,12025550102,./a.pem\n" "a,bank.csr,12025550100,g.pem\n" "h,bank.csr,12025550103,bank.csr\n"
                 "i, Inc,bank.csr,12025550104,i.pem\n" "j,,12025550105\n" "l,bank.csr,12025550107,none/l.pem\n"
                 "k,bank.csr,12025550106\n")
        expected = ["issued", "number-held", "not-encompassed", "file-error", "input-invalid", "request-invalid",
                    "request-invalid", "file-error", "input-invalid", "input-invalid", "file-error", "issued"]
        entries = self.audit_entries()
        self.assertEqual(self.outcomes(table, "--dry-run", status=1), expected)
        self.assertEqual((self.audit_entries(), (self.folder / "a.pem").exists()), (entries, False))
        self.assertEqual(self.outcomes(table, status=1), expected)
        self.assertEqual(self.outcomes(table, status=1), ["existing", *expected[1:-1], "existing"])
        self.assertEqual(self.signers(), 2)

    def test_a_dry_run_sees_conflicts_between_distant_rows(self):
        rows = "".join(f"h{index},{12025550000 + index % 260}\n" for index in range(261))
        self.assertEqual(self.outcomes("holder,tn\n" + rows, "--csr", "bank.csr", "--dry-run", status=1),
                         ["issued"] * 260 + ["number-held"])

    def test_a_doubtful_table_issues_nothing(self):
        for table, text in [(b"holder,csr,tn\na,bank.csr,12025550100\nCaf\xe9,bank.csr,12025550101\n", "--encoding"),
                            ("csr,tn,must_exlude\nbank.csr,12025550100,attest\n", 'mean "must_exclude"'),
                            ("csr,tn,issuer\nbank.csr,12025550100,main\n", "give --issuer"),
                            ("csr,tn,out,out\nbank.csr,12025550100,a,b\n", "both"),
                            ("bank.csr,12025550100\n", "no header"), ("csr,tn\n", "no row")]:
            with self.subTest(text):
                self.assert_fails("input-invalid", text, *BATCH, self.write("orders.csv", table), status=2)
        self.assertEqual(self.signers(), 0)
        (row,) = self.batch(b"holder,csr,tn\nCaf\xe9,bank.csr,12025550101\n", "--encoding", "windows-1252")
        self.assertEqual(row["holder"], "Café")

    def test_a_rerun_after_a_kill_issues_only_what_is_missing(self):
        table = "holder,tn,out\n" + "".join(f"h{index},{12025550000 + index},{index}.pem\n" for index in range(300))
        words = [*BATCH, self.write("orders.csv", table), "--csr", "bank.csr", "--json"]
        with subprocess.Popen([STIRCA, *words], cwd=self.folder, env=self.environment,
                              stdout=subprocess.PIPE) as process:
            process.stdout.readline()
            process.kill()
        (self.folder / "0.pem").unlink()
        rows = self.batch(table, "--csr", "bank.csr")
        self.assertEqual((rows[0]["result"], self.signers()), ("existing", 300))
        self.assertEqual([f"{self.certificate(row['out']).serial_number:x}" for row in rows],
                         [row["serial"] for row in rows])

    def test_a_rerun_after_a_restore_from_the_log_issues_nothing_twice(self):
        table = "csr,tn\nbank.csr,12025550100\n"
        self.stirca("backup", "--dir", "ca", "--out", "ca.backup")
        self.assertEqual(self.outcomes(table), ["issued"])
        self.stirca("audit", "export", "--dir", "ca", "--out", "log.jsonl")
        (self.folder / "ca").rename(self.folder / "lost")
        self.stirca("restore", "ca.backup", "--dir", "ca", "--audit-export", "log.jsonl")
        self.assertEqual(self.outcomes(table), ["existing"])

    def test_a_rerun_undoes_no_renewal_and_no_revocation(self):
        table = "csr,tn,out\nbank.csr,12025550100,bank.pem\n"
        self.batch(table)
        renewal = self.json("renew", "bank.pem", "--dir", "ca", "--out", "bank.pem")
        self.assertEqual(self.batch(table)[0]["serial"], renewal["serial"])
        self.sql("UPDATE certificates SET revoked_at = 1 WHERE kind = 'signer'")
        self.assertEqual(self.outcomes(table, status=1), ["certificate-revoked"])
        self.sql("UPDATE certificates SET revoked_at = NULL, not_after = 1 WHERE order_key IS NOT NULL")
        self.assertEqual(self.outcomes(table, status=1), ["certificate-revoked"])
        self.sql("UPDATE certificates SET revoked_at = NULL, not_after = 1 WHERE kind = 'signer'")
        self.assertEqual(self.outcomes(table), ["issued"])
