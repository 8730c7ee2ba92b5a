"""Signs that a sample mixes units, as tables compiled from many papers do."""

import re
from collections.abc import Iterator

import numpy as np

from calibrate.analyses.fitting.selection import Selection
from calibrate.arrays import Array
from calibrate.inputs.free_column import FreeColumn
from calibrate.inputs.sheets.cells import bare, fold
from calibrate.phrases import Phrase

_UNITS = "(units?|unidades?|unid)"
_MOST_NAMED = 6
# Times, between one value and the next: no scatter leaves such a gap, and ksi to MPa is 6.9.
_GAP = 3
_FEWEST_APART = 3  # values beyond the gap; fewer are outliers, and are told as such


def mixed_units(selection: Selection) -> Iterator[Phrase]:
    """By a column of units beside one that is used, or else by a gap in the values."""
    rows, is_told = selection.rows, False
    terms = filter(None, (selection.measured, selection.reference))
    for column in dict.fromkeys(column for term in terms for column in term.columns):
        own = re.escape(fold(bare(column.header)))
        for other in selection.table.columns:
            names_units = re.fullmatch(f"({own})?{_UNITS}|{_UNITS}(de)?{own}", fold(other.header))
            if names_units and (units := _several(other, rows)) and not _heeded(selection, other):
                is_told = True
                yield Phrase(
                    "{column} mixes units: {other} has {units}. Choose one with --where, or "
                    "convert them with where() in a formula.",
                    column=column.header,
                    other=other.header,
                    units=units[:_MOST_NAMED],
                )
    ordered = np.sort(selection.values[rows])
    inner = ordered[ordered > 0][_FEWEST_APART - 1 : 1 - _FEWEST_APART]
    if not (is_told or selection.by) and (steps := inner[1:] / inner[:-1]).max(initial=0) > _GAP:
        yield Phrase(
            "No value lies between {low:.4g} and {high:.4g}. Are all rows in the same unit?",
            low=float(inner[steps.argmax()]),
            high=float(inner[steps.argmax() + 1]),
        )


def _several(column: FreeColumn, rows: Array) -> list[str]:
    units = {text.casefold(): text for row in rows if (text := column.texts[row])}
    return list(units.values()) if len(units) > 1 and not column.is_numeric else []


def _heeded(selection: Selection, units: FreeColumn) -> bool:
    terms = filter(None, (selection.measured, selection.reference))
    return units is selection.by or any(units in term.text_columns for term in terms)
