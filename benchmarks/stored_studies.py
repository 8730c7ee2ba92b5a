"""Do studies of format 1, and their run folders, give the numbers that both releases gave?

    python -m benchmarks.stored_studies [--keep DIR]

It fails if a result has moved with no notice, or if what a release accepted is now refused.
With --keep, the releases' answers are found once, and the studies stay there to be looked at.
"""

import argparse
import json
import shutil
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from benchmarks.made_up_studies import study_files
from benchmarks.pages import fill, table
from benchmarks.trees import HERE, Tree, unpacked

STUDIES = 340
RELEASES = ("b52bc54", "e8c5f55")
# What accounts for a move. An ambiguous sheet keeps the second release's reading.
CORRECTION, AMBIGUITY = "A correction may have moved", "is ambiguous"
NOTICES = {"b52bc54": (CORRECTION, AMBIGUITY), "e8c5f55": (CORRECTION,)}
# FORM's tolerance is far below this. Sampled lines have a standard error of up to 0.008.
SAME_BETA, SAME_SAMPLED_BETA, SAME_FACTOR = 0.003, 0.03, 0.01
MISSED = "passes nearer to the origin"  # the error where FORM's earlier answer was wrong
OUTCOMES = (
    "same",
    "moved, with a notice",
    "stops, and advises `exact`",
    "moved silently",
    "refused",
)
SAME, TOLD, STOPPED, SILENT, REFUSED = OUTCOMES


def answers(tree, work, name, *releases):
    out = work / name
    if not (out / "answers.json").exists():
        tree.script("answers.py", work / "studies", out, *(work / each for each in releases))
    return json.loads((out / "answers.json").read_text())


def outcome(then, now, sampled, notices):
    if "error" in now:
        return STOPPED if MISSED in now["error"] else REFUSED, now["error"]
    if len(then["beta"]) != len(now["beta"]):
        return SILENT, "it has other points"
    moved = np.abs(np.subtract(then["beta"], now["beta"])).max()
    factor = abs(then["gamma_L"] - now["gamma_L"]) if then["gamma_L"] and now["gamma_L"] else 0
    if moved <= (SAME_SAMPLED_BETA if sampled else SAME_BETA) and factor <= SAME_FACTOR:
        return SAME, ""
    told = any(notice in warning for notice in notices for warning in now["warnings"])
    return TOLD if told else SILENT, f"β by {moved:.3f}, γ_L by {factor:.3f}"


def compare(work):
    for seed in range(STUDIES):
        if not (folder := work / "studies" / f"{seed:03}").exists():
            folder.mkdir(parents=True)
            for name, content in study_files(seed).items():
                (folder / name).write_bytes(content)
    then = {}
    for release in RELEASES:
        with unpacked(release) as tree:
            then[release] = answers(tree, work, release)
    shutil.rmtree(work / "now", ignore_errors=True)
    now, failed = answers(Tree(HERE), work, "now", *RELEASES), False
    rows = []
    for release in RELEASES:
        accepted = {key: each for key, each in then[release].items() if "error" not in each}
        for what, prefix in (("studies", ""), ("run folders", f"{release}/")):
            counts = Counter()
            for key in (key for key in accepted if prefix + key in now):
                sampled = b'"exact"' in (work / "studies" / key / "study.toml").read_bytes()
                kind, detail = outcome(accepted[key], now[prefix + key], sampled, NOTICES[release])
                counts[kind] += 1
                if kind in (SILENT, REFUSED):
                    failed = True
                    print(f"{release}, {what}, {key}: {kind}: {detail}")
            rows.append([release, what, counts.total(), *(counts[kind] for kind in OUTCOMES)])
    fill("compatibility.md", {"stored": table(["stored by", "what", "tried", *OUTCOMES], rows)})
    return failed


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        raise SystemExit(compare((options.keep or Path(scratch)).resolve()))
