"""Runs a command of the real program once for each of its allocations, with that one failing (see tests/faults)."""
import os
import re
import subprocess
from collections import Counter, defaultdict, namedtuple
from functools import cache
from pathlib import Path

from tests.support.capped import IS_SANITIZED
from tests.support.program import STIRCA, ProgramTest

SWEEPER = str(Path(os.environ.get("STIRCA_BUILD", Path(STIRCA).parent)) / "tests" / "faults" / "sweeper")

# The libraries and functions of others that cannot bear a failed allocation. docs/security.md says the same.
LIBTASN1 = {"asn1_create_element", "asn1_der_coding", "asn1_der_decoding2"}
MAY_CRASH = {*LIBTASN1, "libgmp"}
MAY_LEAK = {*LIBTASN1, "gnutls_privkey_sign_data2", "lh_table_resize", "getpwuid_r"}

SAMPLING = 4 if IS_SANITIZED else 1  # a sanitized process is slow to fork

Frame = namedtuple("Frame", "file offset function")

# `ours` is our part of a stack, innermost first. `entry` is the library function that it had called, if any.
Stack = namedtuple("Stack", "ours entry theirs")


class Run:
    """`failed` and `crashed` are a Stack or None, and `leaked` is a list. `again` is the verdict of a second try."""

    def __init__(self, sweeper, plan):
        told = defaultdict(list)
        for word, _, rest in sweeper.ask_until_exit(plan):
            told[word].append(rest)
        self.status = int(told["exit"][0])
        self.allocated = told["allocated"]
        self.failed, self.crashed = (sweeper.stack(told[word][0]) if told[word] else None
                                     for word in ("failed", "crashed"))
        self.leaked = [sweeper.stack(addresses) for addresses in set(told["leaked"])]
        self.verdict, self.again = (next(iter(told[word]), None) for word in ("verdict", "again"))
        self.out, self.err = ((sweeper.folder / name).read_text(errors="replace") for name in ("out", "err"))


class Sweeper(subprocess.Popen):
    def __init__(self, words, folder, environment):
        super().__init__([SWEEPER, *map(str, words)], cwd=folder, text=True, stdin=subprocess.PIPE,
                         stdout=subprocess.PIPE,
                         env={**environment, "ASAN_OPTIONS": "abort_on_error=1:detect_leaks=0:symbolize=0"})
        self.folder = folder
        self.frame, self.stack = cache(self.frame), cache(self.stack)

    def ask(self, line):
        print(line, file=self.stdin, flush=True)

    def ask_until_exit(self, line):
        self.ask(line)
        for answer in self.stdout:
            yield answer.rstrip().partition(" ")
            if answer.startswith("exit"):
                return
        raise EOFError(f"the sweeper has ended: {(self.folder / 'err').read_text()}")

    def warm(self):
        return Run(self, "warm")

    def run(self, failing=0, stays_empty=False, traces=False):
        return Run(self, f"run {failing} {stays_empty:d} {traces:d}")

    def frame(self, address):
        self.ask(f"name {address}")
        return Frame(*self.stdout.readline().rstrip().rsplit(" ", 2))

    def stack(self, addresses):
        frames = [frame for frame in map(self.frame, addresses.split()) if "libasan" not in frame.file]
        depth = next((depth for depth, frame in enumerate(frames) if frame.file == SWEEPER), len(frames))
        theirs = tuple(frames[:depth])
        entry = next((frame.function for frame in reversed(theirs) if frame.function != "?"), None)
        return Stack(tuple(frames[depth:]), entry, theirs)


@cache
def describe(stack, most=4):
    if stack is None:
        return "nowhere"
    ours = [frame.offset for frame in stack.ours if frame.file == SWEEPER][:most]
    lines = subprocess.run(["addr2line", "-f", "-s", "-p", "-e", SWEEPER, *ours], capture_output=True, text=True,
                           stdin=subprocess.DEVNULL).stdout.splitlines()
    return " < ".join([*(frame.function for frame in stack.theirs if frame.function != "?"), *lines])


def is_excused(failed, other, excuses):
    """The allocation failed in one of those places, and the harm was done within that same call of the library."""
    return failed is not None and failed.ours == other.ours and any(
        frame.function in excuses or Path(frame.file).name.split(".")[0] in excuses for frame in failed.theirs)


class SweepTest(ProgramTest):
    in_full = ()  # library functions in which every allocation is failed

    def choose(self, sweeper, clean):
        """Pairs of an allocation's number, and whether memory then stays empty. One stands for each place."""
        places = defaultdict(list)
        for number, addresses in enumerate(clean.allocated, 1):
            stack = sweeper.stack(addresses)
            place = stack.ours[:2], stack.entry, any("libtasn1" in frame.file for frame in stack.theirs)
            places[number if stack.entry in self.in_full else place].append(number)
        return [(alike[len(alike) * 2 // 3], False) for alike in places.values()][::SAMPLING]

    def check_run(self, sweeper, plan, run, clean, judge, reset):
        if run.crashed and not is_excused(run.failed, run.crashed, MAY_CRASH):
            self.fail(f"it crashed at {describe(run.crashed)}")
        self.assertIn(run.again, (None, clean.verdict), "the next call got another verdict")
        judge(run, clean)
        if run.leaked:
            reset()
            run = sweeper.run(*plan, traces=True)
        for leaked in run.leaked:
            is_kept_by_libc = any(frame.function == "_dl_allocate_tls" for frame in leaked.theirs)  # for a next thread
            if not is_kept_by_libc and not is_excused(run.failed, leaked, MAY_LEAK):
                self.fail(f"it leaked what was allocated at {describe(leaked)}")

    def sweep(self, words, judge, reset=lambda: None):
        """`judge(run, clean)` asserts that a run ended well, and `reset` undoes one. Returns the clean run."""
        faults = {}
        self.outcomes = Counter()
        with Sweeper(words, self.folder, self.environment) as sweeper:
            sweeper.warm()
            reset()
            clean = sweeper.run(traces=True)
            self.assertEqual((clean.crashed, clean.leaked), (None, []))
            judge(clean, clean)
            for plan in self.choose(sweeper, clean):
                reset()
                run = sweeper.run(*plan)
                self.outcomes["crash" if run.crashed else "leak" if run.leaked else f"exit {run.status}"] += 1
                try:
                    self.check_run(sweeper, plan, run, clean, judge, reset)
                except AssertionError as fault:
                    faults.setdefault(describe(run.failed), f"{plan}: {str(fault)[:1000]}")
        if faults:
            self.fail("".join(f"\nAt {place}\n    {fault}" for place, fault in faults.items()))
        self.assertGreater(self.outcomes["exit 2"], 0)
        return clean

    def assert_out_of_memory(self, run):
        self.assertEqual(run.status, 2, run.out)
        self.assertIn("out of memory", run.err)

    def assert_same_or_out_of_memory(self, run, clean):
        """A name in a message may have given way to the words "(out of memory)"."""
        same = ".*".join(map(re.escape, run.out.split("(out of memory)")))
        if not run.crashed and not (run.status == clean.status and re.fullmatch(same, clean.out)):
            self.assert_out_of_memory(run)
            self.assertNotIn('"valid"', run.out)
