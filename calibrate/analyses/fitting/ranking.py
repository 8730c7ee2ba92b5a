"""The distributions that a sample may have, and how well each follows it."""

from dataclasses import dataclass

import numpy as np

from calibrate.analyses.fitting.options import Options
from calibrate.analyses.fitting.standards import FEWEST
from calibrate.arrays import Array
from calibrate.probability.fitting import sample
from calibrate.probability.fitting.candidates import GEV, Fitted, possible
from calibrate.probability.fitting.goodness import distance, goodness
from calibrate.probability.fitting.likelihood import ByLikelihood

NO_SCATTER = 1e-5  # c.o.v.: finer than any measurement
_UNLIKELY = 3.0  # of ln(likelihood), behind the likeliest distribution: odds of 20 to 1


@dataclass(frozen=True)
class Ranked:
    """`p_value` is None where there is no test of fit, and `distance` NaN if nothing ranks it."""

    fitted: Fitted
    distance: float = np.nan
    p_value: float | None = None
    is_rejected: bool = False

    @property
    def name(self) -> str:
        return self.fitted.name


def ranked(values: Array, stopped: Array, options: Options) -> list[Ranked]:
    """The nearest first."""
    names = possible(values) + [GEV] * (options.asked_distribution == GEV)
    if stopped.any():
        fits = [ByLikelihood(name, values, stopped, options.known_cov) for name in names]
        # The GEV would lead by its third parameter alone.
        best = max(each.log_likelihood for each in fits if each.name != GEV)
        behind = [best - each.log_likelihood for each in fits]
        found = [Ranked(f, b, None, b > _UNLIKELY) for f, b in zip(fits, behind, strict=True)]
    else:
        found = [_tested(name, values, stopped, options) for name in names]
    return sorted(found, key=lambda each: each.distance)


def _tested(name: str, values: Array, stopped: Array, options: Options) -> Ranked:
    """With a known c.o.v., the test is still of the distribution's form alone."""
    if name == GEV:
        gev = ByLikelihood(name, values, stopped)
        return Ranked(gev, distance(gev, options.failing_tail))
    known = ByLikelihood(name, values, stopped, options.known_cov) if options.known_cov else None
    if known and (len(values) < FEWEST or sample.cov_of(values) < NO_SCATTER):
        return Ranked(known)
    free = Fitted(name, values)
    own, p_value = goodness(free, options.failing_tail)
    return Ranked(known or free, own, p_value, p_value < sample.SIGNIFICANCE)
