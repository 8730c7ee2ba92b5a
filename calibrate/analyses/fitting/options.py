"""What `fit` is asked to do. The command, the Python function and the page all fill this."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast, get_args

from calibrate.errors import InputError, suggest
from calibrate.phrases import Phrase, joined
from calibrate.probability.distribution_names import distribution_named
from calibrate.probability.fitting.candidates import DISTRIBUTIONS, GEV
from calibrate.probability.fitting.goodness import Tail

# Φ(−3.1) is the 0.1 % of EN 1990's design values, and Brazil's targets are near it.
TARGET_BETA = 3.1
_COVS = (0.001, 1)
_BETAS = (2, 5)
_MOST_PERIODS = 100_000
_MOST_AGAINST = 12


@dataclass(frozen=True, kw_only=True)
class Options:
    """docs/fit.md gives the meaning of each. An empty text is an option that is not given."""

    tested: str = ""
    predicted: str = ""
    values: str = ""
    nominal: str = ""
    where: str = ""
    by: str = ""
    against: tuple[str, ...] = ()
    sheet: str = ""
    name: str = ""
    variant: str = ""
    source: str = ""
    distribution: str = ""
    tail: str = ""
    maximum_of: int = 1
    target_beta: float = TARGET_BETA
    uncertainty: bool = True
    drop_outliers: bool = False
    known_cov: float | None = None

    def __post_init__(self) -> None:
        if faults := list(self._faults()):
            raise InputError(*faults)

    @property
    def failing_tail(self) -> Tail:
        """A prediction is taken for one of resistance. Plain values may be strengths or loads."""
        of_maxima = self.maximum_of > 1 or self.asked_distribution == GEV
        implied = "high" if of_maxima else "low" if self.tested else "both"
        return cast(Tail, self.tail or implied)

    @property
    def asked_distribution(self) -> str | None:
        try:
            name = distribution_named(self.distribution)
        except InputError:
            return None
        return name if name in DISTRIBUTIONS else None

    @property
    def is_relative(self) -> bool:
        return bool(self.predicted or self.nominal)

    def _faults(self) -> Iterator[str]:
        of_ratios = self.tested and self.predicted and not (self.values or self.nominal)
        if not (of_ratios or (self.values and not (self.tested or self.predicted))):
            yield Phrase(
                "Expected --tested with --predicted, or else --values with or without --nominal."
            )
        for option, found, known, choices in (
            ("--distribution", self.distribution, self.asked_distribution, DISTRIBUTIONS),
            ("--tail", self.tail, self.tail in get_args(Tail), get_args(Tail)),
        ):
            if found and not known:
                fault = Phrase("{option}: found {found}.", option=option, found=repr(found))
                yield joined(" ", [fault, suggest(found, choices)])
        if self.name and not self.name.isidentifier():
            yield Phrase(
                "--name: found {found}; expected a name that a formula can use, such as E_mr.",
                found=repr(self.name),
            )
        if self.variant and self.by:
            yield Phrase("Expected either --variant or --by, which names the variants itself.")
        if self.maximum_of > 1 and self.failing_tail != "high":
            yield Phrase("--maximum-of is for loads, whose --tail is high.")
        if self.asked_distribution == GEV and (self.failing_tail != "high" or self.known_cov):
            yield Phrase("The GEV is for maxima: its --tail is high, and it takes no --known-cov.")
        if self.known_cov is not None and not _COVS[0] <= self.known_cov < _COVS[1]:
            yield Phrase(
                "--known-cov: found {found}; expected a fraction between 0 and 1, such as 0.07.",
                found=self.known_cov,
            )
        for option, number, least, most in (
            ("--maximum-of", self.maximum_of, 1, _MOST_PERIODS),
            ("--target-beta", self.target_beta, *_BETAS),
        ):
            if not least <= number <= most:
                yield Phrase(
                    "{option}: found {found}; expected a number from {least} to {most}.",
                    option=option,
                    found=number,
                    least=least,
                    most=most,
                )
        if len(self.against) > _MOST_AGAINST:
            yield Phrase("--against can be given at most {most} times.", most=_MOST_AGAINST)
