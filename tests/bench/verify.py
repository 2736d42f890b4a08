"""How fast `verify --batch --json` judges distinct tokens on a cached path, beside bare P-256 verifications."""
import json
import os
import subprocess
import tempfile
import time
from collections import namedtuple
from pathlib import Path

from tests.support.calls import CARRIER, PROVIDER, ROOT, SHAKEN, digest, identity, url_of
from tests.support.pki import NOW, ORIG, canonical, constraints
from tests.support.program import STIRCA

CALLS = 10_000
ROUNDS = 3
BARE = Path(os.environ["STIRCA_BUILD"]) / "tests/bench/verify_bare"
RCD = {"nam": "Example Bank", "icn": "https://brand.example.com/logo.png"}
RCDI = {"/nam": digest(RCD["nam"]), "/icn": digest(b"logo")}
VETTED = CARRIER.issue("Example Bank", tn=["12025550100..12025550149"], extensions=[constraints(
    include=["rcd", "rcdi"], permit={"rcd": [canonical(RCD)], "rcdi": [canonical(RCDI)], "crn": ["Fraud alert"]})])

Cost = namedtuple("Cost", "processor wall")


def measure(folder, command):
    """The seconds that a run takes. Exit status 0 means that every call was valid."""
    start = time.perf_counter()
    process = subprocess.Popen(map(str, command), cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0, command
    return Cost(usage.ru_utime + usage.ru_stime, time.perf_counter() - start)


def peak_memory(folder, command, calls):
    """In MiB, read from the running process once it has answered that many lines."""
    with subprocess.Popen(map(str, command), cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        for start in range(0, len(calls), 10):
            process.stdin.write("".join(calls[start:start + 10]).encode())
            process.stdin.flush()
            assert all(json.loads(process.stdout.readline())["valid"] for _ in calls[start:start + 10])
        status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024


def main(folder):
    verify = [STIRCA, "verify", "--offline", "--trust", "root.pem", "--at", NOW, "--batch", "--json"]
    (folder / "root.pem").write_bytes(ROOT.pem)
    for name, signer, claims in [("shaken", PROVIDER, SHAKEN),
                                 ("vetted", VETTED, {"ppt": "rcd", "rcd": RCD, "rcdi": RCDI, "crn": "Fraud alert"})]:
        calls = [identity(signer, ORIG, str(13120000000 + index), **claims) + "\n" for index in range(CALLS)]
        (folder / name).write_text("".join(calls))
        (folder / f"{name}.pem").write_bytes(signer.chain())
        verify += ["--resource", f"{url_of(signer)}={name}.pem"]

    commands = [[BARE, CALLS], [*verify, "shaken"], [*verify, "vetted"], [*verify, "--jobs", 2, "vetted"]]
    rounds = [[measure(folder, command) for command in commands] for _ in range(ROUNDS)]
    bare, shaken, vetted, threaded = (Cost(*map(min, zip(*runs))) for runs in zip(*rounds))

    print(f"{CALLS} calls, the best of {ROUNDS} runs, by processor time")
    print(f"bare GnuTLS P-256            {CALLS / bare.processor:6.0f}/s")
    print(f"shaken                       {CALLS / shaken.processor:6.0f}/s  {bare.processor / shaken.processor:.0%}")
    print(f"delegate, constraints, rcdi  {CALLS / vetted.processor:6.0f}/s  {bare.processor / vetted.processor:.0%}"
          "  (target 85%)")
    print(f"two threads, by the clock    {CALLS / threaded.wall:6.0f}/s  {vetted.wall / threaded.wall:.2f} times one"
          "  (target 1.8)")
    print(f"peak memory                  {peak_memory(folder, verify, calls[:100]):.1f} MiB after 100 calls, "
          f"{peak_memory(folder, verify, calls):.1f} MiB after {CALLS}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
