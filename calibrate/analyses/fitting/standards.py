"""How EN 1990:2002, Annex D, and AISI S100 allow for few tests of a resistance."""

from typing import Any

import numpy as np
from scipy import special

from calibrate.arrays import Array

CHARACTERISTIC = 0.05
DESIGN = 0.001  # Table D2's factors for an unknown V are those of this fractile
FEWEST = 3  # tests, for Table D1 with an unknown V. Table D2 needs one more, and a known V only one


def fractile_factor(n: int, chance: float, is_known: bool = False) -> float:
    """k_n of Table D1 and k_d,n of Table D2. NaN where the table has none."""
    if not is_known and n < FEWEST + (chance == DESIGN):
        return np.nan
    fractile = special.ndtri(chance) if is_known else special.stdtrit(n - 1, chance)
    return float(-fractile * np.sqrt(1 + 1 / n))


def correction_factor(n: int) -> float:
    """AISI's C_P. It multiplies V², and is the variance of the normal's predictive.

    With three tests that is infinite, and the standard gives 5.7.
    """
    return (1 + 1 / n) * (n - 1) / (n - 3) if n > FEWEST else 5.7


def annex_d(
    values: Array, known_cov: float | None, pair: tuple[Array, Array] | None
) -> dict[str, Any]:
    """Clause D7 on the values, and D8 on a model's `pair` of tested and predicted values.

    All is relative to the prediction. D8 is taken with no scatter in the basic variables
    (V_rt = 0), which a study has rows for.
    """
    n, mean = len(values), values.mean()
    factors = np.array([fractile_factor(n, p, bool(known_cov)) for p in (CHARACTERISTIC, DESIGN)])

    def both(found: Array) -> dict[str, float]:
        return {"characteristic": float(found[0]), "design": float(found[1])}

    found: dict[str, Any] = {"k_n": factors[0], "k_dn": factors[1]}
    found["normal"] = both(mean - factors * (known_cov * mean if known_cov else values.std(ddof=1)))
    if values.min() > 0:
        logs = np.log(values)
        spread = np.sqrt(np.log1p(known_cov**2)) if known_cov else logs.std(ddof=1)
        found["lognormal"] = both(np.exp(logs.mean() - factors * spread))
        if pair:
            tested, predicted = pair
            b = float(tested @ predicted / (predicted @ predicted))  # least squares, D8.2.2.3
            found |= {"b": b, "V_delta": float(np.sqrt(np.expm1(spread**2)))}
            found |= both(b * np.exp(-factors * spread - spread**2 / 2))
    return found
