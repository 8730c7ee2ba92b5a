"""The fewest changes beside an exhaustive search of the grid: python -m benchmarks.ladder

The exhaustive search scores every set as the reference of `benchmarks.search` does, which shares
only the β tables. Its best sets are solved directly until one meets the constraints.
"""

import tempfile
from collections import defaultdict
from itertools import combinations
from pathlib import Path

import numpy as np

import calibrate
from benchmarks.pages import fill, table
from benchmarks.random_studies import random_study
from benchmarks.search import Reference

STUDIES, GRID, MISS = 30, 0.1, 0.001
DOUBT = {"statistics.W_50.cov": 0.5, "statistics.D.cov": 0.05}
TABLE_ERROR, ROUNDING, AT_ONCE = 2e-3, 1e-9, 2000


def on_the_grid(reference, today, count):
    """Every set that changes `count` factors, as [factor, set]."""
    blocks = []
    for names in combinations(reference.free, count):
        axes = [
            np.arange(np.ceil(low / GRID - 1e-9), high / GRID + 1e-9) * GRID
            if name in names
            else [today.get(name, 1.0)]
            for name, (low, high) in reference.free.items()
        ]
        blocks.append(np.reshape(np.meshgrid(*axes), (len(axes), -1)))
    return np.hstack(blocks).round(10)


def least_objective(references, sets, to_beat):
    """The first reference is the study, and any other a scenario."""

    def judged(x, direct=False):
        found = [each.judge(x, direct) for each in references]
        return found[0][0], np.min([margins.min(axis=0) for _, margins in found], axis=0)

    blocks = np.array_split(sets, -(-sets.shape[1] // AT_ONCE), axis=1)
    objective, margin = map(np.concatenate, zip(*map(judged, blocks), strict=True))
    for index in np.argsort(objective):
        if objective[index] < to_beat and margin[index] > -TABLE_ERROR:
            (solved,), (spare,) = judged(sets[:, [index]], direct=True)
            if spare > -ROUNDING:
                return min(solved, to_beat)
    return to_beat


def excesses(seed):
    """Our objective over the exhaustive search's, less 1, for one, two and three changes."""
    with tempfile.TemporaryDirectory() as folder:
        study = calibrate.load_study(random_study(seed, Path(folder)), {"grid": GRID})
    today = study.settings.factor_sets["current"]
    # With a factor for dead load alone held at today's, the reference needs no rule for it.
    if "gamma_D_alone" in study.settings.factors:
        today = today | {"gamma_D_alone": 1.4}
    # Named load cases have no gaps between them, which the reference could not screen.
    cases = study.families[0].cases
    listed = [
        {"variant": "named", "live": live, "wind": wind, "weight": weight}
        for live, wind, weight in zip(*cases.values.values(), cases.weights, strict=True)
    ]
    named = {f"families.{family.name}.load_cases": listed for family in study.families}
    study = study.with_changes({"factor_sets.current": today} | named)
    references, changes = [Reference(study)], {"fewest_changes": 3}
    if seed % 2:
        doubt = DOUBT | {"safeguard": "families", "min_beta": "none", "objective": "least_squares"}
        references.append(Reference(study.with_changes(doubt)))
        changes["scenarios.doubt"] = doubt
    try:
        sets = calibrate.run(study.with_changes(changes)).summary["factor_sets"]
    except calibrate.AnalysisError:
        return
    best = np.inf
    for count in range(4):
        best = least_objective(references, on_the_grid(references[0], today, count), best)
        ours = sets.get(f"changes_{count}", {"objective": np.inf})["objective"]
        if count and min(ours, best) < np.inf:
            print(f"seed {seed}, {count}: {ours:.6g} against {best:.6g}", flush=True)
            yield count, ours / best - 1


if __name__ == "__main__":
    found = defaultdict(list)
    for seed in range(STUDIES):
        for count, excess in excesses(seed):
            found[count].append(excess)
    rows = [
        [count, len(each), sum(e > MISS for e in each), f"{100 * max(each):+.2f} %"]
        for count, each in sorted(found.items())
    ]
    fill("calibration.md", {"ladder": table(["changes", "studies", "misses", "worst"], rows)})
