"""Warnings about a statistic that does not suit the nominal values that it meets."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from calibrate.arrays import Array
from calibrate.inputs.statistic import SCATTERS, Statistic
from calibrate.inputs.statistic_doubts import FAR_OFF
from calibrate.inputs.tables import fold
from calibrate.phrases import Name, Phrase, urgent
from calibrate.probability.laws import Law, truncated
from calibrate.probability.truncation import normal_value

# The greatest plausible std over the nominal value, for the bundled lengths. With their own
# deviations these are at 54 mm of concrete, 60 mm of effective depth or steel section, a web of
# 2.5 mm and a bolt of 6.7 mm: less than is built, and more than most members have in cm.
_WIDEST_OF = {
    "h": 0.08,
    "b": 0.08,
    "d_s": 1 / 6,
    "d_p": 1 / 6,
    "depth": 0.05,
    "t_w": 0.2,
    "phi_b": 0.15,
}
_WIDEST_LENGTH = 0.5  # a cover or an eccentricity can come near it
_WIDEST = 2.0  # the largest c.o.v. that a sheet may give
_NARROWEST = 1e-4  # 1 mm in 10 m
_LENGTHS = ("mm", "cm", "m", "in")
_PRINTED = (0.01, 0.005)  # how far rounding parts a bias from its mean: relative, and absolute
_FRACTILE_GAP = 0.1  # in u: 5 % passes for 4 % to 6 %
_UNREACHED = special.ndtr(-8.5)  # no method looks further into a tail
_MOST_CUT = 0.5  # of a distribution: bounds that cut off more were hardly meant for it
_OFTEN = 0.05  # a chance of being negative that no load of one sign has
_NEAR_ONE = 0.02  # with such a mean, std_per_nominal is as good as a c.o.v.
_UNSYMMETRIC = ("gumbel", "gumbel_min", "gev", "exponential", "lognormal3")


def doubts(
    row: Statistic, bundled: Statistic | None, law: Law, nominal: Array, stated: bool
) -> Iterator[Phrase]:
    """`law` has the row for each distinct nominal value. One that is not `stated` is 1."""
    if not (own := nominal != 0).any():
        if row.varies and not law.std.any():
            yield Phrase(
                "the deviation of {name} is zero, because its nominal value is. To let it vary "
                "about zero, give std.",
                name=row.key,
            )
        return
    law, nominal = law.rows(own), nominal[own]
    yield from _of_location(row, bundled, law, nominal, stated)
    if row.varies:
        yield from _of_deviation(row, bundled, law, nominal, stated)
    if row.varies and (row.lower, row.upper) != (None, None):
        yield from _of_bounds(row, law)
    if row.varies and (row.maximum_of or 1) < 1:
        yield from _of_a_shorter_period(row, law)


def _of_location(
    row: Statistic, bundled: Statistic | None, law: Law, nominal: Array, stated: bool
) -> Iterator[Phrase]:
    ratio = law.mean / nominal
    if row.bias and row.mean is not None:
        for value in nominal[~np.isclose(row.mean / nominal, ratio, *_PRINTED)][:1]:
            yield Phrase(
                "the bias of {name} is used, and not its mean of {mean}. The two disagree: with "
                "a nominal value of {nominal}, the bias gives {found:.4g}.",
                name=row.key,
                mean=row.mean,
                nominal=float(value),
                found=float(row.bias * value),
            )
    if row.bias and row.fractile is not None and row.varies:
        u = normal_value(law.whole(), nominal)
        for each in u[~(np.abs(u - special.ndtri(row.fractile)) < _FRACTILE_GAP)][:1]:
            yield Phrase(
                "the bias of {name} is used, and not its fractile of {fractile}. The two "
                "disagree: the bias puts the nominal value at {found:.3g}.",
                name=row.key,
                fractile=row.fractile,
                found=float(special.ndtr(each)),
            )
    if row.location == "mean" and (stated or (bundled and bundled.bias)):
        usual = bundled.bias if bundled and bundled.bias else 1
        for value in nominal[_far(ratio / usual) & (law.mean != 0)][:1]:
            yield Phrase(
                "the mean of {name} is {mean}, far from its nominal value of {nominal}. Are the "
                "two in one unit? A load with no value of its own has a nominal value of 1.",
                name=row.key,
                mean=row.mean,
                nominal=float(value),
            )
        if len(nominal) > 1:
            yield Phrase(
                "the mean of {name} stays {mean} while its nominal value goes from {low} to "
                "{high}. To let it follow, give bias.",
                name=row.key,
                mean=row.mean,
                low=float(nominal[0]),
                high=float(nominal[-1]),
            )
    if row.bias and row.bias > FAR_OFF and stated and not _far(row.bias / nominal).all():
        yield Phrase(
            "the bias of {name} is {bias}, which multiplies its nominal value. If it is the mean "
            "itself, put it in the column mean.",
            name=row.key,
            bias=row.bias,
        )
    if row.bias and row.varies and row.distribution in _UNSYMMETRIC and nominal[0] < 0:
        yield Phrase(
            "{name} has a negative nominal value, and its distribution is not mirrored: the long "
            "tail points the same way as for a positive one. To mirror it, put the sign in the "
            "formula.",
            name=row.key,
        )


def _far(ratio: Array) -> Array:
    far: Array = (ratio <= 1 / FAR_OFF) | (ratio >= FAR_OFF)
    return far


def _of_deviation(
    row: Statistic, bundled: Statistic | None, law: Law, nominal: Array, stated: bool
) -> Iterator[Phrase]:
    # A mean may be near zero, and a bias may stand for the mean where no nominal value is stated.
    size = np.abs(law.mean if row.location == "mean" or not stated else nominal)
    length = fold(row.unit) in _LENGTHS
    widest = _WIDEST_OF.get(row.name, _WIDEST_LENGTH) if length else _WIDEST
    if row.std_per_nominal and row.location == "mean" and row.mean and not stated:
        for std in law.std[np.abs(size - 1) > _NEAR_ONE][:1]:
            warning = Phrase(
                "{name} has no nominal value, so its std_per_nominal is multiplied by 1, and not "
                "by its mean. That makes a c.o.v. of {cov:.3g}. For a c.o.v. of {typed}, give "
                "{wanted:.4g} as std instead.",
                name=row.key,
                cov=float(std / abs(row.mean)),
                typed=row.std_per_nominal,
                wanted=row.std_per_nominal * abs(row.mean),
            )
            yield urgent(warning)
    if row.std and (row.location != "mean" or (length and row.name in _WIDEST_OF)):
        wrong = (law.std > widest * size) | (law.std < _NARROWEST * size)
        for index in np.flatnonzero(wrong)[:1]:
            yield Phrase(
                "a deviation of {std:.4g}{unit} is not plausible for {name}, whose nominal value "
                "is {nominal}. Are the two in one unit? No unit is converted.",
                std=float(law.std[index]),
                unit=f" {row.unit}" * bool(row.unit),
                name=row.key,
                nominal=float(nominal[index]),
            )
            return
    # In the same column, the two were compared as they were read.
    if (
        bundled
        and bundled.bias
        and not any(getattr(row, k) and getattr(bundled, k) for k in SCATTERS)
    ):
        relative = (bundled.cov or 0) * bundled.bias + (bundled.std_per_nominal or 0)
        usual = (bundled.std or 0) + relative * np.abs(nominal)
        for index in np.flatnonzero(_far(law.std / usual))[:1] if bundled.varies else ():
            yield Phrase(
                "the deviation of {name} is {std:.4g} at a nominal value of {nominal}, far from "
                "the {usual:.4g} that it replaces. Is it in the right column?",
                name=row.key,
                std=float(law.std[index]),
                nominal=float(nominal[index]),
                usual=float(usual[index]),
            )


def _of_bounds(row: Statistic, law: Law) -> Iterator[Phrase]:
    lower, upper = law.cuts()
    cut = truncated(law.whole(), lower, upper)
    for column, bound, share in (("lower", lower, cut.below), ("upper", upper, cut.above)):
        # A bound at zero only says that the variable keeps its sign.
        if np.nan_to_num(bound).any() and (share < _UNREACHED).all():
            yield Phrase(
                "the {column} of {name} has no effect, as the variable never gets there. It is "
                "absolute beside a mean, and otherwise a multiple of the nominal value.",
                column=Name(f"column.{column}"),
                name=row.key,
            )
    lost = float((cut.below + cut.above).max())
    if lost > _MOST_CUT:
        yield Phrase(
            "{name} is truncated, which cuts off {share:.3g} % of its distribution. Its mean and "
            "deviation are those before the cut.",
            name=row.key,
            share=100 * lost,
        )


def _of_a_shorter_period(row: Statistic, law: Law) -> Iterator[Phrase]:
    below_zero = -1e-9 * law.std  # an absent load is zero, which is not negative
    laws = law.whole(), law.marginal()
    before, after = (special.ndtr(normal_value(each, below_zero)) for each in laws)
    if ((before < _OFTEN) & (after > _OFTEN)).any():
        yield Phrase(
            "in the shorter period, {name} is negative {share:.0f} % of the time. That is a sign "
            "that part of its scatter, such as a model's, is the same in every period. Give that "
            "part a variable of its own, or β will be too high.",
            name=row.key,
            share=100 * float(after.max()),
        )
