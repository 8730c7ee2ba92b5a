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
# A choice's searches start from today's factors, from the optimum, and from the best of some places
# at random: as many of those as this number of sampled points allows.
_SCOUT_BUDGET, _MOST_SCOUTS, _SCOUTS_PER_START, _MOST_STARTS = 1_500_000, 120, 8, 4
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
    size = len(problem.free)
    masks = [
        np.isin(np.arange(size), chosen)
        for count in range(1, study.settings.fewest_changes + 1)
        for chosen in combinations(range(size), count)
    ]
    if not masks:
        return []
    own = problem.without_scenarios
    sample = own.sampled(np.full(size, np.nan))
    known = problem.nearest(study.factor_sets[CURRENT], study.families), optimum
    starts = [np.where(mask, each, np.nan) for mask in masks for each in known]
    ends = descend(sample, np.vstack([starts, _scouted(sample, np.array(masks))]))[0]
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


def _scouted(sample: Problem, masks: Array) -> Array:
    """For each choice, the best of some places at random.

    A search cannot start a factor that has no slope yet, as where its combination does not govern.
    """
    count = min(_SCOUT_BUDGET // (sample.points * len(masks)), _MOST_SCOUTS)
    if not (starts := min(count // _SCOUTS_PER_START, _MOST_STARTS)):
        return np.empty((0, masks.shape[1]))
    low, high = sample.bounds
    places = np.random.default_rng(0).uniform(low, high, (count, masks.shape[1]))
    tried = np.where(masks[:, None], places, np.nan)
    costs = sample.penalised(sample.scores(np.concatenate(tried))).reshape(len(masks), count)
    best = np.take_along_axis(tried, costs.argsort(axis=1)[:, :starts, None], axis=1)
    return np.concatenate(best)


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
            scouts = _scouted(sample, np.ones((1, len(problem.free)), bool))
            optima = descend(sample, np.vstack([optima, scouts]))[0]
    if not len(optima):
        return optima
    return ranked_grid_positions(problem, list(optima), grid)[:_KEPT]
