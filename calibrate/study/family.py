"""A family of calibration points: each of its members under each of its load cases.

The factors reach a point through one number, its *size*: how large the code makes the member.

There are two kinds. Only the builder and `reliability_of` tell them apart: other code asks `Family`
or `Reliability` for what it needs.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, cast

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.inputs.formulas import Formula, Steps
from calibrate.inputs.python_function import PythonFunction
from calibrate.inputs.settings import FamilySettings
from calibrate.loads.cases import TURKSTRA, LoadCases
from calibrate.members.base import SIZE, Equation, MemberList, Members
from calibrate.phrases import Phrase
from calibrate.probability.functions import RandomFunction
from calibrate.probability.sized import SizedLimitState
from calibrate.study import process_load
from calibrate.study.margin import Margin
from calibrate.study.variables import Quantity

Factors = Mapping[str, Any]  # numbers, or columns [set, 1] of them to try many sets at once
ALL = slice(None)


@dataclass(frozen=True)
class Family(ABC):
    """A point's size is `design` over `divisor`, which is a design resistance, if there is one."""

    name: str
    settings: FamilySettings
    members: MemberList
    cases: LoadCases
    combinations: Mapping[str, str]  # the formulas of its loads or limit states, by name
    member_values: Mapping[str, Array]
    case_values: Mapping[str, Array]
    # A factor that only listed sets may give, and the one that it equals in other sets.
    tied: Mapping[str, str]
    steps: Steps
    design: Formula
    divisor: Equation | None

    size_may_be_zero: ClassVar[bool]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.members.each), len(self.cases.labels)

    @cached_property
    def member_weights(self) -> Array:
        """Each member's share of the family. They sum to 1."""
        weights = np.array([member.weight for member in self.members.each])
        shares: Array = weights / weights.sum()
        return shares

    @property
    def weights(self) -> Array:
        """Each point's share of the family, as [member, case]. They sum to 1."""
        return np.outer(self.member_weights, self.cases.weights)

    @property
    def design_equations(self) -> list[Equation]:
        """What the size is worked out from."""
        return [self.divisor, self.design] if self.divisor else [self.design]

    @property
    def design_rules(self) -> tuple[str, Mapping[str, str]]:
        """Two families with equal rules, and equal values, get equal sizes from any factors."""
        return repr(self.design_equations), self.tied

    @property
    @abstractmethod
    def members_in_design(self) -> Mapping[str, Array]:
        """The members' values that `design` may read. `divisor` may read them all."""

    @abstractmethod
    def limit_state(self, label: str) -> Equation:
        """One of its `combinations`, as a function that is negative in failure."""

    @property
    @abstractmethod
    def functions(self) -> list[RandomFunction]:
        """The real resistance and loads, or the limit states."""

    @property
    @abstractmethod
    def with_statistics(self) -> set[str]:
        """The names in `functions` that have statistics, even if their deviation is zero."""

    @property
    def without_statistics(self) -> set[str]:
        """The names that `functions` take as plain numbers."""
        return {name for each in self.functions for name in each.constants} - self.with_statistics

    @abstractmethod
    def correlates(self, pair: Collection[str]) -> bool:
        """Whether a correlation between these two variables would act."""

    @abstractmethod
    def at_least_sizes(self) -> list[tuple[SizedLimitState, Array]]:
        """Each limit state that is solved in one piece, with the least size of each point."""

    @property
    def is_built_in(self) -> bool:
        return not self.settings.typed_design

    @property
    def calls_python(self) -> bool:
        return any(isinstance(g, PythonFunction) for g in self.settings.typed_reality.values())

    @property
    def has_load_formulas(self) -> bool:
        """Whether it takes a design load and combinations from the load settings."""
        return self.settings.has_load_formulas

    @property
    def has_lifetime_load(self) -> bool:
        """Whether its one load is that of `method = "process"`."""
        return self.combinations is process_load.COMBINATIONS

    @property
    def has_nbr_loads(self) -> bool:
        """Whether `combinations` are NBR's dead, live and wind load, over the nominal dead load."""
        return self.combinations in (TURKSTRA, process_load.COMBINATIONS)

    @property
    def factor_names(self) -> list[str]:
        given = {*self.members_in_design, *self.case_values, *self.tied}
        divisor = self.divisor.names if self.divisor else ()
        names = [name for name in divisor if name not in self.member_values]
        return list(dict.fromkeys(names + [n for n in self.design.names if n not in given]))

    def design_arguments(self, factors: Factors, members: Array | slice = ALL) -> dict[str, Any]:
        """What `design` reads, in shapes that broadcast to [..., member, case]."""
        return {
            **{n: np.expand_dims(v, -1) for n, v in self.with_tied(factors).items()},
            **{n: v[members, None] if v.ndim else v for n, v in self.members_in_design.items()},
            **self.case_values,
        }

    @abstractmethod
    def sizes(self, factors: Factors, members: Array | slice = ALL) -> Array:
        """As [..., member, case]. It is NaN where the factors leave the design no meaning."""

    @abstractmethod
    def checked_sizes(self, factors: Factors) -> Array:
        """For one factor set. A design with no meaning is refused, with its place."""

    @abstractmethod
    def mean_design_load(self, factors: Factors) -> float | None:
        """Weighted over the load cases (Santiago et al. 2020, Section 5.3).

        There is none unless each load case has one design load for all the members.
        """

    def point(self, member: int, case: int) -> str:
        return f"{self.name} ({self.members.each[member].name}; {self.cases.labels[case]})"

    def point_at(self, index: int) -> str:
        return self.point(*divmod(index, self.shape[1]))

    def with_tied(self, factors: Factors) -> dict[str, Any]:
        return {name: factors[other] for name, other in self.tied.items()} | dict(factors)


@dataclass(frozen=True)
class SeparableFamily(Family):
    """A resistance against loads that share no variable with it.

    Its size is S_d/R_d = 1/D_n, where D_n is the dead load that the factors allow (Santiago et al.
    2020, Eq. 5).
    """

    members: Members
    divisor: Equation
    resistance: Quantity
    loads: Mapping[str, Quantity]  # each combination with its model error

    size_may_be_zero = False  # its logarithm is taken

    @property
    def members_in_design(self) -> Mapping[str, Array]:
        return {}

    def limit_state(self, label: str) -> Equation:
        load = self.loads[label].function.function
        assert isinstance(load, Formula)
        return Margin(SIZE, self.members.resistance, load)

    @property
    def functions(self) -> list[RandomFunction]:
        return [side.function for side in (self.resistance, *self.loads.values())]

    @property
    def with_statistics(self) -> set[str]:
        return {name for side in (self.resistance, *self.loads.values()) for name in side.nominal}

    @property
    def without_statistics(self) -> set[str]:
        """A member's plain value may have the name of a random load, as a span L has."""
        plain = self.resistance.function.constants.keys() - self.resistance.nominal.keys()
        return super().without_statistics | plain

    def correlates(self, pair: Collection[str]) -> bool:
        return False

    def at_least_sizes(self) -> list[tuple[SizedLimitState, Array]]:
        return []

    def design_resistances(self, factors: Factors) -> Array:
        """R_d, as [..., member]."""
        names = [name for name in self.divisor.names if name not in self.member_values]
        own = [factors[name] for name in names]
        if any(map(np.ndim, own)):
            return self._design_resistances(names, own)
        # Its factors are often held, and a column's R_d is found by iteration.
        key, last = tuple(map(float, own)), self._last_resistances
        if (found := last.get(key)) is None:
            last.clear()
            last[key] = found = self._design_resistances(names, own)
        return found.copy()

    def _design_resistances(self, names: list[str], factors: list[Any]) -> Array:
        found = self.divisor({**dict(zip(names, factors, strict=True)), **self.member_values})
        return found * np.ones(self.shape[0])

    @cached_property
    def _last_resistances(self) -> dict[tuple[float, ...], Array]:
        return {}

    def design_loads(self, factors: Factors) -> Array:
        """S_d over the nominal dead load, as [..., case]."""
        return self.design({**self.with_tied(factors), **self.case_values}) * np.ones(self.shape[1])

    def mean_design_load(self, factors: Factors) -> float:
        return float(self.design_loads(factors) @ self.cases.weights)

    def sizes(self, factors: Factors, members: Array | slice = ALL) -> Array:
        with np.errstate(all="ignore"):
            resistance, load = self.design_resistances(factors), self.design_loads(factors)
            resistance, load = (np.where(side > 0, side, np.nan) for side in (resistance, load))
            sizes: Array = load[..., None, :] / resistance[..., members, None]
        return sizes

    def checked_sizes(self, factors: Factors) -> Array:
        with np.errstate(all="ignore"):
            resistance, load = self.design_resistances(factors), self.design_loads(factors)
        for side, values in (
            (Phrase("design resistance"), resistance),
            (Phrase("design load"), load),
        ):
            self.require(np.isfinite(values) & (values > 0), side, of_members=values is resistance)
        sizes: Array = load / resistance[:, None]
        return sizes

    def require(self, positive: Array, what: str, of_members: bool) -> None:
        if not positive.all():
            index = int(positive.argmin())
            where = self.members.each[index].name if of_members else self.cases.labels[index]
            raise InputError(
                Phrase("the {what} is not a positive number for {where}.", what=what, where=where)
            )


@dataclass(frozen=True)
class LimitStateFamily(Family):
    """Any limit states, each with a row for each point."""

    limit_states: Mapping[str, SizedLimitState]
    nominal: Mapping[str, Mapping[str, Array]]  # of each limit state's variables, by point
    fingerprint: str
    joint: SizedLimitState | None = None  # all its limit states as one, if they are a system
    reach: tuple[Array, Array] | None = None  # the sizes that each point is tabulated between

    size_may_be_zero = True

    @property
    def members_in_design(self) -> Mapping[str, Array]:
        return self.member_values

    def limit_state(self, label: str) -> Equation:
        return cast(Equation, self.limit_states[label].function.function)

    @property
    def functions(self) -> list[RandomFunction]:
        return [each.function for each in self.limit_states.values()]

    @property
    def with_statistics(self) -> set[str]:
        return {name for each in self.nominal.values() for name in each}

    def correlates(self, pair: Collection[str]) -> bool:
        return any(set(pair) <= each.marginals.keys() for each in self.functions)

    def at_least_sizes(self) -> list[tuple[SizedLimitState, Array]]:
        assert self.reach is not None
        return [(each, self.reach[0]) for each in self.limit_states.values()]

    def mean_design_load(self, factors: Factors) -> None:
        return None

    def unchecked_sizes(self, factors: Factors, members: Array | slice = ALL) -> Array:
        divisor = np.ones(self.shape[0])
        with np.errstate(all="ignore"):
            if self.divisor:
                divisor = divisor * self.divisor({**factors, **self.member_values})
            design = self.design(self.design_arguments(factors, members))
            sizes: Array = design * np.ones(self.shape[1]) / divisor[..., members, None]
        return sizes

    def sizes(self, factors: Factors, members: Array | slice = ALL) -> Array:
        sizes = self.unchecked_sizes(factors, members)
        return np.where((sizes >= 0) & (sizes < np.inf), sizes, np.nan)

    def checked_sizes(self, factors: Factors) -> Array:
        self.require(np.isfinite(sizes := self.sizes(factors)))
        return sizes

    def require(self, meaningful: Array) -> None:
        if not meaningful.all():
            point = self.point_at(int(meaningful.argmin()))
            raise InputError(
                Phrase("the design gives {point} no size of zero or more.", point=point)
            )
