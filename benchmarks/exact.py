"""`exact` on every shape of tests/helpers/shapes.py, against its closed form or quadrature.

Run as `python -m benchmarks.exact`. It rewrites the table "shapes" of docs/methods.md, and fails if
any β is out by more than 0.03. Name some words to run only the shapes that have one of them.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import calibrate
from benchmarks.pages import fill, table
from tests.helpers.shapes import SHAPES

BETAS, WITHIN = (-1, 0.5, 2, 3.5, 5), 0.03
STATED_AS = {False: "a limit state", True: "a resistance against a load"}


def errors(shape, separable, folder):
    """Our β less the true one, at each of BETAS that the shape can have."""
    sizes = {beta: size for beta in BETAS if (size := shape.size_for(beta))}
    study = calibrate.load_study(shape.study(folder, sizes.values(), "exact", separable))
    found = calibrate.evaluate(study).points["beta_current"]
    return dict(zip(sizes, found - list(sizes), strict=True))


def main(words):
    rows, worst = [], 0.0
    for separable, statement in STATED_AS.items():
        found = []
        for name, shape in SHAPES.items():
            if (separable and not shape.resistance) or not any(w in name for w in words or [""]):
                continue
            start = time.process_time()
            with tempfile.TemporaryDirectory() as folder:
                found.append(errors(shape, separable, Path(folder)))
            own = " ".join(f"{error:+.3f}" for error in found[-1].values())
            print(f"{name:36}{time.process_time() - start:5.1f} s  {own}", flush=True)
        greatest = [max((abs(each.get(beta, 0)) for each in found), default=0) for beta in BETAS]
        rows.append([statement, len(found), sum(map(len, found)), *greatest])
        worst = np.max([worst, *greatest])
    if not words:
        header = ["stated as", "shapes", "designs", *(f"β = {beta:g}" for beta in BETAS)]
        fill("methods.md", {"shapes": table(header, rows, digits=3)})
    if not worst <= WITHIN:
        raise SystemExit(f"A β is out by {worst:.3f}.")


if __name__ == "__main__":
    main(sys.argv[1:])
