"""For benchmarks: servers on one core, and wrk on another."""
import os
import socket
import statistics
import subprocess
import time
from collections import namedtuple
from pathlib import Path

from tests.support.servers import Server, ServerTest, wait_until

SERVER_CORE, CLIENT_CORE = min(os.sched_getaffinity(0)), max(os.sched_getaffinity(0))
CONNECTIONS = 32

# A script may define `prepare`, whose requests are sent in turn, and `is_right`, which judges each body.
HARNESS = """
local threads, turn = {}, 0
wrong = 0
function setup(thread) table.insert(threads, thread) end
if prepare then
    function init() requests = prepare() end
    function request() turn = turn % #requests + 1; return requests[turn] end
end
if is_right then
    function response(status, headers, body) if status ~= 200 or not is_right(body) then wrong = wrong + 1 end end
end
function done(summary)
    local errors = summary.errors
    print(summary.requests, summary.duration, summary.bytes,
          threads[1]:get("wrong") + errors.connect + errors.read + errors.write + errors.status)
end
"""

Round = namedtuple("Round", "requests bytes seconds processor_seconds")
Figures = namedtuple("Figures", "rate microseconds")


def processor_seconds(pid):
    """Of all its threads, past and present, in the kernel too. The clock's number is clock_getcpuclockid's."""
    return time.clock_gettime(~pid << 3 | 2)


def figures_of(rounds):
    return Figures(statistics.median(each.requests / each.seconds for each in rounds),
                   statistics.median(each.processor_seconds / each.requests * 1e6 for each in rounds))


def compare(rounds):
    """Ours over theirs, by the clock and by processor time. Taken pair by pair, so that drift cancels out."""
    pairs = [(figures_of([ours]), figures_of([theirs])) for ours, theirs in rounds]
    return (statistics.median(ours.rate / theirs.rate for ours, theirs in pairs),
            statistics.median(theirs.microseconds / ours.microseconds for ours, theirs in pairs))


def print_figures(name, rounds):
    figures = figures_of(rounds)
    print(f"{name:36} {figures.rate:7.0f}/s by the clock  {figures.microseconds:6.1f} us of processor time a request"
          f"  (core {figures.rate * figures.microseconds / 1e6:.0%} busy)")


class LoadTest(ServerTest):
    """Whatever it starts runs on the servers' core, except wrk."""

    def setUp(self):
        super().setUp()
        self.addCleanup(os.sched_setaffinity, 0, os.sched_getaffinity(0))
        os.sched_setaffinity(0, {SERVER_CORE})

    def start_peer(self, words, port, context=None):
        def listens():
            self.assertIsNone(process.poll(), log_path.read_text())
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", port)) == 0

        log_path = self.folder / f"{Path(words[0]).name}-{port}.log"
        process = subprocess.Popen(map(str, words), cwd=self.folder, env=self.environment, stdin=subprocess.DEVNULL,
                                   stdout=self.enterContext(open(log_path, "ab")), stderr=subprocess.STDOUT)
        self.addCleanup(process.wait)
        self.addCleanup(process.terminate)
        wait_until(listens)
        return Server(process, f"//127.0.0.1:{port}", log_path, context)

    def load(self, server, path, seconds, script=""):
        """One round, in which every answer has to be right."""
        url = f"{'https' if server.context else 'http'}://127.0.0.1:{server.address[1]}{path}"
        before = processor_seconds(server.process.pid)
        done = self.run_tool("taskset", "--cpu-list", CLIENT_CORE, "wrk", "--threads", 1, "--connections", CONNECTIONS,
                             "--duration", seconds, "--script", self.write("load.lua", script + HARNESS), url)
        requests, microseconds, size, wrong = map(int, done.out.splitlines()[-1].split())
        self.assertEqual((wrong, requests > 0), (0, True), done.out)
        return Round(requests, size, microseconds / 1e6, processor_seconds(server.process.pid) - before)

    def post_script(self, name, bodies, content_type, condition):
        """Posts those bodies in turn. The condition is Lua, on an answer's `body`."""
        self.write(name, b"".join(b"%d:%s" % (len(body), body) for body in bodies))
        return f"""
            function prepare()
                local file, requests = io.open("{name}", "rb"), {{}}
                for size in file:lines("*n") do
                    local body = file:read(1) and file:read(size)
                    table.insert(requests, wrk.format("POST", nil, {{["Content-Type"] = "{content_type}"}}, body))
                end
                return requests
            end
            function is_right(body) return {condition} end"""
