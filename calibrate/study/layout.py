"""A family's members and load cases with their values, before any statistic is attached."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from calibrate.arrays import Array, shared_or_each
from calibrate.errors import Faults, suggest
from calibrate.inputs.formulas import Formula, Steps
from calibrate.inputs.settings import Correlation, FamilySettings, Loading, Settings
from calibrate.loads.cases import LoadCases
from calibrate.members.base import MemberList
from calibrate.phrases import Phrase, joined


@dataclass(frozen=True)
class FamilyLayout:
    """`levels` run from the family out to the study.

    Where members or load cases name a factor, `named` has a formula that picks each one's own.
    """

    name: str
    own: FamilySettings
    levels: Sequence[Loading]
    members: MemberList
    cases: LoadCases
    member_values: Mapping[str, Array]
    case_values: Mapping[str, Array]
    named: Mapping[str, Formula]
    steps: Steps

    @property
    def scope(self) -> tuple[str, str]:
        """The variants that all of its points have."""
        return self.name, self.own.material

    @property
    def correlations(self) -> list[Correlation]:
        """The most specific of each pair."""
        found = (each for level in reversed(self.levels) for each in level.correlations or ())
        return list({frozenset(each.between): each for each in found}.values())

    def design(self, formula: Formula, with_responsibility: bool = False) -> Formula:
        if with_responsibility and self.own.responsibility:
            parts = {"factor": Formula(self.own.responsibility), "design": formula}
            formula = Formula("factor * design").substituted(parts)
        return formula.substituted(self.named)

    def refuse_factors_in(self, names: Iterable[str], settings: Settings) -> None:
        """`names` are those of the real resistance, the loads or a limit state."""
        given = {*self.member_values, *self.case_values}
        Faults(
            Phrase(
                "{name} is a factor, so it may stand in the design alone: it cannot change the "
                "real strength or load.",
                name=name,
            )
            for name in names
            if name in self.named or (name in settings.factors and name not in given)
        ).raise_if_any()


def lay_out(
    name: str,
    own: FamilySettings,
    settings: Settings,
    members: MemberList,
    cases: LoadCases,
    steps: Steps,
) -> FamilyLayout:
    by_member = {
        key: [member.values[key] for member in members.each] for key in members.each[0].values
    }
    faults, named = Faults(), dict[str, Formula]()
    member_values = _numbers(by_member, settings, named, faults)
    case_values = {**cases.values, **_numbers(cases.with_factors, settings, named, faults)}
    faults.raise_if_any()
    levels = levels_of(own, settings)
    return FamilyLayout(name, own, levels, members, cases, member_values, case_values, named, steps)


def levels_of(own: FamilySettings, settings: Settings) -> list[Loading]:
    return [own, settings.materials.get(own.material, Loading()), settings]


def _numbers(
    columns: Mapping[str, Sequence[Any]],
    settings: Settings,
    named: dict[str, Formula],
    faults: Faults,
) -> dict[str, Array]:
    """A column that names factors becomes a sum of each factor times a column of 0 and 1."""
    numbers = {}
    for key, column in columns.items():
        if not (factors := dict.fromkeys(each for each in column if isinstance(each, str))):
            numbers[key] = shared_or_each(column)
            continue
        for unknown in factors.keys() - settings.factors:
            fault = Phrase(
                "{key}: found {found}; expected a number, or the name of a factor.",
                key=key,
                found=repr(unknown),
            )
            faults.append(joined(" ", [fault, suggest(unknown, settings.factors)]))
        if factors.keys() <= settings.factors.keys():
            numbers |= {f"{key}_is_{f}": np.array([float(c == f) for c in column]) for f in factors}
            terms = [f"{key}_is_{factor} * {factor}" for factor in factors]
            if not all(isinstance(each, str) for each in column):
                terms.append(f"{key}_if_a_number")
                numbers[terms[-1]] = np.array([0.0 if isinstance(c, str) else c for c in column])
            named[key] = Formula(" + ".join(terms))
    return numbers
