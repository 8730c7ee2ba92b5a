"""A progress bar for a study whose limit states are Python functions, which may be slow."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from calibrate.phrases import Phrase
from calibrate.study.limit_states import python_parts
from calibrate.study.study import Study

_Progress = Callable[[Phrase, float], None]
_EVERY = 0.5  # seconds between two drawings, and before the first
_WIDTH = 20


class _Bar:
    """Plain text on one line, as a terminal and a notebook both show it with no widget."""

    def __init__(self) -> None:
        self._stage, self._done, self._calls = "", 0.0, 0
        self._next, self._length = time.monotonic() + _EVERY, 0

    def advance(self, stage: Phrase, done: float) -> None:
        self._stage, self._done = stage, done

    def count(self) -> None:
        self._calls += 1
        if time.monotonic() >= self._next:
            self._draw()

    def close(self, finished: bool) -> None:
        if self._length:
            self._done = 1.0 if finished else self._done
            self._draw(end="\n")

    def _draw(self, end: str = "") -> None:
        filled = "#" * round(_WIDTH * self._done)
        calls = Phrase("{count} calls of the limit state", count=self._calls)
        line = f"[{filled:-<{_WIDTH}}] {self._stage}: {calls}".ljust(self._length)
        print(f"\r{line}", end=end, file=sys.stderr, flush=True)
        self._next, self._length = time.monotonic() + _EVERY, len(line)


@contextmanager
def counting_calls(study: Study, progress: _Progress) -> Iterator[_Progress]:
    """`progress`, which now also moves a bar on standard error if the study calls Python."""
    equations = (each.function for family in study.families for each in family.functions)
    functions = [part.given for equation in equations for part in python_parts(equation)]
    bar, finished = _Bar(), False

    def advance(stage: Phrase, done: float) -> None:
        bar.advance(stage, done)
        progress(stage, done)

    for function in functions:
        function.on_call = bar.count
    try:
        yield advance
        finished = True
    finally:
        for function in functions:
            function.on_call = None
        bar.close(finished)
