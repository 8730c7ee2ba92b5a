"""Figures drawn by other processes, while the command's own computes and writes the rest.

Drawing is the largest cost of a report. The processes start with the command, so that they have
loaded matplotlib by the time that there is anything to draw.
"""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import suppress

from calibrate.phrases import ENGLISH
from calibrate.reports.document import Figure, Lines, Series
from calibrate.workers import cores, process_pool

Drawing = dict[str, bytes]  # a figure's files, by their suffix
_MOST = 3  # the largest figure takes about a third of the time, so more would gain nothing


def _drawn(figure: Figure, language: str) -> Drawing:
    from calibrate.reports.formats.figures import render  # matplotlib is slow to import

    return render(figure, language)


def _warm_up() -> None:
    """The first figure also loads the fonts and the grammar of subscripts."""
    if hasattr(os, "nice"):
        os.nice(5)  # until there is something to draw, all wait for the command's own process
    from calibrate.arrays import keep_freed_memory

    keep_freed_memory()
    gc.disable()  # a process lives for a few figures only
    atexit.register(gc.freeze)
    _drawn(Figure("", "", [Lines("", "γ_D", "", [Series("", [0], [0])])]), ENGLISH)


class FigureProcesses:
    """With no pool, or if it breaks, each figure is drawn here when it is collected."""

    _started = False

    def __init__(self, pool: ProcessPoolExecutor | None = None) -> None:
        self._pool = pool
        self._ordered: dict[str, Future[Drawing]] = {}

    @staticmethod
    def start() -> "FigureProcesses":
        """For a command. A script's processes would run that script again, so it has none.

        A process that runs many commands, as the tests do, does better to load matplotlib itself.
        """
        is_first, FigureProcesses._started = not FigureProcesses._started, True
        if is_first and cores() > 1 and "matplotlib" not in sys.modules:
            with suppress(OSError, NotImplementedError):  # a system that allows no processes
                pool = process_pool(count := min(cores(), _MOST))
                for _ in range(count):
                    pool.submit(_warm_up)
                return FigureProcesses(pool)
        return FigureProcesses()

    def order(self, figures: Sequence[Figure], language: str) -> None:
        """Start on those of these that are not yet ordered."""
        with suppress(BrokenExecutor):
            for figure in figures:
                if self._pool and figure.name not in self._ordered:
                    self._ordered[figure.name] = self._pool.submit(_drawn, figure, language)

    def close(self) -> None:
        """There are no more orders, so each process ends when its work is done."""
        if self._pool:
            self._pool.shutdown(wait=False)
        self._pool = None

    def collect(self, figure: Figure, language: str) -> Drawing:
        if figure.name in self._ordered:
            with suppress(BrokenExecutor):
                return self._ordered[figure.name].result()
        return _drawn(figure, language)
