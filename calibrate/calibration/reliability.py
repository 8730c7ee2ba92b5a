"""β for a resistance against loads that share no variable with it: the fast path.

Each side reduces to a curve, and two curves give their pair's table. So a few hundred curves serve
tens of thousands of points. The size is 1/D_n, where D_n is the dead load that the factors allow.
"""

import math
from functools import cached_property

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.any_limit_state import LimitStateReliability
from calibrate.calibration.one_point import DesignPoint, Examined, Side, numbers, require_converged
from calibrate.calibration.pair import EXACT_NODES, Pair, Tabulated
from calibrate.calibration.solution import HIGHEST_TARGET, Outcome, Reliability, least
from calibrate.calibration.systems import SystemReliability
from calibrate.probability import exact, form
from calibrate.probability.adaptive_sampling import ROUGH, sample_rows
from calibrate.probability.form import batches
from calibrate.probability.functions import LimitState
from calibrate.probability.sorm import breitung
from calibrate.probability.tabulation.exact_margins import ExactMargins
from calibrate.probability.tabulation.integrated import INDICES
from calibrate.probability.tabulation.tables import LeastTable, PairTable
from calibrate.study.cache import Cache
from calibrate.study.family import Family, LimitStateFamily, SeparableFamily
from calibrate.study.process_load import LIFETIME, WIND
from calibrate.study.variables import Quantity

_TIGHT = 1e-5  # FORM's tolerance, where the design point itself is reported
# A table takes 300 to 450 bytes a point. A family with more combinations than the first of these,
# and more points in all its tables than the second, keeps only the table of the least β.
_MOST_TABLES, _MOST_TABULATED = 3, 600_000
_CANNOT_GOVERN = 0.3  # in β: a combination this far above another, thirty times a table's error


class SeparableReliability(Reliability):
    family: SeparableFamily

    def __init__(self, family: SeparableFamily, method: str, cache: Cache) -> None:
        sides = (family.resistance, *family.loads.values())
        super().__init__(family, method, cache, [side.fingerprint for side in sides])

    @cached_property
    def pairs(self) -> list[Pair]:
        resistance, loads = self.family.resistance, self.family.loads.values()
        points = math.prod(self.family.shape) * len(loads)
        keep_tables = len(loads) <= _MOST_TABLES or points <= _MOST_TABULATED
        return [Pair(resistance, load, self._cache, keep_tables) for load in loads]

    def forget_tables(self) -> None:
        for name in ("pairs", "tables"):
            vars(self).pop(name, None)

    def _to_sample(self, combination: int, point: int, size: float) -> tuple[LimitState, int]:
        pair, (member, case) = self.pairs[combination], np.divmod([point], self.family.shape[1])
        return pair.limit_state(member, case, -np.log([size])), len(pair.names)

    def examine(self, sizes: Array, points: Array) -> list[Examined]:
        return [_examined(pair, sizes, points) for pair in self.pairs]

    def design_point(self, combination: int, point: int, size: float) -> DesignPoint:
        family, pair = self.family, self.pairs[combination]
        members, cases = np.divmod([point], family.shape[1])
        z = pair.balance[members, cases] + math.log(size)
        start = pair.start(z, pair.margins.each(z, members, cases)[2], members, cases)
        limit_state = pair.limit_state(members, cases, -np.log([size]))
        require_converged(found := form.solve(limit_state, start, np.arange(1), _TIGHT))

        split = len(family.resistance.function.marginals)
        resistance = _side(family.resistance, found.u[:split], members)
        load = _side(list(family.loads.values())[combination], found.u[split:], cases)
        if family.has_lifetime_load:  # the wind's own variables are inside the greatest sum
            nominal = {name: value for name, value in load.nominal.items() if name not in WIND}
            nominal[LIFETIME] = load.design["live"] + load.design["wind"]
            load = Side(load.design, load.medians, nominal)
        alpha, u = (numbers(dict(zip(pair.names, x, strict=True))) for x in (found.alpha, found.u))
        return DesignPoint(float(found.beta[0]), resistance, load, alpha, u)

    def first_guess(self, combination: int, point: int, beta: float) -> float:
        """By Newton's method on the two sides' curves, from where their medians balance."""
        pair, z = self.pairs[combination], np.zeros(1)
        members, cases = np.divmod([point], self.family.shape[1])
        for _ in range(40):
            reached, slope, _ = pair.margins.each(z, members, cases)
            z = z + np.clip((beta - reached) / slope, -0.3, 0.3)
        return float(np.exp(z - pair.balance[members, cases])[0])

    @cached_property
    def tables(self) -> list[PairTable | LeastTable]:
        """SORM searches on FORM's tables; the search corrects them from its direct solves."""
        integrates = self._method in ("exact", "process")
        if self.pairs[0].keep_tables:
            return [pair.exact if integrates else pair.first_order for pair in self.pairs]
        each = [pair.exact_margins if integrates else pair.margins for pair in self.pairs]
        key = ("least table", integrates, *self._inputs)
        return [self._cache.get(key, lambda: LeastTable(each, EXACT_NODES))]

    def estimate(self, sizes: Array, members: Array) -> tuple[Array, Array]:
        log_sizes = np.log(sizes)
        beta, slope = least(
            [
                table.interpolate(pair.balance[members] + log_sizes, members)
                for pair, table in zip(self.pairs, self.tables, strict=False)
            ]
        )
        return beta, slope / sizes

    def can_estimate(self, sizes: Array) -> bool:
        return self._method != "sorm"

    @property
    def solves_quickly(self) -> bool:
        return self._method != "sorm"

    @property
    def has_proven_tables(self) -> bool:
        return self.family.is_built_in

    def _outcomes(self, sizes: Array, members: Array) -> list[Outcome]:
        tables = [pair.look_up(-np.log(sizes), members) for pair in self.pairs]
        pairs = list(zip(self.pairs, tables, strict=True))
        if self._method in ("exact", "process"):
            return [_integrated(pair, table, sizes, members) for pair, table in pairs]
        if self._method == "sorm":
            return [_second_order(pair, table) for pair, table in pairs]
        governing = np.min([table.beta for table in tables], axis=0)
        # A table's error is known only for a smooth formula, and up to the highest target.
        trusted = ~np.any([table.rough for table in tables], axis=0) & (governing < HIGHEST_TARGET)
        bound = np.where(trusted, governing + _CANNOT_GOVERN, np.inf)
        return [_first_order(pair, table, bound) for pair, table in pairs]


def _side(quantity: Quantity, u: Array, rows: Array) -> Side:
    design, medians = (numbers(quantity.function.arguments(each, rows)) for each in (u, 0 * u))
    return Side(design, medians, numbers(quantity.nominal, rows[0]))


def _examined(pair: Pair, sizes: Array, points: Array) -> Examined:
    """Most samples go about the design point. Some go where the resistance or the load would fail
    the member alone, which is where a second design point lies."""
    table, margins = pair.look_up(-np.log(sizes), np.arange(len(sizes))), pair.margins
    found, z = pair.solve_rows(table, points), table.z[points]
    members, cases = np.divmod(points, sizes.shape[1])
    limit_state = pair.limit_state(members, cases, -np.log(sizes.ravel()[points]))
    second_order, _ = breitung(limit_state, found, np.arange(len(points)))
    weak, heavy = margins.resistance.design_point(z, members), margins.load.design_point(z, cases)
    alone = [np.concatenate([weak, 0 * heavy]), np.concatenate([0 * weak, heavy])]
    centres = np.stack([*[np.nan_to_num(found.u)] * 8, *alone], axis=1) * (z > 0)
    pictured = found.converged
    return Examined(limit_state, found.beta, second_order, centres[..., pictured], pictured)


def _first_order(pair: Pair, table: Tabulated, bound: Array) -> Outcome:
    """A point whose tabulated β is beyond its `bound` keeps that, as it cannot govern."""
    beta, status = table.beta.astype(float), np.zeros(len(table.beta), np.int8)
    alpha = np.zeros((len(pair.names), len(beta)))
    if (rows := np.flatnonzero(~(table.beta > bound))).size:
        found = pair.solve_rows(table, rows)
        beta[rows], status[rows], alpha[:, rows] = found.beta, found.status, found.alpha
    return Outcome(beta, status, beta, table.beta, dict(zip(pair.names, alpha, strict=True)))


def _second_order(pair: Pair, table: Tabulated) -> Outcome:
    found = pair.solve_rows(table, np.arange(len(table.z)))
    parts = [breitung(table.limit_state, found.part(rows), rows) for rows in batches(len(table.z))]
    beta, status = (np.concatenate(field) for field in zip(*parts, strict=True))
    alpha = dict(zip(pair.names, found.alpha, strict=True))
    return Outcome(beta, status, found.beta, table.beta, alpha)


def _integrated(pair: Pair, table: Tabulated, sizes: Array, members: Array) -> Outcome:
    """From the two sides' distributions; by sampling where those, or FORM's α, are lacking."""
    limit_state, found = table.limit_state, pair.solve_rows(table, np.arange(sizes.size))
    margins, rows = pair.exact_margins, (limit_state.resistance_rows, limit_state.load_rows)
    assert isinstance(margins, ExactMargins)
    beta = margins.each(table.z, *rows)[0]
    z = table.z.reshape(sizes.shape)
    tabulated = pair.exact.look_up(z, members)[0].ravel() if pair.keep_tables else beta.copy()
    alpha, lost = found.alpha.copy(), np.flatnonzero(~found.converged)
    alpha[:, lost] = np.sqrt(sample_rows(limit_state, len(alpha), lost, ROUGH).importance)
    share = np.square(alpha[: len(limit_state.resistance.marginals)]).sum(axis=0)
    error = margins.error(beta, share, *rows)

    doubtful = np.flatnonzero(margins.doubtful(*rows) | (exact.status_of(beta, error) > 0))
    guide = pair.limit_state(*rows, -np.log(exact.guide_sizes(sizes.ravel())))
    own = sample_rows(limit_state, len(alpha), doubtful, guide=guide)
    beta[doubtful], error[doubtful] = own.beta.clip(INDICES[0], INDICES[-1]), own.error
    tabulated[doubtful] = beta[doubtful]
    by_name = dict(zip(pair.names, alpha, strict=True))
    return Outcome(beta, exact.status_of(beta, error), beta, tabulated, by_name, error)


def reliability_of(family: Family, method: str, cache: Cache) -> Reliability:
    if isinstance(family, SeparableFamily):
        return SeparableReliability(family, method, cache)
    assert isinstance(family, LimitStateFamily)
    return (SystemReliability if family.joint else LimitStateReliability)(family, method, cache)
