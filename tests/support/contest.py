"""For the benchmarks of calls: a PKI, and running contenders in turn through tests/bench/calls.c."""
import os
import socket
import statistics
import subprocess
import tempfile
from collections import namedtuple
from pathlib import Path

from tests.support.calls import ROOT

CALLS = Path(os.environ["STIRCA_BUILD"]) / "tests/bench/calls"
PROVIDER = ROOT.issue("SHAKEN intermediate", ca=True).issue("SHAKEN 123A", tn=["spc:123A"])

Cost = namedtuple("Cost", "processor wall")


def on_one_core():
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def run(contender, lines, *settings, threads=1):
    """Its cost, and what it signed. It raises if any call is refused."""
    output = subprocess.run([CALLS, contender, str(threads), lines, *settings], check=True, text=True,
                            capture_output=True, preexec_fn=on_one_core if threads == 1 else None).stdout.splitlines()
    return Cost(*map(float, output[0].split())), output[1:]


class Contest:
    """Runs each entry in each round, so that all meet the same load. Figures are medians over the rounds."""

    def __init__(self, count, rounds, **entries):
        self.count = count
        self.rounds = [{name: entry() for name, entry in entries.items()} for _ in range(rounds)]

    def rate(self, name, clock="processor"):
        return self.count / statistics.median(getattr(costs[name], clock) for costs in self.rounds)

    def ratio(self, name, other, clock="processor"):
        return statistics.median(getattr(costs[other], clock) / getattr(costs[name], clock) for costs in self.rounds)


def show(what, rate, comparison="", target=None):
    print(f"{what:<48}{rate:7.0f}/s  {comparison}{f'  (target {target})' if target else ''}".rstrip())


def openssl_rates():
    """Signatures and verifications a second."""
    output = subprocess.run(["openssl", "speed", "-mr", "-seconds", "1", "ecdsap256"], check=True, text=True,
                            capture_output=True, preexec_fn=on_one_core).stdout
    return [float(rate) for rate in output.strip().split(":")[-2:]]


def run_in_scratch(main):
    """Gives it the base of a URL. Nothing should be fetched, so that is a port of ours where nothing listens."""
    with tempfile.TemporaryDirectory() as scratch, socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        os.chdir(scratch)
        Path("root.pem").write_bytes(ROOT.pem)
        main(f"https://127.0.0.1:{port.getsockname()[1]}")
