"""Putting a report's files into a folder so that it holds one whole report, the old or the new.

The files are written aside, marked ready, and moved in, all under a lock. No system moves several
files in one step. If the process is killed among the moves, which take a moment, old and new files
are still never seen together, and the next command that opens the folder finishes them.
"""

import os
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path

# Which figures are ours, so that those of an earlier report can go and a user's own stay.
FIGURE_LIST = "figures/.written"
PORTUGUESE_POINTS = "points.pt-BR.csv"
_ASIDE = ".arriving-"
_PATIENCE = 60  # seconds for a lock that is normally held for a fraction of one
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)  # seconds between tries at a file that is in use


class BlockedError(Exception):
    """A file could not be replaced. The old report is as it was, and the new one is in `kept`."""

    def __init__(self, file: Path, kept: Path) -> None:
        super().__init__(file, kept)
        self.file, self.kept = file, kept


def patiently(action: Callable[[], object]) -> None:
    """On Windows, OneDrive or a virus scanner holds a new file for a moment, and that blocks it."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            action()
            return
        time.sleep(pause)
    action()


def replace_files(folder: Path, files: Mapping[str, bytes]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with settled(folder):
        # Not tempfile's folder: on Windows its files would stay closed to colleagues.
        aside = folder / f"{_ASIDE}{os.urandom(4).hex()}"
        try:
            for name, content in files.items():
                (aside / "new" / name).parent.mkdir(parents=True, exist_ok=True)
                (aside / "new" / name).write_bytes(content)
            (aside / "ready").touch()
            _move_in(folder, aside)
        finally:
            _discard(aside)


@contextmanager
def settled(folder: Path) -> Iterator[None]:
    """Keep other runs out of the folder, and finish what a killed one left undone."""
    with _lock(folder) as alone:
        for aside in list(folder.glob(f"{_ASIDE}*")) if alone else ():
            with suppress(OSError):  # as in a folder that may only be read
                if (aside / "ready").exists():
                    with suppress(BlockedError):
                        _move_in(folder, aside)
                _discard(aside)
        yield


def _discard(aside: Path) -> None:
    if not (aside / "ready").exists():  # or its moves are still to be finished
        shutil.rmtree(aside, ignore_errors=True)


@contextmanager
def _lock(folder: Path) -> Iterator[bool]:
    """The system frees it when its holder dies. False where the folder cannot be locked."""
    with ExitStack() as held:
        try:
            if sys.platform == "win32":
                held.callback(os.close, _open_alone(folder / ".lock", os.O_TEMPORARY))
            else:
                import fcntl

                held.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
                fcntl.flock(descriptor, fcntl.LOCK_EX)
            alone = True
        except OSError:
            alone = False
        yield alone


def _open_alone(path: Path, flags: int) -> int:
    """Create a file that the system deletes when it is closed, once nobody else has it."""
    deadline, refusals = time.monotonic() + _PATIENCE, 0
    while time.monotonic() < deadline:
        try:
            return os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY | flags)
        except FileExistsError:
            pass
        except PermissionError:  # for a moment while it is being deleted, or else for good
            if (refusals := refusals + 1) > 5:
                raise
        time.sleep(0.05)
    return os.open(path, os.O_CREAT | os.O_WRONLY | flags)  # a power cut left it behind


def _move_in(folder: Path, aside: Path) -> None:
    """All the old files leave before a new one arrives. If a move fails, all are undone.

    It can be run again from any point, because the list of figures is the last to leave and the
    last to arrive.
    """
    new, old = aside / "new", aside / "old"
    arriving = sorted(p.relative_to(new).as_posix() for p in new.rglob("*") if p.is_file())
    leaving = arriving + [PORTUGUESE_POINTS] * ("points.csv" in arriving)
    if arriving and (folder / FIGURE_LIST).is_file():
        listed = (folder / FIGURE_LIST).read_text("utf-8", errors="replace").splitlines()
        leaving += [FIGURE_LIST, *(f"figures/{Path(name).name}" for name in listed)]
    moves = [
        (start / name, end / name, name)
        for start, end, names in ((folder, old, leaving), (new, folder, arriving))
        for name in sorted(dict.fromkeys(names), key=lambda name: name == FIGURE_LIST)
        if (start / name).is_file()
    ]
    done: list[tuple[Path, Path, str]] = []
    try:
        for source, target, name in moves:
            done.append((source, target, name))
            target.parent.mkdir(parents=True, exist_ok=True)
            patiently(partial(source.replace, target))
    except BaseException as error:
        for source, target, _ in reversed(done):
            if not source.exists():
                patiently(partial(target.replace, source))
        patiently((aside / "ready").unlink)
        if not isinstance(error, OSError):
            raise
        kept = folder / (time.strftime("results-%Y%m%d-%H%M-") + aside.name.removeprefix(_ASIDE))
        shutil.copytree(new, kept)
        raise BlockedError(folder / done[-1][2], kept) from None
    patiently((aside / "ready").unlink)
