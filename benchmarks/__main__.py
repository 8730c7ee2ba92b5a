"""Rewrites the tables of docs/performance.md: python -m benchmarks [TABLE ...]"""

import json
import sys
from operator import methodcaller

from benchmarks import local_page, peers
from benchmarks.pages import fill, table
from benchmarks.trees import RELEASE, in_turn, release_and_now
from benchmarks.workloads import with_load_cases

REPEATS = 7
MILLION = 39  # live and wind ratios, which give nbr8681 978,003 points: just within the limit


def command(*arguments, **options):
    return methodcaller("command", *arguments, **options)


def commands(trees):
    """The page gives today's times. The ratios to the last release are only printed."""
    rows = []
    for study in ("nbr8681-2025", "nbr8681", "{tree}/examples/joist.toml"):
        repeats = 1 if study == "nbr8681-2025" else REPEATS
        then, now = in_turn(trees, command("run", study), repeats)
        print(f"{study}: {now:.2f} s, against {then:.2f} s at {RELEASE}: {then / now:.2f} as fast")
        megabytes = trees[-1].command("run", study, watched=True)[1]
        name = study.removeprefix("{tree}/")
        rows.append([f"`calibrate run {name}`", f"{now:.1f} s", f"{megabytes:.0f} MB"])
    return table(["command", "time", "memory"], rows)


def memory(trees):
    def toml(value):
        return json.dumps(value).replace(":", " =")

    changes = [f"--set={key}={toml(value)}" for key, value in with_load_cases(MILLION).items()]
    seconds, megabytes = trees[-1].command("run", "nbr8681", *changes, watched=True)
    return table(["time", "memory"], [[f"{seconds:.0f} s", f"{megabytes / 1000:.2f} GB"]])


def others(trees):
    """Each is run once, on this tree alone."""
    now, ranges = trees[-1], {"factors.gamma_L": [1.5, 2.0]}
    times = {
        "`calibrate --help`": now.command("--help")[0],
        "`nbr8681` with no report, by FORM": now.workload("calibration", "nbr8681")[0],
        "by `exact`": now.workload("calibration", "nbr8681", {"method": "exact"})[0],
        "by `process`": now.workload("calibration", "nbr8681-process")[0],
        "a new range on the loaded study": now.workload("recalibration", ranges)[0],
        "a slider of the local page": local_page.seconds_for_a_move(),
        "an edit on the page, until its picture": local_page.seconds_for_an_edit(),
        "live load: 6 occupancies, 50 areas, 3 periods": now.workload("live_load_grid")[0],
        "live load: 10,000 simulated lives": now.workload("lives", 10_000)[0],
    }
    return table(["what", "time"], [[what, f"{each:.2f} s"] for what, each in times.items()])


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


TABLES = {
    "commands": commands,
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
