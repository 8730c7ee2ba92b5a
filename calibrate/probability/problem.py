"""A user's Python function and variables, as the flat batch that the methods solve."""

import inspect
import math
import warnings
from collections.abc import Callable, Mapping, Sized
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from calibrate.arrays import Array, shared_or_each
from calibrate.errors import InputError
from calibrate.phrases import Phrase
from calibrate.probability.form import DesignPoints, Status
from calibrate.probability.functions import LimitState, RandomFunction
from calibrate.probability.nataf import checked_correlation, correlate
from calibrate.probability.nearest import nearest
from calibrate.probability.variable import Variable, as_variable

Function = Callable[..., Any]
Variables = Mapping[str, Any]  # a Variable, a frozen scipy distribution, or a constant


def checked_count(name: str, value: int) -> int:
    if not isinstance(value, int | np.integer) or value < 1:
        raise InputError(
            Phrase(
                "{name} must be a whole number of at least 1; found {found}.",
                name=name,
                found=repr(value),
            )
        )
    return value


class Problem:
    """A user's function and variables as a flat batch, and the way back to their shape.

    `for_search` leaves the constants out of u, as each would add to every gradient and probe.
    """

    def __init__(
        self,
        function: Function,
        variables: Variables,
        correlation: ArrayLike | None,
        for_search: bool = False,
    ) -> None:
        if not (isinstance(variables, Mapping) and variables):
            raise InputError(Phrase("variables must map each name to a calibrate.Variable."))
        each = {name: as_variable(name, given) for name, given in variables.items()}
        shapes = [variable.batch_shape for variable in each.values()]
        try:
            self.shape = np.broadcast_shapes(*shapes)
        except ValueError:
            raise InputError(Phrase("The variables' arrays must have one shape.")) from None
        marginals = {name: variable.marginal(self.shape) for name, variable in each.items()}
        self.rows = np.arange(math.prod(self.shape))
        medians = {name: of(np.zeros(1), self.rows[:1]) for name, of in marginals.items()}
        self._names, constants = list(each), {}
        fixed = [name for name, v in each.items() if v.std is not None and not np.any(v.std)]
        if for_search and correlation is None and len(fixed) < len(each):
            zeros = np.zeros(len(self.rows))
            constants = {n: shared_or_each(marginals.pop(n)(zeros, self.rows)) for n in fixed}
        on_arrays = _on_arrays(function, medians)
        self.function = RandomFunction(on_arrays, marginals, constants, len(self.rows))
        self.limit_state: LimitState = self.function
        if correlation is not None:
            plain = [not (isinstance(v, Variable) or hasattr(v, "ppf")) for v in variables.values()]
            self.limit_state = correlate(self.function, _with_constants(correlation, plain))

    def shaped(self, values: Array) -> Any:
        values = np.array(values).reshape(self.shape)
        values.flags.writeable = False
        return values if self.shape else values.item()

    def nearest(self, starts: int) -> DesignPoints:
        dimension = len(self.function.marginals)
        return nearest(self.limit_state, dimension, self.rows, checked_count("starts", starts))[0]

    def by_name(self, values: Mapping[str, Array], found: DesignPoints) -> Mapping[str, Any]:
        """In the user's order. A missing value is zero, and all are NaN where a search failed."""
        each = (np.where(found.converged, values.get(name, 0), np.nan) for name in self._names)
        return MappingProxyType(dict(zip(self._names, map(self.shaped, each), strict=True)))

    def outcome(self, beta: Array, status: Array) -> tuple[Any, Any, Any, Any]:
        converged = status == Status.CONVERGED
        if not converged.all():
            reason = Status(status[~converged][0]).reason
            warning = Phrase(
                "No result for {failed} of {count} problems: {reason}.",
                failed=str(np.count_nonzero(~converged)),
                count=str(len(status)),
                reason=reason,
            )
            warnings.warn(warning, stacklevel=3)
        names = np.array([each.name.lower() for each in Status])[status]
        pf = special.ndtr(-beta)
        return self.shaped(beta), self.shaped(pf), self.shaped(converged), self.shaped(names)


def _with_constants(correlation: ArrayLike, plain: list[bool]) -> ArrayLike:
    """The matrix may leave out the plain numbers among the variables."""
    random = np.flatnonzero(np.logical_not(plain))
    if not isinstance(correlation, Sized) or len(correlation) != len(random):
        return correlation
    full = np.eye(len(plain))
    full[np.ix_(random, random)] = checked_correlation(correlation, len(random))
    return full


def _on_arrays(
    function: Function, medians: Mapping[str, Array]
) -> Callable[[Mapping[str, Array]], Array]:
    """Call `function` with the variables that it names, one point at a time if it must be."""
    parameters = inspect.signature(function).parameters.values()
    takes_all = any(p.kind is p.VAR_KEYWORD for p in parameters)
    names = [name for name in medians if takes_all or name in {p.name for p in parameters}]
    for p in parameters:
        if p.name not in medians and p.default is p.empty and p.kind is not p.VAR_KEYWORD:
            raise InputError(
                Phrase(
                    "The limit state takes {name}, which is not among the variables.",
                    name=repr(p.name),
                )
            )

    def shape_of(shape: tuple[int, ...], writeable: bool = True) -> tuple[int, ...]:
        given = {name: np.full(shape, medians[name][0]) for name in names}
        for each in given.values():
            each.flags.writeable = writeable
        with np.errstate(all="ignore"):
            return np.shape(function(**{name: each[()] for name, each in given.items()}))

    def takes_arrays(writeable: bool) -> bool:
        try:
            return shape_of((2, 3), writeable) == (2, 3) or not names
        except (TypeError, ValueError):
            return False

    if shape_of(()):
        raise InputError(
            Phrase(
                "The limit state must give one number for one point. "
                "Pass an array that it holds among the variables, where it is a constant (std=0)."
            )
        )
    leaves_them = takes_arrays(writeable=False)
    changes_them = not leaves_them and takes_arrays(writeable=True)  # as by S *= 2
    call = function if leaves_them or changes_them else np.vectorize(function, otypes=[float])

    def of_values(values: Mapping[str, Array]) -> Array:
        given = {name: values[name] for name in names}
        # A function may stack its arguments, so those that are arrays are given one shape.
        arrays = {name: each for name, each in given.items() if changes_them or each.ndim}
        shapes = {each.shape for each in arrays.values()}
        if changes_them or len(shapes) > 1:
            common = np.broadcast_shapes(*shapes)
            for name, each in arrays.items():
                if changes_them:
                    given[name] = np.broadcast_to(each, common).copy()
                elif each.shape != common:
                    given[name] = np.broadcast_to(each, common)
        found: Array = call(**given)
        return found

    return of_values
