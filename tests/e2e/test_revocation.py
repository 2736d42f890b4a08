"""Direct and indirect CRLs, given and fetched."""
from cryptography import x509

from tests.support.pki import DAY, HOUR, NOW, ORIG, Certificate, crl_scope, extension, make_name
from tests.support.verifier import VerifierTest
from tests.support.web import CRL, WebServer

URL = "https://crl.example.com/one.crl"
OUTDATED = {"this_update": NOW - DAY, "next_update": NOW - HOUR}


class RevocationTest(VerifierTest):
    def setUp(self):
        super().setUp()
        self.bank = self.carrier.issue("Bank", tn=[ORIG], crl_url=URL)
        self.administrator = Certificate("PA Root", ca=True).issue("PA CRL", usage=["crl_sign"])
        self.signer = ["--crl-signer", self.write("signer.pem", self.administrator.pem)]

    def given(self, crl):
        return ["--crl", self.write("given.crl", crl)]

    def published(self, crl):
        return ["--resource", f"{URL}={self.write('published.crl', crl)}"]

    def indirect(self, revoked=(), url=URL):
        return self.administrator.crl(revoked, scope=crl_scope(url, indirect=True))

    def test_readable_output_says_ok_only_for_a_status_that_is_known(self):
        named = self.carrier.issue("Named", tn=[ORIG], crl_url=URL)
        for signer, flags, word in [(named, [], "UNKNOWN"), (self.carrier.issue("Plain", tn=[ORIG]), [], "- +not"),
                                    (named, ["--crl", self.write("given.crl", self.carrier.crl())], "ok")]:
            self.assertRegex(self.stirca(*self.call(signer, *flags)).out, f"revocation +{word} ")

    def test_a_direct_crl_settles_the_status(self):
        for source in self.given, self.published:
            self.assert_valid(self.call(self.bank, "--strict", *source(self.carrier.crl())))
            self.assert_refused(self.call(self.bank, *source(self.carrier.crl([self.bank], reason="keyCompromise"))),
                                "certificate-revoked", "keyCompromise")

    def test_a_revoked_ca_takes_its_children_with_it(self):
        bundle = self.carrier.crl(pem=True) + self.root.crl([self.carrier], pem=True)
        self.assert_refused(self.call(self.bank, *self.given(bundle)), "certificate-revoked", '"Carrier" (serial')

    def test_a_revocation_outranks_an_unknown_and_a_clean_crl(self):
        issuer = self.root.issue("Issuer", ca=True, crl_url=URL)
        bank = issuer.issue("Bank", tn=[ORIG])
        bundle = issuer.crl(pem=True) + issuer.crl([bank], pem=True, **OUTDATED)
        self.assert_refused(self.call(bank, "--strict", *self.given(bundle)), "certificate-revoked", '"Bank"')

    def test_an_outdated_given_crl_does_not_stop_the_fetch(self):
        flags = [*self.given(self.carrier.crl(**OUTDATED)), *self.published(self.carrier.crl())]
        self.assert_valid(self.call(self.bank, "--strict", *flags))

    def test_an_unusable_crl_leaves_the_status_unknown(self):
        self.assert_doubted(self.call(self.bank), "revocation-unknown", "--offline")
        for crl, text in [(self.carrier.crl(**OUTDATED), "out of date"),
                          (self.carrier.crl(this_update=NOW + HOUR), "not issued until"),
                          (Certificate("Carrier", ca=True).crl([self.bank]), "signature does not verify"),
                          (self.root.crl(), "--crl-signer"),
                          (self.carrier.crl(critical=[extension("1.2.3", b"\5\0")]), "1.2.3"),
                          (self.carrier.crl(critical=[x509.DeltaCRLIndicator(1)]), "delta"),
                          (self.carrier.crl(scope=crl_scope(only_cas=True)), "another kind"),
                          (self.carrier.crl(scope=crl_scope(URL + "2")), "another distribution point"),
                          (b"<html>Maintenance</html>", "HTML")]:
            self.assert_doubted(self.call(self.bank, *self.published(crl)), "revocation-unknown", text)

    def test_a_ca_without_crl_sign_signs_no_crl(self):
        issuer = self.root.issue("Issuer", ca=True, usage=["key_cert_sign"])
        self.assert_doubted(self.call(issuer.issue("Bank", tn=[ORIG]), *self.given(issuer.crl())),
                            "revocation-unknown", "cRLSign")

    def test_a_certificate_that_names_no_crl_needs_none(self):
        bank = self.carrier.issue("Bank", tn=[ORIG])
        self.assert_valid(self.call(bank, "--strict", *self.given(self.indirect())))
        self.assert_refused(self.call(bank, *self.signer, *self.given(self.indirect([bank]))), "certificate-revoked",
                            "PA CRL")

    def test_an_indirect_crl_counts_however_its_issuer_is_named(self):
        for crl_issuer in self.administrator.name, make_name("pa  crl", printable=True), None:
            bank = self.carrier.issue("Bank", tn=[ORIG], crl_url=URL, crl_issuer=crl_issuer)
            namesake = self.root.issue("Same serial", serial=bank.serial)
            for source in self.given, self.published:
                self.assert_valid(self.call(bank, "--strict", *self.signer, *source(self.indirect([namesake]))))
                self.assert_refused(self.call(bank, *self.signer, *source(self.indirect([namesake, self.bank, bank]))),
                                    "certificate-revoked", "PA CRL")

    def test_an_indirect_crl_needs_its_signer(self):
        self.assert_doubted(self.call(self.bank, *self.given(self.indirect([self.bank]))), "revocation-unknown",
                            "--crl-signer")

    def test_a_ca_on_the_path_may_be_the_named_crl_issuer(self):
        bank = self.carrier.issue("Bank", tn=[ORIG], crl_url=URL, crl_issuer=self.root.name)
        crl = self.root.crl([bank], scope=crl_scope(URL, indirect=True))
        self.assert_refused(self.call(bank, *self.published(crl)), "certificate-revoked", '"Root"')

    def test_the_administrators_crl_does_not_mask_a_delegates_own(self):
        for url in None, "https://pa.example.com/crl":
            flags = [*self.signer, *self.given(self.indirect(url=url)), *self.published(self.carrier.crl([self.bank]))]
            self.assert_refused(self.call(self.bank, *flags), "certificate-revoked", '"Carrier"')

    def test_a_crl_is_fetched_over_http_but_only_for_a_valid_path(self):
        web = self.enterContext(WebServer(self.folder, tls=False))
        self.network = web.flags
        stranger = Certificate("Other", ca=True).issue("Bank", tn=[ORIG], crl_url=web.base + "/crl")
        self.assert_refused(self.call(stranger), "chain-untrusted", "Other")
        self.assertEqual(web.requests, [])
        bank = self.carrier.issue("Bank", tn=[ORIG], crl_url=web.base + "/crl")
        web.serve("/crl", self.carrier.crl([bank]), CRL)
        self.assert_refused(self.call(bank), "certificate-revoked", f"{bank.serial:x}")
