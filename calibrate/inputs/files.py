"""Bytes and text from users' files, however they were saved."""

import codecs
import errno
import re
from pathlib import Path

from calibrate.errors import InputError, suggest
from calibrate.inputs import limits
from calibrate.phrases import Phrase, joined


def refusal_of(error: Exception) -> str:
    """The system's usual reasons, which it gives in English."""
    reasons = {
        errno.EACCES: Phrase("access is denied, or another program has it open"),
        errno.EISDIR: Phrase("it is a folder"),
        errno.ENOENT: Phrase("there is no such file or folder"),
        errno.ENOSPC: Phrase("the disk is full"),
        errno.ENAMETOOLONG: Phrase("the name is too long"),
    }
    return reasons.get(getattr(error, "errno", 0)) or getattr(error, "strerror", "") or str(error)


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except FileNotFoundError:
        beside = [each.name for each in path.parent.glob(f"*{path.suffix}")][:20]
        absent = Phrase("{file}: there is no such file.", file=str(path))
        raise InputError(joined(" ", [absent, suggest(path.name, beside)])) from None
    except (OSError, ValueError) as error:
        raise InputError(
            Phrase(
                "{file}: the file cannot be read ({cause}).",
                file=str(path),
                cause=refusal_of(error),
            )
        ) from None
    check_size(str(path), content, limit)
    return content


def check_size(name: str, content: bytes, limit: int) -> None:
    if len(content) > limit:
        raise InputError(
            Phrase(
                "{file}: the file is larger than the limit of {limit} MB.",
                file=name,
                limit=limit / 1e6,
            )
        )


def decode(name: str, content: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark; or else Windows-1252."""
    start = content[:200]
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif start.count(0) > len(start) // 3:
        encodings = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    else:
        encodings = ["utf-8", "cp1252"]
    for encoding in encodings:
        try:
            text = _windows(content) if encoding == "cp1252" else content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            # 0x1A is the end-of-file mark of old Windows tools.
            return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(
        Phrase("{file}: this is not text in UTF-8, UTF-16 or Windows-1252.", file=name)
    )


def _windows(content: bytes) -> str:
    """Windows-1252, with any accented and Greek letters that another editor wrote in UTF-8."""
    parts = re.split(rb"([\xc3\xce\xcf][\x80-\xbf])", content.removeprefix(codecs.BOM_UTF8))
    return "".join(part.decode("utf-8" if i % 2 else "cp1252") for i, part in enumerate(parts))
