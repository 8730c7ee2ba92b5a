"""A batch of functions of random variables, seen from standard normal space."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from calibrate.arrays import Array, take
from calibrate.probability.distributions import Marginal

_STEP = 1e-7  # in u: about the root of the rounding error, which suits a forward difference
# Up to this many points, calling a function costs more than its arithmetic.
_SMALL_BATCH = 400


class LimitState(Protocol):
    """g(u) for the given rows of a batch. Failure is g < 0."""

    def value(self, u: Array, rows: Array) -> Array: ...

    def gradient(self, u: Array, rows: Array) -> tuple[Array, Array]:
        """The value and its gradient."""
        ...


@dataclass(frozen=True)
class RandomFunction:
    """`function` of independent variables and of constants, for `size` rows."""

    function: Callable[[Mapping[str, Array]], Array]
    marginals: Mapping[str, Marginal]
    constants: Mapping[str, Array]
    size: int

    def arguments(self, u: Array, rows: Array) -> dict[str, Array]:
        values = {name: take(constant, rows) for name, constant in self.constants.items()}
        for index, (name, marginal) in enumerate(self.marginals.items()):
            values[name] = marginal(u[index], rows)
        return values

    def of_rows(self, chosen: Array, constants: Mapping[str, Array]) -> "RandomFunction":
        """A batch of the chosen rows, which may repeat, with some constants set anew."""

        def picked(marginal: Marginal) -> Marginal:
            return lambda u, rows: marginal(u, chosen[rows])

        marginals = {name: picked(marginal) for name, marginal in self.marginals.items()}
        kept = {name: take(constant, chosen) for name, constant in self.constants.items()}
        return RandomFunction(self.function, marginals, {**kept, **constants}, len(chosen))

    def value(self, u: Array, rows: Array) -> Array:
        with np.errstate(all="ignore"):
            found = self.function(self.arguments(u, rows))
        # A function that ignores some of its arguments may give fewer values than there are points.
        shape = np.broadcast_shapes(u.shape[1:], rows.shape)
        return found if np.shape(found) == shape else np.broadcast_to(found, shape)

    def gradient(self, u: Array, rows: Array) -> tuple[Array, Array]:
        """By forward differences, so that any function will do."""
        # A step along one axis moves one variable, so each is needed at two values alone.
        both = np.empty((len(u), 2, *u.shape[1:]))
        both[:, 0], both[:, 1] = u, u + _STEP
        evaluate = self._at_once if u[:1].size <= _SMALL_BATCH else self._in_turn
        found = np.empty((1 + len(u), *u.shape[1:]))
        with np.errstate(all="ignore"):
            evaluate(self.arguments(both, rows), found)
            gradient = found[1:] - found[0]
            gradient *= 1 / _STEP
        return found[0], gradient

    def _in_turn(self, both: Mapping[str, Array], found: Array) -> None:
        """Fill `found` with the value at u, and then with that a step ahead along each axis."""
        here = {**both, **{name: both[name][0] for name in self.marginals}}
        found[0] = self.function(here)
        for index, name in enumerate(self.marginals, 1):
            found[index] = self.function({**here, name: both[name][1]})

    def _at_once(self, both: Mapping[str, Array], found: Array) -> None:
        """The same, in one call of the function."""
        is_ahead = np.eye(len(found), dtype=np.intp)[1:]  # [variable, point]
        points = {
            name: both[name].take(own, axis=0)
            for name, own in zip(self.marginals, is_ahead, strict=True)
        }
        found[:] = self.function({**both, **points})


@dataclass(frozen=True)
class LogMargin:
    """g = ln R − ln S − x, where R and S share no variables. u holds R's variables, then S's.

    Problem i pairs row `resistance_rows[i]` of R with row `load_rows[i]` of S.
    """

    resistance: RandomFunction
    load: RandomFunction
    resistance_rows: Array
    load_rows: Array
    log_scale: Array

    def value(self, u: Array, rows: Array) -> Array:
        split = len(self.resistance.marginals)
        resistance = self.resistance.value(u[:split], self.resistance_rows[rows])
        return self._margin(resistance, self.load.value(u[split:], self.load_rows[rows]), rows)

    def gradient(self, u: Array, rows: Array) -> tuple[Array, Array]:
        split = len(self.resistance.marginals)
        resistance, by_resistance = self.resistance.gradient(u[:split], self.resistance_rows[rows])
        load, by_load = self.load.gradient(u[split:], self.load_rows[rows])
        gradient = np.empty(u.shape)
        with np.errstate(all="ignore"):
            np.divide(by_resistance, resistance, out=gradient[:split])
            np.divide(by_load, -load, out=gradient[split:])
        return self._margin(resistance, load, rows), gradient

    def _margin(self, resistance: Array, load: Array, rows: Array) -> Array:
        # fmax: a resistance with no real value, such as the root of a negative strength, is zero.
        with np.errstate(all="ignore"):
            ratio = np.fmax(resistance, 0) / np.maximum(load, 1e-300)
            margin: Array = np.log(ratio) - self.log_scale[rows]
        return margin
