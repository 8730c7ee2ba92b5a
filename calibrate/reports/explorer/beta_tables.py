"""Each point's β against its size, over the sizes that the sliders can reach.

The nodes start from the search's own tables, which cost little. Where those are not to be trusted
(another method's, too coarse, or too short), direct solves at some of the nodes correct them.
"""

import heapq
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.solution import Reliability
from calibrate.errors import AnalysisError
from calibrate.reports.explorer.packing import pack
from calibrate.study.family import Family

LOWEST, HIGHEST = -0.25, 8.0  # of β: the search's tables, and the methods, reach little further
_ENDLESS = 40.0  # a β past which no float holds the failure probability
_UNIT = 1e-3  # of β, and of the windows' ends
_TOLERANCE = 3e-3  # in β, a third of what the page promises
# Nodes are even in asinh(size / scale), with the greatest size this many scales. That is even in
# ln size, as suits β, except near a size of zero, which some limit states have.
_SCALES = 20.0
_NEAR = 1.05  # a table always reaches this far past each listed set's size
_FAR = 8.0  # and never further than this, though a factor near zero may ask for it
_SCOUTS = 7  # nodes of the first look, which finds where β is between LOWEST and HIGHEST
_FEW_SOLVES = 5  # the ends, the middle and the quarters
_MOST_CORNERS = 256


@dataclass(frozen=True)
class TableEffort:
    """How many nodes a point has, and at how many of them it is solved directly."""

    nodes: int
    least_solves: int
    most_solves: int


@dataclass(frozen=True)
class _Window:
    """The sizes that a table spans, as [member, case], rounded to what the page will be told."""

    log_scale: Array
    start: Array

    @staticmethod
    def between(low: Array, high: Array) -> "_Window":
        log_scale = np.ceil(np.log(high / _SCALES) / _UNIT) * _UNIT
        start = np.floor(np.arcsinh(low / np.exp(log_scale)) / _UNIT) * _UNIT
        return _Window(log_scale, np.minimum(start, round(math.asinh(_SCALES) - 0.01, 3)))

    def sizes(self, share: Array | float) -> Array:
        """At a share of the way from the least size to the greatest."""
        place = self.start + share * (math.asinh(_SCALES) - self.start)
        sizes: Array = np.exp(self.log_scale) * np.sinh(place)
        return sizes


def beta_table(
    reliability: Reliability,
    ends: Mapping[str, tuple[float, float]],
    solved: Sequence[tuple[Array, Array]],
    effort: TableEffort,
) -> dict[str, Any]:
    """For the load cases of positive weight, as script/tables.js reads it.

    `ends` are those of the family's sliders. `solved` has the sizes and β of each listed set.
    """
    family = reliability.family
    members, counted = np.arange(family.shape[0]), family.cases.weights > 0

    def estimate(sizes: Array) -> Array:
        with np.errstate(all="ignore"):
            beta = reliability.estimate(sizes, members)[0]
        return np.nan_to_num(beta, nan=-_ENDLESS).clip(-_ENDLESS, _ENDLESS)

    listed = np.array([sizes for sizes, _ in solved])
    window = _reach(family, ends, listed)
    scouted = np.array([estimate(window.sizes(share)) for share in np.linspace(0, 1, _SCOUTS)])
    # Where direct solves are taken all along, and reach the top, they are good past HIGHEST too.
    to_the_top = (
        effort.least_solves > _FEW_SOLVES and _direct(reliability, window.sizes(1)) is not None
    )
    window = _narrowed(window, scouted, listed, math.inf if to_the_top else HIGHEST)
    beta = np.array([estimate(window.sizes(share)) for share in np.linspace(0, 1, effort.nodes)])

    solves = effort.least_solves
    if not all(_agree(estimate(sizes), direct, family) for sizes, direct in solved):
        solves = max(solves, _FEW_SOLVES)
    first, last = 0, effort.nodes - 1
    if solves:
        errors = _errors(reliability, window, beta, solves, effort.most_solves)
        first, last = _correct(beta, errors)
    return {
        "top": math.asinh(_SCALES),
        "logScales": pack(window.log_scale[:, counted].T, _UNIT),
        "starts": pack(window.start[:, counted].T, _UNIT),
        "betas": pack(beta[:, :, counted].T, _UNIT),
        "first": first,
        "last": last,
    }


def _direct(reliability: Reliability, sizes: Array) -> Array | None:
    """None if any point fails. The tables then stop short of it, and the page says so."""
    try:
        return reliability.solve(sizes).beta.clip(-_ENDLESS, _ENDLESS)
    except AnalysisError:
        return None


def _agree(estimate: Array, direct: Array, family: Family) -> bool:
    least = [beta[family.weights > 0].min() for beta in (estimate, direct)]
    mean_error = (np.abs(estimate - direct) * family.weights).sum()
    return bool(max(mean_error, abs(least[0] - least[1])) < _TOLERANCE)


def _reach(family: Family, ends: Mapping[str, tuple[float, float]], listed: Array) -> _Window:
    """From the corners of the sliders' box, where a design equation has its extremes."""
    low, high = listed.min(axis=0) / _NEAR, listed.max(axis=0) * _NEAR
    limit = np.where(high > 0, _FAR * high, np.inf)
    corners, block = _corners(family, ends), max(1, 200_000 // low.size)
    for first in range(0, len(corners), block):
        columns = dict(zip(ends, corners[first : first + block].T[..., None], strict=True))
        sizes = family.sizes(columns).reshape(-1, *low.shape)
        # A design has no meaning past where its size falls to zero, or grows without end.
        vague = ~np.isfinite(sizes).all(axis=0)
        low = np.where(vague, np.minimum(low, listed.min(axis=0) / _FAR), low)
        high = np.where(vague, np.maximum(high, listed.max(axis=0) * _FAR), high)
        sizes = np.where(np.isfinite(sizes), sizes, high) if vague.any() else sizes
        low, high = np.minimum(low, sizes.min(axis=0)), np.maximum(high, sizes.max(axis=0))
    high = np.minimum(high, limit)
    return _Window.between(low, np.where(high > 0, high, high.max() or 1.0))


def _corners(family: Family, ends: Mapping[str, tuple[float, float]]) -> Array:
    """As [corner, factor]. Of too many, a sample, and those that a look along each factor picks."""
    box: Array = np.array([*ends.values()]).reshape(-1, 2)
    low, high = box[:, 0], box[:, 1]
    if 2 ** len(low) <= _MOST_CORNERS:
        raised = np.array([*itertools.product([False, True], repeat=len(low))], bool)
        return np.where(raised, high, low)
    steps = (low + high) / 2 + np.eye(len(low) + 1, len(low), -1) * (high - low) / 4
    totals = family.sizes(dict(zip(ends, steps.T[..., None], strict=True))).sum(axis=(-2, -1))
    sample = np.random.default_rng(0).random((_MOST_CORNERS, len(low))) < 0.5
    return np.where([*sample, totals[1:] >= totals[0], totals[1:] < totals[0]], high, low)


def _narrowed(window: _Window, beta: Array, listed: Array, highest: float) -> _Window:
    """To where `beta` [node, member, case] lies between LOWEST and `highest`."""
    rising = np.maximum.accumulate(beta)

    def size_at(level: float) -> Array:
        cell = ((rising < level).sum(axis=0, keepdims=True) - 1).clip(0, len(beta) - 2)
        before, after = (np.take_along_axis(rising, cell + step, 0)[0] for step in (0, 1))
        within = ((level - before) / np.maximum(after - before, 1e-9)).clip(0, 1)
        return window.sizes((cell[0] + within) / (len(beta) - 1))

    low = np.minimum(size_at(LOWEST), listed.min(axis=0) / _NEAR)
    high = np.maximum(size_at(highest), listed.max(axis=0) * _NEAR)
    return _Window.between(low, np.where(high > 0, high, window.sizes(0.05)))


def _errors(
    reliability: Reliability, window: _Window, beta: Array, least: int, most: int
) -> dict[int, Array | None]:
    """Direct β less `beta` [node, member, case] at some nodes, or None where a solve fails.

    Stretches are halved, the worst first, until a straight line gives the error at their middle.
    """
    top, counted = len(beta) - 1, reliability.family.cases.weights > 0
    errors: dict[int, Array | None] = {}

    def solve(node: int) -> None:
        direct = _direct(reliability, window.sizes(node / top))
        errors[node] = None if direct is None else direct - beta[node]

    solve(0)
    solve(top)
    stretches = [(-math.inf, 0, top)]
    while stretches and len(errors) < most:
        _, left, right = heapq.heappop(stretches)
        solve(middle := (left + right) // 2)
        before, at, after = errors[left], errors[middle], errors[right]
        miss = 0.0
        if before is not None and at is not None and after is not None:
            line = before + (after - before) * (middle - left) / (right - left)
            misses = np.abs(at - line)[:, counted]
            miss = float(misses.mean()) if misses.max() > _TOLERANCE else 0.0
        for start, end in ((left, middle), (middle, right)):
            failing = (errors[start] is None, errors[end] is None)
            if (end - start - 1) * (least - 1) >= top:
                urgency = math.inf
            elif any(failing):
                urgency = 0.0 if all(failing) else (end - start) / top
            else:
                urgency = miss or math.ulp(0) * (before is None or after is None)
            if urgency and end - start > 1:
                heapq.heappush(stretches, (-urgency, start, end))
    return errors


def _correct(beta: Array, errors: Mapping[int, Array | None]) -> tuple[int, int]:
    """Add the errors in place, and give the ends of the longest stretch with no failed solve."""
    runs = [
        list(run)
        for failed, run in itertools.groupby(sorted(errors), lambda node: errors[node] is None)
        if not failed
    ]
    nodes = max(runs, key=lambda run: run[-1] - run[0], default=[0])
    known = {node: error for node in nodes if (error := errors[node]) is not None}
    for left, right in itertools.pairwise(known):
        shares = np.arange(right - left)[:, None, None] / (right - left)
        beta[left:right] += known[left] + shares * (known[right] - known[left])
    beta[nodes[-1]] += known.get(nodes[-1], 0)
    return nodes[0], nodes[-1]
