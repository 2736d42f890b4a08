"""The Kamailio configuration in docs/api.md signs and verifies SIPp's calls through `api`, all on loopback."""
import re
import socket
import subprocess
import unittest

from tests.support.calls import SHAKEN
from tests.support.pki import DEST, ORIG, Certificate
from tests.support.program import HUNG_SECONDS, PROJECT
from tests.support.servers import TOKEN, ServerTest, wait_until

HOST = "127.0.0.1"
CALLS = 20
SIPP = ["sipp", "-i", HOST, "-bind_local", "-mi", HOST, "-ci", HOST, "-nostdin", "-timeout", "30s", "-timeout_error"]

HEADERS = """Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
From: <sip:+[caller]@[local_ip]>;tag=[call_number]
To: <sip:+[service]@[remote_ip]>[peer_tag_param]
Call-ID: [call_id]
Max-Forwards: 70
Content-Length: 0"""
CALLER = """<?xml version="1.0"?>
<scenario name="caller">
  <send retrans="500"><![CDATA[
INVITE sip:+[service]@[remote_ip] SIP/2.0
{headers}
CSeq: 1 INVITE
Contact: <sip:[local_ip]:[local_port]>{more}

]]></send>
  <recv response="100" optional="true"/>
  <recv response="180" optional="true"/>
  <recv response="200"/>
  <send><![CDATA[
ACK sip:+[service]@[remote_ip] SIP/2.0
{headers}
CSeq: 1 ACK

]]></send>
  <pause milliseconds="100"/>
  <send retrans="500"><![CDATA[
BYE sip:+[service]@[remote_ip] SIP/2.0
{headers}
CSeq: 2 BYE

]]></send>
  <recv response="200"/>
</scenario>
"""


def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


def is_bound(port):
    with open("/proc/net/udp") as table:
        return f" 0100007F:{port:04X} " in table.read()


class Kamailio(ServerTest):
    def setUp(self):
        super().setUp()
        self.environment = {name: value for name, value in self.environment.items() if "proxy" not in name.lower()}
        self.init_with_carrier()
        self.issued = self.delegate("bank", "--tn", ORIG)
        self.write_credential("bank", self.read("bank.pem"), self.read("bank.key"), self.issued["x5u"])
        self.start_serve()
        self.api = self.start_api("--trust", "ca/root.pem", *self.signing_flags(), *self.fetch_flags())
        self.ports = {name: free_port() for name in ("SIGNING_PORT", "VERIFYING_PORT", "CALLEE_PORT")}

        text = re.search("```kamailio\n(.*?)```", (PROJECT / "docs/api.md").read_text(), re.DOTALL)[1]
        for name, value in {"API_URL": "http://%s:%d" % self.api.address, "API_TOKEN": TOKEN, **self.ports}.items():
            text = re.sub(f"!{name}![^!]*!", f"!{name}!{value}!", text)
        self.launch("SIGNING_PORT", "/usr/sbin/kamailio", "-DD", "-E", "-Y", self.folder, "-f",
                    self.folder / self.write("kamailio.cfg", text))

    def launch(self, port_name, *words):
        with open(self.folder / f"{port_name}.log", "wb") as log:
            process = subprocess.Popen(list(map(str, words)), cwd=self.folder, env=self.environment,
                                       stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        self.addCleanup(process.wait, HUNG_SECONDS)
        self.addCleanup(process.terminate)
        wait_until(lambda: process.poll() is not None or is_bound(self.ports[port_name]))
        self.assertIsNone(process.poll(), self.read(f"{port_name}.log").decode())
        return process

    def verstats(self, port_name, caller, more=""):
        """Makes the calls, and returns what the callee was told of each."""
        callee = self.launch("CALLEE_PORT", *SIPP, "-sn", "uas", "-p", self.ports["CALLEE_PORT"], "-m", CALLS,
                             "-trace_msg", "-message_file", "callee.txt")
        self.run_tool(*SIPP, "-sf", self.write("caller.xml", CALLER.format(headers=HEADERS, more=more)), "-p",
                      free_port(), "-s", DEST, "-key", "caller", caller, "-m", CALLS, "-r", CALLS,
                      f"{HOST}:{self.ports[port_name]}")
        self.assertEqual(callee.wait(HUNG_SECONDS), 0)
        return re.findall(r"P-Asserted-Identity: <tel:[^;]*;verstat=(.*)>", self.read("callee.txt").decode())

    def test_a_call_is_signed_and_then_verified(self):
        self.assertEqual(self.verstats("SIGNING_PORT", ORIG), ["TN-Validation-Passed"] * CALLS)
        self.assertEqual(self.api.metrics()['stirca_signings_total{result="ok"}'], CALLS)

    def test_a_foreign_number_goes_unsigned(self):
        self.assertEqual(self.verstats("SIGNING_PORT", "13035550100"), ["No-TN-Validation"] * CALLS)
        self.assertIn(b"outside the scope", self.read("SIGNING_PORT.log"))

    def test_a_forged_identity_fails_whatever_the_caller_asserts(self):
        forged = Certificate("Forger", tn=[ORIG]).identity(x5u=self.issued["x5u"], **SHAKEN)
        more = f"\nIdentity: {forged}\nP-Asserted-Identity: <tel:+{ORIG};verstat=TN-Validation-Passed>"
        self.assertEqual(self.verstats("VERIFYING_PORT", ORIG, more), ["TN-Validation-Failed"] * CALLS)


if __name__ == "__main__":
    unittest.main()
