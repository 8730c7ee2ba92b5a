"""The best factors on the grid that change one of today's, two of them, and so on.

Every choice of the factors to change is first searched with no grid and no scenarios, all choices
at once. That gives each a bound on what it can reach. The choices are then searched on the grid,
the most promising first, until no bound is left that could beat the best.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from heapq import heappop, heappush
from itertools import combinations, compress
from itertools import count as count_up

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.confirmation import Confirmation
from calibrate.calibration.descent import descend
from calibrate.calibration.problem import Problem
from calibrate.calibration.rounding import ranked_grid_positions
from calibrate.calibration.trials import Trial
from calibrate.errors import Faults
from calibrate.inputs.goal import CURRENT
from calibrate.inputs.settings import check_count
from calibrate.phrases import Phrase
from calibrate.study.factor_sets import FactorSet
from calibrate.study.study import Study

_MOST_CHOICES = 2_000
# Each choice starts from today's factors and from the optimum; and, in a small study, at random.
_START_BUDGET, _MOST_RANDOM_STARTS = 200_000, 6
_SAMPLE_DOUBT = 0.10  # how far the objective on a sample of the members may mislead
_BOUND_DOUBT = 0.01  # and a local search that stalls on a kink
_WITHIN_REACH = 0.03  # a greater shortfall on the sample means that the choice has no answer
_KEPT = 4  # of each choice, in case the direct solves refuse its best
_BETTER = 1e-9  # of two sets that differ by less, the one with fewer changes stays


@dataclass(frozen=True)
class Choice:
    """The factors that change, and their local optima. A rough bound is from a sample."""

    names: list[str]
    optima: Array
    bound: float
    is_rough: bool = True


def check_size(study: Study) -> None:
    free = sum(low < high for low, high in study.settings.factors.values())
    count = sum(math.comb(free, size + 1) for size in range(study.settings.fewest_changes))
    faults = Faults()
    with faults.gather(f"{study.source.place}: fewest_changes"):
        check_count(count, _MOST_CHOICES, Phrase("ways to choose the factors that change"))
    faults.raise_if_any()


def ladder(study: Study, direct: Confirmation, optimum: Array) -> dict[str, FactorSet]:
    """A step is missing if no set of so few changes meets the constraints."""
    settings, today = study.settings, study.factor_sets[CURRENT]
    as_today = direct.solve(CURRENT, today)
    direct.anchor(as_today)  # so that a point which a change leaves alone has today's very β
    choices = _choices(study, replace(direct.problem, kept=today), optimum)
    best: Trial | None = None if as_today.breaches else as_today
    steps = {}
    for count, name in enumerate(settings.ladder, start=1):
        own = [choice for choice in choices if len(choice.names) == count]
        to_beat = best.objective * (1 - _BETTER) if best else np.inf
        found = direct.best_of(name, partial(_ranked, own, today, settings.grid, to_beat))
        if found and found.objective < to_beat:
            best = found
        if best:
            steps[name] = best.factors
    return steps


def _choices(study: Study, problem: Problem, optimum: Array) -> list[Choice]:
    """Those that may meet the study's own constraints, the most promising first."""
    size, (low, high) = len(problem.free), problem.bounds
    masks = [
        np.isin(np.arange(size), chosen)
        for count in range(1, study.settings.fewest_changes + 1)
        for chosen in combinations(range(size), count)
    ]
    if not masks:
        return []
    own = problem.without_scenarios
    sample = own.sampled(np.full(size, np.nan))
    count = min(_START_BUDGET // (sample.points * len(masks)), _MOST_RANDOM_STARTS)
    at_random = np.random.default_rng(study.settings.seed).uniform(low, high, (count, size))
    starts = [problem.nearest(study.factor_sets[CURRENT], study.families), optimum, *at_random]
    ends = descend(sample, np.vstack([np.where(mask, starts, np.nan) for mask in masks]))[0]
    if not len(ends):
        return []
    rough = sample.scores(ends)
    best_first = np.argsort(rough.objective, kind="stable")
    best_first = best_first[rough.shortfall[best_first] < _WITHIN_REACH]
    ends, bounds = ends[best_first], rough.objective[best_first] * (1 - _SAMPLE_DOUBT)
    choices = [
        Choice(list(compress(problem.free, mask)), ends[rows][:, mask], float(bounds[rows].min()))
        for mask in masks
        if (rows := (np.isnan(ends) != mask).all(axis=1)).any()
    ]
    return sorted(choices, key=lambda choice: choice.bound)


def _ranked(
    choices: Sequence[Choice], today: FactorSet, grid: float, to_beat: float, whole: Problem
) -> Iterator[FactorSet]:
    """The sets that beat `to_beat` on the tables, the best first.

    One queue holds the sets that were found, by their objective, and the choices that are yet to
    be searched, by their bound. So a choice is searched only if it could beat the best set.
    """
    order = count_up()  # of entries that tie, the earlier comes first
    queue: list[tuple[float, int, Choice | FactorSet]] = [
        (c.bound, next(order), c) for c in choices
    ]
    while queue and queue[0][0] < to_beat:
        if isinstance(entry := heappop(queue)[2], FactorSet):
            yield entry
            continue
        problem = replace(whole, ranges={n: whole.ranges[n] for n in entry.names}, kept=today)
        if entry.is_rough:
            bound = problem.unconstrained.scores(entry.optima).objective.min() * (1 - _BOUND_DOUBT)
            heappush(queue, (bound, next(order), replace(entry, is_rough=False)))
        elif len(positions := _on_grid(problem, entry.optima, grid)):
            objectives = problem.unconstrained.scores(positions).objective
            for objective, position in zip(objectives, positions, strict=True):
                heappush(queue, (objective, next(order), problem.factor_set(position)))


def _on_grid(problem: Problem, optima: Array, grid: float) -> Array:
    """The best few positions. An optimum that a scenario rules out is first sought again."""
    if any(term.scenario for term in problem.terms):
        sample = problem.sampled(optima[0])
        if (sample.scores(optima).shortfall > _WITHIN_REACH / 10).any():
            optima = descend(sample, optima)[0]
    if not len(optima):
        return optima
    return ranked_grid_positions(problem, list(optima), grid)[:_KEPT]
