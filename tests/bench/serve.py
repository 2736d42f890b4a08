"""How fast `serve` sends a chain over HTTPS with keep-alive, beside nginx; and its lists and OCSP, for sizing."""
import unittest

from tests.support.load import CONNECTIONS, LoadTest, compare, print_figures
from tests.support.sharing import SharingTest

ROUNDS = 11
SECONDS = 1

# Both write a line for each request as it ends, and send the same headers. One process is nginx's one worker.
NGINX = """
daemon off;
master_process off;
pid nginx.pid;
events {{ worker_connections 1024; }}
http {{
    access_log access.log;
    client_body_temp_path temporary; proxy_temp_path temporary; fastcgi_temp_path temporary;
    uwsgi_temp_path temporary; scgi_temp_path temporary;
    keepalive_requests 1000000000;
    open_file_cache max=100;
    server_tokens off;
    server {{
        listen 127.0.0.1:{port} ssl;
        ssl_certificate ca/tls.pem;
        ssl_certificate_key ca/keys/tls.key;
        ssl_protocols TLSv1.3;
        root published;
        types {{ application/pem-certificate-chain pem; }}
        add_header Cache-Control "public, max-age=604800, immutable";
        add_header X-Content-Type-Options nosniff;
    }}
}}
"""
OCSP_GOOD = r'body:find("\128\0\24\15", 1, true)'  # the status, and the start of thisUpdate


class Serving(LoadTest, SharingTest):
    def start_nginx(self, path, content):
        port = self.reserve_port()
        file = self.folder / f"published{path}"
        file.parent.mkdir(parents=True)
        file.write_bytes(content)
        return self.start_peer(["/usr/sbin/nginx", "-p", self.folder, "-e", "stderr", "-c",
                                self.write("nginx.conf", NGINX.format(port=port))], port, self.trusting("ca/tls.pem"))

    def download(self, server, path, content):
        """Judging each body in Lua would make wrk the slower side, so it counts statuses and bytes instead."""
        answer = server.ask("GET", path)
        self.assertEqual((answer.status, answer.body), (200, content))
        head = "".join(f"{name}: {value}\r\n" for name, value in answer.getheaders())
        size = len(f"HTTP/1.1 200 OK\r\n{head}\r\n") + len(content)
        done = self.load(server, path, SECONDS)
        self.assertIn(done.bytes - done.requests * size, range(CONNECTIONS * size))
        return done

    def ask_ocsp(self, server, nonces):
        script = self.post_script("questions", [self.question(nonce=nonce) for nonce in nonces],
                                  "application/ocsp-request", OCSP_GOOD)
        return self.load(server, "/ocsp", SECONDS, script)

    def test_serving(self):
        self.init_shared()
        path, list_path = self.chain_path, self.list_path
        chain = self.read("bank.pem")
        servers = self.start_serve(), self.start_nginx(path, chain)
        with servers[0].socket() as first, servers[1].socket() as second:
            self.assertEqual(first.cipher(), second.cipher())
            print(f"a chain of {len(chain)} bytes, {first.cipher()[0]}, {CONNECTIONS} connections, "
                  f"the median of {ROUNDS} rounds of {SECONDS} s")

        rounds = [[self.download(server, path, chain) for server in servers] for _ in range(ROUNDS)]
        for name, own in zip(["stirca serve", "nginx"], zip(*rounds)):
            print_figures(name, own)
        print("stirca has {:.0%} of nginx's rate by the clock, and {:.0%} by processor time  (target 90%)"
              .format(*compare(rounds)))

        server = servers[0]
        print_figures("a TN list", [self.download(server, list_path, server.ask("GET", list_path).body)])
        print_figures("OCSP, each answer signed anew", [self.ask_ocsp(server, [n.to_bytes(16) for n in range(1000)])])


if __name__ == "__main__":
    unittest.main()
