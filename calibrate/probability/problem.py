"""A user's Python function and variables, as the flat batch that the methods solve."""

import inspect
import math
import warnings
from collections.abc import Callable, Collection, Mapping, Sized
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
_TRIAL = 1 + 0.01 * np.arange(6).reshape(2, 3)  # times the medians: where a function is tried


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


class UserProblem:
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
        on_arrays = _on_arrays(function, medians, [n for n, c in constants.items() if not c.ndim])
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

    def outcome(self, beta: Array, status: Array, depth: int = 1) -> tuple[Any, Any, Any, Any]:
        """`depth` counts our calls above this one, so that a warning names the user's line."""
        converged = status == Status.CONVERGED
        if not converged.all():
            reason = Status(status[~converged][0]).reason
            warning = Phrase(
                "No result for {failed} of {count} problems: {reason}.",
                failed=str(np.count_nonzero(~converged)),
                count=str(len(status)),
                reason=reason,
            )
            warnings.warn(warning, stacklevel=2 + depth)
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
    function: Function, medians: Mapping[str, Array], numbers: Collection[str]
) -> Callable[[Mapping[str, Array]], Array]:
    """Call `function` with the variables that it names, one point at a time if it must be.

    `numbers` are the constants that have one value for the whole batch.
    """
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

    @np.errstate(all="ignore")
    def value_at(given: Mapping[str, Any]) -> Any:
        return function(**given)

    def takes(given: Mapping[str, Array]) -> bool:
        """Arrays serve if they give what their values give alone, which np.sum([a, b]) does not."""
        columns = {n: np.broadcast_to(each, _TRIAL.shape).flatten() for n, each in given.items()}
        try:
            if np.shape(together := value_at(given)) != _TRIAL.shape:
                return not names
            alone = [value_at({n: c[i] for n, c in columns.items()}) for i in range(_TRIAL.size)]
            return np.allclose(np.ravel(together), alone, rtol=1e-6, atol=0, equal_nan=True)
        except (TypeError, ValueError, IndexError):
            return False

    if np.shape(value_at({name: medians[name][0] for name in names})):
        raise InputError(
            Phrase(
                "The limit state must give one number for one point. "
                "Pass an array that it holds among the variables, where it is a constant (std=0)."
            )
        )
    trials = {n: medians[n] * _TRIAL if medians[n].any() else _TRIAL - 1 for n in names}
    views = {n: np.broadcast_to(trials[n], _TRIAL.shape) for n in names}  # they are read-only
    views |= {n: np.broadcast_to(medians[n][0], ()) for n in names if n in numbers}
    # It may change its arguments, as by S *= 2, or stack a number with the arrays.
    takes_views = takes(views)
    needs_copies = not takes_views and takes(trials)
    call = function if takes_views or needs_copies else np.vectorize(function, otypes=[float])

    def of_values(values: Mapping[str, Array]) -> Array:
        given = {name: values[name] for name in names}
        found: Array = call(**(_copies(given) if needs_copies else _in_one_shape(given)))
        return found

    return of_values


def _copies(values: Mapping[str, Array]) -> dict[str, Array]:
    common = np.broadcast_shapes(*(each.shape for each in values.values()))
    return {name: np.broadcast_to(each, common).copy() for name, each in values.items()}


def _in_one_shape(values: Mapping[str, Array]) -> Mapping[str, Array]:
    """A function may stack its arrays, or mask one by another. Single numbers stay as they are."""
    shapes = {each.shape for each in values.values()} - {()}
    if len(shapes) < 2:
        return values
    common = np.broadcast_shapes(*shapes)
    return {
        name: each if each.shape in ((), common) else np.broadcast_to(each, common)
        for name, each in values.items()
    }
