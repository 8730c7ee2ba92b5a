"""β for a family of any limit states, in all of their variables.

`sorm` and `exact` search on FORM's tables, which the search corrects from its direct solves. Under
`exact`, a point whose failure FORM cannot picture has its table filled by sampling instead.
"""

from functools import cached_property

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.one_point import DesignPoint, Examined, Side, numbers, require_converged
from calibrate.calibration.solution import Outcome, Reliability, least
from calibrate.probability import exact
from calibrate.probability.form import DesignPoints, batches
from calibrate.probability.functions import LimitState
from calibrate.probability.probes import FURTHEST
from calibrate.probability.sized import SizedLimitState
from calibrate.probability.sorm import breitung
from calibrate.probability.tabulation.size_table import Nodes, SizeCurves, SizeTable
from calibrate.study.cache import Cache, fingerprint
from calibrate.study.family import LimitStateFamily


class LimitStateReliability(Reliability):
    family: LimitStateFamily

    def __init__(self, family: LimitStateFamily, method: str, cache: Cache) -> None:
        assert family.reach is not None
        super().__init__(family, method, cache, [fingerprint(family.fingerprint, *family.reach)])
        self._reach = family.reach

    @property
    def wholes(self) -> list[SizedLimitState]:
        """The limit states of which the least β governs."""
        return list(self.family.limit_states.values())

    @cached_property
    def _tables(self) -> list[SizeTable]:
        def compute() -> list[SizeTable]:
            nodes = Nodes(*self._reach)
            tables = [SizeTable(each, nodes) for each in self.family.limit_states.values()]
            for points in nodes.blocks():
                for table in tables:
                    table.fill(points)
            return tables

        return self._cache.get(("size tables", *self._inputs), compute)

    @property
    def tables(self) -> list[SizeTable]:
        return self._tables

    @cached_property
    def _curves(self) -> list[SizeCurves]:
        return self._cache.get(
            ("curves", self._method == "exact", *self._inputs), self._searched_curves
        )

    def _searched_curves(self) -> list[SizeCurves]:
        if self._method != "exact":
            return list(self.tables)
        return [exact.sampled_curves(t, t.limit_state, exact.misleads(t)) for t in self.tables]

    @property
    def count_to_sample(self) -> int:
        return len(self.wholes)

    def _to_sample(self, combination: int, point: int, size: float) -> tuple[LimitState, int]:
        whole = self.wholes[combination]
        return whole.at(np.array([point]), np.array([size])), len(whole.names)

    def examine(self, sizes: Array, points: Array) -> list[Examined]:
        return [_examined(table, sizes.ravel()[points], points) for table in self.tables]

    def design_point(self, combination: int, point: int, size: float) -> DesignPoint:
        table, points, sizes = self.tables[combination], np.array([point]), np.array([size])
        require_converged(found := table.solve(sizes, points))
        limit_state, nominal = table.limit_state, list(self.family.nominal.values())[combination]
        design = numbers(limit_state.values(points, sizes, found.u))
        medians = numbers(limit_state.values(points, sizes, 0 * found.u))
        side = Side(design, medians, numbers(nominal, point))
        alpha, u = (
            numbers(dict(zip(limit_state.names, each, strict=True)))
            for each in (limit_state.alpha(points, sizes, found), found.u)
        )
        return DesignPoint(float(found.beta[0]), side, side, alpha, u)

    def first_guess(self, combination: int, point: int, beta: float) -> float:
        return float(self._reach[1][point])

    def forget_tables(self) -> None:
        for name in ("_tables", "_curves"):
            vars(self).pop(name, None)

    def estimate(self, sizes: Array, members: Array) -> tuple[Array, Array]:
        points = self._points(members)
        return least([curves.interpolate(sizes, points) for curves in self._curves])

    def can_estimate(self, sizes: Array) -> bool:
        (low, high), sizes = self._reach, sizes.ravel()
        return self._method == "form" and bool(((sizes >= low) & (sizes <= high)).all())

    @property
    def solves_quickly(self) -> bool:
        return self._method == "form"

    def _points(self, members: Array) -> Array:
        cases = self.family.shape[1]
        points: Array = members[:, None] * cases + np.arange(cases)
        return points

    def _outcomes(self, sizes: Array, members: Array) -> list[Outcome]:
        points = self._points(members).ravel()
        return [self._outcome(table, sizes.ravel(), points) for table in self.tables]

    def _outcome(self, table: SizeTable, sizes: Array, points: Array) -> Outcome:
        # `exact` needs no design point, so it does not wait for a search that the table saw fail.
        sought = np.flatnonzero(~table.is_lost(sizes, points) | (self._method != "exact"))
        found = DesignPoints.unsought(len(table.limit_state.names), len(points))
        if sought.size:
            found.adopt(sought, table.solve(sizes[sought], points[sought]), np.arange(len(sought)))
        outcome = by_method(self._method, table.limit_state, points, sizes, found)
        outcome = outcome._replace(irregular=outcome.irregular or bool(table.hidden[points].any()))
        return set_beside(table, outcome, sizes, points)


def _examined(table: SizeTable, sizes: Array, points: Array) -> Examined:
    """Most samples go about the design points, and the rest about the origin."""
    limit_state, batch = table.limit_state, table.limit_state.at(points, sizes)
    found = table.solve(sizes, points)
    second_order, _ = breitung(batch, found, np.arange(len(points)))
    pictured = exact.lines_serve(limit_state, points, sizes, found)
    centres = np.empty((len(found.u), 0, 0))
    if (rows := np.flatnonzero(pictured)).size:
        ways = exact.ways_of_failing(limit_state, points[rows], sizes[rows], found.part(rows))
        nearest = ways[0].u * (ways[0].beta > 0)
        others = [np.where(np.isfinite(way.beta), way.u, nearest) for way in ways[1:]]
        centres = np.stack([*[nearest] * 4, *others, *others, 0 * nearest], axis=1)
    return Examined(batch, found.beta, second_order, centres, pictured)


def by_method(
    method: str, limit_state: SizedLimitState, points: Array, sizes: Array, found: DesignPoints
) -> Outcome:
    """From FORM's design points. `checked` is FORM's β, or NaN where that does not count."""
    beta, status, error = found.beta.copy(), found.status.copy(), np.zeros(len(points))
    alpha, sampled = limit_state.alpha(points, sizes, found), np.zeros(len(points), bool)
    if method == "exact":
        alpha = alpha.copy()
        for some in batches(len(points)):
            own = exact.integrate(limit_state, points[some], sizes[some], found.part(some))
            beta[some], error[some], status[some] = own.beta, own.error, own.status
            alpha[:, some] = np.where(found.converged[some], alpha[:, some], own.importance**0.5)
            sampled[some] = own.sampled
    elif method == "sorm":
        wanted = np.flatnonzero(np.abs(found.beta) < exact.FIRST_ORDER_BEYOND)
        for some in (wanted[block] for block in batches(len(wanted)) if block.size):
            batch, rows = limit_state.at(points[some], sizes[some]), np.arange(len(some))
            beta[some], status[some] = breitung(batch, found.part(some), rows)
    checked = np.where(sampled, np.nan, found.beta)
    by_name = dict(zip(limit_state.names, alpha, strict=True))
    beta = beta.clip(-FURTHEST, FURTHEST)
    return Outcome(beta, status, checked, checked, by_name, error, bool(sampled.any()))


def set_beside(curves: SizeCurves, outcome: Outcome, sizes: Array, points: Array) -> Outcome:
    """With the table's β. Off its table, where no search goes, a point has nothing to check."""
    tabulated = curves.interpolate(sizes, points)[0]
    checkable = curves.nodes.spans(sizes, points) & np.isfinite(outcome.checked)
    checked = np.where(checkable, outcome.checked, outcome.beta)
    return outcome._replace(checked=checked, tabulated=np.where(checkable, tabulated, checked))
