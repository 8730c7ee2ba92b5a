"""The search for the factors: the swarm, the descents, the polish, and the direct solves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.basins import explore
from calibrate.calibration.binding import heeding_what_binds
from calibrate.calibration.confirmation import AGREEMENT, Confirmation, unsettled
from calibrate.calibration.descent import shadow_price
from calibrate.calibration.goal import Goal
from calibrate.calibration.polish import Optimum, polish
from calibrate.calibration.problem import CLEARANCE, CLOSE_CLEARANCE, EXACT, Problem
from calibrate.calibration.rounding import ranked_grid_positions
from calibrate.calibration.trials import Trial, out_of_reach
from calibrate.errors import AnalysisError
from calibrate.inputs.goal import CALIBRATED, CURRENT, ROUNDED
from calibrate.phrases import joined
from calibrate.study.factor_sets import FactorSet

_SOLVES, _DIPS, _ROUNDINGS, _RIVALS = 10, 40, 5, 12
_DEAR = 5e-4  # a clearance that costs this fraction of the objective is worth another solve
# A sampled β never quite agrees with its table. This much is within the sampling's own error.
_SAMPLING_NOISE = 0.02
_SCENARIOS_COST = 0.03  # well within the range of basins that are polished
_NO_GAIN = 0.003  # of the objective


@dataclass(frozen=True)
class Candidate:
    position: Array
    trial: Trial


class Search:
    """It keeps every directly solved set that lies within the ranges and meets the constraints.

    `optima` has the bottom of each basin that was polished, the best first. `history` has the best
    objective after each step, with the step's stage.
    """

    def __init__(self, goal: Goal, direct: Confirmation, listed: Mapping[str, FactorSet]) -> None:
        self._families, self._direct = goal.assessor.study.families, direct
        self._seed = goal.assessor.study.settings.seed
        self._admissible: list[Candidate] = []
        self._nearest: Trial | None = None
        self.history: list[tuple[str, float]] = []
        self.optima: list[Optimum] = []
        self._ends = np.empty((0, len(self.problem.free)))
        self._listed = [self._admit_listed(name, each) for name, each in listed.items()]
        # Today's β then meet the safeguard exactly, and SORM's correction is there from the start.
        if goal.today and (self.problem.rows or goal.assessor.study.settings.method != "form"):
            direct.anchor(direct.solve(CURRENT, goal.today.factors))

    @property
    def problem(self) -> Problem:
        return self._direct.problem

    def _admit_listed(self, name: str, listed: FactorSet) -> Array:
        """The position nearest a listed set. The set competes if that designs the same members."""
        position = self.problem.nearest(listed, self._families)
        factors = self.problem.factor_set(position)
        if all(
            np.array_equal(family.sizes(factors.of(family)), family.sizes(listed.of(family)))
            for family in self._families
        ):
            trial = self._direct.solve(name, factors)
            if not (trial.breaches or self._direct.finds_dips(factors)):
                self._admissible.append(Candidate(position, trial))
        return position

    def best(self) -> Candidate:
        if not self._admissible:
            assert self._nearest, "a search solves at least one set"
            raise AnalysisError(joined("\n", out_of_reach(self.problem, self._nearest)))
        return min(self._admissible, key=_objective)

    @property
    def rivals(self) -> list[Array]:
        """Other places that may be about as good, even if they design the same members."""
        return [*(optimum.position for optimum in self.optima), *self._ends[:_RIVALS]]

    def calibrate(self) -> None:
        problem, seed = self.problem, self._seed
        if not problem.free:
            self._direct.finds_dips(problem.factor_set(np.empty(0)))
            self._solve(np.empty(0))
            return
        path, starts, self._ends = explore(problem.without_scenarios, self._listed, seed)
        places, index = np.unique([*path, starts[0]], axis=0, return_inverse=True)
        *flown, descended = problem.unconstrained.scores(places).objective[index].tolist()
        self.history = [*(("swarm", each) for each in flown), ("descents", descended)]
        if len(problem.without_scenarios.terms) < len(problem.terms):
            starts = self._within_scenarios(starts, descended)
        found = self._improve(starts, CLEARANCE)
        best, first = self.best(), self.optima[0].position
        price = shadow_price(self.problem, first, self.problem.linearise(first[None])[0])
        # A listed set may lie in a better basin, or right on a constraint.
        if best.trial.objective < found or price * CLEARANCE > _DEAR:
            self._improve([best.position], CLOSE_CLEARANCE)

    def _within_scenarios(self, starts: list[Array], without_them: float) -> list[Array]:
        """The swarm flew without them. If they cost much, another basin may now be the best."""
        optima = self._polished(starts, CLEARANCE)
        starts, best = [optimum.position for optimum in optima], optima[0].scores
        if best.objective < without_them * (1 + _SCENARIOS_COST) and best.shortfall < CLEARANCE:
            return starts
        _, others, self._ends = explore(self.problem, [*starts, *self._listed], self._seed)
        return [starts[0], *others]

    def _solve(self, position: Array) -> Trial:
        trial = self._nearest = self._direct.solve(CALIBRATED, self.problem.factor_set(position))
        if not trial.breaches:
            self._admissible.append(Candidate(position, trial))
        return trial

    def _polished(self, starts: Sequence[Array], clearance: float) -> list[Optimum]:
        """The best first, and it has no dip between the load cases that could be avoided."""

        def from_each(problem: Problem) -> tuple[list[Optimum], list[Array]]:
            optima = sorted((polish(problem, start) for start in starts), key=_cost)
            return optima, [optima[0].position]

        for attempt in range(_DIPS):
            problem = replace(self.problem, clearance=clearance)
            optima = heeding_what_binds(problem, starts[0], from_each)
            # A dip lies on a kink, beside which the factor that would mend it may have no slope.
            if attempt and optima[0].scores.shortfall > CLEARANCE:
                starts = explore(problem, starts, self._seed).contenders
                optima = heeding_what_binds(problem, starts[0], from_each)
            dips = self._direct.finds_dips(problem.factor_set(optima[0].position))
            if not dips or optima[0].scores.shortfall > CLEARANCE:
                return optima
            starts = [optimum.position for optimum in optima]
        raise unsettled(CALIBRATED)

    def _improve(self, starts: Sequence[Array], clearance: float) -> float:
        """Polish and solve the best directly, until the two agree and the constraints hold.

        It gives the least objective that it reached.
        """
        reached, errors = np.inf, [np.inf]
        for attempt in range(_SOLVES):
            optima = self._polished(starts, clearance)
            trial, promised = self._solve(optima[0].position), optima[0].scores
            self.history += [("polish", float(promised.objective)), ("direct", trial.objective)]
            error = self._direct.error(trial)
            self._direct.anchor(trial)
            if not trial.breaches:
                reached = min(reached, trial.objective)
                errors.append(error)
            hopeless = promised.shortfall > EXACT and attempt > 0  # by the tables too
            stuck = attempt > 1 and np.allclose(optima[0].position, starts[0], rtol=0, atol=1e-6)
            if error < AGREEMENT and (hopeless or stuck or not trial.breaches):
                break
            if trial.breaches and attempt > 1 and error < _SAMPLING_NOISE:
                clearance = max(2 * clearance, error)
            starts = [optimum.position for optimum in optima]
        else:
            best = min(map(_objective, self._admissible), default=np.inf)
            gains = best > promised.objective * (1 + _NO_GAIN) + self.problem.objective.negligible
            if not hopeless and gains and error > AGREEMENT and min(errors) > _SAMPLING_NOISE:
                raise unsettled(CALIBRATED)
        # A basin that is polished again replaces its earlier optimum.
        earlier = [
            each
            for each in self.optima
            if not np.allclose(each.position, optima[0].position, rtol=0, atol=0.01)
        ]
        self.optima = sorted([*optima, *earlier], key=_cost)
        return reached

    def round(self, grid: float) -> Candidate | None:
        """The best set on the grid. If it beats the calibrated set, the search goes on from it."""

        def rank(problem: Problem) -> list[FactorSet]:
            optima = [self.best().position, *(each.position for each in self.optima[1:])]
            return [
                problem.factor_set(each) for each in ranked_grid_positions(problem, optima, grid)
            ]

        for _ in range(_ROUNDINGS if self.problem.free else 0):
            optimum = self.best()
            if trial := self._direct.best_of(ROUNDED, rank):
                position = np.array([trial.factors.shared[name] for name in self.problem.free])
                self._admissible.append(Candidate(position, trial))
            if self.best() is optimum:
                break
            self._improve([self.best().position], CLOSE_CLEARANCE)
        on_grid = [
            candidate
            for candidate in self._admissible
            if np.allclose(steps := candidate.position / grid, np.round(steps), rtol=0, atol=1e-7)
        ]
        return min(on_grid, key=_objective, default=None)


def _cost(optimum: Optimum) -> float:
    return optimum.cost


def _objective(candidate: Candidate) -> float:
    return candidate.trial.objective
