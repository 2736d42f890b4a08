"""Scattered numbers from text to DER: time against sort, growth, and memory."""
import os
import random
import subprocess
import tempfile
from pathlib import Path

from tests.support.program import STIRCA

MILLION = 1_000_000
RUNS = 2


def write_numbers(path, count):
    generator = random.Random(count)
    with open(path, "w") as file:
        for _ in range(count // 100_000):
            file.writelines(f"{12_000_000_000 + int(generator.random() * 8e9)}\n" for _ in range(100_000))


def measure(*words):
    """The least CPU seconds of a few runs, and the peak memory in MB."""
    usages = []
    for _ in range(RUNS):
        with subprocess.Popen(words, env={**os.environ, "LC_ALL": "C"}, stdout=subprocess.DEVNULL,
                              stderr=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            raise SystemExit(f"{words} failed")
        usages.append(usage)
    return min(usage.ru_utime + usage.ru_stime for usage in usages), max(u.ru_maxrss for u in usages) * 1024 / 1e6


def main():
    with tempfile.TemporaryDirectory(prefix="stirca-bench-") as folder:
        text, out = Path(folder, "numbers.txt"), Path(folder, "out")
        seconds, memory = {}, {}
        for millions in (1, 3, 10):
            write_numbers(text, millions * MILLION)
            seconds[millions], memory[millions] = measure(STIRCA, "tnlist", "encode", "--tn-file", text, "--out", out)
            if millions == 3:
                sort_seconds, _ = measure("sort", "--parallel=1", "-o", out, text)
    print(f"3 million numbers to DER: {seconds[3]:.2f} s of CPU (target: at most sort's {sort_seconds:.2f} s)")
    print(f"10 million against 1 million: {seconds[10]:.2f} s / {seconds[1]:.2f} s = {seconds[10] / seconds[1]:.1f} "
          "(target: at most 12)")
    print(f"10 million numbers: {memory[10]:.0f} MB (target: at most 400 MB)")


if __name__ == "__main__":
    main()
