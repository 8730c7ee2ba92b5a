"""A study in which every kind of weight is uneven, and one of each kind is zero.

A member's size is m**p·(a·u + b·v). It carries Q with a strength of r·R times that, so β is that of
a product of lognormals. Arrays are [family, member, case].
"""

import numpy as np
from scipy.stats import norm

import calibrate
from tests.helpers.small_studies import beta_of_product, study_of

TODAY = {"m": 1.1, "a": 1.6, "b": 1.9}
# What has no weight is the weakest, so it shows in any figure that wrongly counts it.
FAMILIES = {"main": (6, 1.0), "minor": (2, 1.2), "idle": (0, 0.8)}  # weight, and a factor on r
MEMBERS = {"weight": (3, 1, 0), "r": (1.0, 1.15, 0.7), "p": (1, 2, 3)}
CASES = {"weight": (1, 4, 0), "u": (1.0, 0.0, 0.7), "v": (0.0, 1.0, 0.1)}
SHARES = np.array([0.75, 0.25, 0])
IN_A_FAMILY = np.outer([0.75, 0.25, 0], [0.2, 0.8, 0])
WEIGHTS = SHARES[:, None, None] * IN_A_FAMILY


def rows(columns):
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def evaluated(changes=None, **new):
    """With a set "new" that differs from today's by `new`. It works in the current folder."""
    families = {
        name: {"weight": weight, "resistance": f"{scale} * r * R", "design_resistance": "1 / m**p"}
        | {"members": rows(MEMBERS)}
        for name, (weight, scale) in FAMILIES.items()
    }
    study = study_of(
        None,
        format=2,
        families=families,
        design_load="a * u + b * v",
        combinations={"only": "Q"},
        load_cases={"case": rows(CASES)},
        factors={name: [1, 3] for name in TODAY},
        factor_sets={"current": TODAY, "new": TODAY | new},
    )
    return calibrate.evaluate(study.with_changes(changes or {}))


def sizes(**new):
    m, a, b = (TODAY | new).values()
    return m ** np.c_[list(MEMBERS["p"])] * (a * np.array(CASES["u"]) + b * np.array(CASES["v"]))


def betas(growth=0.0, load="Q", **new):
    scales = np.array([scale for _, scale in FAMILIES.values()])[:, None, None]
    strengths = (1 + growth) * scales * np.c_[list(MEMBERS["r"])] * sizes(**new)
    return beta_of_product(strengths, ("R", 1), (load, -1))


def risk(beta, weights=WEIGHTS):
    return (weights * norm.sf(beta)).sum()
