"""One sample's statistics: which distribution it takes, and the row that a study gets."""

from functools import cached_property

import numpy as np
from scipy import special

from calibrate.analyses.fitting import standards
from calibrate.analyses.fitting.options import Options
from calibrate.analyses.fitting.ranking import NO_SCATTER, Ranked, ranked
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.phrases import Name, Phrase, joined
from calibrate.probability.fitting import sample
from calibrate.probability.fitting.candidates import GEV
from calibrate.probability.fitting.predictive import (
    HEAVIEST_SHAPE,
    Predictive,
    StatisticsRow,
    heavier,
    true_betas,
    widened,
)

_FEWEST_FOR_A_SHAPE = 10
RETURN_PERIODS = (2, 10, 50, 100, 500, 1000)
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


def distribution_name(name: str) -> Name:
    return Name(f"fit.{name}")


class FittedVariable:
    """`candidates` are in their order of merit. `row` is what is written, if anything can be.

    `sides` says which tails cause failure: False for the low one, and True for the high one.
    `bias` and `cov` are the sample's, but the fitted distribution's if tests were `stopped`.
    """

    def __init__(self, values: Array, stopped: Array, options: Options) -> None:
        _check(values, stopped, options)
        self.values, self.stopped, self.options, self.n = values, stopped, options, len(values)
        self.n_stopped = int(stopped.sum())
        tail = options.failing_tail
        self.sides = {"low": (False,), "high": (True,), "both": (False, True)}[tail]
        self.candidates = ranked(values, stopped, options)
        self.chosen = self._choice()
        self.is_gev = self.chosen.name == GEV
        if self.n_stopped:
            self.bias, self.cov = self.chosen.fitted.moments()
        else:
            self.bias, self.cov = float(values.mean()), self.sample_cov or 0.0
        self.cov = options.known_cov or self.cov
        self.predictive = Predictive(self.chosen.fitted, options.maximum_of)
        self.as_sampled, self.with_uncertainty = self._as_sampled(), self._with_uncertainty()
        self.row = self.with_uncertainty if options.uncertainty else self.as_sampled
        # Three tests still have a characteristic value, and a GEV its return levels.
        if not (self.row or self.is_gev or self.has_no_design_value):
            raise InputError(self.why_no_row())

    @property
    def sample_cov(self) -> float | None:
        return sample.cov_of(self.values) if self.n > 1 and not self.n_stopped else None

    @property
    def has_no_design_value(self) -> bool:
        return self.n - self.n_stopped == standards.FEWEST and not self.options.known_cov

    @property
    def shape(self) -> float:
        """A GEV's ξ, which is positive for a heavy tail."""
        return -float(self.chosen.fitted.parameters[0])

    def why_no_row(self) -> Phrase:
        if self.is_gev:
            return Phrase(
                "A GEV with a shape of {shape:.2f} from {n} values has a tail that no row for a "
                "study can hold. Add years, or choose another --distribution.",
                shape=self.shape,
                n=self.n,
            )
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
    def eligible(self) -> list[Ranked]:
        """Those that may be chosen unasked."""
        return [each for each in self.candidates if not self.is_barred(each)]

    def is_barred(self, candidate: Ranked) -> bool:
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
    def alike(self) -> list[Ranked]:
        """Those that the data do not reject, and so cannot tell apart."""
        return [each for each in self.candidates if not each.is_rejected]

    def _choice(self) -> Ranked:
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
    def customary(self) -> Ranked:
        """It is kept unless the data reject it: among equal fits, the best is so by chance."""
        by_name = {each.name: each for each in self.candidates}
        usual, gumbel = by_name.get("lognormal", by_name["normal"]), by_name["gumbel"]
        tail = self.options.failing_tail
        lead = gumbel.fitted.log_likelihood - usual.fitted.log_likelihood
        return gumbel if tail == "high" or (tail == "both" and lead > _CLEAR_LEAD) else usual

    def _stand_in(self, cov: float) -> StatisticsRow:
        return StatisticsRow(self.chosen.name, self.bias, cov, self.options.maximum_of)

    def _as_sampled(self) -> StatisticsRow | None:
        if not self.is_gev:
            return self._stand_in(self.cov)
        if self.shape > HEAVIEST_SHAPE:
            return None
        _, location, scale = self.chosen.fitted.parameters
        return StatisticsRow.of_gev(self.shape, location, scale, self.options.maximum_of)

    @property
    def correction(self) -> float | None:
        """AISI's C_P, which is for a c.o.v. that the tests themselves give."""
        is_given = self.options.known_cov or self.is_gev
        return None if is_given else standards.correction_factor(self.n - self.n_stopped)

    @property
    def aisi_cov(self) -> float:
        return self.cov * float(np.sqrt(self.correction or 1))

    def _with_uncertainty(self) -> StatisticsRow | None:
        """Never narrower than AISI's, even where the likelihood finds less scatter."""
        beta = self.options.target_beta
        if self.is_gev:
            return heavier(self.chosen.fitted, self.predictive, beta, self.options.maximum_of)
        row: StatisticsRow | None = self._stand_in(self.aisi_cov)
        for high in self.sides:
            row = row and widened(row, self.predictive, beta, high)
        return row

    def fitted_fractile(self, candidate: Ranked, chance: float, high: bool) -> float:
        below = (1 - chance if high else chance) ** (1 / self.options.maximum_of)
        return float(candidate.fitted.quantile(below))

    @cached_property
    def intervals(self) -> list[Array]:
        """Of the bias and of the c.o.v."""
        known = self.options.known_cov
        if self.n_stopped:
            of_bias, of_cov = self.predictive.moment_intervals(sample.ENDS)
        elif known:
            of_bias = self.bias * (1 + special.ndtri(sample.ENDS) * known / np.sqrt(self.n))
        else:
            of_bias = sample.mean_interval(self.values)
            of_cov = sample.cov_interval(self.values, self.chosen.fitted)
        return [of_bias, np.full(2, np.nan) if known else of_cov]

    @cached_property
    def return_levels(self) -> dict[int, tuple[float, Array]]:
        """The level that one maximum in each period exceeds, and its interval."""
        if self.sides != (True,) or self.chosen.name not in (*OF_MAXIMA, GEV):
            return {}
        fitted, interval = self.chosen.fitted, self.predictive.quantile_interval
        chances = {period: 1 - 1 / period for period in RETURN_PERIODS}
        return {
            t: (float(fitted.quantile(p)), interval(p, sample.ENDS)) for t, p in chances.items()
        }

    @property
    def betas(self) -> Array:
        return np.asarray(self.options.target_beta + BETA_STEPS)

    @cached_property
    def true_betas(self) -> Array:
        """[beta, other], in the worse tail: of designs to which the row gives `betas`."""
        if self.row is None:
            return np.full((len(BETA_STEPS), len(OTHERS)), np.nan)
        found = (true_betas(self.row, self.predictive, h, self.betas, OTHERS) for h in self.sides)
        worse: Array = np.fmin.reduce(list(found))
        return worse


def _check(values: Array, stopped: Array, options: Options) -> None:
    exact, is_gev = values[~stopped], options.asked_distribution == GEV
    fewest = 1 if options.known_cov else _FEWEST_FOR_A_SHAPE if is_gev else standards.FEWEST
    if len(exact) < fewest:
        few = Phrase(
            "too few values to say anything of the scatter: found {n}; expected at least {fewest}.",
            n=len(exact),
            fewest=fewest,
        )
        bounds = Phrase("Tests that were stopped do not count here.") if stopped.any() else ""
        known = Phrase("If earlier tests have given the c.o.v., --known-cov needs only one.")
        raise InputError(joined(" ", [few, bounds, known if len(exact) and not is_gev else ""]))
    if values.mean() <= NO_SCATTER * np.abs(values).max():
        raise InputError(
            Phrase(
                "the mean is {mean:.3g}; a bias and a c.o.v. need a positive one.",
                mean=float(values.mean()),
            )
        )
    if not options.known_cov and exact.std(ddof=1) < NO_SCATTER * values.mean():
        raise InputError(
            Phrase("every value is {value}: there is no scatter to fit.", value=float(exact[0]))
        )
