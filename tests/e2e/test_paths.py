"""Path validation."""
from cryptography import x509
from cryptography.hazmat.primitives import hashes

from tests.support.pki import DAY, NOW, ORIG, Certificate, extension, make_key
from tests.support.verifier import VerifierTest


class PathTest(VerifierTest):
    def leaf(self, issuer=None, **options):
        return (issuer or self.carrier).issue("Bank", tn=[ORIG], **options)

    def test_cas_may_have_rsa_or_any_nist_curve(self):
        issuer = self.root
        for kind, digest in [("rsa", hashes.SHA256), ("p384", hashes.SHA512), ("p521", hashes.SHA384)]:
            issuer = issuer.issue(kind, ca=True, key=kind, digest=digest)
        self.assert_valid(self.call(self.leaf(issuer), "--strict"))

    def test_weak_keys_and_digests_make_no_path(self):
        weak = self.root.issue("Weak", ca=True, key="rsa1024")
        self.assert_refused(self.call(self.leaf(weak)), "chain-untrusted", "RSA-1024")
        self.assert_refused(self.call(self.leaf(digest=hashes.SHA224)), "chain-untrusted", "SHA224")

    def test_the_root_may_be_present_and_the_body_der(self):
        bank = self.leaf()
        self.assert_valid(self.call(bank, "--strict", chain=bank.chain() + self.root.pem))
        self.assert_valid(self.call(bank, "--strict", chain=bank.der + self.carrier.der))

    def test_a_missing_issuer_is_named_and_can_be_given(self):
        bank = self.leaf()
        self.assert_refused(self.call(bank, chain=bank.pem), "chain-untrusted", '"Carrier", the issuer of "Bank"')
        self.assert_valid(self.call(bank, "--intermediates", self.write("more.pem", self.carrier.pem), chain=bank.pem))

    def test_neither_a_sent_root_nor_an_intermediate_is_an_anchor(self):
        other = Certificate("Other", ca=True)
        bank = self.leaf(other)
        self.assert_refused(self.call(bank, chain=bank.pem + other.pem), "chain-untrusted", "not a trust anchor")
        for flag in "--intermediates", "--third-party-trust", "--crl-signer":
            self.assert_refused(self.call(bank, flag, self.write("other.pem", other.pem)), "chain-untrusted", "Other")

    def test_a_namesake_of_the_root_is_not_the_root(self):
        bank = self.leaf(Certificate("Root", ca=True))
        self.assert_refused(self.call(bank), "chain-untrusted", "signature does not verify")

    def test_another_order_is_sorted_with_a_warning(self):
        bank = self.leaf()
        for chain in self.root.pem + self.carrier.pem + bank.pem, bank.pem + self.root.pem + self.carrier.pem:
            self.assert_doubted(self.call(bank, chain=chain), "chain-untrusted", "order")

    def test_missing_key_identifiers_are_a_warning(self):
        self.assert_doubted(self.call(self.leaf(key_ids=False)), "chain-untrusted", "key identifiers")

    def test_the_issuers_serial_in_a_key_identifier_is_only_a_hint(self):
        key_id = x509.SubjectKeyIdentifier.from_public_key(self.carrier.key.public_key()).digest
        earlier = x509.AuthorityKeyIdentifier(key_id, [x509.DirectoryName(self.root.name)], self.carrier.serial + 1)
        self.assert_valid(self.call(self.leaf(key_ids=False, extensions=[earlier]), "--strict"))

    def test_an_expired_twin_does_not_hide_the_valid_issuer(self):
        twin = self.root.issue("Carrier", ca=True, key=self.carrier.key, not_before=NOW - 9 * DAY, not_after=NOW - DAY)
        bank = self.leaf()
        self.assert_refused(self.call(bank, chain=bank.pem + twin.pem), "certificate-expired", '"Carrier": it expired')
        self.assert_valid(self.call(bank, "--intermediates", self.write("more.pem", self.carrier.pem),
                                    chain=bank.pem + twin.pem))

    def test_both_dates_are_inclusive_and_bind_the_anchor(self):
        bank = self.leaf(not_before=NOW, not_after=NOW + 10)
        for time in NOW, NOW + 10:
            self.assert_valid(self.call(bank, "--at", time, iat=time))
        for time, text in (NOW - 1, "not valid before"), (NOW + 11, "expired at"):
            self.assert_refused(self.call(bank, "--at", time, iat=time), "certificate-expired", text)
        self.write("root.pem", Certificate("Root", ca=True, key=self.root.key, not_after=NOW - 1).pem)
        self.assert_refused(self.call(self.leaf()), "certificate-expired", '"Root"')

    def test_an_issuer_must_be_allowed_to_issue(self):
        short = self.root.issue("Short", ca=True, path_length=0)
        self.assert_valid(self.call(self.leaf(short)))
        for issuer, text in [(self.root.issue("Leaf"), "not a CA"),
                             (self.root.issue("CA", ca=True, usage=["crl_sign"]), "keyCertSign"),
                             (short.issue("Below", ca=True), "path length constraint is 0")]:
            self.assert_refused(self.call(self.leaf(issuer)), "chain-untrusted", text)

    def test_certificates_that_all_sign_each_other_are_given_up_on(self):
        key = make_key()
        loop = [Certificate("Loop", ca=True, key=key) for _ in range(9)]
        bank = self.leaf(loop[0])
        self.assert_refused(self.call(bank, chain=bank.pem + b"".join(ca.pem for ca in loop)), "chain-untrusted",
                            "limit of")

    def test_what_we_do_not_process_fails_closed(self):
        names = x509.NameConstraints([x509.DNSName("example.com")], None)
        for options, text in [({"critical": [names]}, "name constraints"),
                              ({"extensions": [names]}, "name constraints"),
                              ({"extensions": [x509.PolicyConstraints(0, None)]}, "policy constraints"),
                              ({"critical": [extension("1.2.3", b"\5\0")]}, "1.2.3")]:
            issuer = self.root.issue("CA", ca=True, **options)
            self.assert_refused(self.call(self.leaf(issuer)), "certificate-invalid", text)

    def test_only_a_fit_certificate_signs_calls(self):
        self.assert_valid(self.call(self.leaf(purposes=["2.5.29.37.0"])))
        web_ca = self.root.issue("Web", ca=True, purposes=["1.3.6.1.5.5.7.3.1"])
        for signer, text in [(self.carrier, "CA certificate"), (self.leaf(usage=["crl_sign"]), "digitalSignature"),
                             (self.leaf(purposes=["2.5.29.37.0", "1.3.6.1.5.5.7.3.1"]), "TLS"),
                             (self.leaf(purposes=["1.3.6.1.5.5.7.3.9"]), "OCSP"), (self.leaf(web_ca), "TLS"),
                             (self.leaf(purposes=["1.3.6.1.5.5.7.3.36"]), "audit")]:
            self.assert_refused(self.call(signer), "certificate-invalid", text)
        self.assert_refused(self.call(self.leaf(), chain=self.leaf(key="p384").chain()), "certificate-invalid", "P-384")

    def test_a_chain_is_judged_alone(self):
        def alone(certificate):
            return ["verify", *self.trust, "--offline", "--chain", self.write("alone.pem", certificate.chain())]

        self.assert_valid(alone(self.leaf()))
        self.assert_valid(alone(self.carrier), "CA certificate")
        self.assert_refused(alone(self.carrier.issue("Bank", tn=["13125550100"])), "not-encompassed", "13125550100")

    def test_a_folder_gives_its_certificate_files(self):
        (self.folder / "anchors").mkdir()
        self.trust = ["--trust", "anchors"]
        self.write("anchors/README", "Our anchors")
        self.write("anchors/root.pem.old", self.root.pem)
        self.assert_fails("input-invalid", "no file that ends in", *self.call(self.leaf()), status=2)
        self.write("anchors/other.pem", Certificate("Other", ca=True).pem)
        self.assert_refused(self.call(self.leaf()), "chain-untrusted", "Root")
        self.write("anchors/root.CER", self.root.der)
        self.assert_valid(self.call(self.leaf()))
        self.write("anchors/torn.pem", self.root.pem[:200])
        self.assert_fails("input-invalid", "torn.pem", *self.call(self.leaf()), status=2)
