"""libstirca through its public header, with the command line as its judge, and what its built files show."""
import json
import os
import re
import unittest
from pathlib import Path

from cryptography.hazmat.primitives import serialization

from tests.support.calls import (BANK, CARRIER, ORIGID, PROVIDER, ROOT, SHAKEN, CallTest, claims_of, digest, identity,
                                 invite, token_of, url_of)
from tests.support.pki import DEST, NOW, ORIG, Certificate, canonical, constraints, tn_list
from tests.support.program import PROJECT, STIRCA, ProgramTest
from tests.support.web import CHAIN, HOST, WebServer

BUILD = Path(STIRCA).parent
PROGRAMS = BUILD / "tests/delegate/library"
SOURCES = PROJECT / "delegate/library"
LOGO_URL = "https://brand.example.com/logo.png"
BRAND = {"nam": "Example Bank", "icn": LOGO_URL}
DIGESTS = {"/nam": digest("Example Bank"), "/icn": digest(b"logo")}
VETTED = CARRIER.issue("Vetted", tn=[ORIG], extensions=[
    constraints(include=["rcd", "rcdi"], permit={"rcd": [canonical(BRAND)], "rcdi": [canonical(DIGESTS)]})])
PARTIES = [".orig", ORIG, ".dest", DEST]


def as_flags(pairs):
    """The command line that says the same."""
    flags = []
    for name, value in zip(pairs[::2], pairs[1::2]):
        flags += [f"--{'at' if name == '.time' else name.lstrip('.')}", *([] if value == "true" else [value])]
    return flags


class LibraryTest(CallTest):
    def ask(self, action, *pairs, text=b""):
        done = self.run_tool(PROGRAMS / "caller", action, *pairs, stdin=text)
        self.assertEqual(done.err, "")
        return json.loads(done.out)

    def verifying(self):
        return ["trust", "root.pem", "offline", "true", ".time", NOW, *(word.lstrip("-") for word in self.resources)]

    def signing(self, signer=BANK):
        return ["key", self.write("key", signer.key_pem()), "chain", self.write("chain", signer.chain()),
                "x5u", url_of(signer), "offline", "true", ".time", NOW]

    def assert_error(self, reason, words, *question, **options):
        answer = self.ask(*question, **options)
        self.assertEqual(answer["error"], reason, answer)
        self.assertIn(words, answer["error_message"])
        self.assertFalse(answer.get("valid") or answer.get("identity") or answer.get("ranges"))


class VerifyTest(LibraryTest):
    def assert_verdict(self, reason, text, *pairs):
        """Every answer must be the command line's, and so must the JSON, byte for byte."""
        pairs = [*self.verifying(), *pairs]
        answer = self.ask("verify", *pairs, text=text)
        line = self.stirca("verify", *as_flags(pairs), "--json", "-", stdin=text, status=int(bool(reason))).out
        expected = json.loads(line)
        self.assertEqual((answer["error"], answer["reason"], answer["json"] + "\n"), (None, reason, line))
        expected["sip_code"] = expected["sip_code"] or 0
        if "jcd" in expected["display"]:
            expected["display"]["jcd"] = canonical(expected["display"]["jcd"]).decode()
        for field in "valid sip_code message verstat rcd_pinned display warnings reason_headers call_info".split():
            self.assertEqual(answer[field], expected[field], field)
        return answer

    def test_each_form_of_a_call(self):
        call = identity(PROVIDER, **SHAKEN)
        for text in call, token_of(call), f"Identity: {call}\r\n", invite(call), invite("a.b.c", call):
            answer = self.assert_verdict(None, text)
            self.assertEqual((answer["orig"], answer["attest"]), (ORIG, "A"))
        self.assert_verdict("identity-missing", "")
        self.assert_verdict("identity-malformed", call + " " * (1 << 20))

    def test_an_invalid_call_proves_nothing(self):
        answer = self.assert_verdict("stale", identity(PROVIDER, iat=NOW - 61, rcd={"nam": "A"}, **SHAKEN))
        self.assertEqual((answer["orig"], answer["attest"], answer["display"]), (None, None, {}))

    def test_the_parties_tie_a_token_to_the_call(self):
        self.assert_verdict(None, identity(), ".orig", "+1 (202) 555-0100", ".dest", f"sip:+{DEST}@example.com")
        self.assert_verdict("call-mismatch", identity(), ".orig", "12025550101")
        self.assert_verdict("call-mismatch", invite(identity()), ".dest", "13125550198")
        self.assert_verdict(None, identity(), ".orig", "92025550100", "country-code", "1", "trunk-prefix", "9")
        self.assert_error("input-invalid", "the caller", "verify", *self.verifying(), ".orig", "?", text=identity())

    def test_only_verified_data_is_shown(self):
        self.publish(VETTED)
        call = identity(VETTED, ppt="rcd", rcd=BRAND, rcdi=DIGESTS, crn="Alert\u202e")
        self.assertEqual(self.assert_verdict(None, call)["display"], {"nam": "Example Bank", "crn": "Alert\u202e"})
        self.assertIn("--offline", self.assert_verdict(None, call, "fetch-rcd", "true")["warnings"][0])
        self.provide(LOGO_URL, b"logo")
        answer = self.assert_verdict(None, call)
        self.assertEqual((answer["display"]["icn"], answer["rcd_pinned"]), (LOGO_URL, True))
        card = ["vcard", [["version", {}, "text", "4.0"], ["fn", {}, "text", "A"]]]
        answer = self.assert_verdict(None, identity(ppt="rcd", rcd={"nam": "A", "jcd": card, "other": "B"}))
        self.assertEqual(list(answer["display"]), ["nam", "jcd"])

    def test_each_option_changes_the_verdict(self):
        alone = CARRIER.issue("Alone", tn=[ORIG])
        self.provide(url_of(alone), alone.pem)
        delegate = self.publish(ROOT.issue("Holder", ca=True, tn=["spc:123A"]).issue("Delegate", tn=[ORIG]))
        asserted = invite(identity(), headers=["P-Asserted-Identity: <tel:+12025550101>"])
        for text, without, reason, *option in [
                (identity(iat=NOW - 90), "stale", None, "max-age", "2m"),
                (identity(iat=str(NOW)), "claim-invalid", None, "legacy", "true"),
                (invite(token_of(identity())), None, "identity-malformed", "strict", "true"),
                (identity(PROVIDER), None, "ppt-unsupported", "profile", "shaken"),
                (asserted, "call-mismatch", None, "prefer-from", "true"),
                (identity(alone), "chain-untrusted", None, "intermediates", self.write("carrier.pem", CARRIER.pem)),
                (identity(), None, "certificate-revoked", "crl", self.write("carrier.crl", CARRIER.crl([BANK]))),
                (identity(delegate), None, "not-encompassed", "spc-map",
                 self.write("map.csv", "spc,first,last\n123A,13120000000,13120000009\n"))]:
            self.assert_verdict(without, text)
            self.assert_verdict(reason, text, *option)

    def test_third_parties_and_crl_signers_are_trusted_when_named(self):
        other = Certificate("Other root", ca=True)
        path = self.write("other.pem", other.pem)
        directory = self.publish(other.issue("Directory"))
        call = invite(identity(), identity(directory, ppt="rcd", iss="Directory", rcd={"nam": "A"}))
        self.assertEqual(self.assert_verdict(None, call, "third-party-trust", path)["display"], {"nam": "A"})
        self.assert_error("file-error", "absent", "verify", *self.verifying(), "crl-signer", "absent")

    def test_a_chain_given_with_the_call_still_needs_an_anchor(self):
        stranger = Certificate("Stranger", tn=[ORIG])
        for signer, reason in (CARRIER.issue("New", tn=[ORIG]), None), (stranger, "chain-untrusted"):
            answer = self.ask("verify", *self.verifying(), ".chain", signer.chain().decode(), text=identity(signer))
            self.assertEqual((answer["valid"], answer["reason"]), (not reason, reason))

    def test_fetching_is_guarded_and_cached_on_disk(self):
        web = self.enterContext(WebServer(self.folder, tls=False))
        call = identity(x5u=web.serve("/chain", BANK.chain(), CHAIN, {"Cache-Control": "max-age=600"}))
        online = [*self.verifying(), "offline", "false", "fetch-timeout", "60s", "list-timeout", "90s"]
        for pairs in ["allow-host", HOST], ["allow-http", "true"]:
            self.assertEqual(self.ask("verify", *online, *pairs, text=call)["reason"], "fetch-refused")
        for _ in range(2):
            self.assertTrue(self.ask("verify", *online, "allow-host", HOST, "allow-http", "true", "cache-dir", "cache",
                                     text=call)["valid"])
        self.assertEqual(web.count("/chain"), 1)

    def test_a_proxy_is_used(self):
        web = self.enterContext(WebServer(self.folder, tls=False))
        url = web.base + "/chain"
        web.serve(url, BANK.chain(), CHAIN)
        answer = self.ask("verify", *self.verifying(), "offline", "false", "allow-http", "true", "allow-host", HOST,
                          "fetch-timeout", "60s", "proxy", web.base, text=identity(x5u=url))
        self.assertEqual((answer["valid"], web.count(url)), (True, 1))

    def test_a_wrong_setting_is_never_ignored(self):
        self.assert_error("usage", 'needs the option "trust"', "verify")
        for words, *pairs in [('did you mean "strict"', "strikt", "true", "strict", "true"),
                              ("lists them", "zzzzz", "1"),
                              ('not "yes"', "strict", "yes"), ("standard input", "crl", "-"),
                              ("not for a verifier", "chain", "root.pem"), ("max-age", "max-age", "soon"),
                              ("at most 1d", "list-timeout", "2d"), ("stir, shaken", "profile", "x"),
                              ("country-code", "trunk-prefix", "0"), ("one host", "allow-host", "127.0.0.1:1"),
                              ("one destination", *PARTIES, *PARTIES), ("call to sign", ".attest", "A"),
                              ("call to sign", ".div", DEST), ("seconds", ".time", NOW * 1000)]:
            self.assert_error("usage", words, "verify", *self.verifying(), *pairs, text=identity())


class SignTest(LibraryTest):
    def signed(self, kind, *pairs, signer=BANK, text=b""):
        answer = self.ask(f"sign:{kind}", *self.signing(signer), *pairs, text=text)
        self.assertIsNone(answer["error"], answer)
        return answer

    def test_it_signs_the_very_bytes_that_the_command_line_does(self):
        shaken = [*PARTIES, ".dest", "13125550100", ".attest", "B", ".origid", ORIGID, "x5c", "true"]
        self.assertEqual(self.signed("shaken", *shaken, signer=PROVIDER)["identity"] + "\n",
                         self.sign(*as_flags(shaken), certificate=PROVIDER))
        self.assertEqual(self.signed("rcd", *PARTIES, ".rcd", json.dumps(BRAND), signer=VETTED)["identity"] + "\n",
                         self.sign(*as_flags(PARTIES), "--rcd", self.write("brand", json.dumps(BRAND)),
                                   certificate=VETTED))

    def test_digests_are_computed_where_none_are_pinned(self):
        call = self.signed("rcd", *PARTIES, ".rcd", json.dumps(BRAND), ".crn", "Alert", ".:level", "[1]",
                           "resource", f"{LOGO_URL}={self.write('logo', b'logo')}")["identity"]
        claims = self.assert_valid(call)["claims"]
        self.assertEqual((claims["rcdi"], claims["crn"], claims["level"]), (DIGESTS, "Alert", [1]))

    def test_a_request_comes_back_signed_with_its_binary_body(self):
        answer = self.signed("base", "compact", "true", text=invite(date=None, body="\x01\0\x02"))
        request = bytes.fromhex(answer["request"])
        self.assertTrue(answer["identity"].startswith("..") and request.endswith(b"\r\n\r\n\x01\0\x02"))
        self.assert_valid(request)

    def test_a_diversion_follows_a_value_or_a_request(self):
        first, onward = identity(), "14155550100"
        for kind, text, pairs in [("div", first, [".dest", onward]), ("div", invite(first, target=onward), []),
                                  ("div", "", [".orig", ORIG, ".dest", onward, ".div", DEST]),
                                  ("div-o", first, [".dest", onward])]:
            diversion = self.signed(kind, *pairs, signer=PROVIDER, text=text)["identity"]
            self.assertEqual(claims_of(diversion)["div"], {"tn": DEST})
            self.assert_valid(invite(first, diversion, target=onward))

    def test_warnings_are_passed_on(self):
        self.assertIn("not a plain HTTPS", self.signed("base", *PARTIES, "x5u", "http://example.com/a")["warnings"][0])

    def test_a_password_is_never_asked_for(self):
        encryption = serialization.BestAvailableEncryption(b"pw")
        locked = self.write("locked", BANK.key.private_bytes(serialization.Encoding.PEM,
                                                             serialization.PrivateFormat.PKCS8, encryption))
        for words, *pairs in ['option "password"'], ["password is wrong", "password", "no"]:
            self.assert_error("key-error", words, "sign:base", *self.signing(), "key", locked, *pairs, text="pw\n")
        self.assert_valid(self.signed("base", *PARTIES, "key", locked, "password", "pw")["identity"])

    def test_a_key_in_a_token_takes_the_password_as_its_pin(self):
        self.write("hsm.conf", f"directories.tokendir = {self.folder}\n")
        self.environment["SOFTHSM2_CONF"] = str(self.folder / "hsm.conf")
        self.run_tool("softhsm2-util", "--init-token", "--free", "--label", "sip", "--pin", "4711", "--so-pin", "0000")
        self.run_tool("softhsm2-util", "--import", self.write("clear", BANK.key_pem()), "--token", "sip", "--label",
                      "bank", "--id", "01", "--pin", "4711")
        key = ["key", "pkcs11:token=sip;object=bank"]
        self.assert_error("key-error", "needs a PIN", "sign:base", *self.signing(), *key)
        self.assert_valid(self.signed("base", *PARTIES, *key, "password", "4711")["identity"])

    def test_refusals_have_the_reason(self):
        for reason, words, kind, *pairs in [
                ("number-not-authorized", "12025550150", "base", ".orig", "12025550150"),
                ("claim-invalid", "attest", "shaken"), ("usage", "no type", "SHAKEN!"),
                ("usage", "twice", "rcd", ".crn", "A", ".crn", "B"), ("usage", "not empty", "base", ".", "A"),
                ("usage", '"level"', "base", ".:level", "[1"), ("input-invalid", "rich call data", "rcd", ".rcd", "{"),
                ("rcd-invalid", "logo", "rcd", ".rcd", '{"logo":"a"}'), ("usage", "type div", "base", ".div", DEST),
                ("usage", "call to verify", "base", ".chain", "A"), ("usage", "not for a signer", "base", "trust", "a"),
                ("key-unfit", "not that of", "base", "key", self.write("other.key", PROVIDER.key_pem()))]:
            self.assert_error(reason, words, f"sign:{kind}", *self.signing(), *PARTIES, *pairs)


class TnListTest(LibraryTest):
    def test_ranges_are_merged_and_searched(self):
        entries = ["12025550150", "spc:123A", "12025550100..12025550149", "*67", "999999999999999"]
        asked = {"12025550150": True, "+1 202-555-0100": True, "tel:+12025550101": True, "*67": True,
                 "12025550151": False, "012025550100": False, "123A": False, "": False}
        questions = [word for number in asked for word in (".contains", number)]
        holder = ROOT.issue("Holder", tn=entries)
        for action, content in ("der", tn_list(entries)), ("certificate", holder.der), ("certificate", holder.pem):
            answer = self.ask(action, *questions, text=content)
            self.assertEqual((answer["spcs"], answer["urls"], answer["contains"]), (["123A"], [], asked))
            self.assertEqual(list(answer["ranges"].items()),
                             [("12025550100", "12025550150"), ("999999999999999",) * 2, ("*67",) * 2])

    def test_a_list_by_reference_is_named_and_not_fetched(self):
        web = self.enterContext(WebServer(self.folder))
        answer = self.ask("certificate", text=CARRIER.issue("Ported", tn_urls=[web.base + "/list"]).chain())
        self.assertEqual((answer["urls"], answer["ranges"], web.requests), ([web.base + "/list"], {}, []))

    def test_a_missing_or_malformed_list_is_no_empty_one(self):
        self.assert_error("not-found", "no TN list", "certificate", text=ROOT.pem)
        self.assert_error("certificate-invalid", "TN", "certificate", text=ROOT.issue("Bad", tn=b"\x30\x00").pem)
        self.assert_error("input-invalid", "TN", "der", text=BANK.der)


class MisuseTest(LibraryTest):
    def test_misuse_threads_and_forks(self):
        web = self.enterContext(WebServer(self.folder))
        for name, content in {"url": web.serve("/chain", BANK.chain(), CHAIN), "tls.pem": web.tls_ca.read_bytes(),
                              "bank.key": BANK.key_pem(), "bank.pem": BANK.chain(), "bank.der": BANK.der,
                              "list.der": tn_list(["spc:123A", ORIG])}.items():
            self.write(name, content)
        done = self.run_tool(PROGRAMS / "misuse")
        self.assertRegex(done.out + done.err, r"\ARunning suite\(s\): library\n100%: Checks: [1-9].*\n\Z")


class BuiltFilesTest(ProgramTest):
    def symbols(self, *words):
        return {line.split()[-1] for line in self.run_tool("nm", *words).out.splitlines() if " " in line}

    def test_both_export_the_functions_of_the_header_and_nothing_else(self):
        declared = set(re.findall(r"^\w.*\b(stirca_\w+)\(", (SOURCES / "stirca.h").read_text(), re.MULTILINE))
        shared = self.symbols("--dynamic", "--defined-only", BUILD / "libstirca.so")
        versions = {name for name in shared if re.fullmatch(r"STIRCA_[0-9.]+", name)}
        self.assertEqual({name.split("@@")[-1] for name in shared}, versions)
        self.assertEqual({name.split("@@")[0] for name in shared - versions}, declared)
        self.assertEqual(self.symbols("--extern-only", "--defined-only", BUILD / "libstirca.a"), declared)
        self.assertEqual({name.split("@")[0] for program in ("caller", "misuse")
                          for name in self.symbols("--undefined-only", PROGRAMS / program) if "stirca_" in name},
                         declared, "the tests call every function")

    def test_it_needs_no_server_or_database(self):
        dynamic = self.run_tool("readelf", "--dynamic", BUILD / "libstirca.so").out
        self.assertRegex(dynamic, r"SONAME.*\[libstirca\.so\.0\]")
        needed = set(re.findall(r"NEEDED.*\[lib([\w-]+)\.", dynamic)) - {"asan", "ubsan", "tsan", "m", "c"}
        self.assertEqual(needed, {"gnutls", "tasn1", "json-c", "unistring", "csv", "expat"})
        for_archive = set(re.findall(r" -l([\w-]+)", (SOURCES / "stirca.pc.in").read_text()))
        self.assertEqual(for_archive - {"stirca", "m"}, needed)

    @unittest.skipIf(os.environ.get("COVERAGE"), "the code that counts lines may exit")
    def test_it_calls_nothing_that_prints_exits_or_handles_signals(self):
        called = {name.split("@")[0].strip("_").removesuffix("_chk")
                  for name in self.symbols("--dynamic", "--undefined-only", BUILD / "libstirca.so")}
        self.assertEqual(called & set("printf puts perror stdout exit abort signal sigaction getpass".split()), set())

    def test_the_header_stands_alone_in_c99_and_lists_each_option(self):
        header = (SOURCES / "stirca.h").read_text()
        self.assertEqual(re.findall(r"#include (.*)", header), ["<stdbool.h>", "<stddef.h>", "<stdint.h>"])
        self.run_tool("cc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-fsyntax-only", "-xc", "-",
                      stdin=header)
        self.assertEqual(re.findall(r"^ \*   ([a-z][\w-]*) ", header, re.MULTILINE),
                         re.findall(r'\] = \{"(.*)", FOR_', (SOURCES / "options.c").read_text()))
