"""The particle swarm. This is the only module that knows of pyswarms.

pyswarms reconfigures logging and opens report.log whenever one of its objects is made, from its
import onwards, and it draws from numpy's global generator. Both are kept from the caller here.
"""

import logging.config
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Lock
from typing import NamedTuple

import numpy as np

from calibrate.arrays import Array

ITERATIONS = 8  # more would draw the neighbourhoods into one basin
_NEIGHBOURS = 3  # with the particle itself
# Clerc and Kennedy's (2002) constriction.
_OPTIONS = {"w": 0.7298, "c1": 1.4962, "c2": 1.4962}
_GLOBAL_STATE = Lock()


class Flight(NamedTuple):
    """The best position after each iteration; and each neighbourhood's best, the best first."""

    path: Array
    leaders: Array


@contextmanager
def _isolated(seed: int) -> Iterator[None]:
    with _GLOBAL_STATE:
        state, configure = np.random.get_state(), logging.config.dictConfig
        logging.config.dictConfig = lambda config: None
        try:
            np.random.seed(seed)
            yield
        finally:
            logging.config.dictConfig = configure
            np.random.set_state(state)


def fly(cost: Callable[[Array], Array], bounds: Array, particles: int, seed: int) -> Flight:
    """Each particle follows the best of its first neighbours, so the swarm keeps to many basins.

    It flies in the unit cube, so that a wide range counts as much as a narrow one.
    """
    low, high = bounds
    cube = np.zeros(len(low)), np.ones(len(low))
    with _isolated(seed):
        from pyswarms import backend
        from pyswarms.backend.handlers import BoundaryHandler, VelocityHandler
        from pyswarms.backend.topology import Ring

        swarm = backend.create_swarm(particles, len(low), bounds=cube, options=_OPTIONS)
        swarm.velocity = (swarm.velocity - 0.5) / 2
        swarm.pbest_cost = np.full(particles, np.inf)
        # The default, "periodic", throws a particle off an optimum that lies on a bound.
        walls, brakes = BoundaryHandler("nearest"), VelocityHandler("unmodified")
        ring, path = Ring(static=True), []
        for _ in range(ITERATIONS):
            swarm.current_cost = np.minimum(cost(low + (high - low) * swarm.position), 1e300)
            swarm.pbest_pos, swarm.pbest_cost = backend.compute_pbest(swarm)
            swarm.best_pos, swarm.best_cost = ring.compute_gbest(swarm, p=2, k=_NEIGHBOURS)
            path.append(swarm.pbest_pos[swarm.pbest_cost.argmin()])
            swarm.velocity = ring.compute_velocity(swarm, None, brakes, cube)
            swarm.position = ring.compute_position(swarm, cube, walls)
    leads = (swarm.pbest_pos[:, None] == swarm.best_pos).all(axis=2).any(axis=1)
    leaders = swarm.pbest_pos[leads][np.argsort(swarm.pbest_cost[leads], kind="stable")]
    return Flight(low + (high - low) * np.array(path), low + (high - low) * leaders)
