"""A web server on loopback that can misbehave.

    web = self.enterContext(WebServer(self.folder))
    url = web.serve("/bank.pem", chain, CHAIN, {"Cache-Control": "max-age=60"})
    self.stirca("verify", *web.flags, ...)
    web.count("/bank.pem")
"""
import ipaddress
import ssl
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from cryptography import x509

from tests.support.pki import Certificate

CHAIN = "application/pem-certificate-chain"
TN_LIST = "application/tnauthlist"
CRL = "application/pkix-crl"
HOST = "127.0.0.1"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self)
        self.server.routes.get(self.path, lambda request: request.answer(b"Not found", status=404))(self)

    def begin(self, status=200, headers=None):
        self.status = status
        self.send_response(status)
        for name, value in (headers or {}).items():
            self.send_header(name, value)
        self.end_headers()

    def answer(self, body, headers=None, status=200):
        headers = headers or {}
        if "ETag" in headers and self.headers["If-None-Match"] == headers["ETag"]:
            return self.begin(304, headers)
        self.begin(status, {"Content-Length": len(body), **headers})
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


def stall(request):
    """A route that never answers."""
    request.server.closing.wait()


def unmeasured(body, content_type="application/octet-stream"):
    """A route whose body has no stated length."""
    def respond(request):
        request.begin(headers={"Content-Type": content_type})
        request.wfile.write(body)
        if isinstance(request.connection, ssl.SSLSocket):
            request.connection.unwrap()

    return respond


def endless(request):
    """A route whose body has no stated length and no end."""
    request.begin()
    while not request.server.closing.is_set():
        request.wfile.write(b"A" * 65536)


class WebServer(ThreadingHTTPServer):
    """`flags` make stirca trust and allow it. `requests` has each request's `path`, `headers` and `status`."""

    request_queue_size = 128

    def __init__(self, folder, tls=True, names=None):
        super().__init__((HOST, 0), Handler)
        self.routes = {}
        self.requests = []
        self.closing = threading.Event()
        self.flags = ["--allow-host", HOST]
        self.base = f"{'https' if tls else 'http'}://{HOST}:{self.server_port}"
        if tls:
            self.use_tls(folder, names or [x509.IPAddress(ipaddress.ip_address(HOST)), x509.DNSName("localhost")])

    def use_tls(self, folder, names):
        authority = Certificate("Web CA", ca=True)
        server = authority.issue("Web server", extensions=[x509.SubjectAlternativeName(names)])
        self.tls_ca = folder / f"web-ca-{self.server_port}.pem"
        self.tls_ca.write_bytes(authority.pem)
        self.flags += ["--tls-ca", str(self.tls_ca)]
        identity = folder / f"web-{self.server_port}.pem"
        identity.write_bytes(server.pem + server.key_pem())
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(identity)
        self.socket = context.wrap_socket(self.socket, server_side=True, do_handshake_on_connect=False)

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *exception):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, request, address):
        """A client that hangs up on a fault is doing its job."""

    def route(self, path, respond):
        """Has `respond(request)` answer for the path, and returns the URL."""
        self.routes[path] = respond
        return self.base + path

    def serve(self, path, body, content_type="application/octet-stream", headers=None, status=200):
        """With an ETag among the headers, a matching conditional request gets 304."""
        headers = {"Content-Type": content_type, **(headers or {})}
        return self.route(path, lambda request: request.answer(body, headers, status))

    def count(self, path):
        return sum(request.path == path for request in self.requests)
