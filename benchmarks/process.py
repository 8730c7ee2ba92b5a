"""`process` against separate quadrature, for every distribution: python -m benchmarks.process

A member of lognormal resistance carries a constant dead load. The references use scipy's
distributions, a plain sum over the resistance and the coefficient, and with live load the renewal
equation, marched in time.
"""

import tempfile
from pathlib import Path

import numpy as np
from scipy import stats

import calibrate
from benchmarks.pages import fill, table
from tests.helpers.independent import cells, distribution, every_distribution, sum_exceedance

COVS = (0.005, 0.05, 0.2, 0.5, 0.9)
SCALES = np.geomspace(0.3, 300, 19).round(3)  # of the design load: some give each wanted β
LEAST, MOST = 1.0, 5.5  # the β that are compared
RESISTANCE = distribution("lognormal", 1.2, 0.12)
# JCSS's office at 40 m², over its nominal load of 2.5 kN/m².
OFFICE = (
    distribution("gamma", 0.2, np.hypot(0.3, 0.6) / 2.5),
    5,
    distribution("gamma", 0.08, 0.16),
    0.3,
)
STUDY = """format = 1
statistics = ["costa2023", "s.csv"]
target_beta = 3.0
method = "process"
live_load = { occupancy = "office", area = 40 }
design_load = "gamma * scale"
factors.gamma = 1.0
factor_sets.current.gamma = 1.0
families.bar = { weight = 1, resistance = "R", design_resistance = "1" }
"""


def betas(study, speed, coefficient, live):
    """The design loads whose β lie in the range compared, and those β."""
    rows = {"V_1": speed, "C_wind": coefficient}
    changes = {f"statistics.{name}.{k}": v for name, row in rows.items() for k, v in row.items()}
    changes["load_cases"] = {"live": [live], "wind": [1.0], "scale": 1 + SCALES}
    found = calibrate.evaluate(study.with_changes(changes)).points["beta_current"].to_numpy()
    compared = (found > LEAST) & (found < MOST)
    return list(zip(1 + SCALES[compared], found[compared], strict=True))


def wind_alone(study, speed, coefficient):
    (resistance, weights), (c, chances) = cells(RESISTANCE, 200), cells(coefficient[1], 2000)
    for load, beta in betas(study, speed[0], coefficient[0], live=0.0):
        spare = np.maximum(load * resistance[:, None] - 1, 0)
        yearly = speed[1].sf(np.sqrt(spare / c.clip(1e-12)))
        pf = weights @ np.where(spare > 0, -np.expm1(50 * np.log1p(-yearly)), 1) @ chances
        yield beta - stats.norm.isf(pf)


def with_live_load(study, speed):
    """At the one design nearest β = 4, as the reference is slow."""
    resistance, weights = cells(RESISTANCE, 100)
    designs = betas(study, speed[0], {"bias": 1.0, "cov": 0.0}, live=1.0)
    for load, beta in sorted(designs, key=lambda each: abs(each[1] - 4))[:1]:
        chances = [
            sum_exceedance(OFFICE, speed[1], [1.0], load * each - 1, steps=100)[0]
            for each in resistance
        ]
        yield beta - stats.norm.isf(weights @ chances)


def errors(study, label):
    usual_speed = every_distribution(0.57, 0.21)["gumbel"]
    usual_coefficient = every_distribution(1.0, 0.2)["lognormal"]
    found = [], [], []
    for cov in COVS:
        speed, coefficient = (every_distribution(mean, cov)[label] for mean in (0.57, 1.0))
        found[0].extend(wind_alone(study, speed, usual_coefficient))
        found[1].extend(wind_alone(study, usual_speed, coefficient))
        found[2].extend(with_live_load(study, speed))
    return [sum(map(len, found)), *(float(np.abs(each).max()) for each in found)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, np.errstate(all="ignore"):
        rows = "name,distribution,bias,cov\nR,lognormal,1.2,0.1\nD,normal,1,0\n"
        Path(folder, "s.csv").write_text(rows)
        Path(folder, "study.toml").write_text(STUDY)
        cases = {"load_cases": {"live": [0.0], "wind": [1.0], "scale": [2.0]}}
        study = calibrate.load_study(folder, cases)
        rows = [[label, *errors(study, label)] for label in every_distribution(1, 0.1)]
    header = ["distribution", "designs", "as V_1", "as C_wind", "as V_1, with live load"]
    fill("methods.md", {"distributions": table(header, rows, digits=3)})
