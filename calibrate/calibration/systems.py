"""β for a family whose limit states are a series or a parallel system.

FORM and SORM solve each limit state alone, and join them by the correlations of their design
points. `exact` integrates the system's own limit state: the least of them, or the greatest.
"""

from functools import cached_property

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.any_limit_state import LimitStateReliability, by_method, set_beside
from calibrate.calibration.one_point import Examined
from calibrate.calibration.solution import Outcome
from calibrate.probability import exact
from calibrate.probability.first_order_system import (
    COARSE,
    joint_alpha,
    system_importance,
    system_index,
)
from calibrate.probability.form import DesignPoints
from calibrate.probability.sized import SizedLimitState
from calibrate.probability.tabulation.size_table import (
    Nodes,
    SizeCurves,
    SizeTable,
    search_from_the_medians,
)


class SystemReliability(LimitStateReliability):
    @property
    def joint(self) -> SizedLimitState:
        assert self.family.joint
        return self.family.joint

    @property
    def _is_series(self) -> bool:
        return self.family.settings.system == "series"

    @property
    def wholes(self) -> list[SizedLimitState]:
        return [self.joint]

    def _planes(self, alphas: list[Array], points: Array) -> Array:
        """The parts' α in all the variables, as [part, variable, point]."""
        return joint_alpha(self.joint, list(self.family.limit_states.values()), alphas, points)

    @cached_property
    def _first_order(self) -> tuple[list[SizeTable], SizeCurves]:
        """Each part's table, and the system's."""

        def compute() -> tuple[list[SizeTable], SizeCurves]:
            nodes = Nodes(*self._reach)
            tables = [SizeTable(each, nodes) for each in self.family.limit_states.values()]
            curves = SizeCurves(nodes)
            for points in nodes.blocks():
                traced = [table.fill(points) for table in tables]
                betas = np.array([table.beta[points].T for table in tables], float)
                planes = (self._planes(list(at), points) for at in zip(*traced, strict=True))
                by_node = [
                    system_index(betas[:, node], each, self._is_series, COARSE)
                    for node, each in enumerate(planes)
                ]
                curves.set(points, np.transpose(by_node))
            return tables, curves

        return self._cache.get(("system tables", *self._inputs), compute)

    @property
    def tables(self) -> list[SizeTable]:
        return self._first_order[0]

    def _searched_curves(self) -> list[SizeCurves]:
        tables, curves = self._first_order
        if self._method != "exact":
            return [curves]
        misled = np.any([exact.misleads(table) for table in tables], axis=0)
        return [exact.sampled_curves(curves, self.joint, misled)]

    def examine(self, sizes: Array, points: Array) -> list[Examined]:
        """The parts' design points do not show where the system fails."""
        sizes = sizes.ravel()[points]
        found = [table.solve(sizes, points) for table in self.tables]
        form, sorm = (
            self._from_planes(each, points, sizes, found)[0].beta for each in ("form", "sorm")
        )
        centres, pictured = np.empty((len(self.joint.names), 0, 0)), np.zeros(len(points), bool)
        return [Examined(self.joint.at(points, sizes), form, sorm, centres, pictured)]

    def forget_tables(self) -> None:
        super().forget_tables()
        vars(self).pop("_first_order", None)

    def _outcomes(self, sizes: Array, members: Array) -> list[Outcome]:
        """The system's outcome is given to the part that matters most: the others have no β."""
        points, sizes = self._points(members).ravel(), sizes.ravel()
        found = [table.solve(sizes, points) for table in self.tables]
        first_order = np.array([each.beta for each in found])
        if self._method == "exact":
            whole = self._integrated(points, sizes)
            statuses = [whole.status] + [0 * whole.status] * (len(found) - 1)
        else:
            whole, statuses = self._from_planes(self._method, points, sizes, found)
        governing = np.nan_to_num(first_order if self._is_series else -first_order).argmin(axis=0)
        return [
            whole._replace(beta=np.where(governing == part, whole.beta, np.inf), status=status)
            for part, status in enumerate(statuses)
        ]

    def _from_planes(
        self, method: str, points: Array, sizes: Array, found: list[DesignPoints]
    ) -> tuple[Outcome, list[Array]]:
        """The system's outcome, and each part's status."""
        parts = [
            by_method(method, table.limit_state, points, sizes, own)
            for table, own in zip(self.tables, found, strict=True)
        ]
        betas, planes = (
            np.array([p.beta for p in parts]),
            self._planes([f.alpha for f in found], points),
        )
        beta = checked = system_index(betas, planes, self._is_series)
        if method == "sorm":
            checked = system_index(np.array([f.beta for f in found]), planes, self._is_series)
        importance = system_importance(betas, planes, self._is_series)
        alpha = dict(zip(self.joint.names, np.sqrt(importance), strict=True))
        whole = Outcome(beta, parts[0].status, checked, checked, alpha)
        return set_beside(self._first_order[1], whole, sizes, points), [p.status for p in parts]

    def _integrated(self, points: Array, sizes: Array) -> Outcome:
        if self._is_series:
            found = search_from_the_medians(self.joint, points, sizes).best
        else:  # its nearest failure is mostly a corner, which FORM would seek in vain
            found = DesignPoints.unsought(len(self.joint.names), len(points))
        whole = by_method("exact", self.joint, points, sizes, found)
        return whole._replace(checked=whole.beta, tabulated=whole.beta, irregular=False)
