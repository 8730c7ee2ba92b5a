"""β for every point of a study under one factor set, by direct solves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array, return_freed_memory
from calibrate.calibration.reliability import reliability_of
from calibrate.calibration.solution import Reliability, Solution
from calibrate.errors import AnalysisError
from calibrate.phrases import Phrase, joined
from calibrate.study.factor_sets import FactorSet
from calibrate.study.scenarios import in_scenario
from calibrate.study.study import Study


@dataclass(frozen=True)
class Assessment:
    """`sizes` and `solutions` have an entry for each family."""

    factors: FactorSet
    sizes: Sequence[Array]
    solutions: Sequence[Solution]


def assess(
    name: str, factors: FactorSet, families: Sequence[tuple[str, Reliability]]
) -> Assessment:
    """Each family comes with the name of its scenario, which is empty for the study itself."""
    sizes, solutions, failures = [], [], list[str]()
    for scenario, each in families:
        sizes.append(each.family.checked_sizes(factors.of(each.family)))
        try:
            solutions.append(each.solve(sizes[-1]))
        except AnalysisError as error:
            failures += [in_scenario(scenario, text) if scenario else text for text in error.args]
    if failures:
        heading = Phrase("With the factor set {name}:", name=repr(name))
        raise AnalysisError(joined("\n", [heading, *failures]))
    return Assessment(factors, sizes, solutions)


class Assessor:
    """`weights` has each family's points' shares of the whole study."""

    def __init__(self, study: Study, scenario: str = "") -> None:
        self.study, self.scenario = study, scenario
        self.reliabilities = [
            reliability_of(family, study.settings.method, study.cache) for family in study.families
        ]
        total = sum(family.settings.weight for family in study.families)
        self.weights = [f.weights * (f.settings.weight / total) for f in study.families]

    def tabulate(self) -> None:
        for reliability in self.reliabilities:
            _ = reliability.tables

    def forget_tables(self) -> None:
        """They are most of the memory, at about 600 bytes a point."""
        self.study.cache.clear()
        for reliability in self.reliabilities:
            reliability.forget_tables()
        return_freed_memory()

    def assess(self, name: str, factors: FactorSet) -> Assessment:
        return assess(name, factors, [(self.scenario, each) for each in self.reliabilities])

    def mean(self, assessment: Assessment) -> float:
        pairs = zip(self.weights, assessment.solutions, strict=True)
        return float(sum((weights * solution.beta).sum() for weights, solution in pairs))

    def least(self, assessment: Assessment) -> float:
        pairs = zip(self.weights, assessment.solutions, strict=True)
        return float(
            min(solution.beta[weights > 0].min(initial=np.inf) for weights, solution in pairs)
        )
