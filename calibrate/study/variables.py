"""An equation and the study's statistics, joined into a random function."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from calibrate.arrays import Array, shared_or_each
from calibrate.errors import Faults, InputError
from calibrate.inputs import limits
from calibrate.inputs.settings import check_count
from calibrate.inputs.statistic import MODIFIERS, Key, Statistic
from calibrate.inputs.statistics import Statistics, key_of
from calibrate.members.base import Equation
from calibrate.phrases import Phrase, Urgent, joined, urgent
from calibrate.probability.distributions import DISTRIBUTIONS, Marginal
from calibrate.probability.fractiles import mean_for_fractile
from calibrate.probability.functions import RandomFunction
from calibrate.probability.laws import OPTIONS, Law, moments
from calibrate.study.cache import Cache, fingerprint
from calibrate.study.variable_doubts import doubts

Moments = tuple[float, float, float]  # a nominal value, and the mean and deviation that it gives


@dataclass(frozen=True)
class Quantity:
    """A resistance for each member, or a load effect for each load case.

    Two quantities with one fingerprint are the same. `nominal` has each name that has statistics.
    """

    function: RandomFunction
    fingerprint: str
    nominal: Mapping[str, Array]


class _Variable(NamedTuple):
    """One name's distribution in each row of a quantity. A constant has no marginal."""

    fingerprint: str
    mean: Array
    marginal: Marginal | None
    resulting: Mapping[Key, Moments]
    doubts: Sequence[tuple[Statistic, Phrase]]


class Variables:
    """Makes the random variables of one build, and keeps what that shows of the statistics.

    `used` are the rows that were asked for. Of those that became a variable, `acts` says whether
    some formula does more than multiply it by zero. `resulting` has the moments of each row whose
    own numbers do not show them. `warnings` are the doubts about the rows.
    """

    def __init__(self, statistics: Statistics, cache: Cache) -> None:
        self.statistics, self._cache = statistics, cache
        self.names = {name for name, _ in statistics.rows}
        self.used: set[Key] = set()
        self.acts: dict[Key, bool] = {}
        self.resulting: dict[Key, Moments] = {}
        self._doubts: dict[tuple[Key, str], Phrase] = {}

    @property
    def warnings(self) -> list[Phrase]:
        return list(self._doubts.values())

    def statistics_as_used(self) -> Statistics:
        return replace(self.statistics, used=self.used, acts=self.acts, resulting=self.resulting)

    def doubt(self, row: Statistic, warning: Phrase) -> None:
        """Warn once of each kind for a row, however many families use it."""
        placed = joined(": ", [self.statistics.origins[key_of(row)], warning])
        placed = urgent(placed) if isinstance(warning, Urgent) else placed
        self._doubts.setdefault((key_of(row), warning.template), placed)

    def quantity(
        self,
        equation: Equation,
        values: Mapping[str, Array],
        variants: Sequence[tuple[str, ...]],
        random: Collection[str] | None = None,
        size_name: str = "",
    ) -> Quantity:
        """There is a row for each of `variants`. `random` is as in `Members`.

        `size_name` is a constant, though another family may have a variable of that name.
        """
        statistics, faults, marginals, constants, nominal = self.statistics, Faults(), {}, {}, {}
        parts: list[object] = [equation, len(variants)]
        distinct = {each: index for index, each in enumerate(dict.fromkeys(variants))}
        variant_of = np.fromiter(map(distinct.__getitem__, variants), np.intp, len(variants))
        zeros = {n for n, v in values.items() if np.ndim(v) and not v.any()} - self.names
        for name in equation.names:
            rows: dict[tuple[str, ...], Statistic | None] = {}
            if name != size_name and (random is None or name in random):
                rows = {each: statistics.find(name, each) for each in distinct}
            found = tuple(row for row in rows.values() if row)
            self.used.update(keys := set(map(key_of, found)))
            with faults.gather():
                if name in values and name not in (random or ()) and not found:
                    constants[name] = shared_or_each(values[name])
                    parts.append(constants[name])
                    continue
                lacking = [statistics.missing(name, each) for each, row in rows.items() if not row]
                if lacking:
                    raise InputError(*(fault for error in lacking for fault in error.faults))
                nominal[name] = np.broadcast_to(values.get(name, 1.0), len(variants))
                variable = self._variable(found, variant_of, nominal[name], name in values)
                acts = not _cancelled(equation, name, zeros)
                self.acts |= {key: acts or self.acts.get(key, False) for key in keys}
                parts.append(variable.fingerprint)
                if variable.marginal:
                    marginals[name] = variable.marginal
                else:
                    constants[name] = variable.mean
        faults.raise_if_any()
        if len(marginals) + len(constants) < len(equation.names):
            raise InputError()  # a row that it needs is faulty, and has been reported
        check_count(len(marginals), limits.VARIABLES, Phrase("random variables in a formula"))
        function = RandomFunction(equation, marginals, constants, len(variants))
        return Quantity(function, fingerprint(*parts), nominal)

    def _variable(
        self, found: tuple[Statistic, ...], variant_of: Array, nominal: Array, stated: bool
    ) -> _Variable:
        """Most families have the same loads, and most scenarios the same resistances."""
        baseline = {key: self.statistics.baseline.get(key) for key in map(key_of, found)}
        key = ("variable", found, *baseline.values(), fingerprint(variant_of, nominal, stated))
        variable = self._cache.get(key, lambda: _made(found, baseline, variant_of, nominal, stated))
        for row, warning in variable.doubts:
            self.doubt(row, warning)
        for row_key, each in variable.resulting.items():
            self.resulting.setdefault(row_key, each)
        return variable


def _cancelled(equation: Equation, name: str, zeros: set[str]) -> bool:
    """Whether the values that are zero in every row, such as a wind ratio, take `name` out."""
    if not (zeros := zeros & set(equation.names)):
        return False
    others = {each: np.full(4, 1 + i / 7) for i, each in enumerate(equation.names)}
    probe = others | {name: np.array([-1e9, 1e-9, 1, 1e9])}
    with np.errstate(all="ignore"):
        before, after = (
            np.ptp(equation(probe | dict.fromkeys(z, np.zeros(4)))) for z in ((), zeros)
        )
    return bool(before != 0 and after == 0)


def _made(
    found: Sequence[Statistic],
    baseline: Mapping[Key, Statistic | None],
    variant_of: Array,
    nominal: Array,
    stated: bool,
) -> _Variable:
    """`found` has a row for each distinct variant. `stated` nominal values are the study's own."""
    rows = {key_of(row): row for row in found}
    numbers = {key: number for number, key in enumerate(rows)}
    row_of = np.array([numbers[key_of(row)] for row in found])[variant_of]
    names = np.array([row.distribution for row in rows.values()])
    law = Law(names[row_of], *np.empty((2 + len(OPTIONS), len(nominal))))
    resulting, doubted = {}, []
    for number, (key, row) in enumerate(rows.items()):
        own = row_of == number
        distinct, back = np.unique(nominal[own], return_inverse=True)
        part = law_of(row, distinct)
        if row.values().keys() & {"fractile", *MODIFIERS} and part.std.any():
            last = np.flatnonzero(part.std)[-1]
            found_moments = moments(_marginal(row, part), last, jumps=bool(row.presence))
            resulting[key] = (float(distinct[last]), *found_moments)
        doubted += [(row, each) for each in doubts(row, baseline[key], part, distinct, stated)]
        for column, values in zip(law.columns, part.columns, strict=True):
            column[own] = values[back]
    marginal = law.marginal() if law.std.any() else None
    return _Variable(
        fingerprint(*law.columns), shared_or_each(law.mean), marginal, resulting, doubted
    )


def law_of(row: Statistic, nominal: Array) -> Law:
    """The row's distribution for each nominal value. One that it cannot have is refused."""
    cov, same = np.full(len(nominal), row.cov or 0), np.ones(len(nominal))
    ends = np.array([[row.lower], [row.upper]], float) * (
        same if row.location == "mean" else nominal
    )
    lower, upper = np.where((nominal < 0) & (row.location != "mean"), ends[::-1], ends)
    shape, count, presence = np.array([[row.shape], [row.maximum_of], [row.presence]], float) * same
    mean = row.bias * nominal if row.bias else same * (row.mean or 0)
    std = (row.std or 0) + (row.std_per_nominal or 0) * np.abs(nominal)
    law = Law(
        np.full(len(nominal), row.distribution), mean, std, shape, lower, upper, count, presence
    )
    if row.location != "mean" and (row.location == "fractile" or (row.maximum_of or 1) != 1):
        expected = Phrase("expected a positive one. Put the sign in the formula.")
        _require(row, nominal, nominal >= 0, expected)
    if row.location == "fractile":
        mean = nominal.astype(float)
        if row.varies and (own := (nominal > 0) | (std > 0)).any():
            _require(row, nominal, ~own | (nominal > 0), Phrase("expected one above zero."))
            fractile = np.full(own.sum(), row.fractile)
            mean[own] = mean_for_fractile(law.rows(own), cov[own], nominal[own], fractile)
        expected = Phrase("no positive mean puts it at that fractile, with this deviation.")
        _require(row, nominal, np.isfinite(mean), expected)
    std = np.where(lower < upper, np.nan, 0) if row.by_ends else std + cov * np.abs(mean)
    law = replace(law, mean=mean, std=std)
    if DISTRIBUTIONS.get(row.distribution, DISTRIBUTIONS["normal"]).positive:
        for value in nominal[(mean <= 0) & (std > 0)]:
            raise InputError(
                Phrase(
                    "{name} is {distribution}, so its nominal value must be above zero; found "
                    "{found}.",
                    name=row.name,
                    distribution=row.distribution,
                    found=float(value),
                )
            )
    for _, broken, expected in law.faults():
        _require(row, nominal, ~broken, expected)
    return law.completed()


def _marginal(row: Statistic, law: Law) -> Marginal:
    faults = Faults()
    with faults.gather(row.key):
        return law.marginal()
    raise InputError(*faults)


def _require(row: Statistic, nominal: Array, holds: Array, expected: Phrase) -> None:
    for value in nominal[~holds]:
        place = Phrase("{name}, with a nominal value of {found}", name=row.key, found=float(value))
        raise InputError(joined(": ", [place, expected]))
