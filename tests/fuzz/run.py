"""usage: run.py FOLDER SECONDS [TARGET]...

Gives each target that much CPU time under FOLDER/fuzzer. Its corpus, log and finds stay in FOLDER/TARGET.
"""
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.fuzz import seeds

HERE = Path(__file__).resolve().parent
TARGETS = sorted(path.stem for path in HERE.glob("targets/*.c"))


def make_origin(folder):
    """Once, since a corpus suits the CA that its seeds came from."""
    origin = folder / "origin"
    if not origin.exists():
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            seeds.make(Path(scratch) / "origin")
            os.rename(Path(scratch) / "origin", origin)
    return origin


def cpu_seconds(process):
    fields = Path(f"/proc/{process.pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def run_for(seconds, words, **options):
    """Gives the exit status and the CPU time. libFuzzer's own limit is on the clock, which a busy machine eats."""
    with subprocess.Popen(words, **options) as fuzzer:
        spent = 0
        while fuzzer.poll() is None:
            spent = cpu_seconds(fuzzer)
            if spent >= seconds:
                fuzzer.send_signal(signal.SIGUSR1)
            time.sleep(1)
    return fuzzer.returncode, spent


def fuzz(folder, target, seconds):
    """The targets write files and stores all the time, so their scratch folder is in memory."""
    own, origin = folder / target, make_origin(folder)
    (own / "corpus").mkdir(parents=True, exist_ok=True)
    longest = max(path.stat().st_size for path in (origin / "seeds" / target).iterdir())
    with tempfile.TemporaryDirectory(dir="/dev/shm") as scratch, open(own / "log", "wb") as log:
        shutil.copytree(origin, scratch, dirs_exist_ok=True)
        status, spent = run_for(
            seconds,
            [folder / "fuzzer", f"-max_len={max(2048, 2 * longest)}", "-timeout=120", f"-dict={HERE / 'words.dict'}",
             f"-artifact_prefix={own}/", "-print_final_stats=1", own / "corpus", origin / "seeds" / target,
             *HERE.glob(f"finds/{target}")],
            cwd=scratch, env={**os.environ, "FUZZ_TARGET": target, "UBSAN_OPTIONS": "print_stacktrace=1"},
            stdout=subprocess.DEVNULL, stderr=log)
    log = (own / "log").read_text(errors="replace")
    executions, edges = (["0", *re.findall(rf"{name}: (\d+)", log)][-1] for name in ("executed_units", "cov"))
    print(f"{target:14} {spent:5.0f} s of CPU {executions:>10} executions {edges:>6} edges  "
          + ("nothing found" if status == 0 else f"FOUND: see {own / 'log'}"), flush=True)
    return status == 0


if __name__ == "__main__":
    chosen = sys.argv[3:] or TARGETS
    if not set(chosen) <= set(TARGETS):
        sys.exit(f"The targets are {', '.join(TARGETS)}.")
    sys.exit(not all([fuzz(Path(sys.argv[1]).resolve(), target, int(sys.argv[2])) for target in chosen]))
