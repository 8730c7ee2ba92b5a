"""The public reliability methods, for a limit state written as a Python function.

The function takes the variables by name, as numpy arrays, and is negative in failure. Each result
has a `status`. Where `converged` is false, `beta` and `pf` are NaN and a warning is issued.
"""

import inspect
import math
import warnings
from collections.abc import Callable, Mapping, Sized
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from calibrate.arrays import Array, norm, shared_or_each
from calibrate.errors import InputError
from calibrate.phrases import Phrase
from calibrate.probability.form import DesignPoints, Status
from calibrate.probability.functions import LimitState, RandomFunction
from calibrate.probability.nataf import Correlated, checked_correlation, correlate
from calibrate.probability.nearest import nearest
from calibrate.probability.sampling import Estimate, sample
from calibrate.probability.sorm import breitung
from calibrate.probability.variable import Variable, as_variable

Function = Callable[..., Any]
Variables = Mapping[str, Any]  # a Variable, a frozen scipy distribution, or a constant


@dataclass(frozen=True)
class Reliability:
    """Each value is a number for one problem, and a read-only array for a batch."""

    beta: Any
    pf: Any
    converged: Any
    status: Any


@dataclass(frozen=True)
class FormResult(Reliability):
    """`alpha` is ∇g/|∇g| by variable, so a resistance's is positive and a load's negative."""

    alpha: Mapping[str, Any]
    design_point: Mapping[str, Any]


@dataclass(frozen=True)
class SormResult(Reliability):
    beta_form: Any


@dataclass(frozen=True)
class SamplingResult(Reliability):
    """The intervals are (low, high), at 95 % confidence."""

    pf_interval: tuple[Any, Any]
    beta_interval: tuple[Any, Any]
    failures: Any
    samples: int


def form(
    limit_state: Function,
    variables: Variables,
    *,
    correlation: ArrayLike | None = None,
    starts: int = 1,
) -> FormResult:
    """The first-order reliability index: the distance to the nearest failure, in standard space.

    The search starts at the medians, and again wherever probes show a nearer failure. A problem's
    result is the same in a batch of any size.

    Parameters
    ----------
    limit_state : callable
        g, which is negative in failure. It takes the variables that it needs by name. It is
        fastest if it takes numpy arrays; otherwise it is called with one value of each at a time.
    variables : mapping of str to Variable, frozen scipy distribution, number or array
        A number or an array is a constant. Arrays, here or in a variable's parameters, make a
        batch of problems of their common shape.
    correlation : array_like, optional
        Pearson's correlation matrix, in the order of `variables`. It may leave out the constants.
        The variables are independent if it is not given.
    starts : int, default 1
        Above 1, the search also starts from that many directions in all, and keeps the nearest.

    Returns
    -------
    FormResult
        `beta`, `pf`, `converged` and `status`, with `alpha` and `design_point` by variable.

    Warns
    -----
    UserWarning
        If a problem has no result, as where its nearest failure lies on a corner or a step. Its
        `beta` is then NaN, and its `status` says why. Sampling needs no design point.

    Examples
    --------
    >>> R, S = Variable("normal", mean=200, std=20), Variable("normal", mean=150, std=10)
    >>> round(form(lambda R, S: R - S, {"R": R, "S": S}).beta, 3)
    2.236
    """
    problem = _Problem(limit_state, variables, correlation, for_search=True)
    found = problem.nearest(starts)
    z, alpha = np.nan_to_num(found.u), found.alpha
    if isinstance(problem.limit_state, Correlated):
        z = problem.limit_state.normals(z, problem.rows)
        # Taken along the variables' own normal values, α does not depend on their order.
        alpha = problem.function.gradient(z, problem.rows)[1]
        alpha /= np.where(found.converged, norm(alpha), 1)
    return FormResult(
        *problem.outcome(found.beta, found.status),
        alpha=problem.by_name(dict(zip(problem.function.marginals, alpha, strict=True)), found),
        design_point=problem.by_name(problem.function.arguments(z, problem.rows), found),
    )


def sorm(
    limit_state: Function,
    variables: Variables,
    *,
    correlation: ArrayLike | None = None,
    starts: int = 1,
) -> SormResult:
    """Breitung's second-order estimate at FORM's design point.

    Parameters
    ----------
    limit_state, variables, correlation
        As for `form`. The limit state is negative in failure.
    starts : int, default 1
        As for `form`.

    Returns
    -------
    SormResult
        `beta`, `pf`, `converged` and `status`, with FORM's index as `beta_form`. Where the surface
        is too curved for the formula, `beta` is NaN and a warning is issued.
    """
    problem = _Problem(limit_state, variables, correlation, for_search=True)
    found = problem.nearest(starts)
    beta, status = breitung(problem.limit_state, found, problem.rows)
    return SormResult(*problem.outcome(beta, status), beta_form=problem.shaped(found.beta))


def monte_carlo(
    limit_state: Function,
    variables: Variables,
    *,
    correlation: ArrayLike | None = None,
    samples: int = 1_000_000,
    seed: int = 0,
) -> SamplingResult:
    """Plain sampling. About 100/p_f samples give p_f within 20 %.

    Parameters
    ----------
    limit_state, variables, correlation
        As for `form`. The limit state is negative in failure.
    samples : int, default 1_000_000
        For each problem of the batch.
    seed : int, default 0
        The same seed and batch give the same result.

    Returns
    -------
    SamplingResult
        `beta` and `pf`, their 95 % intervals, and the count of `failures`. If no sample fails,
        `pf` is NaN, a warning is issued, and only the upper end of `pf_interval` bounds it.
    """
    problem = _Problem(limit_state, variables, correlation)
    origin = np.zeros((len(variables), 1, len(problem.rows)))
    estimate = sample(problem.limit_state, origin, problem.rows, _count("samples", samples), seed)
    return problem.sampled(estimate, samples)


def importance_sampling(
    limit_state: Function,
    variables: Variables,
    *,
    correlation: ArrayLike | None = None,
    samples: int = 100_000,
    seed: int = 0,
    starts: int = 16,
) -> SamplingResult:
    """Sampling about the design points, which needs far fewer samples for a small p_f.

    Parameters
    ----------
    limit_state, variables, correlation
        As for `form`. The limit state is negative in failure.
    samples : int, default 100_000
        For each problem of the batch.
    seed : int, default 0
        The same seed and batch give the same result.
    starts : int, default 16
        How many searches look for design points. The samples are shared among those that they
        find. With none, or with β below zero, they are drawn about the medians.

    Returns
    -------
    SamplingResult
        `beta` and `pf`, their 95 % intervals, and the count of `failures`.
    """
    problem = _Problem(limit_state, variables, correlation)
    best, searches = nearest(
        problem.limit_state, len(variables), problem.rows, _count("starts", starts)
    )
    # A point far beyond the nearest adds nothing, and with β < 0 failure is all around the origin.
    centres = np.stack([np.where(s.beta < best.beta + 2, s.u, best.u) for s in searches], axis=1)
    centres = np.where(best.beta > 0, centres, 0)
    estimate = sample(problem.limit_state, centres, problem.rows, _count("samples", samples), seed)
    return problem.sampled(estimate, samples)


def _count(name: str, value: int) -> int:
    if not isinstance(value, int | np.integer) or value < 1:
        raise InputError(
            Phrase(
                "{name} must be a whole number of at least 1; found {found}.",
                name=name,
                found=repr(value),
            )
        )
    return value


class _Problem:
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
        return nearest(self.limit_state, dimension, self.rows, _count("starts", starts))[0]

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

    def sampled(self, estimate: Estimate, samples: int) -> SamplingResult:
        low, high = estimate.low, estimate.high
        return SamplingResult(
            *self.outcome(-special.ndtri(estimate.pf), estimate.status),
            pf_interval=(self.shaped(low), self.shaped(high)),
            beta_interval=(self.shaped(-special.ndtri(high)), self.shaped(-special.ndtri(low))),
            failures=self.shaped(estimate.failures),
            samples=samples,
        )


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
        # A function may stack its arguments, so those that are arrays are given one shape.
        given = {name: values[name] for name in names}
        arrays = {name: each for name, each in given.items() if changes_them or np.ndim(each)}
        common = np.broadcast_shapes(*map(np.shape, arrays.values()))
        for name, each in arrays.items():
            if changes_them or each.shape != common:
                given[name] = np.array(np.broadcast_to(each, common), copy=changes_them or None)
        found: Array = call(**given)
        return found

    return of_values
