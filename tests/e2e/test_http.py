"""What both servers do alike: limits, time-outs, the log and the metrics."""
import http.client
import signal
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import permutations
from urllib.parse import urlsplit

from tests.support.pki import Certificate
from tests.support.servers import BEARER, TOKEN, ServerTest, ask, is_closed, read_response, wait_until

MIB = 1 << 20


def is_backed_up(server):
    """Does the kernel hold bytes for any of its connections, at either end?"""
    with open("/proc/net/tcp") as table:
        rows = [line.split() for line in table if f":{server.address[1]:04X} " in line]
    return any(state == "01" and queues != "00000000:00000000" for _, _, _, state, queues, *_ in rows)


class EitherServer:
    def test_a_body_past_the_limit_is_refused_whether_or_not_it_is_sent(self):
        server = self.start()
        self.assertEqual(server.ask("GET", "/health", bytes(MIB)).status, 200)
        for response in (server.ask("GET", "/health", bytes(MIB + 1)), server.ask("GET", "/health", bytes(8 * MIB)),
                         server.ask("GET", "/health", iter([bytes(MIB), b"x"])),
                         server.send(b"GET /health HTTP/1.1\r\nHost: x\r\nContent-Length: 99999999999\r\n\r\n")):
            self.assertEqual(response.status, 413)
            self.assertIn(b"limit of 1 MiB", response.body)

    def test_the_body_limit_can_be_lowered(self):
        server = self.start("--max-body", 100)
        self.assertEqual([server.ask("GET", "/health", bytes(size)).status for size in (100, 101)], [200, 413])

    def test_a_malformed_or_huge_head_is_refused(self):
        server = self.start()
        self.assertEqual(server.ask("GET", "/health", headers={"Filler": "x" * 33000}).status, 431)
        self.assertEqual(server.send(b"GET /health HTTP/1.1\r\nHost: x\r\nContent-Length: x\r\n\r\n").status, 400)
        self.assertEqual(server.ask("GET", "/health").status, 200)

    def test_a_request_whose_end_is_in_doubt_is_refused_and_is_the_last_of_its_connection(self):
        server = self.start()
        for headers, text in [(b"Content-Length: 0\r\nContent-Length: 38", b"two values"),
                              (b"Content-Length: 5\r\nTransfer-Encoding: chunked", b"both"),
                              (b"Transfer-Encoding: gzip, chunked", b"only Transfer-Encoding"),
                              (b"Content-Length : 38", b"space around")]:
            with server.socket() as connection:
                connection.sendall(b"GET /health HTTP/1.1\r\nHost: x\r\n%s\r\n\r\n" % headers +
                                   b"0\r\n\r\nGET /health HTTP/1.1\r\nHost: x\r\n\r\n")
                response = read_response(connection)
                self.assertEqual((response.status, response.will_close, is_closed(connection)), (400, True, True))
                self.assertIn(text, response.body)

    def test_the_target_may_be_a_whole_url(self):
        server = self.start()
        self.assertEqual([server.ask("GET", "https://127.0.0.1" + path).status for path in ("/health", "")], [200, 404])

    def check_connection_limit(self, flag):
        server = self.start(flag, 2)
        with server.connect() as first:
            with server.connect() as second:
                self.assertEqual([ask(each, "GET", "/health").status for each in (first, second)], [200, 200])
                refused = server.ask("GET", "/health")
                self.assertEqual((refused.status, refused.will_close), (429, True))
                self.assertIn(b"limit on connections", refused.body)
                self.assertIn(b"stirca_http_connections_refused_total 1\n", ask(first, "GET", "/metrics").body)
            wait_until(lambda: server.ask("GET", "/health").status == 200)

    def test_a_connection_past_the_servers_limit_is_told_so(self):
        self.check_connection_limit("--max-connections")

    def test_a_connection_past_the_clients_limit_is_told_so(self):
        self.check_connection_limit("--max-client-connections")

    def test_the_rate_limit_outlasts_a_connection_and_lifts_again(self):
        server = self.start("--max-client-rate", 2)
        self.assertEqual(server.ask("GET", "/health").status, 200)
        answers = (server.ask("GET", "/health") for _ in range(100))
        refused = next(answer for answer in answers if answer.status != 200)
        self.assertEqual((refused.status, refused.headers["Retry-After"]), (429, "1"))
        self.assertIn(b"requests a second", refused.body)
        wait_until(lambda: server.ask("GET", "/health").status == 200)

    def test_silent_and_dripping_clients_are_cut_off(self):
        server = self.start("--idle-timeout", "1s")
        silent = self.enterContext(socket.create_connection(server.address))
        answered, in_head, in_body = (self.enterContext(server.socket()) for _ in range(3))
        answered.sendall(b"GET /health HTTP/1.1\r\nHost: x\r\n\r\n")
        read_response(answered)
        in_head.sendall(b"GET /health HTTP/1.1\r\nHost: x\r\nFiller: ")
        in_body.sendall(b"GET /health HTTP/1.1\r\nHost: x\r\nContent-Length: 9999\r\n\r\n")
        dripping = [in_head, in_body]
        for _ in range(300):
            for connection in dripping[:]:
                try:
                    connection.send(b"x")
                except OSError:
                    dripping.remove(connection)
            time.sleep(0.1 if dripping else 0)
        self.assertEqual(dripping, [])
        self.assertTrue(is_closed(silent) and is_closed(answered))
        self.assertEqual(server.metrics()["stirca_http_connections_timed_out_total"], 4)

    def test_a_client_that_hangs_up_with_its_last_bytes_is_not_kept_for_the_time_out(self):
        server = self.start("--idle-timeout", "1d")
        for ending in b"\r\n", b"Content-Length: 9\r\n\r\nhalf":
            connection = self.enterContext(server.socket())
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_CORK, 1)
            connection.sendall(b"GET /health HTTP/1.1\r\nHost: x\r\n" + ending)
            connection.shutdown(socket.SHUT_WR)
        wait_until(lambda: server.metrics()["stirca_http_connections"] == 1)

    def test_each_request_has_one_log_line_that_its_client_cannot_bend(self):
        server = self.start()
        server.ask("GET", "/health?secret=1", headers=BEARER)
        server.send(b'G\x1bT /a"%0a\\\x1b[2J\xff\xe2\x80\xae HTTP/1.1\r\nHost: x\r\nX-RequestID: a" note="b\r\n\r\n')
        plain, odd = [line for line in server.log().splitlines() if " client=" in line]
        self.assertRegex(plain, r'^stirca: time=\S+Z client=127.0.0.1 method="GET" path="/health" status=200 ms=[\d.]+')
        self.assertNotIn(TOKEN, plain)
        self.assertIn('method="G%1bT" path="/a%22%0a%5c%1b[2J%ff%e2%80%ae" status=404', odd)
        self.assertEqual(odd.count('note="'), 1)

    def test_the_request_log_can_be_turned_off(self):
        server = self.start("--no-request-log")
        server.ask("GET", "/health")
        self.assertNotIn("/health", server.log())

    def test_metrics_count_requests_under_labels_that_no_client_chooses(self):
        server = self.start()
        with server.connect() as connection:
            for path in "/health", "/health", "/mine", "/mine/too":
                ask(connection, "GET", path)
        metrics = server.metrics()
        self.assertEqual(metrics['stirca_http_requests_total{route="/health",code="200"}'], 2)
        self.assertEqual(metrics['stirca_http_requests_total{route="other",code="404"}'], 2)
        self.assertEqual(metrics['stirca_http_request_duration_seconds_bucket{route="/health",le="+Inf"}'], 2)
        self.assertNotIn("mine", "".join(metrics))
        self.assertEqual(server.ask("GET", "/metrics", headers={"X-Forwarded-For": "192.0.2.1"}).status, 403)

    def test_with_a_token_file_metrics_need_the_token(self):
        server = self.start("--metrics-token-file", self.write("scrapers.txt", TOKEN))
        self.assertEqual(server.ask("GET", "/metrics").status, 401)
        self.assertEqual(server.ask("GET", "/metrics", headers={**BEARER, "Via": "1.1 proxy"}).status, 200)


class ServeTest(EitherServer, ServerTest):
    def start(self, *flags):
        self.init()
        return self.start_serve(*flags)

    def test_a_client_that_reads_late_gets_every_answer_whole(self):
        server = self.start("--no-request-log")
        issued = self.issue("provider", "--spc", "123A")
        request = f"GET {urlsplit(issued['x5u']).path} HTTP/1.1\r\nHost: x\r\n\r\n".encode()
        with server.socket() as connection, connection.makefile("rb") as answers:
            count = 5 * MIB // len(self.read("provider.pem"))  # more than the kernel holds
            connection.sendall(request * count)
            served = [None, 0]
            while served[-1] != served[-2]:
                served.append(server.metrics().get('stirca_http_requests_total{route="/certificates/",code="200"}'))
            for _ in range(count):
                self.assertEqual(answers.readline(), b"HTTP/1.1 200 OK\r\n")
                length = int(http.client.parse_headers(answers)["Content-Length"])
                self.assertEqual(answers.read(length), self.read("provider.pem"))

    def test_answers_of_every_size_follow_each_other_on_one_connection(self):
        server = self.start()
        chain = urlsplit(self.issue("provider", "--spc", "123A")["x5u"]).path
        kinds = [("GET", chain, 200), ("HEAD", chain, 200), ("GET", "/none", 404), ("GET", "/metrics", 200)]
        for order in permutations(kinds):
            with server.connect() as connection:
                for method, path, status in order * 2:
                    answer = ask(connection, method, path)
                    self.assertEqual((answer.status, answer.will_close), (status, False))
                    self.assertEqual(answer.body == self.read("provider.pem"), (method, path) == ("GET", chain))

    def test_a_request_for_new_tls_keys_is_met_before_the_next_answer(self):
        """RFC 8446 section 4.6.3. To s_client, a line with K means that request. The second arrives with the GET."""
        server = self.start()
        chain = urlsplit(self.issue("provider", "--spc", "123A")["x5u"]).path
        with subprocess.Popen(["openssl", "s_client", "-msg", "-connect", "%s:%d" % server.address], bufsize=0,
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as client:
            client.stdin.write(b"K\n")
            self.assertIn(b"KEYUPDATE\n", client.stderr)
            server.process.send_signal(signal.SIGSTOP)
            self.addCleanup(server.process.send_signal, signal.SIGCONT)
            client.stdin.write(b"K\n")
            self.assertIn(b"KEYUPDATE\n", client.stderr)
            client.stdin.write(f"GET {chain} HTTP/1.0\r\n\r\n".encode())
            time.sleep(0.2)
            server.process.send_signal(signal.SIGCONT)
            self.assertRegex(client.stdout.read(), rb"(?s)<<< [^\n]*KeyUpdate.* 200 OK")

    def test_it_stops_cleanly_while_its_loops_are_busy(self):
        """The stopping thread is held back at each epoll_ctl, so that it loses any race with a loop."""
        def drip():
            with suppress(OSError):
                while True:
                    connection.send(b"x")
                    time.sleep(0.01)

        self.init()
        server = self.start_serve(under=["env", "ASAN_OPTIONS=exitcode=99:detect_leaks=0", "strace", "-Do", "trace",
                                         "-e", "trace=epoll_ctl", "-e", "inject=epoll_ctl:delay_enter=100ms"])
        with ThreadPoolExecutor(1) as pool, server.socket() as connection:
            connection.sendall(b"GET /health HTTP/1.1\r\nHost: x\r\n\r\nGET /")
            self.assertEqual(read_response(connection).status, 200)
            pool.submit(drip)
            self.stop(server.process)

    def test_a_client_that_stops_reading_is_cut_off(self):
        server = self.start("--idle-timeout", "1s")
        with server.socket() as connection:
            connection.sendall(b"GET /metrics HTTP/1.1\r\nHost: x\r\n\r\n" * 2000)
            wait_until(lambda: "stirca_http_connections_timed_out_total" in
                       {name for name, value in server.metrics().items() if value})
        self.assertEqual(server.ask("GET", "/health").status, 200)


class ApiTest(EitherServer, ServerTest):
    def start(self, *flags):
        return self.start_api("--trust", self.write("root.pem", Certificate("Root", ca=True).pem), "--offline", *flags)

    def test_large_bodies_share_a_budget_that_small_ones_do_not_need(self):
        server = self.start()
        holders = [self.enterContext(server.socket()) for _ in range(140)]
        for holder in holders:
            holder.sendall(b"GET /health HTTP/1.1\r\nHost: x\r\nContent-Length: %d\r\n\r\n" % MIB + bytes(MIB - 1))
        self.assertEqual(server.ask("GET", "/health", bytes(1000)).status, 200)
        wait_until(lambda: not is_backed_up(server))
        for holder in holders:
            holder.sendall(b"x")
        self.assertEqual({read_response(holder).status for holder in holders}, {200, 429})
        wait_until(lambda: server.ask("GET", "/health", bytes(MIB)).status == 200)
