"""The memory and time of studies near the limits on input, each in a process of its own.

Run as `python -m benchmarks.memory`, or name some of the studies. It fails above 2 GB.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import calibrate

GOAL = 2000  # MB
# Members, load cases, variables, combinations, and whether it is stated as limit states.
STUDIES = {
    "many-members": (10_000, 4, 30, 1, False),
    "many-combinations": (2_000, 500, 8, 12, False),
    "many-variables": (500, 2_000, 30, 1, False),
    "limit-states": (1_000, 100, 30, 1, True),
}


def study(folder, members, cases, variables, combinations, general):
    """Made up. No two members have the same curve, so none shares a table."""
    names = [f"X{index}" for index in range(variables - 3)]
    rows = [f"{name},lognormal,1.05,0.1," for name in names]
    rows += ["h,normal,1,,3", "D,normal,1.05,0.1,", "Q,gumbel,1,0.3,"]
    (folder / "s.csv").write_text("\n".join(["name,distribution,bias,cov,std", *rows]))
    depths = np.linspace(50, 400, members).round(4)
    (folder / "m.csv").write_text("\n".join(["h", *map(str, depths)]))
    resistance = f"({' + '.join(names)}) / {len(names)} * h"
    loads = {f"c{i}": f"{1 + i / 20} * D + {1 - i / 20} * q * Q" for i in range(combinations)}
    document = {"design_load": "g + k * q", "combinations": loads}
    family = {"resistance": resistance, "design_resistance": "h / 1.2"}
    if general:
        limit_states = {name: f"z * {resistance} - ({load})" for name, load in loads.items()}
        document, family = {}, {"design": "1.2 * (g + k * q) / h", "limit_state": limit_states}
    return document | {
        "statistics": [str(folder / "s.csv")],
        "target_beta": 3.2,
        "load_cases": {"q": {"from": 0.2, "to": 3, "count": cases}},
        "families": {"f": family | {"members": str(folder / "m.csv")}},
        "factors": {"g": [1.0, 2.2], "k": [1.0, 2.4]},
        "factor_sets": {"current": {"g": 1.4, "k": 1.4}},
    }


def measured(name):
    with tempfile.TemporaryDirectory() as folder:
        calibrate.run(calibrate.load_study(study(Path(folder), *STUDIES[name])))
    return time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main(names):
    peaks = []
    for name in names:
        command = [sys.executable, "-m", "benchmarks.memory", "--one", name]
        seconds, megabytes = json.loads(subprocess.check_output(command))
        print(f"{name:20}{seconds:6.0f} processor seconds {megabytes:6.0f} MB", flush=True)
        peaks.append(megabytes)
    if max(peaks) > GOAL:
        raise SystemExit(f"A study took over {GOAL} MB.")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        print(json.dumps(measured(sys.argv[2])))
    else:
        main(sys.argv[1:] or STUDIES)
