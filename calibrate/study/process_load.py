"""A family's load under `method = "process"`: dead load and a life's greatest variable load."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.inputs.formulas import Formula
from calibrate.inputs.statistic import Key
from calibrate.inputs.statistics import Statistics, key_of
from calibrate.loads.cases import TURKSTRA
from calibrate.loads.lifetime import LifetimeMaximum, Site
from calibrate.loads.live.mixes import Mix
from calibrate.loads.peaks import Peaks, Quantile
from calibrate.phrases import Phrase
from calibrate.probability.truncation import is_intermittent
from calibrate.study.cache import Cache, fingerprint
from calibrate.study.variables import Quantity, Variables

LIFETIME = "L_W"  # the greatest sum of live load and wind
COMBINATIONS = {"lifetime": f"D + {LIFETIME}"}
SPEED = "V_1"
WIND = (SPEED, "C_wind")
_REPLACED = ("L_apt", "L_50", "W_1", "W_50")
_PROBES = np.linspace(-8, 8, 33)  # two variables that agree at all these indices are the same


@dataclass(frozen=True)
class Model:
    variables: Variables
    mix: Mix | None
    period: float
    cache: Cache

    def loads(
        self,
        combinations: Mapping[str, str],
        values: Mapping[str, Array],
        variants: Sequence[tuple[str, ...]],
        model_error: str | None,
    ) -> dict[str, Quantity]:
        """`variants` has an entry for each load case. They pick its dead load and its wind."""
        live, wind = (values.get(key, np.array([-1])) for key in ("live", "wind"))
        if combinations is not TURKSTRA or min(live.min(), wind.min()) < 0:
            raise InputError(
                Phrase(
                    'method = "process" knows only dead, live and wind load, given by '
                    '[load_ratios] and with no [combinations]. "exact" serves any combination.'
                )
            )

        def effect(text: str) -> Formula:
            return Formula(f"{model_error} * ({text})" if model_error else text)

        dead = self.variables.quantity(effect("D"), values, variants)
        storms = self.variables.quantity(Formula(" * ".join(WIND)), values, variants)
        if any(map(is_intermittent, storms.function.marginals.values())):
            raise InputError(
                Phrase(
                    'method = "process" has wind in every year: V_1 and C_wind take no presence.'
                )
            )
        self._warn_of_a_longer_period(variants)
        if self.mix is None:
            raise InputError()  # reported with [live_load]
        key = fingerprint(self.mix, storms.fingerprint, self.period, live, wind)
        winds = list(zip(variants, *storms.nominal.values(), strict=True))
        one_case = {each: case for case, each in enumerate(winds)}
        site_of = {each: self._site(self.mix, storms, case) for each, case in one_case.items()}
        sites = [site_of[each] for each in winds]
        lifetime = self.cache.get(("lifetime", key), lambda: LifetimeMaximum(sites, live, wind))
        function = replace(
            dead.function,
            function=effect(COMBINATIONS["lifetime"]),
            marginals={**dead.function.marginals, LIFETIME: lifetime},
            # The formula does not read these, but the load follows them.
            constants={**dead.function.constants, **storms.nominal, "live": live, "wind": wind},
        )
        nominal = {**dead.nominal, **storms.nominal}
        return {"lifetime": Quantity(function, fingerprint(dead.fingerprint, key), nominal)}

    def _site(self, mix: Mix, storms: Quantity, case: int) -> Site:
        """Load cases and families with the same wind share a site, and so its tables."""
        speed, coefficient = (_quantile(storms, name, case) for name in WIND)
        if not np.ptp(speeds := speed(_PROBES)) > 0:
            raise InputError(
                Phrase('method = "process" needs a V_1 that varies from year to year.')
            )
        key = fingerprint(mix, speeds, self.period)
        peaks = self.cache.get(("peaks", key), lambda: Peaks(mix, speed, self.period))
        key = fingerprint(key, coefficient(_PROBES))
        return self.cache.get(("site", key), lambda: Site(peaks, coefficient))

    def _warn_of_a_longer_period(self, variants: Sequence[tuple[str, ...]]) -> None:
        for each in dict.fromkeys(variants):
            row = self.variables.statistics.find(SPEED, each)
            if row and (row.maximum_of or 1) != 1:
                warning = Phrase(
                    "{name}, the greatest of {count}, is taken as one year's greatest speed. "
                    "The number of years is reference_period.",
                    name=row.key,
                    count=row.maximum_of,
                )
                self.variables.doubt(row, warning)


def replaced_rows(statistics: Statistics) -> dict[Key, Phrase]:
    """A warning for each change to a load that the process replaces, also by a bundled set."""
    return {
        key_of(row): Phrase(
            '{name} has no effect under method = "process", which takes the live load '
            "from [live_load] and the wind from V_1 and C_wind.",
            name=row.key,
        )
        for difference in statistics.differences()
        if (row := difference.study) and row.name in _REPLACED
    }


def _quantile(storms: Quantity, name: str, case: int) -> Quantile:
    function, row = storms.function, np.array([case])
    if name in function.marginals:
        return lambda u: function.marginals[name](u, row)
    constant = np.broadcast_to(function.constants[name], function.size)[case]
    return lambda u: np.full(u.shape, constant)
