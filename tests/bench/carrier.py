"""A CA at carrier scale: look-ups among many certificates, and ten million scattered numbers.

Give "who" or "list" to run one half. large_list.py measures the verifier's side of such a list.
"""
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

from tests.support.ca import CaTest
from tests.support.program import STIRCA

FIRST = 12020000000
NUMBERS = 10_000_000
DELEGATE = ["delegate", "--issuer", "carrier", "--csr", "bank.csr"]


class Bench(CaTest):
    def measure(self, *words):
        """Seconds on the clock and of CPU, and the peak memory in MB."""
        start = time.monotonic()
        with subprocess.Popen([STIRCA, *map(str, words), "--dir", "ca"], cwd=self.folder, stdout=subprocess.DEVNULL,
                              stderr=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        self.assertEqual(status, 0, words)
        return time.monotonic() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6

    def show(self, what, target, *words):
        seconds, cpu, memory = self.measure(*words)
        print(f"{what}: {seconds:.2f} s, {cpu:.2f} s of CPU, {memory:.0f} MB (target: {target})", flush=True)

    def table(self, start, end):
        return self.write("orders.csv", "holder,tn\n" + "".join(
            f"h{index},{FIRST + 20 * index}..{FIRST + 20 * index + index % 10}\n"
            for index in range(start, end)))

    def look_ups(self):
        """The median CPU milliseconds of `who`, and of a dry run with its overlap check."""
        return [1000 * statistics.median(self.measure(*words, FIRST + 9000 * index + offset)[1] for index in range(21))
                for words, offset in ((["who"], 0), ([*DELEGATE, "--dry-run", "--tn"], 15))]

    def who(self):
        self.add_issuer("carrier", "--tn", f"{FIRST}..{FIRST + 10**8}")
        self.measure(*DELEGATE, "--batch", self.table(0, 10_000))
        few = self.look_ups()
        self.measure(*DELEGATE, "--batch", self.table(10_000, 100_000))
        for name, before, after in zip(("who", "overlap check"), few, self.look_ups()):
            print(f"{name}: {before:.1f} ms among 10,000 certificates, {after:.1f} ms among 100,000 (target: flat)")

    def list(self):
        with open(self.folder / "numbers.txt", "w") as file:
            file.writelines(f"{FIRST + 7 * (index * 7919 % NUMBERS)}\n" for index in range(NUMBERS))
        self.add_issuer("carrier", "--spc", "123A")
        load = ["inventory", "load", "--spc", "123A", "--tn-file", "numbers.txt"]
        self.show("ten million numbers as an inventory", "400 MB", *load)
        self.show("the same again, with one more", "400 MB", *load, "--tn", FIRST + 3)
        self.show("delegated by reference", "400 MB", *DELEGATE, "--tn-file", "numbers.txt", "--by-reference",
                  "--out", "bank.pem")
        self.show("one number ported out", "quick", "tnlist", "remove", "bank.pem", "--tn", FIRST + 7)
        self.show("one number ported in", "quick", "tnlist", "add", "bank.pem", "--tn", FIRST + 3)
        self.show("who", "quick", "who", FIRST + 3)
        server = self.serve()
        url = self.json_lines("who", FIRST + 3, "--dir", "ca")[0]["tnlist_url"]
        for number in (FIRST + 14, FIRST + 21):
            self.stirca("tnlist", "remove", "bank.pem", "--dir", "ca", "--tn", number)
            start = time.monotonic()
            size = len(self.fetch(url).body)
        peak = int(Path(f"/proc/{server.pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
        print(f"served after a change: {size / 1e6:.0f} MB in {time.monotonic() - start:.2f} s, "
              f"server at {peak:.0f} MB (target: 400 MB)")


def main():
    for half in sys.argv[1:] or ["who", "list"]:
        bench = Bench()
        try:
            bench.setUp()
            bench.init()
            bench.request("bank")
            getattr(bench, half)()
        finally:
            bench.doCleanups()


if __name__ == "__main__":
    main()
