"""A formula multiplied out into a sum of terms, so that two formulas can be set side by side."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from calibrate.arrays import Array
from calibrate.inputs.formulas import Tree, Values, evaluate, names_in

_MOST = 200  # terms or alternatives. A part that would give more is left whole


@dataclass(frozen=True)
class Monomial:
    """A number times powers of names, and of such parts of the formula as do not multiply out."""

    number: float
    powers: tuple[tuple[Tree, float], ...] = ()

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for base, _ in self.powers for name in names_in(base)))

    def power_of(self, name: str) -> float:
        return sum(power for base, power in self.powers if base == name)

    def without(self, names: Collection[str]) -> "Monomial":
        """The names stay inside the parts that were left whole."""
        kept = (each for each in self.powers if isinstance(each[0], list) or each[0] not in names)
        return Monomial(self.number, tuple(kept))

    def __mul__(self, other: "Monomial") -> "Monomial":
        return Monomial(self.number * other.number, self.powers + other.powers)

    def __pow__(self, exponent: float) -> "Monomial":
        powers = tuple((base, power * exponent) for base, power in self.powers)
        return Monomial(float(np.power(self.number, exponent)), powers)


Sum = Sequence[Monomial]


def times(terms: Iterable[Monomial], number: float) -> Sum:
    return [term * Monomial(number) for term in terms]


def total(terms: Iterable[Monomial], values: Values) -> Array:
    each = (
        math.prod((np.power(evaluate(b, values), p) for b, p in t.powers), start=t.number)
        for t in terms
    )
    return np.asarray(sum(each), dtype=float)


def alternatives(tree: Tree, values: Values, every_max: bool = False) -> list[Sum]:
    """The sum that holds at `values`. With `every_max`, one for each branch of each `max`."""
    if not isinstance(tree, list):
        return [[Monomial(1.0, ((tree, 1.0),)) if isinstance(tree, str) else Monomial(tree)]]
    operation, *operands = tree
    if operation == "where":
        return alternatives(operands[1 if evaluate(operands[0], values) else 2], values, every_max)
    if operation == "max" and every_max:
        return [each for part in operands for each in alternatives(part, values, every_max)]
    if operation in ("max", "min"):
        choose = max if operation == "max" else min
        return alternatives(choose(operands, key=lambda o: evaluate(o, values)), values, every_max)
    whole: list[Sum] = [[Monomial(1.0, ((tree, 1.0),))]]
    if operation not in ("+", "-", "*", "/", "**", "neg"):
        return whole
    parts = [alternatives(part, values, every_max) for part in operands]
    if math.prod(map(len, parts)) > _MOST:
        return whole
    sums = [_combined(tree, *each) for each in product(*parts)]
    return sums if max(map(len, sums)) <= _MOST else whole


def _combined(tree: Tree, left: Sum, right: Sum = ()) -> Sum:
    def raised(terms: Sum, of: Tree, exponent: float) -> Monomial:
        return (terms[0] if len(terms) == 1 else Monomial(1.0, ((of, 1.0),))) ** exponent

    match tree:
        case ["+", _, _]:
            return [*left, *right]
        case ["-", _, _]:
            return [*left, *times(right, -1.0)]
        case ["neg", _]:
            return times(left, -1.0)
        case ["*", _, _]:
            return [one * other for one in left for other in right]
        case ["/", _, divisor]:
            return [term * raised(right, divisor, -1) for term in left]
        case ["**", base, float() as exponent]:
            return [raised(left, base, exponent)]
    return [Monomial(1.0, ((tree, 1.0),))]
