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
ROUNDS = 3


def scattered():
    starts = range(FIRST, FIRST + 2 * NUMBERS, 200_000)
    return der(0x30, *(b"".join(b"\xa2\x0d\x16\x0b%d" % number for number in range(start, start + 200_000, 2))
                       for start in starts))


def cpu_seconds(process):
    return sum(int((task / "schedstat").read_text().split()[0])
               for task in Path(f"/proc/{process.pid}/task").iterdir()) / 1e9


def measure(folder, web, content):
    """The CPU seconds of the first call and of a warm one, and the peak memory in MB."""
    root = Certificate("Root", ca=True)
    carrier = root.issue("Carrier", ca=True, tn=[f"{FIRST}..{FIRST + 2 * NUMBERS}"])
    bank = carrier.issue("Bank", tn_urls=[web.serve("/list", content, TN_LIST)])
    (folder / "root.pem").write_bytes(root.pem)
    (folder / "chain.pem").write_bytes(bank.chain())
    calls = [bank.identity(str(FIRST + 2 * (index * 7919 % NUMBERS)), iat=NOW) + "\n" for index in range(CALLS)]
    with subprocess.Popen([STIRCA, "verify", "--json", "--batch", "--jobs", "1", "--strict", "--at", str(NOW),
                           "--trust", "root.pem", "--chain", "chain.pem", *web.flags, "-"], cwd=folder, text=True,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        def spend(lines):
            before = cpu_seconds(process)
            for start in range(0, len(lines), 50):
                print(*lines[start:start + 50], sep="", end="", file=process.stdin, flush=True)
                for _ in lines[start:start + 50]:
                    result = process.stdout.readline()
                    assert '"valid":true' in result, result
            return (cpu_seconds(process) - before) / len(lines)

        first = spend(calls[:1])
        warm = min(spend(calls) for _ in range(ROUNDS))
        peak = Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0]
    return first, warm, int(peak) * 1024 / 1e6


def main():
    with tempfile.TemporaryDirectory() as name, WebServer(Path(name)) as web:
        _, small, _ = measure(Path(name), web, tn_list([f"{FIRST}..{FIRST + 2 * NUMBERS}"]))
        first, large, peak = measure(Path(name), web, scattered())
    print(f"first call, with the fetch: {first:.2f} s of CPU")
    print(f"peak memory: {peak:.0f} MB (target: 400)")
    print(f"warm call: {large * 1e6:.0f} us, beside {small * 1e6:.0f} us for one range: {large / small:.2f} "
          "(target: 1.10)")


main()
