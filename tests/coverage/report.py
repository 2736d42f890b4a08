"""usage: report.py GCOVR_SUMMARY REASONS_FOLDER

Prints line coverage by folder, and fails if it is too low or if the program never gave some reason.
"""
import json
import re
import sys
from collections import Counter
from pathlib import Path

LEAST_PERCENT = 90
PROJECT = Path(__file__).resolve().parents[2]


def print_lines(files):
    """Returns the percentage for the whole source."""
    run, lines = Counter(), Counter()
    for file in files:
        for folder in "/".join(Path(file["filename"]).parent.parts[:2]), "total":
            run[folder] += file["line_covered"]
            lines[folder] += file["line_total"]
    print(f"{'Folder':20}{'Lines':>8}{'Run':>8}")
    for folder in sorted(+lines, key=lambda name: (name == "total", name)):
        print(f"{folder:20}{lines[folder]:8}{run[folder]:8}{run[folder] / lines[folder]:8.1%}")
    return 100 * run["total"] / lines["total"]


def main(summary, reasons_folder):
    percent = print_lines(json.loads(summary.read_text())["files"])
    names = re.findall(r"^ +REASON_(\w+),", (PROJECT / "tnlist/base/reason.h").read_text(), re.MULTILINE)
    reasons = [name.lower().replace("_", "-") for name in names if name != "NONE"]
    missed = [reason for reason in reasons if not (reasons_folder / reason).exists()]
    print(f"The program gave {len(reasons) - len(missed)} of the {len(reasons)} reasons.")
    faults = [f"No test makes the program give the reason {reason}." for reason in missed]
    if percent < LEAST_PERCENT:
        faults.append(f"Less than {LEAST_PERCENT}% of the lines were run.")
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
