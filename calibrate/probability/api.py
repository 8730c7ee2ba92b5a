"""The public reliability methods, for a limit state written as a Python function.

The function takes the variables by name, as numpy arrays, and is negative in failure. Each result
has a `status`. Where `converged` is false, `beta` and `pf` are NaN and a warning is issued.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from calibrate.arrays import norm
from calibrate.probability.nataf import Correlated
from calibrate.probability.nearest import nearest
from calibrate.probability.problem import Function, UserProblem, Variables, checked_count
from calibrate.probability.sampling import Estimate, sample
from calibrate.probability.sorm import breitung


@dataclass(frozen=True)
class MethodResult:
    """Each value is a number for one problem, and a read-only array for a batch."""

    beta: Any
    pf: Any
    converged: Any
    status: Any


@dataclass(frozen=True)
class FormResult(MethodResult):
    """`alpha` is ∇g/|∇g| by variable, so a resistance's is positive and a load's negative."""

    alpha: Mapping[str, Any]
    design_point: Mapping[str, Any]


@dataclass(frozen=True)
class SormResult(MethodResult):
    beta_form: Any


@dataclass(frozen=True)
class SamplingResult(MethodResult):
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
        fastest if it takes numpy arrays. If it does not, or if it mixes their elements as
        ``np.max([a, b])`` does, it is called with one value of each at a time.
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
    problem = UserProblem(limit_state, variables, correlation, for_search=True)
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
    problem = UserProblem(limit_state, variables, correlation, for_search=True)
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
    problem = UserProblem(limit_state, variables, correlation)
    origin = np.zeros((len(variables), 1, len(problem.rows)))
    estimate = sample(
        problem.limit_state, origin, problem.rows, checked_count("samples", samples), seed
    )
    return _sampled(problem, estimate, samples)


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
    problem = UserProblem(limit_state, variables, correlation)
    best, searches = nearest(
        problem.limit_state, len(variables), problem.rows, checked_count("starts", starts)
    )
    # A point far beyond the nearest adds nothing, and with β < 0 failure is all around the origin.
    centres = np.stack([np.where(s.beta < best.beta + 2, s.u, best.u) for s in searches], axis=1)
    centres = np.where(best.beta > 0, centres, 0)
    estimate = sample(
        problem.limit_state, centres, problem.rows, checked_count("samples", samples), seed
    )
    return _sampled(problem, estimate, samples)


def _sampled(problem: UserProblem, estimate: Estimate, samples: int) -> SamplingResult:
    low, high = estimate.low, estimate.high
    return SamplingResult(
        *problem.outcome(-special.ndtri(estimate.pf), estimate.status, depth=2),
        pf_interval=(problem.shaped(low), problem.shaped(high)),
        beta_interval=(problem.shaped(-special.ndtri(high)), problem.shaped(-special.ndtri(low))),
        failures=problem.shaped(estimate.failures),
        samples=samples,
    )
