"""Do studies of format 1, and their run folders, give the numbers that both releases gave?

    python -m benchmarks.stored_studies [--count 340] [--keep DIR]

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
from benchmarks.trees import HERE, Tree, unpacked

RELEASES = ("b52bc54", "e8c5f55")
# What accounts for a move. An ambiguous sheet keeps the second release's reading.
CORRECTION, AMBIGUITY = "A correction may have moved", "is ambiguous"
NOTICES = {"b52bc54": (CORRECTION, AMBIGUITY), "e8c5f55": (CORRECTION,)}
# FORM's tolerance is far below this. Sampled lines have a standard error of up to 0.008.
SAME_BETA, SAME_SAMPLED_BETA, SAME_FACTOR = 0.003, 0.03, 0.01
SAME, TOLD, SILENT, REFUSED = OUTCOMES = ("same", "moved, with a notice", "moved", "refused")


def answers(tree, work, name, *releases):
    out = work / name
    if not (out / "answers.json").exists():
        tree.script("answers.py", work / "studies", out, *(work / each for each in releases))
    return json.loads((out / "answers.json").read_text())


def outcome(then, now, sampled, notices):
    if "error" in now:
        return REFUSED, now["error"].splitlines()[0]
    if len(then["beta"]) != len(now["beta"]):
        return SILENT, "it has other points"
    moved = np.abs(np.subtract(then["beta"], now["beta"])).max()
    factor = abs(then["gamma_L"] - now["gamma_L"]) if then["gamma_L"] and now["gamma_L"] else 0
    if moved <= (SAME_SAMPLED_BETA if sampled else SAME_BETA) and factor <= SAME_FACTOR:
        return SAME, ""
    told = any(notice in warning for notice in notices for warning in now["warnings"])
    return TOLD if told else SILENT, f"β by {moved:.3f}, γ_L by {factor:.3f}"


def compare(work, count):
    for seed in range(count):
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
    rows = [["stored by", "what", "tried", *OUTCOMES], ["---"] * (3 + len(OUTCOMES))]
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
    print("\n".join(f"| {' | '.join(map(str, row))} |" for row in rows))
    return failed


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=340)
    parser.add_argument("--keep", type=Path)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        raise SystemExit(compare((options.keep or Path(scratch)).resolve(), options.count))
