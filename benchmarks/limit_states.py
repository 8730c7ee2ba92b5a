"""Families of any limit state: two published examples, and the speed of 10,000 points.

Run as `python -m benchmarks.limit_states`. It rewrites the tables of docs/limit-states.md.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np

import calibrate
from benchmarks.pages import fill, table

EXAMPLES = Path(__file__).parent.parent / "examples" / "published"
# The z at which each combination just meets the target, from the tests of Pystra 2's calibration.
PUBLISHED = {"sorensen": (3.0431, 3.0477), "caprani-khan": (3.5045, 3.4546, 3.3951)}
ROWS = """name,distribution,bias,cov
E_r,lognormal,1.05,0.08
f_y,lognormal,1.15,0.07
A,normal,1,0.04
E_s,lognormal,1,0.1
D,normal,1.05,0.1
L,gumbel,0.92,0.25
W,gumbel,0.47,0.47
e,gamma,1,0.3
"""


def sizes(name):
    """Of each combination alone, and then of all together."""
    study = calibrate.load_study(EXAMPLES / f"{name}.toml")
    states = study.source.document["families"]["member"]["limit_state"]
    studies = [study.with_changes({"families.member.limit_state": g}) for g in states.values()]
    found = [calibrate.run(each).summary["factor_sets"]["calibrated"] for each in [*studies, study]]
    return dict(zip([*states, "all"], (each["factors"]["size"] for each in found), strict=True))


def published():
    rows = [
        [name, label, ours, theirs]
        for name, values in PUBLISHED.items()
        for (label, ours), theirs in zip(sizes(name).items(), [*values, max(values)], strict=True)
    ]
    return table(["example", "combination", "our z", "published z"], rows, digits=4)


def interaction(folder):
    """100 beam-columns under 100 load cases, in eight variables, of which two are correlated."""
    (folder / "s.csv").write_text(ROWS)
    load, design = "(D + live * L + wind * W)", "(gamma_D + gamma_L * live + gamma_W * wind)"
    factors = dict(gamma_D=1.35, gamma_L=1.5, gamma_W=0.85)
    family = {
        "design": f"1.1 * {design} * (1 + m)",
        "limit_state": f"z * E_r * f_y * A - E_s * {load} * (1 + m * e / sqrt(A))",
        "members": [{"m": m} for m in np.linspace(0.05, 1, 100).tolist()],
    }
    ratios = {"from": 0.2, "to": 3, "count": 10}
    return {
        "statistics": [str(folder / "s.csv")],
        "target_beta": 3.5,
        "correlations": [{"between": ["L", "e"], "value": 0.3}],
        "load_cases": {"live": ratios, "wind": ratios},
        "families": {"beam_column": family},
        "factors": dict(gamma_D=[1.0, 2.0], gamma_L=[1.0, 2.5], gamma_W=[0.5, 2.0]),
        "factor_sets": {"current": factors},
    }


def one_run(method):
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        study = calibrate.load_study(interaction(Path(folder)), {"method": method})
        summary = calibrate.run(study).summary
        seconds = time.perf_counter() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return seconds, megabytes, summary["table_error"]


def speed():
    rows = []
    for method, repeats in (("form", 3), ("sorm", 1), ("exact", 1)):
        command = [sys.executable, "-m", "benchmarks.limit_states", method]
        runs = [json.loads(subprocess.check_output(command)) for _ in range(repeats)]
        seconds, megabytes, error = map(median, zip(*runs, strict=True))
        rows.append([f"`{method}`", f"{seconds:.1f} s", f"{megabytes:.0f} MB", f"{error:.4f}"])
    return table(["method", "time", "memory", "table error"], rows)


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(one_run(sys.argv[1])))
    else:
        fill("limit-states.md", {"published": published(), "speed": speed()})
