"""usage: run.py FOLDER SECONDS [TARGET]...

Gives each target that much CPU time under FOLDER/fuzzer. Its corpus, log and finds stay in FOLDER/TARGET.
"""
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.fuzz import seeds

HERE = Path(__file__).resolve().parent
TARGETS = sorted(path.stem for path in HERE.glob("targets/*.c"))
LONGEST_ROUND = 300


def make_origin(folder):
    """Once, since a corpus suits the CA that its seeds came from."""
    origin = folder / "origin"
    if not origin.exists():
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            seeds.make(Path(scratch) / "origin")
            os.rename(Path(scratch) / "origin", origin)
    return origin


def run_round(folder, target, seconds):
    """Gives the exit status, the CPU time and the log. The stores are written often, so they are kept in memory."""
    own, origin = folder / target, make_origin(folder)
    (own / "corpus").mkdir(parents=True, exist_ok=True)
    longest = max(path.stat().st_size for path in (origin / "seeds" / target).iterdir())
    with tempfile.TemporaryDirectory(dir="/dev/shm") as scratch, open(own / "log", "wb") as log:
        shutil.copytree(origin, scratch, dirs_exist_ok=True)
        fuzzer = subprocess.Popen(
            [folder / "fuzzer", f"-max_total_time={seconds}", f"-max_len={max(2048, 2 * longest)}", "-timeout=60",
             f"-dict={HERE / 'words.dict'}", f"-artifact_prefix={own}/", "-print_final_stats=1", own / "corpus",
             origin / "seeds" / target, *HERE.glob(f"finds/{target}")],
            cwd=scratch, env={**os.environ, "FUZZ_TARGET": target, "UBSAN_OPTIONS": "print_stacktrace=1"},
            stdout=subprocess.DEVNULL, stderr=log)
        _, status, usage = os.wait4(fuzzer.pid, 0)
    return status, usage.ru_utime + usage.ru_stime, (own / "log").read_text(errors="replace")


def fuzz(folder, target, seconds):
    status = spent = executions = edges = 0
    while status == 0 and spent < seconds:
        status, used, log = run_round(folder, target, min(LONGEST_ROUND, int(1.5 * (seconds - spent)) + 1))
        spent += used
        executions += int(["0", *re.findall(r"executed_units: (\d+)", log)][-1])
        edges = int([edges, *re.findall(r" cov: (\d+)", log)][-1])
    print(f"{target:14} {spent:5.0f} s of CPU {executions:10} executions {edges:6} edges  "
          + ("nothing found" if status == 0 else f"FOUND: see {folder / target / 'log'}"), flush=True)
    return status == 0


if __name__ == "__main__":
    chosen = sys.argv[3:] or TARGETS
    if not set(chosen) <= set(TARGETS):
        sys.exit(f"The targets are {', '.join(TARGETS)}.")
    sys.exit(not all([fuzz(Path(sys.argv[1]).resolve(), target, int(sys.argv[2])) for target in chosen]))
