"""Many files of measurements, loose, in folders or in ZIP files, read one at a time."""

import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from calibrate.errors import InputError
from calibrate.inputs.files import check_size, read_bytes
from calibrate.phrases import Phrase

# 25 years of one station's hours are about 25 MB, and all of INMET's years 12,000 files.
MOST_BYTES, MOST_FILES = 60_000_000, 30_000
_TABLES = (".csv", ".txt", ".xlsx", ".xls", ".ods")


@dataclass(frozen=True)
class Download:
    name: str
    read: Callable[[], bytes]


def downloads(paths: Sequence[Path]) -> list[Download]:
    found: list[Download] = []
    for path in dict.fromkeys(paths):
        if not (own := list(_within(path))):
            raise InputError(Phrase("{file}: there is no spreadsheet in it.", file=str(path)))
        found += own
        if len(found) > MOST_FILES:
            raise InputError(
                Phrase("There are more than the limit of {limit} files.", limit=MOST_FILES)
            )
    return found


def _is_table(name: str) -> bool:
    """Those that start with a dot or ~$ are macOS's and Excel's own."""
    return name.lower().endswith(_TABLES) and not name.startswith((".", "~$"))


def _within(path: Path) -> Iterator[Download]:
    if path.is_dir():
        for each in sorted(path.rglob("*")):
            is_ours = each.name == "report.xlsx" and each.with_suffix(".html").exists()
            if each.is_file() and not is_ours and (_is_table(each.name) or _is_zip(each)):
                yield from _within(each)
    elif _is_zip(path) and path.exists():
        try:
            with zipfile.ZipFile(path) as archive:
                names = sorted(archive.namelist())
        except (OSError, zipfile.BadZipFile):
            raise _damaged(path) from None
        for name in names:
            if _is_table(PurePosixPath(name).name):
                yield Download(f"{path}/{name}", partial(_unpacked, path, name))
    else:
        yield Download(str(path), partial(read_bytes, path, MOST_BYTES))


def _is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip"


def _unpacked(path: Path, name: str) -> bytes:
    try:
        with zipfile.ZipFile(path) as archive, archive.open(name) as file:
            content = file.read(MOST_BYTES + 1)
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        raise _damaged(path) from None
    check_size(f"{path}/{name}", content, MOST_BYTES)
    return content


def _damaged(path: Path) -> InputError:
    return InputError(Phrase("{file}: the ZIP file is damaged, or has a password.", file=str(path)))
