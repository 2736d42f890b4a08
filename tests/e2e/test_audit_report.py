"""`audit report` finds what is wrong with a CA, and shows it safely."""
import csv
import io
import time
from html.parser import HTMLParser

from tests.support.auditing import LOGO, AuditTest
from tests.support.browser import chromium
from tests.support.pki import DAY
from tests.support.web import WebServer

HOSTILE = ['<script>document.title="run"</script>', '"><img src=x onerror=alert(1)>', "=1+1", "@SUM(A1);-2+3",
           "</style>&amp;%s"]


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), [], []
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, text):
        self.texts.append(text)


class ReportTest(AuditTest):
    def report(self, *flags, status=0):
        return self.json("audit", "report", "--dir", "ca", *flags, status=status)

    def findings(self, *flags, check):
        return [(finding["rule"], finding["holder"]) for finding in self.report(*flags, status=1)["findings"]
                if finding["check"] == check]

    def test_a_healthy_ca_has_no_finding_under_either_profile(self):
        for profile in "stir", "shaken":
            self.init("--profile", profile, dir=profile)
            self.issue("sp", "--spc", "123A", dir=profile)
            self.add_issuer("carrier", "--spc", "123A", dir=profile)
            self.delegate("bank", "--tn", "12025550100", "--vouch", "LOA 7", "--lifetime", "1h", dir=profile)
            report = self.json("audit", "report", "--dir", profile)
            self.assertEqual((report["valid"], report["findings"], report["checks"]["rcd"]), (True, [], "skipped"))
            self.assertIn("its numbers were vouched for: LOA 7", [note["message"] for note in report["notes"]])
            self.assertTrue(self.stirca("audit", "report", "--dir", profile).out.startswith("No findings\n"))

    def test_overlaps_are_findings_unless_the_log_allows_them(self):
        self.init_with_carrier()
        self.delegate("bank", "--tn", "12025550100..12025550149")
        self.delegate("again", "--tn", "12025550100..12025550149", "--holder", "Example bank")
        self.delegate("agent", "--tn", "12025550000..12025550499", "--allow-overlap")
        report = self.report()
        self.assertEqual({note["rule"] for note in report["notes"]}, {"number-shared"})
        self.assertEqual([report["issuers"][-1][key] for key in ("numbers", "numbers_handed_out", "holders")],
                         [10000, 500, 2])
        self.delegate("shop", "--tn", "12025550900", "--by-reference")
        self.sql("UPDATE list_ranges SET first_number = 112025550149 WHERE last_number = 112025550900")
        self.assertEqual(self.findings(check="overlaps"), [("number-held-twice", "Example shop")])
        self.assertEqual(self.findings(check="log"), [("log-broken", None)])

    def test_leave_to_share_a_served_list_holds_for_every_renewal(self):
        self.init_with_carrier()
        self.delegate("bank", "--tn", "12025550100")
        self.delegate("agent", "--tn", "12025550200", "--by-reference")
        for name in "second.pem", "third.pem":
            self.stirca("renew", "agent.pem", "--dir", "ca", "--out", name)
        self.stirca("tnlist", "add", "agent.pem", "--dir", "ca", "--tn", "12025550100", "--allow-overlap")
        self.assertEqual([note["rule"] for note in self.report()["notes"]], ["number-shared"] * 3)

    def test_the_page_shows_what_fell_with_its_issuer(self):
        self.init_with_carrier()
        self.delegate("bank", "--tn", "12025550100")
        self.revoke("carrier.pem")
        texts = Page(self.stirca("audit", "report", "--dir", "ca", "--format", "html").out).texts
        self.assertEqual(texts.count("path not valid"), 1)

    def test_a_scope_beyond_a_served_list_is_a_finding(self):
        self.init_with_carrier("--by-reference")
        self.delegate("bank", "--tn", "12025550100")
        self.delegate("gone", "--tn", "12025550101")
        self.revoke("gone.pem")
        self.sql("UPDATE list_ranges SET first_number = 112025551000 WHERE last_number = 112025559999")
        self.assertEqual(self.findings(check="encompassing"), [("not-encompassed", "Example bank")])

    def test_a_damaged_certificate_is_a_lint_finding(self):
        self.init_with_carrier()
        for name, number in ("bank", "12025550100"), ("shop", "12025550200"):
            self.delegate(name, "--tn", number)
        ((der,),) = self.sql("SELECT der FROM certificates WHERE holder = 'Example bank'")
        self.sql("UPDATE certificates SET der = ? WHERE der = ?", der.replace(b"12025550100", b"12025550101"), der)
        self.sql("UPDATE certificates SET der = x'3000' WHERE holder = 'Example shop'")
        self.assertEqual(self.findings(check="lint"),
                         [("certificate-unreadable", "Example shop"), ("chain-signature", "Example bank")])

    def test_crls_must_be_complete_and_current(self):
        self.init_with_carrier()
        self.delegate("bank", "--tn", "12025550100")
        self.assertEqual(self.findings("--at", int(time.time()) + 8 * DAY, check="crls"),
                         [("crl-stale", "Example CA"), ("crl-stale", "Example carrier")])
        ((old,),) = self.sql("SELECT der FROM crls WHERE issuer_id = 3")
        self.revoke("bank.pem", reason="keyCompromise")
        self.report()
        ((revoked_at,),) = self.sql("SELECT max(revoked_at) FROM certificates")
        self.sql("UPDATE certificates SET revoked_at = NULL")
        self.assertEqual([rule for rule, _ in self.findings(check="crls")],
                         ["compromised-key-live", "revocation-undone"])
        self.sql("UPDATE certificates SET revoked_at = ? WHERE holder = 'Example bank'", revoked_at)
        self.sql("UPDATE crls SET der = ? WHERE issuer_id IN (2, 3)", old)
        self.assertEqual(self.findings(check="crls"),
                         [("crl-incomplete", "Example bank"), ("crl-invalid", "Example CA")])

    def test_an_expiring_issuer_is_a_finding_and_an_expiring_holder_a_note(self):
        self.init_with_carrier("--lifetime", "100d")
        for name, number in ("bank", "12025550100"), ("shop", "12025550200"):
            self.delegate(name, "--tn", number, "--lifetime", "30d")
        self.delegate("shop", "--tn", "12025550200")
        now = int(time.time())
        notes = self.report("--at", now + 28 * DAY, status=1)["notes"]
        self.assertEqual([(note["rule"], note["holder"]) for note in notes], [("certificate-expiring", "Example bank")])
        self.assertEqual(self.findings("--at", now + 90 * DAY, check="expiry"), [("ca-expiring", "Example carrier")])
        self.assertEqual(self.findings("--at", now + 101 * DAY, check="expiry"), [("ca-expired", "Example carrier")])

    def test_at_takes_lists_and_revocations_as_they_stood(self):
        self.init_with_carrier()
        self.delegate("bank", "--tn", "12025550100", "--by-reference")
        then = int(time.time())
        time.sleep(then + 1.02 - time.time())
        self.stirca("tnlist", "add", "bank.pem", "--dir", "ca", "--tn", "12025550101")
        self.revoke("bank.pem")
        self.delegate("shop", "--tn", "12025550100")
        past, present = self.report("--at", then)["certificates"][-1], self.report()["certificates"][-2]
        self.assertEqual((past["holder"], past["status"], past["scope"]), ("Example bank", "valid", "12025550100"))
        self.assertEqual((present["status"], present["scope"]), ("revoked", "12025550100..12025550101"))

    def test_a_changed_logo_is_found_only_when_asked_for(self):
        web = self.enterContext(WebServer(self.folder))
        self.init_with_carrier()
        self.delegate_brand("bank", "--tn", "12025550100", url=web.serve("/logo.png", LOGO, "image/png"))
        self.stirca("renew", "bank.pem", "--dir", "ca", "--out", "renewed.pem")
        self.revoke("bank.pem")
        self.assertEqual(self.report("--fetch-rcd", *web.flags)["checks"]["rcd"], "passed")
        web.serve("/logo.png", LOGO + b"!", "image/png")
        self.report(*web.flags)
        self.assertEqual(web.count("/logo.png"), 1)
        self.assertEqual(self.findings("--fetch-rcd", *web.flags, check="rcd"), [("rcd-changed", "Example bank")])
        self.assertEqual(self.findings("--fetch-rcd", "--offline", check="rcd"), [("rcd-unavailable", "Example bank")])

    def test_hostile_names_stay_text_in_a_spreadsheet_and_a_browser(self):
        self.init_with_carrier()
        for index, holder in enumerate(HOSTILE):
            self.delegate("bank", "--tn", f"1202555010{index}", "--tn", "12025559000", "--allow-overlap",
                          "--holder", holder)
        self.stirca("audit", "report", "--dir", "ca", "--out", "report.csv")
        rows = list(csv.DictReader(io.StringIO(self.read("report.csv").decode("utf-8-sig"))))
        self.assertEqual([row["holder"] for row in rows[-len(HOSTILE):]],
                         ["'" + holder.replace(";-", ";'-") for holder in HOSTILE])
        self.assertEqual([cell for row in rows for cell in row.values() if cell.startswith(tuple("=+-@"))], [])

        self.stirca("audit", "report", "--dir", "ca", "--out", "report.html")
        page = Page(chromium(self.folder / "report.html", "--dump-dom"))
        self.assertEqual(page.tags & {"script", "img", "link", "iframe"}, set())
        self.assertEqual([value for name, value in page.attributes if name in ("href", "src") and value[0] != "#"], [])
        for text in *HOSTILE, "Delegation tree", "Expiry timeline", "From 12025550100: 5 of 100 handed out":
            self.assertIn(text, page.texts)
        self.assertLess(page.texts.index("No findings"), page.texts.index("Delegation tree"))
