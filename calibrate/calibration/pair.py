"""A family's resistance against one load combination: its curves, its table, and FORM from that.

A point's *margin* z is ln(R/S) at the medians, so it is `balance` less ln D_n. Its *level* is the
part of that margin which the resistance gives up at the design point.
"""

from functools import cached_property
from itertools import starmap
from typing import NamedTuple

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.solution import HIGHEST_TARGET
from calibrate.inputs.formulas import Formula
from calibrate.probability import form, probes
from calibrate.probability.form import DesignPoints, Status
from calibrate.probability.functions import LogMargin, RandomFunction
from calibrate.probability.nearest import Nearest
from calibrate.probability.tabulation.curves import LOAD, RESISTANCE, Curves, trace
from calibrate.probability.tabulation.exact_margins import ExactMargins
from calibrate.probability.tabulation.integrated import Quantiles, integrate
from calibrate.probability.tabulation.margins import FormMargins, Margins
from calibrate.probability.tabulation.tables import PairTable
from calibrate.study.cache import Cache
from calibrate.study.variables import Quantity

# On the design point, in standard normal space. The error in β is about its square.
TOLERANCE = 3e-3
_FORM_NODES, EXACT_NODES = 24, 48  # exact slopes come from differences, which need more nodes
# A direct solve this far from its table has another design point than the table, and is searched
# again. If it stays gross, and on the unsafe side, one of the two is wrong and there is no answer.
_DOUBTFUL, _GROSS = 0.05, 0.5
_SMOOTH_WITHIN = 6.0  # in u: a formula that is smooth this far out hides nothing from its curve


class Tabulated(NamedTuple):
    """What FORM's table has for some points, flat. `level` is R's at the design point."""

    limit_state: LogMargin
    z: Array
    beta: Array
    level: Array
    rough: Array


def _rough_rows(side: RandomFunction) -> Array:
    if not (isinstance(side.function, Formula) and side.marginals):
        return np.zeros(side.size, bool)
    radius = np.full(side.size, _SMOOTH_WITHIN)
    return probes.rough_within(side, len(side.marginals), np.arange(side.size), radius)


class Pair:
    """A family's resistance against one of its load combinations.

    One that does not `keep_tables` goes back to the two curves for every look-up.
    """

    def __init__(
        self, resistance: Quantity, load: Quantity, cache: Cache, keep_tables: bool
    ) -> None:
        self.keep_tables = keep_tables
        self._sides, self._cache = ((resistance, RESISTANCE), (load, LOAD)), cache
        self.names = [*resistance.function.marginals, *load.function.marginals]

    def _curves(self, side: Quantity, sense: int) -> Curves:
        key = ("curves", side.fingerprint, sense)
        return self._cache.get(key, lambda: trace(side.function, sense))

    def _quantiles(self, side: Quantity, sense: int) -> Quantiles:
        key = ("quantiles", side.fingerprint, sense)
        return self._cache.get(key, lambda: integrate(self._curves(side, sense)))

    def _margins(self, integrated: bool) -> Margins:
        if integrated:
            return ExactMargins(*starmap(self._quantiles, self._sides))
        return FormMargins(*starmap(self._curves, self._sides))

    def _table(self, integrated: bool) -> PairTable:
        key = ("table", *(side.fingerprint for side, _ in self._sides), integrated)
        nodes = EXACT_NODES if integrated else _FORM_NODES
        return self._cache.get(key, lambda: PairTable(self._margins(integrated), nodes))

    @cached_property
    def first_order(self) -> PairTable:
        return self._table(integrated=False)

    @cached_property
    def exact(self) -> PairTable:
        return self._table(integrated=True)

    @cached_property
    def margins(self) -> Margins:
        return self.first_order.margins if self.keep_tables else self._margins(integrated=False)

    @cached_property
    def exact_margins(self) -> Margins:
        return self.exact.margins if self.keep_tables else self._margins(integrated=True)

    @cached_property
    def balance(self) -> Array:
        """The ln D_n at which the medians of resistance and load are equal, as [member, case]."""
        resistance, load = self.margins.resistance, self.margins.load
        balance: Array = np.log(resistance.levels.median[:, None] / load.levels.median)
        return balance

    @cached_property
    def _rough(self) -> list[Array]:
        """For each side, the rows where a user's formula has a kink, a step or a pole."""
        return [_rough_rows(side.function) for side, _ in self._sides]

    def limit_state(self, members: Array, cases: Array, log_dead_load: Array) -> LogMargin:
        (resistance, _), (load, _) = self._sides
        return LogMargin(resistance.function, load.function, members, cases, log_dead_load)

    def look_up(self, log_dead_load: Array, members: Array) -> Tabulated:
        """`log_dead_load` has a row for each of `members`."""
        own, cases = np.indices(log_dead_load.shape).reshape(2, -1)
        z = self.balance[members] - log_dead_load
        if self.keep_tables:
            beta, level = self.first_order.look_up(z, members)
        else:
            beta, _, level = self.margins.each(z.ravel(), members[own], cases)
        rough = self._rough[0][members[own]] | self._rough[1][cases]
        limit_state = self.limit_state(members[own], cases, log_dead_load.ravel())
        return Tabulated(limit_state, z.ravel(), beta.ravel(), level.ravel(), rough)

    def start(self, z: Array, level: Array, members: Array, cases: Array) -> Array:
        """The point in standard normal space at which the two curves meet."""
        resistance, load = self.margins.resistance, self.margins.load
        return np.concatenate(
            [resistance.design_point(level, members), load.design_point(z - level, cases)]
        )

    def solve(self, log_dead_load: Array) -> tuple[LogMargin, DesignPoints]:
        """FORM in all the variables, for every point."""
        tabulated = self.look_up(log_dead_load, np.arange(len(log_dead_load)))
        return tabulated.limit_state, self.solve_rows(tabulated, np.arange(log_dead_load.size))

    def solve_rows(self, table: Tabulated, rows: Array) -> DesignPoints:
        """The table gives the starts. A rough formula is probed as on the general path."""
        limit_state = table.limit_state
        members, cases = limit_state.resistance_rows[rows], limit_state.load_rows[rows]
        start = self.start(table.z[rows], table.level[rows], members, cases)
        found = form.solve(limit_state, start, rows, TOLERANCE)
        tabulated = np.minimum(table.beta[rows], HIGHEST_TARGET)
        gap = np.minimum(found.beta, HIGHEST_TARGET) - tabulated
        if (doubtful := np.flatnonzero(table.rough[rows] | ~(np.abs(gap) <= _DOUBTFUL))).size:
            start = np.nan_to_num(found.u[:, doubtful])
            search = Nearest(limit_state, start, rows[doubtful], TOLERANCE)
            search.try_from(search.everyone, np.zeros(start.shape))
            search.try_the_axes()
            search.probe()
            found.adopt(doubtful, search.best, search.everyone)
            gross = np.minimum(found.beta, HIGHEST_TARGET) > tabulated + _GROSS
            found.status[gross] = Status.NOT_NEAREST
        return found
