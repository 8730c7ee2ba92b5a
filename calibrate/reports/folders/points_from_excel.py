"""points.csv, read back after a spreadsheet may have opened it and saved it again."""

import csv
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from calibrate.arrays import Array
from calibrate.inputs.sheets.cells import fold
from calibrate.phrases import Phrase
from calibrate.reports.formats.points import FORMULA_START, TEXT_COLUMNS

# Names that a spreadsheet takes for a number, a date or a truth value, and so writes anew.
_MONTH = "jan|fe[bv]|mar|a[pb]r|ma[yi]|jun|jul|aug|ago|se[pt]|oct|out|nov|de[cz]"
_CONVERTED = re.compile(rf"(?i)(?=.*\d)([\d\s.,:/%$()+\-e]|{_MONTH})+|true|false")
_SHORT_EXPONENT = r"\d[.,]\d\dE-\d+"  # Excel saves 3.17389e-05 as it shows it


def read_points(text: str, columns: Sequence[str]) -> tuple[pd.DataFrame, Array]:
    """The points, less any columns that users added, and how far each weight may be rounded."""
    if not (header := re.search(r"(?im)^.*family.*member.*$|^.*member.*family.*$", text[:20_000])):
        raise ValueError(Phrase("it has no header"))
    text, separator = text[header.start() :], max(",;\t|", key=header[0].count)
    if separator == ",":
        text = _unwrapped(text, header[0])
    cells = pd.read_csv(io.StringIO(text), sep=separator, dtype=str, na_filter=False)
    alike = {fold(spelt): name for name in cells.columns for spelt in (name, _mended(name))}
    typed = {name: name if name in cells else alike.get(fold(name), "") for name in columns}
    for name in (name for name in columns if not typed[name]):
        raise ValueError(Phrase("the column {name} is missing", name=name))
    cells = cells[cells[typed["weight"]].str.strip() != ""].reset_index(drop=True)
    points: dict[str, Any] = {}
    for name in columns:
        texts = cells[typed[name]]
        if name in TEXT_COLUMNS:
            own = {t: re.sub(f"^'{FORMULA_START}", "", _mended(t)) for t in texts.unique()}
            points[name] = texts.map(own)
        else:
            points[name] = texts.str.strip().str.replace(",", ".").replace("", "nan").astype(float)
    rounded = cells[typed["weight"]].str.fullmatch(_SHORT_EXPONENT).to_numpy(bool)
    return pd.DataFrame(points), np.where(rounded, 0.005, 0.0)


def _unwrapped(text: str, header: str) -> str:
    """Excel in Brazil splits only at semicolons, so a line is one cell, which it saves quoted."""
    quoted_lines = re.search(r'(?m)^"[^"]*,""|^"([^",]*,){4}[^"]*"$', text)
    if not (quoted_lines or header.endswith(";")):
        return text
    rows = csv.reader(io.StringIO(text), delimiter=";")
    return "\n".join(";".join(row).rstrip(";") for row in rows)


def _mended(text: str) -> str:
    """Excel reads UTF-8 with no byte-order mark as Windows-1252, and so turns ç into Ã§."""
    with suppress(UnicodeError):
        return b"".join(c.encode("latin-1" if c <= "\xff" else "cp1252") for c in text).decode()
    return text


def restored(found: Sequence[str], names: Sequence[str]) -> dict[str, str] | None:
    """The name that each text stands for, if they are the names in their order, or else None."""
    if len(found) != len(names):
        return None
    pairs = set(zip(found, names, strict=True))
    one_each = len({name for _, name in pairs}) == len(pairs)
    swapped = {text for text, name in pairs if text != name} & set(names)
    return (
        dict(pairs)
        if one_each and not swapped and all(_is_spelling(*pair) for pair in pairs)
        else None
    )


def _is_spelling(text: str, name: str) -> bool:
    if text.split() in (name.split(), _mended(name).split()):
        return True
    with suppress(ValueError):
        return float(name) == float(text.replace(",", "."))
    return bool(_CONVERTED.fullmatch(name.strip()))
