"""Talking to both servers as their clients do, and a `stirca api` with credentials to sign with."""
import http.client
import ipaddress
import json
import signal
import socket
import ssl
import subprocess
import time
from contextlib import closing
from urllib.parse import urlsplit

from cryptography import x509

from tests.support.ca import CaTest
from tests.support.pki import DEST, ORIG, Certificate
from tests.support.program import HUNG_SECONDS, STIRCA

TOKEN = "a-token-that-is-long-enough"
SIGNING = "/stir/v1/signing"
VERIFICATION = "/stir/v1/verification"
VERDICT = "/stirca/v1/verify"
JSON = {"Content-Type": "application/json"}
BEARER = {"Authorization": f"Bearer {TOKEN}"}
ORIGID = "123e4567-e89b-42d3-a456-426614174000"


def wait_until(condition):
    deadline = time.monotonic() + HUNG_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(condition)
        time.sleep(0.01)


def present(fields):
    return {name: value for name, value in fields.items() if value is not None}


def signing_request(caller=ORIG, **changes):
    """A field that is given as None is left out."""
    return {"signingRequest": present({"attest": "A", "orig": {"tn": caller}, "dest": {"tn": [DEST]},
                                       "iat": int(time.time()), "origid": ORIGID, **changes})}


def verification_request(identity, caller=ORIG, **changes):
    return {"verificationRequest": present({"from": {"tn": caller}, "to": {"tn": [DEST]}, "time": int(time.time()),
                                            "identity": identity, **changes})}


def ask(connection, method, path, body=None, headers=None):
    """The response, with its `body` and, if that is JSON, its `json`."""
    connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers or {})
    response = connection.getresponse()
    response.body = response.read()
    if response.body and response.headers["Content-Type"] == "application/json":
        response.json = json.loads(response.body)
    return response


class Server:
    """A running server. `context` is the TLS trust of its clients, or None for plain HTTP."""

    def __init__(self, process, url, log_path, context=None):
        self.process, self.log_path, self.context = process, log_path, context
        self.address = (urlsplit(url).hostname, urlsplit(url).port)

    def connect(self, context=None):
        if self.context is None:
            return closing(http.client.HTTPConnection(*self.address, timeout=HUNG_SECONDS))
        return closing(http.client.HTTPSConnection(*self.address, timeout=HUNG_SECONDS,
                                                   context=context or self.context))

    def socket(self):
        plain = socket.create_connection(self.address, HUNG_SECONDS)
        return self.context.wrap_socket(plain, server_hostname=self.address[0]) if self.context else plain

    def ask(self, *request, context=None, **options):
        with self.connect(context) as connection:
            return ask(connection, *request, **options)

    def send(self, request):
        """Sends those very bytes, and returns the response."""
        with self.socket() as connection:
            connection.sendall(request)
            return read_response(connection)

    def sign(self, *caller, **changes):
        return self.ask("POST", SIGNING, signing_request(*caller, **changes), {**JSON, **BEARER})

    def verify(self, *call, **changes):
        return self.ask("POST", VERIFICATION, verification_request(*call, **changes), JSON)

    def metrics(self):
        lines = self.ask("GET", "/metrics").body.decode().splitlines()
        return {name: float(value) for name, value in (line.rsplit(" ", 1) for line in lines if line[0] != "#")}

    def log(self):
        return self.log_path.read_text()

    def reload(self):
        """Returns the line in which the server says how it went."""
        def outcomes():
            return [line for line in self.log().splitlines() if line.startswith("stirca: reload")]

        before = len(outcomes())
        self.process.send_signal(signal.SIGHUP)
        wait_until(lambda: len(outcomes()) > before)
        return outcomes()[-1]


def read_response(connection):
    response = http.client.HTTPResponse(connection)
    response.begin()
    response.body = response.read()
    return response


def is_closed(connection):
    """Waits for the server to close the connection or to send something."""
    try:
        return connection.recv(1) == b""
    except (ConnectionError, ssl.SSLError):
        return True


class ServerTest(CaTest):
    def start_serve(self, *flags, trust="ca/tls.pem", dir="ca", under=()):
        process = self.serve(*flags, dir=dir, under=under)
        return Server(process, "https://" + process.announcement["listen"], self.folder / f"{dir}-server.log",
                      self.trusting(trust))

    def start_api(self, *flags, trust=None):
        log_path = self.folder / "api-server.log"
        process = subprocess.Popen([STIRCA, "api", "--listen", "127.0.0.1:0", "--json", *map(str, flags)],
                                   cwd=self.folder, env=self.environment, stdin=subprocess.DEVNULL,
                                   stdout=subprocess.PIPE, stderr=self.enterContext(open(log_path, "ab")))
        self.addCleanup(self.stop, process, "api")
        announcement = json.loads(process.stdout.readline())
        self.assertIn("url", announcement)
        return Server(process, announcement["url"], log_path, trust and self.trusting(trust))

    def trusting(self, name):
        return ssl.create_default_context(cafile=self.folder / name)

    def write_tls_identity(self, name, authority):
        """A certificate for 127.0.0.1 with its key, in one file."""
        names = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
        certificate = authority.issue("Server", extensions=[names])
        self.write(name, certificate.pem + certificate.key_pem())
        return certificate

    def write_credential(self, name, chain, key, x5u):
        (self.folder / "credentials").mkdir(exist_ok=True)
        for suffix, content in ("pem", chain), ("key", key), ("x5u", x5u + "\n"):
            self.write(f"credentials/{name}.{suffix}", content)

    def signing_flags(self):
        return ["--credentials", "credentials", "--token-file", self.write("tokens.txt", TOKEN + "\n")]


class ApiTest(ServerTest):
    """Its certificates are another program's, and nothing is fetched."""

    def setUp(self):
        super().setUp()
        self.root = Certificate("Root", ca=True)
        self.verifying_flags = ["--trust", self.write("root.pem", self.root.pem), "--offline"]

    def add_credential(self, name, *tn, **options):
        certificate = self.root.issue(name, tn=tn, **options)
        certificate.x5u = f"https://certs.example.com/{name}.pem"
        self.write_credential(name, certificate.chain(), certificate.key_pem(), certificate.x5u)
        self.verifying_flags += ["--resource", f"{certificate.x5u}=credentials/{name}.pem"]
        return certificate

    def start(self, *flags, **options):
        return self.start_api(*self.verifying_flags, *self.signing_flags(), *flags, **options)

    def assert_signed_with(self, name, response):
        self.assertEqual(response.status, 200, response.body)
        self.assertIn(f";info=<https://certs.example.com/{name}.pem>", response.json["signingResponse"]["identity"])
        return response.json["signingResponse"]["identity"]

    def assert_fault(self, response, status, message_id, *texts):
        """Each text is to be in the variable at its place."""
        self.assertEqual(response.status, status, response.body)
        fault = response.json["requestError"]["policyException" if "POL" in message_id else "serviceException"]
        self.assertEqual(fault["messageId"], message_id, fault)
        self.assertEqual(fault["text"].count("%"), len(fault["variables"]), fault)
        for place, text in enumerate(texts):
            self.assertIn(text, fault["variables"][place])
