"""A user's Python function as a limit state, on arrays if it can take them."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NoReturn

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import AnalysisError
from calibrate.inputs.formulas import Formula, Steps
from calibrate.inputs.python_function import PythonFunction
from calibrate.phrases import Phrase

POINT = "#point"  # among the values: the index of each one's point, by which an error names it


class PythonLimitState:
    """It passes the function its `arguments` by name. They may be among the family's `steps`.

    Until `try_arrays` finds that it need not, it passes one value of each at a time.
    """

    def __init__(self, given: PythonFunction, arguments: Sequence[str], steps: Steps) -> None:
        self.given, self._arguments, self.text = given, arguments, str(given)
        self._inputs = Formula.of("", ["", *arguments], steps)
        self.names, self.steps = self._inputs.names, self._inputs.steps
        self.is_costly = True
        self._points: Callable[[int], str] = str

    def __repr__(self) -> str:
        return f"{self.given.token}{self._arguments}{self._inputs!r}"

    def try_arrays(self, sample: Mapping[str, Array], point_at: Callable[[int], str]) -> None:
        """Arrays serve if they give what their values give alone, which np.max([a, b]) does not.

        `sample` has the values of a few different problems. `point_at` names a point by its index.
        """
        self._points, (columns, shape) = point_at, self._columns(sample)
        try:
            with np.errstate(all="ignore"):
                together = self._at_once(columns, shape[0])
                alone = [self._at_once(_part(columns, i, i + 1), 1)[0] for i in range(shape[0])]
        except Exception:  # a true fault comes again with one value at a time, and is reported then
            return
        self.is_costly = not np.allclose(together, alone, rtol=1e-9, atol=0, equal_nan=True)

    def __call__(self, values: Mapping[str, Any]) -> Array:
        columns, shape = self._columns(values)
        solve = self._in_turn if self.is_costly else self._halving_on_a_fault
        return solve(columns, math.prod(shape)).reshape(shape) if all(shape) else np.empty(shape)

    def _columns(self, values: Mapping[str, Any]) -> tuple[dict[str, Array], tuple[int, ...]]:
        """Each argument as a flat copy, which the function may change, or as one shared number."""
        known = self._inputs.with_steps(values)
        shape = np.broadcast_shapes(*(np.shape(known[name]) for name in (*self._arguments, POINT)))
        columns: dict[str, Any] = {
            name: np.broadcast_to(each, shape).flatten() if np.ndim(each) else np.float64(each)
            for name, each in ((name, known[name]) for name in (*self._arguments, POINT))
        }
        return columns, shape

    def _call(self, columns: Mapping[str, Any]) -> Any:
        if self.given.on_call:
            self.given.on_call()
        found = self.given.function(**{name: columns[name].copy() for name in self._arguments})
        if np.asarray(found).dtype.kind not in "fiu":
            raise TypeError(Phrase("it gave {found}; expected a number", found=repr(found)[:60]))
        return found

    def _at_once(self, columns: Mapping[str, Array], count: int) -> Array:
        return np.asarray(self._call(columns), dtype=float).reshape(count)

    def _halving_on_a_fault(self, columns: Mapping[str, Array], count: int) -> Array:
        try:
            return self._at_once(columns, count)
        except Exception as error:
            fault = error
        while count > 1:
            half = count // 2
            try:
                self._at_once(_part(columns, 0, half), half)
                columns, count = _part(columns, half, count), count - half
            except Exception as error:
                columns, count, fault = _part(columns, 0, half), half, error
        self._fail(fault, {name: each.flat[0] for name, each in columns.items()})

    def _in_turn(self, columns: Mapping[str, Array], count: int) -> Array:
        found = np.empty(count)
        for index in range(count):
            one = {name: each[index] if each.ndim else each for name, each in columns.items()}
            try:
                found[index] = np.asarray(self._call(one)).item()
            except Exception as error:
                self._fail(error, one)
        return found

    def _fail(self, error: Exception, values: Mapping[str, Any]) -> NoReturn:
        raise AnalysisError(
            Phrase(
                "The limit state failed at {point}, with {values}: {kind}: {cause}",
                point=self._points(int(values[POINT])),
                values=", ".join(f"{name}={values[name]:.10g}" for name in self._arguments),
                kind=type(error).__name__,
                cause=str(error),
            )
        ) from error


def _part(columns: Mapping[str, Array], start: int, end: int) -> dict[str, Array]:
    return {name: each[start:end] if each.ndim else each for name, each in columns.items()}
