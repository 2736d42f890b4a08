"""Each lint rule finds its fault, and nothing is found where there is none."""
import base64
import hashlib
import json

from tests.support import forge
from tests.support.forge import (ACCESS, AUTHORITY_KEY, BASIC_CONSTRAINTS, CA, COMMON_NAME, COUNTRY, CRL_NUMBER,
                                 CRL_POINTS, KEY_USAGE, ORGANIZATION, POLICIES, POLICY_1_3, POLICY_1_4, ROOT,
                                 SERIAL_NUMBER, SIGNER, SUBJECT_KEY, TRUE, Forged, critical, crl_entry, crl_points, oid,
                                 policies, sequence)
from tests.support.pki import (ACCESS_TN_LIST, CLAIM_CONSTRAINTS, ENHANCED_CLAIM_CONSTRAINTS, TN_AUTH_LIST, constraints,
                               der, make_key, tn_list)
from tests.support.program import PROJECT, ProgramTest

root = Forged(ROOT)
ca = Forged(CA, root)
BLOCK = ["12025550000..12025559999"]
NAMED = [(COUNTRY, "US"), (ORGANIZATION, "Example")]


def signer(extensions=None, **options):
    return Forged(SIGNER, ca, extensions=extensions, **options).pem


def authority(extensions=None, **options):
    return Forged(CA, root, extensions=extensions, **options).pem


def anchor(extensions=None, **options):
    return Forged(ROOT, extensions=extensions, **options).pem


def constrained(**options):
    extension = constraints(**options)
    return signer({extension.oid.dotted_string: extension.value})


def permitted_twice(first, second, required):
    lists = sequence(*(sequence(der(0x16, "x"), sequence(der(0x0c, value))) for value in (first, second)))
    return signer({CLAIM_CONSTRAINTS: sequence(der(0xa0, sequence(der(0x16, required))), der(0xa1, lists))})


def reference(location):
    return sequence(sequence(oid(ACCESS_TN_LIST), location))


def chain(child, parent, kind=SIGNER, parent_kind=CA, **options):
    """A certificate and its issuer, with these extensions."""
    issuer = Forged(parent_kind, root, cn="SHAKEN Parent", extensions=parent)
    return Forged(kind, issuer, extensions=child, **options).pem + issuer.pem


def numbers(*entries):
    return {TN_AUTH_LIST: tn_list(entries)}


def name_digests(name):
    digest = base64.b64encode(hashlib.sha256(json.dumps(name).encode()).digest()).decode()
    return json.dumps({"/nam": "sha256-" + digest})


def off_curve():
    encoded = forge.public_key(make_key())
    return encoded[:-1] + bytes([encoded[-1] ^ 1])


INCLUDE_RCD = constraints(include=["rcd"]).value
NO_KEY_IDS = {AUTHORITY_KEY: None, SUBJECT_KEY: None}
FOREIGN_KEY_ID = sequence(der(0x80, b"x" * 20))

# The content, and all the rules that it breaks.
STIR_CASES = [
    (signer() + ca.pem + root.pem, ""),
    (chain(numbers("12025550100"), numbers(*BLOCK)), ""),
    (constrained(include=["rcd", "rcdi"], exclude=["attest"],
                 permit={"rcd": ['{"nam":"A"}', '{"nam":"B"}'], "rcdi": [name_digests("B"), name_digests("A")]}), ""),
    (forge.request(*NAMED, extensions=numbers("1").items()), ""),
    (forge.crl(ca, crl_entry(b"\x01"), crl_entry(b"\x02")), ""),
    (tn_list(["spc:123A", "10..98", "99"]), ""),

    (Forged(SIGNER, ca).der[:-9], "unreadable"),
    (signer(start="2024-13-01"), "unreadable"),
    (signer(version=2), "version"),
    (signer(serial=b"\x80"), "serial-number"),
    (signer(serial=b"\x00\x01"), "serial-number"),
    (signer(serial=b"\x01" * 21), "serial-number"),
    (signer(end="2023-01-01"), "validity"),
    (signer(cn=None, org=None, country=None), "name-empty"),
    (signer(cn="x" * 65), "name-text"),
    (signer(org="A\0B"), "name-text"),
    (signer(spki=off_curve()), "public-key"),
    (signer(curve="p384"), "signer-key"),
    (signer(digest="sha1"), "signature-algorithm"),
    (anchor(signer=make_key()), "self-signature"),
    (forge.request(*NAMED, signer=make_key()), "request-signature"),
    (forge.request((COMMON_NAME, "x")), "request-subject"),

    (signer(repeated=[(POLICIES, policies(POLICY_1_4))]), "extension-repeated"),
    (signer({POLICIES: b"\x05\x00"}), "extension-syntax"),
    (signer({"1.2.3.4": critical(b"\x05\x00")}), "extension-critical"),
    (authority({BASIC_CONSTRAINTS: sequence(TRUE)}), "basic-constraints"),
    (signer({BASIC_CONSTRAINTS: sequence(der(0x02, b"\0"))}), "basic-constraints"),
    (authority({KEY_USAGE: None}), "key-usage"),
    (signer({KEY_USAGE: der(0x03, b"\x02\x84")}), "key-usage"),
    (signer({KEY_USAGE: der(0x03, b"\x05\x20")}), "key-usage"),
    (signer({KEY_USAGE: der(0x03, b"\x00\x80")}), "key-usage-encoding"),
    (signer({AUTHORITY_KEY: None}), "authority-key-missing authority-key-identifier"),
    (signer({AUTHORITY_KEY: sequence(der(0x82, b"\x01"))}), "authority-key-identifier"),
    (Forged(extensions={AUTHORITY_KEY: None}).pem, "authority-key-identifier-self-signed"),
    (anchor(NO_KEY_IDS), "subject-key-missing-ca"),
    (signer({SUBJECT_KEY: None}), "subject-key-missing"),
    (signer({SUBJECT_KEY: critical(der(0x04, b"x"))}), "key-identifier-critical"),
    (signer({ACCESS: reference(der(0x82, "lists.example"))}), "access-form"),
    (signer({ACCESS: critical(reference(der(0x86, "https://lists.example/1")))}), "access-form"),
    (signer({ACCESS: sequence()}), "access-form"),

    (signer({TN_AUTH_LIST: sequence(der(0x13, "123A"))}), "tn-list-syntax"),
    (forge.request(*NAMED, extensions=numbers("1x").items()), "tn-list-syntax"),
    (sequence(), "tn-list-syntax"),
    (sequence(der(0x80, "123A")), "tn-list-syntax"),
    (tn_list(["10..10"]), "tn-list-syntax"),
    (tn_list(["10..100"]), "tn-list-syntax"),
    (tn_list(BLOCK)[:-1], "tn-list-syntax"),
    (tn_list(["10..99"]), "tn-list-range-end"),
    (tn_list(["spc:12 A"]), "tn-list-spc"),
    (tn_list(["10..20", "15"]), "tn-list-unmerged"),
    (signer({TN_AUTH_LIST: critical(tn_list(BLOCK))}), "tn-list-critical"),
    (signer({ACCESS: reference(der(0x86, "http://lists.example/1"))}), "tn-list-location"),
    (signer({TN_AUTH_LIST: None}), "no-scope"),

    (signer({CLAIM_CONSTRAINTS: sequence()}), "constraints-syntax"),
    (signer({CLAIM_CONSTRAINTS: constraints(exclude=["x"]).value}), "constraints-syntax"),
    (forge.request(*NAMED, extensions=[(ENHANCED_CLAIM_CONSTRAINTS, sequence())]), "constraints-syntax"),
    (signer({CLAIM_CONSTRAINTS: INCLUDE_RCD, ENHANCED_CLAIM_CONSTRAINTS: INCLUDE_RCD}), "constraints-both"),
    (authority({CLAIM_CONSTRAINTS: INCLUDE_RCD}), "constraints-in-ca"),
    (signer({CLAIM_CONSTRAINTS: critical(INCLUDE_RCD)}), "constraints-critical"),
    (constrained(exclude=["iat"]), "constraints-baseline-excluded"),
    (constrained(include=["crn"], exclude=["crn"]), "constraints-contradictory"),
    (constrained(include=["rcdi"], exclude=["rcd"]), "constraints-contradictory"),
    (constrained(permit={"orig": ["12025550100"]}), "constraints-impossible-values"),
    (constrained(permit={"iat": ["5"]}), "constraints-impossible-values"),
    (constrained(include=["attest"], permit={"attest": ["a"]}), "constraints-impossible-values"),
    (permitted_twice("1", "2", required="x"), "constraints-impossible-values constraints-redundant"),
    (permitted_twice("1", "2", required="y"), "constraints-redundant"),
    (constrained(permit={"crn": ["x"]}, exclude=["crn"]), "constraints-redundant"),
    (constrained(exclude=["rcdi"]), "rcdi-excluded"),
    (constrained(permit={"rcd": ['"nam": "Bond"']}), "rcd-value"),
    (constrained(include=["rcdi"], permit={"rcdi": ['{"/nam":"md5-AAAA"}']}), "rcdi-value"),
    (constrained(include=["rcdi"], permit={"rcd": ['{"nam":"A"}'], "rcdi": [name_digests("B")]}), "rcdi-fits-no-rcd"),
    (constrained(permit={"rcd": ['{"nam":"A","icn":"https://a.example/a.png"}']}), "rcd-links-unpinned"),
    (constrained(permit={"rcdi": [name_digests("A")]}), "rcdi-not-required"),

    (ca.pem + signer(), "chain-order"),
    (signer() + root.pem + ca.pem, "chain-order"),
    (signer() + root.pem, "chain-order"),
    (signer(issuer_name=root.name) + ca.pem, "chain-issuer-name"),
    (signer({AUTHORITY_KEY: FOREIGN_KEY_ID}) + ca.pem, "chain-key-identifier"),
    (signer(signer=make_key()) + ca.pem, "chain-signature"),
    (chain({}, {}, parent_kind=SIGNER), "chain-issuer-not-ca"),
    (chain({}, {BASIC_CONSTRAINTS: critical(sequence(TRUE, der(0x02, b"\0")))}, CA), "chain-path-length"),
    (signer(end="2031-01-01") + ca.pem, "chain-lifetime"),
    (chain(numbers("13125550100"), numbers(*BLOCK)), "not-encompassed"),
    (chain(numbers("spc:123A"), numbers("spc:999Z")), "not-encompassed"),
    (chain(numbers("13125550100"), numbers("spc:123A")), "scope-unknown"),
    (chain(numbers("13125550100"), {**numbers(*BLOCK), ACCESS: reference(der(0x86, "https://a.example/1"))}),
     "scope-unknown"),

    (forge.crl(ca, version=1), "crl-version crl-number crl-authority-key-identifier"),
    (forge.crl(ca, end=None), "crl-next-update"),
    (forge.crl(ca, end="2024-05-01"), "crl-next-update"),
    (forge.crl(ca, extensions={CRL_NUMBER: critical(der(0x02, b"\x01"))}), "crl-number"),
    (forge.crl(ca, extensions={"1.2.3.4": critical(b"\x05\x00")}), "crl-extension-critical"),
    (forge.crl(ca, extensions={"2.5.29.28": sequence(der(0x81, b"\xff"))}), "crl-distribution-point"),
    (forge.crl(ca, crl_entry(b"\x01", extensions=[("2.5.29.29", critical(sequence(der(0xa4, root.name))))])),
     "crl-indirect"),
    (forge.crl(ca, crl_entry(b"\x01", extensions=[("2.5.29.21", der(0x0a, b"\x07"))])), "crl-entry-reason"),
    (forge.crl(ca, crl_entry(b"\x01", extensions=[("2.5.29.21", der(0x0a, b"\x08"))])), "crl-entry-reason"),
    (forge.crl(ca, crl_entry(b"\x01", "2024-06-02")), "crl-entry-date"),
    (forge.crl(ca, crl_entry(b"\x01"), crl_entry(b"\x01")), "crl-entry-repeated"),
]

OLD_POLICY = {POLICIES: policies(POLICY_1_3)}
NUMBERED = [(SERIAL_NUMBER, "1")]

# The content, and each SHAKEN rule that it breaks, with the published linter's code for that after a colon.
SHAKEN_CASES = [
    (signer() + ca.pem + root.pem, ""),
    (signer(OLD_POLICY, more=NUMBERED, cn="Our SHAKEN 123A, renewed", country="CA"), ""),
    (authority({**OLD_POLICY, KEY_USAGE: critical(der(0x03, b"\x01\x86"))}), ""),
    (signer(digest="sha384", serial=b"\x00\x80" + bytes(7)), ""),

    (signer(version=2), "version:e_atis_version"),
    (authority(version=2), "version:e_atis_version_ca"),
    (signer(serial=b"\x80" + bytes(15)), "serial-positive:e_atis_serial_number"),
    (signer(serial=b"\x7f" * 7), "serial-size:e_atis_serial_number_size"),
    (authority(serial=b"\x7f" * 8), "serial-size-doubtful:e_atis_serial_number_size_ca"),
    (signer(OLD_POLICY, more=NUMBERED, digest="sha384"), "signature-algorithm:e_atis_signature_algorithm"),
    (signer(curve="p384"), "key:e_atis_subject_public_key"),
    (authority(curve="p384"), "key-p384"),
    (anchor(curve="p384", start="2023-06-06"), "key-p384-root:e_atis_subject_public_key_ca"),
    (anchor(curve="p384", start="2023-06-05"), "key:e_atis_subject_public_key_ca"),
    (anchor({POLICIES: policies(POLICY_1_4), CRL_POINTS: crl_points("http://a")}, issuer_name=ca.name),
     "root-issuer:e_issuer_root"),
    (signer(more=[(COMMON_NAME, "SHAKEN 123A")]), "subject:e_atis_subject_dn"),
    (authority(org=None), "organization:e_atis_subject_o_required_ca"),
    (authority(OLD_POLICY, country="us"), "country-code:e_atis_subject_c_iso_ca"),
    (signer(country="CA"), "country-us:e_atis_subject_c_us"),
    (authority(cn="SHAKEN_CA"), "common-name:e_atis_subject_cn_ca"),
    (anchor(cn="SHAKEN Roots"), "common-name-root:e_atis_subject_cn_root"),
    (signer(cn="SHAKEN 123AB"), "common-name-spc:e_atis_subject_cn_spc"),
    (signer(more=NUMBERED), ""),
    (signer(OLD_POLICY), "subject-serial-number:e_us_cp_subject_sn_shall"),

    (signer({CLAIM_CONSTRAINTS: INCLUDE_RCD}), "other-extension:e_atis_ext_not_specified"),
    (signer({BASIC_CONSTRAINTS: sequence()}), "basic-constraints:e_atis_ext_basic_constraints"),
    (authority({KEY_USAGE: None}), "key-usage:e_atis_ext_key_usage"),
    (authority({KEY_USAGE: critical(der(0x03, b"\x01\x06"))}), "key-usage-ca:e_atis_ext_key_usage_ca"),
    (signer({KEY_USAGE: critical(der(0x03, b"\x06\xc0"))}), "key-usage-signer:e_atis_ext_key_usage_ee"),
    (signer({SUBJECT_KEY: None}),
     "subject-key:e_atis_subject_key_identifier subject-key-size:e_atis_subject_key_identifier_size"),
    (signer({SUBJECT_KEY: der(0x04, bytes(20))}), "subject-key-hash"),
    (authority({AUTHORITY_KEY: None}), "authority-key:e_atis_ext_authority_key_identifier_ca"),
    (anchor({AUTHORITY_KEY: FOREIGN_KEY_ID}), "authority-key-root:e_atis_ext_authority_key_identifier_root"),
    (signer({POLICIES: critical(policies(POLICY_1_4))}), "policies:e_atis_ext_certificate_policies"),
    (signer({POLICIES: policies("2.16.840.1.114569.1.1.1")}), "policy-identifier:e_shaken_certificate_policies_id"),
    (anchor({POLICIES: policies(POLICY_1_4)}), "policies-root:e_atis_ext_certificate_policies_root"),
    (signer({CRL_POINTS: crl_points("https://a", "https://b")}), "crl:e_atis_ext_crl_distribution"),
    (authority({CRL_POINTS: crl_points("ldap://a")}), "crl:e_atis_ext_crl_distribution_ca"),
    (signer({CRL_POINTS: crl_points("https://a", issuer=False)}), "crl-issuer:e_atis_ext_crl_distribution_struct"),
    (authority({**OLD_POLICY, CRL_POINTS: crl_points("https://a", issuer=False)}), "crl-issuer-other-policy"),
    (anchor({CRL_POINTS: crl_points("https://a")}), "crl-root:e_atis_ext_crl_distribution_root"),
    (signer(numbers("spc:123A", "spc:999Z")),
     "tn-list:e_atis_tn_auth_list spc-format:e_atis_tn_auth_list_spc_format common-name-spc:e_atis_subject_cn_spc"),
    (signer(numbers("spc:123A", "12025550100")), "tn-list-numbers"),
    (signer(numbers("spc:123a"), cn="SHAKEN 123a"), "spc-format:e_atis_tn_auth_list_spc_format"),
    (authority(numbers("spc:123A")), "tn-list-ca:e_atis_tn_auth_list_ca"),

    # A rule begins on its date, which is later for an end entity.
    (signer(serial=b"\x01", start="2023-03-11"), ""),
    (signer(serial=b"\x01", start="2023-03-12"), "serial-size:e_atis_serial_number_size"),
    (authority(serial=b"\x01", start="2022-12-11"), ""),
    (authority(serial=b"\x01", start="2022-12-12"), "serial-size:e_atis_serial_number_size_ca"),
]


class LintRulesTest(ProgramTest):
    def findings(self, cases, *flags):
        """Those of each case, from one run."""
        files = [self.write(f"case-{number}", content) for number, (content, _) in enumerate(cases)]
        found = {file: [] for file in files}
        for line in self.json_lines("lint", "--offline", *flags, *files, status=1):
            found[line["source"]] += line["findings"]
        return found.values()

    def test_the_rules_of_the_rfcs(self):
        for number, ((_, expected), findings) in enumerate(zip(STIR_CASES, self.findings(STIR_CASES))):
            with self.subTest(number=number, expected=expected):
                self.assertEqual({finding["rule"] for finding in findings}, set(expected.split()), findings)

    def test_the_rules_of_the_shaken_profile(self):
        all_findings = self.findings(SHAKEN_CASES, "--profile", "shaken")
        for number, ((_, expected), findings) in enumerate(zip(SHAKEN_CASES, all_findings)):
            found = {finding["rule"].removeprefix("shaken-") + (f":{finding['zlint']}" if "zlint" in finding else "")
                     for finding in findings if finding["rule"].startswith("shaken-")}
            with self.subTest(number=number, expected=expected):
                self.assertEqual(found, set(expected.split()), findings)

    def test_every_rule_but_those_for_repositories_has_a_case_here(self):
        tried = {name for _, names in STIR_CASES for name in names.split()}
        tried |= {"shaken-" + name.split(":")[0] for _, names in SHAKEN_CASES for name in names.split()}
        rules = self.json_lines("lint", "--rules")
        self.assertEqual(tried | {"shaken-subject-serial-number-optional"},
                         {rule["rule"] for rule in rules if rule["applies_to"] != ["repository"]})

    def test_the_manual_lists_the_table_as_it_is(self):
        manual = (PROJECT / "docs" / "lint.md").read_text()
        rules = self.json_lines("lint", "--rules")
        self.assertEqual(len({rule["rule"] for rule in rules}), len(rules))
        for rule in rules:
            self.assertIn(f"| `{rule['rule']}` | {rule['severity']} | {rule['requirement']} |", manual)
