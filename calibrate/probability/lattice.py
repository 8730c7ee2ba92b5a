"""Points that fill a cube more evenly than random ones, and are the same in every run."""

from functools import lru_cache

import numpy as np
from scipy import special

from calibrate.arrays import Array

BLOCK = 4096


def richtmyer(dimension: int, first: int, count: int) -> Array:
    """As [axis, point]: the fractional parts of k·√p, with a prime p for each axis."""
    numbers = np.arange(2, 20 * dimension + 2)
    primes = numbers[(numbers[:, None] % numbers == 0).sum(axis=1) == 1][:dimension]
    cube: Array = np.outer(np.sqrt(primes), np.arange(first, first + count) + 0.5) % 1
    return cube


def sobol(dimension: int, count: int) -> Array:
    """As [axis, point]. `count` is a power of two."""
    from scipy.stats import qmc  # slow to import, and FORM does not need it

    cube: Array = qmc.Sobol(dimension, rng=0).random(count).T
    return cube


@lru_cache(maxsize=32)
def normal_block(dimension: int, block: int, seed: int = 0) -> tuple[Array, Array]:
    """Standard normal points [variable, point], and a number from 0 to 1 to go with each."""
    cube = richtmyer(dimension + 1, block * BLOCK, BLOCK)
    if seed:
        cube = (cube + np.random.default_rng(seed).random((len(cube), 1))) % 1
    return special.ndtri(cube[1:].clip(1e-12, 1 - 1e-12)), cube[0]
