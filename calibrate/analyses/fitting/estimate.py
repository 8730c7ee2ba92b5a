"""One sample's statistics: which distribution it takes, and the row that a study gets."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calibrate.analyses.fitting import standards
from calibrate.analyses.fitting.options import Options
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.phrases import Name, Phrase
from calibrate.probability.fitting import sample
from calibrate.probability.fitting.candidates import Fitted, possible
from calibrate.probability.fitting.goodness import goodness
from calibrate.probability.fitting.predictive import Predictive, StandIn, true_betas, widened

FEWEST = 4  # with fewer, C_P is infinite and Table D2 has no factor
_NO_SCATTER = 1e-5  # c.o.v.: finer than any measurement
# Of ln(likelihood), by which values of no stated kind are taken for maxima: odds of 7 to 1.
_CLEAR_LEAD = 2.0
# And by which a load that is not said to be a maximum gets a thinner tail than the Gumbel's.
_PROOF, _FEWEST_FOR_PROOF = 10.0, 100
MANY = 30
# Their low tails end abruptly, which no sample can vouch for in a strength.
OF_MAXIMA = ("gumbel", "frechet")
# The designs on which a row is compared with the predictive distribution: β about the target,
# and the c.o.v. of all else in the limit state.
BETA_STEPS = np.array([-0.6, 0.0, 0.7])
OTHERS = np.array([0.1, 0.2, 0.3])


@dataclass(frozen=True)
class Candidate:
    fitted: Fitted
    distance: float
    p_value: float

    @property
    def name(self) -> str:
        return self.fitted.name

    @property
    def is_rejected(self) -> bool:
        return self.p_value < sample.SIGNIFICANCE


def distribution_name(name: str) -> Name:
    return Name(f"fit.{name}")


class Estimate:
    """`candidates` are in their order of merit. `row` is what is written.

    `sides` says which tails cause failure: False for the low one, and True for the high one.
    """

    def __init__(self, values: Array, options: Options) -> None:
        _check(values)
        self.values, self.options, self.n = values, options, len(values)
        self.bias, self.cov = float(values.mean()), sample.cov_of(values)
        tail = options.failing_tail
        self.sides = {"low": (False,), "high": (True,), "both": (False, True)}[tail]
        fits = (Fitted(name, values) for name in possible(values))
        candidates = (Candidate(fitted, *goodness(fitted, tail)) for fitted in fits)
        self.candidates = sorted(candidates, key=lambda each: each.distance)
        self.chosen = self._choice()
        self.predictive = Predictive(self.chosen.fitted, options.maximum_of)
        self.with_uncertainty = self._with_uncertainty()
        if options.uncertainty and self.with_uncertainty is None:
            raise InputError(self._why_no_row())
        self.as_sampled = self._stand_in(self.cov)
        self.row = (options.uncertainty and self.with_uncertainty) or self.as_sampled

    def _why_no_row(self) -> Phrase:
        name = distribution_name(self.chosen.name)
        found = {"n": self.n, "cov": self.cov, "distribution": name}
        if self.n >= MANY:
            return Phrase(
                "{n} values with a c.o.v. of {cov:.2f} are too scattered for one {distribution} "
                "distribution. Look for mixed units, or mixed kinds of specimen.",
                **found,
            )
        return Phrase(
            "{n} values with a c.o.v. of {cov:.2f} leave the tail of a {distribution} "
            "distribution unknown. Add tests, or choose another --distribution.",
            **found,
        )

    @property
    def eligible(self) -> list[Candidate]:
        """Those that may be chosen unasked."""
        return [each for each in self.candidates if not self.is_barred(each)]

    def is_barred(self, candidate: Candidate) -> bool:
        """Whether it would thin the tail that fails. One sample in twenty rejects its own
        distribution, so a rejection is too little reason for that."""
        if self.options.failing_tail != "high":
            return self.options.failing_tail == "low" and candidate.name in OF_MAXIMA
        own, usual = (
            self.fitted_fractile(each, standards.DESIGN, True)
            for each in (candidate, self.customary)
        )
        lead = candidate.fitted.log_likelihood - self.customary.fitted.log_likelihood
        is_proven = lead > _PROOF and self.n >= _FEWEST_FOR_PROOF and not candidate.is_rejected
        return own < usual and (self.options.maximum_of > 1 or not is_proven)

    @property
    def alike(self) -> list[Candidate]:
        """Those that the data do not reject, and so cannot tell apart."""
        return [each for each in self.candidates if not each.is_rejected]

    def _choice(self) -> Candidate:
        by_name = {each.name: each for each in self.candidates}
        if asked := self.options.asked_distribution:
            if asked not in by_name:
                raise InputError(
                    Phrase(
                        "--distribution: a {distribution} variable is positive, but the least "
                        "value is {least}.",
                        distribution=distribution_name(asked),
                        least=float(self.values.min()),
                    )
                )
            return by_name[asked]
        passing = (each for each in (self.customary, *self.eligible) if not each.is_rejected)
        return next(passing, self.eligible[0])

    @cached_property
    def customary(self) -> Candidate:
        """It is kept unless the data reject it: among equal fits, the best is so by chance."""
        by_name = {each.name: each for each in self.candidates}
        usual, gumbel = by_name.get("lognormal", by_name["normal"]), by_name["gumbel"]
        tail = self.options.failing_tail
        lead = gumbel.fitted.log_likelihood - usual.fitted.log_likelihood
        return gumbel if tail == "high" or (tail == "both" and lead > _CLEAR_LEAD) else usual

    def _stand_in(self, cov: float) -> StandIn:
        return StandIn(self.chosen.name, self.bias, cov, self.options.maximum_of)

    @property
    def aisi_cov(self) -> float:
        return self.cov * float(np.sqrt(standards.correction_factor(self.n)))

    def _with_uncertainty(self) -> StandIn | None:
        """Never narrower than AISI's, even where the likelihood finds less scatter."""
        row: StandIn | None = self._stand_in(self.aisi_cov)
        for high in self.sides:
            row = row and widened(row, self.predictive, self.options.target_beta, high)
        return row

    def fitted_fractile(self, candidate: Candidate, chance: float, high: bool) -> float:
        below = (1 - chance if high else chance) ** (1 / self.options.maximum_of)
        return float(candidate.fitted.quantile(below))

    @cached_property
    def cov_interval(self) -> Array:
        return sample.cov_interval(self.values, self.chosen.fitted)

    @property
    def betas(self) -> Array:
        return np.asarray(self.options.target_beta + BETA_STEPS)

    @cached_property
    def true_betas(self) -> Array:
        """[beta, other], in the worse tail: of designs to which the row gives `betas`."""
        found = (true_betas(self.row, self.predictive, h, self.betas, OTHERS) for h in self.sides)
        worse: Array = np.fmin.reduce(list(found))
        return worse


def _check(values: Array) -> None:
    if len(values) < FEWEST:
        raise InputError(
            Phrase(
                "too few values to say anything of the scatter: found {n}; expected at least "
                "{fewest}.",
                n=len(values),
                fewest=FEWEST,
            )
        )
    if values.mean() <= _NO_SCATTER * np.abs(values).max():
        raise InputError(
            Phrase(
                "the mean is {mean:.3g}; a bias and a c.o.v. need a positive one.",
                mean=float(values.mean()),
            )
        )
    if sample.cov_of(values) < _NO_SCATTER:
        raise InputError(
            Phrase("every value is {value}: there is no scatter to fit.", value=float(values[0]))
        )
