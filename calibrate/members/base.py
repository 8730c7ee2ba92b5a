"""What every family gives: its members' nominal values, and two equations over them."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Protocol

import numpy as np
from pydantic import AfterValidator, Field

from calibrate.arrays import Array, shared_or_each
from calibrate.inputs import limits
from calibrate.inputs.formulas import Formula
from calibrate.inputs.records import Positive, refusal
from calibrate.inputs.settings import every_combination
from calibrate.phrases import Phrase

SIZE = "z"
ONE = np.ones(())  # the model error in design
Lengths = Annotated[list[Positive], Field(min_length=1)]
Labels = Annotated[list[str], Field(min_length=1)]


def millimetres(least: float) -> AfterValidator:
    """`least` is below any real size, and refuses most sizes typed in centimetres or metres."""

    def check(size: float) -> float:
        if size < least:
            raise refusal(size, Phrase("millimetres, at least {least}", least=least))
        return size

    return AfterValidator(check)


class Equation(Protocol):
    """A function on arrays that says which names it reads. Its repr tells it from any other."""

    @property
    def text(self) -> str: ...

    @property
    def names(self) -> tuple[str, ...]: ...

    def __call__(self, values: Mapping[str, Any]) -> Array: ...


class BuiltIn:
    """A Python function as an equation. Its parameters are the names, unless `names` are given:
    it then takes one mapping of them."""

    def __init__(self, function: Callable[..., Array], names: tuple[str, ...] = ()) -> None:
        self._function, self._takes_mapping = function, bool(names)
        self.text = f"{function.__module__}.{function.__name__}"
        self.names = names or tuple(inspect.signature(function).parameters)

    def __repr__(self) -> str:
        return f"{self.text}{self.names}"

    def __call__(self, values: Mapping[str, Any]) -> Array:
        if self._takes_mapping:
            return self._function({name: values[name] for name in self.names})
        return self._function(*[values[name] for name in self.names])


@dataclass(frozen=True)
class Member:
    """`variants` pick its statistics, as a concrete class does. `weight` is how much it counts."""

    name: str
    variants: tuple[str, ...]
    values: Mapping[str, Any]
    weight: float = 1.0


@dataclass(frozen=True)
class MemberList:
    """The study shows the `warnings`, as of sizes that the code does not allow."""

    each: Sequence[Member]
    warnings: Sequence[Phrase] = field(default=(), kw_only=True)

    def nominal(self) -> dict[str, Array]:
        return columns([member.values for member in self.each])


@dataclass(frozen=True)
class Members(MemberList):
    """`random` names must have statistics and no others may. With None, any name may."""

    resistance: Equation
    design_resistance: Equation
    random: tuple[str, ...] | None

    def equations(self) -> tuple[dict[str, Equation], dict[str, Equation]]:
        """Those of the design and those of reality, by their keys in a study."""
        return {"design_resistance": self.design_resistance}, {"resistance": self.resistance}


@dataclass(frozen=True)
class LimitStateMembers(MemberList):
    """The size is `design`, over `divisor` if there is one, which is a function of the member.

    The limit states take it as `size_name`, and are negative in failure. They and `design` may
    read the load cases' values too. `random` is as in `Members`, with the loads.
    """

    design: Formula
    limit_states: Mapping[str, Equation]
    random: tuple[str, ...] | None
    divisor: Equation | None = None
    size_name: str = SIZE

    def equations(self) -> tuple[dict[str, Equation], dict[str, Equation]]:
        """Those of the design and those of reality, by their keys in a study."""
        real = {f"limit_state.{label}": each for label, each in self.limit_states.items()}
        return {"design": self.design}, real


def columns(rows: Sequence[Mapping[str, Any]]) -> dict[str, Array]:
    return {name: shared_or_each([row[name] for row in rows]) for name in rows[0]}


def with_values(members: list[Member], **values: Array) -> list[Member]:
    """Add values that were worked out for all members at once."""
    spread = {name: np.broadcast_to(each, len(members)) for name, each in values.items()}
    return [
        Member(m.name, m.variants, {**m.values, **{name: v[i] for name, v in spread.items()}})
        for i, m in enumerate(members)
    ]


def every_member(*choices: list[Any]) -> list[tuple[Any, ...]]:
    return every_combination(list(choices), limits.MEMBERS, "members")
