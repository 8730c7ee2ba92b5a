"""Work that a study shares with its changed copies, found again by the content of its inputs."""

import hashlib
from collections import OrderedDict
from collections.abc import Callable
from threading import Lock
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")
_ENTRIES = 512  # about three studies of the size of nbr8681


def fingerprint(*parts: Any) -> str:
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            digest.update(repr(part.shape).encode() + part.tobytes())
        else:
            digest.update(repr(part).encode())
    return digest.hexdigest()


class Cache:
    """The entries that were used least recently make room for new ones."""

    def __init__(self) -> None:
        self._entries: OrderedDict[tuple[Any, ...], Any] = OrderedDict()
        self._lock, self._room = Lock(), _ENTRIES

    def __reduce__(self) -> tuple[Any, ...]:
        return Cache, ()  # a copy in another process starts empty

    def make_room(self, studies: int) -> None:
        """For a study with its scenarios, which are all in use at once."""
        self._room = max(self._room, studies * _ENTRIES)

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()

    def get(self, key: tuple[Any, ...], compute: Callable[[], T]) -> T:
        with self._lock:
            value = self._entries.get(key)
        if value is None:
            value = compute()
        with self._lock:
            self._entries[key] = value
            self._entries.move_to_end(key)
            if len(self._entries) > self._room:
                self._entries.popitem(last=False)
        return value
