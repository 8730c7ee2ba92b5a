"""Rewrites the tables of docs/performance.md: python -m benchmarks [TABLE ...]"""

import json
import sys
import time
from itertools import pairwise
from operator import methodcaller
from statistics import median

import calibrate
from benchmarks import local_page, peers
from benchmarks.pages import fill, table
from benchmarks.trees import RELEASE, in_turn, release_and_now
from benchmarks.workloads import with_load_cases

REPEATS = 3
MILLION = 39  # live and wind ratios, which give nbr8681 978,003 points: just within the limit


def command(*arguments, **options):
    return methodcaller("command", *arguments, **options)


def workload(*arguments, **options):
    return methodcaller("workload", *arguments, **options)


def verdict(met):
    return "met" if met else "**missed**"


def goals(trees):
    rows = []
    for what, measure, ratio, most in [
        ("`calibrate run nbr8681`", command("run", "nbr8681"), 2, None),
        (
            "`calibrate run examples/joist.toml`",
            command("run", "{tree}/examples/joist.toml"),
            1.5,
            None,
        ),
        ("computing `nbr8681`", workload("calibration", "nbr8681"), None, 1),
        (
            "a new target on the loaded study",
            workload("recalibration", {"target_beta": 3.5}),
            None,
            0.3,
        ),
    ]:
        then, now = in_turn(trees, measure, REPEATS)
        goal = f"{ratio} times as fast" if ratio else f"{most} s"
        met = verdict(then / now >= ratio if ratio else now <= most)
        rows.append([what, f"{then:.2f} s", f"{now:.2f} s", f"{then / now:.1f}", goal, met])
    return table(["what", RELEASE, "now", "times as fast", "goal", ""], rows)


def memory(trees):
    def toml(value):
        return json.dumps(value).replace(":", " =")

    changes = [f"--set={key}={toml(value)}" for key, value in with_load_cases(MILLION).items()]
    rows = []
    for what, measure in [
        ("computing", workload("load_cases", MILLION, watched=True)),
        ("the whole command", command("run", "nbr8681", *changes, watched=True)),
    ]:
        found = [measure(tree) for tree in trees]
        cells = [f"{megabytes / 1000:.2f} GB, {seconds:.0f} s" for seconds, megabytes in found]
        rows.append([what, *cells, "1.5 GB", verdict(found[-1][1] <= 1500)])
    return table(["what", RELEASE, "now", "goal", ""], rows)


def others(trees):
    """Each is run once, on this tree alone."""
    now, ranges = trees[-1], {"factors.gamma_L": [1.5, 2.0]}
    in_force, megabytes = now.command("run", "nbr8681-2025", watched=True)
    rows = [
        [what, f"{found:.2f} s", f"{most} s", verdict(found <= most)]
        for what, found, most in [
            ("`calibrate --help`", now.command("--help")[0], 0.3),
            (
                "computing `nbr8681` by `exact`",
                now.workload("calibration", "nbr8681", {"method": "exact"})[0],
                15,
            ),
            ("by `process`", now.workload("calibration", "nbr8681-process")[0], 30),
            ("a new range on the loaded study", now.workload("recalibration", ranges)[0], 0.3),
            ("a slider of the local page", local_page.seconds_for_a_move(), 0.05),
            ("an edit on the page, until its picture", local_page.seconds_for_an_edit(), 2),
            (
                "live load: 6 occupancies, 50 areas, 3 periods",
                now.workload("live_load_grid")[0],
                10,
            ),
            ("live load: 10,000 simulated lives", now.workload("lives", 10_000)[0], 0.2),
            ("`calibrate run nbr8681-2025`", in_force, 20),
        ]
    ]
    rows.append(["its memory", f"{megabytes:.0f} MB", "1000 MB", verdict(megabytes <= 1000)])
    return table(["what", "measured", "goal", ""], rows)


def growth(trees):
    pairs = {
        "`nbr8681`, from 49 to 484 load cases": (("load_cases", 7), ("load_cases", 22)),
        "from 643 to 6,430 steel columns": (("columns", 643, False), ("columns", 6430, False)),
        "643 columns, built in and as formulas": (("columns", 643, False), ("columns", 643, True)),
        "from 100,000 to 1,000,000 lives": (("lives", 100_000), ("lives", 1_000_000)),
    }
    rows = []
    for label, pair in pairs.items():
        rows.append([label])
        for traced, spec in ((False, ".2f"), (True, ".0f")):  # tracing slows the work
            small, large = (trees[-1].workload(*each, traced=traced)[traced] for each in pair)
            rows[-1] += [f"{small:{spec}} → {large:{spec}}", f"{large / small:.1f}"]
    return table(["change", "time, s", "ratio", "memory, MB", "ratio"], rows)


def stages(_):
    def one_run():
        marks = []
        study = calibrate.load_study("nbr8681")
        calibrate.run(study, progress=lambda stage, _: marks.append((stage, time.perf_counter())))
        marks.append(("", time.perf_counter()))
        return {str(stage): end - start for (stage, start), (_, end) in pairwise(marks)}

    runs = [one_run() for _ in range(REPEATS)]
    return table(["stage", "s"], [[key, median(run[key] for run in runs)] for key in runs[0]])


TABLES = {
    "goals": goals,
    "stages": stages,
    "peers": peers.compare,
    "others": others,
    "growth": growth,
    "memory": memory,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - TABLES.keys():
        raise SystemExit(f"There is no table {unknown.pop()}; choose among {', '.join(TABLES)}.")
    with release_and_now() as both:
        for name in sys.argv[1:] or TABLES:
            fill("performance.md", {name: TABLES[name](both)})
