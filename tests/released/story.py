"""Makes a CA that has one of everything. Its certificates outlast this project."""
import re

from tests.support.servers import ServerTest

LONG = ("--lifetime", "70y")
CLEAR = "--no-password"
PASSWORD = ("--password-file", "password.txt")
CA = ("--dir", "ca")
LOGO_URL = "https://bank.example/logo.svg"
LOGO = ("--resource", f"{LOGO_URL}=logo.svg", "--offline")
BANK_NUMBER = "12025550100"


class Story(ServerTest):
    def set(self, key, value):
        self.write("ca/stirca.conf", re.sub(rf"(?m)^{key} =.*", f"{key} = {value}",
                                            self.read("ca/stirca.conf").decode(), count=1))

    def acme_flags(self):
        return ["--directory", f"{self.url}/acme/carrier/directory", "--account-key", "account.key", CLEAR,
                *self.fetch_flags()]

    def tell(self):
        self.write("password.txt", "throwaway\n")
        self.make_hierarchy()
        self.issue_and_port()
        self.order_by_acme()
        self.json("audit", "checkpoint", *CA)
        self.json("backup", *CA, "--out", "ca.backup")
        self.json("revoke", "shop.pem", *CA, "--reason", "keyCompromise")
        self.json("tnlist", "add", "bank.pem", *CA, "--tn", "12025550160")
        self.json("audit", "export", *CA, "--out", "audit.jsonl")

    def make_hierarchy(self):
        self.init("--lifetime", "100y")
        self.set("ocsp", "yes")
        self.json("issuer", "rollover", "main", *CA, "--lifetime", "90y", CLEAR)
        self.json("inventory", "load", *CA, "--spc", "123A", "--tn", "12025550000..12025559999")
        self.add_issuer("provider", "--spc", "123A", "--lifetime", "80y")
        self.add_issuer("carrier", "--parent", "provider", "--tn", "12025550000..12025554999", "--by-reference",
                        "--lifetime", "75y")
        self.json("issuer", "add", "locked", *CA, "--org", "Société Exemple", "--tn", "33162000000..33162009999",
                  "--key-type", "p384", *LONG, *PASSWORD)
        self.configure("\n[issuer locked]\nocsp = no\nallow_ca = no\n")
        self.json_lines("ocsp", "renew", *CA)

    def issue_and_port(self):
        self.write("logo.svg", '<svg xmlns="http://www.w3.org/2000/svg"/>\n')
        self.write("brand.json", f'{{"nam": "Example Bank", "icn": "{LOGO_URL}"}}\n')
        self.issue("sp", "--spc", "123A", *LONG)
        self.bank = self.delegate("bank", "--tn", "12025550100..12025550149", "--by-reference", "--holder", "c-17",
                                  "--rcd", "brand.json", "--crn", "Fraud alert", *LOGO, *LONG)
        self.json("tnlist", "add", "bank.pem", *CA, "--tn", "12025550150")
        self.json("tnlist", "remove", "bank.pem", *CA, "--tn", "12025550120..12025550129")
        self.json("renew", "bank.pem", *CA, *LONG, *LOGO)
        self.delegate("shop", "--tn", "12025550200", "--must-exclude", "attest", *LONG)
        self.delegate("inn", "--tn", "12025550300", *LONG)
        self.json("revoke", "inn.pem", *CA, "--reason", "superseded")
        self.assert_fails("not-encompassed", "13035550100", *self.delegate_words("inn", "--tn", "13035550100"))

    def order_by_acme(self):
        self.json("acme", "authority", "--key", "tokens.key", "--org", "Example Telecom", "--country", "US", CLEAR,
                  "--out", "tokens.pem", *LONG)
        self.json("acme", "trust", "tokens.pem", *CA, "--issuer", "carrier")
        self.json("acme", "constrain", *CA, "--issuer", "carrier", "--must-exclude", "attest")
        self.json("acme", "invite", *CA, "--issuer", "carrier", "--org", "Example Guest", "--country", "US")
        server = self.serve()
        self.account = self.json("acme", "account", *self.acme_flags())
        self.order("12025550400")
        self.sign("bank", self.bank, BANK_NUMBER, "--rcd", "brand.json", "--crn", "Fraud alert")
        self.stop(server)

    def order(self, number):
        fingerprint = self.json("acme", "account", "--account-key", "account.key")["fingerprint"]
        self.json("acme", "token", "--key", "tokens.key", "--chain", "tokens.pem", "--fingerprint", fingerprint,
                  "--tn", number, "--out", "clinic.token")
        return self.json("acme", "order", *self.acme_flags(), "--token", "clinic.token", "--key", "clinic.key",
                         "--out", "clinic.pem")
