"""Verifying distinct tokens on a cached path: beside libsecsipid, beside bare P-256, and on two threads.

Each chain has a signer and one intermediate, as in production. Every contender must find every token valid.
"""
import json
import os
import subprocess
import time
from pathlib import Path

from tests.support.calls import CARRIER, ROOT, SHAKEN, digest
from tests.support.contest import PROVIDER, Contest, Cost, on_one_core, openssl_rates, run, run_in_scratch, show
from tests.support.pki import ORIG, Certificate, canonical, constraints
from tests.support.program import STIRCA

COUNT = 2500
ROUNDS = 15
RCD = {"nam": "Example Bank", "icn": "https://brand.example.com/logo.png"}
RCDI = {"/nam": digest(RCD["nam"]), "/icn": digest(b"logo")}
VETTED = CARRIER.issue("Example Bank", tn=["12025550100..12025550149"], extensions=[constraints(
    include=["rcd", "rcdi"], permit={"rcd": [canonical(RCD)], "rcdi": [canonical(RCDI)], "crn": ["Fraud alert"]})])
SETS = {"shaken": (PROVIDER, SHAKEN), "direct": (ROOT.issue("SHAKEN 123A", tn=["spc:123A"]), SHAKEN),
        "vetted": (VETTED, {"ppt": "rcd", "rcd": RCD, "rcdi": RCDI, "crn": "Fraud alert"})}


def time_process(command, jobs, calls):
    """Exit status 0 means that every call was valid."""
    start = time.perf_counter()
    process = subprocess.Popen([*command, "--jobs", str(jobs), calls], stdout=subprocess.DEVNULL,
                               preexec_fn=on_one_core if jobs == 1 else None)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0, command
    return Cost(usage.ru_utime + usage.ru_stime, time.perf_counter() - start)


def time_command(command, jobs):
    """Less a run on no calls, since no other contender is charged for starting."""
    whole, start = (time_process(command, jobs, calls) for calls in ("vetted", os.devnull))
    return Cost(whole.processor - start.processor, whole.wall - start.wall)


def peak_memory(command, calls):
    """In MiB, read from the running process once it has answered that many lines."""
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        for start in range(0, len(calls), 10):
            process.stdin.write(b"".join(calls[start:start + 10]))
            process.stdin.flush()
            assert all(json.loads(process.stdout.readline())["valid"] for _ in calls[start:start + 10])
        status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024


def secsipid(name, checks="5", anchor="root.pem"):
    return run("secsipid-verify", name, "chain", f"{name}.pem", "CertCAFile", anchor, "CertVerify", checks)[0]


def assert_peer_checks_the_chain():
    Path("other.pem").write_bytes(Certificate("Other root", ca=True).pem)
    try:
        secsipid("shaken", anchor="other.pem")
    except subprocess.CalledProcessError as error:
        assert "refused a call" in error.stderr, error.stderr
    else:
        raise AssertionError("libsecsipid accepted a chain under another root")


def report(contest):
    def times(name, other, words, clock="processor"):
        return contest.rate(name, clock), f"{contest.ratio(name, other, clock):.2f} times {words}"

    def of_bare(name):
        return contest.rate(name), f"{contest.ratio(name, 'bare'):.0%} of bare GnuTLS"

    print(f"{COUNT} calls a round, the median of {ROUNDS} rounds, by processor time on one core, start-up aside")
    show("libsecsipid, CertVerify=5", contest.rate("peer"))
    show("libstirca, shaken", *times("shaken", "peer", "libsecsipid"), 1.7)
    show("  beside libsecsipid without an intermediate", *times("shaken", "peer_direct", "libsecsipid"))
    show("bare GnuTLS P-256", *times("bare", "peer_direct", "libsecsipid without an intermediate"))
    show("libstirca, delegate with constraints and rcdi", *of_bare("vetted"), "85%")
    show("verify --batch --json, the same", *of_bare("command"), "85%")
    print("By the clock, on two threads")
    show("bare GnuTLS P-256, for what the machine allows", *times("bare_2", "bare", "one thread", "wall"))
    show("libstirca", *times("vetted_2", "vetted", "one thread", "wall"), 1.8)
    show("verify --batch --json --jobs 2", *times("command_2", "command", "one thread", "wall"), 1.8)
    print("With fewer checks than ours")
    show("libsecsipid, signature only", *times("peer_unchecked", "shaken", "libstirca"))
    raw = openssl_rates()[1]
    show("OpenSSL's raw P-256", raw, f"{raw / contest.rate('shaken'):.2f} times libstirca")


def main(base):
    for name, (signer, claims) in SETS.items():
        Path(f"{name}.pem").write_bytes(signer.chain())
        Path(name).write_text("".join(signer.identity(ORIG, str(13120000000 + index), x5u=f"{base}/{name}.pem",
                                                      **claims) + "\n" for index in range(COUNT)))

    def stirca(name, threads=1):
        return run("stirca-verify", name, "trust", "root.pem", "offline", "true", "max-age", "1h",
                   "resource", f"{base}/{name}.pem={name}.pem", threads=threads)[0]

    command = [STIRCA, "verify", "--trust", "root.pem", "--offline", "--max-age", "1h", "--batch", "--json",
               "--resource", f"{base}/vetted.pem=vetted.pem"]
    assert_peer_checks_the_chain()
    report(Contest(COUNT, ROUNDS, peer_direct=lambda: secsipid("direct"), peer=lambda: secsipid("shaken"),
                   shaken=lambda: stirca("shaken"), peer_unchecked=lambda: secsipid("shaken", checks="0"),
                   vetted_2=lambda: stirca("vetted", 2), vetted=lambda: stirca("vetted"),
                   bare=lambda: run("gnutls-verify", "vetted")[0], command=lambda: time_command(command, 1),
                   command_2=lambda: time_command(command, 2),
                   bare_2=lambda: run("gnutls-verify", "vetted", threads=2)[0]))
    calls = Path("vetted").read_bytes().splitlines(keepends=True) * 4
    print(f"Peak memory of verify --batch: {peak_memory(command, calls[:100]):.1f} MiB after 100 calls, "
          f"{peak_memory(command, calls):.1f} MiB after {len(calls)}")


if __name__ == "__main__":
    run_in_scratch(main)
