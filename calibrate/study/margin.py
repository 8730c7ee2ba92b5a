"""A resistance and a load as one limit state."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, product
from typing import Any

import numpy as np

from calibrate.arrays import Array
from calibrate.inputs.branches import MOST_BRANCHES, Option, branches
from calibrate.inputs.formulas import Formula
from calibrate.members.base import Equation
from calibrate.study.floors import floors, with_a_slope


@dataclass(frozen=True)
class Margin:
    """g = z·R − S. A resistance with no real value, as the root of a negative strength, is zero."""

    size_name: str
    resistance: Equation
    load: Formula

    @property
    def text(self) -> str:
        """R stands for a built-in resistance."""
        typed = isinstance(self.resistance, Formula)
        resistance = f"({self.resistance.text})" if typed else "R"
        return f"{self.size_name} * {resistance} - ({self.load.text})"

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([self.size_name, *self.resistance.names, *self.load.names]))

    @cached_property
    def _load_with_a_slope(self) -> Formula | None:
        return with_a_slope(self.load)

    def branches(self, random: Collection[str], taken: Collection[Option] | None) -> list["Margin"]:
        """The smooth limit states that the two sides choose between, if they choose at all."""
        own = self.resistance
        resistances = branches(own, random, taken=taken) if isinstance(own, Formula) else [own]
        # A floor of zero breaks no member, and a search of that branch would be slow to give up.
        zero = next((each for each in floors(self.load) if each.least == 0), None)
        loads = branches(self.load.part(zero.opened) if zero else self.load, random, taken=taken)
        pairs = list(islice(product(resistances, loads), MOST_BRANCHES))
        if len(pairs) == 1 and not zero:
            return []
        return [replace(self, resistance=resistance, load=load) for resistance, load in pairs]

    def __call__(self, values: Mapping[str, Any]) -> Array:
        size, resistance, load = values[self.size_name], self.resistance(values), self.load(values)
        if self._load_with_a_slope and np.any(size == 0):
            # With no resistance, −max(X, 0) is zero wherever it is safe, and FORM finds no way.
            load = np.where(size == 0, self._load_with_a_slope(values), load)
        margin: Array = size * np.where(np.isnan(resistance), 0, resistance) - load
        return margin
