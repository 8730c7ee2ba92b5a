"""Points spread over the failure region of one limit state, found with no gradient and no start.

There are two ways, because each is blind to something. Subset simulation follows the value of g
down, so it finds a thin band or a small island, but not what lies behind a step. Cooling reads only
the sign of g, so no step or change of units misleads it, but it needs a first hit.
"""

from collections.abc import Callable

import numpy as np

from calibrate.arrays import Array, dot

# g at standard normal points [variable, point]. It is negative in failure, and is never NaN.
Margin = Callable[[Array], Array]

_KEPT = 0.1  # the share of the points that each level of subset simulation keeps
_MOST_LEVELS = 20  # a probability of 1e-20, or β = 9.3
_SPREADS = (1.5, 2.5, 4.0)  # deviations from which cooling may start; at 4, β = 9 still gets hits
_COOLING = 0.8  # the deviation of ln(weight) in one step, which leaves half of the points alive
_MOVES = 4  # after each selection, to part the copies of a point
_ACCEPTED = 0.4  # the share of moves that a well-sized step gets accepted


class Walkers:
    """Points that move at random within g < `level`, and keep to a normal density.

    The move is the preconditioned Crank-Nicolson step of Papaioannou et al. (2015), whose rate of
    acceptance does not fall with the number of variables.
    """

    def __init__(self, margin: Margin, u: Array, generator: np.random.Generator) -> None:
        self._margin, self._generator, self._step = margin, generator, 0.6
        self.u, self.values = u, margin(u)

    def select(self, weights: Array, count: int) -> None:
        chosen = in_proportion(weights, count)
        self.u, self.values = self.u[:, chosen], self.values[chosen]

    def move(self, level: float = 0.0, spread: float = 1.0, moves: int = _MOVES) -> None:
        for _ in range(moves):
            noise = self._generator.standard_normal(self.u.shape)
            trial = np.sqrt(1 - self._step**2) * self.u + (self._step * spread) * noise
            values = self._margin(trial)
            accepted = values < level
            self.u = np.where(accepted, trial, self.u)
            self.values = np.where(accepted, values, self.values)
            share = np.count_nonzero(accepted) / len(accepted)
            self._step = min(self._step * min(max(share / _ACCEPTED, 0.2), 1.5), 1.0)


def in_proportion(weights: Array, count: int) -> Array:
    """`count` indices, each as often as its weight asks."""
    total = np.cumsum(weights)
    chosen: Array = np.searchsorted(total, (np.arange(count) + 0.5) * (total[-1] / count))
    return chosen


def subset_simulation(
    margin: Margin, dimension: int, count: int, generator: np.random.Generator
) -> tuple[Array, float]:
    """Failing points, and the estimate of p_f by Au and Beck (2001). There may be none, and 0."""
    walkers, chance = Walkers(margin, generator.standard_normal((dimension, count)), generator), 1.0
    for _ in range(_MOST_LEVELS):
        level = np.sort(walkers.values)[int(_KEPT * count)]
        if level <= 0:
            break
        if not (walkers.values < level).any():  # g is flat here: keep all of the flat part
            level = np.nextafter(level, np.inf)
        kept = walkers.values < level
        if kept.all() or not kept.any():
            break
        chance *= kept.mean()
        walkers.select(kept, count)
        walkers.move(level)
    failed = walkers.values < 0
    return walkers.u[:, failed], chance * failed.mean()


def cooling(margin: Margin, dimension: int, count: int, generator: np.random.Generator) -> Array:
    """Failing points of a much wider normal density, led back to the standard one by steps."""
    normal = generator.standard_normal((dimension, 4 * count))
    for spread in _SPREADS:
        walkers = Walkers(margin, spread * normal, generator)
        if np.count_nonzero(failed := walkers.values < 0) >= count // 4:
            break
    if not failed.any():
        return np.empty((dimension, 0))
    walkers.select(failed, count)
    walkers.move(spread=spread)
    precision = spread**-2
    while precision < 1:
        energy = dot(walkers.u, walkers.u) / 2
        rise = min(_COOLING / max(energy.std(), 1e-9), precision, 1 - precision)
        precision = precision + rise if rise < 1 - precision else 1
        walkers.select(np.exp(-rise * (energy - energy.min())), count)
        walkers.move(spread=precision**-0.5)
    return walkers.u
