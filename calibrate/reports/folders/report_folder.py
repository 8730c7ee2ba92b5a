"""Writing a report's files so that a folder holds either the old report or the new one, whole."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from calibrate.errors import InputError
from calibrate.phrases import Phrase
from calibrate.reports.folders.atomic_write import (
    BlockedError,
    patiently,
    replace_files,
)


def as_json(value: Any) -> str:
    return json.dumps(value, indent=2, allow_nan=False) + "\n"


def check_writable(folder: Path) -> None:
    """Before the work, so that none is lost to a bad `--out`."""
    places = (folder, *Path(os.path.realpath(folder)).parents)
    # Unlike Path.exists, it does not raise for a drive that is not ready or a closed share.
    if (nearest := next(filter(os.path.exists, places), None)) is None:
        raise InputError(
            Phrase(
                "{folder}: cannot write there, as there is no drive {drive}. Is it connected?",
                folder=str(folder),
                drive=str(places[-1]),
            )
        )
    if not _takes_files(nearest):
        raise InputError(
            Phrase(
                "{folder}: cannot write there, as {nearest} is no folder open to you.",
                folder=str(folder),
                nearest=str(nearest),
            )
        )


def _takes_files(folder: Path) -> bool:
    """By trying, as on Windows os.access does not read a folder's permissions."""
    probe = folder / f".calibrate-{os.urandom(4).hex()}"
    try:
        probe.mkdir()  # not a file: the root of C: takes folders alone
    except OSError:
        return False
    with suppress(OSError):
        patiently(probe.rmdir)
    return True


def write_new(files: Mapping[Path, bytes]) -> None:
    """Write all of the files, or none: not if any is there already, nor if any fails."""
    if existing := [str(path) for path in files if path.exists() or path.is_symlink()]:
        raise InputError(
            *(Phrase("{file} exists already; nothing was written.", file=f) for f in existing)
        )
    made: list[Path] = []
    try:
        for path, content in files.items():
            check_writable(path.parent)
            made += [folder for folder in reversed(path.parents) if not folder.exists()]
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                made.append(path)
                file.write(content)
    except BaseException:
        for path in reversed(made):
            with suppress(OSError):
                path.rmdir() if path.is_dir() else path.unlink()
        raise


def write_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    try:
        replace_files(folder, files)
    except BlockedError as blocked:
        raise InputError(
            Phrase(
                "{file} cannot be replaced. Is it open in Excel? The previous report is untouched, "
                "and the new one is whole in {kept}.",
                file=str(blocked.file),
                kept=str(blocked.kept),
            )
        ) from None
