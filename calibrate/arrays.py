"""Array types and the small array tools that every layer uses."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

# The element type is left open: numpy's own annotations lose it in most arithmetic.
Array = NDArray[Any]
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # the options of mallopt(3)
_BUFFER = 512  # elements: fewer than a block has problems


def dot(left: Array, right: Array) -> Array:
    """The scalar product over the first axis."""
    product: Array = np.einsum("i...,i...->...", left, right)
    return product


def norm(vectors: Array) -> Array:
    length: Array = np.sqrt(dot(vectors, vectors))
    return length


def take(values: Array, rows: Array) -> Array:
    """The rows of a batch parameter. A parameter that all rows share is kept as one number."""
    return values if values.ndim == 0 else values.take(rows)


def slices(count: int, size: int) -> list[slice]:
    """Blocks of `count` items, `size` at a time, or one at a time if `size` is zero."""
    size = max(size, 1)
    return [slice(first, first + size) for first in range(0, count, size)]


@contextmanager
def batch_arithmetic() -> Iterator[None]:
    """For arrays whose last axis is a block of problems. NaN and infinity raise no warning.

    numpy copies a broadcast operand whose rows are shorter than its buffer, which can take longer
    than the arithmetic. Leaving `errstate` restores the buffer's size too.
    """
    _keep_some_freed_memory()
    with np.errstate(all="ignore"):
        np.setbufsize(_BUFFER)
        yield


def keep_freed_memory() -> None:
    """For a command's own processes. Left to itself, Linux's allocator hands each array's pages
    back to the system, and faulting them in again can take longer than the arithmetic."""
    if sys.platform == "linux":
        with suppress(AttributeError):  # only glibc has it
            for option, megabytes in ((_TRIM_THRESHOLD, 32), (_MMAP_THRESHOLD, 4)):
                ctypes.CDLL(None).mallopt(option, megabytes << 20)


@cache
def _keep_some_freed_memory() -> None:
    """For a user's process, whose allocator is not ours to set. Linux's keeps up to twice the
    largest array that was ever freed, and one that is never written to costs nothing."""
    np.empty(16 << 20, np.uint8)


def return_freed_memory() -> None:
    """Linux's allocator keeps what arrays have freed, where Python's objects cannot use it."""
    if sys.platform == "linux":
        with suppress(AttributeError):  # only glibc has it
            ctypes.CDLL(None).malloc_trim(0)


def shared_or_each(values: Any) -> Array:
    """A batch parameter: one number if all rows agree, which spares work in every evaluation."""
    array = np.asarray(values, dtype=float)
    return np.asarray(array.flat[0]) if (array == array.flat[0]).all() else array
