"""A random variable as a Python program gives it."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.phrases import Phrase
from calibrate.probability.distribution_names import CONSTANT, distribution_named
from calibrate.probability.distributions import Marginal
from calibrate.probability.fractiles import mean_for_fractile
from calibrate.probability.laws import BY_ENDS, OPTIONS, SHAPED, Law, modified

_FITTED = ("mean", "std", "cov", "fractile", "nominal", "shape")
_NUMBERS = (*_FITTED, "lower", "upper", "maximum_of", "presence")


@dataclass(frozen=True)
class Variable:
    """A random variable. Arrays make a batch, and a deviation of zero makes a constant.

    A named distribution needs `std` or `cov`, and `mean` or else `fractile` with `nominal`. These
    describe one period in which it acts, before truncation. `mean` and `std` are then filled in.

    Parameters
    ----------
    distribution : str or frozen distribution of scipy.stats
        A name such as "lognormal", as in docs/statistics.md. One of scipy's takes only `lower`,
        `upper`, `maximum_of` and `presence`.
    mean : array_like, optional
        In the variable's unit.
    std, cov : array_like, optional
        The standard deviation, or its ratio to the mean.
    fractile, nominal : array_like, optional
        The variable is below `nominal` with the chance `fractile`.
    shape : array_like, optional
        The third parameter of a distribution that has one, such as the GEV's ξ.
    lower, upper : array_like, optional
        In the variable's unit: the ends of a beta, or where another distribution is truncated.
    maximum_of : array_like, optional
        The variable is the greatest in this many periods, which may be a fraction.
    presence : array_like, optional
        The chance that it acts in a period. Otherwise it is zero.

    Raises
    ------
    InputError
        If the parameters are missing, in conflict, or impossible for the distribution.
    """

    distribution: Any
    _: KW_ONLY
    mean: Any = None
    std: Any = None
    cov: ArrayLike | None = None
    fractile: ArrayLike | None = None
    nominal: ArrayLike | None = None
    shape: ArrayLike | None = None
    lower: ArrayLike | None = None
    upper: ArrayLike | None = None
    maximum_of: ArrayLike | None = None
    presence: ArrayLike | None = None

    def __post_init__(self) -> None:
        if isinstance(self.distribution, str):
            try:
                name = distribution_named(self.distribution)
            except InputError as error:
                raise InputError(
                    Phrase("Unknown distribution: {fault}", fault=error.faults[0])
                ) from None
            object.__setattr__(self, "distribution", name)
            self._check_what_is_given()
            self._fill_in_moments()
        elif not hasattr(getattr(self.distribution, "dist", None), "pdf"):
            raise InputError(
                Phrase(
                    "distribution must be a name, or a frozen continuous distribution such as "
                    "scipy.stats.norm(10, 2); found {found}.",
                    found=repr(self.distribution),
                )
            )
        elif extra := [key for key in _FITTED if getattr(self, key) is not None]:
            raise InputError(
                Phrase(
                    "A scipy distribution has its own parameters; leave out {key}.", key=extra[0]
                )
            )
        elif not np.isfinite(self.distribution.median()).all():
            raise InputError(Phrase("The scipy distribution's parameters are not valid."))
        self.marginal(self.batch_shape)

    def _check_what_is_given(self) -> None:
        name, given = self.distribution, {key for key in _NUMBERS if getattr(self, key) is not None}
        if given & {"mean", "fractile", "nominal"} not in ({"mean"}, {"fractile", "nominal"}):
            raise InputError(Phrase("Give either mean, or fractile with nominal."))
        by_ends = name in BY_ENDS and given >= {"lower", "upper", "mean"}
        if len(given & {"std", "cov"}) != 1 and (
            given >= {"std", "cov"} or not (by_ends or name == CONSTANT)
        ):
            raise InputError(Phrase("Give either std or cov."))
        if "shape" in given and name not in SHAPED:
            raise InputError(Phrase("A {name} variable has no {key}.", name=name, key="shape"))

    def _fill_in_moments(self) -> None:
        shape = self.batch_shape
        mean, std, cov, fractile, nominal = (self._flat(key, shape) for key in _FITTED[:5])
        for key, values in (("std", std), ("cov", cov)):
            if (values < 0).any():
                raise InputError(
                    Phrase("{key} cannot be negative; found {found}.", key=key, found=values.min())
                )
            if self.distribution == CONSTANT and (values > 0).any():
                raise InputError(Phrase("A {name} variable has no {key}.", name=CONSTANT, key=key))
        if ((mean == 0) & (cov > 0)).any():
            raise InputError(Phrase("A mean of zero has no cov; give std."))
        if self.fractile is not None:
            if not ((fractile > 0) & (fractile < 1) & (nominal > 0)).all():
                raise InputError(
                    Phrase("fractile must be between 0 and 1, and nominal above zero.")
                )
            law = replace(self._law(shape), std=np.nan_to_num(std))
            mean = mean_for_fractile(law, np.nan_to_num(cov), nominal, fractile)
            if np.isnan(mean).any():
                raise InputError(Phrase("No positive mean puts nominal at this fractile."))
            object.__setattr__(self, "mean", mean.reshape(shape)[()])
        if self.cov is not None:
            object.__setattr__(self, "std", (cov * np.abs(mean)).reshape(shape)[()])
        elif self.distribution == CONSTANT and self.std is None:
            object.__setattr__(self, "std", 0.0)

    @property
    def batch_shape(self) -> tuple[int, ...]:
        given = {key: value for key in _NUMBERS if (value := getattr(self, key)) is not None}
        try:
            arrays = {key: np.array(value, float) for key, value in given.items()}
            shapes = [each.shape for each in arrays.values()]
            if not isinstance(self.distribution, str):
                shapes.append(np.shape(self.distribution.median()))
            shape = np.broadcast_shapes(*shapes)
        except (TypeError, ValueError):
            raise InputError(
                Phrase("{keys} must be numbers, or arrays of one shape.", keys=list(given))
            ) from None
        for key, each in arrays.items():
            endless = {"lower": -np.inf, "upper": np.inf}.get(key, 0)
            if not (each.size and (np.isfinite(each) | (each == endless)).all()):
                raise InputError(Phrase("{key} must be finite numbers.", key=key))
        return shape

    def _flat(self, key: str, shape: tuple[int, ...]) -> Array:
        values = np.array(getattr(self, key), float)  # None becomes NaN
        return np.broadcast_to(np.where(np.isinf(values), np.nan, values), shape).reshape(-1)

    def _law(self, shape: tuple[int, ...]) -> Law:
        numbers = [self._flat(key, shape) for key in ("mean", "std", *OPTIONS)]
        return Law(np.full(len(numbers[0]), str(self.distribution)), *numbers)

    def marginal(self, shape: tuple[int, ...]) -> Marginal:
        """For the flattened rows of a batch of this shape."""
        named = isinstance(self.distribution, str)
        # One row serves them all where the variable is the same throughout.
        law = self._law(() if named and not self.batch_shape else shape)
        for key, rows, expected in law.faults():
            if rows.any() and (named or key in ("upper", "maximum_of", "presence")):
                name = self.distribution if named else "scipy"
                raise InputError(Phrase("{name} variable: {fault}", name=name, fault=expected))
        if named:
            return law.marginal()
        whole = _of_scipy(self.distribution, shape)
        return modified(whole, law.lower, law.upper, law.presence, law.maximum_of)


def as_variable(name: str, given: Any) -> Variable:
    """A plain number or an array is a constant, and a scipy distribution stands for itself."""
    if isinstance(given, Variable):
        return given
    if hasattr(given, "ppf"):
        return Variable(given)
    if np.asarray(given).dtype.kind not in "iuf":
        raise InputError(
            Phrase(
                "{name} must be a calibrate.Variable, a frozen scipy distribution or a number; "
                "found {found}.",
                name=name,
                found=repr(given),
            )
        )
    return Variable(CONSTANT, mean=given)


def _of_scipy(frozen: Any, shape: tuple[int, ...]) -> Marginal:
    def quantile(u: Array, rows: Array) -> Array:
        def own(parameter: Any) -> Any:
            return np.broadcast_to(parameter, shape).ravel()[rows]

        args, keywords = [*map(own, frozen.args)], {k: own(v) for k, v in frozen.kwds.items()}
        tail = special.ndtr(-np.abs(u))
        below = frozen.dist.ppf(tail, *args, **keywords)
        x: Array = np.where(u < 0, below, frozen.dist.isf(tail, *args, **keywords))
        return x

    return quantile
