"""Where β dips under a floor, or under the safeguard, between two listed load cases.

The size that a member needs for a given β is convex in the load ratios, or nearly so, so a straight
line between two listed cases does not understate it. Wherever the code's size stays above that
line there is no dip, and that costs no analysis. The few other places are solved directly.

Today's factors may dip too. So the safeguard asks there for today's least β, or for today's β at
that very place if it is lower.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.judge import BETA_FALL
from calibrate.calibration.problem import Problem
from calibrate.calibration.reliability import reliability_of
from calibrate.calibration.terms import BetaFloor, Constraint, Term
from calibrate.calibration.trials import trial_of
from calibrate.errors import AnalysisError, InputError
from calibrate.loads.cases import LoadCases
from calibrate.phrases import Label, Name, Phrase
from calibrate.study.factor_sets import FactorSet
from calibrate.study.family import Family
from calibrate.study.scenarios import in_scenario
from calibrate.study.study import Study

# The places that are tried along each gap. Those by its ends catch a step in the design load.
_FRACTIONS = np.array([0.01, *np.linspace(0, 1, 33)[1:-1], 0.99])
_CLOSER, _ZOOMS = np.linspace(-1, 1, 17), 3  # about the worst of those, to land on a kink
_FAR_BELOW = -1e3  # the deficit of a place where the design has no meaning
_SHOWN = 0.005  # a smaller dip would not show in two decimals
_AT_ONCE = 500_000  # places times members, which bounds the memory
_SUSPECTS = 24  # of each family


class Gap(NamedTuple):
    """Two neighbouring load cases that differ in the value `axis` alone."""

    left: int
    right: int
    axis: str


@dataclass(frozen=True)
class Dip:
    """The deepest of a family's. `term` holds the places where it dips, for the search to heed."""

    constraint: Constraint
    beta: float
    least: float
    case: str
    term: Term


@dataclass(frozen=True)
class Screen:
    """`studies` are by scenario, with the study itself under an empty name."""

    studies: Mapping[str, Study]
    today: FactorSet | None

    def dip(
        self, term: Term, floors: Sequence[BetaFloor], factors: FactorSet, depth: float = BETA_FALL
    ) -> Dip | None:
        """`floors` are all safeguards, or none are. One that a listed case breaks is left out."""
        family, cache = term.family, self.studies[""].cache
        # The entry holds the load cases, so that no others can take their id.
        _, gaps = cache.get(("gaps", id(family.cases)), lambda: (family.cases, [*_gaps(family)]))
        if not gaps:
            return None
        beta = term.estimate(term.sizes(factors.of(family)))[0]
        if not (floors := [floor for floor in floors if (beta >= floor.least - _SHOWN).all()]):
            return None
        today = self.today if floors[0].constraint.kind == "least" else None
        ends = np.array([gap[:2] for gap in gaps]).T
        limits = np.array([floor.least[ends].min(axis=0) for floor in floors])
        highest, whose = limits.max(axis=0), limits.argmax(axis=0)
        weakest = term.members[np.unique(beta.argmin(axis=0))]
        deficit, fraction = np.zeros((2, len(gaps)))
        for limit in np.unique(highest[np.isfinite(highest)]):
            own = highest == limit
            found = _deepest(term, weakest, limit, ends[:, own], factors, today)
            deficit[own], fraction[own] = found
        suspects = [i for i in np.argsort(-deficit)[:_SUSPECTS].tolist() if deficit[i] > depth]
        if not suspects:
            return None
        cases = _cases_at(family.cases, [gaps[i] for i in suspects], fraction[suspects])
        between = self._term_at(term, cases)
        least = highest[suspects]
        if today:
            least = np.minimum(least, _solved(between, today).min(axis=0))
        solved = _solved(between, factors)
        worst = int((least - solved.min(axis=0)).argmax())
        if (beta_there := float(solved[:, worst].min())) > least[worst] - depth:
            return None
        broken = floors[whose[suspects[worst]]].constraint
        floor = BetaFloor(Constraint("between", family.name, broken.scenario), least)
        between = between.anchored(between.sizes(factors.of(between.family)), solved)
        return Dip(
            broken,
            beta_there,
            float(least[worst]),
            cases.labels[worst],
            replace(between, floors=(floor,)),
        )

    def _term_at(self, term: Term, cases: LoadCases) -> Term:
        study = self.studies[term.scenario]
        family = study.family_under(term.family, cases)
        reliability = reliability_of(family, study.settings.method, study.cache)
        weights = family.weights[term.members]
        return Term(
            reliability,
            term.target,
            0.0,
            term.members,
            weights,
            0 * weights,
            scenario=term.scenario,
        )

    def warnings(
        self, problem: Problem, sets: Mapping[str, FactorSet], cleared: Collection[str]
    ) -> Iterator[Phrase]:
        """The deepest dip of each set. Those that are `cleared` are known to keep the safeguard."""
        try:
            for name, factors in sets.items():
                dips, guarded = [], name not in cleared and factors is not self.today
                # A set that is under a floor at some listed case has been told so already.
                breaches = trial_of(problem, name, factors).breaches
                for term in problem.terms:
                    floors = [f for f in problem.floors(term) if f.constraint not in breaches]
                    for own in filter(None, (floors, term.safeguard_floors * guarded)):
                        exact = term.anchored(
                            term.sizes(factors.of(term.family)), _solved(term, factors)
                        )
                        dips.append(self.dip(exact, own, factors, _SHOWN))
                if found := [dip for dip in dips if dip]:
                    yield _warning(name, max(found, key=lambda dip: dip.least - dip.beta))
        except (InputError, AnalysisError) as error:
            yield Phrase(
                "β may dip between the listed load cases, but it could not be solved there: {why}",
                why=error.args[0],
            )


def _warning(name: str, dip: Dip) -> Phrase:
    values = {
        "name": Name(name),
        "beta": dip.beta,
        "floor": dip.least,
        "family": Name(dip.term.family.name),
        "case": Label(dip.case),
    }
    warning = Phrase(
        "Between the listed load cases, the factors “{name}” let β dip to {beta:.2f}, under "
        "the minimum of {floor:.2f}, in {family} at {case}. List that case too.",
        **values,
    )
    if dip.constraint.kind == "least":
        warning = Phrase(
            "Between the listed load cases, the factors “{name}” let β dip to {beta:.2f} in "
            "{family} at {case}, where the safeguard asks for {floor:.2f}. List that case too.",
            **values,
        )
    scenario = dip.constraint.scenario
    return in_scenario(scenario, warning) if scenario else warning


def _solved(term: Term, factors: FactorSet) -> Array:
    family = term.family
    beta: Array = term.reliability.solve(family.checked_sizes(factors.of(family))).beta
    return beta[term.members]


def _gaps(family: Family) -> Iterator[Gap]:
    cases = family.cases
    columns: dict[str, Any] = {**cases.values, **cases.with_factors}
    for axis in cases.axes:
        lines, values = defaultdict(list), cases.values[axis]
        others = zip(cases.variants, *(v for k, v in columns.items() if k != axis), strict=True)
        for case, identity in enumerate(others):
            lines[identity].append(case)
        for line in lines.values():
            for left, right in pairwise(sorted(line, key=values.__getitem__)):
                if values[left] < values[right]:
                    yield Gap(left, right, axis)


def _along(values: Array, ends: Array, fractions: Array) -> Array:
    """From [..., case] to [..., gap and fraction]. Each gap may have its own `fractions`."""
    a, b = (values[..., end, None] for end in ends)
    between: Array = (a + (b - a) * fractions).reshape(*values.shape[:-1], -1)
    return between


def _deepest(
    term: Term,
    members: Array,
    limit: float,
    ends: Array,
    factors: FactorSet,
    today: FactorSet | None,
) -> tuple[Array, Array]:
    """The most that β can be under `limit` in each gap, and the fraction of the gap where it can.

    `ends` has the gaps' left load cases, and their right ones.
    """
    family = term.family
    needed, slope = _size_for(limit, term, members, family.sizes(factors.of(family), members))

    def deficits(gaps: Array, fractions: Array) -> Array:
        """[gap, fraction] under the straight line; and the same, but none above today's size."""

        def along(values: Array) -> Array:
            return _along(values, ends[:, gaps], fractions)

        # Only its sizes are asked for, so it needs no loads of its own.
        values = {n: along(v) if np.size(v) > 1 else v for n, v in family.case_values.items()}
        cases = replace(family.cases, labels=[""] * fractions.size)
        dense = replace(family, cases=cases, case_values=values)
        worst, step = np.full((2, fractions.size), _FAR_BELOW), max(1, _AT_ONCE // fractions.size)
        for some in (slice(first, first + step) for first in range(0, len(members), step)):
            line = enough = along(needed[some])
            if today:
                enough = np.minimum(line, dense.sizes(today.of(family), members[some]))
            short = np.array([line, enough]) - dense.sizes(factors.of(family), members[some])
            np.fmax(worst, np.fmax.reduce(short * along(slope[some]), axis=1), out=worst)
        return worst.reshape(2, *fractions.shape)

    count = ends.shape[1]
    deficit, fraction = np.zeros((2, count))
    coarse = deficits(np.arange(count), np.tile(_FRACTIONS, (count, 1)))
    # A dip can be narrower than the places are apart. So look closer wherever one step could hide
    # one: about the worst places, and about the sharpest peak, where the design load has a kink.
    steps = np.diff(coarse[0], axis=1)
    if (gaps := np.flatnonzero(coarse[0].max(axis=1) + np.abs(steps).max(axis=1) > 0)).size:
        peak = 1 + np.diff(steps[gaps] / np.diff(_FRACTIONS), axis=1).argmin(axis=1)
        centres, reach = _FRACTIONS[np.c_[coarse[:, gaps].argmax(axis=2).T, peak]], 1 / 32
        for _ in range(_ZOOMS):
            closer = centres[..., None] + reach * _CLOSER
            closer = np.clip(closer, *_FRACTIONS[[0, -1]]).reshape(len(gaps), -1)
            found = deficits(gaps, closer)[1]
            centres = np.take_along_axis(closer, found.argmax(axis=1)[:, None], axis=1)
            reach *= _CLOSER[1] - _CLOSER[0]
        deficit[gaps], fraction[gaps] = found.max(axis=1), centres[:, 0]
    return deficit, fraction


def _size_for(beta: float, term: Term, members: Array, sizes: Array) -> tuple[Array, Array]:
    """The sizes [member, case] that give `beta`, by Newton's method, and dβ/d size there.

    A step is at most a quarter of the size, because β can be flat where the design point jumps.
    """
    few = term.of_members(members)
    for _ in range(6):
        found, slope = few.estimate(sizes)
        step = (beta - found) / np.maximum(slope, 1e-300)
        most = np.where(sizes > 0, sizes, sizes.max(axis=1, keepdims=True)) / 4
        sizes = np.maximum(sizes + np.clip(step, -most, most), 0)
    return sizes, np.maximum(slope, 0)


def _cases_at(cases: LoadCases, gaps: Sequence[Gap], fractions: Array) -> LoadCases:
    """A load case in each gap, at that fraction of it."""
    left, _ = ends = np.array([gap[:2] for gap in gaps]).T
    values = {name: _along(v, ends, fractions[:, None]) for name, v in cases.values.items()}
    labels = [
        re.sub(rf"(\b{axis}=)[^,]+", rf"\g<1>{values[axis][index]:.3g}", cases.labels[case])
        for index, (case, _, axis) in enumerate(gaps)
    ]
    return replace(
        cases,
        values=values,
        labels=labels,
        variants=[cases.variants[case] for case in left],
        weights=np.full(len(gaps), 1 / len(gaps)),
        usual=np.ones(len(gaps), bool),
        with_factors={n: [each[case] for case in left] for n, each in cases.with_factors.items()},
    )
