"""A name that stands in both the resistance and the load: is it one quantity, or two?

L may be a span and the live load, and W a section modulus and the wind. Taken for one, they give
a β that means nothing.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.inputs.formulas import Formula
from calibrate.inputs.statistic import Key
from calibrate.inputs.statistics import Statistics, key_of
from calibrate.inputs.tables import fold
from calibrate.members.base import Equation
from calibrate.phrases import Phrase
from calibrate.study.layout import FamilyLayout


@dataclass(frozen=True)
class Sides:
    """The rows of statistics that each side would take for a name if it stood alone."""

    layout: FamilyLayout
    statistics: Statistics
    warnings: list[Phrase]  # the build's, which its own are added to

    @property
    def _of_members(self) -> set[tuple[str, ...]]:
        return {member.variants for member in self.layout.members.each}

    def _rows(self, name: str, variants: Iterable[tuple[str, ...]], *scope: str) -> set[Key]:
        found = (self.statistics.find(name, (*each, *scope)) for each in variants)
        return {key_of(row) for row in found if row}

    def of_resistance(self, name: str) -> set[Key]:
        return self._rows(name, self._of_members, *self.layout.scope)

    def of_load(self, name: str) -> set[Key]:
        return self._rows(name, set(self.layout.cases.variants), *self.layout.scope)

    def are_two(self, name: str) -> bool:
        """Whether it is a member's value, and a constant on one side though not on the other."""
        layout = self.layout
        return name in layout.member_values and (
            not self.of_resistance(name) or (name in layout.case_values and not self.of_load(name))
        )

    def check_shared(self, name: str) -> None:
        """Sharing a load is surely meant. Sharing a member's value or a model error may not be."""
        layout = self.layout
        if name not in layout.member_values and name != layout.own.load_model_error:
            return
        resistance, load = self.of_resistance(name), self._rows(name, set(layout.cases.variants))
        if resistance and load and resistance.isdisjoint(load):
            raise InputError(
                Phrase(
                    "{name} has one row of statistics in the resistance and another in the load, "
                    "so it names two things; rename one.",
                    name=name,
                )
            )
        self.warnings.append(
            Phrase(
                "{family}: {name} stands in both the resistance and the load, and is taken as one "
                "random variable. If they are two things, rename one.",
                family=layout.name,
                name=name,
            )
        )

    def check_left_out(self, of_members: set[str], design: Formula) -> None:
        """A sheet of members may well have a column L that is no load."""
        known = {name for name, _ in self.statistics.rows}
        self.warnings.extend(
            Phrase(
                "{family}: the members give the variable {name} its nominal value, but the design "
                "leaves {name} out. If their {name} is something else, such as a size, rename it.",
                family=self.layout.name,
                name=name,
            )
            for name in sorted(of_members & known - set(design.names))
        )

    def variants_cross(self, resistance: Iterable[str], loads: Iterable[str]) -> bool:
        """Whether a load case picks the resistance's statistics, or a member picks a load's."""
        members, cases = (
            {fold(variant) for each in side for variant in each} - set(map(fold, self.layout.scope))
            for side in (self._of_members, self.layout.cases.variants)
        )
        return any(
            (name, variant) in self.statistics.rows
            for names, variants in ((resistance, cases - members), (loads, members - cases))
            for name in names
            for variant in variants - {""}
        )


def renamed(equation: Equation, names: Mapping[str, str]) -> Equation:
    """The same equation, reading each of these values by its new name."""
    if isinstance(equation, Formula):
        return equation.substituted({old: Formula(new) for old, new in names.items()})
    return _Renamed(equation, names) if names else equation


class _Renamed:
    def __init__(self, equation: Equation, names: Mapping[str, str]) -> None:
        self._equation, self.text = equation, equation.text
        self.names = tuple(names.get(name, name) for name in equation.names)

    def __repr__(self) -> str:
        return f"{self._equation!r} of {self.names}"

    def __call__(self, values: Mapping[str, Any]) -> Array:
        pairs = zip(self._equation.names, self.names, strict=True)
        return self._equation({old: values[new] for old, new in pairs})
