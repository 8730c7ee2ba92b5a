"""Failure probabilities under `method = "process"`, from simulated load histories."""

from dataclasses import replace

import numpy as np
from scipy import special

from calibrate.arrays import Array
from calibrate.loads import histories
from calibrate.loads.lifetime import LifetimeMaximum
from calibrate.probability.functions import LimitState, LogMargin
from calibrate.probability.sampling import log_weights
from calibrate.study.process_load import LIFETIME

_LEAST_BATCHES = 25  # the interval comes from their scatter
_TENANCIES_AT_ONCE = 500_000
_FURTHEST = 10.0  # a centre beyond it adds nothing to p_f, and its weights overflow


def sample_lives(
    limit_state: LimitState, centres: Array, rows: Array, samples: int, seed: int
) -> Array:
    """p_f and the upper and lower ends of its 95 % interval, as [3, point].

    Each batch simulates lives, and samples the other variables about `centres` [variable, centre,
    point]. Every sample leaves some capacity for the variable load, and the lives give the chance
    of exceeding it. The lifetime load that the run used is never read, but for its inputs.
    """
    assert isinstance(limit_state, LogMargin)
    marginals = dict(limit_state.load.marginals)
    place = len(limit_state.resistance.marginals) + list(marginals).index(LIFETIME)
    lifetime = marginals.pop(LIFETIME)
    assert isinstance(lifetime, LifetimeMaximum)
    rest = replace(limit_state, load=replace(limit_state.load, marginals=marginals))
    centres = np.delete(centres, place, axis=0).clip(-_FURTHEST, _FURTHEST)
    cases = limit_state.load_rows[rows]
    generator, found = np.random.default_rng(seed), np.empty((3, len(rows)))
    for site in dict.fromkeys(lifetime.sites[case] for case in cases):
        points = [point for point, case in enumerate(cases) if lifetime.sites[case] is site]
        events = samples * histories.tenancies_in_a_life(site)
        batches = max(_LEAST_BATCHES, int(events / _TENANCIES_AT_ONCE))
        count, pf = -(-samples // batches), np.empty((batches, len(points)))
        for batch in range(batches):
            lives = histories.simulate(site, count, generator)
            for column, point in enumerate(points):
                own, case = centres[..., point], cases[point]
                u = own[:, generator.integers(own.shape[1], size=count)]
                u += generator.standard_normal(u.shape)
                spare = _spare(rest, u, np.full(count, rows[point]))
                chances = lives.exceedance(lifetime.live[case], lifetime.wind[case], spare)
                pf[batch, column] = chances @ np.exp(log_weights(u, own[..., None])) / count
        half = special.stdtrit(batches - 1, 0.975) * pf.std(axis=0, ddof=1) / np.sqrt(batches)
        found[:, points] = pf.mean(axis=0) + np.outer([0, 1, -1], half)
    return found.clip(0, 1)


def _spare(rest: LogMargin, u: Array, rows: Array) -> Array:
    """The variable load that uses up the member. The load effect is a straight line in it."""
    split = len(rest.resistance.marginals)
    resistance = np.fmax(rest.resistance.value(u[:split], rest.resistance_rows[rows]), 0)
    values = rest.load.arguments(u[split:], rest.load_rows[rows])
    none, unit = (rest.load.function({**values, LIFETIME: np.asarray(x)}) for x in (0.0, 1.0))
    left = resistance * np.exp(-rest.log_scale[rows]) - none
    spare: Array = left / np.maximum(unit - none, 1e-100)
    return spare
