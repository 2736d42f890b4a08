"""Linting a bundle under the SHAKEN profile: certificates a second on one core, and memory as the bundle grows."""
import os
import subprocess
import tempfile
from pathlib import Path

from tests.support.forge import CA, ROOT, SIGNER, Forged
from tests.support.program import STIRCA

RUNS = 3
DISTINCT = 1000


def measure(path, block, times):
    """The least CPU seconds of a few runs over a file that repeats the block, and the peak memory in MB."""
    with open(path, "wb") as file:
        file.writelines(block for _ in range(times))
    results = []
    for _ in range(RUNS):
        # A child of this process would count this process's memory as its own; one of time(1) does not.
        done = subprocess.run(["time", "--format", "%U %S %M", STIRCA, "lint", "--offline", "--profile", "shaken",
                               "--json", path], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True,
                              env={**os.environ, "LC_ALL": "C"})
        if done.returncode != 1:
            raise SystemExit(f"lint did not find the planted errors: {done.stderr}")
        user, system, kibibytes = map(float, done.stderr.split()[-3:])
        results.append((user + system, kibibytes * 1024 / 1e6))
    return min(seconds for seconds, _ in results), max(memory for _, memory in results)


def main():
    ca = Forged(CA, Forged(ROOT))
    signers = [Forged(SIGNER, ca, org=f"Carrier {number}", cn="SHAKEN" if number % 2 else "").pem
               for number in range(DISTINCT)]
    with tempfile.TemporaryDirectory(prefix="stirca-bench-") as folder:
        path = Path(folder, "bundle.pem")
        _, small_memory = measure(path, b"".join(signers), 2)
        seconds, memory = measure(path, b"".join(signers), 100)
        chain_seconds, _ = measure(path, b"".join(signer + ca.pem for signer in signers), 10)
    print(f"End entities: {100 * DISTINCT / seconds:,.0f} certificates a second of CPU (target: at least 5,000)")
    print(f"Chains of two, with their signatures: {20 * DISTINCT / chain_seconds:,.0f} certificates a second "
          "(target: at least 5,000)")
    print(f"Memory: {small_memory:.1f} MB for 2,000 certificates, {memory:.1f} MB for 100,000 (target: the same)")


if __name__ == "__main__":
    main()
