"""Verifying against a TN list of ten million scattered numbers, fetched over HTTPS, beside one of a single range."""
import subprocess
import tempfile
from pathlib import Path

from tests.support.pki import NOW, Certificate, der, tn_list
from tests.support.program import STIRCA
from tests.support.web import TN_LIST, WebServer

FIRST = 12020000000
NUMBERS = 10_000_000
CALLS = 10_000
TURN = 50


def scattered():
    firsts = range(FIRST, FIRST + 2 * NUMBERS, 200_000)
    return der(0x30, *(b"".join(b"\xa2\x0d\x16\x0b%d" % number for number in range(first, first + 200_000, 2))
                       for first in firsts))


def cpu_seconds(process):
    return sum(int((task / "schedstat").read_text().split()[0])
               for task in Path(f"/proc/{process.pid}/task").iterdir()) / 1e9


def start(folder, web, bank):
    (folder / f"{bank.serial}.pem").write_bytes(bank.chain())
    return subprocess.Popen([STIRCA, "verify", "--json", "--batch", "--jobs", "1", "--strict", "--at", str(NOW),
                             "--trust", "root.pem", "--chain", f"{bank.serial}.pem", *web.flags, "-"],
                            cwd=folder, text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def spend(process, calls):
    """The CPU seconds that it takes to accept the calls, which must fit in a pipe."""
    before = cpu_seconds(process)
    print(*calls, sep="\n", file=process.stdin, flush=True)
    for _ in calls:
        result = process.stdout.readline()
        assert '"valid":true' in result, result
    return cpu_seconds(process) - before


def measure(folder, web):
    root = Certificate("Root", ca=True)
    block = [f"{FIRST}..{FIRST + 2 * NUMBERS}"]
    carrier = root.issue("Carrier", ca=True, tn=block)
    small = carrier.issue("Bank", tn_urls=[web.serve("/small", tn_list(block), TN_LIST)])
    large = carrier.issue("Bank", key=small.key, tn_urls=[web.serve("/large", scattered(), TN_LIST)])
    (folder / "root.pem").write_bytes(root.pem)
    calls = [small.identity(str(FIRST + 2 * (index * 7919 % NUMBERS)), iat=NOW) for index in range(CALLS)]
    with start(folder, web, small) as one, start(folder, web, large) as many:
        spend(one, calls[:1])
        first = spend(many, calls[:1])
        # Taking turns lets both suffer the same noise.
        turns = [(spend(one, calls[at:at + TURN]), spend(many, calls[at:at + TURN])) for at in range(0, CALLS, TURN)]
        peak = Path(f"/proc/{many.pid}/status").read_text().split("VmHWM:")[1].split()[0]
    return first, int(peak) * 1024 / 1e6, *(sum(seconds) / CALLS for seconds in zip(*turns))


def main():
    with tempfile.TemporaryDirectory() as name, WebServer(Path(name)) as web:
        first, peak, small, large = measure(Path(name), web)
    print(f"first call, with the fetch: {first:.2f} s of CPU")
    print(f"peak memory: {peak:.0f} MB (target: 400)")
    print(f"warm call: {large * 1e6:.0f} us, beside {small * 1e6:.0f} us for one range: {large / small:.2f} "
          "(target: 1.10)")


main()
