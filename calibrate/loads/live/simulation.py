"""Lives of a floor by Monte Carlo. Only the events are drawn; there is no time step."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from calibrate.arrays import Array
from calibrate.loads.live.maximum import Moments
from calibrate.loads.live.process import Part, Process
from calibrate.probability.distributions import marginal

_EVENTS_AT_ONCE = 200_000
KEPT = 100_000  # maxima kept for fractiles and fits; the moments and modes count every life


@dataclass(frozen=True)
class LiveLoadMaxima:
    """`modes` are the shares of Costa et al.'s (2023) cases I to IV, in Table 3."""

    count: int
    moments: Moments
    modes: tuple[float, ...]
    maxima: Array


@dataclass(frozen=True)
class History:
    """One life. Each sustained load holds from its time to the next; pulses are totals."""

    change_times: Array
    sustained: Array
    pulse_times: Array
    pulse_totals: Array


def tenancies(
    process: Process, period: float, lives: int, generator: np.random.Generator
) -> tuple[Array, Array]:
    """All lives' tenancies, end to end: where each life starts, and their lengths."""
    part = process.sustained
    if part is None:
        return np.arange(lives), np.full(lives, period)
    counts = 1 + generator.poisson(part.rate * period, lives)
    starts = np.cumsum(counts) - counts
    # Given their number, Poisson events split a period as normalised exponentials do.
    gaps = generator.standard_exponential(counts.sum())
    return starts, gaps * np.repeat(period / np.add.reduceat(gaps, starts), counts)


def _sustained(part: Part | None, count: int, generator: np.random.Generator) -> Array:
    return generator.gamma(part.shape, part.scale, count) if part else np.zeros(count)


def _block(
    process: Process, period: float, lives: int, generator: np.random.Generator
) -> tuple[Array, Array]:
    starts, lengths = tenancies(process, period, lives, generator)
    sustained = _sustained(process.sustained, len(lengths), generator)
    pulse = np.zeros(len(lengths))
    for part in process.pulses:
        # A tenancy's greatest pulse, drawn at once: the greatest of n has the distribution Fⁿ.
        counts = generator.poisson(part.rate * lengths)
        some = np.flatnonzero(counts)
        u = special.ndtri_exp(-generator.standard_exponential(len(some)) / counts[some])
        intensity = marginal("gamma", np.array([part.mean]), np.array([part.std]))
        pulse[some] = np.maximum(pulse[some], intensity(u, some))
    total = sustained + pulse
    sizes = np.diff(starts, append=len(total))
    maxima = np.maximum.reduceat(total, starts)
    at_maximum = total == np.repeat(maxima, sizes)
    top_sustained, top_pulse = (
        np.logical_or.reduceat(
            at_maximum & (load == np.repeat(np.maximum.reduceat(load, starts), sizes)), starts
        )
        for load in (sustained, pulse)
    )
    mode = np.select([top_sustained & top_pulse, top_sustained, top_pulse], [2, 0, 1], 3)
    return maxima, np.bincount(mode, minlength=4)


def simulate(process: Process, period: float, count: int, seed: int) -> LiveLoadMaxima:
    generator = np.random.default_rng(seed)
    in_a_life = 1 + (process.sustained.rate * period if process.sustained else 0)
    block = max(1, int(_EVENTS_AT_ONCE / in_a_life))
    total, squares, modes, kept = 0.0, 0.0, np.zeros(4), np.empty(0)
    for first in range(0, count, block):
        maxima, counts = _block(process, period, min(block, count - first), generator)
        total, squares, modes = (
            total + maxima.sum(),
            squares + float(maxima @ maxima),
            modes + counts,
        )
        kept = np.concatenate([kept, maxima[: KEPT - len(kept)]])
    std = np.sqrt((squares - total**2 / count) / (count - 1))
    return LiveLoadMaxima(
        count, Moments(total / count, float(std)), tuple((modes / count).tolist()), kept
    )


def history(process: Process, period: float, seed: int) -> History:
    generator = np.random.default_rng(seed)
    _, lengths = tenancies(process, period, 1, generator)
    sustained = _sustained(process.sustained, len(lengths), generator)
    changes = np.cumsum(lengths) - lengths
    times, totals = np.empty(0), np.empty(0)
    for part in process.pulses:
        new = generator.uniform(0, period, generator.poisson(part.rate * period))
        under = sustained[np.searchsorted(changes, new, side="right") - 1]
        times = np.append(times, new)
        totals = np.append(totals, under + generator.gamma(part.shape, part.scale, len(new)))
    order = np.argsort(times)
    return History(changes, sustained, times[order], totals[order])
