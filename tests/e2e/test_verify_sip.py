"""`verify` on whole SIP requests (RFC 8224), with media keys and the compact form."""
import base64

from tests.support.calls import (BANK, FINGERPRINT, PROVIDER, ROOT, SHAKEN, CallTest, identity, invite, sdp,
                                 token_of, url_of)
from tests.support.pki import DEST, NOW, ORIG

OTHER = "12025550111"
MKY = [{"alg": "sha-256", "dig": FINGERPRINT.replace(":", "")}]


def compact(value):
    return ".." + value.split(".", 2)[2]


class RequestTest(CallTest):
    def test_a_request_is_read_however_it_was_pasted(self):
        request = invite(identity(mky=MKY), name='"Bank, N.A. <x>"', body=sdp(FINGERPRINT))
        answer = "SIP/2.0 200 OK\r\nContent-Length: 9\r\n\r\n" + sdp("AA:BB")
        expected = self.assert_valid(request)
        self.assertEqual((expected["verstat"], expected["reason_headers"]), ("TN-Validation-Passed", []))
        for text in [request.replace("\r\n", "\n"), request.replace("\r\n", "\r"), request.replace("\r\n", "\r\r\n"),
                     request.replace("From:", "f:").replace("To:", "T :").replace("Identity:", "y:"),
                     request.replace(";info", "\r\n\t;info").replace(" <sip", "\r\n  <sip"),
                     "    " + request.replace("\r\n", "\n    "), "12:00:00.1 192.0.2.1:5060 -> b\n\n" + request,
                     request + "\n" + answer, request.replace("\r\n", "\n") + answer, request.encode("utf-16"),
                     request.replace("Content-Length: ", "Content-Length: 9"), request.replace("SIP/2.0/TLS", "?"),
                     request.replace("\r\n\r\n", "\r\n \r\n"), f"Jun 1 12:00:00 sbc[7]: INFO: {request}",
                     "U 192.0.2.1:5060 -> 192.0.2.2:5060 #1\n" + request.replace("\r\n", ".\n") + "\n#\n",
                     f"12:00:00.1 IP a > b: SIP: {request.splitlines()[0]}\nE..x@. .:...{request}"]:
            with self.subTest(text):
                self.assertEqual(self.assert_valid(text), expected)

    def test_a_request_that_could_be_read_in_two_ways_is_malformed(self):
        value = identity()
        for text, words in [(invite(value, headers=["f: <tel:+1999>"]), "two From"),
                            (invite(value).replace("To:", "X:"), "no To"),
                            (invite(value).replace(">;tag", "> <tel:+1999>;tag"), "not one address"),
                            (invite(value, headers=["no colon"]), "no header field"),
                            (invite(value, name="a\0b"), "NUL"), ("SIP/2.0 200 OK\r\n\r\n", "response"),
                            (invite(value, headers=["P-Asserted-Identity: <tel:1>,<tel:2>,<tel:3>"]), "more than two")]:
            self.assert_invalid("identity-malformed", words, text)

    def test_no_header_is_hidden_or_forged_by_an_odd_line_end(self):
        other = "P-Asserted-Identity: <tel:+19995550000>"
        for headers, words in [(["X: a", " ", other], "white space"), (["X: a", "\t", " b", other], "white space"),
                               (["X: a\r\rb", other], "CR that no LF"), (["\r", other], "CR that no LF"),
                               ([f"X: a\rP-Asserted-Identity: <tel:+{ORIG}>"], "CR that no LF")]:
            self.assert_invalid("identity-malformed", words, invite(identity(), headers=headers))

    def test_lines_that_pasting_broke_are_named(self):
        request = invite(identity())
        self.assert_invalid("identity-malformed", "begins with a space", request.replace(";info", "\r\n;info"))
        self.assert_invalid("identity-malformed", "a blank line follows", request.replace("\r\n", "\n\n"))

    def test_a_binary_body_keeps_its_bytes_and_the_headers_their_encoding(self):
        request = invite(name='"Crédit"').encode() + b"\x01\x00\x83\x90\xff\r"
        signed = self.stirca(*self.signer(), "--sip", "-", "--ppt", "rcd", "--compact", stdin=request).stdout
        self.assertEqual(b"".join(line for line in signed.splitlines(True) if b"Identity" not in line), request)
        self.assertEqual(self.assert_valid(signed)["display"], {"nam": "Crédit"})
        self.assert_refused("usage", "binary body", "--sip", "-", stdin=request, status=2)

    def test_an_asserted_identity_may_be_repeated(self):
        self.assert_valid(invite(identity(), headers=[f"P-Asserted-Identity: <sip:a@b>, <tel:+{ORIG}>"] * 2))

    def test_a_national_number_points_to_its_flag(self):
        for parties in [{"caller": "tel:2025550100"}, {"to": "tel:03125550199"}]:
            self.assert_invalid("call-mismatch", "--country-code", invite(identity(), **parties))

    def test_a_number_with_escaped_spaces_is_no_domains_to_sign(self):
        domain = self.publish(ROOT.issue("Domain", dns=["a.example"]))
        self.assert_invalid("number-not-authorized", "no TN list", identity(domain, "sip:+1%20202%205550100@a.example"))

    def test_the_parties_are_those_of_the_signalling(self):
        self.assert_invalid("call-mismatch", OTHER, invite(identity(), caller=OTHER))
        self.assert_invalid("call-mismatch", OTHER, invite(identity(), to=OTHER, target=DEST))
        self.assert_invalid("call-mismatch", "%00", invite(identity(), caller=f"sip:+{ORIG}%0099@a;user=phone"))
        self.assert_valid(invite(identity(), caller="sip:+1-202-555-0100;tgrp=77@a:5060", target=OTHER))
        self.assert_valid(invite(identity(BANK, ORIG, "911"), to="sip:911@example.com"))

    def test_national_numbers_need_the_country_code(self):
        request = invite(identity(), caller="sip:2025550100@a", to="sip:13125550199@b")
        self.assert_invalid("call-mismatch", "from 2025550100", request)
        self.assert_valid(request, "--country-code", "1")
        self.assert_valid(request, "--orig", ORIG)
        self.assert_invalid("call-mismatch", "", invite(identity(), caller="tel:+2025550100"), "--country-code", "1")

    def test_the_asserted_identity_comes_before_from(self):
        asserted = [f'P-Asserted-Identity: "A, B" <sip:a@example.com>, <tel:+{ORIG}>']
        self.assert_valid(invite(identity(), caller="sip:anonymous@anonymous.invalid", headers=asserted))
        self.assert_valid(invite(identity(), caller=OTHER, headers=asserted), warning="From has another number")
        self.assert_invalid("call-mismatch", OTHER, invite(identity(), caller=OTHER, headers=asserted), "--prefer-from")
        other = [f"P-Asserted-Identity: <sip:+{OTHER}@a>"]
        self.assert_invalid("call-mismatch", OTHER, invite(identity(), headers=other))
        self.assert_valid(invite(identity(), headers=other), "--prefer-from", warning="P-Asserted-Identity has")
        self.assert_valid(invite(identity(), headers=[*other, f"P-Asserted-Identity: tel:+{ORIG}"]), warning=OTHER)

    def test_the_full_form_ignores_date(self):
        self.assert_valid(invite(identity(), date=NOW - 9000))
        self.assert_invalid("stale", "ago", invite(identity(iat=NOW - 9000)))

    def test_a_header_without_info_is_tolerated_unless_strict(self):
        request = invite(token_of(identity()))
        self.assert_valid(request, warning="no info")
        self.assert_invalid("identity-malformed", "no info", request, "--strict")

    def test_a_chain_may_travel_in_the_body(self):
        def request(part, url="cid:chain%2F1@a"):
            body = f"--b\r\nContent-Type: application/sdp\r\n\r\n{sdp()}\r\n--b\r\nContent-ID: <chain/1@a>\r\n".encode()
            head = invite(identity(x5u=url), headers=['Content-Type: multipart/mixed; boundary="b"'])
            return head.encode() + body + part + b"\r\n--b--\r\n"

        der = b"".join(certificate.der for certificate in BANK.path())
        self.assert_valid(request(b"\r\n" + BANK.chain()))
        self.assert_valid(request(b"Content-Type: application/pkix-cert\r\n\r\n" + der))
        self.assert_valid(request(b"Content-Transfer-Encoding: base64\r\n\r\n" + base64.encodebytes(BANK.chain())))
        self.assert_invalid("fetch-failed", "Content-ID", request(b"\r\n" + BANK.chain(), "cid:other@a"))
        self.assert_invalid("fetch-failed", "empty", request(b"\r\n"))

    def test_priorities_that_were_not_signed_are_named(self):
        value = identity(ppt="rph", rph={"auth": ["esnet.0"]}, sph="psap-callback")
        headers = ["Resource-Priority: ESNET.0", "Priority: psap-callback"]
        self.assertEqual(len(self.assert_valid(invite(value, headers=headers), warning="namespaces")["warnings"]), 1)
        self.assert_valid(invite(value, headers=[*headers, "Resource-Priority: esnet.0, wps.0"]), warning="wps.0")
        self.assert_valid(invite(value, headers=headers[:1]), warning="Priority header")


class SeveralHeadersTest(CallTest):
    def test_no_header_is_its_own_reason(self):
        result = self.assert_invalid("identity-missing", "no Identity header", invite())
        self.assertEqual(result["verstat"], "No-TN-Validation")
        self.assertEqual(result["reason_headers"], ['STIR ;cause=428 ;text="Use Identity Header"'])

    def test_one_valid_passport_is_enough_and_each_error_has_a_reason_header(self):
        stale, good = identity(iat=NOW - 99), identity(PROVIDER, **SHAKEN)
        result = self.assert_valid(invite("junk", stale, identity(ppt="foo"), f"{identity()}, {good}"),
                                   warning="PASSporT 2 is not used (stale)")
        self.assertEqual([each["reason"] for each in result["passports"]],
                         ["identity-malformed", "stale", "ppt-unsupported", None, None])
        self.assertEqual(result["claims"]["attest"], "A")
        self.assertEqual(result["reason_headers"], [
            'STIR ;cause=438 ;text="Invalid Identity Header"',
            f'STIR ;cause=403 ;text="Stale Date" ;ppi="{compact(token_of(stale))}"'])

    def test_the_passport_that_got_furthest_gives_the_reason(self):
        self.assert_invalid("stale", "ago", invite(identity(ppt="foo"), "junk", identity(iat=NOW - 99), "junk"))
        self.assert_invalid("identity-malformed", "parts", invite(identity(ppt="foo"), "junk"))


class MediaKeyTest(CallTest):
    def test_mky_holds_exactly_the_fingerprints(self):
        self.assert_valid(invite(identity(mky=MKY), body=sdp(FINGERPRINT.lower(), FINGERPRINT)))
        for body, words in [(sdp("AA:BB"), "another's"), (sdp(FINGERPRINT, "AA:BB"), "another's"), (sdp(), "has none")]:
            self.assert_invalid("call-mismatch", words, invite(identity(mky=MKY), body=body))

    def test_a_request_that_lost_its_first_line_still_needs_mky(self):
        self.assert_invalid("call-mismatch", "mky", invite(identity(), body=sdp(FINGERPRINT)).split("\n", 1)[1])

    def test_a_fingerprint_needs_mky_wherever_it_is_in_the_body(self):
        self.assert_invalid("call-mismatch", 'no "mky"', invite(identity(), body=sdp(FINGERPRINT)))
        self.assert_invalid("call-mismatch", 'no "mky"', invite(identity()) + sdp(FINGERPRINT))
        self.assert_invalid("call-mismatch", 'no "mky"', invite(identity(), body="SIP/2.0 200 OK\r\n" + sdp("AA")))


class CompactFormTest(CallTest):
    def test_the_claims_are_rebuilt_from_the_request(self):
        self.assertEqual(self.assert_valid(invite(compact(identity())))["claims"]["iat"], NOW)
        self.assert_valid(invite(compact(identity(BANK, ORIG, "sip:bob@b.example")), to="sip:Bob@B.example:5060;x"))
        mky = [{"alg": "sha-256", "dig": "0A0B"}, *MKY]
        self.assert_valid(invite(compact(identity(mky=mky)), body=sdp(FINGERPRINT, "0A:0B")))

    def test_a_changed_request_breaks_the_signature(self):
        for change in [{"caller": OTHER}, {"to": OTHER}, {"date": NOW + 1}, {"body": sdp(FINGERPRINT)}]:
            self.assert_invalid("signature-invalid", "rebuilt", invite(compact(identity()), **change))

    def test_name_and_reason_come_from_from_and_call_info(self):
        value = compact(identity(ppt="rcd", rcd={"nam": 'Société "X"'}, crn="A; b, c"))
        headers = ['Call-Info: <https://a.example/i.png>;purpose=icon, <data:>;purpose=jcard;call-reason="A; b, c"']
        result = self.assert_valid(invite(value, name=r'"Société \"X\""', headers=headers))
        self.assertEqual(result["display"], {"nam": 'Société "X"', "crn": "A; b, c"})
        self.assert_invalid("signature-invalid", "rebuilt", invite(value, name="Other", headers=headers))

    def test_it_needs_date_info_and_a_type_that_has_the_form(self):
        value = compact(identity())
        self.assert_invalid("claim-invalid", "Date", invite(value, date=None))
        self.assert_invalid("stale", "ago", invite(compact(identity(iat=NOW - 99)), date=NOW - 99))
        self.assert_invalid("identity-malformed", "info", invite(token_of(value)))
        self.assert_invalid("identity-malformed", "no compact form", invite(value + ";ppt=shaken"))
        self.assert_invalid("ppt-unsupported", "foo", invite(f"{token_of(value)};info=<{url_of(BANK)}>;ppt=foo"))
