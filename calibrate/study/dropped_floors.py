"""Whether version 0.1.0 gave a family another β, by reading max(X, c) in a load as X."""

from dataclasses import replace

import numpy as np

from calibrate.arrays import Array
from calibrate.probability.sized import SizedLimitState
from calibrate.study.family import Family
from calibrate.study.floors import floors
from calibrate.study.margin import Margin

# It dropped a floor of up to this share of the load, with each variable moved by this much in u.
_NEGLIGIBLE, _REACH = 0.05, 3.0
_POINTS, _SAMPLES, _WIDTH = 500, 200, 1.5


def dropped_floor_mattered(family: Family) -> bool:
    return any(_mattered(*each) for each in family.at_least_sizes())


def _mattered(limit_state: SizedLimitState, least_sizes: Array) -> bool:
    margin = limit_state.function.function
    if not isinstance(margin, Margin) or not (found := list(floors(margin.load))):
        return False
    if len(found) > 1:
        return True  # two loads that are both favourable had a product above zero
    points = np.argsort(least_sizes)[:_POINTS]
    sizes = least_sizes[points]

    def values_at(u: Array) -> dict[str, Array]:
        return limit_state.values(points, sizes, u[..., None] * np.ones(len(points)))

    (floor,), axes = found, np.eye(len(limit_state.names))
    moved = margin.load.part(floor.inner)(values_at(_REACH * np.hstack([axes, -axes])))
    scale = np.abs(np.atleast_2d(moved)).max(axis=0)
    if (floor.least > _NEGLIGIBLE * scale[scale > 0]).any():
        return False
    bare = replace(margin, load=margin.load.part(floor.opened))
    values = values_at(_WIDTH * np.random.default_rng(0).standard_normal((len(axes), _SAMPLES)))
    with np.errstate(all="ignore"):
        return bool(((margin(values) < 0) != (bare(values) < 0)).any())
