"""Runs a command, and turns each kind of failure into a message and an exit status."""

import atexit
import gc
import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NoReturn

from calibrate.cli.commands import app
from calibrate.cli.streams import forgiving_streams
from calibrate.cli.usage import asked_language
from calibrate.errors import AnalysisError, InputError
from calibrate.inputs.files import refusal_of
from calibrate.phrases import Phrase, joined, say

_MOST_FAULTS = 100
_OBJECTS_BETWEEN_COLLECTIONS = 1_000_000


def run_command(was_interrupted: Callable[[], bool]) -> None:
    # The matrices are small, so BLAS threads only get in the way of our own.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # A command makes many objects and few cycles, so looking for those often is wasted.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # or the interpreter searches all of them once more as it ends
    try:
        with forgiving_streams():
            app(prog_name="calibrate")
    except InputError as error:
        lines = [Phrase("Error: {fault}", fault=fault) for fault in error.faults[:_MOST_FAULTS]]
        if (more := len(error.faults) - _MOST_FAULTS) > 0:
            lines.append(Phrase("... and {count} more.", count=more))
        _end(2, lines)
    except OSError as error:
        fault = joined(": ", [str(error.filename or ""), refusal_of(error)])
        _end(2, [Phrase("Error: {fault}", fault=fault)])
    except AnalysisError as error:
        cause = error.args[0] if len(error.args) == 1 else str(error)
        _end(1, [Phrase("The analysis failed. {cause}", cause=cause)])
    except Exception as error:
        if os.environ.get("CALIBRATE_DEBUG") or was_interrupted():
            raise
        own = Phrase(
            "calibrate has a fault of its own: {kind}: {cause}\n"
            "Set CALIBRATE_DEBUG=1 to see where, and please report it.",
            kind=type(error).__name__,
            cause=str(error),
        )
        _end(1, [own])


def _end(status: int, lines: Iterable[str]) -> NoReturn:
    language = asked_language()
    with suppress(OSError), forgiving_streams():
        for line in lines:
            print(say(line, language), file=sys.stderr)
    sys.exit(status)
