"""β against the size z for any limit state, by batched FORM on all of it at each node.

Each point has nodes that are even in ln(z + offset) over the sizes that it can be given. FORM
gives β and dβ/dz at each, starting from the design point of the node before, and cubics join them.
A direct solve starts from the medians, so that its β does not depend on where the nodes lie.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from calibrate.arrays import Array, dot, norm
from calibrate.probability.form import DesignPoints
from calibrate.probability.nearest import Nearest
from calibrate.probability.probes import FURTHEST
from calibrate.probability.sized import SizedLimitState
from calibrate.probability.splines import Splines, without_overshoot

NODES = 14  # each costs a FORM solve of every point, and cubics need no more
TOLERANCE = 1e-3  # on the design point. The error in β is about its square.
_POINTS_AT_ONCE = 8192  # bounds the memory: tracing keeps every node's design point
_WIDEST_RATIO = 20.0  # the offset keeps the ends within this ratio, so that z = 0 has a place
_SAME_POINT = 0.99  # the cosine from which two design points count as one
_OVERLOOKED = 0.02  # in β: a table this much lower may know a nearer design point
_PROBED_NODES = (0, NODES // 2, NODES - 1)  # what probes find there spreads to the others


class Nodes:
    """`low` and `high` are each point's least and greatest size."""

    def __init__(self, low: Array, high: Array) -> None:
        self.count, self._offset = len(low), np.maximum(high / _WIDEST_RATIO - low, 0)
        self._first = np.log(low + self._offset)
        self._step = (np.log(high + self._offset) - self._first) / (NODES - 1)

    def blocks(self) -> Iterator[Array]:
        """All the points, a few at a time."""
        yield from np.array_split(np.arange(self.count), -(-self.count // _POINTS_AT_ONCE))

    def sizes(self, points: Array) -> Array:
        """As [node, point]."""
        shifted = np.exp(self._first[points] + self._step[points] * np.arange(NODES)[:, None])
        sizes: Array = np.maximum(shifted - self._offset[points], 0)
        return sizes

    def position(self, sizes: Array, points: Array) -> Array:
        """In node spacings from the first. Without an offset, z = 0 lies endlessly far off."""
        with np.errstate(all="ignore"):
            rise = np.log(sizes + self._offset[points]) - self._first[points]
        position: Array = np.maximum(rise / self._step[points], -10 * NODES)
        return position

    def spacing(self, sizes: Array, points: Array) -> Array:
        """The derivative of the size by the position."""
        spacing: Array = self._step[points] * (sizes + self._offset[points])
        return spacing

    def spans(self, sizes: Array, points: Array) -> Array:
        """Whether each size lies between the first node and the last."""
        middle = (NODES - 1) / 2
        inside: Array = np.abs(self.position(sizes, points) - middle) < middle + 1e-6
        return inside


class SizeCurves:
    """Cubics through β and its slope by the node, as [point, node]. They are set a block at a time.

    A node that has no β is `lost`, and follows its neighbours.
    """

    def __init__(self, nodes: Nodes) -> None:
        self.nodes, self.lost = nodes, np.zeros((nodes.count, NODES), bool)
        self.beta, self.slope = np.zeros((2, nodes.count, NODES), np.float32)
        self._splines = Splines(self.beta, self.slope, np.float32)  # it shares those arrays

    def set(self, points: Array, beta: Array, slope: Array | float = np.nan) -> None:
        """A slope that is NaN is taken from the neighbours' β."""
        self.lost[points], nodes = np.isnan(beta), np.arange(NODES)
        for row in np.flatnonzero(np.isnan(beta).any(axis=1)):
            known = np.isfinite(beta[row])
            beta[row] = np.interp(nodes, nodes[known], beta[row, known]) if known.any() else 0
        usable = np.isfinite(slope) & (np.abs(beta) < FURTHEST)
        slope = np.where(usable, slope, np.gradient(beta, axis=1, edge_order=2))
        self.beta[points], self.slope[points] = beta, without_overshoot(beta, slope)

    def interpolate(self, sizes: Array, points: Array) -> tuple[Array, Array]:
        """β and dβ/dz. They go on straight in ln(z + offset) beyond the nodes."""
        with np.errstate(all="ignore"):
            beta, slope = self._splines(self.nodes.position(sizes, points), points)
            slope = slope / self.nodes.spacing(sizes, points)
        return beta.clip(-FURTHEST, FURTHEST), np.where(np.abs(beta) < FURTHEST, slope, 0)


class SizeTable(SizeCurves):
    """FORM's curves of one limit state. Only probes found a `hidden` point's failure."""

    def __init__(self, limit_state: SizedLimitState, nodes: Nodes) -> None:
        super().__init__(nodes)
        self.limit_state, self.hidden = limit_state, np.zeros(nodes.count, bool)

    def fill(self, points: Array) -> list[Array]:
        """Solve the nodes of these points. It gives α at each node, which is not kept."""
        sizes = self.nodes.sizes(points)
        found, self.hidden[points] = _trace(self.limit_state, points, sizes)
        slope = [
            self.limit_state.slope(points, z, each, spacing) * spacing
            for z, each, spacing in zip(
                sizes, found, self.nodes.spacing(sizes, points), strict=True
            )
        ]
        self.set(points, np.transpose([each.beta for each in found]), np.transpose(slope))
        return [each.alpha.astype(np.float32) for each in found]

    def _cell(self, sizes: Array, points: Array) -> Array:
        """The node before each size."""
        return self.nodes.position(sizes, points).clip(0, NODES - 2).astype(np.intp)

    def is_lost(self, sizes: Array, points: Array) -> Array:
        """Whether FORM found no design point at the nodes on either side."""
        node = self._cell(sizes, points)
        lost: Array = self.lost[points, node] & self.lost[points, node + 1]
        return lost

    def solve(self, sizes: Array, points: Array) -> DesignPoints:
        """The nearest design points, solved directly. The table can only lead to a nearer one."""
        search = search_from_the_medians(self.limit_state, points, sizes)
        tabulated = np.abs(self.interpolate(sizes, points)[0])
        known = ~self.is_lost(sizes, points) & (tabulated < FURTHEST)
        beyond = (np.abs(search.best.beta) > tabulated + _OVERLOOKED) & (
            self.nodes.spans(sizes, points)
        )
        if (doubtful := np.flatnonzero(known & (beyond | ~search.best.converged))).size:
            # The nodes' design points would fill the memory, so the few that are needed are
            # found again.
            own, node = points[doubtful], self._cell(sizes, points)
            traced = np.array(
                [at.u for at in _trace(self.limit_state, own, self.nodes.sizes(own))[0]]
            )
            for side in (0, 1):
                start = traced[node[doubtful] + side, :, np.arange(len(own))].T
                search.try_from(doubtful, np.nan_to_num(start))
            search.probe(doubtful)
            search.cap()
        return search.best


def search_from_the_medians(limit_state: SizedLimitState, points: Array, sizes: Array) -> Nearest:
    """On the limit state itself, and from the design point of each of its branches."""
    rows, medians = np.arange(len(points)), np.zeros((len(limit_state.names), len(points)))
    search = Nearest(limit_state.at(points, sizes), medians, rows, TOLERANCE)
    for branch in limit_state.each_branch():
        _try_if_nearer(search, Nearest(branch.at(points, sizes), medians, rows, TOLERANCE).best)
    search.try_the_axes()
    search.probe()
    search.cap()
    return search


def _try_if_nearer(search: Nearest, other: DesignPoints) -> None:
    nearer = ~(np.abs(search.best.beta) <= np.abs(other.beta) + TOLERANCE)
    columns = np.flatnonzero(other.converged & nearer)
    search.try_from(columns, other.u[:, columns])


def _alike(one: Array, other: Array) -> Array:
    with np.errstate(all="ignore"):
        alike: Array = np.abs(dot(one, other)) >= _SAME_POINT * norm(one) * norm(other)
    return alike


def _follow(limit_state: SizedLimitState, points: Array, sizes: Array) -> list[Nearest]:
    """A search for each node of `sizes` [node, point], from the middle outwards."""
    rows, middle = np.arange(len(points)), NODES // 2
    searches: dict[int, Nearest] = {}
    for node in (*range(middle, NODES), *range(middle - 1, -1, -1)):
        start = np.zeros((len(limit_state.names), len(points)))
        if node != middle:
            way = 1 if node > middle else -1
            start = last = searches[node - way].best.u
            if earlier := searches.get(node - 2 * way):
                start = np.where(_alike(last, earlier.best.u), 2 * last - earlier.best.u, last)
        batch = limit_state.at(points, sizes[node])
        searches[node] = Nearest(batch, np.nan_to_num(start), rows, TOLERANCE)
    return [searches[node] for node in range(NODES)]


def _trace(
    limit_state: SizedLimitState, points: Array, sizes: Array
) -> tuple[list[DesignPoints], Array]:
    """The nearest design points at each node, and which points are `hidden`."""
    searches = _follow(limit_state, points, sizes)
    for branch in limit_state.each_branch():
        for search, own in zip(searches, _follow(branch, points, sizes), strict=True):
            _try_if_nearer(search, own.best)
    hidden = np.zeros(len(points), bool)
    for search in (searches[node] for node in _PROBED_NODES):
        search.try_the_axes()
        before = np.abs(search.best.beta)
        search.probe()
        hidden |= np.abs(search.best.beta) < np.minimum(before, FURTHEST) - _OVERLOOKED
    # What only probes could find, as beside a pole, a neighbour's design point may not lead to.
    for node in set(range(NODES)).difference(_PROBED_NODES) if hidden.any() else ():
        searches[node].probe(np.flatnonzero(hidden))
    for order in (searches, searches[::-1]):
        for known, search in pairwise(order):
            other = known.best.converged & ~_alike(known.best.u, search.best.u)
            search.try_from(np.flatnonzero(other), known.best.u[:, other])
    for search in searches:
        search.cap()
    return [search.best for search in searches], hidden
