"""The whole of a fit: the sample, its groups, its outliers and its trends."""

from collections import Counter
from pathlib import PurePath
from typing import Any

import numpy as np

from calibrate.analyses.fitting import standards
from calibrate.analyses.fitting.estimate import FittedVariable
from calibrate.analyses.fitting.options import Options
from calibrate.analyses.fitting.selection import LeftOut, Selection
from calibrate.analyses.fitting.trends import trend_of
from calibrate.analyses.fitting.units import mixed_units
from calibrate.arrays import Array
from calibrate.errors import InputError
from calibrate.inputs.columns import FreeTable
from calibrate.phrases import Phrase, joined
from calibrate.probability.fitting import sample

_REASONS_TOLD = 3
_FEWEST_FOR_OUTLIERS = 4


class Analysis:
    """`whole` is of all the rows that count. With `by`, the rows written are those of `groups`,
    and `unfitted` says why a group has none."""

    def __init__(self, file: str, content: bytes | FreeTable, options: Options) -> None:
        self.file, self.options = PurePath(file).name, options
        self.selection = selection = Selection(file, content, options)
        parts = selection.groups().values() or [selection.rows]
        exact = (rows[~selection.stopped[rows]] for rows in parts)
        found = [
            rows[sample.outliers(selection.values[rows])]
            for rows in exact
            if len(rows) >= _FEWEST_FOR_OUTLIERS
        ]
        self.outliers = np.sort(np.concatenate([np.empty(0, int), *found]))
        if options.drop_outliers:
            dropped = LeftOut("outlier", Phrase("it is an outlier, and you asked to drop those"))
            selection.left_out |= dict.fromkeys(self.outliers.tolist(), dropped)
        self.rows, self.group_rows = selection.rows, selection.groups()

        try:
            self.whole = self._estimate(self.rows)
        except InputError as error:
            raise InputError(joined(": ", [file, *error.faults]), *self._hints()) from None
        self.groups: dict[str, FittedVariable] = {}
        self.unfitted: dict[str, str] = {}
        levelled = selection.values / self.whole.bias
        for name, rows in self.group_rows.items():
            try:
                self.groups[name] = self._estimate(rows)
                levelled[rows] = selection.values[rows] / self.groups[name].bias
            except InputError as error:
                self.unfitted[name] = error.faults[0]
        if self.unfitted and not self.groups:
            name, why = next(iter(self.unfitted.items()))
            raise InputError(
                Phrase("--by: no group can be fitted. In {group}, {why}", group=repr(name), why=why)
            )
        self.trends = [
            trend_of(against, self.rows, selection.values, levelled)
            for against in selection.against
        ]

    def _estimate(self, rows: Array) -> FittedVariable:
        return FittedVariable(
            self.selection.values[rows], self.selection.stopped[rows], self.options
        )

    @property
    def name(self) -> str:
        """Of the row. E_mr is the bundled studies' name for the error of a resistance model."""
        columns = self.selection.measured.columns
        of_values = columns[0].symbol if self.options.values and len(columns) == 1 else ""
        return self.options.name or of_values or ("X" if self.options.values else "E_mr")

    @property
    def written(self) -> dict[str, FittedVariable]:
        """By variant."""
        return self.groups or {self.options.variant: self.whole}

    def count_left_out(self) -> Counter[str]:
        return Counter(why.cause for why in self.selection.left_out.values())

    def annex_d(self, rows: Array) -> dict[str, Any] | None:
        """None for a load, and for tests that were stopped, which it does not cover."""
        selection, pair = self.selection, None
        if self.options.failing_tail == "high" or selection.stopped[rows].any():
            return None
        if self.options.tested and selection.reference:
            pair = (selection.measured.values[rows], selection.reference.values[rows])
        return standards.annex_d(selection.values[rows], self.options.known_cov, pair)

    def _hints(self) -> list[Phrase]:
        """What may have made the sample too small, or too scattered."""
        if len(self.rows) >= standards.FEWEST:
            rows = [self.selection.named(row) for row in self.outliers if row in self.rows]
            slips = Phrase("These rows are outliers. Check them for typos: {rows}", rows=rows)
            return [*mixed_units(self.selection), *([slips] if rows else [])]
        firsts: dict[str, tuple[int, Phrase]] = {}
        counts: Counter[str] = Counter()
        for index, why in sorted(self.selection.left_out.items()):
            firsts.setdefault(why.reason.template, (index, why.reason))
            counts[why.reason.template] += 1
        return [
            Phrase(
                "Rows left out like row {row}, where {reason}: {count}",
                row=self.selection.named(firsts[kind][0]),
                reason=firsts[kind][1],
                count=count,
            )
            for kind, count in counts.most_common(_REASONS_TOLD)
        ]
