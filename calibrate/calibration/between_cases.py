"""Where β dips under a floor, or under the safeguard, between two listed load cases.

A screen that costs no analysis (gap_screen.py) finds the few places where it could. Those become
load cases of their own, and are solved directly.

Today's factors may dip too. So the safeguard asks there for today's least β, or for today's β at
that very place if it is lower.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.gap_screen import GapScreen
from calibrate.calibration.judge import BETA_FALL
from calibrate.calibration.problem import Problem
from calibrate.calibration.reliability import reliability_of
from calibrate.calibration.terms import BetaFloor, Constraint, Term
from calibrate.calibration.trials import trial_of
from calibrate.errors import AnalysisError, InputError
from calibrate.loads.cases import LoadCases
from calibrate.phrases import Label, Name, Phrase
from calibrate.study.factor_sets import FactorSet
from calibrate.study.scenarios import in_scenario
from calibrate.study.study import Study

_SHOWN = 0.005  # a smaller dip would not show in two decimals
_SUSPECTS = 24  # of each family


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
        """The deepest, if it is deeper than `depth`. `floors` are all safeguards, or none are."""
        family, gaps = term.family, term.family.cases.gaps
        if not gaps:
            return None
        # A floor that a listed case breaks is no matter of the gaps.
        beta = term.estimate(term.sizes(factors.of(family)))[0]
        if not (floors := [floor for floor in floors if (beta >= floor.least - _SHOWN).all()]):
            return None
        today = self.today if floors[0].constraint.kind == "least" else None

        # A floor asks of a gap the lesser of what it asks of the two ends. The highest floor rules.
        ends = np.array([gap[:2] for gap in gaps])
        asked = np.array([floor.least[ends].min(axis=1) for floor in floors])
        least, ruling = asked.max(axis=0), asked.argmax(axis=0)

        # Screen the members that are the weakest in some load case.
        weakest = term.members[np.unique(beta.argmin(axis=0))]
        shortfall, place = np.zeros((2, len(gaps)))
        for limit in np.unique(least[np.isfinite(least)]):
            own = np.flatnonzero(least == limit)
            screen = GapScreen(term, weakest, limit, factors, today)
            shortfall[own], place[own] = screen.deepest([gaps[index] for index in own])
        suspects = [i for i in np.argsort(-shortfall)[:_SUSPECTS].tolist() if shortfall[i] > depth]
        if not suspects:
            return None

        # Solve every member at the suspect places.
        cases = family.cases.within([gaps[index] for index in suspects], place[suspects])
        between, least = self._term_at(term, cases), least[suspects]
        if today:
            least = np.minimum(least, _solved(between, today).min(axis=0))
        lowest = _solved(between, factors).min(axis=0)
        worst = int((least - lowest).argmax())
        if lowest[worst] > least[worst] - depth:
            return None
        broken = floors[ruling[suspects[worst]]].constraint
        floor = BetaFloor(Constraint("between", family.name, broken.scenario), least)
        between = replace(_anchored(between, factors), floors=(floor,))
        return Dip(broken, float(lowest[worst]), float(least[worst]), cases.labels[worst], between)

    def _term_at(self, term: Term, cases: LoadCases) -> Term:
        """The term's family under other load cases, with no share in the objective or the cost."""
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
                        dips.append(self.dip(_anchored(term, factors), own, factors, _SHOWN))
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


def _anchored(term: Term, factors: FactorSet) -> Term:
    """With its tables corrected to the direct solves of these factors."""
    return term.anchored(term.sizes(factors.of(term.family)), _solved(term, factors))
